//! The engine's solver problems about one marking, for files that stand alone.

use super::SearchEngine;
use super::bounded::Bounded;
use super::refuges::Proposals;
use crate::error::Result;
use crate::net::Marking;
use crate::solve::{Ending, Problem};

impl SearchEngine {
    /// Passes the problem of the runs of `steps` into a trap, or else a lasso, to `write`.
    pub fn with_runs<T>(
        &self,
        start: &Marking,
        steps: usize,
        into_trap: bool,
        write: impl FnOnce(&Problem) -> Result<T>,
    ) -> Result<T> {
        let bounded = Bounded::new(&self.context, start);
        let ending = if into_trap { Ending::Trap } else { bounded.lasso() };
        write(&Problem::Runs(&bounded.problem(ending, steps)))
    }

    /// Passes the problem of the refuges that `start` may reach to `write`.
    pub fn with_refuges<T>(
        &self,
        start: &Marking,
        write: impl FnOnce(&Problem) -> Result<T>,
    ) -> Result<T> {
        write(&Problem::Refuges(&Proposals::new(&self.context, start).problem(&self.context)))
    }
}
