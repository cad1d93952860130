//! The markings from which some transition starves: it stays enabled, and nothing takes its tokens.

use std::sync::Arc;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::slots::Effect;
use super::{Closure, Space};
use crate::diagram::{Bdd, Cut, Level, Rule};
use crate::error::Result;
use crate::net::{Net, Transition, TransitionId};

/// On a wider cut, looking at each remainder costs as much as a pass from the root.
const NARROW_CUT: usize = 64;

/// A transition that the start does not rule out.
struct Candidate {
    effect: Effect,
    rule: Rule,
    enabled: Bdd,
}

pub struct Starving<'a> {
    space: &'a Space,
    net: Arc<Net>,
    /// By transition.
    candidates: Vec<Option<Candidate>>,
    /// By transition, whether it may still fire on a cycle.
    is_active: Vec<bool>,
}

impl<'a> Starving<'a> {
    pub fn new(space: &'a Space) -> Result<Self> {
        let (net, encoding) = (space.net()?, &space.encoding);
        let mut candidates = Vec::new();
        for transition in net.transitions() {
            let enabled = encoding.covering(&transition.pre)?;
            let parts = encoding.slots.effect(transition).zip(encoding.rule_of(transition)?);
            let parts = parts.filter(|(_, rule)| !rule.before.is_empty());
            candidates.push(parts.map(|(effect, rule)| Candidate { effect, rule, enabled }));
        }
        let is_active = candidates.iter().map(Option::is_some).collect();
        Ok(Starving { space, net, candidates, is_active })
    }

    /// Rules out the transitions that no longer `may_fire`.
    pub fn keep_active(&mut self, may_fire: impl Fn(&Transition, &Effect) -> bool) {
        for (t, one) in self.candidates.iter().enumerate() {
            let Some(one) = one.as_ref().filter(|_| self.is_active[t]) else { continue };
            self.is_active[t] = may_fire(&self.net.transitions()[t], &one.effect);
        }
    }

    fn candidate(&self, t: TransitionId) -> &Candidate {
        self.candidates[t.index()].as_ref().expect("only candidates are looked at")
    }

    /// Drops the markings from which some transition stays enabled and undisturbed inside `set`.
    /// `backward` has the active transitions.
    pub fn without(&self, set: &Bdd, backward: &mut Closure) -> Result<Bdd> {
        // For each place, the topmost level that an active transition with its token touches.
        let reach = self.net.place_ids().map(|p| {
            let active = self.net.consumers(p).iter().filter(|u| self.is_active[u.index()]);
            active.map(|&u| self.candidate(u).rule.top()).min()
        });
        let reach = reach.collect_vec();
        let (mut disturbed, mut undisturbed) = (Vec::new(), Vec::new());
        for t in self.net.transition_ids().filter(|t| self.candidates[t.index()].is_some()) {
            match self.net[t].pre.iter().filter_map(|p| reach[p.index()]).min() {
                Some(top) => disturbed.push((top.min(self.candidate(t).enabled.top()), t)),
                None => undisturbed.push(&self.candidate(t).enabled),
            }
        }
        let set = set.without_any(undisturbed)?;
        let mut fair = set.clone();
        let mut landings = FxHashMap::default();
        for t in self.suspects(&set, disturbed)? {
            let stuck = self.stuck(t, &fair, &set, &mut landings)?;
            if !stuck.is_empty() {
                fair = backward.close(&fair.minus(&stuck)?, &fair)?;
            }
        }
        Ok(fair)
    }

    /// As [`Starving::without`], for the starving of one transition.
    pub fn without_one(&self, t: TransitionId, set: &Bdd, backward: &mut Closure) -> Result<Bdd> {
        let stuck = self.stuck(t, set, set, &mut FxHashMap::default())?;
        backward.close(&set.minus(&stuck)?, set)
    }

    /// A transition that starves in a strongly connected set, if one does. It is then enabled all
    /// over the set.
    pub fn starved_in(&self, component: &Bdd) -> Result<Option<TransitionId>> {
        let member = self.space.encoding.pick(component, self.space.system.start());
        'enabled: for t in self.net.enabled(&member.expect("a component has a marking")) {
            let rivals = self.net.rivals(t).into_iter();
            for Candidate { rule, .. } in rivals.filter_map(|u| self.candidates[u.index()].as_ref())
            {
                if component.meets(&rule.before)? && rule.apply(component)?.meets(component)? {
                    continue 'enabled;
                }
            }
            return Ok(Some(t));
        }
        Ok(None)
    }

    /// The transitions that may be stuck somewhere in `set`, one for each preset. Each comes with a
    /// level above which neither it nor a rival touches anything.
    fn suspects(
        &self,
        set: &Bdd,
        mut transitions: Vec<(Level, TransitionId)>,
    ) -> Result<Vec<TransitionId>> {
        transitions.sort_by_cached_key(|&(_, t)| self.candidate(t).rule.top());
        let (mut cut, mut leaving) = (Cut::above(set), Vec::new());
        for (top, t) in transitions {
            // A step that may fire starves only where firing it would leave the set.
            let rule = &self.candidate(t).rule;
            let may_starve =
                if self.is_active[t.index()] { cut.can_leave(rule)? } else { cut.enables(rule)? };
            leaving.extend(may_starve.then_some((top, t)));
        }
        leaving.sort_unstable();
        let (mut cut, mut suspects) = (Cut::above(set), Vec::new());
        for (top, t) in leaving.into_iter().unique_by(|&(_, t)| &self.net[t].pre) {
            let Some(remainders) = cut.remainders(top, NARROW_CUT) else {
                suspects.push(t);
                continue;
            };
            for part in &remainders {
                if !self.stuck(t, part, part, &mut FxHashMap::default())?.is_empty() {
                    suspects.push(t);
                    break;
                }
            }
        }
        suspects.sort_unstable();
        Ok(suspects)
    }

    /// The markings of `among` that enable `t`, and from which no rival leads into `set`.
    /// `landings` keeps, for each effect, the markings that it would take there.
    fn stuck<'s>(
        &'s self,
        t: TransitionId,
        among: &Bdd,
        set: &Bdd,
        landings: &mut FxHashMap<&'s Effect, Bdd>,
    ) -> Result<Bdd> {
        let enabled = &self.candidate(t).enabled;
        let mut stuck = among.and(enabled)?;
        let others = self.net.rivals(t).into_iter().filter(|&u| u != t);
        for u in [t].into_iter().chain(others).filter(|u| self.is_active[u.index()]) {
            if stuck.is_empty() {
                break;
            }
            let Candidate { effect, enabled: guard, .. } = self.candidate(u);
            if guard.meets(enabled)? && stuck.meets(guard)? {
                if !landings.contains_key(effect) {
                    let values = self.space.encoding.valued(effect.iter().copied())?;
                    landings.insert(effect, set.given(&values)?);
                }
                stuck = stuck.minus(&stuck.and(guard)?.and(&landings[effect])?)?;
            }
        }
        Ok(stuck)
    }
}
