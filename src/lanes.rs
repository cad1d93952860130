//! Threads that work on one question side by side. They share some cores by taking turns, and each
//! can be told when to stop.

use std::collections::VecDeque;
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

/// How long a lane keeps its core while another waits for one.
const TURN: Duration = Duration::from_millis(20);

struct State {
    /// The lanes at work. The first ones have the cores.
    queue: VecDeque<usize>,
    turn_began: Instant,
    /// For each lane, when it must stop.
    ends: Vec<Option<Instant>>,
}

impl State {
    fn has_ended(&self, lane: usize) -> bool {
        self.ends[lane].is_some_and(|end| end <= Instant::now())
    }
}

struct Track {
    cores: usize,
    state: Mutex<State>,
    changed: Condvar,
}

#[derive(Clone)]
pub struct Lane {
    track: Arc<Track>,
    number: usize,
}

impl Lane {
    /// `count` lanes on `cores`, of which the first is at work.
    pub fn all(count: usize, cores: usize) -> Vec<Lane> {
        let state =
            State { queue: [0].into(), turn_began: Instant::now(), ends: vec![None; count] };
        let track = Arc::new(Track { cores, state: state.into(), changed: Condvar::new() });
        (0..count).map(|number| Lane { track: track.clone(), number }).collect()
    }

    /// The state is whole between any two statements, so a panic elsewhere does it no harm.
    fn state(&self) -> MutexGuard<'_, State> {
        self.track.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Begins work after `delay`, and returns false if the lane is stopped before that.
    pub fn enter_after(&self, delay: Duration) -> bool {
        let is_wanted = |state: &mut State| !state.has_ended(self.number);
        let waited = self.track.changed.wait_timeout_while(self.state(), delay, is_wanted);
        let (mut state, _) = waited.unwrap_or_else(PoisonError::into_inner);
        state.queue.push_back(self.number);
        is_wanted(&mut state)
    }

    /// Gives up the core for good.
    pub fn leave(&self) {
        self.state().queue.retain(|&lane| lane != self.number);
        self.track.changed.notify_all();
    }

    /// Stops the other lanes at this time, unless they are to stop sooner.
    pub fn stop_the_others(&self, when: Instant) {
        for (_, end) in
            self.state().ends.iter_mut().enumerate().filter(|&(lane, _)| lane != self.number)
        {
            *end = Some(end.map_or(when, |sooner| sooner.min(when)));
        }
        self.track.changed.notify_all();
    }

    pub fn is_stopped(&self) -> bool {
        self.state().has_ended(self.number)
    }

    /// Waits until the lane has a core, and returns whether it is to go on.
    pub fn take_turn(&self) -> bool {
        let mut state = self.state();
        if state.queue.len() > self.track.cores && state.turn_began.elapsed() >= TURN {
            state.queue.rotate_left(1);
            state.turn_began = Instant::now();
            self.track.changed.notify_all();
        }
        let must_wait = |state: &mut State| {
            let is_in_line =
                state.queue.iter().skip(self.track.cores).any(|&lane| lane == self.number);
            is_in_line && !state.has_ended(self.number)
        };
        let state = self.track.changed.wait_while(state, must_wait);
        !state.unwrap_or_else(PoisonError::into_inner).has_ended(self.number)
    }
}
