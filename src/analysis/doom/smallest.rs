//! The minimal doomed configurations of the complete prefix, one size after the other, without
//! building that prefix.
//!
//! Let `d(M)` be the fewest steps from `M` into doom. An event `e` lies in a doomed configuration
//! of `K` events only if `|[e]| + d(Mark[e]) ≤ K`. The causes of such an event pass the same test,
//! and so does a smaller event with its marking. So unfolding only those gives a part of the
//! complete prefix, with the same cut-offs, that holds all its doomed configurations of that size.
//! Each round builds that part for a larger `K`, and starts MinDoo from what is known.

use std::rc::Rc;

use itertools::Itertools;

use super::listing::{Extent, Listing};
use crate::analysis::engines::SOLVABLE_EVENTS;
use crate::analysis::mindoo::{Checker, Completion, MinDoo};
use crate::diagram::Bdd;
use crate::error::{Error, Result};
use crate::fate::Region;
use crate::limits::Limit;
use crate::net::Marking;
use crate::portfolio::Budget;
use crate::symbolic::BidirectionalSearch;
use crate::unfold::{Configuration, Cutoffs, EventFilter, Flow, Prefix, Refusal, Unfolder};

/// A round takes on several sizes at once only if its prefix stays this small, since only then
/// does building and grounding it cost more than searching it.
const SMALL_ROUND: usize = 2_000;
/// The solver's counter grows with the sizes of a round.
const MOST_SIZES_IN_A_ROUND: usize = 16;
/// How many configurations are taken as they come, in the hope that there are no more.
const FEW: usize = 256;
/// Without a prefix, this many of the nearest doomed markings get a run each.
const MOST_SHORTEST_RUNS: usize = 1_000;

/// The doomed markings, and the ways into them.
pub struct DistancesToDoom {
    pub search: BidirectionalSearch,
    pub doomed: Bdd,
}

/// The part of the complete prefix for the configurations up to some size.
struct Part {
    prefix: Rc<Prefix>,
    /// Whether it also holds all the larger ones.
    is_last: bool,
}

pub struct Smallest<'a> {
    pub start: &'a Marking,
    /// Without one, only the size of a local configuration rules its event out.
    pub distances: Option<&'a mut DistancesToDoom>,
    pub extent: Extent,
}

