//! Short runs into a goal, from a solver on the net itself.
//!
//! The net's [chains](crate::structure::chains) are fused, and the solver gets ever more sweeps of
//! it until it finds a run. A local search then forbids each firing of the shortest run so far in
//! turn, and takes what the solver finds nearby. None of this proves a run to be the shortest.

use std::sync::Arc;

use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::{Atom, Choice, Ending, Goal, Instance, Outcome, Problem, Runs, Solvers};
use crate::error::{Error, Result};
use crate::net::{Cube, Marking, Net, TransitionId};
use crate::portfolio::Budget;
use crate::structure::chains::{Fused, Traversal, Watched};
use crate::structure::units::{self, Unit};

/// The conflicts for each problem at first, and how they grow from one pass over the numbers of sweeps
/// to the next. Where there are too few sweeps, proving so may take far more.
const FIRST_CONFLICTS: usize = 1_000;
const CONFLICTS_GROWTH: usize = 4;
/// A caller that shares the time gets it back after so many.
const CONFLICTS_OF_A_CALL: usize = 1_000;
/// The conflicts for a run beside a known one.
const CONFLICTS_NEARBY: usize = 100;
/// Up to this many sweeps, the solver needs no hint at which places exclude each other.
const MOST_EASY_SWEEPS: usize = 2;
/// A run that needs more sweeps is left to the random walks.
const MOST_SWEEPS: usize = 256;
/// More sweeps make a run easier to find, but past this many times the fewest, effort pays better.
const SWEEPS_OF_ONE_EFFORT: usize = 2;
/// After so many local searches, each on another problem, further ones seldom do better.
const LOCAL_SEARCHES: usize = 6;

pub struct ShortRuns {
    net: Arc<Net>,
    start: Marking,
    goals: Vec<Goal>,
    /// Sought only for many sweeps, since that takes time with the square of the places.
    units: Option<Vec<Unit>>,
    solvers: Solvers,
    /// The next problem, and the effort for it.
    traversal: Traversal,
    sweeps: usize,
    conflicts: usize,
    /// Whether this number of sweeps has been too few in each order so far.
    are_too_few: bool,
    /// Any fewer are too few.
    fewest_sweeps: usize,
    local_searches: usize,
    local: Option<LocalSearch>,
}

/// A run, and whether it is the shortest of its local search so far.
pub struct Proposal {
    pub run: Vec<TransitionId>,
    pub is_shortest: bool,
}

/// One problem: the search for a first run, and then for its neighbours.
struct LocalSearch {
    /// The steps that each transition of the solver's net stands for.
    chains: Vec<Vec<TransitionId>>,
    instance: Instance,
    /// The conflicts that are left for the first run; `None` once that is found.
    effort: Option<usize>,
    /// The length of the shortest run.
    least: usize,
    /// Its firings that have not been forbidden yet.
    untried: Vec<usize>,
    tried: FxHashSet<usize>,
}

impl LocalSearch {
    /// Also returns whether there was a firing left to forbid.
    fn seek_nearby(&mut self) -> Result<(Outcome, bool)> {
        let Some(firing) = self.untried.pop() else { return Ok((Outcome::Unknown, false)) };
        self.tried.insert(firing);
        Ok((self.instance.try_for(CONFLICTS_NEARBY, &[(Atom::Fired(firing), false)])?, true))
    }

    fn take(&mut self, choice: Choice) -> Proposal {
        let chains = choice.iter().map(|firing| &self.chains[firing % self.chains.len()]);
        let run = chains.flatten().copied().collect_vec();
        let is_shortest = run.len() < self.least;
        if is_shortest {
            self.least = run.len();
            self.untried = choice.into_iter().filter(|one| !self.tried.contains(one)).collect();
            fastrand::Rng::with_seed(0).shuffle(&mut self.untried);
        }
        Proposal { run, is_shortest }
    }
}

impl ShortRuns {
    /// The solvers must be [pinned](Solvers::pinned), if this is to outlast a time slice.
    pub fn new(net: Arc<Net>, start: &Marking, goals: Vec<Goal>, solvers: &Solvers) -> Self {
        ShortRuns {
            net,
            start: start.clone(),
            goals,
            units: None,
            solvers: solvers.clone(),
            traversal: Traversal::Descending,
            sweeps: 1,
            conflicts: FIRST_CONFLICTS,
            are_too_few: true,
            fewest_sweeps: 1,
            local_searches: 0,
            local: None,
        }
    }

    fn most_sweeps(&self) -> usize {
        MOST_SWEEPS.min(Runs::MOST_FIRINGS / (self.net.transitions().len() + 1))
    }

