//! The *crest relation*: which markings are reached by a configuration whose crest lies under
//! given tokens.
//!
//! `Crest(M, L)` says that some configuration reaches `M` and each of its maximal events produced
//! a token in `L`. Then a concurrent step that consumes `L` is the whole crest afterwards.
//! It holds of a start with any `L`, and steps by `u` from `(M, L)` to `(M·u, L')` when `L'`
//! meets `u•` and `L ⊆ (L' ∖ u•) ∪ •u`. Tokens are named by *tags*: one for each variable, since
//! the marking says which of its places holds the token.
//!
//! There are three ways to it: one closure from the start; [peeling](super::peel); or, for one
//! question, the closure inside its *cone*, the pairs that lead to those asked about.

use std::cell::RefCell;
use std::rc::Rc;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::Space;
use super::deepening::{BackwardSearch, TranspositionTable};
use super::layers::Layers;
use super::pairs::{PairStep, Pairs};
use super::peel::Peeling;
use super::tags::Tags;
use crate::diagram::{Bdd, Level, Rule, Saturation, with_stack};
use crate::error::Result;
use crate::net::{PlaceId, TransitionId};
use crate::unfold::{Configuration, Prefix};

/// A relation of fewer nodes is cheap in any variable order.
const FIRST_SIFTING: usize = 300;
/// How many failures the searches for runs may record before their bounds are first tightened.
/// Most nets need fewer for all their ridges.
const FIRST_TURN: usize = 20_000;
/// About how many steps of the diagram operators take as long as one failure.
const STEPS_PER_FAILURE: u64 = 30;
/// From this length on, a layer of diagrams for each step costs more than trying single markings.
const LONG_RUN: usize = 24;

/// The markings that were asked about, and the part of the relation behind them.
type Cone = (Bdd, Rc<Pairs>);

pub struct CrestRelation {
    pub space: Rc<Space>,
    /// The tags that matter.
    tags: Vec<Level>,
    moves: Vec<PairStep>,
    forward: RefCell<Saturation>,
    backward: RefCell<Saturation>,
    origin: Bdd,
    within: Bdd,
    relation: Option<Rc<Pairs>>,
    /// By the tags that were asked about.
    cones: RefCell<FxHashMap<Vec<Level>, Vec<Cone>>>,
    layers: Layers,
    searches: TranspositionTable,
    /// How many failures the searches may record in this turn, and how many of those are left.
    turn: usize,
    failures_left: usize,
}

impl CrestRelation {
    /// For the configurations from a marking of `origin` that stay `within`.
    pub fn new(space: &Rc<Space>, origin: Bdd, within: &Bdd) -> Result<Self> {
        let (encoding, diagrams) = (&space.encoding, &space.diagrams);
        let Tags { live, kept: tags } = Tags::of(space, within)?;
        let kept = |places: &[PlaceId]| {
            places
                .iter()
                .map(|&p| encoding.tag(p))
                .filter(|tag| tags.binary_search(tag).is_ok())
                .collect_vec()
        };
        let mut moves = Vec::new();
        for transition in &live {
            let Some(effect) = encoding.rule_of(transition)? else { continue };
            let (pre, post) = (kept(&transition.pre), kept(&transition.post));
            let touched = pre.iter().chain(&post).copied().sorted().dedup().collect();
            moves.push(PairStep { effect, touched, produced: Some(post) });
        }
        let rules: Vec<_> = moves.iter().map(|one| one.rule(diagrams)).try_collect()?;
        Ok(CrestRelation {
            space: space.clone(),
            tags,
            moves,
            backward: Saturation::new(diagrams, rules.iter().map(Rule::reversed)).eager().into(),
            forward: Saturation::new(diagrams, rules).eager().into(),
            within: within.clone(),
            relation: None,
            cones: RefCell::default(),
            layers: Layers::new(&origin, within),
            turn: FIRST_TURN,
            failures_left: FIRST_TURN,
            origin,
            searches: TranspositionTable::default(),
        })
    }

    /// Whether the relation is built. Until then each question is answered from its own cone.
    pub fn is_built(&self) -> bool {
        self.relation.is_some()
    }

    /// Builds the relation in one closure, which is quickest where that is easy.
    pub fn saturate(&mut self) -> Result<()> {
        let set = self.forward.get_mut().close(&self.origin, &self.within)?;
        self.relation = Some(Pairs::plain(&self.space.diagrams, set).into());
        Ok(())
    }

    /// Builds the relation tag by tag, which is far quicker where it is hard.
    pub fn peel(&mut self) -> Result<()> {
        self.peel_sifting_from(FIRST_SIFTING)
    }

    fn peel_sifting_from(&mut self, nodes: usize) -> Result<()> {
        let peeling = Peeling {
            diagrams: &self.space.diagrams,
            tags: &self.tags,
            moves: &self.moves,
            origin: &self.origin,
            within: &self.within,
        };
        self.relation = Some(peeling.run(nodes)?.into());
        self.cones.take();
        Ok(())
    }

