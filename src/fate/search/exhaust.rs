//! Doom by following every run to its end, where all runs end.

use rustc_hash::FxHashSet;

use super::context::{Context, Finding};
use crate::error::Result;
use crate::explicit::exhaust::{End, Exhaustion};
use crate::fate::Fairness;
use crate::net::{Cube, Marking};

impl Context {
    /// Adds all that it finds doomed on the way to `doomed`. If no witness is needed, it adds what
    /// it learns from an endless run to `cubes`.
    pub fn by_exhaustion(
        &self,
        start: &Marking,
        round: usize,
        doomed: &mut FxHashSet<Marking>,
        cubes: Option<&mut Vec<Cube>>,
    ) -> Result<Finding> {
        let mut search = Exhaustion::new(&self.net, &self.invariants.closed.is_live, &self.budget);
        search.reduces = self.fairness != Fairness::None || self.is_endless_free();
        search.random.seed(round as u64);
        let is_bad = |marking: &Marking, enabled: &[_]| {
            (enabled.is_empty() && self.bad.listed.deadlocks)
                || self.bad.surely_follows_a_line(marking)
                || self.bad.listed.has_a_lasting_phenotype(marking)
        };
        Ok(match (search.follow(start, doomed, is_bad)?, cubes) {
            (End::Settled, _) => Finding::Doomed,
            (End::GaveUp, _) => Finding::Nothing,
            (End::Overflow(run), _) => {
                self.net.after_safely(start, &run).map(|_| Finding::Nothing)?
            }
            (End::Lasso(lasso), Some(cubes))
                if !lasso.cycle.is_empty() && self.is_endless_free() =>
            {
                cubes.push(self.fewest_endless_tokens(start, &lasso)?);
                Finding::Free(None)
            }
            (End::Lasso(lasso), _) => {
                match self.after(start, &[lasso.stem, lasso.cycle].concat())? {
                    None => Finding::Hopeless,
                    certificate => certificate.into(),
                }
            }
        })
    }
}
