//! The steps between pairs `(M, L)` of the [crest relation](super::crests), and sets of such pairs.

use std::cmp::Reverse;

use itertools::Itertools;

use crate::diagram::{Bdd, Diagrams, Layout, Level, Rule};
use crate::error::Result;
use crate::portfolio::Budget;

/// A transition as a step between pairs.
#[derive(Clone)]
pub struct PairStep {
    /// What it does to the marking.
    pub effect: Rule,
    /// The tags that `L` must hold before it, and may drop.
    pub touched: Vec<Level>,
    /// The tags of which `L` must hold one after it; `None` where it is known to.
    pub produced: Option<Vec<Level>>,
}

impl PairStep {
    pub fn rule(&self, diagrams: &Diagrams) -> Result<Rule> {
        let all = diagrams.cube(self.touched.iter().map(|&tag| (tag, true)))?;
        let none = match &self.produced {
            Some(tags) => diagrams.cube(tags.iter().map(|&tag| (tag, false)))?,
            None => diagrams.constant(false),
        };
        Ok(Rule {
            before: self.effect.before.and(&all)?,
            writes: self.effect.writes.and(&all)?,
            after: self.effect.after.minus(&none)?,
        })
    }

    /// The move among the pairs that hold `tags`, which it no longer mentions.
    pub fn holding(&self, tags: &[Level]) -> PairStep {
        let is_met = |produced: &Vec<Level>| produced.iter().any(|tag| tags.contains(tag));
        PairStep {
            effect: self.effect.clone(),
            touched: self.touched.iter().copied().filter(|tag| !tags.contains(tag)).collect(),
            produced: self.produced.clone().filter(|produced| !is_met(produced)),
        }
    }

    /// The move from pairs that hold `tag` to pairs that do not. It no longer mentions the tag.
    pub fn dropping(mut self, tag: Level) -> PairStep {
        self.touched.retain(|&other| other != tag);
        self.produced.iter_mut().for_each(|produced| produced.retain(|&other| other != tag));
        self
    }
}

/// Tags that let every move fire freely while they are held, so that no other tag matters
/// until one is let go. Each frees the most moves that those before it do not, and the
/// relation stays small for as long as the first few are held.
pub fn freeing_tags(moves: &[PairStep], budget: &Budget) -> Result<Vec<Level>> {
    let produced = moves.iter().filter_map(|one| one.produced.as_ref());
    let degrees = produced.clone().flatten().counts();
    let (mut bound, mut order) = (produced.collect_vec(), Vec::new());
    loop {
        budget.check()?;
        let frees = bound.iter().copied().flatten().counts();
        let rank = |tag: &&Level| (frees[tag], degrees[tag], Reverse(**tag));
        let Some(&tag) = frees.keys().copied().max_by_key(rank) else { return Ok(order) };
        bound.retain(|tags| !tags.contains(&tag));
        order.push(tag);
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

    /// Those of `markings` that are paired with the `L` of the cube `tags`.
    pub fn among(&self, markings: &Bdd, tags: &Bdd) -> Result<Bdd> {
        let paired = self.set.given(&self.layout.enter(tags)?)?;
        self.layout.leave(&paired.and(&self.layout.enter(markings)?)?)
    }

    pub fn contains(&self, value: impl Fn(Level) -> bool) -> bool {
        self.set.contains(|level| value(self.layout.variable(level)))
    }
}
