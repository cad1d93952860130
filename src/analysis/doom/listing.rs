//! The minimal doomed configurations of the complete prefix that are known, whichever part of it
//! they were found in.

use std::rc::Rc;

use itertools::Itertools;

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
    /// At most this many, such that none left out is smaller.
    pub limit: Option<usize>,
}

/// What is listed when all were asked for and cannot be had. More would take long to print.
pub const FALLBACK: Extent = Extent { max_size: None, limit: Some(5_000) };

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
    /// Minimal doomed configurations of the unfolding, to fall back on if `runs` has none as small.
    pub reserve: Vec<Run>,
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
    /// Past the size at which the list has gaps, what happens to be known is left out. The
    /// exception is a list that would be empty, which takes the smallest that there are.
    pub fn select(&self, system: &System, extent: Extent, budget: &Budget) -> Result<Selection> {
        let least = |runs: &[Run]| runs.iter().map(Vec::len).min().unwrap_or(usize::MAX);
        let needs_reserve = !self.is_all && least(&self.reserve) < least(&self.runs);
        let known = if needs_reserve { &self.reserve } else { &self.runs };
        let gapless = if self.is_all { usize::MAX } else { least(known).max(self.whole_up_to + 1) };
        let largest = gapless.min(extent.max_size.unwrap_or(usize::MAX));
        let mut runs = known.iter().filter(|run| run.len() <= largest).cloned().collect_vec();

        if runs.iter().any(|run| !run.is_empty()) {
            let (prefix, configurations) = Prefix::of_runs(
                &*live_net(system, budget)?,
                system.start(),
                runs.iter().map(Vec::as_slice),
            );
            let ranks = prefix.ranks();
            let sorted = configurations.iter().sorted_by_cached_key(|one| one.sort_key(&ranks));
            runs = sorted.map(|one| one.canonical_run(&prefix, &ranks)).collect();
        }
        let most = extent.limit.unwrap_or(usize::MAX);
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
