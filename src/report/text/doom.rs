//! The minimal doomed configurations as text: smallest first, grouped by crest.

use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::{Readable, Window, lines, verdict};
use crate::analysis::{Doom, DoomedConfiguration, Method};
use crate::report::table::{Table, table};
use crate::report::words::{self, counted, sequence, together};

/// A configuration with its number, which is its place in the answer's own list.
type Numbered<'a> = (usize, &'a DoomedConfiguration);

fn summary(doom: &Doom) -> String {
    let listed = &doom.minimal_doomed;
    let found = counted(listed.len(), "minimal doomed configuration");
    let crests = counted(listed.iter().map(|one| &one.crest).unique().count(), "crest");
    if doom.method == Method::Published {
        return format!("The published method, which is not exact, finds {found}.");
    }
    match (&listed[..], doom.limit, doom.max_size) {
        ([], Some(_), _) => format!("No configuration is listed. {}", words::reach(doom)),
        (_, Some(_), _) => format!("Listed: {found}, with {crests}.\n{}", words::reach(doom)),
        ([only], ..) if only.size() == 0 => {
            "The only minimal doomed configuration is the empty one.".into()
        }
        ([], None, Some(size)) => {
            format!(
                "None up to size {size}: no history of {} or fewer dooms it.",
                counted(size, "event")
            )
        }
        ([], None, None) => "Nothing dooms it: there is no minimal doomed configuration.".into(),
        (_, None, Some(size)) => {
            format!("Up to size {size}, the prefix has {found}, with {crests}.")
        }
        (_, None, None) => format!("The prefix has {found}, with {crests}."),
    }
}

fn heading(crest: &[String], shown: usize, all: usize, is_whole: bool) -> String {
    let part = if shown < all { format!("{shown} of ") } else { String::new() };
    let listed = if is_whole { "" } else { " listed" };
    let joint = if crest.len() > 1 { ", fatal only together" } else { "" };
    format!("\nCrest {}  ({part}{}{listed}{joint})", together(crest), counted(all, "configuration"))
}

fn entry(&(number, one): &Numbered) -> String {
    let (size, run) = (counted(one.size(), "event"), sequence(&one.transitions));
    format!("  {number:>3}. {size}, height {}: {run}", one.height)
}

fn how_many_fit(smallest_first: &[Numbered], window: Window) -> usize {
    let mut crests = FxHashSet::default();
    window.room_for(smallest_first.iter().map(|numbered @ (_, one)| {
        let above = || heading(&one.crest, 0, smallest_first.len(), false) + "\n";
        crests.insert(&one.crest).then(above).unwrap_or_default() + &entry(numbered)
    }))
}

impl Readable for Doom {
    fn text(&self, window: Option<Window>) -> String {
        let numbered = (1..).zip(&self.minimal_doomed).filter(|(_, one)| one.size() > 0);
        let all = numbered.sorted_by_key(|(_, one)| one.size()).collect_vec();
        let room = window.map_or(usize::MAX, |window| how_many_fit(&all, window));
        let (shown, hidden) = all.split_at(room.min(all.len()));

        let mut out = vec![
            format!("{} {}", verdict("The start", self.initial), summary(self)).trim_end().into(),
        ];
        let with_crest = all.iter().counts_by(|(_, one)| &one.crest);
        let groups = shown.iter().into_group_map_by(|(_, one)| &one.crest);
        for crest in shown.iter().map(|(_, one)| &one.crest).unique() {
            out.push(heading(crest, groups[crest].len(), with_crest[crest], self.limit.is_none()));
            out.extend(groups[crest].iter().copied().map(entry));
        }
        if let (Some(window), Some((_, next))) = (window, hidden.first()) {
            let more = format!("{} more, of size {} and up", hidden.len(), next.size());
            out.push(window.the_rest(&more));
        }
        out.extend(self.prefix.map(|size| format!("\n{}", words::prefix(size))));
        lines(out)
    }

    fn table(&self) -> Table {
        table! {
            for (number, one) in (1..).zip(&self.minimal_doomed);
            "number" => number,
            "height" => one.height,
            "crest" => one.crest.join("; "),
            "transitions" => one.transitions.join("; "),
            "events" => one.events.iter().join(" "),
            "marking" => one.marking.join(","),
        }
    }
}
