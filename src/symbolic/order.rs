//! Chooses a variable order in which few dependencies cross any cut.
//!
//! Dependencies form a hypergraph. From a random start, FORCE (Aloul, Markov and Sakallah 2003)
//! pulls neighbours together, and sifting then moves one variable at a time to where the sum of
//! the squared cut widths is least. No single reading of "dependency" wins on all models, so
//! successive attempts take turns among them.

use itertools::Itertools;

use crate::error::Result;
use crate::limits::Budget;

/// What one step of the model writes and what else it reads, as indices of variables.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct Dependency {
    pub writes: Vec<usize>,
    pub reads: Vec<usize>,
}

/// Sifting is quadratic. This bounds its work, in visits to a member of a hyperedge.
const SIFTING_WORK: usize = 10_000_000;

/// An order of `count` variables, from the root down. Each `attempt` gives another.
/// `are_steps_whole` says that a step ties what it reads together, as well as to what it writes.
pub fn choose(
    count: usize,
    dependencies: &[Dependency],
    are_steps_whole: bool,
    attempt: usize,
    budget: &Budget,
) -> Result<Vec<usize>> {
    let (by_reader, by_step) = if are_steps_whole {
        (attempt % 3 == 2, true)
    } else {
        [(true, false), (true, true), (false, true)][attempt % 3]
    };
    let mut graph = Hypergraph::new(count, dependencies, by_reader, by_step);
    if are_steps_whole && attempt % 3 == 1 {
        graph = graph.neighbourhoods();
    }
    let pass = count * (count + graph.edges.iter().map(Vec::len).sum::<usize>());
    let mut passes = SIFTING_WORK * attempt.clamp(1, 4) / pass.max(1);
    let mut random = fastrand::Rng::with_seed(attempt as u64);
    let mut best: Option<(u64, Vec<usize>)> = None;
    for _ in 0..if attempt == 0 && !are_steps_whole { 1 + count / 24 } else { 8 } {
        let mut order = graph.depth_first(&mut random);
        if passes > 0 {
            graph.force(&mut order);
        }
        let mut cost = u64::MAX;
        while passes > 0 {
            passes -= 1;
            let before = std::mem::replace(&mut cost, graph.sift(&mut order, budget)?);
            if cost >= before - before / 500 {
                break;
            }
        }
        if best.as_ref().is_none_or(|(least, _)| cost < *least) {
            best = Some((cost, order));
        }
    }
    let mut order = best.map(|(_, order)| order).unwrap_or_default();

    // Saturation mostly does better with regulators below their targets, as they settle first.
    let position = positions(&order, count);
    let pairs =
        dependencies.iter().flat_map(|step| step.writes.iter().cartesian_product(&step.reads));
    let downward: i64 = pairs.map(|(&w, &r)| position[r].cmp(&position[w]) as i64).sum();
    if (downward < 0) != (attempt % 4 == 3) {
        order.reverse();
    }
    Ok(order)
}

fn positions(order: &[usize], count: usize) -> Vec<usize> {
    let mut position = vec![0; count];
    order.iter().enumerate().for_each(|(i, &v)| position[v] = i);
    position
}

struct Hypergraph {
    edges: Vec<Vec<usize>>,
    incident: Vec<Vec<usize>>,
}

impl Hypergraph {
    /// An edge joins a variable with all that read it, or all the variables of one step.
    fn new(count: usize, dependencies: &[Dependency], by_reader: bool, by_step: bool) -> Self {
        let mut edges = Vec::new();
        let mut readers = (0..count).map(|v| vec![v]).collect_vec();
        for Dependency { writes, reads } in dependencies {
            edges.push(if by_step { [&writes[..], reads].concat() } else { writes.clone() });
            reads.iter().for_each(|&v| readers[v].extend(writes));
        }
        edges.extend(readers.into_iter().filter(|_| by_reader));
        Hypergraph::of_edges(count, edges)
    }

