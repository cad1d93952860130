//! A problem as a logic program: files from `encodings/`, and facts made of numbers only.
//! Events, conditions and places are counted from 1.

use std::path::{Path, PathBuf};

use super::nets::{self, Emit};
use crate::error::{Error, Result};
use crate::net::Decisions;
use crate::solve::tiers::tiers;
use crate::solve::{Atom, Conflicts, Ending, MarkingSet, Minimal, Problem, Runs, Solvers};
use crate::unfold::Prefix;

macro_rules! embedded {
    ($($name:literal),*) => { [$(($name, include_str!(concat!("../../../encodings/", $name)))),*] };
}

const EMBEDDED: [(&str, &str); 18] = embedded!(
    "configuration.lp",
    "conflict_pairwise.lp",
    "conflict_linear.lp",
    "bad.lp",
    "deadlock.lp",
    "doom.lp",
    "reach.lp",
    "minimal.lp",
    "size.lp",
    "avoid.lp",
    "run.lp",
    "lasso.lp",
    "trap.lp",
    "sweep.lp",
    "goal.lp",
    "counts.lp",
    "refuge.lp",
    "subspace.lp"
);

pub enum Source {
    Embedded(&'static str),
    User(PathBuf),
}

/// The `.lp` files of a folder, in order.
pub fn user_files(directory: &Path) -> Result<Vec<PathBuf>> {
    let entries = std::fs::read_dir(directory).map_err(|error| Error::io(directory, error))?;
    let mut files: Vec<_> = entries.flatten().map(|entry| entry.path()).collect();
    files.retain(|file| file.extension().is_some_and(|extension| extension == "lp"));
    files.sort();
    if files.is_empty() {
        Err(Error::io(directory, "the folder holds no .lp file"))
    } else {
        Ok(files)
    }
}

/// The files of a problem. A user's file replaces ours of the same name; one with a new name
/// joins every problem on a prefix.
pub fn sources(problem: &Problem, options: &Solvers) -> Result<Vec<Source>> {
    let conflicts = match options.conflicts {
        Conflicts::Pairwise => "conflict_pairwise.lp",
        Conflicts::Linear => "conflict_linear.lp",
    };
    let is_bounded = matches!(problem, Problem::Configurations { sizes: [_, ..], .. });
    let mut names = match problem {
        Problem::Configurations { .. } => vec!["configuration.lp", conflicts, "bad.lp", "doom.lp"],
        Problem::Reach { .. } => vec!["configuration.lp", conflicts, "reach.lp"],
        Problem::Interventions { .. } => vec!["avoid.lp"],
        Problem::Runs(Runs { ending: Ending::Trap, .. }) => vec!["run.lp", "trap.lp"],
        Problem::Runs(Runs { ending: Ending::Goals(_), .. }) => vec!["sweep.lp", "goal.lp"],
        Problem::Runs(_) => vec!["run.lp", "lasso.lp"],
        Problem::Counts(_) => vec!["counts.lp", "doom.lp"],
        Problem::Refuges(_) => vec!["refuge.lp"],
        Problem::Subspaces(_) => vec!["subspace.lp"],
    };
    names.extend(uses_heuristics(problem, options).then_some("minimal.lp"));
    let has_deadlocks = matches!(problem, Problem::Configurations { sets, .. }
        if sets.iter().any(|set| matches!(set, MarkingSet::OrDeadlocks(..))));
    names.extend(has_deadlocks.then_some("deadlock.lp"));
    names.extend(is_bounded.then_some("size.lp"));
    let files = options.directory.as_deref().map(user_files).transpose()?.unwrap_or_default();
    let chosen = EMBEDDED.iter().filter(|(name, _)| names.contains(name)).map(|&(name, text)| {
        let own = files.iter().find(|file| file.ends_with(name));
        own.cloned().map_or(Source::Embedded(text), Source::User)
    });
    let is_extra = |file: &&PathBuf| {
        names.contains(&conflicts) && !EMBEDDED.iter().any(|(name, _)| file.ends_with(name))
    };
    Ok(chosen.chain(files.iter().filter(is_extra).cloned().map(Source::User)).collect())
}

pub fn uses_heuristics(problem: &Problem, options: &Solvers) -> bool {
    options.minimal == Minimal::Domain
        && matches!(problem, Problem::Configurations { sets, .. } if !sets.is_empty())
}

/// The predicate and the argument of an atom. Guards have no name.
pub fn name_of(atom: Atom) -> Option<(&'static str, usize)> {
    Some(match atom {
        Atom::In(e) => ("in", e.index() + 1),
        Atom::Cut(c) => ("cut", c.index() + 1),
        Atom::Marked(p) => ("marked", p.index() + 1),
        Atom::Asked(p) => ("asked", p.index() + 1),
        Atom::Inside(set) => ("inside", set + 1),
        Atom::Pick(i) => ("pick", i + 1),
        Atom::Fired(i) => ("fired", i + 1),
        Atom::AtMost(k) => ("at_most", k),
        Atom::Resting => ("resting", 1),
        Atom::Guard(_) => return None,
    })
}

pub fn facts(problem: &Problem, emit: Emit) -> Result<()> {
    match *problem {
        Problem::Configurations { prefix, sets, sizes } => {
            prefix_facts(prefix, None, emit)?;
            if !sizes.is_empty() {
                size_facts(prefix, sizes, emit)?;
            }
            let mut lines = 0;
            for (s, set) in (1..).zip(sets) {
                set_facts(prefix, s, set, &mut lines, emit)?;
            }
            Ok(())
        }
        Problem::Reach { prefix } => {
            prefix_facts(prefix, None, emit)?;
            (1..=prefix.start().width()).try_for_each(|p| emit("place", &[p]))
        }
        Problem::Runs(runs) => nets::runs(runs, emit),
        Problem::Counts(counts) => {
            nets::counts(counts, emit)?;
            let Some(set) = counts.within else { return Ok(()) };
            emit("within", &[])?;
            diagram_facts(1, set, emit)
        }
        Problem::Refuges(refuges) => nets::refuges(refuges, emit),
        Problem::Subspaces(subspaces) => nets::subspaces(subspaces, emit),
        Problem::Interventions { groups, largest } => {
            (1..).zip(groups).try_for_each(|(i, &group)| emit("candidate", &[i, group]))?;
            (0..=largest).try_for_each(|k| emit("size", &[k]))
        }
    }
}

/// The facts of a prefix. A shadow is numbered after the prefix that it stands `beside`.
pub fn prefix_facts(prefix: &Prefix, beside: Option<&Prefix>, emit: Emit) -> Result<()> {
    let (events, conditions, places) = beside.map_or((1, 1, 1), |first| {
        (first.event_count() + 1, first.condition_count() + 1, first.start().width() + 1)
    });
    for e in prefix.events() {
        emit(if beside.is_some() { "shadow" } else { "event" }, &[events + e.index()])?;
        prefix
            .pre(e)
            .iter()
            .try_for_each(|c| emit("pre", &[conditions + c.index(), events + e.index()]))?;
    }
    prefix.conditions().try_for_each(|c| {
        let producer = prefix.producer(c).map_or(0, |e| events + e.index());
        emit("condition", &[conditions + c.index(), places + prefix.place(c).index(), producer])
    })
}

fn size_facts(prefix: &Prefix, sizes: &[usize], emit: Emit) -> Result<()> {
    tiers(prefix).try_for_each(|(e, tier)| emit("tier", &[e.index() + 1, tier + 1]))?;
    sizes.iter().try_for_each(|&k| emit("size", &[k]))
}

fn set_facts(
    prefix: &Prefix,
    s: usize,
    set: &MarkingSet,
    lines: &mut usize,
    emit: Emit,
) -> Result<()> {
    match set {
        MarkingSet::Lines(all) => all.iter().try_for_each(|line| {
            *lines += 1;
            emit("line", &[s, *lines])?;
            line.iter().try_for_each(|p| emit("needs", &[*lines, p.index() + 1]))
        }),
        MarkingSet::Decisions(decisions) => diagram_facts(s, decisions, emit),
        MarkingSet::OrDeadlocks(others, presets) => {
            emit("deadlocks", &[s])?;
            for (t, preset) in (1..).zip(presets) {
                emit("preset", &[t])?;
                preset.iter().try_for_each(|p| emit("takes", &[t, p.index() + 1]))?;
            }
            set_facts(prefix, s, others, lines, emit)
        }
        MarkingSet::BadNet(shadow) => {
            let width = prefix.start().width();
            prefix_facts(shadow, Some(prefix), emit)?;
            (1..=width).try_for_each(|p| emit("twin", &[s, p, width + p]))?;
            emit("flag", &[s, width + shadow.start().width()])
        }
    }
}

fn diagram_facts(s: usize, decisions: &Decisions, emit: Emit) -> Result<()> {
    emit("root", &[s, decisions.root])?;
    (2..).zip(&decisions.nodes).try_for_each(|(n, node)| {
        emit("node", &[s, n, node.place.index() + 1, node.if_marked, node.if_empty])
    })
}

/// A string constant of the clingo language.
pub fn quoted(text: &str) -> String {
    format!("\"{}\"", text.replace('\\', "\\\\").replace('"', "\\\"").replace('\n', "\\n"))
}
