//! Ridges and cliffs of the whole unfolding (paper, "Cliff-Edges and Ridges").
//!
//! A concurrent step χ at `M` is a ridge exactly if `M·χ` is doomed, each `M·(χ∖t)` is free, and
//! some configuration reaches `M` with its whole crest under `•χ` ([`CrestRelation`]). Seen from
//! the doomed marking, the first two say that each `t` of χ, undone alone, leads back to freedom.
//! So steps are built one transition at a time, by intersecting the markings that each can tip
//! into.
//!
//! With few tipping transitions, each step is first tried in its own backward cone, since few runs
//! may lead to it, and the whole relation is then not needed.

use std::rc::Rc;

use itertools::Itertools;

use crate::diagram::{Bdd, Rule, with_stack};
use crate::error::Result;
use crate::net::{Marking, Net, PlaceId, TransitionId};
use crate::symbolic::{CrestRelation, Space};

/// Each step has a cone of its own, so cones pay only while there are few steps.
const MOST_TIPPING_FOR_CONES: usize = 8;
/// The first effort allowed to all cones together: a second or two, small beside a hard relation.
const FIRST_TURN: u64 = 8_000_000;
/// A turn of peeling starts afresh, so turns grow fast enough to make the lost ones negligible.
const TURN_GROWTH: u64 = 7;

/// A ridge, with the markings before and after it.
pub struct Cliffs {
    pub step: Vec<TransitionId>,
    pub sources: Bdd,
    pub targets: Bdd,
}

/// A transition, and the doomed markings that it reaches from free ones.
struct Tipping {
    transition: TransitionId,
    undo: Rule,
    into: Bdd,
}

pub struct Edge<'a> {
    pub space: Rc<Space>,
    net: &'a Net,
    free: Bdd,
    tipping: Vec<Tipping>,
    /// What each one, each two, each four and so on of `tipping` tip into.
    unions: Vec<Vec<Bdd>>,
    crests: CrestRelation,
}

fn tokens<'n>(
    step: impl IntoIterator<Item = TransitionId>,
    side: impl Fn(TransitionId) -> &'n Vec<PlaceId>,
) -> Vec<PlaceId> {
    step.into_iter().flat_map(side).copied().collect()
}

/// The markings on the way to doom, up to the first doomed one.
fn approach(space: &Space, doomed: &Bdd) -> Result<Bdd> {
    let exposed = space.backward(doomed, &space.reachable)?.minus(doomed)?;
    space.image(&exposed)?.and(doomed)?.or(&exposed)
}

impl<'a> Edge<'a> {
    /// The edge as seen from `start`, a free marking, in the variable order of `space`.
    pub fn at(space: &Rc<Space>, net: &'a Net, start: &Marking, doomed: &Bdd) -> Result<Self> {
        let mut crests =
            CrestRelation::new(space, space.encoding.singleton(start)?, &approach(space, doomed)?)?;
        crests.saturate()?;
        Edge::new(crests, net, doomed)
    }

    /// The edge as seen from the model's starts, in a variable order of its own.
    pub fn reordered(space: &Space, net: &'a Net, doomed: &Bdd) -> Result<Self> {
        let crests = space.with_crest_relation(&approach(space, doomed)?)?;
        let doomed =
            crests.space.encoding.import(&space.export(doomed)?)?.and(&crests.space.reachable)?;
        let mut edge = Edge::new(crests, net, &doomed)?;
        edge.prepare_crests()?;
        Ok(edge)
    }

    /// Builds the crest relation, unless cones are enough. Which is quicker cannot be foreseen, so
    /// where cones stand a chance the two take turns.
    fn prepare_crests(&mut self) -> Result<()> {
        if self.crests.is_built() {
            return Ok(());
        }
        if self.tipping.len() > MOST_TIPPING_FOR_CONES {
            return self.crests.peel();
        }
        let (diagrams, mut effort) = (self.space.diagrams.clone(), FIRST_TURN);
        // The crest relation keeps the cones that were finished, for the next turn and for the
        // listing.
        while diagrams.attempt(effort, || self.each_ridge(&mut |_| true))?.is_none() {
            effort = effort.saturating_mul(TURN_GROWTH);
            if diagrams.attempt(effort, || self.crests.peel())?.is_some() {
                break;
            }
        }
        Ok(())
    }

    fn new(crests: CrestRelation, net: &'a Net, doomed: &Bdd) -> Result<Self> {
        let space = crests.space.clone();
        let free = space.reachable.minus(doomed)?;
        let threatened = space.predecessors(doomed)?.and(&free)?;
        let (may_tip, mut tipping) = (space.may_leave(net, &free)?, Vec::new());
        for transition in net.transition_ids().filter(|t| may_tip[t.index()]) {
            if let Some(rule) = space.encoding.rule_of(&net[transition])? {
                let into = rule.apply(&threatened)?.and(doomed)?;
                tipping.extend((!into.is_empty()).then(|| Tipping {
                    transition,
                    undo: rule.reversed(),
                    into,
                }));
            }
        }
        let mut unions = vec![tipping.iter().map(|one| one.into.clone()).collect_vec()];
        while let Some(lower) = unions.last().filter(|lower| lower.len() > 1) {
            unions.push(
                lower
                    .chunks(2)
                    .map(|pair| space.diagrams.any(pair.iter().cloned()))
                    .try_collect()?,
            );
        }
        Ok(Edge { space, net, free, tipping, unions, crests })
    }

