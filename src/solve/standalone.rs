//! A problem and its assumptions as a file for stock clingo, or in DIMACS for any SAT solver.

use std::fmt::Write;

use itertools::Itertools;
use varisat::ExtendFormula;

use super::asp::program::{self, Source, quoted};
use super::sat::Cnf;
use super::{Counts, Literal, Problem, Refuges, Runs, Solver, Solvers};
use crate::error::{Error, Result};
use crate::net::{Net, TransitionId};
use crate::unfold::Prefix;

/// What a reader needs to make sense of a model.
pub struct Labels<'a> {
    pub net: &'a Net,
    pub title: &'a str,
}

pub fn write(
    problem: &Problem,
    assumptions: &[Literal],
    labels: &Labels,
    options: &Solvers,
) -> Result<String> {
    match options.solver {
        Solver::Asp => logic_program(problem, assumptions, labels, options),
        Solver::Sat => dimacs(problem, assumptions, labels, options),
    }
}

fn logic_program(
    problem: &Problem,
    assumptions: &[Literal],
    labels: &Labels,
    options: &Solvers,
) -> Result<String> {
    let mut out = format!("% {}\n", labels.title);
    if program::uses_heuristics(problem, options) {
        out += "% For the minimal ones: clingo FILE 0 --heuristic=Domain --enum-mode=domRec\n";
    }
    for source in program::sources(problem, options)? {
        out.push('\n');
        match source {
            Source::Embedded(text) => out += text,
            Source::User(path) => {
                out += &std::fs::read_to_string(&path).map_err(|error| Error::io(&path, error))?
            }
        }
    }
    out += "\n% The question.\n";
    for &(atom, value) in assumptions {
        if let Some((name, argument)) = program::name_of(atom) {
            let _ = writeln!(out, ":- {}{name}({argument}).", if value { "not " } else { "" });
        }
    }
    out += "\n% The instance.\n";
    program::facts(problem, &mut |name, arguments| fact(&mut out, name, arguments))?;
    Ok(out
        + &match problem {
            Problem::Configurations { prefix, .. } | Problem::Reach { prefix } => {
                name_facts(labels.net, prefix)
            }
            Problem::Runs(Runs { live, .. })
            | Problem::Counts(Counts { live, .. })
            | Problem::Refuges(Refuges { live, .. }) => {
                label_facts(labels.net, live.iter().copied())
            }
            Problem::Interventions { .. } | Problem::Subspaces(_) => String::new(),
        })
}

fn fact(out: &mut String, name: &str, arguments: &[usize]) -> Result<()> {
    let _ = match arguments {
        [] => writeln!(out, "{name}."),
        _ => writeln!(out, "{name}({}).", arguments.iter().format(",")),
    };
    Ok(())
}

/// The facts that only a reader needs: the name of each of `transitions`, and of each place.
fn label_facts(net: &Net, transitions: impl Iterator<Item = TransitionId>) -> String {
    let labels =
        (1..).zip(transitions).map(|(i, t)| format!("label({i},{}).\n", quoted(&net[t].name)));
    let names = (1..)
        .zip(net.places.iter())
        .map(|(p, place)| format!("name({p},{}).\n", quoted(&place.name)));
    labels.chain(names).collect()
}

fn name_facts(net: &Net, prefix: &Prefix) -> String {
    let mut cutoffs =
        prefix.events().filter(|&e| prefix.is_cutoff(e)).map(|e| format!("cutoff({}).\n", e.0 + 1));
    label_facts(net, prefix.events().map(|e| prefix.transition(e))) + &cutoffs.join("")
}

/// The comments that say what the first variables of DIMACS mean.
fn legend(problem: &Problem, net: &Net) -> String {
    let (meaning, kind, names) = match problem {
        Problem::Configurations { prefix, .. } | Problem::Reach { prefix } => {
            let names = prefix.events().map(|e| net[prefix.transition(e)].name.clone());
            ("Variable E says that event E occurs.", "event", names.collect())
        }
        Problem::Runs(Runs { steps, live, .. }) => {
            let firings = (1..=*steps).cartesian_product(*live);
            let names = firings.map(|(step, &t)| format!("{step} {}", net[t].name));
            (
                "Each of these variables says that in this step, this transition fires.",
                "firing",
                names.collect(),
            )
        }
        Problem::Refuges(_) => {
            let names = net.places.iter().map(|place| place.name.clone());
            ("Variable P says that place P is marked.", "place", names.collect())
        }
        Problem::Counts(_) => ("The first variables are the counts.", "", Vec::new()),
        Problem::Subspaces(_) => ("Variable P says that level P is chosen.", "", Vec::new()),
        Problem::Interventions { .. } => ("Variable I picks candidate I.", "", Vec::new()),
    };
    let each =
        (1..).zip(names).map(|(number, name)| format!("c {kind} {number} {name}\n")).join("");
    format!("c {meaning}\n{each}")
}

/// A prefix as the facts that `encodings/configuration.lp` reads, with its names.
pub fn prefix_facts(net: &Net, prefix: &Prefix) -> Result<String> {
    let mut out = String::new();
    program::prefix_facts(prefix, None, &mut |name, arguments| fact(&mut out, name, arguments))?;
    Ok(out + &name_facts(net, prefix))
}

fn dimacs(
    problem: &Problem,
    assumptions: &[Literal],
    labels: &Labels,
    options: &Solvers,
) -> Result<String> {
    let mut cnf = Cnf::new(problem, options.conflicts, &options.budget)?;
    for &assumption in assumptions {
        cnf.formula.add_clause(&[cnf.literal(assumption)]);
    }
    let mut out = format!("c {}\n{}", labels.title, legend(problem, labels.net));
    let _ = writeln!(out, "p cnf {} {}", cnf.formula.var_count(), cnf.formula.len());
    for clause in cnf.formula.iter() {
        let _ = writeln!(out, "{} 0", clause.iter().map(|literal| literal.to_dimacs()).format(" "));
    }
    Ok(out)
}
