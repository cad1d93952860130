//! The ways to extend a [`Listing`]. Each keeps what it has found when it is stopped, and does
//! nothing once the list is whole.

use std::rc::Rc;

use super::listing::{Extent, Listing};
use super::on_the_net::{OnTheNet, Way};
use super::seeds::rubbed;
use super::smallest::{DistancesToDoom, Smallest};
use crate::analysis::Engines;
use crate::analysis::engines::SOLVABLE_EVENTS;
use crate::analysis::mindoo::{Checker, MinDoo};
use crate::error::{Error, Result, until_limit};
use crate::fate::Status;
use crate::limits::Limit;
use crate::net::Marking;
use crate::portfolio::Budget;
use crate::portfolio::timing::{LISTING_TURN, QUICK_PREFIX, Slice};
use crate::question::Question;
use crate::symbolic::BidirectionalSearch;
use crate::unfold::Prefix;

/// A prefix of this size is built in a few milliseconds, so it costs nothing to try.
const SMALL_PREFIX: usize = 20_000;
/// About what a solver lists in a second, as minimal bad configurations times events.
const QUICK_SEEDS_TIMES_EVENTS: usize = 2_000_000;

pub struct Lister<'a> {
    engines: &'a mut Engines,
    checker: Checker<'a>,
    start: &'a Marking,
    listing: &'a mut Listing,
    distances: Option<DistancesToDoom>,
    /// How the search by size has ended for an extent, unless it was only out of time.
    by_size_ended: Option<(Extent, Result<(), Limit>)>,
    /// Whether MinDoo has counted the minimal bad configurations, or found them too many.
    has_tried_the_seeds: bool,
}

impl<'a> Lister<'a> {
    pub fn new(
        engines: &'a mut Engines,
        checker: Checker<'a>,
        start: &'a Marking,
        listing: &'a mut Listing,
    ) -> Self {
        Lister {
            engines,
            checker,
            start,
            listing,
            distances: None,
            by_size_ended: None,
            has_tried_the_seeds: false,
        }
    }

    pub fn budget(&self) -> Budget {
        self.engines.budget().clone()
    }

