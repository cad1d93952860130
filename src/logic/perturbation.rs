//! The mutants that a model's file stores under a name, as GINsim's do.

use std::ops::RangeInclusive;

use super::Logic;

/// Variables and levels are numbers. A variable has at most one range.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Perturbation {
    pub name: String,
    /// Each variable's rule is held within these levels, and so is its start. A range of one
    /// level is a lock.
    pub ranges: Vec<(usize, RangeInclusive<usize>)>,
    pub blinds: Vec<Blind>,
}

/// The rule of `target` takes `regulator` to be at `level`, whatever it is.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Blind {
    pub target: usize,
    pub regulator: usize,
    pub level: usize,
}

impl Logic {
    /// The start must lie inside the ranges, so that only the moves out of them need to go.
    pub fn perturb(&mut self, Perturbation { ranges, blinds, .. }: &Perturbation) {
        let leaves_its_range = |&(v, level): &(usize, usize)| {
            ranges.iter().any(|(held, range)| *held == v && !range.contains(&level))
        };
        self.moves.retain(|step| !step.assigns.iter().any(leaves_its_range));
        for &Blind { target, regulator, level } in blinds {
            for step in self.moves.iter_mut().filter(|step| step.assigns[0].0 == target) {
                // A rule's move tests first that its variable is where the move begins.
                if let Some((here, pull)) = self.formulas.conjuncts(step.condition) {
                    let pull = self.formulas.assuming(pull, regulator, level);
                    step.condition = self.formulas.and(here, pull);
                }
            }
        }
    }
}
