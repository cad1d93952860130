//! The two bounds on the protectedness of one marking, and the answer that they make.

use super::{Margin, Protectedness};
use crate::analysis::engines::SharedLeads;
use crate::analysis::height::Height;
use crate::error::Result;
use crate::explicit::shorten::shorten;
use crate::fate::Status;
use crate::limits::Limit;
use crate::net::{Marking, Net, TransitionId};
use crate::portfolio::Budget;
use crate::question::Counting;
use crate::unfold::Prefix;

/// What is proven so far about one marking.
pub struct Bounds {
    pub lower: usize,
    /// The lowest run into doom, its height and its decisions.
    best: Option<(Vec<TransitionId>, usize, Vec<usize>)>,
}

impl Bounds {
    pub fn of(status: Status) -> Self {
        Bounds { lower: 0, best: (status != Status::Free).then(Default::default) }
    }

    /// Takes a run into doom, less what it does not need, as the witness if it is lower. Then it does
    /// the same without the detours.
    pub fn offer(
        &mut self,
        net: &Net,
        start: &Marking,
        run: &[TransitionId],
        is_doomed: &mut impl FnMut(&Marking) -> Result<bool>,
        counting: Counting,
        budget: &Budget,
    ) -> Result<()> {
        let mut run = Prefix::shrunk_run(net, start, run, is_doomed)?;
        loop {
            let measured = Height::new(net, start, &run, budget)?;
            let (height, size) = (measured.count(counting)?, run.len());
            if height < self.upper() {
                self.best = Some((run.clone(), height, measured.decisions()?));
            }
            if !self.is_tight() {
                shorten(net, start, &mut run, &mut *is_doomed)?;
            }
            if run.len() == size {
                return Ok(());
            }
            run = Prefix::shrunk_run(net, start, &run, is_doomed)?;
        }
    }

    /// Passes the witness on to other analyses. The marking must be the start, and free.
    pub fn share(&self, leads: &SharedLeads) {
        leads.lock().runs.extend(self.best.as_ref().map(|(run, ..)| run.clone()));
    }

    /// `outcome` says whether doom can be reached at all, or what ended the search.
    pub fn answer(self, status: Status, outcome: Result<bool, Limit>, net: &Net) -> Protectedness {
        let (lower, upper) = match outcome {
            Ok(false) => (Margin::Infinite, Some(Margin::Infinite)),
            _ => (
                Margin::Finite(self.lower.min(self.upper())),
                self.best.as_ref().map(|_| Margin::Finite(self.upper())),
            ),
        };
        let protectedness = upper.filter(|&upper| upper == lower);
        let limit = protectedness.is_none().then(|| outcome.err().unwrap_or(Limit::Effort));
        let (witness, decisions) =
            self.best.map(|(run, _, decisions)| (net.names(&run), decisions)).unzip();
        let decisions = decisions.unwrap_or_default();
        Protectedness {
            status,
            almost_surely_doomed: None,
            protectedness,
            lower,
            upper,
            witness,
            decisions,
            limit,
        }
    }

    pub fn upper(&self) -> usize {
        self.best.as_ref().map_or(usize::MAX, |&(_, height, _)| height)
    }

    pub fn is_tight(&self) -> bool {
        self.lower >= self.upper()
    }
}
