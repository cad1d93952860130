//! From one free marking to a cube of them.
//!
//! A witness needs only some of the tokens, and frees every reachable marking that has those. So a
//! solver that seeks doom learns one clause for a whole cube, not one for each marking. The marking
//! that the cube is made from need not be reachable.

use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::context::{Context, Finding};
use crate::error::{Error, Result};
use crate::explicit::exhaust::{End, Exhaustion};
use crate::explicit::shorten::shorten;
use crate::fate::Certificate;
use crate::net::{Cube, Lasso, Marking, PlaceId, TransitionId};
use crate::structure::closed::Closed;

/// The markings visited in search of an endless run. That finds the loops of a few processes, which
/// are the ones that make wide cubes.
const SHORT_SEARCH: usize = 300;
/// Once so many searches have given up, the loops are too long for more to pay.
const MOST_FAILURES: usize = 3;

impl Context {
    /// Cubes around a marking, if a quick search shows it to be free.
    pub fn free_cubes(&self, marking: &Marking) -> Result<Vec<Cube>> {
        let (mut cubes, mut rest) = (Vec::new(), marking.clone());
        while self.is_endless_free()
            && let End::Lasso(lasso) = self.endless_run(&rest)?
        {
            let cube = self.fewest_endless_tokens(&rest, &lasso)?;
            cube.marked.iter().for_each(|&p| rest.set(p, false));
            cubes.push(cube);
        }
        if cubes.is_empty() {
            match self.by_walks(marking, 0, &mut Vec::new()) {
                Ok(Finding::Free(Some(witness))) => cubes.extend(self.cube_of(marking, &witness)?),
                Ok(_) | Err(Error::Unsafe { .. }) => {}
                Err(other) => return Err(other),
            }
        }
        Ok(cubes)
    }

    /// The markings that a witness from `start` frees too, if it is of a kind that needs only some tokens.
    pub fn cube_of(&self, start: &Marking, witness: &Certificate) -> Result<Option<Cube>> {
        let (stem, cycle) = (witness.stem.clone(), witness.cycle.clone().unwrap_or_default());
        if self.is_endless_free() && !cycle.is_empty() {
            return self.fewest_endless_tokens(start, &Lasso { stem, cycle }).map(Some);
        }
        self.way_to_safety(start, stem)
    }

    fn endless_run(&self, marking: &Marking) -> Result<End> {
        let mut search = Exhaustion::new(&self.net, &self.invariants.closed.is_live, &self.budget);
        search.most = SHORT_SEARCH;
        search.follow(marking, &mut FxHashSet::default(), |_, enabled| enabled.is_empty())
    }

    /// The tokens that a loop and its causes take.
    fn tokens_behind(&self, start: &Marking, Lasso { stem, cycle }: &Lasso) -> Vec<PlaceId> {
        let touched = cycle.iter().flat_map(|&t| self.net[t].touched()).collect();
        self.net.tokens_taken(start, &[&self.net.steps_behind(stem, touched), &cycle[..]].concat())
    }

    /// Those of an endless run from `start`, less the ones without which there is another.
    pub fn fewest_endless_tokens(&self, start: &Marking, lasso: &Lasso) -> Result<Cube> {
        let (mut tokens, mut failures) = (self.tokens_behind(start, lasso), 0);
        for token in tokens.clone() {
            if failures == MOST_FAILURES || !tokens.contains(&token) {
                continue;
            }
            let others =
                Marking::new(start.width(), tokens.iter().copied().filter(|&p| p != token));
            match self.endless_run(&others)? {
                End::Lasso(lasso) => tokens = self.tokens_behind(&others, &lasso),
                End::GaveUp => failures += 1,
                End::Settled | End::Overflow(_) => {}
            }
        }
        Ok(Cube::covering(tokens))
    }

    /// If the `stem` ends in a closed set with nothing bad, the markings from which its steps can
    /// get into such a set too.
    fn way_to_safety(&self, start: &Marking, mut stem: Vec<TransitionId>) -> Result<Option<Cube>> {
        if self.bad.listed.deadlocks {
            return Ok(None);
        }
        let net = &self.net;
        let closed_after = |steps: usize| Closed::of(net, &net.after(start, &stem[..steps]));
        let lengths = (0..=stem.len()).collect_vec();
        let enough = lengths.partition_point(|&steps| !self.bad.misses(&closed_after(steps)));
        if enough > stem.len() {
            return Ok(None);
        }
        let safe = self.widest_safe_cube(&closed_after(enough))?;
        stem.truncate(enough);
        let mut steps = net.steps_behind(&stem, [&safe.marked[..], &safe.empty].concat());
        shorten(net, start, &mut steps, |end| Ok(safe.contains(end)))?;
        let touched = Marking::new(start.width(), steps.iter().flat_map(|&t| net[t].touched()));
        let untouched = |places: Vec<_>| places.into_iter().filter(|&p| !touched.contains(p));
        let marked = untouched(safe.marked).chain(net.tokens_taken(start, &steps)).collect();
        Ok(Some(Cube { marked, empty: untouched(safe.empty).collect() }))
    }

    /// A cube around a closed set with nothing bad, from which nothing bad can be reached either.
    fn widest_safe_cube(&self, closed: &Closed) -> Result<Cube> {
        let reachable = &self.invariants.closed;
        let cube_of = |literals: &[(PlaceId, bool)]| {
            let places = |value| literals.iter().filter(move |one| one.1 == value).map(|one| one.0);
            Cube { marked: places(true).collect(), empty: places(false).collect() }
        };
        let is_safe = |Cube { marked, empty }: Cube| {
            let (mut kept, mut possible) = (reachable.kept.clone(), reachable.possible.clone());
            marked.into_iter().for_each(|p| kept.set(p, true));
            empty.into_iter().for_each(|p| possible.set(p, false));
            self.bad.misses(&Closed::around(&self.net, kept, possible, |t| {
                reachable.is_live[t.index()]
            }))
        };
        let kept = closed.kept.places_outside(&reachable.kept).map(|p| (p, true));
        let lost = reachable.possible.places_outside(&closed.possible).map(|p| (p, false));
        let mut literals = kept.chain(lost).collect_vec();
        // Most literals are needless, so they go in ever smaller blocks.
        let mut block = literals.len();
        while block > 1 {
            block = block.div_ceil(2);
            for first in (0..literals.len()).step_by(block).rev() {
                self.budget.check()?;
                let others =
                    [&literals[..first], literals.get(first + block..).unwrap_or(&[])].concat();
                if is_safe(cube_of(&others)) {
                    literals = others;
                }
            }
        }
        Ok(cube_of(&literals))
    }
}
