//! `auto`: the engines work on one task side by side, and the first whole answer stops the others.
//!
//! The diagrams run on the caller's thread and have a head start, so a small model never meets
//! another engine. Every engine is exact, so verdicts, counts and lists do not depend on which wins.

use std::time::{Duration, Instant};

use super::Engines;
use super::engines::Legacy;
use crate::error::{Error, Result};
use crate::fate::Engine;
use crate::lanes::Lane;
use crate::limits::{Budget, Limit};
use crate::question::Question;
use crate::solve::Solvers;

/// In this time the diagrams answer most published gene networks.
const HEAD_START: Duration = Duration::from_millis(150);
/// How long the others go on once an engine has an answer that will do, or the diagrams give up.
const PATIENCE: Duration = Duration::from_secs(10);
/// How long they have to prove the net safe, or refuse it, once an engine has answered without.
const PATIENCE_FOR_SAFETY: Duration = Duration::from_secs(60);

#[derive(Clone, Copy)]
pub enum Standing {
    /// Better than nothing. The greater number is the better answer.
    Partial(usize),
    /// The same; another engine may do better, but is not worth a long wait.
    WillDo(usize),
    Final,
}

/// Orders outcomes, a limit that left no answer lowest.
fn rank(standing: Option<Standing>) -> Option<(bool, usize)> {
    standing.map(|standing| match standing {
        Standing::Partial(merit) | Standing::WillDo(merit) => (false, merit),
        Standing::Final => (true, 0),
    })
}

/// The answer to a task.
pub trait Entry: Send {
    fn standing(&self) -> Standing;

    /// The limit that left it incomplete, if it can be.
    fn limit(&mut self) -> Option<&mut Limit> {
        None
    }
}

/// The standing of the task that has just ended in `lane`.
fn standing<T: Entry>(
    outcome: &Result<T>,
    lane: &Lane,
    is_safety_proved: bool,
) -> Option<Standing> {
    match outcome {
        Ok(entry) => Some(match entry.standing() {
            // Told to give way, it may have skipped a count or a check that another will have.
            Standing::Final if lane.is_stopped() => Standing::Partial(usize::MAX),
            // Given time, another engine proves the net safe, or refuses it.
            Standing::Final if !is_safety_proved => Standing::WillDo(usize::MAX),
            other => other,
        }),
        Err(Error::Limit(_)) => None,
        Err(_) => Some(Standing::Final),
    }
}

fn limit_of<T: Entry>(outcome: &mut Result<T>) -> Option<Limit> {
    match outcome {
        Ok(entry) => entry.limit().copied(),
        Err(Error::Limit(limit)) => Some(*limit),
        Err(_) => None,
    }
}

/// Leaves the lane even if its work panics, so that no other waits for ever.
struct Occupied<'a>(&'a Lane);

impl Drop for Occupied<'_> {
    fn drop(&mut self) {
        if std::thread::panicking() {
            self.0.stop_the_others(Instant::now());
        }
        self.0.leave();
    }
}

struct Finish<T> {
    outcome: Result<T>,
    standing: Option<Standing>,
    legacy: Legacy,
}

