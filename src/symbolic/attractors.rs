//! The attractors, in an order that depends on the model alone: by size, then by the names of
//! their constant places, then by their first marking.

use std::cmp::Ordering;

use itertools::Itertools;
use num_bigint::BigUint;

use super::Space;
use crate::diagram::Bdd;
use crate::error::{Error, Result};
use crate::limits::{Budget, Limit};
use crate::net::{Decisions, Marking, Model, PlaceId};

/// More fixed points than this are counted, but not listed.
pub const MOST_FIXED_POINTS: usize = 1_000_000;

/// An attractor as a set. A fixed point is kept as its marking, since there can be very many.
pub struct Found {
    pub size: BigUint,
    pub constant: Marking,
    pub cyclic: Option<Bdd>,
    tie_break: Vec<bool>,
}

impl Found {
    pub fn set(&self, space: &Space) -> Result<Bdd> {
        self.cyclic.clone().map_or_else(|| space.encoding.singleton(&self.constant), Ok)
    }
}

/// Collects the attractors and sorts them. Returns how many there are; at a limit, `found` holds
/// some of them.
pub fn find(space: &Space, found: &mut Vec<Found>) -> Result<BigUint> {
    let fixed_points = space.fixed_points()?;
    space.encoding.each_member(&fixed_points, &mut |constant| {
        found.push(Found { size: 1u8.into(), constant, cyclic: None, tie_break: Vec::new() });
        space.budget().check().map(|()| found.len() < MOST_FIXED_POINTS).map_err(Error::from)
    })?;
    let listed = found.len();
    space.cyclic_attractors(&fixed_points, |set| {
        found.push(Found {
            size: space.count(&set),
            constant: space.encoding.constant_places(&set),
            cyclic: Some(set),
            tie_break: Vec::new(),
        });
        space.budget().report("attractors", found.len());
    })?;

    let by_name = space.model.user_places().sorted_by_key(|&p| space.model.name(p)).collect_vec();
    let compare = |a: &Marking, b: &Marking| {
        by_name.iter().map(|&p| b.contains(p).cmp(&a.contains(p))).find(|order| order.is_ne())
    };
    let order = |a: &Found, b: &Found| {
        a.size
            .cmp(&b.size)
            .then_with(|| compare(&a.constant, &b.constant).unwrap_or(Ordering::Equal))
    };
    found.sort_by(order);
    for tied in found.chunk_by_mut(|a, b| order(a, b).is_eq()).filter(|tied| tied.len() > 1) {
        for one in tied.iter_mut() {
            one.tie_break = first_marking(space, one.set(space)?, &by_name)?;
        }
        tied.sort_by(|a, b| a.tie_break.cmp(&b.tie_break));
    }
    Ok(space.count(&fixed_points) + (found.len() - listed))
}

/// Which of `places` are empty in the member that marks the earliest of them.
fn first_marking(space: &Space, mut set: Bdd, places: &[PlaceId]) -> Result<Vec<bool>> {
    let mut is_empty = Vec::new();
    for &p in places {
        let marked = set.and(&space.encoding.covering(&[p])?)?;
        is_empty.push(marked.is_empty());
        set = if marked.is_empty() { set } else { marked };
    }
    Ok(is_empty)
}

/// The markings of the attractors with these numbers.
pub fn markings_of(model: &Model, numbers: &[usize], budget: &Budget) -> Result<Decisions> {
    let space = Space::of(model, budget)?;
    let mut found = Vec::new();
    if find(&space, &mut found)? != found.len().into() {
        return Err(Limit::Listing(MOST_FIXED_POINTS).into());
    }
    let set = |&number: &usize| match found.get(number.wrapping_sub(1)) {
        Some(attractor) => attractor.set(&space),
        None => Err(Error::input(format!(
            "there is no attractor {number}; they are numbered 1 to {}",
            found.len()
        ))
        .in_file("--bad-attractor")),
    };
    Ok(space
        .encoding
        .export_exactly(&space.diagrams.any(numbers.iter().map(set).collect::<Result<Vec<_>>>()?)?))
}
