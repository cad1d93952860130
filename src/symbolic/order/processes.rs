//! Orders for nets of processes that synchronise: the best of several drafts, sifted.

use itertools::Itertools;

use super::arrangement::{Arrangement, square};
use super::drafts::Heuristic;
use super::graph::{Dependency, Graph, Tie, positions};
use crate::error::Result;
use crate::portfolio::Budget;

/// How far sifting moves a variable at once. A bound keeps a sweep linear in the net.
const REACH: usize = 48;
const MOST_SWEEPS: usize = 8;
/// With at most this many variables, any sifted order will do.
const FEW_VARIABLES: usize = 12;
/// Bounds the sifting of one draft, as [`Graph::sweep_work`] counts it.
const SIFTING_WORK: usize = 5_000_000;

/// Attempts go in pairs, whose second is the first upside down.
pub fn for_processes(
    count: usize,
    dependencies: &[Dependency],
    attempt: usize,
    budget: &Budget,
) -> Result<Vec<usize>> {
    let (pair, is_upside_down) = (attempt / 2, attempt % 2 == 1);
    let graph = graph(count, dependencies, pair % 2 == 1);
    let mut random = fastrand::Rng::with_seed(pair as u64);
    // Generators mostly write what belongs together side by side.
    let mut drafts = vec![(0..count).collect_vec()];
    let seeds = if count <= FEW_VARIABLES { 0 } else { 1 + pair.min(2) };
    for heuristic in std::iter::repeat_n([Heuristic::Front, Heuristic::Share], seeds).flatten() {
        budget.check()?;
        let draft = graph.greedy(heuristic, &mut random);
        drafts.extend([draft.clone(), graph.force(draft)]);
    }
    let sweeps = (SIFTING_WORK / graph.sweep_work(2 * REACH).max(1)).clamp(1, MOST_SWEEPS);
    let mut sifted = Vec::new();
    for draft in drafts {
        let mut draft = Arrangement::new(&graph, draft);
        draft.sift(REACH, sweeps, budget)?;
        sifted.push((draft.cost(square), draft.order));
    }
    let best = sifted.into_iter().min_by(|a, b| a.0.total_cmp(&b.0));
    let mut order = best.map(|(_, order)| order).unwrap_or_default();
    if fires_high(&order, dependencies) != is_upside_down {
        order.reverse();
    }
    Ok(order)
}

/// A tie for the variables of each step. If it `counts_steps`, many steps on the same variables tie
/// them more tightly than one, by the logarithm of their number.
fn graph(count: usize, dependencies: &[Dependency], counts_steps: bool) -> Graph {
    let ties = dependencies.iter().map(|step| Tie::among(step.all(), 1));
    let weighed = |(steps, tie): (usize, Tie)| match counts_steps {
        true => Tie { weights: [1 + steps.ilog2(); 2], ..tie },
        false => tie,
    };
    Graph::new(count, ties.sorted_unstable().dedup_with_count().map(weighed))
}

/// Whether the steps begin nearer to the root, on the whole, than they would upside down.
/// Saturation does the more at once, the deeper they begin.
fn fires_high(order: &[usize], dependencies: &[Dependency]) -> bool {
    let position = positions(order);
    let (mut from_root, mut from_leaves) = (0, 0);
    for step in dependencies {
        let places = step.all().into_iter().map(|v| position[v]);
        let (top, bottom) = places.minmax().into_option().expect("a step writes something");
        from_root += top;
        from_leaves += order.len() - 1 - bottom;
    }
    from_root < from_leaves
}
