//! The problems on a net itself, which need no prefix. Transitions count by their position among
//! the `live` ones; the others can never fire.

use super::Choice;
use crate::logic::network::Network;
use crate::net::{Marking, Net, PlaceId, TransitionId, Variable};
use crate::structure::closed::Closed;

/// The markings with all of some places, and none of some others.
pub struct Region {
    pub kept: Vec<PlaceId>,
    pub never: Vec<PlaceId>,
}

#[derive(Clone, Copy)]
pub enum Ending {
    /// The run ends in a loop, or in a deadlock: `encodings/lasso.lp`.
    Loop { may_rest: bool, may_move: bool, may_starve: bool },
    /// The run empties a siphon that keeps it out of the regions for good: `encodings/trap.lp`.
    Trap,
}

/// The runs of `encodings/run.lp` that end outside the `regions`. A choice is a set of firings.
pub struct Runs<'a> {
    pub net: &'a Net,
    pub live: &'a [TransitionId],
    pub start: &'a Marking,
    pub steps: usize,
    pub ending: Ending,
    pub regions: &'a [Region],
}

impl Runs<'_> {
    /// The transitions of each step.
    pub fn steps_of(&self, choice: &Choice) -> Vec<Vec<TransitionId>> {
        let mut steps = vec![Vec::new(); self.steps];
        for firing in choice {
            steps[firing / self.live.len()].push(self.live[firing % self.live.len()]);
        }
        steps
    }
}

/// The fairness under which a run must stay among some markings, numbered as in `encodings/refuge.lp`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Staying {
    Anyhow = 0,
    WithProgress = 1,
    InAnAttractor = 2,
}

/// The problem of `encodings/refuge.lp`. A choice is a marking.
pub struct Refuges<'a> {
    pub net: &'a Net,
    pub live: &'a [TransitionId],
    pub within: &'a Closed,
    pub variables: &'a [Variable],
    pub lines: &'a [Vec<PlaceId>],
    /// Live transitions that the marking must not enable.
    pub still: &'a [TransitionId],
    pub may_rest: bool,
    pub staying: Staying,
}

/// The problem of `encodings/subspace.lp`. A choice is a set of levels, by [`Network::number`].
pub struct Subspaces<'a> {
    pub network: &'a Network,
    /// If `None`, the models are the trap spaces. Otherwise they are the states that enable none of
    /// the moves for which this is true.
    pub still: Option<&'a [bool]>,
}
