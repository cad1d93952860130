//! The attractors, their basins, and which of them are bad.

use serde::Serialize;

use super::Count;
use crate::error::{Result, until_limit};
use crate::fate::bdd::{Landscape, doomed_by};
use crate::limits::Limit;
use crate::question::Question;
use crate::symbolic::attractors::{MOST_FIXED_POINTS, find};

/// The answer of [`Analysis::attractors`](crate::Analysis::attractors).
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct Attractors {
    /// The reachable markings.
    pub markings: Count,
    /// How many attractors there are, unless a limit came first.
    pub count: Option<Count>,
    /// The attractors.
    pub attractors: Vec<Attractor>,
    /// The limit that left something out.
    #[serde(flatten, serialize_with = "Limit::completeness")]
    pub limit: Option<Limit>,
}

/// A terminal strongly connected component of the marking graph.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct Attractor {
    /// Its number for [`Bad::attractor`](crate::Bad::attractor); only a complete list has them.
    pub number: Option<usize>,
    /// Its markings.
    pub size: Count,
    /// The places marked throughout.
    pub constant: Vec<String>,
    /// The markings that are doomed when it alone is bad, if asked for.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub basin: Option<Count>,
    /// Whether it is bad, if anything is.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub bad: Option<bool>,
}

/// The reachable attractors, and if `with_basins` the size of each one's basin.
pub fn attractors(
    question: &Question,
    landscape: &Landscape,
    with_basins: bool,
) -> Result<Attractors> {
    let basins = with_basins.then_some(question.options().fairness);
    let space = &landscape.space;
    let mut found = Vec::new();
    let (count, mut limit) = match until_limit(find(space, &mut found))? {
        Ok(count) if count == found.len().into() => (Some(Count(count)), None),
        Ok(count) => (Some(Count(count)), Some(Limit::Listing(MOST_FIXED_POINTS))),
        Err(limit) => (None, Some(limit)),
    };
    let is_numbered = limit.is_none();
    let mut attractors = Vec::new();
    for (number, one) in (1..).zip(&found) {
        let mut basin = None;
        if let Some(fairness) = basins.filter(|_| limit.is_none()) {
            match until_limit(one.set(space).and_then(|set| doomed_by(space, &set, fairness)))? {
                Ok(doomed) => basin = Some(Count(space.count(&doomed))),
                Err(reached) => limit = Some(reached),
            }
        }
        let member = one.cyclic.as_ref().and_then(|set| space.encoding.pick(set, &one.constant));
        attractors.push(Attractor {
            number: is_numbered.then_some(number),
            size: Count(one.size.clone()),
            constant: question.model().marking_names(&one.constant),
            basin,
            bad: (!landscape.bad.is_empty())
                .then(|| space.contains(&landscape.bad, member.as_ref().unwrap_or(&one.constant))),
        });
    }
    Ok(Attractors { markings: Count(space.count(&space.reachable)), count, attractors, limit })
}
