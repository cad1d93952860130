//! MinDoo (paper, Algorithm 1): all minimal doomed configurations of a prefix.
//!
//! [`MinDoo::seed`] is the algorithm's first loop and [`MinDoo::descend`] its second. The paper
//! stops there, and so misses the doomed configurations whose way to a bad marking lies past a
//! cut-off. Here [`MinDoo::complete`] then asks the solver for a doomed configuration that
//! contains none of those found, until there is none. That makes the list complete, so the
//! descent may follow a single way down from each seed.

mod candidates;
mod checker;
mod completion;
mod found;
mod primes;
mod seeds;
mod undo;

use std::rc::Rc;

pub use checker::Checker;
pub use completion::Completion;

use crate::error::Result;
use crate::unfold::{Configuration, Prefix};
use completion::Reply;
use found::Found;

/// At a limit, what has been found is still true.
pub struct MinDoo<'a> {
    checker: Checker<'a>,
    pub prefix: Rc<Prefix>,
    found: Found,
    /// How many minimal bad configurations the prefix has, once they have all been seeds.
    pub minimal_bad: Option<usize>,
}

impl<'a> MinDoo<'a> {
    /// `known` are minimal doomed configurations of the prefix that need not be found again.
    pub fn new(
        checker: Checker<'a>,
        prefix: Rc<Prefix>,
        known: impl IntoIterator<Item = Configuration>,
    ) -> Self {
        let mut found = Found::default();
        known.into_iter().for_each(|minimal| found.add(minimal));
        MinDoo { checker, prefix, found, minimal_bad: None }
    }

    /// The minimal doomed configurations so far, the `known` ones first.
    pub fn found(&self) -> &[Configuration] {
        &self.found.all
    }

    /// The whole algorithm.
    pub fn run(&mut self) -> Result<()> {
        let worklist = self.seed(usize::MAX)?;
        self.descend(worklist)?;
        self.finish()
    }

    /// Finds all that are still missing.
    pub fn finish(&mut self) -> Result<()> {
        if !self.is_free(&Configuration::default())? {
            return self.descend(vec![Configuration::default()]);
        }
        let mut completion = self.completion(&[])?;
        self.complete(&mut completion, None, usize::MAX).map(|_| ())
    }

    /// Rubs events off each doomed configuration of the worklist until it is minimal.
    pub fn descend(&mut self, mut worklist: Vec<Configuration>) -> Result<()> {
        while let Some(doomed) = worklist.pop() {
            if self.found.has_one_inside(&doomed) {
                continue;
            }
            let doomed = self.checker.shave(&self.prefix, &doomed);
            match self.rub(&doomed)? {
                Some(smaller) => worklist.push(smaller),
                None => self.found.add(doomed),
            }
            self.checker.solvers.budget.report("minimal doomed configurations", self.found().len());
        }
        Ok(())
    }

    /// A doomed configuration left by rubbing away the whole crest, or else one of its events.
    fn rub(&mut self, doomed: &Configuration) -> Result<Option<Configuration>> {
        let crest = doomed.crest(&self.prefix);
        let whole = (crest.len() > 1).then_some(&crest[..]);
        for events in whole.into_iter().chain(crest.chunks(1)) {
            let smaller = doomed.without(events);
            if !self.is_free(&smaller)? {
                return Ok(Some(smaller));
            }
        }
        Ok(None)
    }

    /// A solver for [`MinDoo::complete`], which can be held to each of `sizes`. What is found more
    /// cheaply without it is found first.
    pub fn completion(&mut self, sizes: &[usize]) -> Result<Completion> {
        let primes = self.descend_from_primes()?;
        self.descend_from_pairs(&primes, sizes.last().copied().unwrap_or(usize::MAX))?;
        Completion::new(&mut self.checker, &self.prefix, &primes, sizes)
    }

    /// Asks the solver for the minimal doomed configurations still missing, or those of
    /// `at_most` events. Returns whether it ran dry; it may stop after `most_new` of them.
    pub fn complete(
        &mut self,
        completion: &mut Completion,
        at_most: Option<usize>,
        most_new: usize,
    ) -> Result<bool> {
        let enough = self.found().len().saturating_add(most_new);
        while self.found().len() < enough {
            match completion.ask(&mut self.checker, &mut self.found, at_most, enough)? {
                Reply::Dry => return Ok(true),
                Reply::Listed => {}
                Reply::Doomed(configuration) => self.descend(vec![configuration])?,
            }
        }
        Ok(false)
    }

    fn is_free(&mut self, configuration: &Configuration) -> Result<bool> {
        self.checker.is_free(&configuration.marking(&self.prefix))
    }
}
