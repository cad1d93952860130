//! Runs that are too narrow for the walks to find, from a solver.

use crate::error::{Error, Result};
use crate::limits::Limit;
use crate::net::{Cube, Marking};
use crate::solve::{Goal, ShortRuns, Solvers};
use crate::system::System;

/// The calls to the solver in one try, which reach a run of a few sweeps.
const CALLS: usize = 8;

/// The search for a run from one state.
pub struct NarrowWay(Option<ShortRuns>);

impl NarrowWay {
    /// Into one of the `targets`. There is no search if the rules make too many transitions.
    pub fn new(
        system: &System,
        state: &Marking,
        targets: Vec<Cube>,
        solvers: &Solvers,
    ) -> Result<Self> {
        let net = match system.starting_at(state.clone()).net_from_start(&solvers.budget) {
            Ok(net) if net.places.len() == state.width() => net,
            Ok(_) | Err(Error::Limit(Limit::Transitions(_))) => return Ok(NarrowWay(None)),
            Err(other) => return Err(other),
        };
        let goals = targets.into_iter().map(Goal::In).collect();
        Ok(NarrowWay(Some(ShortRuns::new(net, state, goals, solvers))))
    }

    /// One try. The next goes on with more sweeps and more effort.
    pub fn is_found(&mut self) -> Result<bool> {
        for _ in 0..CALLS {
            let Some(runs) = self.0.as_mut().filter(|runs| !runs.has_ended()) else { break };
            if runs.advance()?.is_some() {
                return Ok(true);
            }
        }
        Ok(false)
    }
}
