//! The whole list of a net of independent parts, from the list of each.
//!
//! The complete prefix of such a net is those of its parts side by side. While every part starts
//! free, a configuration is doomed just if its share of some part is, so the minimal ones each lie
//! in one part.

use itertools::Itertools;

use super::listing::{Extent, Listing};
use crate::analysis::Engines;
use crate::error::{Error, Result, until_limit};
use crate::fate::Status;
use crate::message::Message;
use crate::net::Net;
use crate::portfolio::timing::PART_OF_A_NET;
use crate::question::Question;
use crate::structure::closed::Closed;
use crate::structure::parts::{Part, Split};
use crate::symbolic::net_without_diagrams;

fn split(question: &Question, engines: &Engines) -> Result<Option<Split>> {
    let (system, listed) = (question.system(), question.listed());
    let is_sound = question.options().fairness.is_decided_by_parts(listed);
    // A logical model with one line seldom splits, and its net may take long to make.
    let may_split = !system.is_logical() || listed.lines.len() + listed.phenotypes.len() > 1;
    if !(is_sound && may_split && engines.is_large()) {
        return Ok(None);
    }
    let Some(net) = net_without_diagrams(system, engines.budget())? else { return Ok(None) };
    let split = Split::new(&net, &Closed::of(&net, system.start()).is_live, listed);
    Ok(split
        .filter(|split| split.parts().filter(|part| !part.transitions().is_empty()).count() > 1))
}

/// The whole list, unless the net is one part, or has one that is hard.
pub fn list(question: &Question, engines: &mut Engines) -> Result<Option<Listing>> {
    let Ok(Some(split)) = until_limit(split(question, engines))? else { return Ok(None) };
    let (net, mut whole) = (engines.net()?, Listing::of_all(Vec::new(), Some(0)));
    let (mut statuses, mut warnings, mut seeds) = (Vec::new(), Vec::new(), 0);
    for (done, part) in split.parts().enumerate().filter(|(_, part)| !part.places().is_empty()) {
        engines.budget().report("independent parts", done);
        let attempt =
            engines.budget().attempt(PART_OF_A_NET, || list_part(question, engines, &net, part));
        let (listing, own) = match attempt {
            Ok(Some((listing, own))) if listing.is_all => (listing, own),
            // The whole net says so in the user's terms.
            Ok(_) | Err(Error::Limit(_) | Error::Unsafe { .. }) => return Ok(None),
            Err(other) => return Err(other),
        };
        whole.runs.extend(listing.runs.iter().map(|run| part.lift(run)));
        whole.minimal_bad =
            whole.minimal_bad.zip(listing.minimal_bad).map(|(sum, more)| sum + more);
        seeds += engines.solvers.tally.seeds.take();
        statuses.extend(listing.initial);
        engines.provenance.engine = own.provenance.engine;
        engines.provenance.is_safety_proved &= own.provenance.is_safety_proved;
        warnings.extend(own.provenance.warnings.messages());
    }
    engines.solvers.tally.seeds.set(seeds);
    let warnings_of_the_whole = question.system().translation_warning().map(Message::from);
    engines.provenance.warnings =
        warnings_of_the_whole.into_iter().chain(warnings).unique().collect();
    let (initial, mut listing) = if statuses.contains(&Status::Bad) {
        (Status::Bad, Listing::of_all(vec![Vec::new()], Some(1)))
    } else if statuses.contains(&Status::Doomed) {
        (Status::Doomed, Listing::of_all(vec![Vec::new()], whole.minimal_bad))
    } else {
        (Status::Free, whole)
    };
    listing.initial = Some(initial);
    Ok(Some(listing))
}

fn list_part(
    question: &Question,
    engines: &Engines,
    net: &Net,
    part: &Part,
) -> Result<(Listing, Engines)> {
    let question = question.about(part, net, engines.budget())?;
    let (mut own, mut listing) =
        (Engines::new(&question, engines.solvers.clone()), Listing::default());
    super::schedule::list(&question, &mut own, Extent::default(), &mut listing)?;
    Ok((listing, own))
}
