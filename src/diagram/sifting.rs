//! Finds a better order of the levels for one diagram, by sifting (Rudell 1993).
//!
//! Each variable in turn is moved through the order by swaps with its neighbour, and left where
//! the diagram was smallest. A swap rewrites only the nodes of the two variables and keeps the
//! function of every node. This works on a copy, since the store's levels never move.

use std::cmp::Reverse;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::{Bdd, Level, Listing};
use crate::error::Result;

/// A variable turns back once the diagram is this many percent of its best size, as it seldom
/// recovers from there.
const MOST_GROWTH: usize = 120;

/// The levels that `set` depends on, in an order that suits it, and the nodes in that order.
/// They are listed as by [`Bdd::nodes`], under their old levels.
pub fn sift(set: &Bdd) -> Result<(Vec<Level>, Listing)> {
    let budget = set.diagrams.budget();
    let mut copy = Sifter::new(set);
    let widest_first = copy.order.iter().copied().sorted_by_key(|&v| Reverse(copy.width(v)));
    for variable in widest_first {
        budget.check()?;
        copy.place(variable);
    }
    let listing = copy.listing();
    Ok((copy.order, listing))
}

#[derive(Clone, Copy)]
struct Node {
    variable: Level,
    branches: [u32; 2],
    parents: u32,
}

struct Sifter {
    /// The first two are the constants.
    nodes: Vec<Node>,
    unused: Vec<u32>,
    root: u32,
    /// The nodes of each variable, by their branches.
    unique: Vec<FxHashMap<[u32; 2], u32>>,
    order: Vec<Level>,
}

impl Sifter {
    fn new(set: &Bdd) -> Self {
        let (listed, root) = set.nodes();
        let mut sifter = Sifter {
            nodes: vec![Node { variable: Level::MAX, branches: [0, 0], parents: 1 }; 2],
            unused: Vec::new(),
            root,
            unique: vec![FxHashMap::default(); set.diagrams.0.levels as usize],
            order: set.support(),
        };
        for (variable, branches) in listed {
            sifter.node(variable, branches);
        }
        sifter
    }

    fn size(&self) -> usize {
        self.nodes.len() - self.unused.len()
    }

    fn width(&self, variable: Level) -> usize {
        self.unique[variable as usize].len()
    }

    /// Tries the variable towards the nearer end and then towards the other.
    fn place(&mut self, variable: Level) {
        let last = self.order.len() - 1;
        let home = self.order.iter().position(|&v| v == variable).expect("it is in the order");
        let (mut at, mut best, mut least) = (home, home, self.size());
        for end in if home < last / 2 { [0, last] } else { [last, 0] } {
            at = self.shift(at, home);
            while at != end && self.size() * 100 <= least * MOST_GROWTH {
                at = self.shift(at, if end > at { at + 1 } else { at - 1 });
                if self.size() < least {
                    (best, least) = (at, self.size());
                }
            }
        }
        self.shift(at, best);
    }

    /// Moves a variable between two positions, and returns the new one.
    fn shift(&mut self, from: usize, to: usize) -> usize {
        (from..to).for_each(|position| self.swap(position));
        (to..from).rev().for_each(|position| self.swap(position));
        to
    }

    /// Swaps the variable at `position` with the next.
    fn swap(&mut self, position: usize) {
        let (upper, lower) = (self.order[position], self.order[position + 1]);
        self.order.swap(position, position + 1);
        let nodes = &self.nodes;
        let tangled = self.unique[upper as usize]
            .extract_if(|branches, _| branches.iter().any(|&n| nodes[n as usize].variable == lower))
            .collect_vec();
        for (old, n) in tangled {
            let [low, high] = old.map(|branch| match self.nodes[branch as usize] {
                node if node.variable == lower => node.branches,
                _ => [branch; 2],
            });
            let branches = [0, 1].map(|bit| self.node(upper, [low[bit], high[bit]]));
            branches.iter().for_each(|&branch| self.nodes[branch as usize].parents += 1);
            old.into_iter().for_each(|branch| self.release(branch));
            self.nodes[n as usize] = Node { variable: lower, branches, ..self.nodes[n as usize] };
            self.unique[lower as usize].insert(branches, n);
        }
    }

    /// The one node with these branches.
    fn node(&mut self, variable: Level, branches: [u32; 2]) -> u32 {
        if branches[0] == branches[1] {
            return branches[0];
        }
        *self.unique[variable as usize].entry(branches).or_insert_with(|| {
            branches.iter().for_each(|&branch| self.nodes[branch as usize].parents += 1);
            let node = Node { variable, branches, parents: 0 };
            match self.unused.pop() {
                Some(n) => {
                    self.nodes[n as usize] = node;
                    n
                }
                None => {
                    self.nodes.push(node);
                    self.nodes.len() as u32 - 1
                }
            }
        })
    }

    /// Takes a parent from a node, and frees it if that was the last.
    fn release(&mut self, n: u32) {
        self.nodes[n as usize].parents -= 1;
        if let Node { variable, branches, parents: 0 } = self.nodes[n as usize] {
            self.unique[variable as usize].remove(&branches);
            self.unused.push(n);
            branches.into_iter().for_each(|branch| self.release(branch));
        }
    }

    fn listing(&self) -> Listing {
        let mut numbers = vec![0; self.nodes.len()];
        numbers[1] = 1;
        let mut listed = Vec::new();
        for &variable in self.order.iter().rev() {
            for (branches, &n) in &self.unique[variable as usize] {
                numbers[n as usize] = listed.len() as u32 + 2;
                listed.push((variable, branches.map(|branch| numbers[branch as usize])));
            }
        }
        (listed, numbers[self.root as usize])
    }
}
