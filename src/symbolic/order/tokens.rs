//! Orders for relations on tokens, in which a step ties together all that it reads.

use itertools::Itertools;

use super::arrangement::{Arrangement, square};
use super::graph::{Dependency, Graph, Tie, positions, targets};
use crate::error::Result;
use crate::portfolio::Budget;

const DRAFTS: usize = 8;
/// Bounds the sifting of all drafts, as [`Graph::sweep_work`] counts it.
const SIFTING_WORK: usize = 10_000_000;

pub fn for_tokens(
    count: usize,
    dependencies: &[Dependency],
    attempt: usize,
    budget: &Budget,
) -> Result<Vec<usize>> {
    let steps = dependencies.iter().map(|step| Tie::among(step.all(), 1));
    let graph = match attempt % 3 {
        0 => Graph::new(count, steps),
        1 => Graph::new(count, steps).neighbourhoods(),
        _ => {
            let targets = targets(count, dependencies).into_iter().enumerate();
            let readers = targets.map(|(v, own)| Tie::among(own.into_iter().chain([v]), 1));
            Graph::new(count, steps.chain(readers))
        }
    };
    let sweeps = SIFTING_WORK / DRAFTS / graph.sweep_work(count).max(1);
    let mut random = fastrand::Rng::with_seed(attempt as u64);
    let mut drafts = Vec::new();
    for i in 0..DRAFTS {
        budget.check()?;
        // A wide tie makes FORCE pull small ones apart, which only sifting would mend.
        let draft = graph.depth_first(&mut random);
        let draft = if sweeps == 0 && i % 2 == 1 { draft } else { graph.force(draft) };
        let mut draft = Arrangement::new(&graph, draft);
        draft.sift(count, sweeps, budget)?;
        drafts.push((draft.cost(square), draft.order));
    }
    let best = drafts.into_iter().min_by(|a, b| a.0.total_cmp(&b.0));
    let mut order = best.map(|(_, order)| order).unwrap_or_default();

    // Saturation mostly does better with regulators below their targets, as they settle first.
    let position = positions(&order);
    let pairs =
        dependencies.iter().flat_map(|step| step.writes.iter().cartesian_product(&step.reads));
    let downward: i64 = pairs.map(|(&w, &r)| position[r].cmp(&position[w]) as i64).sum();
    if (downward < 0) != (attempt % 4 == 3) {
        order.reverse();
    }
    Ok(order)
}
