//! Each answer as text that leads with its conclusion, and as a table.

mod attractors;
mod doom;
mod ridges;
mod screen;

use itertools::Itertools;

pub use screen::Screen;

use super::table::{Table, cell, row};
use super::words::{self, counted, sequence};
use crate::analysis::{Avoidance, Basin, Check, Goal, Info, PrefixSize, Protectedness, Starts};
use crate::fate::Status;

/// An answer that a person can read.
pub trait Readable {
    fn text(&self) -> String;

    /// The text, with a long list cut to about one screen.
    fn screenful(&self, _: Screen) -> String {
        self.text()
    }

    fn table(&self) -> Table;
}

fn lines(lines: impl IntoIterator<Item = String>) -> String {
    lines.into_iter().map(|line| line + "\n").collect()
}

fn verdict(subject: &str, status: Option<Status>) -> String {
    match status {
        Some(Status::Free) => format!("{subject} is free."),
        Some(Status::Doomed) => format!("{subject} is doomed: every fair run from it turns bad."),
        Some(Status::Bad) => format!("{subject} is bad already."),
        Some(Status::Mixed) | None => format!("{subject} has not been decided."),
    }
}

/// The starts, if there is more than one.
fn several(starts: &Option<Starts>) -> Option<&Starts> {
    starts.as_ref().filter(|starts| starts.count.0 > 1u8.into())
}

fn fates(starts: &Starts) -> String {
    [words::starts(starts)].into_iter().chain(words::doomed_when(starts)).join(" ")
}

/// The fate of the start or starts.
fn opening(initial: Option<Status>, starts: &Option<Starts>) -> String {
    several(starts).map_or_else(|| verdict("The start", initial), fates)
}

impl Readable for PrefixSize {
    fn text(&self) -> String {
        let (events, conditions) =
            (counted(self.events, "event"), counted(self.conditions, "condition"));
        format!(
            "The prefix has {events} ({}) and {conditions}.\n",
            counted(self.cutoffs, "cut-off")
        )
    }

    fn table(&self) -> Table {
        Table::new(
            &["events", "conditions", "cutoffs"],
            [row![self.events, self.conditions, self.cutoffs]],
        )
    }
}

impl Readable for Check {
    fn text(&self) -> String {
        let mut out = match several(&self.starts) {
            Some(starts) => {
                let is_free = self.witness.is_some();
                let example = if is_free { "One free start:" } else { "One of the starts:" };
                vec![fates(starts), format!("\n{example}")]
            }
            None => vec![verdict("The marking", Some(self.status))],
        };
        if let Some(witness) = &self.witness {
            out.push(format!("  Escape: {}", sequence(&witness.stem)));
            out.extend(witness.has_loop.then(|| match &witness.cycle[..] {
                [] => "  There it rests: nothing can fire.".into(),
                cycle => format!("  Then for ever: {}", sequence(cycle)),
            }));
            out.extend(witness.trap.as_ref().map(|tests| match &tests[..] {
                [] => "  From there no bad marking can be reached.".into(),
                _ => format!(
                    "  From there no bad marking can be reached, and this stays: {}",
                    tests.join(",")
                ),
            }));
        }
        lines(out.into_iter().chain([format!("  Marking: {}", self.marking.join(","))]))
    }

    fn table(&self) -> Table {
        let (stem, cycle) = self
            .witness
            .as_ref()
            .map(|witness| (witness.stem.join("; "), witness.cycle.join("; ")))
            .unzip();
        let mut table = Table::new(
            &["status", "stem", "loop"],
            [row![words::status(self.status), cell(stem), cell(cycle)]],
        );
        if let Some(trap) = self.witness.as_ref().and_then(|witness| witness.trap.as_ref()) {
            table.headers.push("trap");
            table.rows[0].push(trap.join("; "));
        }
        table.add_starts([self.starts.as_ref()].into_iter());
        table
    }
}

impl Readable for Basin {
    fn text(&self) -> String {
        let share = |part| format!("{part} ({})", words::percent(part, &self.markings));
        let doomed = self.doomed.as_ref().map_or("not known".into(), share);
        format!(
            "{}\n  Reachable markings: {}\n  Doomed, with the bad: {doomed}\n  Bad: {}\n",
            opening(self.initial, &self.starts),
            self.markings,
            share(&self.bad)
        )
    }

    fn table(&self) -> Table {
        let row = row![
            self.markings,
            self.bad,
            cell(self.doomed.as_ref()),
            cell(self.initial.map(words::status))
        ];
        let mut table = Table::new(&["markings", "bad", "doomed", "initial"], [row]);
        table.add_starts([self.starts.as_ref()].into_iter());
        table
    }
}

