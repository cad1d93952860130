//! The steps between pairs `(M, L)` of [`Need`](super::Need), and sets of such pairs.

use std::cmp::Reverse;

use itertools::Itertools;

use crate::diagram::{Bdd, Diagrams, Layout, Level, Rule};
use crate::error::Result;
use crate::limits::Budget;

/// A transition as a step between pairs.
#[derive(Clone)]
pub struct Move {
    /// What it does to the marking.
    pub effect: Rule,
    /// The lanes that `L` must hold before it, and may drop.
    pub touched: Vec<Level>,
    /// The lanes of which `L` must hold one after it; `None` where it is known to.
    pub produced: Option<Vec<Level>>,
}

impl Move {
    pub fn rule(&self, diagrams: &Diagrams) -> Result<Rule> {
        let all = diagrams.cube(self.touched.iter().map(|&lane| (lane, true)))?;
        let none = match &self.produced {
            Some(lanes) => diagrams.cube(lanes.iter().map(|&lane| (lane, false)))?,
            None => diagrams.constant(false),
        };
        Ok(Rule {
            before: self.effect.before.and(&all)?,
            writes: self.effect.writes.and(&all)?,
            after: self.effect.after.minus(&none)?,
        })
    }

    /// The move among the pairs that hold `lanes`, which it no longer mentions.
    pub fn holding(&self, lanes: &[Level]) -> Move {
        let is_met = |produced: &Vec<Level>| produced.iter().any(|lane| lanes.contains(lane));
        Move {
            effect: self.effect.clone(),
            touched: self.touched.iter().copied().filter(|lane| !lanes.contains(lane)).collect(),
            produced: self.produced.clone().filter(|produced| !is_met(produced)),
        }
    }

    /// The move from pairs that hold `lane` to pairs that do not. It no longer mentions the lane.
    pub fn dropping(mut self, lane: Level) -> Move {
        self.touched.retain(|&other| other != lane);
        self.produced.iter_mut().for_each(|produced| produced.retain(|&other| other != lane));
        self
    }
}

/// Lanes that let every move fire freely while they are held, so that no other lane matters
/// until one is let go. Each frees the most moves that those before it do not, and the
/// relation stays small for as long as the first few are held.
pub fn freeing_lanes(moves: &[Move], budget: &Budget) -> Result<Vec<Level>> {
    let produced = moves.iter().filter_map(|one| one.produced.as_ref());
    let degrees = produced.clone().flatten().counts();
    let (mut bound, mut order) = (produced.collect_vec(), Vec::new());
    loop {
        budget.check()?;
        let frees = bound.iter().copied().flatten().counts();
        let rank = |lane: &&Level| (frees[lane], degrees[lane], Reverse(**lane));
        let Some(&lane) = frees.keys().copied().max_by_key(rank) else { return Ok(order) };
        bound.retain(|lanes| !lanes.contains(&lane));
        order.push(lane);
    }
}

/// A set of pairs, in an order of its own.
pub struct Pairs {
    pub layout: Layout,
    pub set: Bdd,
}

impl Pairs {
    pub fn plain(diagrams: &Diagrams, set: Bdd) -> Self {
        Pairs { layout: Layout::plain(diagrams), set }
    }

    /// Those of `markings` that are paired with the `L` of the cube `lanes`.
    pub fn among(&self, markings: &Bdd, lanes: &Bdd) -> Result<Bdd> {
        let paired = self.set.given(&self.layout.enter(lanes)?)?;
        self.layout.leave(&paired.and(&self.layout.enter(markings)?)?)
    }

    pub fn contains(&self, value: impl Fn(Level) -> bool) -> bool {
        self.set.contains(|level| value(self.layout.variable(level)))
    }
}
