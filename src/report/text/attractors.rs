//! The attractors as text, one by one or as phenotypes.

use itertools::Itertools;

use super::screen::{Screen, the_rest};
use super::{Readable, fates, several};
use crate::analysis::{Attractors, Phenotype};
use crate::report::table::{Table, cell, row};
use crate::report::words::counted;

/// A phenotype's row names so many of its attractors.
const MOST_NUMBERS: usize = 8;

fn summary(answer: &Attractors) -> String {
    let at_least = || format!("At least {}", answer.attractors.len());
    let count = answer.count.as_ref().map_or_else(at_least, ToString::to_string);
    let mut out = counted(count, "attractor");
    out.extend(
        answer.known_markings().map(|all| format!(" among {}", counted(all, "reachable marking"))),
    );
    out.extend(several(&answer.starts).map(|starts| format!(", from {} starts", starts.count)));
    let groups = answer.phenotypes.as_ref().map(|all| counted(all.len(), "phenotype"));
    let so_far = if answer.limit.is_some() { "at least " } else { "" };
    out.extend(groups.map(|groups| format!(", in {so_far}{groups}")));
    out += ".";
    let is_anything_bad = answer.attractors.iter().any(|one| one.bad.is_some());
    out.extend(
        several(&answer.starts)
            .filter(|_| is_anything_bad)
            .map(|starts| format!("\n{}", fates(starts))),
    );
    if answer.phenotypes.is_none() && answer.attractors.iter().any(|one| one.known_size().is_none())
    {
        out += " A size that is left out was too costly to count.";
    }
    out
}

/// Whether its attractors are bad, if that is known of them all.
fn is_bad(answer: &Attractors, phenotype: &Phenotype) -> Option<&'static str> {
    let fates = phenotype.attractors.iter().map(|number| answer.attractors[number - 1].bad);
    let fates: Vec<_> = fates.collect::<Option<_>>()?;
    let word = match (fates.contains(&true), fates.contains(&false)) {
        (true, true) => "some",
        (true, false) => "yes",
        (false, _) => "no",
    };
    (phenotype.count.0 == fates.len().into()).then_some(word)
}

fn phenotypes(answer: &Attractors, all: &[Phenotype], most_numbers: usize) -> Table {
    let rows = all.iter().map(|one| {
        let more = if one.attractors.len() > most_numbers { " …" } else { "" };
        let numbers = format!("{}{more}", one.attractors.iter().take(most_numbers).format(" "));
        row![one.count, one.levels.join(","), numbers, cell(is_bad(answer, one))]
    });
    Table::new(&["attractors", "phenotype", "numbers", "bad"], rows)
}

fn one_by_one(answer: &Attractors) -> Table {
    let rows = answer.attractors.iter().map(|one| {
        let bad = one.bad.map(|is_bad| if is_bad { "yes" } else { "no" });
        let (size, basin) = (cell(one.known_size()), cell(one.basin.as_ref()));
        row![cell(one.number), size, basin, cell(bad), one.constant.join(",")]
    });
    Table::new(&["number", "size", "basin", "bad", "constant"], rows)
}

fn text(answer: &Attractors, screen: Option<Screen>) -> String {
    let mut table = answer
        .phenotypes
        .as_ref()
        .map_or_else(|| answer.table(), |all| phenotypes(answer, all, MOST_NUMBERS));
    // One start mostly reaches few attractors, but a set of starts may reach millions.
    let screen = screen.filter(|_| several(&answer.starts).is_some());
    let room = screen
        .map_or(usize::MAX, |screen| screen.room_for(table.rows.iter().map(|row| row.join("  "))));
    let hidden = table.rows.len().saturating_sub(room);
    table.rows.truncate(room);
    let rest =
        (hidden > 0).then(|| the_rest(&counted(hidden, "more row")) + " --by groups them.\n");
    // The basin of a phenotype is more than the sum of its attractors', so those are listed too.
    let has_basins = answer.attractors.iter().any(|one| one.basin.is_some());
    let basins = (has_basins && answer.phenotypes.is_some())
        .then(|| format!("\n{}", one_by_one(answer).to_text()));
    format!("{}\n\n{}{}{}", summary(answer), table.to_text(), cell(rest), cell(basins))
}

impl Readable for Attractors {
    fn text(&self) -> String {
        text(self, None)
    }

    fn screenful(&self, screen: Screen) -> String {
        text(self, Some(screen))
    }

    fn table(&self) -> Table {
        match &self.phenotypes {
            Some(all) => phenotypes(self, all, usize::MAX),
            None => one_by_one(self),
        }
    }
}
