//! Standard error, which the progress bar and the messages share. A lock here keeps the watchdog
//! from ending the process once the answer is being written.

use std::fmt::Display;
use std::io::Write;
use std::sync::{LazyLock, Mutex, MutexGuard};

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};

use crate::limits::Progress;
use crate::portfolio::timing::QUIET_START;

/// Set once the answer is being printed, after which nothing may cut it short.
static IS_FINISHED: Mutex<bool> = Mutex::new(false);
static BAR: LazyLock<ProgressBar> = LazyLock::new(|| {
    let bar = ProgressBar::with_draw_target(None, ProgressDrawTarget::stderr());
    bar.with_style(style("{spinner} {elapsed} {wide_msg}"))
});

fn style(template: &str) -> ProgressStyle {
    ProgressStyle::with_template(template).expect("the template is valid")
}

/// A listener that shows progress, if standard error is a terminal.
pub fn progress() -> Option<Progress> {
    let show = |phase: &str, done: usize, total: Option<usize>| match total {
        Some(total) => {
            BAR.set_style(style("{elapsed} {wide_bar} {pos}/{len}"));
            BAR.set_length(total as u64);
            BAR.set_position(done as u64);
        }
        None if BAR.elapsed() > QUIET_START => BAR.set_message(format!("{phase}: {done}")),
        None => {}
    };
    (!BAR.is_hidden()).then(|| Progress::new(show))
}

pub fn tell(kind: impl Display, message: impl Display) {
    BAR.suspend(|| {
        let _ = writeln!(std::io::stderr(), "{kind}: {message}");
    });
}

fn is_finished() -> MutexGuard<'static, bool> {
    IS_FINISHED.lock().unwrap_or_else(|poisoned| poisoned.into_inner())
}

/// Clears the progress bar for the answer.
pub fn finish() {
    *is_finished() = true;
    BAR.finish_and_clear();
}

/// While this is held, no answer can begin.
pub struct Unfinished(#[expect(dead_code, reason = "it is only held")] MutexGuard<'static, bool>);

impl Unfinished {
    /// Turns the spinner, unless the answer has begun.
    pub fn tick() -> Option<Self> {
        let is_finished = is_finished();
        if *is_finished {
            return None;
        }
        BAR.tick();
        Some(Unfinished(is_finished))
    }

    pub fn clear(&self) {
        BAR.finish_and_clear();
    }
}
