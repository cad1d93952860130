//! The prefix and its minimal doomed configurations, in the user's names.

use serde::Serialize;

use super::Analysis;
use super::height::Height;
use super::mindoo::MinDoo;
use super::published::Published;
use crate::error::{Result, until_limit};
use crate::fate::{Engine, Status};
use crate::limits::{Budget, Limit, Limits};
use crate::solve::{Atom, Configurations};
use crate::unfold::{Configuration, Cutoffs, EventId, Prefix};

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
    /// The prefix, unless a limit came first.
    pub prefix: Option<PrefixSize>,
    /// How many minimal bad configurations the prefix has, if they were all counted.
    pub minimal_bad_configurations: Option<usize>,
    /// Sorted by crest, then by size.
    pub minimal_doomed: Vec<DoomedConfiguration>,
    /// The work done.
    pub stats: Stats,
    /// The limit that left the list incomplete.
    #[serde(skip)]
    pub limit: Option<Limit>,
}

/// A doomed configuration all of whose proper sub-configurations are free.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct DoomedConfiguration {
    /// Its events, numbered from 1, in an order in which they can fire.
    pub events: Vec<usize>,
    /// The transition of each event.
    pub transitions: Vec<String>,
    /// The transitions of its maximal events, sorted.
    pub crest: Vec<String>,
    /// The doomed marking that it reaches.
    pub marking: Vec<String>,
    /// Its decisional height.
    pub height: usize,
}

impl DoomedConfiguration {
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

    /// The minimal doomed configurations of the complete prefix.
    pub fn doom(&mut self, method: Method) -> Result<Doom> {
        let mut doom = Doom { method, ..Doom::default() };
        let mut found = Vec::new();
        doom.limit = until_limit(self.search(&mut doom, &mut found))?.err();
        doom.stats.solver_calls = self.solvers.tally.calls.get();
        doom.stats.ground_size = self.solvers.tally.size.get();
        let is_too_large = matches!(doom.limit, Some(Limit::Events(_) | Limit::Transitions(_)));
        if is_too_large
            && doom.initial.is_none()
            && method == Method::Complete
            && self.options.engine != Engine::Prefix
        {
            doom.initial = self.quickly(Analysis::start_status)?;
        }
        if let Some(prefix) = &self.prefix {
            doom.minimal_doomed = found
                .iter()
                .map(|minimal| self.describe(prefix, minimal))
                .collect::<Result<_>>()?;
        }
        doom.minimal_doomed
            .sort_by_cached_key(|one| (one.crest.clone(), one.events.len(), one.events.clone()));
        Ok(doom)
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

    fn search(&mut self, doom: &mut Doom, found: &mut Vec<Configuration>) -> Result<()> {
        let (net, prefix) = (self.net()?, self.prefix()?);
        doom.prefix = Some(PrefixSize::of(&prefix));
        if doom.method == Method::Published {
            return Published::run(self, &net, prefix, doom, found);
        }
        self.with_fate(|analysis, fate| {
            doom.initial = Some(fate.status(prefix.start())?);
            let mut search =
                MinDoo::new(&net, prefix, fate, analysis.options.fairness, &analysis.solvers);
            let outcome = search.run();
            doom.minimal_bad_configurations = search.has_all_seeds.then_some(search.seeds);
            (doom.stats.seeds, doom.stats.free_checks) = (search.seeds, search.free_checks);
            *found = search.found.all;
            outcome
        })
    }

    fn describe(&self, prefix: &Prefix, minimal: &Configuration) -> Result<DoomedConfiguration> {
        // What was found before a limit is still described in full.
        let unlimited = Budget::start(&Limits { max_memory: Some(u64::MAX), ..Limits::default() });
        let (net, run) = (self.net()?, minimal.run(prefix));
        let mut crest: Vec<_> =
            minimal.crest(prefix).iter().map(|&e| net[prefix.transition(e)].name.clone()).collect();
        crest.sort();
        Ok(DoomedConfiguration {
            events: minimal.events().iter().map(|e| e.index() + 1).collect(),
            transitions: net.names(&run),
            crest,
            marking: self.model.marking_names(&minimal.marking(prefix)),
            height: Height::new(&net, prefix.start(), &run, &unlimited)
                .count(self.options.counting)?,
        })
    }
}
