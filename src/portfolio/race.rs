//! Several methods at one task side by side. The first whole answer stops the others.
//!
//! The favourite runs on the caller's thread and has a head start, so an easy task never meets its
//! rivals. A runner that fails or panics only drops out.

use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::thread;
use std::time::{Duration, Instant};

use super::Budget;
use super::cores::Runner;
use super::timing::{HEAD_START, PATIENCE, PATIENCE_FOR_SAFETY};
use crate::error::{Error, Result};
use crate::limits::Limit;

/// The first figure in which two answers differ is greater in the better one.
pub type Merit = [usize; 3];

const GREATEST: Merit = [usize::MAX; 3];

/// How good an answer is.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Standing {
    Partial(Merit),
    /// Another runner may do better, but is not worth a long wait.
    Sufficient(Merit),
    /// Whole, if the net is safe. Given time, another runner proves that or refuses the net.
    IfSafe,
    Final,
}

impl Standing {
    fn rank(self) -> (bool, Merit) {
        match self {
            Standing::Partial(merit) | Standing::Sufficient(merit) => (false, merit),
            Standing::IfSafe => (false, GREATEST),
            Standing::Final => (true, GREATEST),
        }
    }
}

/// The answer to a task.
pub trait Entry: Send {
    fn standing(&self) -> Standing {
        Standing::Final
    }

    /// The limit that left it incomplete, if it can be.
    fn limit(&mut self) -> Option<&mut Limit> {
        None
    }
}

/// Who works alone at first. Tests take the favourite's head start away, or give it to the rivals.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum HeadStart {
    Favourite,
    Nobody,
    Rivals,
}

pub type Rival<'a, T> = &'a (dyn Fn(Budget) -> Result<T> + Sync);

struct Finish<T> {
    outcome: thread::Result<Result<T>>,
    /// `None` without an answer.
    standing: Option<Standing>,
}

impl<T: Entry> Finish<T> {
    fn of(runner: &Runner, work: impl FnOnce() -> Result<T>) -> Self {
        let outcome = catch_unwind(AssertUnwindSafe(work));
        let standing = match &outcome {
            Ok(Ok(entry)) => Some(match entry.standing() {
                // Told to give way, it may have skipped a count or a check that another will have.
                Standing::Final if runner.is_stopped() => Standing::Partial(GREATEST),
                other => other,
            }),
            // These are findings about the input, which every runner would make.
            Ok(Err(Error::Input { .. } | Error::Unsafe { .. })) => Some(Standing::Final),
            Ok(Err(Error::Limit(_) | Error::Solver(_))) | Err(_) => None,
        };
        Finish { outcome, standing }
    }

    fn rank(&self) -> Option<(bool, Merit)> {
        self.standing.map(Standing::rank)
    }

    fn limit(&mut self) -> Option<&mut Limit> {
        match &mut self.outcome {
            Ok(Ok(entry)) => entry.limit(),
            Ok(Err(Error::Limit(limit))) => Some(limit),
            _ => None,
        }
    }
}

