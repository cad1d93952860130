//! Which markings are reached by a configuration whose crest lies under given tokens.
//!
//! `Need(M, L)` says that some configuration reaches `M` and each of its maximal events produced
//! a token in `L`. Then a concurrent step that consumes `L` is the whole crest afterwards.
//! It holds of the start with any `L`, and steps by `u` from `(M, L)` to `(M·u, L')` when `L'`
//! meets `u•` and `L ⊆ (L' ∖ u•) ∪ •u`. Tokens are named by *lanes*: one for each variable, since
//! the marking says which of its places holds the token.

use std::rc::Rc;

use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::Space;
use super::lanes::Lanes;
use crate::diagram::{Bdd, Level, Rule, Saturation, with_stack};
use crate::error::Result;
use crate::net::{Marking, Net, PlaceId, TransitionId};

/// How many pairs the search for one shortest run may try before the layers are built for it.
const SEARCH_PAIRS: usize = 300_000;

pub struct Need {
    pub space: Rc<Space>,
    /// The lanes that matter.
    lanes: Vec<Level>,
    forward: Saturation,
    within: Bdd,
    relation: Bdd,
    /// The relation for configurations of at most `k` events.
    layers: Vec<Bdd>,
    /// The markings at most `k` steps from the start.
    spheres: Vec<Bdd>,
}

impl Need {
    /// For the configurations from `start` that stay `within`.
    pub fn new(space: &Rc<Space>, start: &Marking, within: &Bdd) -> Result<Self> {
        let (encoding, diagrams) = (&space.encoding, &space.diagrams);
        let Lanes { live, kept: lanes } = Lanes::of(space, within)?;
        let kept = |places: &[PlaceId]| {
            places
                .iter()
                .map(|&p| encoding.lane(p))
                .filter(|lane| lanes.binary_search(lane).is_ok())
                .collect_vec()
        };
        let mut rules = Vec::new();
        for transition in &live {
            let Some(rule) = encoding.rule_of(transition)? else { continue };
            let (pre, post) = (kept(&transition.pre), kept(&transition.post));
            let all = diagrams.cube(pre.iter().chain(&post).map(|&lane| (lane, true)))?;
            let none = diagrams.cube(post.iter().map(|&lane| (lane, false)))?;
            rules.push(Rule {
                before: rule.before.and(&all)?,
                writes: rule.writes.and(&all)?,
                after: rule.after.minus(&none)?,
            });
        }
        let (forward, origin) = (Saturation::new(diagrams, rules), encoding.singleton(start)?);
        let (layers, spheres) = (vec![origin.clone()], vec![origin.clone()]);
        Ok(Need {
            space: space.clone(),
            lanes,
            forward,
            within: within.clone(),
            relation: origin,
            layers,
            spheres,
        })
    }

    /// Completes the relation. Until then it holds of the start alone.
    pub fn saturate(&mut self) -> Result<()> {
        self.relation = self.forward.close(&self.relation, &self.within)?;
        Ok(())
    }

    fn layer(&mut self, events: usize) -> Result<Bdd> {
        while let Some(last) = self.layers.last().filter(|_| self.layers.len() <= events) {
            self.layers.push(self.forward.image(last)?.and(&self.within)?.or(last)?);
        }
        Ok(self.layers[events].clone())
    }

    /// The depth and the size of the layer at `depth`, or else of the first with `nodes` nodes.
    pub fn sample(&mut self, depth: Option<usize>, nodes: usize) -> Result<(usize, usize)> {
        let mut events = depth.unwrap_or(1);
        loop {
            let layer = self.layer(events)?;
            let size = layer.nodes().0.len();
            if depth.is_some() || size >= nodes || layer == self.layers[events - 1] {
                return Ok((events, size));
            }
            events += 1;
        }
    }

    fn lanes_of(&self, tokens: &[PlaceId]) -> Vec<Level> {
        tokens.iter().map(|&p| self.space.encoding.lane(p)).sorted_unstable().dedup().collect()
    }

    fn only(&self, lanes: &[Level]) -> Result<Bdd> {
        self.space
            .diagrams
            .cube(self.lanes.iter().map(|&lane| (lane, lanes.binary_search(&lane).is_ok())))
    }

