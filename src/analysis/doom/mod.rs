//! The prefix and its minimal doomed configurations, in the user's names.

mod cores;
mod counting;
mod describe;
mod lister;
mod listing;
mod on_the_net;
mod parts;
mod published;
mod schedule;
mod seeds;
mod smallest;

use serde::Serialize;
use strum::{EnumMessage, VariantArray};

pub use cores::Core;
pub(super) use describe::crest_names;
pub(super) use lister::Lister;
pub use listing::Extent;
pub(super) use listing::Listing;

use super::almost_sure;
use super::engines::Rivals;
use super::why::Conditions;
use super::{Engines, PrefixSize};
use crate::error::{Result, until_limit};
use crate::fate::Status;
use crate::limits::Limit;
use crate::net::TransitionId;
use crate::portfolio::race::{Entry, Standing};
use crate::question::Question;
use crate::solve::{Atom, Configurations};
use crate::unfold::{Configuration, EventId};
use published::Published;

/// How minimal doomed configurations are sought.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, VariantArray, EnumMessage)]
#[strum(serialize_all = "kebab-case")]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Method {
    /// Exactly those of the prefix
    #[default]
    Complete,
    /// The paper's pipeline with its faults: it misses some and lists others wrongly
    Published,
}

/// The answer of [`Analysis::doom`](crate::Analysis::doom).
#[derive(Debug, Clone, Default, Serialize)]
#[non_exhaustive]
pub struct Doom {
    /// The method used.
    pub method: Method,
    /// The fate of the start, unless a limit came first.
    pub initial: Option<Status>,
    /// Whether a random run turns bad with probability 1, from each start if there are several.
    /// `None` if that is too costly to decide.
    pub almost_surely_doomed: Option<bool>,
    /// The complete prefix, if it was built.
    pub prefix: Option<PrefixSize>,
    /// How many minimal bad configurations the prefix has, if they were all counted.
    pub minimal_bad_configurations: Option<usize>,
    /// The whole list is sorted by crest, then by size. One that an [`Extent`] or a limit has cut
    /// is sorted by size.
    pub minimal_doomed: Vec<DoomedConfiguration>,
    /// The list has every configuration of up to this many events. The published method makes no
    /// such promise.
    pub complete_up_to: Option<usize>,
    /// The largest size asked for.
    pub max_size: Option<usize>,
    /// The work done.
    pub stats: Stats,
    /// The limit that left the list incomplete.
    #[serde(flatten, serialize_with = "Limit::completeness")]
    pub limit: Option<Limit>,
    /// Whether the reasons of the listed configurations are known to be all that the edge has.
    #[serde(skip)]
    pub(crate) has_every_reason: bool,
}

impl Entry for Doom {
    fn standing(&self) -> Standing {
        let has_some = !self.minimal_doomed.is_empty();
        let whole_sizes = self.complete_up_to.map_or(0, |size| size.saturating_add(1));
        // Any configuration counts for more than knowing that the small sizes have none.
        let merit = [usize::from(has_some), whole_sizes, self.minimal_doomed.len()];
        match self.limit {
            None | Some(Limit::Listing(_)) => Standing::Final,
            Some(Limit::Events(_)) if has_some && self.max_size.is_none() => {
                Standing::Sufficient(merit)
            }
            Some(_) => Standing::Partial(merit),
        }
    }

    fn limit(&mut self) -> Option<&mut Limit> {
        self.limit.as_mut()
    }
}

impl Doom {
    fn sort_by_crest(&mut self) {
        let key = |one: &DoomedConfiguration| (one.crest.clone(), one.size(), one.events.clone());
        self.minimal_doomed.sort_by_cached_key(key);
    }
}

/// A doomed configuration all of whose proper sub-configurations are free.
#[derive(Debug, Clone, Default, Serialize)]
#[non_exhaustive]
pub struct DoomedConfiguration {
    /// Its events, numbered from 1, in an order in which they can fire. Empty if the complete
    /// prefix was not built, or does not hold them.
    pub events: Vec<usize>,
    /// The transition of each event.
    pub transitions: Vec<String>,
    /// The user's rule of each event.
    pub rules: Vec<String>,
    /// The transitions of its maximal events, sorted.
    pub crest: Vec<String>,
    /// The doomed marking that it reaches.
    pub marking: Vec<String>,
    /// Its decisional height.
    pub height: usize,
    /// The condition of a [`Reason`](crate::Reason) that its marking meets, if that comes cheaply.
    pub reason: Option<Vec<String>>,
    /// The positions in `transitions`, from 0, of the events on which the reason's literals depend
    /// through values written and then read. The others are bystanders.
    pub core: Option<Vec<usize>>,
    #[serde(skip)]
    pub(crate) run: Vec<TransitionId>,
}

