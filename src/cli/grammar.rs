//! clap's commands and flags, derived from the declarations of the requests.

use clap::builder::{PossibleValuesParser, ValueParser};
use clap::parser::ValueSource;
use clap::{Arg, ArgAction, ArgMatches, Command, value_parser};
use clap_complete::Shell;

use super::{examples, values::possible};
use crate::api::{Field, Kind, Mention, Request, Value};
use crate::error::Result;

pub const WORKER: &str = "worker";
pub const COMPLETIONS: &str = "completions";

pub fn command_line() -> Command {
    let commands = Request::COMMANDS.iter().map(|&(name, summary, default)| {
        let flags = default().fields().iter().map(|field| flag(name, field)).collect::<Vec<_>>();
        Command::new(name).about(help(summary)).after_help(examples::of(name)).args(flags)
    });
    let worker = "Compute the one row of a screen or a comparison that standard input describes";
    let shell = Arg::new("shell").value_name("SHELL").help("The shell").required(true);
    let completions = Command::new(COMPLETIONS)
        .about("Print a completion script for a shell")
        .after_help(examples::of(COMPLETIONS))
        .arg(shell.value_parser(value_parser!(Shell)));
    Command::new("cliffedge")
        .about("Finds the points of no return in a Petri net, gene network or ecosystem model")
        .version(env!("CARGO_PKG_VERSION"))
        .max_term_width(100)
        .after_help(examples::OVERVIEW)
        .subcommand_required(true)
        .arg_required_else_help(true)
        .subcommands(commands)
        .subcommands([Command::new(WORKER).about(worker).hide(true), completions])
}

/// The request with the values that the user typed.
pub fn request(command: &str, matches: &ArgMatches) -> Result<Request> {
    let names = matches.ids().map(|id| id.as_str());
    let typed = names.filter(|name| matches.value_source(name) == Some(ValueSource::CommandLine));
    let values = |name: &str| {
        let words = matches.get_raw(name).into_iter().flatten();
        words.map(|word| (name.into(), Value::Text(word.into()))).collect::<Vec<_>>()
    };
    Request::new(command, &typed.flat_map(values).collect::<Vec<_>>())
}

pub fn completions(matches: &ArgMatches) -> Vec<u8> {
    let shell = *matches.get_one::<Shell>("shell").expect("clap requires a shell");
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut command_line(), "cliffedge", &mut script);
    script
}

fn flag(command: &str, field: &Field) -> Arg {
    let about = field.about;
    let arg = Arg::new(about.name)
        .help(help(about.help))
        .help_heading(about.heading)
        .value_name(about.placeholder.map_or_else(|| about.name.to_uppercase(), Into::into))
        .conflicts_with_all(about.excludes)
        .value_delimiter(field.splits_at_commas().then_some(','))
        .default_values(field.default.clone())
        .action(if field.is_list { ArgAction::Append } else { ArgAction::Set });
    let arg = match about.is_operand {
        true => arg.required(true).num_args(1..=if field.is_list { usize::MAX } else { 1 }),
        false => with_other_spellings(command, about.name, arg.long(about.name.replace('_', "-"))),
    };
    // clap checks each value itself, so that its errors have its usual form.
    match field.kind {
        Kind::Flag => arg.action(ArgAction::SetTrue),
        Kind::Text => arg,
        Kind::Path => arg.value_parser(ValueParser::path_buf()),
        Kind::Quantity(fault) => {
            arg.value_parser(move |word: &str| fault(&Value::Text(word.into())).map_or(Ok(()), Err))
        }
        Kind::Choice(all) => {
            arg.value_parser(PossibleValuesParser::new(all().into_iter().map(possible)))
        }
    }
}

fn with_other_spellings(command: &str, option: &str, arg: Arg) -> Arg {
    match (command, option) {
        (_, "jobs") => arg.short('j').alias("threads"),
        (_, "output") => arg.short('o'),
        (_, "format") => arg.ignore_case(true),
        (_, "candidates") => arg.visible_alias("only"),
        ("attractors", "basins") => arg.alias("basin"),
        ("compare", "engine") => arg.alias("engines"),
        ("compare", "solver") => arg.alias("solvers"),
        ("compare", "plot") => arg.alias("svg"),
        ("report", "interventions") => arg.alias("avoid"),
        ("screen", "journal") => arg.alias("resume"),
        ("screen", "merge") => arg.num_args(1..),
        _ => arg,
    }
}

/// The help of a declaration, with a flag in place of each `{option}`.
fn help(declared: &'static str) -> String {
    let spelled = |(position, part): (usize, &'static str)| match part {
        _ if position % 2 == 0 => part.into(),
        "output" => "-o".into(),
        option => Mention::of(option).as_flag(),
    };
    declared.trim().split(['{', '}']).enumerate().map(spelled).collect()
}