    /// Gives `step` a time slice.
    pub fn attempt<T>(
        &mut self,
        slice: Slice,
        step: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<Option<T>> {
        self.budget().attempt(slice, || step(self))
    }

    pub fn until_limit(
        &mut self,
        step: impl FnOnce(&mut Self) -> Result<()>,
    ) -> Result<Result<(), Limit>> {
        self.budget().until_limit(|| step(self))
    }

    pub fn is_whole(&self) -> bool {
        self.listing.is_all
    }

    pub fn found(&self) -> usize {
        self.listing.runs.len()
    }

    /// The complete prefix, if it is built at once within the events that `budget` allows.
    fn quick_prefix(&mut self, budget: Budget) -> Result<Option<Rc<Prefix>>> {
        budget.attempt(QUICK_PREFIX, || self.engines.prefix_within(&budget))
    }

    /// Whether the complete prefix is small, in which case it is now built.
    pub fn has_a_small_prefix(&mut self) -> Result<bool> {
        let built = self.quick_prefix(self.budget().also_max_events(SMALL_PREFIX));
        Ok(matches!(until_limit(built)?, Ok(Some(_))))
    }

    pub fn build_the_prefix(&mut self) -> Result<()> {
        self.engines.prefix().map(drop)
    }

    fn on_the_prefix(
        &mut self,
        work: impl FnOnce(&mut MinDoo, &mut Listing) -> Result<()>,
    ) -> Result<()> {
        if self.is_whole() {
            return Ok(());
        }
        let solvers =
            self.checker.solvers.in_stage(format!("size {} done", self.listing.whole_up_to));
        self.listing.extend(self.checker.with(&solvers), &self.engines.prefix()?, work)
    }

    /// MinDoo from its seeds.
    pub fn by_mindoo(&mut self) -> Result<()> {
        if self.is_whole() {
            return Ok(());
        }
        self.on_the_prefix(|search, listing| {
            let outcome = search.run();
            (listing.is_all, listing.minimal_bad) = (outcome.is_ok(), search.minimal_bad);
            outcome
        })?;
        self.has_tried_the_seeds = self.checker.fate.counterexamples().is_none();
        Ok(())
    }

    /// Asks the solver for those that are still missing, in any order.
    pub fn by_completion(&mut self) -> Result<()> {
        self.on_the_prefix(|search, listing| search.finish().map(|()| listing.is_all = true))
    }

    /// Adds the size of the prefix and the count of its minimal bad configurations to a whole list,
    /// if those come at once.
    pub fn add_quick_figures(&mut self) -> Result<()> {
        let prefix = self.quick_prefix(self.budget().or_max_events(SOLVABLE_EVENTS))?;
        if let Some(events) =
            prefix.map(|prefix| prefix.event_count()).filter(|&events| events <= SMALL_PREFIX)
        {
            let is_free = self.listing.initial == Some(Status::Free);
            let most = if is_free { usize::MAX } else { QUICK_SEEDS_TIMES_EVENTS / (events + 1) };
            self.attempt(LISTING_TURN, |lister| lister.count_minimal_bad(most))?;
        }
        Ok(())
    }

    /// Leaves the count unknown if it is over `most`. An engine that can only test markings one by
    /// one borrows the set of the bad ones, and the remarks on it, from the prefix engine.
    pub fn count_minimal_bad(&mut self, most: usize) -> Result<()> {
        if self.listing.minimal_bad.is_some() || self.has_tried_the_seeds {
            return Ok(());
        }
        let (prefix, mut borrowed) = (self.engines.prefix()?, None);
        let mut checker = self.checker.with(self.checker.solvers);
        if checker.fate.counterexamples().is_some() {
            checker.fate = borrowed.insert(self.engines.prefix_engine(checker.fairness)?);
            self.engines.settle_remarks(checker.fate.remarks());
        }
        let mut search = MinDoo::new(checker, prefix, []);
        search.seed(most).map(|_| self.listing.minimal_bad = search.minimal_bad)
    }

    /// Where the engine has the doomed set, prepares the distances that prune the search by size.
    pub fn prepare_distances(&mut self) -> Result<()> {
        if let Some((space, doomed)) =
            self.checker.fate.doomed_diagram().filter(|_| !self.is_whole())
        {
            self.distances = Some(DistancesToDoom {
                search: BidirectionalSearch::new(&space, &doomed)?,
                doomed,
            });
        }
        Ok(())
    }

    /// Goes on without the distances if they have not yet reached doom and the prefix is small. In a
    /// very concurrent net they cost more than the prefix that they would prune.
    pub fn drop_slow_distances(&mut self) {
        let is_small = |prefix: &Rc<Prefix>| prefix.event_count() <= SMALL_PREFIX;
        if self.engines.prefix_if_built().is_some_and(is_small) {
            self.distances.take_if(|distances| !distances.search.has_met());
        }
    }

    pub fn by_size(&mut self, extent: Extent) -> Result<()> {
        self.by_size_while_small(extent)?;
        Ok(self.by_size_ended.map_or(Ok(()), |(_, outcome)| outcome)?)
    }

    /// The same, but a prefix that passes the limit on events or memory just ends this way.
    pub fn by_size_while_small(&mut self, extent: Extent) -> Result<()> {
        if self.by_size_ended.is_some_and(|(earlier, _)| earlier == extent) {
            return Ok(());
        }
        let mut smallest =
            Smallest { start: self.start, distances: self.distances.as_mut(), extent };
        let outcome = match smallest.search(&mut self.checker, self.listing) {
            Err(Error::Limit(limit @ (Limit::Events(_) | Limit::Memory(_)))) => Err(limit),
            other => Ok(other?),
        };
        self.by_size_ended = Some((extent, outcome));
        Ok(())
    }

    /// Whether the search by size can get no further, with its extent or without.
    pub fn has_by_size_ended(&self) -> bool {
        self.is_whole() || self.by_size_ended.is_some()
    }

    fn has_all_that_was_asked(&self) -> bool {
        self.is_whole() || matches!(self.by_size_ended, Some((_, Ok(()))))
    }

    pub fn is_fruitless(&self) -> bool {
        self.listing.is_empty() && !self.has_all_that_was_asked()
    }

    pub fn lacks_a_smallest(&self) -> bool {
        !self.has_all_that_was_asked() && !self.listing.has_a_smallest()
    }

    /// Whether the engine can supply runs into bad markings.
    pub fn has_runs(&mut self) -> bool {
        self.checker.fate.counterexamples().is_some()
    }

    /// Prepares the ways on the net itself, unless the list is long enough. The prefix engine has the
    /// complete prefix, and needs none.
    pub fn on_the_net(&mut self, question: &Question, extent: Extent) -> Result<Option<OnTheNet>> {
        let is_the_prefix_engine = self.checker.fate.doomed_diagram().is_none() && !self.has_runs();
        if is_the_prefix_engine || self.has_all_that_was_asked() {
            return Ok(None);
        }
        OnTheNet::new(question, &self.engines.net()?, extent, self.checker.solvers).map(Some)
    }

    /// Gives one of those a time slice, and shares what it finds.
    pub fn turn(&mut self, slice: Slice, ways: &mut OnTheNet, way: Way) -> Result<()> {
        self.listing.exchange(&self.engines.leads);
        let outcome =
            self.attempt(slice, |lister| ways.follow(way, &mut lister.checker, lister.listing));
        self.listing.exchange(&self.engines.leads);
        outcome.map(drop)
    }

    pub fn has_enough(&self, ways: &OnTheNet) -> bool {
        ways.has_enough(self.listing)
    }

    pub fn can_improve(&self, ways: &OnTheNet) -> bool {
        !self.has_all_that_was_asked() && ways.can_improve(self.listing)
    }

    /// If nothing is found yet, finds one configuration of any size: what is left of some run into
    /// the doomed set, or of a bad configuration of the complete prefix.
    pub fn by_any_means_at_hand(&mut self) -> Result<()> {
        if !self.is_fruitless() || self.has_runs() {
            return Ok(());
        }
        if let Some(DistancesToDoom {
            search: BidirectionalSearch { space, exposed, .. },
            doomed,
        }) = &self.distances
        {
            let run = match space.random_run_into(self.start, doomed, exposed)? {
                Some(run) => run,
                None => space.run_to(self.start, doomed, exposed)?,
            };
            self.listing.add_to_reserve(rubbed(&mut self.checker, self.start, &run)?);
        } else if self.engines.prefix_if_built().is_some() {
            self.on_the_prefix(|search, _| search.seed(0).and_then(|seeds| search.descend(seeds)))?;
        }
        Ok(())
    }
}