    /// The markings `M` with `Need(M, tokens)`.
    pub fn markings(&self, tokens: &[PlaceId]) -> Result<Bdd> {
        self.relation.given(&self.only(&self.lanes_of(tokens))?)
    }

    /// A shortest run to one of `markings` whose crest lies under `tokens`. There must be one.
    ///
    /// The layers say exactly how long that is, but they are large. The spheres are small, and
    /// rarely far off, so a search backwards through those comes first.
    pub fn shortest_run(
        &mut self,
        markings: &Bdd,
        tokens: &[PlaceId],
    ) -> Result<Vec<TransitionId>> {
        let (space, lanes) = (self.space.clone(), self.lanes_of(tokens));
        let net = space.net()?;
        let (mut length, mut is_exact, mut failed) = (0, false, FxHashSet::default());
        loop {
            if length == self.spheres.len() {
                let last = &self.spheres[length - 1];
                self.spheres.push(space.image(last)?.and(&self.within)?.or(last)?);
            }
            let ends = if is_exact {
                self.layer(length)?.given(&self.only(&lanes)?)?
            } else {
                self.spheres[length].clone()
            };
            let (bounds, most) =
                if is_exact { (&self.layers, usize::MAX) } else { (&self.spheres, SEARCH_PAIRS) };
            let mut search = Retreat {
                need: self,
                net: &net,
                bounds,
                failed: &mut failed,
                most,
                run: Vec::new(),
            };
            let mut is_found = false;
            space.encoding.each_member(&ends.and(markings)?, &mut |end| {
                is_found = with_stack(length, || search.undo(end, lanes.clone(), length))?;
                Ok(!is_found && search.failed.len() < most)
            })?;
            if is_found {
                return Ok(search.run);
            } else if failed.len() < most {
                length += 1;
            } else {
                (is_exact, failed) = (true, FxHashSet::default());
            }
        }
    }
}

/// A depth-first search from the end of a run back to the start.
struct Retreat<'a> {
    need: &'a Need,
    net: &'a Net,
    /// For each number of steps, at least the pairs that many from the start.
    bounds: &'a [Bdd],
    failed: &'a mut FxHashSet<(Marking, Vec<Level>, usize)>,
    /// How many failures it may record.
    most: usize,
    run: Vec<TransitionId>,
}

impl Retreat<'_> {
    /// Whether a run of exactly `steps` reaches `marking` with its crest under `lanes`.
    fn undo(&mut self, marking: Marking, lanes: Vec<Level>, steps: usize) -> Result<bool> {
        let Some(fewer) = steps.checked_sub(1) else { return Ok(true) };
        let state = (marking, lanes, steps);
        if self.failed.len() >= self.most || self.failed.contains(&state) {
            return Ok(false);
        }
        let (marking, lanes, _) = &state;
        let (net, encoding) = (self.net, &self.need.space.encoding);
        let under_lanes =
            marking.places().filter(|&p| lanes.binary_search(&encoding.lane(p)).is_ok());
        for &t in under_lanes
            .flat_map(|p| net.producers(p))
            .filter(|&&t| marking.covers(&net[t].post))
            .sorted()
            .dedup()
        {
            if net[t].removed().any(|p| marking.contains(p) || encoding.slots.entry(p).is_none()) {
                continue;
            }
            let mut before = marking.clone();
            net.unfire(&mut before, t);
            if net[t].added().any(|p| {
                encoding.slots.entry(p).is_some_and(|(slot, _)| !encoding.slots.varies(slot))
            }) {
                continue;
            }
            let touched = self.need.lanes_of(&[&net[t].pre[..], &net[t].post].concat());
            let wider = lanes.iter().merge(&touched).dedup().copied().collect_vec();
            let holds = |set: &Bdd| {
                set.contains(|level| {
                    encoding.bit(&before, level) || wider.binary_search(&level).is_ok()
                })
            };
            if holds(&self.bounds[fewer])
                && holds(&self.need.relation)
                && self.undo(before, wider, fewer)?
            {
                self.run.push(t);
                return Ok(true);
            }
        }
        self.need.space.budget().check()?;
        self.failed.insert(state);
        Ok(false)
    }
}
