//! Which way of listing runs when.
//!
//! Listing the whole prefix in any order is fastest, but a limit then leaves an arbitrary part.
//! Listing by size is slower, and needs no complete prefix. So the two take turns, and each keeps
//! what the other found. A step does nothing once the list is whole.

use super::lister::Lister;
use super::listing::{Extent, FALLBACK, Listing};
use crate::analysis::Engines;
use crate::analysis::mindoo::Checker;
use crate::error::{Result, until_limit};
use crate::portfolio::timing::{self, FIRST_BY_SIZE, FIRST_MINDOO, LISTING_TURN, ONE_MORE};
use crate::question::Question;

/// Extends `listing` to `extent`.
pub fn list(
    question: &Question,
    engines: &mut Engines,
    extent: Extent,
    listing: &mut Listing,
) -> Result<()> {
    engines.with_fate(|engines, fate| {
        engines.claim_the_race();
        let start = question.system().start();
        listing.decide(fate, start)?;
        let (net, solvers) = (engines.net()?, engines.solvers.clone());
        let checker = Checker::new(&net, fate, question.options().fairness, &solvers);
        let lister = &mut Lister::new(engines, checker, start, listing);
        if extent == Extent::default() {
            list_all(lister)
        } else {
            list_the_smallest(lister, extent)
        }
    })
}

/// Every minimal doomed configuration of the complete prefix, or else the smallest.
fn list_all(lister: &mut Lister) -> Result<()> {
    if lister.has_a_small_prefix()? {
        lister.attempt(FIRST_MINDOO, Lister::by_mindoo)?;
    }
    if lister.is_whole() {
        return lister.add_quick_figures();
    }
    lister.until_limit(|lister| find_a_first(lister, FALLBACK)).map(drop)?;
    let prefix = lister.until_limit(Lister::build_the_prefix)?;
    if prefix.is_ok() {
        lister.attempt(LISTING_TURN, Lister::by_completion)?;
    }
    lister.attempt(LISTING_TURN, |lister| lister.by_size_while_small(FALLBACK))?;
    prefix?;
    lister.by_completion()?;
    lister.attempt(LISTING_TURN, |lister| lister.count_minimal_bad(usize::MAX)).map(drop)
}

fn list_the_smallest(lister: &mut Lister, extent: Extent) -> Result<()> {
    let is_small = lister.has_a_small_prefix()?;
    find_a_first(lister, extent)?;
    lister.by_size(extent)?;
    // On a small model it is cheap to tell whether the limit has left anything out.
    if let Some(most) = extent.limit.filter(|&most| is_small && lister.found() <= most) {
        let one_more = Extent { limit: Some(most.saturating_add(1)), ..extent };
        until_limit(lister.attempt(ONE_MORE, |lister| lister.by_size(one_more))).map(drop)?;
    }
    Ok(())
}

/// A short search by size. If that finds nothing, any configuration is better than none at a limit.
fn find_a_first(lister: &mut Lister, extent: Extent) -> Result<()> {
    lister.prepare_distances()?;
    lister.attempt(FIRST_BY_SIZE, |lister| lister.by_size_while_small(extent))?;
    if extent.max_size.is_none() {
        lister.by_any_means_at_hand()?;
        // A run may be hard to find, or pass a marking that is hard to judge.
        for round in 0.. {
            if !lister.wants_a_run() {
                break;
            }
            let [for_a_run, by_size] = timing::seeding_turns(round);
            lister.attempt(for_a_run, Lister::by_a_run)?;
            if lister.wants_a_run() {
                lister.attempt(by_size, |lister| lister.by_size_while_small(extent))?;
            }
        }
    }
    lister.drop_slow_distances();
    Ok(())
}
