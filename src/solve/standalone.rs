//! A problem and its assumptions as a file for stock clingo, or in DIMACS for any SAT solver.

use std::fmt::Write;

use itertools::Itertools;
use varisat::ExtendFormula;

use super::asp::program::{self, Source, quoted};
use super::sat::Cnf;
use super::{Literal, Problem, Solver, Solvers};
use crate::error::{Error, Result};
use crate::net::Net;
use crate::unfold::Prefix;

/// What a reader needs to make sense of a model.
pub struct Labels<'a> {
    pub net: &'a Net,
    pub prefix: &'a Prefix,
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
    for (atom, value) in
        assumptions.iter().filter_map(|&(atom, value)| Some((program::name_of(atom)?, value)))
    {
        let _ = writeln!(out, ":- {}{}({}).", if value { "not " } else { "" }, atom.0, atom.1);
    }
    out += "\n% The instance.\n";
    program::facts(problem, &mut |name, arguments| fact(&mut out, name, arguments))?;
    Ok(out + &name_facts(labels.net, labels.prefix))
}

fn fact(out: &mut String, name: &str, arguments: &[usize]) -> Result<()> {
    let _ = writeln!(out, "{name}({}).", arguments.iter().format(","));
    Ok(())
}

/// The facts that only a reader needs.
fn name_facts(net: &Net, prefix: &Prefix) -> String {
    let labels = prefix
        .events()
        .map(|e| format!("label({},{}).\n", e.0 + 1, quoted(&net[prefix.transition(e)].name)));
    let names = (1..)
        .zip(net.places.iter())
        .map(|(p, place)| format!("name({p},{}).\n", quoted(&place.name)));
    let cutoffs =
        prefix.events().filter(|&e| prefix.is_cutoff(e)).map(|e| format!("cutoff({}).\n", e.0 + 1));
    labels.chain(names).chain(cutoffs).collect()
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
    let mut out = format!("c {}\nc Variable E says that event E occurs.\n", labels.title);
    for e in labels.prefix.events() {
        let _ =
            writeln!(out, "c event {} {}", e.0 + 1, labels.net[labels.prefix.transition(e)].name);
    }
    let _ = writeln!(out, "p cnf {} {}", cnf.formula.var_count(), cnf.formula.len());
    for clause in cnf.formula.iter() {
        let _ = writeln!(out, "{} 0", clause.iter().map(|literal| literal.to_dimacs()).format(" "));
    }
    Ok(out)
}
