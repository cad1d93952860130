//! Models in which the fewest of some atoms hold, by the core-guided method OLL (Andres, Kaufmann,
//! Matheis and Schaub 2012).
//!
//! All the atoms are assumed false. Each core shows that one more must hold, and gives way to a
//! counter whose further outputs are assumed false in turn. So the number of cores bounds every model
//! from below at all times, and stays a bound when the caller adds clauses.

use std::collections::BTreeSet;

use itertools::Itertools;

use super::totalizer::{self, Clauses, Sum};
use super::{Atom, Instance, Outcome, not_all};
use crate::error::Result;

pub struct Fewest {
    pub instance: Instance,
    /// In every model, at least so many of the atoms hold.
    pub bound: usize,
    assumed_false: BTreeSet<Atom>,
    /// The cores that have no counter yet. Waiting for a model keeps the first cores disjoint.
    uncounted: Vec<Vec<Atom>>,
    /// How far a counter counts. Beyond that, a model may have more atoms than the bound.
    cap: usize,
}

impl Fewest {
    pub fn new(instance: Instance, atoms: impl IntoIterator<Item = Atom>, cap: usize) -> Self {
        let assumed_false = atoms.into_iter().collect();
        Fewest { instance, bound: 0, assumed_false, uncounted: Vec::new(), cap }
    }

    /// One search of so many `conflicts`. It gives a least model, or the empty core if there is no
    /// model at all. Anything else, such as a higher bound, is `Unknown`.
    pub fn advance(&mut self, conflicts: usize) -> Result<Outcome> {
        let assumptions = self.assumed_false.iter().map(|&atom| (atom, false)).collect_vec();
        match self.instance.try_for(conflicts, &assumptions)? {
            Outcome::Core(core) if !core.is_empty() => {
                self.bound += 1;
                self.instance.add_clause(&not_all(core.iter().copied()))?;
                let atoms = core.into_iter().map(|(atom, _)| atom).collect_vec();
                atoms.iter().for_each(|atom| _ = self.assumed_false.remove(atom));
                self.uncounted.extend((atoms.len() > 1).then_some(atoms));
            }
            Outcome::Model(_) if !self.uncounted.is_empty() => {
                for core in std::mem::take(&mut self.uncounted) {
                    let ones = core.into_iter().map(|atom| vec![atom]).collect_vec();
                    let count = totalizer::sum(&mut self.instance, &ones, self.cap, Sum::AtLeast)?;
                    self.assumed_false.extend(&count[1..]);
                }
            }
            other => return Ok(other),
        }
        Ok(Outcome::Unknown)
    }
}

impl Clauses for Instance {
    type Literal = Atom;

    fn fresh(&mut self) -> Result<Atom> {
        self.new_guard()
    }

    fn imply(&mut self, premises: &[Atom], conclusions: &[Atom]) -> Result<()> {
        let fails = premises.iter().map(|&atom| (atom, false));
        self.add_clause(&fails.chain(conclusions.iter().map(|&atom| (atom, true))).collect_vec())
    }
}