/// Runs `task` with the diagrams and with each of the `rivals`, if the user has left that open.
pub fn race<T: Entry>(
    question: &Question,
    engines: &mut Engines,
    rivals: &[Engine],
    task: impl Fn(&mut Engines) -> Result<T> + Sync,
) -> Result<T> {
    if !engines.is_worth_a_race() {
        return task(engines);
    }
    let (outer, began) = (engines.budget().clone(), Instant::now());
    let lanes = Lane::all(1 + rivals.len(), outer.jobs());
    let head_start =
        if question.options().auto_attempts.is_some() { Duration::ZERO } else { HEAD_START };
    let run_rival = |engine: Engine, lane: &Lane, budget: Budget| {
        let _occupied = Occupied(lane);
        lane.enter_after(head_start)
            .then(|| rival(question, engine, lane, began, question.solvers(budget), &task))
    };
    let (mut own, own_standing, mut finishes) = std::thread::scope(|scope| {
        let spawn = |(&engine, lane)| {
            let budget = outer.beside(lane);
            std::thread::Builder::new()
                .spawn_scoped(scope, move || run_rival(engine, lane, budget))
                .ok()
        };
        let threads: Vec<_> = rivals.iter().zip(&lanes[1..]).filter_map(spawn).collect();

        let occupied = Occupied(&lanes[0]);
        engines.enter(Engine::Bdd, &lanes[0], outer.in_lane(&lanes[0]));
        let own = task(engines);
        let own_standing = standing(&own, &lanes[0], true);
        let is_settled = matches!(own_standing, Some(Standing::Final | Standing::WillDo(_)))
            || engines.has_diagrams_of_doom();
        lanes[0].stop_the_others(if is_settled {
            Instant::now()
        } else {
            Instant::now() + PATIENCE
        });
        drop(occupied);
        let joined = threads
            .into_iter()
            .map(|thread| thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)));
        (own, own_standing, joined.flatten().collect::<Vec<_>>())
    });
    let is_open = |finish: &Finish<T>| !matches!(finish.standing, Some(Standing::Final));
    if matches!(limit_of(&mut own), Some(Limit::Memory(_))) && finishes.iter().all(is_open) {
        // The search had to give way to the diagrams, whose memory is now free.
        let [lane, timer] = &Lane::all(2, 1)[..] else { unreachable!("there are two") };
        timer.stop_the_others(Instant::now() + PATIENCE);
        let solvers = question.solvers(outer.in_lane(lane));
        finishes.push(rival(question, Engine::Search, lane, began, solvers, &task));
    }
    engines.leave(outer);
    best(engines, own, own_standing, finishes)
}

fn rival<T: Entry>(
    question: &Question,
    engine: Engine,
    lane: &Lane,
    began: Instant,
    solvers: Solvers,
    task: impl Fn(&mut Engines) -> Result<T>,
) -> Finish<T> {
    let budget = solvers.budget.clone();
    let mut engines = Engines::new(question, solvers);
    engines.enter(engine, lane, budget);
    let outcome = task(&mut engines);
    let standing = standing(&outcome, lane, engines.is_safety_proved);
    match standing {
        Some(Standing::Final) => lane.stop_the_others(Instant::now()),
        Some(Standing::WillDo(_)) if !engines.is_safety_proved => {
            lane.stop_the_others(began + PATIENCE_FOR_SAFETY)
        }
        Some(Standing::WillDo(_)) => lane.stop_the_others(began + PATIENCE),
        _ => {}
    }
    Finish { outcome, standing, legacy: engines.into_legacy() }
}

/// Of equally good answers, the caller's own is taken, since it keeps its diagrams.
fn best<T: Entry>(
    engines: &mut Engines,
    mut own: Result<T>,
    own_standing: Option<Standing>,
    finishes: Vec<Finish<T>>,
) -> Result<T> {
    let own_limit = limit_of(&mut own);
    let own_rank = rank(own_standing);
    let winner = finishes.into_iter().max_by_key(|finish| rank(finish.standing));
    let mut entry = match winner.filter(|winner| rank(winner.standing) > own_rank) {
        Some(winner) => {
            engines.inherit(winner.legacy);
            winner.outcome?
        }
        None => own?,
    };
    // A lane that was only told to stop must not say that the user did.
    if let Some(limit @ Limit::Interrupted) = entry.limit() {
        let of_the_diagrams = own_limit.filter(|&limit| limit != Limit::Interrupted);
        *limit = engines.budget().check().err().or(of_the_diagrams).unwrap_or(Limit::Effort);
    }
    Ok(entry)
}

#[cfg(test)]
mod tests {
    use super::*;

    struct Whole;

    impl Entry for Whole {
        fn standing(&self) -> Standing {
            Standing::Final
        }
    }

    #[test]
    fn an_answer_from_a_stopped_lane_beats_only_partial_ones() {
        let lanes = Lane::all(2, 2);
        lanes[0].stop_the_others(Instant::now());
        let [undisturbed, stopped] = [0, 1].map(|i| rank(standing(&Ok(Whole), &lanes[i], true)));
        assert!(undisturbed > stopped);
        assert!(stopped > rank(Some(Standing::Partial(usize::MAX - 1))));
    }
}
