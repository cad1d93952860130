//! Threads that work on one question side by side. They share some cores by taking turns, and each
//! can be told when to stop.

use std::collections::VecDeque;
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use super::timing::CORE_TURN;

struct State {
    /// The runners at work. The first ones have the cores.
    queue: VecDeque<usize>,
    turn_began: Instant,
    /// For each runner, when it must stop.
    ends: Vec<Option<Instant>>,
}

impl State {
    fn has_ended(&self, runner: usize) -> bool {
        self.ends[runner].is_some_and(|end| end <= Instant::now())
    }
}

struct Cores {
    count: usize,
    state: Mutex<State>,
    changed: Condvar,
}

#[derive(Clone)]
pub struct Runner {
    shared: Arc<Cores>,
    number: usize,
}

impl Runner {
    /// `count` runners on `cores`.
    pub fn all(count: usize, cores: usize) -> Vec<Runner> {
        let state =
            State { queue: VecDeque::new(), turn_began: Instant::now(), ends: vec![None; count] };
        let shared = Arc::new(Cores { count: cores, state: state.into(), changed: Condvar::new() });
        (0..count).map(|number| Runner { shared: shared.clone(), number }).collect()
    }

    /// The state is whole between any two statements, so a panic elsewhere does it no harm.
    fn state(&self) -> MutexGuard<'_, State> {
        self.shared.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Begins work after `delay`, and returns false if the runner is stopped before that.
    pub fn enter_after(&self, delay: Duration) -> bool {
        let is_wanted = |state: &mut State| !state.has_ended(self.number);
        let waited = self.shared.changed.wait_timeout_while(self.state(), delay, is_wanted);
        let (mut state, _) = waited.unwrap_or_else(PoisonError::into_inner);
        state.queue.push_back(self.number);
        is_wanted(&mut state)
    }

    /// Gives up the core for good.
    pub fn leave(&self) {
        self.state().queue.retain(|&runner| runner != self.number);
        self.shared.changed.notify_all();
    }

    /// Stops the other runners at this time, unless they are to stop sooner.
    pub fn stop_the_others(&self, when: Instant) {
        for (_, end) in
            self.state().ends.iter_mut().enumerate().filter(|&(runner, _)| runner != self.number)
        {
            *end = Some(end.map_or(when, |sooner| sooner.min(when)));
        }
        self.shared.changed.notify_all();
    }

    pub fn is_stopped(&self) -> bool {
        self.state().has_ended(self.number)
    }

    /// Waits until the runner has a core, and returns whether it is to go on.
    pub fn wait_for_a_core(&self) -> bool {
        let mut state = self.state();
        if state.queue.len() > self.shared.count && state.turn_began.elapsed() >= CORE_TURN {
            state.queue.rotate_left(1);
            state.turn_began = Instant::now();
            self.shared.changed.notify_all();
        }
        let must_wait = |state: &mut State| {
            let is_in_line =
                state.queue.iter().skip(self.shared.count).any(|&runner| runner == self.number);
            is_in_line && !state.has_ended(self.number)
        };
        let state = self.shared.changed.wait_while(state, must_wait);
        !state.unwrap_or_else(PoisonError::into_inner).has_ended(self.number)
    }
}