    /// An edge joins a variable with all that share an edge with it, so that a cut's width is the
    /// number of variables on its border.
    fn neighbourhoods(&self) -> Self {
        let around =
            |edges: &Vec<usize>| edges.iter().flat_map(|&e| self.edges[e].clone()).collect();
        Hypergraph::of_edges(self.incident.len(), self.incident.iter().map(around).collect())
    }

    fn of_edges(count: usize, edges: Vec<Vec<usize>>) -> Self {
        let tidy =
            edges.into_iter().map(|edge| edge.into_iter().sorted_unstable().dedup().collect_vec());
        let edges = tidy.filter(|edge| edge.len() > 1).sorted_unstable().dedup().collect_vec();
        let mut incident = vec![Vec::new(); count];
        edges
            .iter()
            .enumerate()
            .for_each(|(e, edge)| edge.iter().for_each(|&v| incident[v].push(e)));
        Hypergraph { edges, incident }
    }

    /// A random order that keeps each connected part together, and follows small edges first.
    fn depth_first(&self, random: &mut fastrand::Rng) -> Vec<usize> {
        let mut stack = (0..self.incident.len()).collect_vec();
        random.shuffle(&mut stack);
        let (mut placed, mut followed) = (vec![false; stack.len()], vec![false; self.edges.len()]);
        let mut order = Vec::new();
        while let Some(v) = stack.pop() {
            if !std::mem::replace(&mut placed[v], true) {
                order.push(v);
                let mut fresh = self.incident[v]
                    .iter()
                    .filter(|&&e| !std::mem::replace(&mut followed[e], true))
                    .collect_vec();
                random.shuffle(&mut fresh);
                fresh.sort_by_key(|&&e| std::cmp::Reverse(self.edges[e].len()));
                stack.extend(fresh.into_iter().flat_map(|&e| &self.edges[e]));
            }
        }
        order
    }

    fn force(&self, order: &mut [usize]) {
        let mean = |members: &[usize], value: &[f64]| {
            members.iter().map(|&i| value[i]).sum::<f64>() / members.len().max(1) as f64
        };
        for _ in 0..20 {
            let position =
                positions(order, order.len()).into_iter().map(|i| i as f64).collect_vec();
            let centre = self.edges.iter().map(|edge| mean(edge, &position)).collect_vec();
            let pull = self.incident.iter().map(|edges| mean(edges, &centre)).collect_vec();
            order.sort_by(|&a, &b| pull[a].total_cmp(&pull[b]));
        }
    }

    /// Moves each variable once, and returns the cost.
    fn sift(&self, order: &mut Vec<usize>, budget: &Budget) -> Result<u64> {
        let count = order.len();
        let mut cost = 0;
        for v in 0..count {
            budget.check()?;
            order.retain(|&other| other != v);
            let position = positions(order, count);
            // The width of the gap before each position, with `v` above it or below it.
            let (mut above, mut below) = (vec![0i64; count + 1], vec![0i64; count + 1]);
            for edge in &self.edges {
                let others =
                    edge.iter().filter(|&&other| other != v).map(|&other| position[other] + 1);
                let (first, last) =
                    others.fold((count, 0), |(first, last), gap| (first.min(gap), last.max(gap)));
                let holds_v = edge.contains(&v);
                above[if holds_v { 0 } else { first }] += 1;
                above[last] -= 1;
                below[first] += 1;
                below[if holds_v { count } else { last }] -= 1;
            }
            for gap in 1..count {
                above[gap] += above[gap - 1];
                below[gap] += below[gap - 1];
            }
            let mut total: i64 = above[..count].iter().map(|width| width * width).sum();
            let mut best = (i64::MAX, 0);
            for gap in 0..count {
                total += below[gap] * below[gap];
                best = best.min((total, gap));
                total -= above[gap] * above[gap];
            }
            order.insert(best.1, v);
            cost = best.0 as u64;
        }
        Ok(cost)
    }
}
