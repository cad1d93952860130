//! The minimal doomed configurations of the complete prefix that are known, whichever part of it
//! they were found in.

use std::collections::BTreeMap;
use std::rc::Rc;

use indexmap::IndexSet;
use itertools::Itertools;

use crate::analysis::engines::SharedLeads;
use crate::analysis::mindoo::{Checker, MinDoo};
use crate::error::Result;
use crate::fate::{Fate, Status};
use crate::net::{Marking, TransitionId};
use crate::portfolio::Budget;
use crate::symbolic::live_net;
use crate::system::System;
use crate::unfold::Prefix;

pub type Run = Vec<TransitionId>;

/// How much of the list is wanted. Start from `Extent::default()`, which asks for all of it.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Extent {
    /// Only the configurations of at most this many events.
    pub max_size: Option<usize>,
    /// At most this many, such that none left out is smaller. If a limit ends the search first, that holds
    /// only up to [`Doom::complete_up_to`](crate::Doom::complete_up_to) + 1 events.
    pub limit: Option<usize>,
}

/// What is listed when all were asked for and cannot be had. More would take long to print.
pub const FALLBACK: Extent = Extent { max_size: None, limit: Some(5_000) };

impl Extent {
    /// What the search by size aims for.
    pub(super) fn or_fallback(self) -> Extent {
        if self == Extent::default() { FALLBACK } else { self }
    }
}

/// How many are shown where none is known to be the smallest, unless the user gives a number.
const FEW: usize = 10;

#[derive(Default)]
pub struct Listing {
    /// The fate of the start, once it is known.
    pub initial: Option<Status>,
    /// A firing sequence of each.
    pub runs: Vec<Run>,
    /// Every configuration of up to this many events is among them.
    pub whole_up_to: usize,
    /// Whether every configuration is.
    pub is_all: bool,
    /// Minimal doomed configurations of the unfolding, which fill a list that a limit leaves short.
    /// Each is sorted, to tell it from the others, and has its run.
    reserve: BTreeMap<Run, Run>,
    /// How many minimal bad configurations the complete prefix has, if they were all counted.
    pub minimal_bad: Option<usize>,
}

impl Listing {
    pub fn of_all(runs: Vec<Run>, minimal_bad: Option<usize>) -> Self {
        Listing { runs, is_all: true, minimal_bad, ..Listing::default() }
    }

    /// Decides the start, which makes the list whole unless that is free and can be doomed.
    pub fn decide(&mut self, fate: &mut dyn Fate, start: &Marking) -> Result<()> {
        let initial = fate.status(start)?;
        match initial {
            Status::Bad => *self = Listing::of_all(vec![Vec::new()], Some(1)),
            Status::Doomed => *self = Listing::of_all(vec![Vec::new()], None),
            _ if fate.is_nothing_bad() => *self = Listing::of_all(Vec::new(), Some(0)),
            _ => {}
        }
        self.initial = Some(initial);
        Ok(())
    }

    pub fn is_empty(&self) -> bool {
        self.runs.is_empty() && self.reserve.is_empty()
    }

    /// Adds a minimal doomed configuration that was found without the prefix, unless one of the same
    /// transitions is known. Returns whether it is new.
    pub fn add_to_reserve(&mut self, run: Run) -> bool {
        let (known, transitions) = (self.reserve.len(), run.iter().copied().sorted().collect());
        self.reserve.entry(transitions).or_insert(run);
        self.reserve.len() > known
    }

    /// Takes what other work on the question has found without a prefix, and adds its own.
    pub fn exchange(&mut self, leads: &SharedLeads) {
        let mut leads = leads.lock();
        leads.runs.iter().for_each(|run| _ = self.add_to_reserve(run.clone()));
        leads.runs = self.reserve.values().cloned().sorted_by_key(Vec::len).collect();
        self.whole_up_to = self.whole_up_to.max(leads.none_up_to);
        let smallest = self.runs.iter().map(Vec::len).min().unwrap_or(usize::MAX);
        leads.none_up_to = self.whole_up_to.min(smallest.saturating_sub(1));
    }