    /// The relation, at least on the pairs that lead to `markings` with `tags`.
    fn relation_behind(&self, markings: &Bdd, tags: &[Level]) -> Result<Rc<Pairs>> {
        if let Some(whole) = &self.relation {
            return Ok(whole.clone());
        }
        let mut cones = self.cones.borrow_mut();
        let known = cones.entry(tags.to_vec()).or_default();
        for (asked, pairs) in known.iter() {
            if markings.minus(asked)?.is_empty() {
                return Ok(pairs.clone());
            }
        }
        let ends = markings.and(&self.only(tags)?)?;
        let cone = self.backward.borrow_mut().close(&ends, &self.within)?;
        let set = self.forward.borrow_mut().close(&self.origin, &cone)?;
        let pairs = Rc::new(Pairs::plain(&self.space.diagrams, set));
        known.push((markings.clone(), pairs.clone()));
        Ok(pairs)
    }

    /// The depth and the size of the relation for runs of at most `depth` steps, or else for the
    /// first depth at which it has `nodes` nodes.
    pub fn sample(&mut self, depth: Option<usize>, nodes: usize) -> Result<(usize, usize)> {
        let (mut layer, mut steps) = (self.origin.clone(), 0);
        loop {
            let next = self.forward.get_mut().image(&layer)?.and(&self.within)?.or(&layer)?;
            steps += 1;
            let size = next.nodes().0.len();
            if depth.map_or(size >= nodes || next == layer, |depth| steps == depth) {
                return Ok((steps, size));
            }
            layer = next;
        }
    }

    fn tags_of(&self, tokens: &[PlaceId]) -> Vec<Level> {
        tokens.iter().map(|&p| self.space.encoding.tag(p)).sorted_unstable().dedup().collect()
    }

    fn only(&self, tags: &[Level]) -> Result<Bdd> {
        self.space
            .diagrams
            .cube(self.tags.iter().map(|&tag| (tag, tags.binary_search(&tag).is_ok())))
    }

    /// Those `M` of `markings` with `Crest(M, tokens)`.
    pub fn among(&self, markings: &Bdd, tokens: &[PlaceId]) -> Result<Bdd> {
        let tags = self.tags_of(tokens);
        self.relation_behind(markings, &tags)?.among(markings, &self.only(&tags)?)
    }

    /// A shortest run to one of `markings`, if [`Space::narrow_run`] finds one and its crest
    /// happens to lie under `tokens`.
    fn narrow_run(&self, markings: &Bdd, tokens: &[PlaceId]) -> Result<Option<Vec<TransitionId>>> {
        let (space, net) = (&self.space, self.space.net()?);
        let start = space.encoding.pick(&self.origin, space.system.start());
        let Some(start) = start.filter(|_| space.count(&self.origin) == 1u8.into()) else {
            return Ok(None);
        };
        Ok(space.narrow_run(&start, markings, &self.within)?.filter(|run| {
            let process = Prefix::of_run(&net, &start, run);
            let crest = Configuration::new(process.events().collect()).crest(&process);
            crest.iter().all(|&e| process.post(e).any(|c| tokens.contains(&process.place(c))))
        }))
    }

    /// A shortest run to one of `markings` whose crest lies under `tokens`. There must be one.
    ///
    /// The search is cheap where the bounds on length are tight, and tight bounds are dear. So
    /// the two take turns, with allowances that grow by half.
    pub fn shortest_run(
        &mut self,
        markings: &Bdd,
        tokens: &[PlaceId],
    ) -> Result<Vec<TransitionId>> {
        let (space, tags) = (self.space.clone(), self.tags_of(tokens));
        let (net, relation) = (space.net()?, self.relation_behind(markings, &tags)?);
        let mut length = 0;
        let mut has_tried_narrow = false;
        loop {
            if length == LONG_RUN
                && !std::mem::replace(&mut has_tried_narrow, true)
                && let Some(run) = self.narrow_run(markings, tokens)?
            {
                return Ok(run);
            }
            self.layers.extend(&space, length)?;
            let ends = match self.layers.tightest(length) {
                Some(layer) => layer.given(&self.only(&tags)?)?.and(markings)?,
                None => self.layers.sphere(length).and(markings)?,
            };
            let mut search = BackwardSearch {
                space: &space,
                net: &net,
                memory: &mut self.searches,
                relation: &relation,
                layers: &self.layers,
                failures_left: &mut self.failures_left,
            };
            let mut run = None;
            space.encoding.each_member(&ends, &mut |end| {
                run = with_stack(length, || search.run_to(end, &tags, length))?;
                Ok(run.is_none() && *search.failures_left > 0)
            })?;
            if let Some(run) = run {
                return Ok(run);
            } else if self.failures_left > 0 {
                length += 1;
            } else {
                let effort = STEPS_PER_FAILURE * self.turn as u64;
                space.diagrams.attempt(effort, || self.layers.tighten(&space, &self.moves))?;
                self.turn += self.turn / 2;
                self.failures_left = self.turn;
            }
        }
    }
}

#[cfg(test)]
mod tests;
