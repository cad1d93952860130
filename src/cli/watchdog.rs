//! The signal handlers, and a watchdog thread that ends the process if the work overruns a limit.
//! It is for the few steps that cannot poll their budget, such as reading standard input.

use std::sync::atomic::AtomicBool;
use std::sync::{Arc, LazyLock};

use signal_hook::consts::{SIGINT, SIGTERM};

use super::output;
use super::terminal::Unfinished;
use crate::api::Response;
use crate::limits::Limits;
use crate::memory;
use crate::portfolio::Budget;
use crate::portfolio::timing::{WATCHDOG_GRACE_TICKS, WATCHDOG_TICK};

/// How far a step may pass the memory limit between two polls: by a fifth, plus 32 MiB.
const MEMORY_SLACK: (u64, u64) = (5, 32 << 20);
/// The watchdog needs little stack, and a `ulimit` counts all that it reserves.
const STACK: usize = 1 << 18;

static CANCEL: LazyLock<Arc<AtomicBool>> = LazyLock::new(|| {
    let cancel = Arc::new(AtomicBool::new(false));
    for signal in [SIGINT, SIGTERM] {
        // Without a handler the signal just ends the process, which also stops the work.
        let _ = signal_hook::flag::register(signal, cancel.clone());
    }
    cancel
});

/// Set by Ctrl-C and by a request to terminate.
pub fn cancel() -> Arc<AtomicBool> {
    CANCEL.clone()
}

/// Starts the watchdog, which also turns the spinner. With `json_keys`, it prints a document with
/// those keys as null before it ends the process.
pub fn start(limits: &Limits, json_keys: Option<String>) {
    let budget = Budget::start(limits);
    let watchdog = move || run(&budget, json_keys.as_deref());
    let _ = std::thread::Builder::new().stack_size(STACK).spawn(watchdog);
}

fn run(budget: &Budget, json_keys: Option<&str>) {
    let mut ticks_over = 0;
    loop {
        std::thread::sleep(WATCHDOG_TICK);
        let Some(unfinished) = Unfinished::tick() else { return };
        // The work may free the memory and go on by another way.
        budget.unlatch();
        let Err(limit) = budget.check() else {
            ticks_over = 0;
            continue;
        };
        ticks_over += 1;
        let (share, bytes) = MEMORY_SLACK;
        let most = budget.memory();
        let is_far_over = memory::resident() > most.saturating_add(most / share + bytes);
        if ticks_over > WATCHDOG_GRACE_TICKS || is_far_over {
            unfinished.clear();
            let response = Response::unanswered(json_keys.unwrap_or_default(), limit);
            let exit = output::give_up(&response, json_keys.is_some());
            // An ordinary exit would run clingo's destructors under the thread that is still in it.
            signal_hook::low_level::exit(exit as i32);
        }
    }
}