    /// The sizes of those in reserve that the list may lack, the least first.
    pub fn sizes_in_reserve(&self) -> Vec<usize> {
        self.reserve.keys().map(Vec::len).filter(|&size| size > self.whole_up_to).sorted().collect()
    }

    /// Whether a configuration is known than which none is smaller.
    pub fn has_a_smallest(&self) -> bool {
        let mut known = self.runs.iter().chain(self.reserve.values());
        self.is_all || known.any(|run| run.len() <= self.whole_up_to + 1)
    }

    /// How many configurations the answer should have, if need be with gaps.
    pub fn wanted(&self, extent: Extent) -> usize {
        extent.limit.unwrap_or(if self.has_a_smallest() { 0 } else { FEW })
    }

    /// The number at which the list is cut: the user's, or that of the [`FALLBACK`].
    pub fn most_shown(&self, extent: Extent) -> Option<usize> {
        if self.is_all { extent.limit } else { extent.or_fallback().limit }
    }

    pub fn count_up_to(&self, size: usize) -> usize {
        self.runs.iter().filter(|run| run.len() <= size).count()
    }

    /// Lets MinDoo `work` on a prefix, from what is known. What it finds is kept even at a limit.
    pub fn extend<T>(
        &mut self,
        checker: Checker,
        prefix: &Rc<Prefix>,
        work: impl FnOnce(&mut MinDoo, &mut Listing) -> Result<T>,
    ) -> Result<T> {
        let known = prefix.find_runs(checker.net, self.runs.iter().map(Vec::as_slice));
        let mut search = MinDoo::new(checker, prefix.clone(), known.into_iter().flatten());
        let before = search.found().len();
        let outcome = work(&mut search, self);
        self.runs.extend(search.found()[before..].iter().map(|minimal| minimal.run(prefix)));
        outcome
    }

    /// The configurations of `extent`, smallest first, and whether its limit left some out.
    ///
    /// Past the size at which the list has gaps, it goes on with the smallest that are known only until
    /// it has as many as are [wanted](Listing::wanted).
    pub fn select(&self, system: &System, extent: Extent, budget: &Budget) -> Result<Selection> {
        let gapless = if self.is_all { usize::MAX } else { self.whole_up_to + 1 };
        let most = self.most_shown(extent).unwrap_or(usize::MAX);
        let fits = |run: &&Run| extent.max_size.is_none_or(|size| run.len() <= size);
        let (mut runs, mut others): (Vec<_>, Vec<_>) =
            self.runs.iter().filter(fits).cloned().partition(|run| run.len() <= gapless);
        let is_beyond = |run: &&Run| !self.is_all && run.len() > self.whole_up_to;
        others.extend(self.reserve.values().filter(fits).filter(is_beyond).cloned());

        if runs.iter().chain(&others).any(|run| !run.is_empty()) {
            let all = runs.iter().chain(&others).map(Vec::as_slice);
            let (prefix, configurations) =
                Prefix::of_runs(&*live_net(system, budget)?, system.start(), all);
            let ranks = prefix.ranks();
            let (own, others) = configurations.split_at(runs.len());
            let others = others.iter().sorted_by_cached_key(|one| one.sort_key(&ranks));
            // Those of the prefix come first, since only they are the same every time.
            let mut chosen = IndexSet::<_>::from_iter(own);
            for one in others {
                let is_smallest = one.size() <= gapless && chosen.len() < most;
                if is_smallest || chosen.len() < self.wanted(extent) {
                    chosen.insert(one);
                }
            }
            let sorted = chosen.into_iter().sorted_by_cached_key(|one| one.sort_key(&ranks));
            runs = sorted.map(|one| one.canonical_run(&prefix, &ranks)).collect();
        }
        let first_left_out = runs.get(most).map(Vec::len);
        runs.truncate(most);
        Ok(Selection { runs, first_left_out })
    }
}

pub struct Selection {
    pub runs: Vec<Run>,
    /// The size of the first configuration that the limit left out.
    pub first_left_out: Option<usize>,
}
