//! The minimal bad configurations: MinDoo's first worklist, and a figure of the answer.

use std::rc::Rc;

use super::MinDoo;
use crate::error::Result;
use crate::fate::Region;
use crate::net::{Marking, Net};
use crate::solve::{Configurations, MarkingSet, Solver, Solvers};
use crate::unfold::{Configuration, Prefix};

/// Bad configurations can be astronomically many, and the answer does not depend on them. Each
/// costs time in proportion to the prefix, so their number times its events is bounded.
const SEEDS_TIMES_EVENTS: usize = 10_000_000;
const MOST_SEEDS: usize = 10_000;
/// On a smaller prefix the seeds take about a millisecond.
const EVENTS_WORTH_A_THREAD: usize = 200;

/// What the solver is asked.
struct Query<'a> {
    net: &'a Net,
    bad: &'a MarkingSet,
    may_crest: Vec<bool>,
    most: usize,
}

impl Query<'_> {
    /// All the seeds, or one more than the `most`.
    fn answer(
        &self,
        prefix: Rc<Prefix>,
        solvers: &Solvers,
        is_bad: impl FnMut(&Marking) -> Result<bool>,
    ) -> Result<Vec<Configuration>> {
        let Query { net, bad, may_crest, most } = self;
        let mut solver = Configurations::with_crests(net, prefix, may_crest, bad, &[], solvers)?;
        let mut seeds = Vec::new();
        solver.each_minimal(0, None, is_bad, |seed| {
            seeds.push(seed);
            solvers.tally.seeds.set(seeds.len());
            solvers.budget.report("minimal bad configurations", seeds.len());
            seeds.len() <= *most
        })?;
        Ok(seeds)
    }

    fn count(&self, seeds: &[Configuration]) -> Option<usize> {
        Some(seeds.len()).filter(|&count| count <= self.most)
    }
}

impl<'a> MinDoo<'a> {
    fn query<'b>(&mut self, bad: &'b MarkingSet, most: usize) -> Result<Query<'b>>
    where
        'a: 'b,
    {
        let may_crest = self.checker.may_crest(&self.prefix, Region::Bad)?;
        let most = most.min(MOST_SEEDS).min(SEEDS_TIMES_EVENTS / (self.prefix.event_count() + 1));
        Ok(Query { net: self.checker.net, bad, may_crest, most })
    }

    /// The first worklist: the minimal bad configurations, or if there are over `most`, one
    /// more than that. There are none if the engine can only test markings one by one.
    pub fn seed(&mut self, most: usize) -> Result<Vec<Configuration>> {
        if self.checker.fate.is_nothing_bad() {
            self.minimal_bad = Some(0);
            return Ok(Vec::new());
        }
        let Some(bad) = self.checker.fate.bad_set()? else { return Ok(Vec::new()) };
        let query = self.query(&bad, most)?;
        let is_bad = |marking: &Marking| self.checker.fate.is_bad(marking);
        let seeds = query.answer(self.prefix.clone(), self.checker.solvers, is_bad)?;
        self.minimal_bad = query.count(&seeds);
        Ok(seeds)
    }

    /// Where doom is a diagram, the list needs no seeds, and counting them is a quarter of the work.
    /// This counts them on a second thread, and returns false if that is not worth one or there is none.
    pub(super) fn finish_while_counting_seeds(&mut self) -> Result<bool> {
        let is_worth_it = self.checker.solvers.solver == Solver::Sat
            && self.checker.solvers.budget.threads() > 1
            && self.checker.fate.doomed_diagram().is_some()
            && self.prefix.event_count() >= EVENTS_WORTH_A_THREAD;
        if !is_worth_it {
            return Ok(false);
        }
        let Some(bad) = self.checker.fate.bad_set()? else { return Ok(false) };
        let MarkingSet::Decisions(decisions) = &*bad else { return Ok(false) };
        let query = self.query(&bad, usize::MAX)?;
        let (prefix, new_solvers) = (Prefix::clone(&self.prefix), self.checker.solvers.portable());
        let count_seeds = || -> Result<_> {
            let solvers = new_solvers();
            let is_bad = |marking: &Marking| Ok(decisions.contains(marking));
            let seeds = query.answer(Rc::new(prefix), &solvers, is_bad)?;
            Ok((query.count(&seeds), Rc::unwrap_or_clone(solvers.tally)))
        };
        std::thread::scope(|scope| {
            let Ok(counter) = std::thread::Builder::new().spawn_scoped(scope, count_seeds) else {
                return Ok(false);
            };
            self.finish()?;
            let counted = counter.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic));
            let (count, tally) = counted?;
            self.minimal_bad = count;
            self.checker.solvers.tally.add(&tally);
            Ok(true)
        })
    }
}
