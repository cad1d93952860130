//! Which way of listing runs when.
//!
//! Listing the whole prefix in any order is fastest, but a limit then leaves an arbitrary part.
//! Listing by size is slower, and needs no complete prefix. So the two take turns, and each keeps
//! what the other found. While no configuration is known to be the smallest, the solvers on the net
//! itself have turns too, and close in on that size from both sides. A step does nothing once the
//! list is whole.

use super::lister::Lister;
use super::listing::{Extent, FALLBACK, Listing};
use super::on_the_net::{OnTheNet, Way};
use crate::analysis::Engines;
use crate::analysis::mindoo::Checker;
use crate::error::{Result, until_limit};
use crate::portfolio::timing::{
    self, FILLING_UP, FIRST_BY_SIZE, FIRST_MINDOO, LISTING_TURN, ONE_MORE, WITHOUT_THE_PREFIX,
};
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
            list_all(question, lister)
        } else {
            list_the_smallest(question, lister, extent)
        }
    })
}

/// Every minimal doomed configuration of the complete prefix, or else the smallest.
fn list_all(question: &Question, lister: &mut Lister) -> Result<()> {
    if lister.has_a_small_prefix()? {
        lister.attempt(FIRST_MINDOO, Lister::by_mindoo)?;
    }
    if lister.is_whole() {
        return lister.add_quick_figures();
    }
    lister
        .until_limit(|lister| find_a_first(question, lister, Extent::default()).map(drop))
        .map(drop)?;
    let prefix = lister.until_limit(Lister::build_the_prefix)?;
    if prefix.is_ok() {
        lister.attempt(LISTING_TURN, Lister::by_completion)?;
    }
    lister.attempt(LISTING_TURN, |lister| lister.by_size_while_small(FALLBACK))?;
    prefix?;
    lister.by_completion()?;
    lister.attempt(LISTING_TURN, |lister| lister.count_minimal_bad(usize::MAX)).map(drop)
}

fn list_the_smallest(question: &Question, lister: &mut Lister, extent: Extent) -> Result<()> {
    let is_small = lister.has_a_small_prefix()?;
    let ways = find_a_first(question, lister, extent)?;
    let budget = lister.budget();
    let (by_size, _) =
        budget.keeping_back(FILLING_UP, || lister.until_limit(|lister| lister.by_size(extent)));
    if by_size?.is_err() {
        ways.map(|mut ways| fill_up(lister, &mut ways)).transpose()?;
        lister.by_size(extent)?;
    }
    // On a small model it is cheap to tell whether the limit has left anything out.
    if let Some(most) = extent.limit.filter(|&most| is_small && lister.found() <= most) {
        let one_more = Extent { limit: Some(most.saturating_add(1)), ..extent };
        until_limit(lister.attempt(ONE_MORE, |lister| lister.by_size(one_more))).map(drop)?;
    }
    Ok(())
}

/// A short search by size. If that finds nothing, any configuration is better than none at a limit,
/// and a small one better than a large.
fn find_a_first(
    question: &Question,
    lister: &mut Lister,
    extent: Extent,
) -> Result<Option<OnTheNet>> {
    lister.prepare_distances()?;
    lister.attempt(FIRST_BY_SIZE, |lister| lister.by_size_while_small(extent.or_fallback()))?;
    if extent.max_size.is_none() {
        lister.by_any_means_at_hand()?;
    }
    let mut ways = lister.on_the_net(question, extent)?;
    if let Some(ways) = &mut ways {
        close_in(lister, ways, extent)?;
    }
    lister.drop_slow_distances();
    Ok(ways)
}

/// Goes on until a configuration is known to be the smallest, or all ways have failed.
fn close_in(lister: &mut Lister, ways: &mut OnTheNet, extent: Extent) -> Result<()> {
    let mut round = 0;
    while lister.lacks_a_smallest() && !lister.has_by_size_ended() {
        take_turns(lister, ways, round)?;
        let by_size = |lister: &mut Lister| lister.by_size_while_small(extent.or_fallback());
        lister.attempt(timing::closing_in(round), by_size)?;
        round += 1;
    }
    // The prefix has grown too large. Given time, the engine finds a run if there is one.
    while lister.is_fruitless() && lister.has_runs() && extent.max_size.is_none() {
        take_turns(lister, ways, round)?;
        round += 1;
    }
    if lister.lacks_a_smallest() { fill_up(lister, ways) } else { Ok(()) }
}

/// Any configuration is worth more than a bound. Once there are enough, the bound is worth more.
fn take_turns(lister: &mut Lister, ways: &mut OnTheNet, round: usize) -> Result<()> {
    let turn = timing::closing_in(round);
    if lister.is_fruitless() {
        lister.turn(turn, ways, Way::SolversRuns)?;
    }
    let for_runs = if lister.has_enough(ways) { timing::closing_in(round / 2) } else { turn };
    lister.turn(for_runs, ways, Way::SolversRuns)?;
    lister.turn(for_runs, ways, Way::EnginesRuns)?;
    lister.turn(turn, ways, Way::Counting)
}

/// What can be had without the prefix, once the search by size has ended short of its extent.
fn fill_up(lister: &mut Lister, ways: &mut OnTheNet) -> Result<()> {
    let turns = |lister: &mut Lister| {
        let mut round = 0;
        while lister.can_improve(ways) {
            take_turns(lister, ways, round)?;
            round += 1;
        }
        Ok(())
    };
    lister.attempt(WITHOUT_THE_PREFIX, turns).map(drop)
}
