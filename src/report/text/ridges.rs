//! The ridges and the tipping transitions as text.

use super::screen::{Screen, the_rest};
use super::{Readable, lines, opening};
use crate::analysis::{ProvenRidge, Ridge, Ridges, Tipping};
use crate::fate::Status;
use crate::report::table::{Table, cell, row};
use crate::report::words::{self, counted, sequence, together};

fn summary(answer: &Ridges) -> String {
    let cliffs: num_bigint::BigUint = answer.ridges.iter().map(|ridge| &ridge.cliffs.0).sum();
    let joint = answer.ridges.iter().filter(|ridge| ridge.transitions.len() > 1).count();
    match (answer.ridges.len(), answer.limit) {
        (0, None) => "Nothing dooms it: there is no ridge.".into(),
        (0, Some(_)) => "The limit came before the cliffs of any ridge were counted.".into(),
        (count, limit) => format!(
            "{} {} {} with {}; {joint} of them take{} several concurrent events together.",
            if limit.is_some() { "Listed" } else { "There" },
            if count == 1 { "is" } else { "are" },
            counted(count, "ridge"),
            counted(cliffs, "cliff"),
            if joint == 1 { "s" } else { "" }
        ),
    }
}

fn when(condition: &str) -> String {
    if condition == "always" { condition.into() } else { format!("when {condition}") }
}

fn ridge(ridge: &Ridge) -> String {
    if ridge.transitions.is_empty() {
        return format!("\n(empty)  ({}, doomed already)", counted(&ridge.cliffs, "start"));
    }
    let joint = if ridge.transitions.len() > 1 { ", fatal only together" } else { "" };
    let mut out =
        format!("\n{}  ({}{joint})", together(&ridge.transitions), counted(&ridge.cliffs, "cliff"));
    out.extend(words::context(ridge).map(|context| format!("\n  fatal: {}", when(&context))));
    out.extend(ridge.run.as_ref().map(|run| format!("\n  shortest run: {}", sequence(run))));
    out.extend(ridge.start.as_ref().map(|levels| format!("\n  from: {}", levels.join(","))));
    out
}

fn proven(ridge: &ProvenRidge) -> String {
    format!("  {}\n    by: {}", together(&ridge.transitions), sequence(&ridge.run))
}

fn tipping(one: &Tipping) -> String {
    match words::tipping_context(one) {
        Some(context) => format!("  {}\n    tips: {}", one.transition, when(&context)),
        None => format!("  {}", one.transition),
    }
}

fn text(answer: &Ridges, screen: Option<Screen>) -> String {
    let start = opening(Some(answer.initial), &answer.starts);
    if matches!(answer.initial, Status::Doomed | Status::Bad) {
        return format!("{start} The only ridge is the empty one.\n");
    }
    let tips = answer.tipping.as_deref().unwrap_or_default();
    let mut sections: Vec<(&str, Option<String>, Vec<String>)> = vec![
        ("ridge", None, answer.ridges.iter().map(ridge).collect()),
        (
            "proven ridge",
            Some(format!(
                "\nThe smallest minimal doomed configurations prove {}:",
                counted(answer.proven_ridges.len(), "ridge")
            )),
            answer.proven_ridges.iter().map(proven).collect(),
        ),
        (
            "tipping transition",
            Some(format!(
                "\n{} can lead from a free marking to a doomed one:",
                counted(tips.len(), "transition")
            )),
            tips.iter().map(tipping).collect(),
        ),
    ];
    sections.retain(|(.., entries)| !entries.is_empty());

    let mut out = vec![format!("{start} {}", summary(answer))];
    let (share, mut hidden) = (screen.map(|screen| screen.shared_by(sections.len())), Vec::new());
    for (noun, heading, mut entries) in sections {
        let room = share.map_or(usize::MAX, |share| share.room_for(entries.iter().cloned()));
        if entries.len() > room {
            hidden.push(counted(entries.len() - room, &format!("more {noun}")));
            entries.truncate(room);
        }
        out.extend(heading.into_iter().chain(entries));
    }
    out.extend(answer.tipping.is_none().then(|| "\nThe tipping transitions are not known.".into()));
    out.extend((!hidden.is_empty()).then(|| the_rest(&hidden.join(", "))));
    lines(out)
}

impl Readable for Ridges {
    fn text(&self) -> String {
        text(self, None)
    }

    fn screenful(&self, screen: Screen) -> String {
        text(self, Some(screen))
    }

    /// A ridge that is only proven has a row without cliffs.
    fn table(&self) -> Table {
        let exact = self.ridges.iter().map(|ridge| {
            row![
                ridge.transitions.join("; "),
                ridge.transitions.len(),
                ridge.cliffs,
                cell(words::context(ridge)),
                cell(ridge.run.as_ref().map(|run| run.join("; ")))
            ]
        });
        let proven = self.proven_only().map(|ProvenRidge { transitions, run }| {
            row![transitions.join("; "), transitions.len(), "", "", run.join("; ")]
        });
        let headers = ["transitions", "events", "cliffs", "context", "run"];
        let mut table = Table::new(&headers, exact.chain(proven));
        // No ridge of a set of starts is only proven.
        if self.ridges.iter().any(|ridge| ridge.start.is_some()) {
            table.headers.push("start");
            for (row, ridge) in table.rows.iter_mut().zip(&self.ridges) {
                row.push(cell(ridge.start.as_ref().map(|levels| levels.join(","))));
            }
        }
        table
    }
}
