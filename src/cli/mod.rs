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
mod info;
mod output;
mod protectedness;
mod report;
mod reproduce;
mod ridges;
mod screen;
mod session;
mod terminal;
mod unfold;
mod worker;

use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand};

use crate::error::Result;

/// The exit status.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Exit {
    Answered = 0,
    /// A solver failed, or two methods disagree.
    Failed = 1,
    BadInput = 2,
    Incomplete = 3,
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
    fn run(self) -> Result<Exit> {
        match self {
            Command::Info(arguments) => arguments.run(),
            Command::Attractors(arguments) => arguments.run(),
            Command::Basin(arguments) => arguments.run(),
            Command::Check(arguments) => arguments.run(),
            Command::Doom(arguments) => arguments.run(),
            Command::Ridges(arguments) => arguments.run(),
            Command::Protectedness(arguments) => arguments.run(),
            Command::Avoid(arguments) => arguments.run(),
            Command::Screen(arguments) => arguments.run(),
            Command::Report(arguments) => arguments.run(),
            Command::Draw(arguments) => arguments.run(),
            Command::Convert(arguments) => arguments.run(),
            Command::Unfold(arguments) => arguments.run(),
            Command::Encode(arguments) => arguments.run(),
            Command::Compare(arguments) => arguments.run(),
            Command::Reproduce(arguments) => arguments.run(),
            Command::Worker => worker::run(),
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
    let exit = CommandLine::parse().command.run().unwrap_or_else(|error| output::fail(&error));
    ExitCode::from(exit as u8)
}
