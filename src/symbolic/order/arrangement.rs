//! An order with the width of each of its cuts, improved by moving one variable at a time.
//!
//! Moving a variable changes only the cuts that it passes, and only by its own ties. So the cost of
//! every position within reach comes from one look at those.

use fastrand::Rng;
use itertools::Itertools;

use super::graph::{Graph, positions};
use crate::error::Result;
use crate::portfolio::Budget;

/// A sweep that gains less than this part of the cost ends the sifting.
const LEAST_GAIN: f64 = 0.002;

pub struct Arrangement<'a> {
    graph: &'a Graph,
    pub order: Vec<usize>,
    position: Vec<usize>,
    /// The width above each position, and below the last.
    widths: Vec<i64>,
    /// For the variable that is moving, and each gap among the others within reach: the width there
    /// with the variable below the gap, and with it above.
    gaps: Vec<[i64; 2]>,
    /// What the cuts within reach cost with the variable in each gap.
    costs: Vec<f64>,
}

pub fn square(width: i64) -> f64 {
    (width * width) as f64
}

impl<'a> Arrangement<'a> {
    pub fn new(graph: &'a Graph, order: Vec<usize>) -> Self {
        let position = positions(&order);
        let mut widths = vec![0; order.len() + 1];
        for tie in &graph.ties {
            let places = tie.members.iter().map(|&v| position[v]);
            let (first, last) = places.fold((usize::MAX, 0), |(a, b), i| (a.min(i), b.max(i)));
            let [above, below] = tie.weights.map(i64::from);
            widths[first + 1] += above;
            widths[position[tie.anchor] + 1] += below - above;
            widths[last + 1] -= below;
        }
        (1..widths.len()).for_each(|cut| widths[cut] += widths[cut - 1]);
        Arrangement { graph, order, position, widths, gaps: Vec::new(), costs: Vec::new() }
    }

    pub fn cost(&self, of_width: impl Fn(i64) -> f64) -> f64 {
        self.widths.iter().copied().map(of_width).sum()
    }

    pub fn widest(&self) -> i64 {
        self.widths.iter().copied().max().unwrap_or(0)
    }

    /// Moves each variable to the best position at most `reach` away, by the sum of the squared
    /// widths, in at most this many sweeps.
    pub fn sift(&mut self, reach: usize, sweeps: usize, budget: &Budget) -> Result<()> {
        let mut cost = self.cost(square);
        for _ in 0..sweeps {
            for v in 0..self.order.len() {
                budget.check()?;
                let first = self.weigh_gaps(v, reach, square);
                let own = self.position[v] - first;
                let is_cheaper = |gap: usize, best: usize| self.costs[gap] < self.costs[best];
                let gaps = 0..self.costs.len();
                let best =
                    gaps.fold(own, |best, gap| if is_cheaper(gap, best) { gap } else { best });
                self.put(v, first, best);
            }
            let before = std::mem::replace(&mut cost, self.cost(square));
            if cost >= before * (1.0 - LEAST_GAIN) {
                break;
            }
        }
        Ok(())
    }

    /// Moves each variable once, anywhere, to a position that is the less likely the more it costs.
    /// The chance falls by a factor of e where the cost rises by the part `temperature`.
    pub fn shake(&mut self, of_width: impl Fn(i64) -> f64, temperature: f64, random: &mut Rng) {
        for v in 0..self.order.len() {
            self.weigh_gaps(v, self.order.len(), &of_width);
            let least = self.costs.iter().copied().fold(f64::INFINITY, f64::min);
            let scale = 1.0 / (8.0 * temperature * least);
            let mut total = 0.0;
            for cost in &mut self.costs {
                // Near to an exponential, and the same on every machine.
                total += (1.0 - (*cost - least) * scale).max(0.0).powi(8);
                *cost = total;
            }
            let drawn = random.f64() * total;
            let gap = self.costs.partition_point(|&sum| sum <= drawn);
            self.put(v, 0, gap.min(self.costs.len() - 1));
        }
    }

    /// Fills `gaps` and `costs` for a variable, and returns the position of the first gap.
    fn weigh_gaps(&mut self, v: usize, reach: usize, of_width: impl Fn(i64) -> f64) -> usize {
        let own = self.position[v];
        let (first, last) = (own.saturating_sub(reach), (own + reach).min(self.order.len() - 1));
        let size = last - first + 1;
        // First, from gap to gap, the change in what the variable adds by lying above.
        self.gaps.clear();
        self.gaps.resize(size + 1, [0; 2]);
        for &tie in &self.graph.incident[v] {
            let tie = &self.graph.ties[tie];
            let (mut top, mut bottom) = (usize::MAX, 0);
            // A wide tie mostly overhangs the gaps on both sides, which its ends soon show.
            let (front, back) = tie.members.split_at(tie.members.len() / 2);
            for &other in back.iter().rev().interleave(front).filter(|&&other| other != v) {
                let gap_below = self.position[other] + usize::from(self.position[other] < own);
                (top, bottom) = (top.min(gap_below), bottom.max(gap_below));
                if top <= first && bottom > last {
                    break;
                }
            }
            let [top, bottom] = [top, bottom].map(|gap| gap.saturating_sub(first).min(size));
            let [above, below] = tie.weights.map(i64::from);
            self.gaps[0][1] += if tie.anchor == v { below } else { above };
            self.gaps[top][1] -= above;
            self.gaps[bottom][1] -= below;
        }
        self.gaps.pop();
        self.costs.clear();
        let (mut added, mut higher) = (0, 0.0);
        for (gap, widths) in (first..).zip(&mut self.gaps) {
            added += widths[1];
            let if_below = if gap <= own { self.widths[gap] } else { self.widths[gap + 1] - added };
            *widths = [if_below, if_below + added];
            higher += of_width(if_below);
            self.costs.push(higher);
        }
        let mut lower = 0.0;
        for (cost, [_, if_above]) in self.costs.iter_mut().zip(&self.gaps).rev() {
            lower += of_width(*if_above);
            *cost += lower;
        }
        first
    }

    /// Puts the variable that was weighed last into a gap.
    fn put(&mut self, v: usize, first: usize, gap: usize) {
        let (from, to) = (self.position[v], first + gap);
        if to < from {
            self.order[to..=from].rotate_right(1);
            (to..from).for_each(|i| self.widths[i + 1] = self.gaps[i - first][1]);
        } else {
            self.order[from..=to].rotate_left(1);
            (from + 1..=to).for_each(|i| self.widths[i] = self.gaps[i - first][0]);
        }
        (from.min(to)..=from.max(to)).for_each(|i| self.position[self.order[i]] = i);
    }
}

#[cfg(test)]
mod tests {
    use super::super::graph::Tie;
    use super::*;

    #[test]
    fn the_widths_stay_those_of_the_order() {
        for seed in 0..200 {
            let random = &mut Rng::with_seed(seed);
            let count = random.usize(2..12);
            let mut tie = || {
                let others = [(); 3].map(|()| random.usize(..count));
                Tie::around(random.usize(..count), &others, [random.u32(..9), random.u32(..9)])
            };
            let graph = Graph::new(count, (0..count).map(|_| tie()));
            let mut moved = Arrangement::new(&graph, graph.depth_first(random));
            moved.shake(|width| 1.0 + width as f64, 0.5, random);
            let before = moved.cost(square);
            moved.sift(2, 3, &Budget::unlimited()).unwrap();
            assert!(moved.cost(square) <= before, "seed {seed}");
            assert_eq!(moved.widths, Arrangement::new(&graph, moved.order.clone()).widths);
        }
    }
}
