//! The command line: it parses its arguments into a request, runs that, and prints the response.

mod examples;
mod grammar;
mod output;
mod process;
mod terminal;
mod values;
mod watchdog;
mod worker;

use std::ffi::OsString;
use std::mem::ManuallyDrop;
use std::process::ExitCode;

use crate::api::{AnalysisCache, Context, Launcher, Request};
use crate::error::{Error, Result};
use process::Process;

/// The exit status.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Exit {
    Answered = 0,
    /// A solver failed, or two methods disagree.
    Failed = 1,
    BadInput = 2,
    Incomplete = 3,
}

/// Runs the command line of this process.
pub fn main() -> ExitCode {
    let exit = run(std::env::args_os(), None).unwrap_or_else(output::fail);
    // An ordinary exit would wait for a grounding that a limit has left behind.
    if crate::solve::asp::is_busy() {
        signal_hook::low_level::exit(exit as i32);
    }
    ExitCode::from(exit as u8)
}

/// Runs the command line inside an interpreter that `launcher` starts, and returns the exit status.
/// The process must end after that.
pub fn run_as_script(arguments: Vec<OsString>, launcher: Launcher) -> u8 {
    let words = [OsString::from("cliffedge")].into_iter().chain(arguments);
    run(words, Some(launcher)).unwrap_or_else(output::fail) as u8
}

fn run(words: impl Iterator<Item = OsString>, launcher: Option<Launcher>) -> Result<Exit> {
    let matches = grammar::command_line().get_matches_from(words);
    let (command, matches) = matches.subcommand().expect("clap requires a command");
    if command == grammar::WORKER {
        return worker::run();
    } else if command == grammar::COMPLETIONS {
        return output::print(&grammar::completions(matches)).map(|()| Exit::Answered);
    }
    let request = grammar::request(command, matches)?;
    if matches!(&request, Request::Report(report) if !report.has_file()) {
        return Err(Error::input("name the page with -o FILE.html"));
    }
    let wants_json = matches.get_flag("json");
    let host = Process { launcher, json_keys: wants_json.then(|| request.keys()) };
    // The process is about to end, and freeing large diagrams or long lists is slow.
    let mut cache = ManuallyDrop::new(AnalysisCache::default());
    let response = ManuallyDrop::new(request.run(Context { host: &host, cache: &mut cache })?);
    output::present(&response, wants_json)
}
