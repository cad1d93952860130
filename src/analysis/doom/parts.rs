//! The whole list of a net of independent parts, from the list of each.
//!
//! The complete prefix of such a net is those of its parts side by side. While every part starts
//! free, a configuration is doomed just if its share of some part is, so the minimal ones each lie
//! in one part.

use std::time::Duration;

use itertools::Itertools;

use super::listing::{Extent, Listing};
use super::schedule;
use crate::analysis::Engines;
use crate::error::{Error, Result};
use crate::fate::Status;
use crate::net::Net;
use crate::question::Question;
use crate::structure::closed::Closed;
use crate::structure::parts::Part;
use crate::symbolic::net_without_diagrams;

/// If one part takes longer than this, the net is searched as a whole, smallest first.
const TIME_OF_A_PART: Duration = Duration::from_secs(1);

fn split(question: &Question, engines: &Engines) -> Result<Vec<Part>> {
    let (system, listed) = (question.system(), question.listed());
    let is_sound = question.options().fairness.is_decided_by_parts(listed);
    // A logical model with one line seldom splits, and its net may take long to make.
    let may_split = !system.is_logical() || listed.lines.len() + listed.phenotypes.len() > 1;
    if !(is_sound && may_split && engines.is_large()) {
        return Ok(Vec::new());
    }
    let Some(net) = net_without_diagrams(system, engines.budget())? else { return Ok(Vec::new()) };
    let parts = Part::split(&net, &Closed::of(&net, system.start()).live().collect_vec(), listed);
    let moving = parts.iter().filter(|part| !part.transitions().is_empty()).count();
    Ok(if moving > 1 { parts } else { Vec::new() })
}

/// The fate of the start and the list, unless the net is one part, or has one that is hard.
pub fn list(question: &Question, engines: &mut Engines) -> Result<Option<(Status, Listing)>> {
    let parts = match split(question, engines) {
        Ok(parts) if !parts.is_empty() => parts,
        Ok(_) | Err(Error::Limit(_)) => return Ok(None),
        Err(other) => return Err(other),
    };
    let (net, mut whole) = (engines.net()?, Listing::of_all(Vec::new(), Some(0)));
    let (mut statuses, mut warnings, mut seeds) = (Vec::new(), Vec::new(), 0);
    for (done, part) in parts.iter().enumerate().filter(|(_, part)| !part.places().is_empty()) {
        engines.budget().report("independent parts", done);
        let Some((status, listing, own)) = list_part(question, engines, &net, part)? else {
            return Ok(None);
        };
        whole.runs.extend(listing.runs.iter().map(|run| part.lift(run)));
        whole.minimal_bad =
            whole.minimal_bad.zip(listing.minimal_bad).map(|(sum, more)| sum + more);
        seeds += engines.solvers.tally.seeds.take();
        statuses.push(status);
        engines.used = own.used;
        warnings.extend(own.warnings);
    }
    engines.solvers.tally.seeds.set(seeds);
    engines.warnings =
        question.system().translation_warning().into_iter().chain(warnings).unique().collect();

    Ok(Some(if statuses.contains(&Status::Bad) {
        (Status::Bad, Listing::of_all(vec![Vec::new()], Some(1)))
    } else if statuses.contains(&Status::Doomed) {
        (Status::Doomed, Listing::of_all(vec![Vec::new()], whole.minimal_bad))
    } else {
        (Status::Free, whole)
    }))
}

fn list_part(
    question: &Question,
    engines: &Engines,
    net: &Net,
    part: &Part,
) -> Result<Option<(Status, Listing, Engines)>> {
    let solvers = engines.solvers.within(TIME_OF_A_PART);
    let (mut initial, mut listing) = (None, Listing::default());
    let outcome = question.about(part, net, &solvers.budget).and_then(|question| {
        let mut own = Engines::new(&question, solvers);
        schedule::list(&question, &mut own, Extent::default(), &mut initial, &mut listing)
            .map(|()| own)
    });
    match outcome {
        Ok(own) => Ok(initial.filter(|_| listing.is_all).map(|status| (status, listing, own))),
        // The whole net says so in the user's terms.
        Err(Error::Limit(_) | Error::Unsafe { .. }) => Ok(None),
        Err(other) => Err(other),
    }
}
