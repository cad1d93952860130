//! Which search runs when.
//!
//! Listing the whole prefix in any order is fastest, but a limit then leaves an arbitrary part.
//! Listing by size is slower, and needs no complete prefix. So the two take turns, and each keeps
//! what the other found. The clock decides only how far an incomplete list gets.

use std::rc::Rc;
use std::time::Duration;

use super::listing::{Extent, Listing};
use super::search::Search;
use crate::analysis::Engines;
use crate::analysis::engines::SOLVABLE_EVENTS;
use crate::analysis::mindoo::Judge;
use crate::error::{Result, until_limit};
use crate::fate::{Engine, Fate, Status};
use crate::question::Question;
use crate::unfold::Prefix;

/// A prefix of this size is built in a few milliseconds, so it costs nothing to try.
const SMALL_PREFIX: usize = 20_000;
/// About what a solver lists in a second, as minimal bad configurations times events.
const QUICK_SEEDS_TIMES_EVENTS: usize = 2_000_000;
/// The turns: too short to notice, as long as "at once" allows, and "a few seconds".
const A_MOMENT: Duration = Duration::from_millis(250);
const A_SECOND: Duration = Duration::from_secs(1);
const A_WHILE: Duration = Duration::from_secs(3);

/// What is listed when all were asked for and cannot be had. More would take long to print.
pub const CONSOLATION: Extent = Extent { max_size: None, limit: Some(5_000) };

/// Extends `listing` to `extent`, and sets `initial` as soon as that is known.
pub fn list(
    question: &Question,
    engines: &mut Engines,
    extent: Extent,
    initial: &mut Option<Status>,
    listing: &mut Listing,
) -> Result<()> {
    engines.with_fate(|engines, fate| {
        let (start, solvers) = (question.system().start().clone(), engines.solvers.clone());
        if fate.doomed_diagram().is_some() {
            engines.dismiss_rivals();
        }
        match initial.insert(fate.status(&start)?) {
            Status::Bad => *listing = Listing::of_all(vec![Vec::new()], Some(1)),
            Status::Mixed => unreachable!("there is one start"),
            Status::Doomed => *listing = Listing::of_all(vec![Vec::new()], None),
            _ if fate.is_nothing_bad() => *listing = Listing::of_all(Vec::new(), Some(0)),
            Status::Free => {}
        }

        let net = engines.net()?;
        let judge = Judge::new(&net, fate, question.options().fairness, &solvers);
        let search = &mut Search::new(judge, &start, listing);
        if extent != Extent::default() {
            list_the_smallest(engines, search, extent)
        } else if search.listing().is_all {
            add_the_prefix_at_once(engines, search)
        } else {
            list_all(engines, search)
        }
    })?;
    let lacks_count = listing.is_all && listing.minimal_bad.is_none();
    if lacks_count && extent == Extent::default() && engines.used == Some(Engine::Search) {
        let count =
            |engines: &mut Engines| count_by_the_prefix(question, engines, *initial, listing);
        until_limit(engines.within(A_WHILE, count)).map(drop)?;
    }
    Ok(())
}

/// The search can only test markings one by one for being bad. With the complete prefix at hand,
/// the bad net gives them all, and with that the count and the warnings of the other engines.
fn count_by_the_prefix(
    question: &Question,
    engines: &mut Engines,
    initial: Option<Status>,
    listing: &mut Listing,
) -> Result<()> {
    let Some(prefix) = engines.prefix_if_built().cloned() else { return Ok(()) };
    let (net, fairness) = (engines.net()?, question.options().fairness);
    let mut engine = engines.prefix_engine(fairness)?;
    engines.take_note(engine.remarks());
    let most = if initial == Some(Status::Free) { usize::MAX } else { quick_seeds(&prefix) };
    let judge = Judge::new(&net, &mut engine, fairness, &engines.solvers);
    Search::new(judge, question.system().start(), listing).count_minimal_bad(&prefix, most)
}

fn quick_seeds(prefix: &Prefix) -> usize {
    QUICK_SEEDS_TIMES_EVENTS / (prefix.event_count() + 1)
}

fn small_prefix(engines: &mut Engines) -> Result<Option<Rc<Prefix>>> {
    let budget = engines.budget().within(A_SECOND).also_max_events(SMALL_PREFIX);
    Ok(until_limit(engines.prefix_within(&budget))?.ok())
}

