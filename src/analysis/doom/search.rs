//! The ways to extend a [`Listing`], each of which can be given a share of the time.

use std::rc::Rc;
use std::time::Duration;

use super::listing::{Extent, Listing};
use super::smallest::{Guide, Smallest};
use crate::analysis::mindoo::{Judge, MinDoo};
use crate::error::{Error, Result};
use crate::fate::Engine;
use crate::limits::Limit;
use crate::net::Marking;
use crate::symbolic::Funnel;
use crate::unfold::Prefix;

pub struct Search<'a> {
    judge: Judge<'a>,
    start: &'a Marking,
    listing: &'a mut Listing,
    guide: Option<Guide>,
}

impl<'a> Search<'a> {
    pub fn new(judge: Judge<'a>, start: &'a Marking, listing: &'a mut Listing) -> Self {
        Search { judge, start, listing, guide: None }
    }

    pub fn listing(&self) -> &Listing {
        self.listing
    }

    /// Runs `work` for at most `time`, and returns whether it finished. Only a limit of the
    /// user's is an error.
    pub fn for_at_most(
        &mut self,
        time: Duration,
        work: impl FnOnce(&mut Search) -> Result<()>,
    ) -> Result<bool> {
        let (budget, solvers) = (&self.judge.solvers.budget, self.judge.solvers.within(time));
        let space = self.judge.fate.doomed_diagram().map(|(space, _)| space);
        let mut timed = Search::new(self.judge.with(&solvers), self.start, self.listing);
        timed.guide = self.guide.take();
        timed.judge.fate.set_budget(&solvers.budget);
        let outcome = match space {
            Some(space) => space.with_budget(solvers.budget.clone(), || work(&mut timed)),
            None => work(&mut timed),
        };
        self.guide = timed.guide;
        self.judge.fate.set_budget(budget);
        match outcome {
            Err(Error::Limit(Limit::Time)) => Ok(budget.check().map(|()| false)?),
            other => other.map(|()| true),
        }
    }

    fn on<T>(
        &mut self,
        prefix: &Rc<Prefix>,
        work: impl FnOnce(&mut MinDoo, &mut Listing) -> Result<T>,
    ) -> Result<T> {
        let solvers =
            self.judge.solvers.in_stage(format!("size {} done", self.listing.whole_up_to));
        self.listing.extend(self.judge.with(&solvers), prefix, work)
    }

    /// MinDoo from its seeds, on the complete prefix.
    pub fn all(&mut self, prefix: &Rc<Prefix>) -> Result<()> {
        self.on(prefix, |search, listing| {
            let outcome = search.run();
            (listing.is_all, listing.minimal_bad) = (outcome.is_ok(), search.minimal_bad);
            outcome
        })
    }

    /// Those that are still missing, in any order, on the complete prefix.
    pub fn the_rest(&mut self, prefix: &Rc<Prefix>) -> Result<()> {
        self.on(prefix, |search, listing| search.finish().map(|()| listing.is_all = true))
    }

    /// Leaves the count unknown if it is over `most`.
    pub fn count_minimal_bad(&mut self, prefix: &Rc<Prefix>, most: usize) -> Result<()> {
        let mut search = MinDoo::new(self.judge.with(self.judge.solvers), prefix.clone(), []);
        search.seed(most).map(|_| self.listing.minimal_bad = search.minimal_bad)
    }

    /// Prepares the search by size. The start must be free, and able to reach doom.
    pub fn find_the_way(&mut self) -> Result<()> {
        if let Some((space, doomed)) = self.judge.fate.doomed_diagram() {
            self.guide = Some(Guide { funnel: Funnel::new(&space, &doomed)?, doomed });
        }
        Ok(())
    }

    /// Goes on without the diagrams' distances if they have not yet reached doom. In a very
    /// concurrent net they cost more than the small prefix that they would prune.
    pub fn drop_a_slow_guide(&mut self) {
        self.guide.take_if(|guide| !guide.funnel.has_met());
    }

    pub fn by_size(&mut self, extent: Extent) -> Result<()> {
        let mut smallest = Smallest { start: self.start, guide: self.guide.as_mut(), extent };
        smallest.search(&mut self.judge, self.listing)
    }

    pub fn has_only_single_verdicts(&self) -> bool {
        self.judge.fate.engine() == Engine::Search
    }

    /// Finds one configuration of any size, from a run into harm that the engine supplies.
    pub fn by_a_run(&mut self) -> Result<()> {
        let Some(downfall) = self.judge.fate.downfall(self.start)? else {
            *self.listing = Listing::of_all(Vec::new(), Some(0));
            return Ok(());
        };
        let (net, judge) = (self.judge.net, &mut self.judge);
        let is_doomed = &mut |marking: &Marking| judge.is_free(marking).map(|is_free| !is_free);
        self.listing.reserve = vec![Prefix::shrunk_run(net, self.start, &downfall.run, is_doomed)?];
        Ok(())
    }

    /// Finds one configuration of any size: what is left of some run into doom, or without the
    /// diagrams, of a bad configuration of the complete prefix.
    pub fn any(&mut self, prefix: Option<&Rc<Prefix>>) -> Result<()> {
        if let Some(Guide { funnel: Funnel { space, exposed, .. }, doomed }) = &self.guide {
            let run = match space.stumble_into(self.start, doomed, exposed)? {
                Some(run) => run,
                None => space.run_to(self.start, doomed, exposed)?,
            };
            let is_doomed = &mut |marking: &Marking| Ok(space.contains(doomed, marking));
            self.listing.reserve =
                vec![Prefix::shrunk_run(self.judge.net, self.start, &run, is_doomed)?];
        } else if let Some(prefix) = prefix {
            self.on(prefix, |search, _| search.seed(0).and_then(|seeds| search.descend(seeds)))?;
        }
        Ok(())
    }
}