impl Smallest<'_> {
    /// Extends the listing until it has its extent. The start must be free.
    pub fn search(&mut self, checker: &mut Checker, listing: &mut Listing) -> Result<()> {
        if !self.wants_more(listing) {
            return Ok(());
        }
        self.skip_to_the_nearest(listing)?;
        let outcome = self.grow(checker, listing);
        let first = listing.whole_up_to + 1;
        if let (Err(Error::Limit(Limit::Events(_))), Some(distances)) =
            (&outcome, &mut self.distances)
            && listing.count_up_to(first) == 0
        {
            let most = self.extent.limit.unwrap_or(usize::MAX).min(MOST_SHORTEST_RUNS);
            for run in distances.search.shortest_runs(first, most)? {
                listing.add_to_reserve(run);
            }
        }
        outcome
    }

    /// A shortest run into doom is a minimal doomed configuration, and none is smaller.
    fn skip_to_the_nearest(&mut self, listing: &mut Listing) -> Result<()> {
        let Some(DistancesToDoom { search, .. }) = &mut self.distances else { return Ok(()) };
        let max_size = self.extent.max_size.unwrap_or(usize::MAX);
        let distance = search.distance(max_size);
        listing.whole_up_to = listing.whole_up_to.max(search.too_few_steps().min(max_size));
        if let Some(distance) = distance?
            && listing.count_up_to(distance) == 0
        {
            listing.add_to_reserve(search.shortest_runs(distance, 1)?.swap_remove(0));
        }
        Ok(())
    }

    fn grow(&mut self, checker: &mut Checker, listing: &mut Listing) -> Result<()> {
        let max_size = self.extent.max_size.unwrap_or(usize::MAX);
        let mut stride = 1;
        while self.wants_more(listing) {
            let first = listing.whole_up_to + 1;
            let last = max_size.min(listing.whole_up_to + stride);
            let solvers = checker.solvers.in_stage(format!("size {first}"));
            let mut checker = checker.with(&solvers);

            let mut budget = solvers.budget.or_max_events(SOLVABLE_EVENTS);
            if last > first {
                budget = budget.also_max_events(SMALL_ROUND);
            }
            let part = match self.unfold(&mut checker, last, &budget) {
                Err(Error::Limit(Limit::Events(_))) if last > first => {
                    stride = 1;
                    continue;
                }
                part => part?,
            };
            let is_small = 2 * part.prefix.event_count() <= SMALL_ROUND;
            stride = if is_small { MOST_SIZES_IN_A_ROUND.min(2 * stride) } else { 1 };

            let last = if part.is_last { max_size.min(last + MOST_SIZES_IN_A_ROUND) } else { last };
            let sizes = (first..=last).collect_vec();
            let is_cut = listing.extend(checker, &part.prefix, |search, listing| {
                self.round(search, &part, &sizes, listing)
            })?;
            if is_cut {
                break;
            }
        }
        Ok(())
    }

    fn wants_more(&self, listing: &Listing) -> bool {
        let Extent { max_size, limit } = self.extent;
        !listing.is_all
            && max_size.is_none_or(|size| listing.whole_up_to < size)
            && limit.is_none_or(|most| listing.count_up_to(listing.whole_up_to) < most)
    }

    fn unfold(&mut self, checker: &mut Checker, size: usize, budget: &Budget) -> Result<Part> {
        let rings =
            self.distances.as_mut().map(|distances| distances.search.rings(size)).transpose()?;
        let distances = self.distances.as_deref().zip(rings);
        let refusal = |events: usize, marking: &Marking| {
            let (DistancesToDoom { search, .. }, rings) = distances.as_ref()?;
            if search.space.contains(&rings[events], marking) {
                None
            } else if search.space.contains(&search.exposed, marking) {
                Some(Refusal::TooLarge)
            } else {
                Some(Refusal::Useless)
            }
        };
        let is_doomed = |marking: &Marking| {
            distances.as_ref().is_some_and(|(distances, _)| {
                distances.search.space.contains(&distances.doomed, marking)
            })
        };
        let filter = EventFilter::new(size, &refusal);
        let unfolder = Unfolder::new(checker.net, Cutoffs::Erv, budget).through(&filter);
        let prefix = unfolder.explore(self.start, |seen| {
            Ok(if is_doomed(seen.marking) { Flow::Prune } else { Flow::Continue })
        })?;

        let may_crest = checker.may_crest(&prefix, Region::Doomed)?;
        Ok(Part {
            prefix: Rc::new(
                prefix.restricted(checker.net, &prefix.past_of(|e| may_crest[e.index()])),
            ),
            is_last: !filter.has_held_back(),
        })
    }

    /// Makes the listing whole for each of `sizes`. Returns whether the limit ended that.
    fn round(
        &self,
        search: &mut MinDoo,
        part: &Part,
        sizes: &[usize],
        listing: &mut Listing,
    ) -> Result<bool> {
        let most = self.extent.limit.unwrap_or(usize::MAX);
        let mut completion = search.completion(sizes)?;
        for &size in sizes {
            if part.is_last && search.complete(&mut completion, None, FEW)? {
                listing.is_all = true;
                return Ok(false);
            }
            let smaller = search.found().iter().filter(|one| one.size() < size).count();
            if smaller >= most {
                return Ok(false);
            }
            if !first_of_size(search, &mut completion, size, most - smaller)? {
                return Ok(true);
            }
            listing.whole_up_to = size;
        }
        Ok(false)
    }
}

/// Finds the first `most` configurations of this size, and returns whether those are all. The
/// smaller ones must be known.
///
/// Which come first must not depend on the solver, and there may be too many to list and sort.
/// So whenever more are known than wanted, the solver is held to those that sort earlier.
fn first_of_size(
    search: &mut MinDoo,
    completion: &mut Completion,
    size: usize,
    most: usize,
) -> Result<bool> {
    let prefix = search.prefix.clone();
    let ranks = std::cell::LazyCell::new(|| prefix.ranks());
    let of_size = |search: &MinDoo| -> Vec<Configuration> {
        search.found().iter().filter(|one| one.size() == size).cloned().collect()
    };
    loop {
        let mut known = of_size(search);
        if known.len() > most {
            known.sort_by_cached_key(|one| one.sort_key(&ranks));
            completion.stop_at(&known[most - 1], &ranks)?;
        }
        if search.complete(completion, Some(size), most.saturating_add(1))? {
            return Ok(of_size(search).len() <= most);
        }
    }
}
