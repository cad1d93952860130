//! The solver that completes MinDoo's list. Its models are configurations that contain none of
//! those found, and have nothing on their crest that cannot tip the system.
//!
//! If the engine knows every doomed marking, the models are doomed too. Otherwise they are only
//! [`Candidates`].

use std::rc::Rc;

use super::candidates::Candidates;
use super::checker::Checker;
use super::found::Found;
use super::primes::Primes;
use crate::error::Result;
use crate::net::{Decisions, Marking, Net};
use crate::solve::{Atom, Configurations, MarkingSet};
use crate::structure::groups;
use crate::unfold::{Configuration, Prefix};

/// The number of the solver's one set of markings.
const SUSPECTS: usize = 0;
/// Telling the solver which markings are free takes time with their number, and with the square of
/// the places.
const MOST_MARKINGS_TO_TELL: usize = 2_000;
const MOST_PLACES_TO_TELL: usize = 1_000;

pub struct Completion {
    solver: Configurations,
    candidates: Option<Candidates>,
    /// How many of the configurations found the solver has been told of.
    excluded: usize,
}

/// What came of asking the solver.
pub enum Reply {
    /// None is missing.
    Dry,
    /// It added as many minimal ones as were wanted.
    Listed,
    /// This one is doomed, and contains a missing one.
    Doomed(Configuration),
}

impl Completion {
    /// `sizes` are the bounds that may be asked for.
    pub fn new(
        checker: &mut Checker,
        prefix: &Rc<Prefix>,
        primes: &Primes,
        sizes: &[usize],
    ) -> Result<Self> {
        let doomed = checker.fate.doomed_set()?;
        let candidates = doomed.is_none().then(|| Candidates::new(prefix));
        let suspects =
            doomed.unwrap_or_else(|| Rc::new(all_but(checker.net, prefix, &primes.free)));
        let (net, solvers) = (checker.net, checker.solvers);
        let mut solver = Configurations::with_crests(
            net,
            prefix.clone(),
            &primes.may_crest,
            &suspects,
            sizes,
            solvers,
        )?;
        solver.instance.add_clause(&[(Atom::Inside(SUSPECTS), true)])?;
        for e in prefix.events().filter(|e| primes.may_crest[e.index()]) {
            if let Some(clause) = primes.ways_back.as_ref().and_then(|ways| ways.clause(prefix, e))
            {
                solver.instance.add_clause(&clause)?;
            }
        }
        Ok(Completion { solver, candidates, excluded: 0 })
    }

    /// Asks for configurations of `at_most` events, until `enough` are found.
    pub(super) fn ask(
        &mut self,
        checker: &mut Checker,
        found: &mut Found,
        at_most: Option<usize>,
        enough: usize,
    ) -> Result<Reply> {
        for minimal in &found.all[self.excluded..] {
            self.solver.instance.add_clause(&self.solver.no_superset(minimal))?;
        }
        self.excluded = found.all.len();

        let bound = at_most.map(|size| (Atom::AtMost(size), true));
        if let Some(candidates) = &mut self.candidates {
            let doomed = candidates.next_doomed(&mut self.solver, checker, found, bound)?;
            return Ok(doomed.map_or(Reply::Dry, Reply::Doomed));
        }
        let Checker { fate, solvers, .. } = checker;
        let is_doomed = |marking: &Marking| fate.is_free(marking).map(|is_free| !is_free);
        self.solver.each_minimal(SUSPECTS, bound, is_doomed, |minimal| {
            found.add(minimal);
            solvers.budget.report("minimal doomed configurations", found.all.len());
            found.all.len() < enough
        })?;
        Ok(if found.all.len() < enough { Reply::Dry } else { Reply::Listed })
    }

    /// From now on, leaves out the configurations of this one's size that sort after it.
    pub fn stop_at(&mut self, last: &Configuration, ranks: &[u32]) -> Result<()> {
        let clauses = self.solver.no_later_than(last, ranks);
        clauses.iter().try_for_each(|clause| self.solver.instance.add_clause(clause))
    }
}

/// The markings other than these; or all, if saying which would take more than the prefix does.
fn all_but(net: &Net, prefix: &Prefix, markings: &[Marking]) -> MarkingSet {
    let is_quick =
        net.places.len() <= MOST_PLACES_TO_TELL && markings.len() <= MOST_MARKINGS_TO_TELL;
    let markings = if is_quick { markings } else { &[] };
    let others = Decisions::all_but(markings, &groups::one_hot(net, prefix.start()));
    let is_compact = others.nodes.len() <= prefix.condition_count();
    MarkingSet::Decisions(if is_compact { others } else { Decisions::all_but(&[], &[]) })
}
