//! From a listing to the answer, in the user's names.

use itertools::Itertools;

use super::listing::{Extent, Listing, Run};
use super::schedule::CONSOLATION;
use super::{Doom, DoomedConfiguration};
use crate::analysis::Engines;
use crate::analysis::height::Height;
use crate::error::Result;
use crate::limits::{Budget, Limit};
use crate::net::{Marking, Net, TransitionId};
use crate::question::Question;
use crate::unfold::{Configuration, Prefix};

/// The transitions on the crest of a run's configuration, by name and sorted.
pub fn crest_names(net: &Net, start: &Marking, run: &[TransitionId]) -> Vec<String> {
    let process = Prefix::of_run(net, start, run);
    let crest = Configuration::new(process.events().collect()).crest(&process);
    crest.iter().map(|&e| net[process.transition(e)].name.clone()).sorted().collect()
}

/// Fills in the list and how far it is whole. `stop` is the limit that ended the search.
pub fn listing(
    question: &Question,
    engines: &Engines,
    listing: &Listing,
    extent: Extent,
    stop: Option<Limit>,
    doom: &mut Doom,
) -> Result<()> {
    let wants_all = extent == Extent::default();
    let shown = if wants_all && !listing.is_all { CONSOLATION } else { extent };
    let selection = listing.select(question.system(), shown, engines.budget())?;

    let largest = selection.runs.last().map_or(0, Vec::len);
    let whole_up_to = match (selection.first_left_out, listing.is_all) {
        (Some(size), true) => size.checked_sub(1),
        (Some(size), false) => size.checked_sub(1).min(Some(listing.whole_up_to)),
        (None, true) => Some(extent.max_size.unwrap_or(largest)),
        (None, false) => Some(listing.whole_up_to),
    };
    let is_decided = doom.initial.is_some();
    let has_every_size = listing.is_all
        || extent.max_size.is_some_and(|size| is_decided && size <= listing.whole_up_to);
    if selection.first_left_out.is_some() || !has_every_size {
        let cut = shown.limit.map(Limit::Listing);
        doom.limit = if listing.is_all { cut } else { stop.or(cut) };
    }
    doom.complete_up_to = whole_up_to.filter(|_| is_decided);
    doom.max_size = extent.max_size;
    doom.minimal_bad_configurations = listing.minimal_bad;
    doom.minimal_doomed = runs(question, engines, selection.runs)?;
    if wants_all && doom.limit.is_none() {
        doom.sort_by_crest();
    }
    Ok(())
}

/// What was found before a limit is still described in full.
pub fn runs(
    question: &Question,
    engines: &Engines,
    runs: Vec<Run>,
) -> Result<Vec<DoomedConfiguration>> {
    let start = question.system().start();
    if runs.iter().all(Vec::is_empty) {
        // This needs no transitions, of which the rules may have too many.
        let marking = question.system().marking_names(start);
        return Ok(vec![DoomedConfiguration::empty(marking); runs.len()]);
    }
    let (net, unlimited) = (engines.net()?, Budget::unlimited());
    let in_prefix = match engines.prefix_if_built() {
        Some(prefix) => prefix.find_runs(&net, runs.iter().map(Vec::as_slice)),
        None => vec![None; runs.len()],
    };
    let describe = |(run, in_prefix): (Run, Option<Configuration>)| {
        let (events, run) = match in_prefix.zip(engines.prefix_if_built()) {
            Some((found, prefix)) => {
                (found.events().iter().map(|e| e.index() + 1).collect(), found.run(prefix))
            }
            None => (Vec::new(), run),
        };
        Ok(DoomedConfiguration {
            events,
            transitions: net.names(&run),
            crest: crest_names(&net, start, &run),
            marking: question.system().marking_names(&net.after(start, &run)),
            height: Height::new(&net, start, &run, &unlimited)
                .count(question.options().counting)?,
            run,
        })
    };
    runs.into_iter().zip(in_prefix).map(describe).collect()
}
