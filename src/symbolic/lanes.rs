//! The lanes that [`Need`](super::Need) must track, and a variable order that suits it.
//!
//! An order for markings ignores constants, and what a transition reads together. Both tie lanes
//! to each other, so such an order is often a thousand times worse for `Need` than one of its own.

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::{Need, Space};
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
    /// `Need` from the start, for the configurations that stay `within`, in a space of its own.
    /// If the first order is not quickly done, several compete on the first layers of the relation,
    /// and the winner is returned without the relation built.
    pub fn with_need(&self, within: &Bdd) -> Result<Need> {
        let (uses, region) = (Lanes::of(self, within)?.essential(self), self.export(within)?);
        let quick = QUICK_EFFORT + EFFORT_PER_PAIR * (self.system.places.len() as u64).pow(2);
        let unsaturated = |attempt: usize, effort: u64| {
            let Some(space) = self.reordered(&uses, attempt, effort)? else {
                return Ok(None);
            };
            space.diagrams.attempt(effort, || {
                Need::new(
                    &space,
                    space.starts.clone(),
                    &space.encoding.import(&region)?.and(&space.reachable)?,
                )
            })
        };
        let (mut best, mut depth): (Option<(usize, Need)>, _) = (None, None);
        for attempt in 0..ORDERS {
            self.budget().report("variable orders tried", attempt);
            let Some(mut need) = unsaturated(attempt, 4 * quick)? else { continue };
            let diagrams = need.space.diagrams.clone();
            if attempt == 0 && diagrams.attempt(quick, || need.saturate())?.is_some() {
                return Ok(need);
            }
            if let Some((layers, size)) =
                diagrams.attempt(quick, || need.sample(depth, SAMPLE_NODES))?
            {
                depth = Some(layers);
                best = best.into_iter().chain([(size, need)]).min_by_key(|&(size, _)| size);
            }
        }
        match best {
            Some((_, need)) => Ok(need),
            None => Ok(unsaturated(0, u64::MAX)?.expect("the effort is unbounded")),
        }
    }
}

/// The transitions that can fire, and the lanes that are not redundant.
pub struct Lanes {
    pub live: Vec<Transition>,
    pub kept: Vec<Level>,
}

impl Lanes {
    /// A token that is only ever touched along with a certain other one adds no causal link.
    pub fn of(space: &Space, within: &Bdd) -> Result<Self> {
        let mut live = Vec::new();
        for transition in space.net()?.transitions() {
            live.extend(
                within.meets(&space.encoding.guard(transition)?)?.then(|| transition.clone()),
            );
        }
        // For each lane, those that every transition on it both takes from and puts on.
        let mut companions: FxHashMap<Level, Vec<Level>> = FxHashMap::default();
        for transition in &live {
            let [pre, post] = [&transition.pre, &transition.post]
                .map(|places| places.iter().map(|&p| space.encoding.lane(p)).collect_vec());
            let both = pre.iter().copied().filter(|lane| post.contains(lane)).collect_vec();
            for &lane in pre.iter().chain(&post) {
                companions
                    .entry(lane)
                    .or_insert_with(|| both.clone())
                    .retain(|other| *other != lane && both.contains(other));
            }
        }
        for lane in companions.keys().copied().sorted() {
            if companions[&lane].iter().any(|other| companions.contains_key(other)) {
                companions.remove(&lane);
            }
        }
        Ok(Lanes { live, kept: companions.into_keys().sorted().collect() })
    }

    /// The transitions without their reads of constants whose lanes are redundant.
    fn essential(mut self, space: &Space) -> Vec<Transition> {
        for transition in &mut self.live {
            let is_idle = |&p: &PlaceId| {
                !space.encoding.slots.varies(space.encoding.slots.of_place[p.index()].0)
                    && self.kept.binary_search(&space.encoding.lane(p)).is_err()
            };
            transition.pre.retain(|p| !is_idle(p));
            transition.post.retain(|p| !is_idle(p));
        }
        self.live
    }
}
