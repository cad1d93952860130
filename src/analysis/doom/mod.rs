//! The prefix and its minimal doomed configurations, in the user's names.

mod describe;
mod histories;
mod listing;
mod published;
mod schedule;
mod search;
mod smallest;

use serde::Serialize;

pub(super) use describe::crest_names;
pub(crate) use histories::Histories;
pub use listing::Extent;
pub(super) use listing::Listing;
pub(super) use search::Search;

use super::Analysis;
use crate::error::{Result, until_limit};
use crate::fate::Status;
use crate::limits::Limit;
use crate::net::TransitionId;
use crate::solve::{Atom, Configurations};
use crate::unfold::{Configuration, Cutoffs, EventId, Prefix};
use published::Published;

/// Which cut-offs end a prefix.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, clap::ValueEnum, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum PrefixOrder {
    /// Esparza, Römer and Vogler's total order, as in Mole
    #[default]
    Erv,
    /// Inclusion, the paper's "McMillan prefix": only a loop is cut off
    Mcmillan,
}

/// How minimal doomed configurations are sought.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, clap::ValueEnum, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Method {
    /// Exactly those of the prefix
    #[default]
    Complete,
    /// The paper's pipeline with its faults: it misses some and lists others wrongly
    Published,
}

/// The size of a prefix. Cut-offs and their post-conditions count.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct PrefixSize {
    /// All events.
    pub events: usize,
    /// All conditions.
    pub conditions: usize,
    /// The events that are cut-offs.
    pub cutoffs: usize,
}

impl PrefixSize {
    pub(crate) fn of(prefix: &Prefix) -> Self {
        PrefixSize {
            events: prefix.event_count(),
            conditions: prefix.condition_count(),
            cutoffs: prefix.cutoff_count(),
        }
    }
}

/// The answer of [`Analysis::doom`].
#[derive(Debug, Clone, Default, Serialize)]
#[non_exhaustive]
pub struct Doom {
    /// The method used.
    pub method: Method,
    /// The fate of the start, unless a limit came first.
    pub initial: Option<Status>,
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
    #[serde(skip)]
    pub limit: Option<Limit>,
}

impl Doom {
    fn sort_by_crest(&mut self) {
        let key = |one: &DoomedConfiguration| (one.crest.clone(), one.size(), one.events.clone());
        self.minimal_doomed.sort_by_cached_key(key);
    }
}

/// A doomed configuration all of whose proper sub-configurations are free.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct DoomedConfiguration {
    /// Its events, numbered from 1, in an order in which they can fire. Empty if the complete
    /// prefix was not built, or does not hold them.
    pub events: Vec<usize>,
    /// The transition of each event.
    pub transitions: Vec<String>,
    /// The transitions of its maximal events, sorted.
    pub crest: Vec<String>,
    /// The doomed marking that it reaches.
    pub marking: Vec<String>,
    /// Its decisional height.
    pub height: usize,
    #[serde(skip)]
    pub(crate) run: Vec<TransitionId>,
}

impl DoomedConfiguration {
    fn empty(marking: Vec<String>) -> Self {
        let (events, transitions, crest, height, run) = Default::default();
        DoomedConfiguration { events, transitions, crest, marking, height, run }
    }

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
    /// How often clingo or varisat searched.
    pub solver_calls: usize,
    /// The ground rules or clauses given to them.
    pub ground_size: usize,
}

impl Analysis {
    /// Builds the complete prefix, and so proves the net safe.
    pub fn unfold(&mut self, order: PrefixOrder) -> Result<PrefixSize> {
        self.unfolded(order).map(|prefix| PrefixSize::of(&prefix))
    }

    pub(crate) fn unfolded(&self, order: PrefixOrder) -> Result<Prefix> {
        let cutoffs = if order == PrefixOrder::Erv { Cutoffs::Erv } else { Cutoffs::Loops };
        self.unfold_within(cutoffs, self.budget())
    }

    /// The minimal doomed configurations of the complete prefix. If that is too large, the
    /// smallest of them, as far as a few seconds reach.
    pub fn doom(&mut self, method: Method) -> Result<Doom> {
        match method {
            Method::Complete => self.smallest_doom(Extent::default()),
            Method::Published => self.published_doom(),
        }
    }

    /// The smallest minimal doomed configurations of the complete prefix, which need not be built.
    pub fn smallest_doom(&mut self, extent: Extent) -> Result<Doom> {
        let (mut doom, mut listing) = (Doom::default(), Listing::default());
        let stop = until_limit(self.list_doom(extent, &mut doom.initial, &mut listing))?.err();
        self.describe_listing(&listing, extent, stop, &mut doom)?;
        doom.stats.seeds = self.solvers.tally.seeds.take();
        doom.stats.free_checks = self.solvers.tally.free_checks.take();
        Ok(self.with_figures(doom))
    }

    fn published_doom(&mut self) -> Result<Doom> {
        let mut doom = Doom { method: Method::Published, ..Doom::default() };
        let mut found = Vec::new();
        let mut search = || {
            let (net, prefix) = (self.net()?, self.prefix()?);
            Published::run(self, &net, prefix, &mut doom, &mut found)
        };
        doom.limit = until_limit(search())?.err();
        if let Some(prefix) = &self.prefix {
            doom.minimal_doomed =
                self.describe(found.iter().map(|one| one.run(prefix)).collect())?;
        }
        doom.sort_by_crest();
        Ok(self.with_figures(doom))
    }

    fn with_figures(&self, mut doom: Doom) -> Doom {
        doom.prefix = self.prefix.as_deref().map(PrefixSize::of);
        doom.stats.solver_calls = self.solvers.tally.calls.get();
        doom.stats.ground_size = self.solvers.tally.size.get();
        doom
    }

    /// For each configuration of `doom`, whether a bad configuration of the prefix contains it.
    pub(crate) fn are_below_bad(&mut self, doom: &Doom) -> Result<Vec<bool>> {
        let (prefix, bad) = (self.prefix()?, self.with_fate(|_, fate| fate.bad_set())?);
        let mut solver = Configurations::new(prefix, &[&bad], &self.solvers)?;
        let is_below = |minimal: &DoomedConfiguration| {
            let events = minimal.event_ids().map(|e| (Atom::In(e), true));
            Ok(solver.find(&events.chain([(Atom::Inside(0), true)]).collect::<Vec<_>>())?.is_some())
        };
        doom.minimal_doomed.iter().map(is_below).collect()
    }

    /// For each event of `prefix`, the fate of its local configuration.
    pub(crate) fn fates_of_events(&mut self, prefix: &Prefix) -> Result<Vec<Status>> {
        self.with_fate(|_, fate| {
            prefix
                .events()
                .map(|e| fate.status(&Configuration::closure(prefix, [e]).marking(prefix)))
                .collect()
        })
    }
}
