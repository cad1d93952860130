//! Doom by ruling out every refuge, and freedom by heading for one that remains.
//!
//! The solver proposes a marking, with the transitions that fire for ever around it. These must
//! put back each token that they take, so in a net whose runs all end only deadlocks are proposed.
//! A proposal falls if it breaks an invariant or is bad, and under `situation` also if it can reach
//! a bad marking. When none is left, the marking asked about is doomed.

use itertools::Itertools;

use super::context::{Context, Finding};
use super::feedback;
use crate::error::{Error, Result};
use crate::explicit::directed::Sought;
use crate::fate::Fairness;
use crate::fate::listed::Cause;
use crate::net::{Cube, Marking, PlaceId, TransitionId};
use crate::solve::{
    Atom, Instance, Literal, Problem, Refuges, Solvers, Staying, exactly, not_all, outside,
};
use crate::structure::closed::Closed;

/// In the first round, the search gives up after this many proposals that it cannot rule out.
const FIRST_SUSPECTS: usize = 2;
/// How often it seeks a run from a proposal into a bad marking, in the first round.
const FIRST_ATTEMPTS: usize = 6;

/// The refuges in a closed set, as the solver is asked for them.
pub struct Proposals {
    /// Holds all that the marking asked about reaches.
    future: Closed,
    /// The part of it where a refuge can be.
    pub within: Closed,
    live: Vec<TransitionId>,
    still: Vec<TransitionId>,
    lines: Vec<Vec<PlaceId>>,
    may_rest: bool,
}

impl Proposals {
    pub fn new(context: &Context, marking: &Marking) -> Self {
        let Context { system, net, bad, budget, .. } = context;
        let future = context.future_of(marking);
        let (mut within, mut still) = (future.clone(), Vec::new());
        if context.fairness == Fairness::Situation {
            within = feedback::percolated(system, net, within, budget);
            let aim = bad.lines.iter().find_map(|line| line.only.as_ref());
            still = feedback::retained(system, net, &within, aim.unwrap_or(marking), budget);
        }
        let live = within.live().collect();
        Proposals {
            future,
            within,
            live,
            still,
            lines: bad.listed.lines.clone(),
            may_rest: !bad.listed.deadlocks,
        }
    }

    /// The deadlocks among the reachable markings of a closed set, good or bad.
    fn of_deadlocks(context: &Context, within: Closed) -> Self {
        let (future, live) = (context.invariants.closed.clone(), within.live().collect_vec());
        Proposals { future, within, still: live.clone(), live, lines: Vec::new(), may_rest: true }
    }

    pub fn problem<'a>(&'a self, context: &'a Context) -> Refuges<'a> {
        Refuges {
            net: &context.net,
            live: &self.live,
            within: &self.within,
            variables: &context.invariants.variables,
            lines: &self.lines,
            still: &self.still,
            may_rest: self.may_rest,
            staying: match context.fairness {
                Fairness::None => Staying::Anyhow,
                Fairness::Progress => Staying::WithProgress,
                Fairness::Situation => Staying::InAnAttractor,
            },
        }
    }

    /// The next proposal that no invariant of what `source` reaches rules out.
    fn next(
        &self,
        context: &Context,
        source: &Marking,
        solver: &mut Instance,
        assumed: &[Literal],
    ) -> Result<Option<Marking>> {
        let net = &context.net;
        while let Some(choice) = solver.solve(assumed)? {
            let proposal = Marking::new(net.places.len(), choice.into_iter().map(PlaceId::new));
            let clashes = context.invariants.clashes(&proposal);
            for pair in &clashes {
                solver.add_clause(&pair.map(|p| (Atom::Marked(p), false)))?;
            }
            if !clashes.is_empty() {
                continue;
            }
            let emptied = self.future.trap_outside(net, &proposal);
            let Some(place) = source.places().find(|&p| emptied.contains(p)) else {
                return Ok(Some(proposal));
            };
            let trap = self.future.trap_around(net, place, &emptied);
            solver.add_clause(&trap.into_iter().map(|p| (Atom::Marked(p), true)).collect_vec())?;
        }
        Ok(None)
    }
}

impl Context {
    /// A closed set around all that a reachable marking reaches.
    pub fn future_of(&self, marking: &Marking) -> Closed {
        let may_fire = |t: TransitionId| self.invariants.closed.is_live[t.index()];
        Closed::around(&self.net, marking.clone(), marking.clone(), may_fire)
    }

    /// Whether the invariants show that no reachable marking of the set is a deadlock.
    pub fn has_no_deadlock(&self, closed: &Closed, solvers: &Solvers) -> Result<bool> {
        let proposals = Proposals::of_deadlocks(self, closed.clone());
        let mut solver = solvers.ground(&Problem::Refuges(&proposals.problem(self)))?;
        Ok(proposals
            .next(self, self.system.start(), &mut solver, &[(Atom::Resting, true)])?
            .is_none())
    }

    pub fn by_refuges(&self, start: &Marking, round: usize, solvers: &Solvers) -> Result<Finding> {
        let proposals = Proposals::new(self, start);
        let mut solver = solvers.ground(&Problem::Refuges(&proposals.problem(self)))?;
        let mut suspects = 0;
        // Deadlocks come first, since each is a refuge as soon as it is reached.
        for is_resting in [true, false] {
            let most_suspects = suspects + (FIRST_SUSPECTS << round.min(20));
            while suspects < most_suspects
                && let Some(proposal) =
                    proposals.next(self, start, &mut solver, &[(Atom::Resting, is_resting)])?
            {
                if let Some(clause) = self.refutation(&proposal, round)? {
                    solver.add_clause(&clause)?;
                    continue;
                }
                solver.add_clause(&not_all(exactly(&proposal, Atom::Marked)))?;
                let goal = proposal.places().collect_vec();
                match self.seek(start, &goal, round, suspects)? {
                    Sought::Unreachable => continue,
                    Sought::GaveUp => {}
                    Sought::Run(run) => {
                        if let Some(certificate) = self.after(start, &run)? {
                            return Ok(Some(certificate).into());
                        }
                    }
                }
                suspects += 1;
            }
        }
        Ok(if suspects == 0 { Finding::Doomed } else { Finding::Nothing })
    }

    /// A clause that rules the proposal out, and holds of every marking in a refuge.
    fn refutation(&self, proposal: &Marking, round: usize) -> Result<Option<Vec<Literal>>> {
        if let Some(Cause { marked, empty, .. }) = self.bad.listed.phenotype_cause(proposal) {
            return Ok(Some(outside(&Cube { marked, empty })));
        }
        let is_lost = self.bad.surely_has(proposal)
            || (self.fairness == Fairness::Situation && self.can_reach_bad(proposal, round)?);
        Ok(is_lost.then(|| not_all(exactly(proposal, Atom::Marked))))
    }

    fn can_reach_bad(&self, proposal: &Marking, round: usize) -> Result<bool> {
        if !self.bad.listed.deadlocks && self.bad.misses(&Closed::of(&self.net, proposal)) {
            return Ok(false);
        }
        for number in 0..FIRST_ATTEMPTS * (round + 1) {
            match self.run_into_bad(proposal, round / 2, number) {
                Ok(None) => {}
                Ok(Some(_)) => return Ok(true),
                // The proposal need not be reachable, so this says nothing of the net.
                Err(Error::Unsafe { .. }) => break,
                Err(other) => return Err(other),
            }
        }
        Ok(false)
    }
}
