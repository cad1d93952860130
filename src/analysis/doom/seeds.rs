//! Runs into doom, and the small minimal doomed configurations that are left of them.

use super::listing::{Listing, Run};
use crate::analysis::mindoo::Checker;
use crate::error::Result;
use crate::explicit::shorten::shorten;
use crate::net::{Marking, TransitionId};
use crate::unfold::{Configuration, Prefix};

/// Seeking detours takes a verdict for each event. A larger configuration gets that only if it is the
/// smallest so far.
const ALWAYS_SHORTENED: usize = 100;

#[derive(Default)]
pub struct Seeds {
    /// The run that is being rubbed, and how many verdicts its last turn got through.
    pending: Option<(Run, usize)>,
    /// The length of the shortest so far.
    pub shortest: Option<usize>,
}

impl Seeds {
    /// Takes a run that ends in doom.
    pub fn add(&mut self, run: Run) {
        self.shortest = Some(self.shortest.map_or(run.len(), |least| least.min(run.len())));
        self.pending = Some((run, 0));
    }

    pub fn is_busy(&self) -> bool {
        self.pending.is_some()
    }

    /// Puts what is left of the last run in reserve. After the end of a time slice, the next call goes
    /// over the same verdicts, which the engine remembers. If it gets no further, the run is dropped.
    pub fn rub(
        &mut self,
        checker: &mut Checker,
        start: &Marking,
        listing: &mut Listing,
    ) -> Result<()> {
        while let Some((run, earlier)) = self.pending.take() {
            let before = checker.solvers.tally.free_checks.get();
            let outcome = rubbed(checker, start, &run);
            let verdicts = checker.solvers.tally.free_checks.get() - before;
            self.pending = (outcome.is_err() && verdicts > earlier).then_some((run, verdicts));
            let mut minimal = outcome?;

            let size = minimal.len();
            let is_smallest = listing.sizes_in_reserve().first().is_none_or(|&least| size < least);
            let may_shrink =
                size > listing.whole_up_to + 1 && (is_smallest || size <= ALWAYS_SHORTENED);
            if listing.add_to_reserve(minimal.clone()) && may_shrink {
                let outcome =
                    shorten(checker.net, start, &mut minimal, |end| checker.is_doomed(end));
                self.pending = (minimal.len() < size).then_some((minimal, 0));
                outcome?;
            }
        }
        Ok(())
    }
}

/// A run of a minimal doomed configuration inside that of `run`.
///
/// The deepest events go first, and as many at once as a bisection allows.
pub fn rubbed(checker: &mut Checker, start: &Marking, run: &[TransitionId]) -> Result<Run> {
    let (net, process) = (checker.net, Prefix::of_run(checker.net, start, run));
    let shaved = checker.shave(&process, &Configuration::new(process.events().collect()));
    let run = shaved.canonical_run(&process, &process.ranks());
    let (mut free, mut doomed) = (0, run.len());
    // A verdict far from the edge may be hard, so the steps back from the end double.
    let mut stride = 1;
    while doomed - free > 1 {
        let steps = doomed.saturating_sub(stride).max(free.midpoint(doomed));
        match checker.is_doomed(&net.after(start, &run[..steps]))? {
            true => doomed = steps,
            false => free = steps,
        }
        stride *= 2;
    }
    Prefix::shrunk_run(net, start, &run[..doomed], &mut |marking| checker.is_doomed(marking))
}