/// The list is known already, so the figures of the prefix are not worth a wait.
fn add_the_prefix_at_once(engines: &mut Engines, search: &mut Search) -> Result<()> {
    let budget = engines.budget().within(A_SECOND).or_max_events(SOLVABLE_EVENTS);
    let prefix = engines.prefix_within(&budget)?;
    let most = quick_seeds(&prefix);
    if search.listing().minimal_bad.is_none() && prefix.event_count() <= SMALL_PREFIX {
        search.for_at_most(A_WHILE, |search| search.count_minimal_bad(&prefix, most))?;
    }
    Ok(())
}

/// A short search by size, after which the listing is not empty.
fn begin_by_size(engines: &mut Engines, search: &mut Search, extent: Extent) -> Result<bool> {
    search.find_the_way()?;
    let outcome = until_limit(search.for_at_most(A_MOMENT, |search| search.by_size(extent)))?;
    if outcome != Ok(true) && search.listing().is_empty() && extent.max_size.is_none() {
        match search.has_only_single_verdicts() {
            true => seed_by_runs(search, extent, outcome.is_ok())?,
            false => search.any(engines.prefix_if_built())?,
        }
    }
    if engines.prefix_if_built().is_some_and(|prefix| prefix.event_count() <= SMALL_PREFIX) {
        search.drop_a_slow_guide();
    }
    Ok(outcome?)
}

/// A run into harm may be hard to find, or pass a marking that is hard to judge. So runs take turns
/// with the search by size, for as long as that `may_grow`.
fn seed_by_runs(search: &mut Search, extent: Extent, mut may_grow: bool) -> Result<()> {
    let is_fruitless = |search: &Search| search.listing().is_empty() && !search.listing().is_all;
    let mut turn = A_MOMENT;
    while is_fruitless(search) {
        search.for_at_most(2 * turn, |search| search.by_a_run())?;
        if may_grow && is_fruitless(search) {
            may_grow = until_limit(search.for_at_most(turn / 2, |search| search.by_size(extent)))?
                == Ok(false);
        }
        turn += turn / 2;
    }
    Ok(())
}

fn list_the_smallest(engines: &mut Engines, search: &mut Search, extent: Extent) -> Result<()> {
    let is_small = small_prefix(engines)?.is_some();
    if search.listing().is_all {
        return Ok(());
    }
    if !begin_by_size(engines, search, extent)? {
        search.by_size(extent)?;
    }
    // On a small model it is cheap to tell whether the limit has left anything out.
    if let Some(most) = extent.limit.filter(|&most| is_small && search.listing().runs.len() <= most)
    {
        let one_more = Extent { limit: Some(most.saturating_add(1)), ..extent };
        until_limit(search.for_at_most(A_SECOND, |search| search.by_size(one_more))).map(drop)?;
    }
    Ok(())
}

fn list_all(engines: &mut Engines, search: &mut Search) -> Result<()> {
    let first_turn = A_SECOND.min(engines.budget().time_left().unwrap_or(Duration::MAX) / 4);
    if let Some(prefix) = small_prefix(engines)?
        && search.for_at_most(first_turn, |search| search.all(&prefix))?
    {
        return Ok(());
    }

    let by_size = |search: &mut Search| search.by_size(CONSOLATION);
    let may_grow = until_limit(begin_by_size(engines, search, CONSOLATION))? == Ok(false);
    let prefix = match until_limit(engines.prefix())? {
        Ok(prefix) => prefix,
        Err(limit) => {
            if may_grow {
                until_limit(search.for_at_most(A_WHILE, by_size)).map(drop)?;
            }
            engines.budget().check()?;
            return Err(limit.into());
        }
    };
    if !search.listing().is_all {
        search.for_at_most(A_WHILE, |search| search.the_rest(&prefix))?;
    }
    if may_grow {
        until_limit(search.for_at_most(A_WHILE, by_size)).map(drop)?;
    }
    if !search.listing().is_all {
        search.the_rest(&prefix)?;
    }
    if search.listing().minimal_bad.is_none() {
        search.for_at_most(A_WHILE, |search| search.count_minimal_bad(&prefix, usize::MAX))?;
    }
    Ok(())
}
