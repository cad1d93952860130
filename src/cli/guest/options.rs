//! The options of each command, and the reading of one call's arguments.

use std::ffi::OsString;
use std::sync::LazyLock;

use clap::{ArgAction, CommandFactory, FromArgMatches};
use itertools::Itertools;

use crate::cli::{Command, CommandLine};
use crate::{Error, Result};

/// These print, and so are only for a process of our own.
const NOT_FOR_A_GUEST: [&str; 2] = ["worker", "completions"];

/// Making these takes longer than a small analysis.
static COMMANDS: LazyLock<Vec<clap::Command>> = LazyLock::new(|| {
    let is_offered = |command: &&clap::Command| !NOT_FOR_A_GUEST.contains(&command.get_name());
    CommandLine::command().get_subcommands().filter(is_offered).cloned().collect()
});

/// How many values an option takes.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Arity {
    /// None.
    Flag,
    /// One.
    One,
    /// One each time that it is given.
    Many,
}

/// Each command, with its options by their long names.
pub fn options() -> Vec<(String, Vec<(String, Arity)>)> {
    let option = |argument: &clap::Arg| {
        let arity = match argument.get_action() {
            ArgAction::SetTrue => Arity::Flag,
            ArgAction::Append => Arity::Many,
            _ => Arity::One,
        };
        Some((argument.get_long()?.into(), arity))
    };
    let described = |command: &clap::Command| {
        (command.get_name().into(), command.get_arguments().filter_map(option).collect())
    };
    COMMANDS.iter().map(described).collect()
}

pub(super) fn parse(name: &str, arguments: &[OsString]) -> Result<Command> {
    let known = || COMMANDS.iter().map(clap::Command::get_name);
    let command = COMMANDS.iter().find(|command| command.get_name() == name);
    let command = command.ok_or_else(|| Error::unknown("command", name, known()))?;
    let words = [OsString::from(name)].into_iter().chain(arguments.iter().cloned());
    let only_this =
        clap::Command::new("cliffedge").no_binary_name(true).subcommand(command.clone());
    let matches = only_this.try_get_matches_from(words);
    matches.and_then(|mut matches| Command::from_arg_matches_mut(&mut matches)).map_err(cause)
}

/// The first paragraph. The others are about the usage of the command line.
fn cause(error: clap::Error) -> Error {
    let text = error.render().to_string();
    let paragraph = text.lines().map(str::trim).take_while(|line| !line.is_empty()).join(" ");
    Error::input(paragraph.trim_start_matches("error: "))
}