    /// Passes each ridge to `each` until that returns false.
    pub fn each_ridge(&self, each: &mut dyn FnMut(Cliffs) -> bool) -> Result<()> {
        let all = self.tipping.iter().collect_vec();
        with_stack(all.len(), || self.extend(&mut Vec::new(), &self.space.reachable, &all, each))
            .map(|_| ())
    }

    /// Tries the steps made of `step`, which tips into `targets`, and some of `options`.
    fn extend<'t>(
        &'t self,
        step: &mut Vec<&'t Tipping>,
        targets: &Bdd,
        options: &[&'t Tipping],
        each: &mut dyn FnMut(Cliffs) -> bool,
    ) -> Result<bool> {
        let net = self.net;
        for (i, &next) in options.iter().enumerate() {
            self.space.budget().check()?;
            if !step.is_empty()
                && i > 0
                && options.len() - i > 2
                && self.may_crest(targets, step.iter().chain(&options[i..]))?.is_empty()
            {
                break;
            }
            let mut targets = targets.and(&next.into)?;
            let is_independent =
                |other: &&Tipping| net[next.transition].is_independent_of(&net[other.transition]);
            let mut later = Vec::new();
            if step.is_empty() {
                self.partners(&targets, i + 1, (self.unions.len() - 1, 0), &mut later)?;
                later.retain(is_independent);
            } else {
                for other in options[i + 1..].iter().copied().filter(is_independent) {
                    later.extend(targets.meets(&other.into)?.then_some(other));
                }
            }
            step.push(next);
            if later.len() > 2 {
                targets = self.may_crest(&targets, step.iter().chain(&later))?;
            }
            let goes_on = targets.is_empty()
                || (self.cliffs(step, &targets)?.is_none_or(&mut *each)
                    && self.extend(step, &targets, &later, each)?);
            if !goes_on {
                return Ok(false);
            }
            step.pop();
        }
        Ok(true)
    }

    /// At least those of `targets` that a configuration reaches whose crest is among `parts`.
    /// This only prunes, which is not worth a cone.
    fn may_crest<'t>(
        &self,
        targets: &Bdd,
        parts: impl Iterator<Item = &'t &'t Tipping>,
    ) -> Result<Bdd> {
        let crest = parts.map(|part| part.transition).collect_vec();
        let leaves_no_token = crest.iter().any(|&t| self.net[t].post.is_empty());
        if leaves_no_token || !self.crests.is_built() {
            return Ok(targets.clone());
        }
        self.crests.among(targets, &tokens(crest, |t| &self.net[t].post))
    }

    /// Collects those of `tipping`, from `first` on and under one union, that tip into `targets`.
    /// Going down the unions spares most of the pairs.
    fn partners<'t>(
        &'t self,
        targets: &Bdd,
        first: usize,
        (height, index): (usize, usize),
        found: &mut Vec<&'t Tipping>,
    ) -> Result<()> {
        let Some(union) = self.unions[height].get(index).filter(|_| (index + 1) << height > first)
        else {
            return Ok(());
        };
        match height {
            _ if !targets.meets(union)? => {}
            0 => found.push(&self.tipping[index]),
            _ => [0, 1].into_iter().try_for_each(|half| {
                self.partners(targets, first, (height - 1, 2 * index + half), found)
            })?,
        }
        Ok(())
    }

    fn cliffs(&self, parts: &[&Tipping], targets: &Bdd) -> Result<Option<Cliffs>> {
        let step = parts.iter().map(|part| part.transition).collect_vec();
        let before = parts.iter().try_fold(targets.clone(), |set, part| part.undo.apply(&set))?;
        let sources = self.crests.among(&before, &tokens(step.clone(), |t| &self.net[t].pre))?;
        let targets =
            parts.iter().try_fold(sources.clone(), |set, part| part.undo.reversed().apply(&set))?;
        Ok((!sources.is_empty()).then_some(Cliffs { step, sources, targets }))
    }

    /// The free markings at which the step is enabled and leaves the system free. To the user it is
    /// the same step whichever variants of its transitions fire.
    pub fn harmless(&self, step: &[TransitionId]) -> Result<Bdd> {
        let mut markings = self.free.clone();
        for &t in step {
            let mut before = Vec::new();
            for variant in self.net.variants(t) {
                if let Some(rule) = self.space.encoding.rule_of(&self.net[variant])? {
                    before.push(rule.reversed().apply(&markings)?);
                }
            }
            markings = self.space.diagrams.any(before)?;
        }
        markings.and(&self.free)
    }

    /// A shortest run to one of the cliffs, and a start from which it leads there.
    pub fn shortest_run(&mut self, variants: &[Cliffs]) -> Result<(Marking, Vec<TransitionId>)> {
        let mut runs = Vec::new();
        for Cliffs { step, sources, .. } in variants {
            let before =
                self.crests.shortest_run(sources, &tokens(step.clone(), |t| &self.net[t].pre))?;
            runs.push((self.start_of(&before, sources)?, [&before[..], step].concat()));
        }
        Ok(runs.into_iter().min_by_key(|(_, run)| run.len()).expect("a ridge has a variant"))
    }

    fn start_of(&self, run: &[TransitionId], ends: &Bdd) -> Result<Marking> {
        let Space { system, encoding, starts, .. } = &*self.space;
        if !system.has_several_starts() {
            return Ok(system.start().clone());
        }
        let mut before = ends.clone();
        for &t in run.iter().rev() {
            before =
                encoding.rule_of(&self.net[t])?.expect("it fires").reversed().apply(&before)?;
        }
        Ok(encoding.pick(&before.and(starts)?, system.start()).expect("the run has a start"))
    }
}
