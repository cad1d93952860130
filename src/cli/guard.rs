//! What belongs to the process as a whole: signals, the clock, and a last line of defence for the
//! few steps that cannot poll their budget, such as reading standard input.

use std::io::Write;
use std::sync::atomic::AtomicBool;
use std::sync::{Arc, LazyLock};
use std::time::{Duration, Instant};

use signal_hook::consts::{SIGINT, SIGTERM};

use super::terminal::Unfinished;
use super::{Exit, output};
use crate::limits::{Budget, Limit};
use crate::memory;

/// How long a spent budget may go unnoticed before the process ends without partial results.
const GRACE: Duration = Duration::from_secs(3);
const TICK: Duration = Duration::from_millis(100);
/// What a step may add to the memory between two polls of its own: a share, and some bytes.
const MEMORY_SLACK: (u64, u64) = (5, 32 << 20);
/// The watching thread calls nothing deep.
const WATCHER_STACK: usize = 1 << 18;

static CANCEL: LazyLock<Arc<AtomicBool>> = LazyLock::new(|| {
    let cancel = Arc::new(AtomicBool::new(false));
    for signal in [SIGINT, SIGTERM] {
        // Without a handler the signal just ends the process, which is no worse than before.
        let _ = signal_hook::flag::register(signal, cancel.clone());
    }
    cancel
});

/// Set by Ctrl-C and by a request to terminate.
pub fn cancel() -> Arc<AtomicBool> {
    CANCEL.clone()
}

/// Starts a thread that turns the spinner and watches the limits.
pub fn start_watching(budget: Budget) {
    let _ = std::thread::Builder::new().stack_size(WATCHER_STACK).spawn(move || watch(&budget));
}

fn watch(budget: &Budget) {
    let mut spent_since = None;
    loop {
        std::thread::sleep(TICK);
        let Some(unfinished) = Unfinished::tick() else { return };
        let Err(limit) = budget.check() else {
            spent_since = None;
            continue;
        };
        let (share, bytes) = MEMORY_SLACK;
        let is_far_over = matches!(limit, Limit::Memory(most) if memory::resident() > most + most / share + bytes);
        if spent_since.get_or_insert_with(Instant::now).elapsed() > GRACE || is_far_over {
            unfinished.clear();
            output::give_up(limit);
            let _ = std::io::stdout().flush();
            // An ordinary exit would run clingo's destructors under the thread that is still in it.
            signal_hook::low_level::exit(Exit::Incomplete as i32);
        }
    }
}