/// The best answer, and of equally good ones the favourite's. If that runs out of memory, the
/// first rival gets a second try with all of it.
pub fn race<T: Entry>(
    budget: &Budget,
    head_start: HeadStart,
    favourite: impl FnOnce() -> Result<T>,
    rivals: &[Rival<T>],
) -> Result<T> {
    let (runners, began) = (Runner::all(1 + rivals.len(), budget.jobs()), Instant::now());
    let delay_for = |other| if head_start == other { HEAD_START } else { Duration::ZERO };
    let delay = delay_for(HeadStart::Favourite);
    let (mut own, mut others) = thread::scope(|scope| {
        let spawn = |number: usize| {
            let (rival, runner) = (rivals[number], &runners[1 + number]);
            let budget = budget.for_rival(runner, true);
            let run = move || {
                let finish =
                    runner.enter_after(delay).then(|| run_rival(rival, budget, runner, began));
                runner.leave();
                finish
            };
            thread::Builder::new().spawn_scoped(scope, run).ok()
        };
        let threads: Vec<_> =
            (0..rivals.len().min(budget.spare_threads())).filter_map(spawn).collect();
        runners[0].enter_after(delay_for(HeadStart::Rivals));
        let own = Finish::of(&runners[0], || budget.as_runner(&runners[0], favourite));
        let is_settled = matches!(own.standing, Some(Standing::Final | Standing::Sufficient(_)));
        let patience = if is_settled { Duration::ZERO } else { PATIENCE };
        runners[0].stop_the_others(Instant::now() + patience);
        runners[0].leave();
        let joined = threads.into_iter().filter_map(|thread| thread.join().ok().flatten());
        (own, joined.collect::<Vec<_>>())
    });

    let own_limit = own.limit().copied().filter(|limit| !limit.is_internal());
    let is_open = others.iter().all(|other| other.standing != Some(Standing::Final));
    if matches!(own_limit, Some(Limit::Memory(_))) && is_open {
        let [runner, timer] = &Runner::all(2, 1)[..] else { unreachable!("there are two") };
        timer.stop_the_others(Instant::now() + PATIENCE);
        others.push(Finish::of(runner, || rivals[0](budget.for_rival(runner, false))));
    }

    let best = others.into_iter().max_by_key(Finish::rank);
    let mut winner = best.filter(|best| best.rank() > own.rank()).unwrap_or(own);
    if let Some(limit) = winner.limit().filter(|limit| limit.is_internal()) {
        *limit = budget.check().err().or(own_limit).unwrap_or(Limit::Effort);
    }
    winner.outcome.unwrap_or_else(|panic| resume_unwind(panic))
}

fn run_rival<T: Entry>(
    rival: Rival<T>,
    budget: Budget,
    runner: &Runner,
    began: Instant,
) -> Finish<T> {
    let finish = Finish::of(runner, || rival(budget));
    match finish.standing {
        Some(Standing::Final) => runner.stop_the_others(Instant::now()),
        Some(Standing::IfSafe) => runner.stop_the_others(began + PATIENCE_FOR_SAFETY),
        Some(Standing::Sufficient(_)) => runner.stop_the_others(began + PATIENCE),
        Some(Standing::Partial(_)) | None => {}
    }
    finish
}

#[cfg(test)]
mod tests {
    use std::sync::Barrier;

    use super::*;

    impl Entry for &'static str {}

    fn until_stopped(budget: &Budget) -> Result<&'static str> {
        loop {
            budget.check()?;
        }
    }

    #[test]
    fn a_rival_wins_and_stops_the_favourite() {
        let budget = Budget::unlimited();
        let winner =
            race(&budget, HeadStart::Nobody, || until_stopped(&budget), &[&|_| Ok("rival")]);
        assert_eq!((winner.unwrap(), budget.check()), ("rival", Ok(())));
    }

    #[test]
    fn an_answer_that_comes_after_being_overtaken_loses() {
        let budget = Budget::unlimited();
        let favourite = || until_stopped(&budget).or(Ok("late"));
        assert_eq!(
            race(&budget, HeadStart::Nobody, favourite, &[&|_| Ok("rival")]).unwrap(),
            "rival"
        );
    }

    #[test]
    fn a_failure_or_a_panic_ends_only_its_own_runner() {
        let (budget, failed) = (Budget::unlimited(), Barrier::new(3));
        let fail = |_| {
            failed.wait();
            Err(Error::Solver("on purpose".into()))
        };
        let panic = || {
            failed.wait();
            resume_unwind(Box::new("on purpose"))
        };
        let answer = |budget: Budget| {
            failed.wait();
            budget.check()?;
            Ok("answer")
        };
        assert_eq!(race(&budget, HeadStart::Nobody, panic, &[&fail, &answer]).unwrap(), "answer");
    }

    #[test]
    fn without_an_answer_the_favourites_failure_is_told() {
        let fail = || Err::<&str, _>(Error::Solver("on purpose".into()));
        let outcome = race(
            &Budget::unlimited(),
            HeadStart::Nobody,
            fail,
            &[&|_| Err(Limit::Declined.into())],
        );
        assert!(matches!(outcome, Err(Error::Solver(_))));
    }
}