    pub fn has_ended(&self) -> bool {
        let has_no_run = self.goals.is_empty() || self.fewest_sweeps > self.most_sweeps();
        self.local.is_none() && (has_no_run || self.local_searches >= LOCAL_SEARCHES)
    }

    /// One call to the solver.
    pub fn advance(&mut self) -> Result<Option<Proposal>> {
        let mut local = self.local.take().map_or_else(|| self.ground(), Ok)?;
        let (outcome, goes_on) = match local.effort {
            Some(effort) => self.seek_a_first(&mut local, effort)?,
            None => local.seek_nearby()?,
        };
        let proposal =
            if let Outcome::Model(choice) = outcome { Some(local.take(choice)) } else { None };
        self.local = goes_on.then_some(local);
        let Some(proposal) = proposal else { return Ok(None) };
        let end = self.net.replay(&self.start, &proposal.run)?;
        if !self.goals.iter().any(|goal| goal.is_met(&self.net, &end)) {
            return Err(Error::Solver("the encoding has a model that ends in no goal".into()));
        }
        Ok(Some(proposal))
    }

    /// The next run that is the shortest of its local search, unless those have ended.
    pub fn shorter(&mut self, budget: &Budget) -> Result<Option<Vec<TransitionId>>> {
        while !self.has_ended() {
            budget.check()?;
            if let Some(proposal) = self.advance()?.filter(|proposal| proposal.is_shortest) {
                return Ok(Some(proposal.run));
            }
        }
        Ok(None)
    }

    fn watched(&self) -> Watched {
        let nothing = Marking::new(self.start.width(), []);
        let mut watched = Watched { ends: nothing.clone(), kept: nothing };
        for goal in &self.goals {
            match goal {
                // Beside some tokens, the empty places follow from those.
                Goal::In(cube) if !cube.marked.is_empty() => {
                    cube.marked.iter().for_each(|&p| watched.ends.set(p, true))
                }
                Goal::In(Cube { empty: places, .. }) | Goal::Keeping(places) => {
                    places.iter().for_each(|&p| watched.kept.set(p, true))
                }
                Goal::Deadlock => {}
            }
        }
        watched
    }

    fn ground(&mut self) -> Result<LocalSearch> {
        if self.units.is_none() && self.sweeps > MOST_EASY_SWEEPS {
            self.units = Some(units::inferred(&self.net, &self.start, &[], &self.solvers.budget)?);
        }
        let Fused { net, chains } =
            Fused::new(&self.net, &self.start, &self.watched(), self.traversal);
        let runs = Runs {
            net: &net,
            live: &net.transition_ids().collect_vec(),
            start: &self.start,
            steps: self.sweeps,
            ending: Ending::Goals(&self.goals),
            regions: &[],
            units: self.units.as_deref().unwrap_or_default(),
        };
        let instance = self.solvers.ground(&Problem::Runs(&runs))?;
        let (effort, (untried, tried)) = (Some(self.conflicts), Default::default());
        Ok(LocalSearch { chains, instance, effort, least: usize::MAX, untried, tried })
    }

    /// Also returns whether there is more to do on this problem.
    fn seek_a_first(&mut self, local: &mut LocalSearch, effort: usize) -> Result<(Outcome, bool)> {
        let conflicts = effort.min(CONFLICTS_OF_A_CALL);
        let outcome = local.instance.try_for(conflicts, &[])?;
        let (has_a_run, has_none) =
            (matches!(outcome, Outcome::Model(_)), matches!(outcome, Outcome::Core(_)));
        local.effort = (!has_a_run).then_some(effort - conflicts);
        self.local_searches += usize::from(has_a_run);
        let has_failed = has_none || local.effort == Some(0);
        if has_a_run || has_failed {
            self.move_on(has_none);
        }
        Ok((outcome, !has_failed))
    }

    /// Breadth first suits few nets, and only varies the runs once there is one.
    fn move_on(&mut self, has_no_run: bool) {
        self.are_too_few &= has_no_run;
        self.traversal = match self.traversal {
            Traversal::Descending => Traversal::Ascending,
            Traversal::Ascending if self.local_searches > 0 => Traversal::BreadthFirst,
            _ => Traversal::Descending,
        };
        if self.traversal != Traversal::Descending {
            return;
        }
        self.sweeps += self.sweeps.div_ceil(3);
        if std::mem::replace(&mut self.are_too_few, true) {
            self.fewest_sweeps = self.sweeps;
        }
        if self.sweeps > self.most_sweeps().min(SWEEPS_OF_ONE_EFFORT * self.fewest_sweeps) {
            self.sweeps = self.fewest_sweeps;
            self.conflicts = self.conflicts.saturating_mul(CONFLICTS_GROWTH);
        }
    }
}
