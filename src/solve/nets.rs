//! The problems on a net itself, which need no prefix. Transitions count by their position among
//! the `live` ones; the others can never fire.

use super::{Atom, Choice};
use crate::logic::network::Network;
use crate::net::{Cube, Decisions, Marking, Net, PlaceId, TransitionId, Variable};
use crate::structure::closed::Closed;
use crate::structure::units::Unit;

/// Where a run may end.
pub enum Goal {
    In(Cube),
    /// In a marking from which these places stay marked for ever, by an empty siphon.
    Keeping(Vec<PlaceId>),
    Deadlock,
}

impl Goal {
    pub fn is_met(&self, net: &Net, marking: &Marking) -> bool {
        match self {
            Goal::In(cube) => cube.contains(marking),
            Goal::Keeping(places) => Closed::of(net, marking).kept.covers(places),
            Goal::Deadlock => net.is_deadlock(marking),
        }
    }
}

#[derive(Clone, Copy)]
pub enum Ending<'a> {
    /// The run ends in a loop, or in a deadlock: `encodings/lasso.lp`.
    Loop { may_rest: bool, may_move: bool, may_starve: bool },
    /// The run empties a siphon that keeps it out of the regions for good: `encodings/trap.lp`.
    Trap,
    /// The run ends in one of these: `encodings/goal.lp`. Its steps are those of `encodings/sweep.lp`,
    /// which fire transitions in the order in which they are listed as live.
    Goals(&'a [Goal]),
}

/// The runs of `encodings/run.lp` that end outside the `regions`. A choice is a set of firings.
pub struct Runs<'a> {
    pub net: &'a Net,
    pub live: &'a [TransitionId],
    pub start: &'a Marking,
    pub steps: usize,
    pub ending: Ending<'a>,
    pub regions: &'a [Cube],
    /// Sets of places that hold at most one token. Saying so after each sweep speeds up the search.
    pub units: &'a [Unit],
}

impl Runs<'_> {
    /// A solver takes more than a minute to read a problem with more transitions times steps.
    pub const MOST_FIRINGS: usize = 5_000_000;

    /// The transitions of each step.
    pub fn steps_of(&self, choice: &Choice) -> Vec<Vec<TransitionId>> {
        let mut steps = vec![Vec::new(); self.steps];
        for firing in choice {
            steps[firing / self.live.len()].push(self.live[firing % self.live.len()]);
        }
        steps
    }
}

/// The problem of `encodings/counts.lp`: how often each transition fires, and the marking that the
/// state equation then gives. Counts are told apart up to the `cap`, and a place that is filled
/// that often may end either way. A choice is a set of [`Counts::fires`], and the marked places.
pub struct Counts<'a> {
    pub net: &'a Net,
    pub live: &'a [TransitionId],
    pub start: &'a Marking,
    pub cap: usize,
    /// If given, the marking lies in it.
    pub within: Option<&'a Decisions>,
}

impl Counts<'_> {
    /// How many choices are about transitions.
    pub fn firings(&self) -> usize {
        self.cap * self.live.len()
    }

    /// That a live transition fires at least so many `times`, from 1 to the cap.
    pub fn fires(&self, t: TransitionId, times: usize) -> Option<Atom> {
        let position = self.live.binary_search(&t).ok()?;
        Some(Atom::Pick((times - 1) * self.live.len() + position))
    }

    /// The count of each transition of the net, and the marking.
    pub fn read(&self, choice: &Choice) -> (Vec<usize>, Marking) {
        let mut counts = vec![0; self.net.transitions().len()];
        let mut marking = Marking::new(self.net.places.len(), []);
        for &chosen in choice {
            match chosen.checked_sub(self.firings()) {
                Some(place) => marking.set(PlaceId::new(place), true),
                None => counts[self.live[chosen % self.live.len()].index()] += 1,
            }
        }
        (counts, marking)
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
