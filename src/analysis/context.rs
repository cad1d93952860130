//! A short condition on the model's variables that tells one set of markings from another.
//!
//! Markings in neither set are free to go either way, which is what makes the condition short.
//! Each alternative starts as the tests that lead a simplified diagram to one marking, and then
//! drops every test that it can without letting in a marking of the other set.

use itertools::Itertools;

use crate::diagram::Bdd;
use crate::error::Result;
use crate::net::{PlaceId, Role};
use crate::symbolic::Space;

/// A longer condition is no longer read.
const MOST_ALTERNATIVES: usize = 6;

/// A place, and whether it must be marked.
type Test = (PlaceId, bool);

/// A set in terms of the user's variables, from which the idle places follow.
fn without_idle(space: &Space, set: &Bdd) -> Result<Bdd> {
    let idle = space.system.places.iter().positions(|place| matches!(place.role, Role::Idle(_)));
    let slots = idle.map(|p| (space.encoding.slots.of_place[p].0, 0));
    set.exists(&space.encoding.valued(slots)?)
}

fn passing(space: &Space, tests: &[Test]) -> Result<Bdd> {
    let (marked, empty): (Vec<Test>, Vec<Test>) =
        tests.iter().partition(|(_, is_marked)| *is_marked);
    let marked = space.encoding.covering(&marked.iter().map(|&(place, _)| place).collect_vec())?;
    empty.iter().try_fold(marked, |set, &(place, _)| set.minus(&space.encoding.covering(&[place])?))
}

/// Values of slots as tests on places. Of a unit without a token, only the places that it takes to
/// keep out `outside` are named.
fn on_places(space: &Space, cube: &[(usize, usize)], outside: &Bdd) -> Result<Vec<Test>> {
    let (mut tests, mut in_doubt) = (Vec::new(), Vec::new());
    for &(slot, value) in cube {
        let slot = &space.encoding.slots.slots[slot];
        match slot.values[value] {
            Some(place) => tests.push((place, true)),
            None => {
                tests.extend(slot.places().map(|place| (place, false)));
                in_doubt.extend(slot.places().filter(|_| slot.values.len() > 2));
            }
        }
    }
    for doubted in in_doubt {
        let fewer = tests.iter().copied().filter(|&(place, _)| place != doubted).collect_vec();
        if !outside.meets(&passing(space, &fewer)?)? {
            tests = fewer;
        }
    }
    Ok(tests)
}

/// Alternatives, each a list of places (`!p` for an empty one), that no marking of `outside`
/// meets; and whether every marking of `inside` meets one.
pub fn separate(space: &Space, inside: &Bdd, outside: &Bdd) -> Result<(Vec<Vec<String>>, bool)> {
    alternatives(space, inside, outside, MOST_ALTERNATIVES)
}

/// As [`separate`], with at `most` so many alternatives.
pub fn alternatives(
    space: &Space,
    inside: &Bdd,
    outside: &Bdd,
    most: usize,
) -> Result<(Vec<Vec<String>>, bool)> {
    let encoding = &space.encoding;
    let (inside, outside) = (&without_idle(space, inside)?, &without_idle(space, outside)?);
    let mut cubes: Vec<Vec<Test>> = Vec::new();
    let mut uncovered = inside.clone();
    while cubes.len() < most
        && let Some(marking) = encoding.pick(&uncovered, space.system.start())
    {
        let mut cube = encoding.reasons(outside, &marking);
        // Tests that the uncovered markings share are kept in preference to the others.
        let shared = encoding.constant_values(&uncovered);
        cube.sort_by_key(|&(slot, _)| shared[slot].is_none());
        let common: Vec<_> =
            shared.iter().enumerate().filter_map(|(slot, value)| Some((slot, (*value)?))).collect();
        if !outside.meets(&encoding.valued(common.iter().copied())?)? {
            cube = common.into_iter().filter(|&(slot, _)| encoding.slots.varies(slot)).collect();
            // Of two tests that say the same, the one on the earlier place is kept.
            cube.sort_by_key(|&(slot, _)| encoding.slots.slots[slot].values.iter().flatten().min());
        }
        // Whole blocks of tests go first, as most are idle.
        for block in (0..=cube.len().next_power_of_two().ilog2()).rev().map(|power| 1 << power) {
            for first in (0..cube.len()).step_by(block).rev() {
                let fewer =
                    [&cube[..first], cube.get(first + block..).unwrap_or_default()].concat();
                if !outside.meets(&encoding.valued(fewer.iter().copied())?)? {
                    cube = fewer;
                }
            }
        }
        cube.sort_unstable();
        let tests = on_places(space, &cube, outside)?;
        uncovered = uncovered.minus(&passing(space, &tests)?)?;
        cubes.push(tests);
    }
    cubes.sort_by_key(|cube| (cube.len(), cube.clone()));
    let name = |&(place, is_marked): &Test| space.system.test_name(place, is_marked);
    Ok((cubes.iter().map(|cube| cube.iter().map(name).collect()).collect(), uncovered.is_empty()))
}