impl Readable for Protectedness {
    fn text(&self) -> String {
        let reason = match self.status {
            Status::Free => format!("the marking is free, and {}", words::distance(self)),
            status => format!("the marking is {}", words::status(status)),
        };
        let mut out = vec![format!("Protectedness {}: {reason}.", words::margin(self))];
        if let Some(witness) = self.witness.as_ref().filter(|witness| !witness.is_empty()) {
            out.push("\nA run into doom, with its decisions marked *:".into());
            out.extend(witness.iter().enumerate().map(|(i, name)| {
                format!("  {} {name}", if self.decisions.contains(&i) { '*' } else { ' ' })
            }));
        }
        lines(out)
    }

    fn table(&self) -> Table {
        along(&[(None, self.clone())])
    }
}

/// Protectedness after each step of a run.
pub fn along(steps: &[(Option<String>, Protectedness)]) -> Table {
    let rows = steps.iter().enumerate().map(|(step, (fired, answer))| {
        row![
            step,
            cell(fired.as_ref()),
            words::status(answer.status),
            cell(answer.protectedness),
            answer.lower,
            cell(answer.upper)
        ]
    });
    Table::new(&["step", "fired", "status", "protectedness", "lower", "upper"], rows)
}

impl Readable for Avoidance {
    fn text(&self) -> String {
        let aim = match self.goal {
            Goal::Unreachable => "no bad marking is reachable",
            Goal::Free if several(&self.starts).is_some() => "each start is free",
            Goal::Free => "the start is free",
        };
        let sets = counted(self.interventions.len(), "minimal set");
        let conclusion = match (&self.interventions[..], self.limit, self.searched_size) {
            ([only], ..) if only.lock.is_empty() && only.block.is_empty() => {
                return format!("No intervention is needed: {aim}.\n");
            }
            (_, Some(_), Some(size)) => format!(
                "{sets} found before the limit, among them all of size {size} or less, after which {aim}."
            ),
            (_, Some(_), None) => "The limit came before any set was settled.".into(),
            ([], ..) => format!(
                "None exists up to size {}: there is no set of interventions after which {aim}.",
                self.max_size
            ),
            _ => format!(
                "{sets} of at most {} after which {aim}:\n",
                counted(self.max_size, "intervention")
            ),
        };
        let effort = format!(
            "\nAnalysed {} of {}.",
            counted(self.proposals, "set"),
            counted(self.candidates, "candidate")
        );
        lines(
            [conclusion]
                .into_iter()
                .chain(
                    self.interventions.iter().map(|set| format!("  {}", words::intervention(set))),
                )
                .chain([effort])
                .chain(several(&self.starts).map(|starts| format!("Unchanged: {}", fates(starts)))),
        )
    }

    fn table(&self) -> Table {
        let rows = self.interventions.iter().map(|set| {
            row![
                set.lock.len() + set.block.len(),
                set.lock.join("; "),
                set.block.join("; "),
                set.freezes
            ]
        });
        Table::new(&["size", "lock", "block", "freezes"], rows)
    }
}

impl Readable for Info {
    fn text(&self) -> String {
        let kind = if self.kind == "net" {
            "A Petri net".into()
        } else {
            format!("A logical model of {}, as a net", counted(self.variables.len(), "variable"))
        };
        let size = match self.transitions.zip(self.arcs) {
            Some((transitions, arcs)) => {
                format!("{} and {}", counted(transitions, "transition"), counted(arcs, "arc"))
            }
            None => "too many transitions to list".into(),
        };
        let mut out = vec![format!("{kind}: {}, {size}.", counted(self.places, "place"))];
        let variables = self.variables.iter().map(|variable| match variable.places.len() {
            2 => variable.name.clone(),
            levels => format!("{} ({levels} levels)", variable.name),
        });
        let lists = [
            ("Variables", &variables.collect_vec()),
            ("Inputs", &self.inputs),
            ("Left open at the start", &self.open),
            ("Named states (for --init)", &self.named_states),
            ("Of those, settings of the inputs (to put after a state)", &self.named_inputs),
            ("Stored perturbations (for --mutant)", &self.mutants),
        ];
        out.extend(
            lists
                .into_iter()
                .filter(|(_, names)| !names.is_empty())
                .map(|(title, names)| format!("  {title}: {}", names.join(", "))),
        );
        let open = self.open.iter().map(|name| format!("{name}=*"));
        let start = self.start.iter().cloned().chain(open).collect_vec();
        out.push(format!("  {}", words::start(&self.start_origin, &start)));
        lines(out)
    }

    fn table(&self) -> Table {
        let rows = self.variables.iter().map(|variable| {
            row![variable.name, variable.places.join(","), self.inputs.contains(&variable.name)]
        });
        Table::new(&["variable", "places", "input"], rows)
    }
}
