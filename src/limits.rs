//! Time, memory and size limits. Every long loop polls a [`Budget`], so a stop is prompt and
//! leaves the results found so far intact.

use std::fmt;
use std::num::NonZeroUsize;
use std::panic::AssertUnwindSafe;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, LazyLock};
use std::time::{Duration, Instant};

use bytesize::ByteSize;
use serde::ser::SerializeStruct;

use crate::lanes::Lane;
use crate::memory::{self, Room};

/// The limit that ended a computation.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Limit {
    /// The timeout passed.
    Time,
    /// The process needed more than this many bytes.
    Memory(u64),
    /// A prefix needed more than this many events.
    Events(usize),
    /// The model's rules need more than this many transitions.
    Transitions(usize),
    /// A listing was cut at this many entries.
    Listing(usize),
    /// This many rows of a table did not finish.
    Rows(usize),
    /// A search used up its fixed allowance of steps.
    Effort,
    /// The user asked to stop.
    Interrupted,
    /// Some diagrams used up the steps that one attempt was allowed.
    #[doc(hidden)]
    Steps,
}

impl fmt::Display for Limit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Limit::Time => write!(f, "the time limit was reached"),
            Limit::Memory(bytes) => {
                write!(f, "the memory limit of {} was reached", ByteSize(*bytes))
            }
            Limit::Events(n) => write!(f, "the prefix has more than {n} events"),
            Limit::Transitions(n) => {
                write!(f, "the rules or reset arcs need more than {n} transitions")
            }
            Limit::Listing(n) => write!(f, "the listing was cut at {n} entries"),
            Limit::Rows(n) => write!(f, "{n} of the rows did not finish"),
            Limit::Effort | Limit::Steps => write!(f, "the search used up its allowance of steps"),
            Limit::Interrupted => write!(f, "interrupted"),
        }
    }
}

impl serde::Serialize for Limit {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}

impl Limit {
    /// Writes the `limit` of an answer as two keys: `complete`, and `limit` in words.
    pub(crate) fn completeness<S: serde::Serializer>(
        limit: &Option<Limit>,
        serializer: S,
    ) -> Result<S::Ok, S::Error> {
        let mut keys = serializer.serialize_struct("Completeness", 2)?;
        keys.serialize_field("complete", &limit.is_none())?;
        keys.serialize_field("limit", limit)?;
        keys.end()
    }
}

/// Bounds on some work. The clock starts when they are handed over: to a new analysis, to
/// [`Analysis::set_limits`](crate::Analysis::set_limits), or to a call that takes its own.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct Limits {
    /// Wall-clock time.
    pub timeout: Option<Duration>,
    /// Resident memory of the whole process, in bytes. The default is three quarters of what
    /// the machine has available. A control group or a `ulimit` lowers either.
    pub max_memory: Option<u64>,
    /// Events in any one prefix.
    pub max_events: Option<usize>,
    /// How many cores one analysis may keep busy. The default is all.
    pub jobs: Option<NonZeroUsize>,
    /// Set this from another thread or a signal handler to stop.
    pub cancel: Arc<AtomicBool>,
    /// Who is told how the work is going.
    pub progress: Option<Progress>,
    /// What a program around us has left of the memory, if the process is not all ours.
    pub(crate) room: Option<Room>,
}

impl Limits {
    pub(crate) fn room(&self) -> Room {
        self.room.unwrap_or_else(Room::of_the_process)
    }

    /// Progress on work of a known amount.
    pub(crate) fn report(&self, phase: &str, done: usize, total: usize) {
        self.progress.iter().for_each(|progress| progress.tell(phase, done, Some(total)));
    }
}

type Listener = dyn Fn(&str, usize, Option<usize>) + Send + Sync;

/// A listener for progress. It is called often, and from any thread that does the work.
#[derive(Clone)]
pub struct Progress(Arc<AssertUnwindSafe<Box<Listener>>>);

impl Progress {
    /// `listener` gets what is being counted, how many are done, and of how many if that is known.
    pub fn new(listener: impl Fn(&str, usize, Option<usize>) + Send + Sync + 'static) -> Self {
        Progress(Arc::new(AssertUnwindSafe(Box::new(listener))))
    }

    pub(crate) fn tell(&self, phase: &str, done: usize, total: Option<usize>) {
        (self.0.0)(phase, done, total);
    }
}

impl fmt::Debug for Progress {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Progress")
    }
}

/// [`Limits`] with the clock running.
#[derive(Clone)]
pub(crate) struct Budget {
    started: Instant,
    deadline: Option<Instant>,
    memory: u64,
    /// Resident bytes that are not ours.
    foreign: u64,
    max_events: Option<usize>,
    cancel: Arc<AtomicBool>,
    /// Milliseconds after the start at which memory is next read, since that costs a system call.
    next_poll: Arc<AtomicU64>,
    jobs: Option<NonZeroUsize>,
    /// In a race: its lane, and the bytes that it must leave to the others.
    lane: Option<Lane>,
    headroom: u64,
    progress: Option<Progress>,
}

impl Budget {
    const POLL_MILLISECONDS: u64 = 5;

