//! The limits that a user sets, and the reasons for which work stops.

use std::fmt;
use std::num::NonZeroUsize;
use std::panic::AssertUnwindSafe;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

use bytesize::ByteSize;
use serde::ser::SerializeStruct;

use crate::memory::Room;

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
    // The others pass between our own modules, and end no call of the user's.
    /// Some diagrams used up the steps that one attempt was allowed.
    #[doc(hidden)]
    Steps,
    /// A time slice ended.
    #[doc(hidden)]
    Slice,
    /// Another runner of a race has an answer.
    #[doc(hidden)]
    Overtaken,
    /// A runner leaves the question to the others, which suit it better.
    #[doc(hidden)]
    Declined,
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
            Limit::Slice => write!(f, "a time slice ended"),
            Limit::Overtaken | Limit::Declined => write!(f, "another engine was to answer"),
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
    pub(crate) fn is_internal(self) -> bool {
        matches!(self, Limit::Steps | Limit::Slice | Limit::Overtaken | Limit::Declined)
    }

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
