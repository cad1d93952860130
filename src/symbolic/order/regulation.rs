//! Orders for networks in which a step changes one variable and reads several, by annealing.
//!
//! The cost is the sum over the cuts of an exponential in the width. A dependency widens a cut by
//! more if the regulator lies above it: saturation then closes what is below once for each of the
//! regulator's values.

use fastrand::Rng;

use super::arrangement::Arrangement;
use super::graph::{Dependency, Graph, Tie, targets};
use crate::error::Result;
use crate::portfolio::Budget;

/// What a variable adds to the width of a cut if it is read from below.
const FULL_WEIGHT: u32 = 10;
/// Costs are cut off here, far below the largest floating-point number.
const HIGHEST_COST: f64 = 1e250;
/// A network that is too large for one sweep only has its variables moved this far.
const NEAR: usize = 48;
const FIRST_TEMPERATURE: f64 = 0.03;
const LAST_TEMPERATURE: f64 = 0.0002;

/// How one attempt reads the cost of an order. The figures did best on published gene networks.
struct CostModel {
    /// What a variable adds to a cut if it is read from above.
    read_from_above: u32,
    /// What a step adds if it reads above the cut, and if it reads below.
    reading: [u32; 2],
    /// The factor by which one more unit of width raises the cost of a cut.
    growth: f64,
    most_sweeps: usize,
    /// Bounds the annealing, as [`Graph::sweep_work`] counts it.
    work: usize,
}

impl CostModel {
    const FIRST: CostModel = CostModel {
        read_from_above: 5,
        reading: [5, 3],
        growth: 1.008,
        most_sweeps: 8,
        work: 1_000_000,
    };

    fn drawn(random: &mut Rng) -> Self {
        CostModel {
            read_from_above: random.u32(2..FULL_WEIGHT),
            reading: [random.u32(2..=5), random.u32(2..=5)],
            growth: 1.002 + 0.014 * random.f64(),
            most_sweeps: 60,
            work: 2_000_000,
        }
    }
}

pub fn for_regulation(
    count: usize,
    dependencies: &[Dependency],
    attempt: usize,
    budget: &Budget,
) -> Result<Vec<usize>> {
    let random = &mut Rng::with_seed(attempt as u64);
    let costs = if attempt == 0 { CostModel::FIRST } else { CostModel::drawn(random) };
    let mut ties = Vec::new();
    for (v, targets) in targets(count, dependencies).iter().enumerate() {
        ties.push(Tie::around(v, targets, [costs.read_from_above, FULL_WEIGHT]));
    }
    for Dependency { writes, reads } in dependencies {
        ties.push(Tie::among(writes.iter().copied(), FULL_WEIGHT));
        ties.push(Tie::around(writes[0], reads, costs.reading));
    }
    let graph = Graph::new(count, ties);
    budget.check()?;
    let draft = graph.force(graph.depth_first(random));
    let both_ways = [draft.iter().rev().copied().collect(), draft];
    let [one, other] = both_ways.map(|order| Arrangement::new(&graph, order));

    let widths = 0..=2 * one.widest().max(other.widest());
    let powers = widths.scan(1.0, |power: &mut f64, _| {
        Some(std::mem::replace(power, (*power * costs.growth).min(HIGHEST_COST)))
    });
    let powers: Vec<_> = powers.collect();
    let of_width = |width: i64| powers.get(width as usize).copied().unwrap_or(HIGHEST_COST);
    let mut best = if one.cost(of_width) < other.cost(of_width) { one } else { other };

    let sweeps = (costs.work / graph.sweep_work(count).max(1)).min(costs.most_sweeps);
    if sweeps == 0 {
        best.sift(NEAR, 1, budget)?;
    }
    for sweep in 1..=sweeps {
        budget.check()?;
        let left = (sweeps - sweep) as f64 / sweeps as f64;
        let temperature = LAST_TEMPERATURE + FIRST_TEMPERATURE * left * left;
        best.shake(of_width, temperature, random);
    }
    Ok(best.order)
}
