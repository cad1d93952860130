//! The ridges and the tipping transitions as text.

use super::{Readable, Window, lines, opening};
use crate::analysis::{ProvenRidge, Ridge, Ridges, Tipping};
use crate::fate::Status;
use crate::report::table::{Table, cell, table};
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

impl Readable for Ridges {
    fn text(&self, window: Option<Window>) -> String {
        let start = opening(Some(self.initial), &self.starts);
        if matches!(self.initial, Status::Doomed | Status::Bad) {
            return format!("{start} The only ridge is the empty one.\n");
        }
        let tips = self.tipping.as_deref().unwrap_or_default();
        let proved = counted(self.proven_ridges.len(), "ridge");
        let proved = format!("\nThe smallest minimal doomed configurations prove {proved}:");
        let tipped = counted(tips.len(), "transition");
        let tipped = format!("\n{tipped} can lead from a free marking to a doomed one:");
        let mut sections: Vec<(&str, Option<String>, Vec<String>)> = vec![
            ("ridge", None, self.ridges.iter().map(ridge).collect()),
            ("proven ridge", Some(proved), self.proven_ridges.iter().map(proven).collect()),
            ("tipping transition", Some(tipped), tips.iter().map(tipping).collect()),
        ];
        sections.retain(|(.., entries)| !entries.is_empty());

        let mut out = vec![format!("{start} {}", summary(self))];
        let (share, mut hidden) =
            (window.map(|window| window.shared_by(sections.len())), Vec::new());
        for (noun, heading, mut entries) in sections {
            let room = share.map_or(usize::MAX, |share| share.room_for(entries.iter().cloned()));
            if entries.len() > room {
                hidden.push(counted(entries.len() - room, &format!("more {noun}")));
                entries.truncate(room);
            }
            out.extend(heading.into_iter().chain(entries));
        }
        out.extend(
            self.tipping.is_none().then(|| "\nThe tipping transitions are not known.".into()),
        );
        let cutting = window.filter(|_| !hidden.is_empty());
        out.extend(cutting.map(|window| window.the_rest(&hidden.join(", "))));
        lines(out)
    }

    fn table(&self) -> Table {
        let rows = words::ridge_rows(self);
        let mut table = table! {
            for row in &rows;
            "transitions" => row.transitions.join("; "),
            "events" => row.transitions.len(),
            "cliffs" => cell(row.cliffs),
            "context" => cell(row.context.as_ref()),
            "run" => cell(row.run.map(|run| run.join("; "))),
        };
        let starts = rows.iter().map(|row| row.start.map(|levels| levels.join(",")));
        table.add_column("start", &starts.collect::<Vec<_>>());
        table
    }
}
