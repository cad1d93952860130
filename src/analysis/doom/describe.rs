//! From a listing to the answer, in the user's names.

use itertools::Itertools;

use super::listing::{Extent, Listing, Run};
use super::{Doom, DoomedConfiguration};
use crate::analysis::Engines;
use crate::analysis::height::Height;
use crate::error::{Result, until_limit};
use crate::limits::Limit;
use crate::net::{Marking, Net, TransitionId};
use crate::portfolio::timing::WRAP_UP;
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
    let selection = listing.select(question.system(), extent, engines.budget())?;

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
        let cut = listing.most_shown(extent).map(Limit::Listing);
        doom.limit = if listing.is_all { cut } else { stop.or(cut) };
    }
    doom.complete_up_to =
        whole_up_to.filter(|_| is_decided).map(|size| size.min(extent.max_size.unwrap_or(size)));
    doom.max_size = extent.max_size;
    doom.minimal_bad_configurations = listing.minimal_bad;
    let sizes = selection.runs.iter().map(Vec::len).collect_vec();
    if let Some(cut) = runs(question, engines, selection.runs, &mut doom.minimal_doomed)? {
        doom.limit = stop.or(Some(cut));
        doom.complete_up_to =
            doom.complete_up_to.min(sizes[doom.minimal_doomed.len()].checked_sub(1));
    }
    if wants_all && doom.limit.is_none() {
        doom.sort_by_crest();
    }
    Ok(())
}

/// Adds the runs to `described`. What was found before a limit is still described, for a moment; if
/// that is not enough for all, returns the limit.
pub fn runs(
    question: &Question,
    engines: &Engines,
    runs: Vec<Run>,
    described: &mut Vec<DoomedConfiguration>,
) -> Result<Option<Limit>> {
    let (start, budget) = (question.system().start(), engines.budget());
    if runs.iter().all(Vec::is_empty) {
        // This needs no transitions, of which the rules may have too many.
        let marking = question.system().marking_names(start);
        described.resize(runs.len(), DoomedConfiguration { marking, ..Default::default() });
        return Ok(None);
    }
    let net = engines.net()?;
    let in_prefix = match engines.prefix_if_built() {
        Some(prefix) => prefix.find_runs(&net, runs.iter().map(Vec::as_slice)),
        None => vec![None; runs.len()],
    };
    let describe = |run: &Run, in_prefix: &Option<Configuration>| -> Result<_> {
        budget.check()?;
        let (events, run) = match in_prefix.as_ref().zip(engines.prefix_if_built()) {
            Some((found, prefix)) => {
                (found.events().iter().map(|e| e.index() + 1).collect(), found.run(prefix))
            }
            None => (Vec::new(), run.clone()),
        };
        let transitions = net.names(&run);
        Ok(DoomedConfiguration {
            events,
            rules: question.system().rules_of(&transitions),
            transitions,
            crest: crest_names(&net, start, &run),
            marking: question.system().marking_names(&net.after(start, &run)),
            height: Height::new(&net, start, &run, budget)?.count(question.options().counting)?,
            run,
            ..Default::default()
        })
    };
    let mut describe_the_rest = || {
        let mut rest = runs.iter().zip(&in_prefix).skip(described.len());
        until_limit(
            rest.try_for_each(|(run, found)| describe(run, found).map(|one| described.push(one))),
        )
    };
    let Err(limit) = describe_the_rest()? else { return Ok(None) };
    Ok(budget.in_overtime(WRAP_UP, describe_the_rest)?.is_err().then_some(limit))
}
