//! Every span of time that the program chooses, with its reason. The clock decides which engine
//! answers and how far an incomplete answer gets, never what is true.

use std::time::Duration;

const fn millis(count: u64) -> Duration {
    Duration::from_millis(count)
}

const fn seconds(count: u64) -> Duration {
    Duration::from_secs(count)
}

/// The time for one step of a policy. It may depend on what the user's timeout has left.
#[derive(Debug, Clone, Copy)]
pub enum Slice {
    Fixed(Duration),
    /// This long, but at most this share of what is left.
    Capped(Duration, f64),
    /// This share of what is left, or without a timeout this long.
    Share(f64, Duration),
}

use Slice::{Capped, Fixed, Share};

impl Slice {
    pub const UNBOUNDED: Slice = Fixed(Duration::MAX);

    pub(super) fn length(self, left: Option<Duration>) -> Duration {
        match (self, left) {
            (Fixed(length), _) | (Capped(length, _) | Share(_, length), None) => length,
            (Capped(most, share), Some(left)) => left.mul_f64(share).min(most),
            (Share(share, _), Some(left)) => left.mul_f64(share),
        }
    }
}

fn grown(first: Duration, factor: f64, round: usize) -> Slice {
    let length = first.as_secs_f64() * factor.powf(round as f64);
    Fixed(Duration::try_from_secs_f64(length).unwrap_or(Duration::MAX))
}

// Polling.

/// How often a budget reads the resident memory, which costs a system call.
pub(super) const MEMORY_POLL: Duration = millis(5);
/// How often a thread that waits for a lock polls its budget: short beside a grounding.
pub(super) const LOCK_POLL: Duration = Duration::from_micros(200);
/// How long a measure of the host's free memory is used. Taking one reads several files, which
/// takes as long as a small analysis.
pub const MEMORY_SHELF_LIFE: Duration = seconds(1);
/// What is done after a limit to present the results so far. It also follows Ctrl-C, which must
/// end the work within a second.
pub const WRAP_UP: Slice = Fixed(millis(400));

// The race.

/// How long a runner keeps its core while another waits for one.
pub(super) const CORE_TURN: Duration = millis(20);
/// In this time the diagrams alone answer most published gene networks.
pub(super) const HEAD_START: Duration = millis(150);
/// How long the others go on once a runner has an answer that will do, or the first one gives up.
pub(super) const PATIENCE: Duration = seconds(10);
/// How long they have to prove the net safe, or refuse it, once one has answered without a proof.
pub(super) const PATIENCE_FOR_SAFETY: Duration = seconds(60);

// The `search` engine.

/// A route's turn. Most routes begin anew in each round, and turns that triple bound the loss.
pub fn route_turn(round: usize) -> Slice {
    grown(millis(20), 3.0, round)
}

/// The search for a second token, which delays every verdict on a net that is not proved safe.
pub const OVERFLOW_SEARCH: Slice = Fixed(millis(180));

// `doom`.

/// A prefix that takes longer is not one whose figures are worth a wait.
pub const QUICK_PREFIX: Slice = Fixed(seconds(1));
/// MinDoo on a small prefix before any other method. Most such lists are whole by then.
pub const FIRST_MINDOO: Slice = Capped(seconds(1), 0.25);
/// The search by size before a configuration of any size is sought: too short to notice.
pub const FIRST_BY_SIZE: Slice = Fixed(millis(250));
/// A turn at a list that is hard: the "few seconds" of the manual.
pub const LISTING_TURN: Slice = Fixed(seconds(3));
/// Finding out whether a list that is cut at the user's number has more.
pub const ONE_MORE: Slice = Fixed(seconds(1));
/// If one independent part takes longer, the net is searched as a whole, smallest first.
pub const PART_OF_A_NET: Slice = Fixed(seconds(1));
/// What the search by size keeps back, for other ways to fill a list that it leaves short.
pub const FILLING_UP: Slice = Capped(seconds(2), 0.1);
/// Those ways, once the prefix has grown too large. They need not end by themselves.
pub const WITHOUT_THE_PREFIX: Slice = Share(0.95, seconds(5));

/// The turn of each way to close in on the smallest size. The search by size begins its size anew in
/// each, so they grow.
pub fn closing_in(round: usize) -> Slice {
    grown(millis(200), 1.5, round)
}

// The other analyses.

