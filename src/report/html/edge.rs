//! The report's close view: the ridges, and the minimal doomed configurations in one picture.

use std::fmt::Write;

use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::{Page, missing, shown};
use crate::analysis::{DoomedConfiguration, Ridge};
use crate::fate::Status;
use crate::formats::xml::escape;
use crate::net::Net;
use crate::report::pictures;
use crate::report::words::{self, counted, rounded};
use crate::unfold::Prefix;

/// A browser stays quick up to about these sizes.
const MOST_RIDGES: usize = 2_000;
const MOST_CONFIGURATIONS: usize = 2_000;
const MOST_EVENTS: usize = 1_200;

fn together(page: &Page, transitions: &[String]) -> String {
    transitions.iter().map(|name| page.transition(name)).join(" <span class=\"plus\">+</span> ")
}

/// The configurations that the picture has room for, preferring small ones, with their numbers.
fn drawn<'a>(page: &'a Page) -> Vec<(usize, &'a DoomedConfiguration)> {
    let all = page.doom.as_ref().map_or(&[][..], |doom| &doom.minimal_doomed);
    let mut events = FxHashSet::default();
    let fits = |(_, one): &(usize, &DoomedConfiguration)| {
        events.extend(one.events.iter().copied());
        events.len() <= MOST_EVENTS
    };
    (1..)
        .zip(all)
        .sorted_by_key(|(_, one)| one.events.len())
        .take(MOST_CONFIGURATIONS)
        .take_while(fits)
        .sorted_by_key(|&(number, _)| number)
        .collect()
}

pub fn ridges(page: &Page) -> String {
    let found = match &page.ridges {
        Err(limit) => return missing(*limit),
        Ok(found) if found.initial != Status::Free => {
            return "<p>Nothing has to happen: the start is past the edge already.</p>\n".into();
        }
        Ok(found) if found.ridges.is_empty() => {
            return found
                .limit
                .map_or("<p>Nothing can: no run leads to doom.</p>\n".into(), missing);
        }
        Ok(found) => found,
    };
    let joint = found.ridges.iter().filter(|ridge| ridge.transitions.len() > 1).count();
    let mut out = format!(
        "<p>A <em>ridge</em> is a last step into doom: one transition, or several concurrent ones that are fatal only together. \
         Its <em>cliffs</em> are the doomed states that it leads to. Found: {}, {joint} of several transitions.</p>\n\
         <p class=\"controls\"><input id=\"filter\" type=\"search\" placeholder=\"Filter by a name\" aria-label=\"Filter the ridges\"> \
         <label><input id=\"joint\" type=\"checkbox\"> only concurrent ones</label> <span id=\"matches\" class=\"quiet\"></span></p>\n\
         <div class=\"scroll\"><table id=\"ridge-table\" class=\"sortable\"><thead><tr><th>Ridge</th><th class=\"number\">Events</th><th class=\"number\">Cliffs</th>\
         <th>Fatal when</th><th class=\"number\">Shortest run</th><th class=\"number\">Histories</th></tr></thead><tbody>\n",
        counted(found.ridges.len(), "ridge")
    );
    let histories = drawn(page).into_iter().into_group_map_by(|(_, one)| &one.crest);
    let by_weight = found.ridges.iter().sorted_by(|a, b| b.cliffs.cmp(&a.cliffs));
    for ridge @ Ridge { transitions, cliffs, run, .. } in by_weight.take(MOST_RIDGES) {
        let numbers = histories
            .get(transitions)
            .into_iter()
            .flatten()
            .map(|(number, _)| number)
            .collect_vec();
        let (length, steps) = run
            .as_ref()
            .map(|run| (run.len().to_string(), words::sequence(run)))
            .unwrap_or_default();
        let _ = writeln!(
            out,
            "<tr tabindex=\"0\" data-configurations=\"{}\" data-run=\"{}\"><td>{}</td><td class=\"number\">{}</td><td class=\"number\" data-value=\"{cliffs}\">{}</td>\
             <td>{}</td><td class=\"number\">{length}</td><td class=\"number\">{}</td></tr>",
            numbers.iter().format(" "),
            escape(&steps),
            together(page, transitions),
            transitions.len(),
            rounded(cliffs),
            escape(&words::context(ridge).unwrap_or_else(|| "not computed".into())),
            if histories.is_empty() { String::new() } else { numbers.len().to_string() },
        );
    }
    out += "</tbody></table></div>\n<p id=\"ridge-run\" class=\"quiet\" aria-live=\"polite\">Choose a ridge to see its shortest run and light up its histories. Choose a heading to sort.</p>\n";
    out + &shown(MOST_RIDGES, found.ridges.len(), "ridges")
        + &found.limit.map(missing).unwrap_or_default()
}

pub fn configurations(page: &Page) -> String {
    let (doom, (net, prefix)) = match (&page.doom, page.unfolding) {
        _ if matches!(page.status(), Some(Status::Doomed | Status::Bad)) => return String::new(),
        (Err(limit), _) => return missing(*limit),
        (Ok(doom), Some(unfolding)) if !doom.minimal_doomed.is_empty() => (doom, unfolding),
        (Ok(doom), _) => return doom.limit.map(missing).unwrap_or_default(),
    };
    let drawn = drawn(page);
    picture(page, net, prefix, &drawn)
        + &shown(drawn.len(), doom.minimal_doomed.len(), "doom")
        + &doom.limit.map(missing).unwrap_or_default()
}

fn picture(
    page: &Page,
    net: &Net,
    prefix: &Prefix,
    drawn: &[(usize, &DoomedConfiguration)],
) -> String {
    let configurations = drawn.iter().map(|(_, one)| one.configuration()).collect_vec();
    let graph = pictures::merged(net, prefix, &configurations);
    let mut out = format!(
        "<p>A <em>minimal doomed configuration</em> is a history that ends in doom and has no event to spare; its <em>crest</em> is its last events. \
         Here {} are merged on the {} they are made of. Each arrow leads from an event to one that depends on it; scroll right for later events.</p>\n\
         <p class=\"key\"><span class=\"swatch doomed\"></span>on a crest <span class=\"swatch lit\"></span>earlier in the chosen histories \
         <label><input id=\"focus\" type=\"checkbox\" checked> hide the rest</label> <button id=\"clear\" type=\"button\">Show all</button></p>\n\
         <div class=\"explorer\"><div id=\"picture\">{}</div>\n<div class=\"scroll\"><table id=\"configuration-table\" class=\"sortable\"><thead><tr>\
         <th class=\"number\">No.</th><th>Crest</th><th class=\"number\">Events</th><th class=\"number\">Decisions</th></tr></thead><tbody>\n",
        drawn.len(),
        counted(graph.nodes.len(), "event"),
        graph.to_svg()
    );
    for ((number, one), configuration) in drawn.iter().zip(&configurations) {
        let _ = writeln!(
            out,
            "<tr tabindex=\"0\" data-number=\"{number}\" data-events=\"{}\" data-crest=\"{}\"><td class=\"number\">{number}</td><td>{}</td><td class=\"number\">{}</td><td class=\"number\">{}</td></tr>",
            one.events.iter().format(" "),
            configuration.crest(prefix).iter().map(|e| e.0 + 1).format(" "),
            together(page, &one.crest),
            one.events.len(),
            one.height
        );
    }
    out + "</tbody></table></div></div>\n<p id=\"selection\" class=\"quiet\" aria-live=\"polite\"></p>\n"
}
