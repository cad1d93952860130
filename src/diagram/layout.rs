//! Sets that are kept in another order of the levels than the one their family was made for.
//!
//! The store's levels never move, so another order is a renaming: a [`Layout`] says at which
//! level each variable lies. Sets can be combined only with those of the same layout.

use itertools::Itertools;

use super::listing::assemble;
use super::sifting::sift;
use super::{Bdd, Diagrams, Level, Rule};
use crate::error::Result;

#[derive(Clone)]
pub struct Layout {
    /// The variable at each level.
    variables: Vec<Level>,
    /// The level of each variable.
    levels: Vec<Level>,
    is_plain: bool,
}

impl Layout {
    /// Each variable at its own level.
    pub fn plain(diagrams: &Diagrams) -> Self {
        Layout::of((0..diagrams.0.levels).collect())
    }

    fn of(variables: Vec<Level>) -> Self {
        let mut levels = vec![0; variables.len()];
        (0..).zip(&variables).for_each(|(level, &variable)| levels[variable as usize] = level);
        Layout { is_plain: variables.is_sorted(), variables, levels }
    }

    pub fn level(&self, variable: Level) -> Level {
        self.levels[variable as usize]
    }

    pub fn variable(&self, level: Level) -> Level {
        self.variables[level as usize]
    }

    /// A plain set in this layout.
    pub fn enter(&self, set: &Bdd) -> Result<Bdd> {
        if self.is_plain {
            return Ok(set.clone());
        }
        assemble(&set.diagrams, &set.nodes(), |variable| self.level(variable))
    }

    /// A plain rule in this layout.
    pub fn enter_rule(&self, rule: &Rule) -> Result<Rule> {
        Ok(Rule {
            before: self.enter(&rule.before)?,
            writes: self.enter(&rule.writes)?,
            after: self.enter(&rule.after)?,
        })
    }

    /// A set of this layout as a plain one.
    pub fn leave(&self, set: &Bdd) -> Result<Bdd> {
        if self.is_plain {
            return Ok(set.clone());
        }
        assemble(&set.diagrams, &set.nodes(), |level| self.variable(level))
    }

    /// A layout in which a set of this one is no larger, and the set there. A variable that the
    /// set ignores stays behind the one before it in the plain order.
    pub fn sifted(&self, set: &Bdd) -> Result<(Layout, Bdd)> {
        let (order, listing) = sift(set)?;
        let mut ranks = vec![None; self.levels.len()];
        for (rank, &level) in order.iter().enumerate() {
            ranks[self.variable(level) as usize] = Some(rank);
        }
        for variable in 1..ranks.len() {
            ranks[variable] = ranks[variable].or(ranks[variable - 1]);
        }
        let variables = (0..ranks.len() as Level).sorted_by_key(|&v| ranks[v as usize]);
        let layout = Layout::of(variables.collect());
        let set = assemble(&set.diagrams, &listing, |level| layout.level(self.variable(level)))?;
        Ok((layout, set))
    }
}