/// The diagrams of a logical model, before the survey of its trap spaces takes over.
pub const DIAGRAMS_BEFORE_SURVEY: Slice = Capped(seconds(10), 0.5);
/// Their first turn, on a model that has many trap spaces.
pub const GLANCE_AT_DIAGRAMS: Slice = Capped(seconds(1), 0.1);
/// Bounds on protectedness from single verdicts, before the diagrams are tried.
pub const VERDICTS_BEFORE_DIAGRAMS: Slice = Fixed(seconds(2));
/// The contexts of the tipping transitions, before the exact ridges have had their turn.
pub const CONTEXTS_BEFORE_RIDGES: Slice = Share(0.2, Duration::MAX);
/// The contexts of the ridges in terms of whole rules, which only the text shows.
pub const CONTEXTS_OF_RULES: Slice = Capped(seconds(2), 0.5);
/// Proving some ridges after a limit has ended the exact method. It also follows Ctrl-C.
pub const PROVEN_RIDGES: Slice = Capped(millis(600), 0.1);
/// Almost sure doom, beside a verdict under another notion that is there already.
pub const ALMOST_SURE_DOOM: Slice = Capped(seconds(10), 0.9);
/// The fates that one intervention leaves. Half is for the diagrams, and half for the survey.
pub const FATES_OF_A_HIT: Slice = Capped(seconds(4), 0.25);
/// The verdict on the start, whose being doomed would spare `why` the diagrams.
pub const VERDICT_BEFORE_REASONS: Slice = Capped(seconds(1), 0.4);
/// The diagrams of the whole model, before `why` turns to the parts that decide, which lack the counts.
pub const DIAGRAMS_BEFORE_PARTS: Slice = Capped(seconds(3), 0.25);
/// What `why` keeps back from the diagrams, for a few doomed markings if those fail.
pub const REASONS_BY_VERDICTS: Slice = Capped(seconds(10), 0.25);
/// Their search, which need not end where the diagrams have failed.
pub const SEARCH_BY_VERDICTS: Slice = Share(1.0, seconds(20));
/// Covering the edge with reasons. The rest of the time is for their details.
pub const SEARCH_FOR_REASONS: Slice = Share(0.7, Duration::MAX);
/// Their runs and the like, which the reasons themselves should not wait long for.
pub const DETAILS_OF_REASONS: Slice = Share(1.0, seconds(10));
/// Reasons beside another answer.
pub const REASONS_IN_PASSING: Slice = Capped(seconds(1), 0.5);
/// Finding a start to offer, for the refusal of a set of starts.
pub const OFFER_OF_A_START: Slice = Fixed(seconds(10));
/// One part of the report. Each leaves half of the time to the later ones.
pub const PART_OF_A_REPORT: Slice = Share(0.5, seconds(20));
/// A list of which the report shows only what comes quickly, since a command has it all.
pub const EXCERPT_IN_A_REPORT: Slice = Capped(millis(800), 0.5);
/// The single interventions, which run beside two such lists.
pub const SINGLES_IN_A_REPORT: Slice = Capped(millis(1800), 0.5);

// Processes and threads around the analyses.

/// A row of a screen or a comparison, unless the user gives a timeout.
pub const ROW: Duration = seconds(60);
/// How often a worker process's parent looks whether the user has asked to stop.
pub const CANCEL_POLL: Duration = millis(50);
/// How often the command line's watchdog looks at the limits, and turns the spinner.
pub const WATCHDOG_TICK: Duration = millis(100);
/// For so many ticks a spent budget may go unnoticed, before the process ends without results.
pub const WATCHDOG_GRACE_TICKS: u32 = 30;
/// Work that ends sooner shows no progress, which would only flicker.
pub const QUIET_START: Duration = millis(200);

/// For the Python binding.
pub mod embedded {
    use super::{Duration, millis, seconds};

    /// How often a caller looks for signals and shows progress.
    pub const SIGNAL_POLL: Duration = millis(25);
    /// How long an interrupted caller waits for its job to stop. After that the caller returns, and
    /// the cancelled job ends in the background.
    pub const WIND_DOWN: Duration = millis(400);
    /// How long an idle thread waits for the next call of a loop. A new thread would often start on
    /// another core, with cold caches. One that stayed for good would make Python warn at every fork.
    pub const LINGER: Duration = millis(20);
    /// How long the interpreter's exit waits for cancelled jobs.
    pub const EXIT_GRACE: Duration = seconds(3);
    /// How often it looks whether they have ended.
    pub const EXIT_POLL: Duration = millis(1);
}
