//! The ways to extend a [`Listing`] that need no prefix. Runs into bad markings give configurations
//! of some size, and counting shows that there is none below another. Each can go on after the end of
//! a time slice.

use std::sync::Arc;

use super::counting::LowerBound;
use super::listing::{Extent, Listing};
use super::seeds::Seeds;
use crate::analysis::mindoo::Checker;
use crate::error::Result;
use crate::explicit::shorten::shorten;
use crate::fate::Counterexample;
use crate::fate::listed::ListedBounds;
use crate::net::{Marking, Net};
use crate::question::Question;
use crate::solve::{ShortRuns, Solvers};

/// Rubbing a run takes many verdicts, so a longer list is left to the prefix.
const MOST_FROM_RUNS: usize = 100;
/// The engine seeks its runs in several ways in turn, and this many tries have each of them.
const MOST_LONG_SEEDS: usize = 4;

#[derive(Clone, Copy)]
pub enum Way {
    SolversRuns,
    EnginesRuns,
    Counting,
}

pub struct OnTheNet {
    extent: Extent,
    start: Marking,
    listed: ListedBounds,
    short_runs: ShortRuns,
    counting: LowerBound,
    seeds: Seeds,
    /// How often in a row the engine has failed to supply a run that was worth rubbing.
    long_seeds: usize,
}

impl OnTheNet {
    pub fn new(
        question: &Question,
        net: &Arc<Net>,
        extent: Extent,
        solvers: &Solvers,
    ) -> Result<Self> {
        let (system, solvers) = (question.system(), &solvers.pinned());
        let listed = ListedBounds::new(net, question.listed());
        let goals = listed.goals(system, &solvers.budget)?;
        Ok(OnTheNet {
            extent,
            start: system.start().clone(),
            listed,
            short_runs: ShortRuns::new(net.clone(), system.start(), goals, solvers),
            counting: LowerBound::new(net, system.start(), solvers),
            seeds: Seeds::default(),
            long_seeds: 0,
        })
    }

    /// The size that a configuration must stay below, if it is to make the answer better.
    fn size_to_beat(&self, listing: &Listing) -> usize {
        let wanted = listing.wanted(self.extent).min(MOST_FROM_RUNS);
        let lacking = wanted.saturating_sub(listing.count_up_to(listing.whole_up_to + 1));
        let Some(last) = lacking.checked_sub(1).filter(|_| !listing.is_all) else { return 0 };
        let size = listing.sizes_in_reserve().get(last).copied().unwrap_or(usize::MAX);
        size.min(self.extent.max_size.map_or(usize::MAX, |most| most.saturating_add(1)))
    }

    /// Whether the answer has as many configurations as are sought here, of whatever size.
    pub fn has_enough(&self, listing: &Listing) -> bool {
        self.size_to_beat(listing) < usize::MAX
    }

    fn wants_runs(&self, listing: &Listing) -> bool {
        self.size_to_beat(listing) > listing.whole_up_to + 1
    }

    fn wants_counting(&self, listing: &Listing) -> bool {
        let is_open =
            self.wants_runs(listing) && self.counting.next_size() < self.size_to_beat(listing);
        is_open && !self.counting.has_ended
    }

    /// Whether the solvers could still make the answer better.
    pub fn can_improve(&self, listing: &Listing) -> bool {
        let has_runs = !self.short_runs.has_ended() || self.seeds.is_busy();
        (has_runs && self.wants_runs(listing)) || self.wants_counting(listing)
    }

    pub fn follow(&mut self, way: Way, checker: &mut Checker, listing: &mut Listing) -> Result<()> {
        match way {
            Way::SolversRuns => self.by_the_solvers_runs(checker, listing),
            Way::EnginesRuns => self.by_the_engines_runs(checker, listing),
            Way::Counting => self.by_counting(checker, listing),
        }
    }

    fn by_the_solvers_runs(&mut self, checker: &mut Checker, listing: &mut Listing) -> Result<()> {
        while self.wants_runs(listing) {
            checker.solvers.budget.check()?;
            if self.seeds.is_busy() {
                self.seeds.rub(checker, &self.start, listing)?;
            } else if self.short_runs.has_ended() {
                break;
            } else if let Some(proposal) = self.short_runs.advance()?
                && (proposal.is_shortest || !self.has_enough(listing))
            {
                self.seeds.add(proposal.run);
            }
        }
        Ok(())
    }

    /// Once something is listed, it gives up on runs that are over twice as long as an earlier one.
    fn by_the_engines_runs(&mut self, checker: &mut Checker, listing: &mut Listing) -> Result<()> {
        while self.wants_runs(listing) && (listing.is_empty() || self.long_seeds < MOST_LONG_SEEDS)
        {
            if self.seeds.is_busy() {
                self.seeds.rub(checker, &self.start, listing)?;
                continue;
            }
            let Some(runs) = checker.fate.counterexamples() else { break };
            self.long_seeds += usize::from(!listing.is_empty());
            let Some(Counterexample { mut run, .. }) = runs.next_from(&self.start)? else {
                (listing.is_all, listing.minimal_bad) = (true, Some(0));
                break;
            };
            shorten(checker.net, &self.start, &mut run, |end| Ok(self.listed.surely_has(end)))?;
            if listing.is_empty() || self.seeds.shortest.is_none_or(|least| run.len() / 2 < least) {
                self.long_seeds = 0;
                self.seeds.add(run);
            }
        }
        Ok(())
    }

    /// Raises the lower bound on the size, and then lists the configurations near it.
    fn by_counting(&mut self, checker: &mut Checker, listing: &mut Listing) -> Result<()> {
        while self.wants_counting(listing) {
            checker.solvers.budget.check()?;
            let outcome = self.counting.advance(checker);
            listing.whole_up_to = listing.whole_up_to.max(self.counting.bound.saturating_sub(1));
            match outcome? {
                Some(run) if run.len() == self.counting.bound => _ = listing.add_to_reserve(run),
                Some(run) => {
                    self.seeds.add(run);
                    self.seeds.rub(checker, &self.start, listing)?;
                }
                None => {}
            }
        }
        Ok(())
    }
}