    pub fn start(limits: &Limits) -> Self {
        let started = Instant::now();
        Budget {
            started,
            deadline: limits.timeout.and_then(|timeout| started.checked_add(timeout)),
            memory: limits.room().limit(limits.max_memory),
            foreign: limits.room().foreign,
            max_events: limits.max_events,
            cancel: limits.cancel.clone(),
            next_poll: Arc::default(),
            jobs: limits.jobs,
            lane: None,
            headroom: 0,
            progress: limits.progress.clone(),
        }
    }

    /// For the little work that must still be done after a limit.
    pub fn unlimited() -> Self {
        Budget { memory: u64::MAX, ..Budget::start(&Limits::default()) }
    }

    /// The same budget, ending after at most `timeout` from now.
    pub fn within(&self, timeout: Duration) -> Self {
        let deadline = Instant::now().checked_add(timeout).into_iter().chain(self.deadline).min();
        Budget { deadline, ..self.clone() }
    }

    /// The same budget, less the last part of its time.
    pub fn ending_early(&self, reserve: Duration) -> Self {
        self.time_left()
            .map_or_else(|| self.clone(), |left| self.within(left.saturating_sub(reserve)))
    }

    /// A brief budget for making the best of things once this one is spent.
    pub fn afterwards(&self, time: Duration) -> Self {
        Budget { max_events: self.max_events, ..Budget::unlimited().within(time) }
    }

    /// The same budget, with this bound on prefixes unless the user set one.
    pub fn or_max_events(&self, events: usize) -> Self {
        Budget { max_events: self.max_events.or(Some(events)), ..self.clone() }
    }

    /// The same budget, with this bound on prefixes unless it has a lower one.
    pub fn also_max_events(&self, events: usize) -> Self {
        self.at_most_events(self.max_events.map_or(events, |most| most.min(events)))
    }

    /// The same budget, whose reports of progress begin with `stage`.
    pub fn in_stage(&self, stage: String) -> Self {
        let staged = |inner: Progress| {
            Progress::new(move |phase, done, total| {
                inner.tell(&format!("{stage}; {phase}"), done, total)
            })
        };
        Budget { progress: self.progress.clone().map(staged), ..self.clone() }
    }

    /// The same budget, for a probe whose size is not the user's to choose.
    pub fn at_most_events(&self, events: usize) -> Self {
        Budget { max_events: Some(events), ..self.clone() }
    }

    /// The same budget, for the thread of a lane.
    pub fn in_lane(&self, lane: &Lane) -> Self {
        Budget { lane: Some(lane.clone()), next_poll: Arc::default(), ..self.clone() }
    }

    /// The same, for a lane that is silent, and gives way when a quarter of the memory is left.
    pub fn beside(&self, lane: &Lane) -> Self {
        Budget { headroom: self.memory / 4, progress: None, ..self.in_lane(lane) }
    }

    pub fn jobs(&self) -> usize {
        static CORES: LazyLock<Option<NonZeroUsize>> =
            LazyLock::new(|| std::thread::available_parallelism().ok());
        self.jobs.or_else(|| *CORES).map_or(1, NonZeroUsize::get)
    }

    /// The cores that one engine may keep busy. In a race, the others are taken.
    pub fn cores(&self) -> usize {
        /// The allocator reserves this much for a new thread, which a `ulimit` counts.
        const BYTES_OF_A_THREAD: u64 = 128 << 20;
        let affordable = usize::try_from(self.memory / BYTES_OF_A_THREAD).unwrap_or(usize::MAX);
        if self.lane.is_some() { 1 } else { self.jobs().min(affordable).max(1) }
    }

    pub fn memory(&self) -> u64 {
        self.memory
    }

    pub fn time_left(&self) -> Option<Duration> {
        self.deadline.map(|deadline| deadline.saturating_duration_since(Instant::now()))
    }

    pub fn check(&self) -> Result<(), Limit> {
        if self.cancel.load(Relaxed) {
            return Err(Limit::Interrupted);
        }
        let now = Instant::now();
        if self.deadline.is_some_and(|deadline| now >= deadline) {
            return Err(Limit::Time);
        }
        let elapsed = (now - self.started).as_millis() as u64;
        if elapsed >= self.next_poll.load(Relaxed) {
            if self.lane.as_ref().is_some_and(|lane| !lane.take_turn()) {
                return Err(Limit::Interrupted);
            }
            self.reserve(0)?;
            self.next_poll.store(elapsed + Self::POLL_MILLISECONDS, Relaxed);
        }
        Ok(())
    }

    /// Fails if `bytes` more would pass the memory limit.
    pub fn reserve(&self, bytes: usize) -> Result<(), Limit> {
        let ours = || memory::resident().saturating_sub(self.foreign);
        let fits = || ours() + bytes as u64 <= self.memory - self.headroom;
        if fits() {
            return Ok(());
        }
        memory::release();
        if fits() { Ok(()) } else { Err(Limit::Memory(self.memory)) }
    }

    pub fn check_events(&self, events: usize) -> Result<(), Limit> {
        match self.max_events {
            Some(most) if events > most => Err(Limit::Events(most)),
            _ => Ok(()),
        }
    }

    pub fn report(&self, phase: &str, done: usize) {
        if let Some(progress) = &self.progress {
            progress.tell(phase, done, None);
        }
    }
}
