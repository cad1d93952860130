//! The paper's own pipeline, with its faults kept on purpose (`docs/concepts.md` lists them).
//!
//! Seeds are the maximal configurations at a listed marking. FreeCheck says free at the first
//! loop of McMillan's prefix whose marking the bad net does not reach. Shaving sees only the
//! rivals inside the prefix.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Doom;
use crate::analysis::Engines;
use crate::error::{Error, Result};
use crate::fate::Status;
use crate::fate::prefix::badness::{self, Badness};
use crate::message::{Opt, message};
use crate::net::{Marking, Net};
use crate::portfolio::Budget;
use crate::question::Question;
use crate::solve::{Configurations, MarkingSet};
use crate::unfold::{Configuration, Cutoffs, EventId, Flow, Unfolder};

/// McMillan's prefix can be exponentially larger than the marking graph. Past this size the
/// check is redone on the tableau, which has a good loop exactly when that prefix does.
const MOST_MCMILLAN_EVENTS: usize = 20_000;

pub struct Published<'a> {
    net: &'a Net,
    budget: &'a Budget,
    bad: Badness,
    verdicts: FxHashMap<Marking, bool>,
}

impl Published<'_> {
    /// Fills in `doom` and `found` as it goes, so that they hold at a limit.
    pub fn run(
        question: &Question,
        engines: &mut Engines,
        doom: &mut Doom,
        found: &mut Vec<Configuration>,
    ) -> Result<()> {
        if !question.listed().has_only_lines() {
            return Err(Error::input(message![
                "the published method takes bad markings only, by ",
                Opt::Bad,
                " or ",
                Opt::BadMarking
            ]));
        }
        let (net, prefix) = (&*engines.net()?, engines.prefix()?);
        let solvers = &engines.solvers;
        let mut whole = Configurations::of_markings(net, &prefix, &[], solvers)?;
        let (lines, _) = badness::matching(&question.listed().lines, &mut whole)?;
        let seeds =
            Configurations::new(prefix.clone(), &[&MarkingSet::Lines(lines.clone())], solvers)?
                .maximal(0)?;
        doom.stats.seeds = seeds.len();
        let bad = Badness::by_bad_net(net, &lines, &mut whole, solvers)?;
        let mut check =
            Published { net, budget: &solvers.budget, bad, verdicts: FxHashMap::default() };

        let consumers = prefix.consumers();
        let is_unchallenged =
            |e: EventId| prefix.pre(e).iter().all(|c| consumers[c.index()].len() == 1);
        let mut worklist = seeds;
        let mut handled = FxHashSet::default();
        while let Some(doomed) = worklist.pop() {
            let doomed = doomed.shave(&prefix, is_unchallenged);
            if !handled.insert(doomed.clone()) {
                continue;
            }
            let mut rub = |events: &[EventId]| -> Result<bool> {
                let smaller = doomed.without(events);
                doom.stats.free_checks += 1;
                solvers.budget.report("free checks", doom.stats.free_checks);
                let is_doomed = !check.is_free(&smaller.marking(&prefix))?;
                worklist.extend(is_doomed.then_some(smaller));
                Ok(is_doomed)
            };
            let crest = doomed.crest(&prefix);
            if !rub(&crest)?
                && !crest.chunks(1).map(rub).collect::<Result<Vec<_>>>()?.contains(&true)
            {
                found.push(doomed);
            }
        }
        doom.initial = Some(match check.is_free(prefix.start())? {
            true => Status::Free,
            false if check.bad.contains(prefix.start())? => Status::Bad,
            false => Status::Doomed,
        });
        Ok(())
    }

    fn is_free(&mut self, marking: &Marking) -> Result<bool> {
        self.budget.check()?;
        if let Some(&known) = self.verdicts.get(marking) {
            return Ok(known);
        }
        let verdict = match self.has_good_loop(marking, Cutoffs::Loops)? {
            Some(verdict) => verdict,
            None => self.has_good_loop(marking, Cutoffs::Tableau)? == Some(true),
        };
        self.verdicts.insert(marking.clone(), verdict);
        Ok(verdict)
    }

    /// `None` if McMillan's prefix grows too large.
    fn has_good_loop(&mut self, start: &Marking, cutoffs: Cutoffs) -> Result<Option<bool>> {
        let mut verdict = Some(false);
        if self.bad.contains(start)? {
            return Ok(verdict);
        }
        Unfolder::new(self.net, cutoffs, self.budget).explore(start, |seen| {
            if self.bad.contains(seen.marking)? {
                return Ok(Flow::Prune);
            } else if seen.loop_start.is_some() {
                verdict = Some(true);
            } else if cutoffs == Cutoffs::Loops && seen.event.index() > MOST_MCMILLAN_EVENTS {
                verdict = None;
            }
            Ok(if verdict == Some(false) { Flow::Continue } else { Flow::Stop })
        })?;
        Ok(verdict)
    }
}
