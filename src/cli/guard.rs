//! What belongs to the process as a whole: signals, the progress bar, and a last line of defence
//! for the few steps that cannot poll their budget, such as reading standard input.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, LazyLock, Mutex};
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};
use signal_hook::consts::{SIGINT, SIGTERM};

use super::arguments::LimitOptions;
use super::{Exit, output};
use crate::limits::{Budget, Limit, Limits};

/// How long a spent budget may go unnoticed before the process ends without partial results.
const GRACE: Duration = Duration::from_secs(3);
const TICK: Duration = Duration::from_millis(100);
/// Without `--timeout`, a row of `screen` or `compare` gets this long.
const ROW_TIME: Duration = Duration::from_secs(60);

static WANTS_JSON: AtomicBool = AtomicBool::new(false);
/// Set once the answer is being printed, after which nothing may cut it short.
static IS_FINISHED: Mutex<bool> = Mutex::new(false);
static PROGRESS: LazyLock<ProgressBar> = LazyLock::new(|| {
    let style = ProgressStyle::with_template("{spinner} {elapsed} {wide_msg}")
        .expect("the template is valid");
    ProgressBar::with_draw_target(None, ProgressDrawTarget::stderr()).with_style(style)
});
static CANCEL: LazyLock<Arc<AtomicBool>> = LazyLock::new(|| {
    let cancel = Arc::new(AtomicBool::new(false));
    for signal in [SIGINT, SIGTERM] {
        // Without a handler the signal just ends the process, which is no worse than before.
        let _ = signal_hook::flag::register(signal, cancel.clone());
    }
    cancel
});

impl LimitOptions {
    pub fn limits(&self) -> Limits {
        Limits {
            timeout: self.timeout,
            max_memory: self.max_memory,
            max_events: self.max_events,
            cancel: CANCEL.clone(),
        }
    }

    /// The limits of a command whose time and memory limits hold for each row, not for itself.
    pub fn around_rows(&self) -> Limits {
        Limits { timeout: None, max_memory: None, ..self.limits() }
    }

    pub fn row_seconds(&self) -> f64 {
        self.timeout.unwrap_or(ROW_TIME).as_secs_f64()
    }
}

/// Starts the clock, and a thread that turns the spinner and watches the budget.
pub fn start(limits: &Limits, wants_json: bool) -> Budget {
    WANTS_JSON.store(wants_json, Relaxed);
    let mut budget = Budget::start(limits);
    if !PROGRESS.is_hidden() {
        budget = budget.with_progress(Arc::new(|phase, done| {
            if PROGRESS.elapsed() > 2 * TICK {
                PROGRESS.set_message(format!("{phase}: {done}"));
            }
        }));
    }
    let watched = budget.clone();
    let _ = std::thread::Builder::new().stack_size(1 << 18).spawn(move || watch(&watched));
    budget
}

fn watch(budget: &Budget) {
    let mut spent_since = None;
    loop {
        std::thread::sleep(TICK);
        let is_finished = IS_FINISHED.lock().unwrap_or_else(|poisoned| poisoned.into_inner());
        if *is_finished {
            return;
        }
        PROGRESS.tick();
        let Err(limit) = budget.check() else {
            spent_since = None;
            continue;
        };
        let is_far_over = matches!(limit, Limit::Memory(most) if crate::limits::resident_memory() > most + most / 5 + (32 << 20));
        if spent_since.get_or_insert_with(Instant::now).elapsed() > GRACE || is_far_over {
            // The lock is held to the end, so that no second answer is printed.
            PROGRESS.finish_and_clear();
            output::give_up(limit);
            std::process::exit(Exit::Incomplete as i32);
        }
    }
}

pub fn finish() {
    *IS_FINISHED.lock().unwrap_or_else(|poisoned| poisoned.into_inner()) = true;
    PROGRESS.finish_and_clear();
}

pub fn wants_json() -> bool {
    WANTS_JSON.load(Relaxed)
}

/// Shows a bar for work of a known amount.
pub fn progress_of(total: usize) -> ProgressBar {
    PROGRESS.set_style(
        ProgressStyle::with_template("{elapsed} {wide_bar} {pos}/{len}")
            .expect("the template is valid"),
    );
    PROGRESS.set_length(total as u64);
    PROGRESS.clone()
}

pub fn above_progress(write: impl FnOnce()) {
    PROGRESS.suspend(write);
}
