//! The minimal doomed configurations as text: each core once, smallest first, grouped by its
//! reason or else by the rules on its crest.

use indexmap::IndexMap;
use itertools::Itertools;

use super::{Readable, View, lines, why};
use crate::analysis::doom::Core;
use crate::analysis::{Doom, DoomedConfiguration, Method};
use crate::report::glossary::Glossary;
use crate::report::table::{Table, cell, table};
use crate::report::words::{self, counted};

fn crest_rules<'a>(one: &'a DoomedConfiguration, glossary: &Glossary) -> Vec<&'a str> {
    one.crest.iter().map(|name| glossary.rule_of(name)).collect()
}

fn summary(doom: &Doom, glossary: &Glossary) -> String {
    let listed = &doom.minimal_doomed;
    let found = counted(listed.len(), "minimal doomed configuration");
    let crests =
        counted(listed.iter().map(|one| crest_rules(one, glossary)).unique().count(), "crest");
    if doom.method == Method::Published {
        return format!("The published method, which is not exact, finds {found}.");
    }
    match (&listed[..], doom.limit, doom.max_size) {
        ([], Some(_), _) => {
            format!("The limit came before any configuration was found. {}", words::reach(doom))
        }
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

/// What the configurations of one group share.
#[derive(PartialEq, Eq, Hash)]
enum Group<'a> {
    Reason(&'a [String]),
    Crest(Vec<&'a str>),
}

fn group<'a>(one: &'a DoomedConfiguration, glossary: &Glossary) -> Group<'a> {
    one.reason.as_deref().map_or_else(|| Group::Crest(crest_rules(one, glossary)), Group::Reason)
}

fn heading(doom: &Doom, cores: &[Core], glossary: &Glossary) -> String {
    let count =
        counted(cores.iter().map(|core| core.members.len()).sum::<usize>(), "configuration");
    let listed = if doom.limit.is_none() { "" } else { " listed" };
    let DoomedConfiguration { reason, crest, .. } = cores[0].example;
    let (title, remarks) = match reason {
        Some(reason) => {
            (format!("Once {}", glossary.clause(reason)), Vec::from_iter(glossary.subjects(reason)))
        }
        None => (format!("Crest {}", glossary.together(crest)), glossary.remarks(crest)),
    };
    [format!("\n{title}  ({count}{listed})")].into_iter().chain(remarks).join("\n  ")
}

fn entry(Core { example, number, members }: &Core, glossary: &Glossary) -> String {
    let run = example.essential_run();
    let size = match example.size() {
        all if all == run.len() => counted(all, "event"),
        all => format!("{} of {all} events", run.len()),
    };
    let alike = (members.len() > 1).then(|| format!("  ({} come down to this)", members.len()));
    let joint = (example.crest.len() > 1 && example.size() == run.len())
        .then(|| format!("\n       fatal only together: {}", glossary.together(&example.crest)));
    let (height, run) = (example.height, glossary.run(&run));
    format!("  {number:>3}. {size}, height {height}: {run}{}{}", cell(alike), cell(joint))
}

impl Readable for Doom {
    fn text(&self, view: &View) -> String {
        let View { window, glossary, .. } = view;
        let mut groups = IndexMap::<_, Vec<_>>::new();
        for core in self.cores() {
            groups.entry(group(core.example, glossary)).or_default().push(core);
        }
        // The published method knows of no other notion.
        let almost_surely_doomed =
            self.almost_surely_doomed.or((self.method == Method::Published).then_some(false));
        let verdict = view.verdict("The start", self.initial, almost_surely_doomed);
        let mut out = vec![format!("{verdict} {}", summary(self, glossary)).trim_end().into()];
        let reasons = groups.values().filter_map(|cores| cores[0].example.reason.as_deref());
        let lead = why::lead(&reasons.collect_vec(), glossary);
        let has_more = !lead.is_empty() && !self.has_every_reason;
        out.extend(lead);
        out.extend(
            has_more.then(|| "Other histories may have other reasons, which `why` lists.".into()),
        );

        // A window keeps the smallest cores, whichever their group.
        let entries = groups.values().flat_map(|cores| {
            cores.iter().enumerate().map(|(i, core)| {
                let above = (i == 0).then(|| heading(self, cores, glossary) + "\n");
                (core, cell(above) + &entry(core, glossary))
            })
        });
        let entries = entries.collect_vec();
        let by_size =
            (0..entries.len()).sorted_by_key(|&i| entries[i].0.example.essentials().len());
        let by_size = by_size.collect_vec();
        let texts = by_size.iter().map(|&i| entries[i].1.clone());
        let room = window.map_or(usize::MAX, |window| window.room_for(texts));
        let (shown, hidden) = by_size.split_at(room.min(by_size.len()));
        out.extend(shown.iter().sorted().map(|&i| entries[i].1.clone()));
        if let Some(window) = window.filter(|_| !hidden.is_empty()) {
            let count: usize = hidden.iter().map(|&i| entries[i].0.members.len()).sum();
            out.push(window.the_rest(&counted(count, "more configuration")));
        }
        out.extend(self.prefix.map(|size| format!("\n{}", words::prefix(size))));
        lines(out)
    }

    fn table(&self) -> Table {
        let mut table = table! {
            for (number, one) in (1..).zip(&self.minimal_doomed);
            "number" => number,
            "height" => one.height,
            "crest" => one.crest.join("; "),
            "transitions" => one.transitions.join("; "),
            "events" => one.events.iter().join(" "),
            "marking" => one.marking.join(","),
        };
        let rules = self
            .minimal_doomed
            .iter()
            .map(|one| (one.rules != one.transitions).then(|| one.rules.join("; ")));
        table.add_column("rules", &rules.collect_vec());
        let reasons = self.minimal_doomed.iter().map(|one| Some(one.reason.as_ref()?.join(",")));
        table.add_column("reason", &reasons.collect_vec());
        let is_past_a_gap = |one: &DoomedConfiguration| {
            self.limit.is_some()
                && self.complete_up_to.is_some_and(|size| one.size().saturating_sub(1) > size)
        };
        let gaps = self.minimal_doomed.iter().map(|one| is_past_a_gap(one).then(|| "true".into()));
        table.add_column("smaller_may_be_missing", &gaps.collect_vec());
        table
    }
}