impl DoomedConfiguration {
    pub(crate) fn size(&self) -> usize {
        self.run.len()
    }

    pub(crate) fn event_ids(&self) -> impl Iterator<Item = EventId> {
        self.events.iter().map(|&number| EventId::new(number - 1))
    }

    pub(crate) fn configuration(&self) -> Configuration {
        Configuration::new(self.event_ids().collect())
    }
}

/// The work behind a [`Doom`].
#[derive(Debug, Clone, Copy, Default, Serialize)]
#[non_exhaustive]
pub struct Stats {
    /// The bad configurations that began the worklist.
    pub seeds: usize,
    /// How often a configuration was tested for being free.
    pub free_checks: usize,
    /// How often a solver searched.
    pub solver_calls: usize,
    /// The ground rules or clauses given to them.
    pub ground_size: usize,
}

/// The smallest minimal doomed configurations of the complete prefix, or all of them.
pub fn exact(question: &Question, engines: &mut Engines, extent: Extent) -> Result<Doom> {
    question.require_no_visit("`doom`")?;
    let doom = match parts::list(question, engines)? {
        Some(listing) => {
            // The parts' prefixes are small, and the whole one gives the events their numbers.
            engines.budget().clone().until_limit(|| engines.prefix()).map(drop)?;
            answer(question, engines, &listing, extent, None)?
        }
        None => engines.race(Rivals::Both, |engines| {
            let mut listing = Listing::default();
            let outcome = schedule::list(question, engines, extent, &mut listing);
            answer(question, engines, &listing, extent, until_limit(outcome)?.err())
        })?,
    };
    Ok(with_figures(doom, engines))
}

/// [`exact`] with the reasons. A comparison of encodings must not pay for those.
pub fn with_reasons(question: &Question, engines: &mut Engines, extent: Extent) -> Result<Doom> {
    let mut doom = exact(question, engines, extent)?;
    if doom.initial == Some(Status::Free) && !doom.minimal_doomed.is_empty() {
        let reasons = Conditions::find(question, engines, None)?;
        doom.explain(question, engines, &reasons)?;
    }
    Ok(doom)
}

/// The same, and whether the start is almost surely doomed.
pub fn explained(question: &Question, engines: &mut Engines, extent: Extent) -> Result<Doom> {
    let doom = with_reasons(question, engines, extent)?;
    Ok(Doom {
        almost_surely_doomed: almost_sure::of_start(question, engines, doom.initial)?,
        ..doom
    })
}

/// `stop` is the limit that ended the search.
fn answer(
    question: &Question,
    engines: &Engines,
    listing: &Listing,
    extent: Extent,
    stop: Option<Limit>,
) -> Result<Doom> {
    let mut doom = Doom { initial: listing.initial, ..Doom::default() };
    describe::listing(question, engines, listing, extent, stop, &mut doom)?;
    doom.stats.seeds = engines.solvers.tally.seeds.take();
    doom.stats.free_checks = engines.solvers.tally.free_checks.take();
    Ok(doom)
}

/// What the paper's own pipeline finds.
pub fn published(question: &Question, engines: &mut Engines) -> Result<Doom> {
    question.require_no_visit("`doom`")?;
    let (mut doom, mut found) = (Doom { method: Method::Published, ..Doom::default() }, Vec::new());
    doom.limit = until_limit(Published::run(question, engines, &mut doom, &mut found))?.err();
    if let Some(prefix) = engines.prefix_if_built() {
        let runs = found.iter().map(|one| one.run(prefix)).collect();
        let cut = describe::runs(question, engines, runs, &mut doom.minimal_doomed)?;
        doom.limit = doom.limit.or(cut);
    }
    doom.sort_by_crest();
    Ok(with_figures(doom, engines))
}

fn with_figures(mut doom: Doom, engines: &Engines) -> Doom {
    doom.prefix = engines.prefix_if_built().map(|prefix| PrefixSize::of(prefix));
    doom.stats.solver_calls = engines.solvers.tally.calls.get();
    doom.stats.ground_size = engines.solvers.tally.size.get();
    doom
}

/// For each configuration of `doom`, whether a bad configuration of the prefix contains it.
pub fn are_below_bad(engines: &mut Engines, doom: &Doom) -> Result<Vec<bool>> {
    let (prefix, bad) = (engines.prefix()?, engines.bad_set()?);
    let mut solver = Configurations::new(prefix, &[&bad], &engines.solvers)?;
    let is_below = |minimal: &DoomedConfiguration| {
        let events = minimal.event_ids().map(|e| (Atom::In(e), true));
        Ok(solver.find(&events.chain([(Atom::Inside(0), true)]).collect::<Vec<_>>())?.is_some())
    };
    doom.minimal_doomed.iter().map(is_below).collect()
}
