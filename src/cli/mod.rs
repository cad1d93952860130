//! The command line: one file per command. Commands parse, call the library and print.

mod arguments;
mod attractors;
mod avoid;
mod basin;
mod check;
mod compare;
mod convert;
mod doom;
mod draw;
mod encode;
mod guard;
pub mod guest;
mod host;
mod info;
mod kept;
mod output;
mod process;
mod protectedness;
mod reply;
mod report;
mod reproduce;
mod ridges;
mod screen;
mod session;
mod terminal;
mod unfold;
mod values;
mod worker;

use std::ffi::OsString;
use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand};

use crate::error::Result;
use crate::limits::Limit;
use host::Context;
use kept::Kept;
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

impl Exit {
    /// Of an answer that this limit may have left incomplete.
    fn after(limit: Option<Limit>) -> Exit {
        if limit.is_some() { Exit::Incomplete } else { Exit::Answered }
    }
}

/// Finds the points of no return in a Petri net, gene network or ecosystem model.
#[derive(Parser)]
#[command(
    name = "cliffedge",
    version,
    max_term_width = 100,
    after_help = "\
Example:
  cliffedge doom examples/phage_lambda.an --bad-phenotype CI=0

Exit status: 0 answered; 2 bad usage or input; 3 a limit was reached, and what is printed is true \
but incomplete; 1 a solver failed or two methods disagree."
)]
struct CommandLine {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    Info(info::Arguments),
    Attractors(attractors::Arguments),
    Basin(basin::Arguments),
    Check(check::Arguments),
    Doom(doom::Arguments),
    Ridges(ridges::Arguments),
    Protectedness(protectedness::Arguments),
    Avoid(avoid::Arguments),
    Screen(screen::Arguments),
    Report(report::Arguments),
    Draw(draw::Arguments),
    Convert(convert::Arguments),
    Unfold(unfold::Arguments),
    Encode(encode::Arguments),
    Compare(compare::Arguments),
    Reproduce(reproduce::Arguments),
    /// Compute the one row of a screen or a comparison that standard input describes
    #[command(hide = true)]
    Worker,
    /// Print a completion script for a shell
    #[command(after_help = "Example:\n  cliffedge completions bash")]
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
}

impl Command {
    fn run(self, context: Context) -> Result<Exit> {
        match self {
            Command::Info(arguments) => arguments.run(context),
            Command::Attractors(arguments) => arguments.run(context),
            Command::Basin(arguments) => arguments.run(context),
            Command::Check(arguments) => arguments.run(context),
            Command::Doom(arguments) => arguments.run(context),
            Command::Ridges(arguments) => arguments.run(context),
            Command::Protectedness(arguments) => arguments.run(context),
            Command::Avoid(arguments) => arguments.run(context),
            Command::Screen(arguments) => arguments.run(context),
            Command::Report(arguments) => arguments.run(context),
            Command::Draw(arguments) => arguments.run(context),
            Command::Convert(arguments) => arguments.run(context),
            Command::Unfold(arguments) => arguments.run(context),
            Command::Encode(arguments) => arguments.run(context),
            Command::Compare(arguments) => arguments.run(context),
            Command::Reproduce(arguments) => arguments.run(context),
            Command::Worker => worker::run(context.host),
            Command::Completions { shell } => {
                let mut script = Vec::new();
                clap_complete::generate(
                    shell,
                    &mut CommandLine::command(),
                    "cliffedge",
                    &mut script,
                );
                output::print(&script).map(|()| Exit::Answered)
            }
        }
    }
}

/// Runs the command line of this process.
pub fn main() -> ExitCode {
    ExitCode::from(run_in(&Process { launcher: None }, std::env::args_os()) as u8)
}

fn run_in(process: &Process, words: impl IntoIterator<Item = OsString>) -> Exit {
    let mut kept = Kept::default();
    let outcome =
        CommandLine::parse_from(words).command.run(Context { host: process, kept: &mut kept });
    // The process is about to end, and freeing large diagrams one node at a time is slow.
    std::mem::forget(kept);
    outcome.unwrap_or_else(|error| output::fail(&error))
}
