//! The tags that the [crest relation](super::crests) tracks, and a variable order that suits it.
//!
//! An order for markings ignores constants, and what a transition reads together. Both tie tags
//! to each other, so such an order is often a thousand times worse for the crest relation than one
//! of its own.

use std::collections::{BTreeMap, BTreeSet};

use itertools::Itertools;

use super::{CrestRelation, Space};
use crate::diagram::{Bdd, Level};
use crate::error::Result;
use crate::net::{PlaceId, Transition};

/// How many orders compete, and the size of the sample that they are judged on.
const ORDERS: usize = 12;
const SAMPLE_NODES: usize = 1_500;
/// The steps that an order gets. On a large model, merely setting up each transition takes a pass
/// over a long diagram, which makes some steps for each pair of places.
const QUICK_EFFORT: u64 = 2_000_000;
const EFFORT_PER_PAIR: u64 = 4;

impl Space {
    /// The crest relation from the start, for the configurations that stay `within`, in a space of
    /// its own. If the first order is not quickly done, several compete on the first layers of the
    /// relation, and the winner is returned without the relation built.
    pub fn with_crest_relation(&self, within: &Bdd) -> Result<CrestRelation> {
        let (uses, region) = (Tags::of(self, within)?.essential(self), self.export(within)?);
        let quick = QUICK_EFFORT + EFFORT_PER_PAIR * (self.system.places.len() as u64).pow(2);
        let unsaturated = |attempt: usize, effort: u64| {
            let Some(space) = self.reordered(&uses, attempt, effort)? else {
                return Ok(None);
            };
            space.diagrams.attempt(effort, || {
                CrestRelation::new(
                    &space,
                    space.starts.clone(),
                    &space.encoding.import(&region)?.and(&space.reachable)?,
                )
            })
        };
        let (mut best, mut depth): (Option<(usize, CrestRelation)>, _) = (None, None);
        for attempt in 0..ORDERS {
            self.budget().report("variable orders tried", attempt);
            let Some(mut crests) = unsaturated(attempt, 4 * quick)? else { continue };
            let diagrams = crests.space.diagrams.clone();
            if attempt == 0 && diagrams.attempt(quick, || crests.saturate())?.is_some() {
                return Ok(crests);
            }
            if let Some((layers, size)) =
                diagrams.attempt(quick, || crests.sample(depth, SAMPLE_NODES))?
            {
                depth = Some(layers);
                best = best.into_iter().chain([(size, crests)]).min_by_key(|&(size, _)| size);
            }
        }
        match best {
            Some((_, crests)) => Ok(crests),
            None => Ok(unsaturated(0, u64::MAX)?.expect("the effort is unbounded")),
        }
    }
}

/// The transitions that can fire, and the tags that are not redundant.
pub struct Tags {
    pub live: Vec<Transition>,
    pub kept: Vec<Level>,
}

impl Tags {
    /// A token that is only ever touched along with a certain other one adds no causal link.
    pub fn of(space: &Space, within: &Bdd) -> Result<Self> {
        let (net, encoding) = (space.net()?, &space.encoding);
        let guards: Vec<_> = net.transitions().iter().map(|t| encoding.guard(t)).try_collect()?;
        let is_live = within.meets_each(&guards)?;
        let live = net.transitions().iter().zip(is_live).filter(|&(_, is_live)| is_live);
        let live = live.map(|(transition, _)| transition.clone()).collect_vec();
        // For each transition, the tags that it both takes from and puts on; and for each tag,
        // the transitions that touch it.
        let (mut returned, mut users) = (Vec::new(), BTreeMap::<Level, Vec<usize>>::new());
        for (t, transition) in live.iter().enumerate() {
            let [pre, post] = [&transition.pre, &transition.post]
                .map(|places| BTreeSet::from_iter(places.iter().map(|&p| encoding.tag(p))));
            pre.union(&post).for_each(|&tag| users.entry(tag).or_default().push(t));
            returned.push(&pre & &post);
        }
        for tag in users.keys().copied().collect_vec() {
            space.budget().check()?;
            let own = users.remove(&tag).expect("each tag comes up once");
            let is_companion = |other| {
                users.contains_key(other) && own.iter().all(|&t| returned[t].contains(other))
            };
            if !returned[own[0]].iter().rev().any(is_companion) {
                users.insert(tag, own);
            }
        }
        Ok(Tags { live, kept: users.into_keys().collect() })
    }

    /// The transitions without their reads of constants whose tags are redundant.
    fn essential(mut self, space: &Space) -> Vec<Transition> {
        for transition in &mut self.live {
            let is_idle = |&p: &PlaceId| {
                !space.encoding.slots.varies(space.encoding.slots.of_place[p.index()].0)
                    && self.kept.binary_search(&space.encoding.tag(p)).is_err()
            };
            transition.pre.retain(|p| !is_idle(p));
            transition.post.retain(|p| !is_idle(p));
        }
        self.live
    }
}
