//! Decisional height (paper, "Measuring the Distance from Doom").
//!
//! An event of `C` is a decision if another event of the unfolding shares a pre-condition with
//! it and has its stump in `C`. Such a rival is a transition together with pairwise concurrent
//! conditions of `C`, so the configuration alone says which there are, whatever the prefix.

use fixedbitset::FixedBitSet;
use itertools::Itertools;

use crate::diagram::with_stack;
use crate::error::Result;
use crate::limits::Budget;
use crate::net::{Marking, Net, PlaceId, TransitionId};
use crate::question::Counting;
use crate::unfold::{ConditionId, EventId, Prefix};

/// The configuration of one run.
pub struct Height<'a> {
    net: &'a Net,
    budget: &'a Budget,
    process: Prefix,
    /// Each event's local configuration.
    past: Vec<FixedBitSet>,
    consumer: Vec<Option<EventId>>,
    /// The conditions, sorted by place.
    by_place: Vec<ConditionId>,
}

impl<'a> Height<'a> {
    pub fn new(net: &'a Net, start: &Marking, run: &[TransitionId], budget: &'a Budget) -> Self {
        let process = Prefix::of_run(net, start, run);
        let mut past: Vec<FixedBitSet> = Vec::new();
        let mut consumer = vec![None; process.condition_count()];
        for e in process.events() {
            let mut own = FixedBitSet::with_capacity(run.len());
            own.insert(e.index());
            process.causes(e).for_each(|cause| own.union_with(&past[cause.index()]));
            past.push(own);
            process.pre(e).iter().for_each(|c| consumer[c.index()] = Some(e));
        }
        let by_place = process.conditions().sorted_by_key(|&c| process.place(c)).collect();
        Height { net, budget, process, past, consumer, by_place }
    }

    fn on_place(&self, place: PlaceId) -> Option<&[ConditionId]> {
        let rest =
            &self.by_place[self.by_place.partition_point(|&c| self.process.place(c) < place)..];
        let own = &rest[..rest.partition_point(|&c| self.process.place(c) == place)];
        (!own.is_empty()).then_some(own)
    }

    pub fn count(&self, counting: Counting) -> Result<usize> {
        match counting {
            Counting::Decisions => Ok(self.decisions()?.len()),
            Counting::Rivals => self.rivals(),
        }
    }

    /// The steps of the run that were decisions.
    pub fn decisions(&self) -> Result<Vec<usize>> {
        let (mut marking, mut decisions) = (self.process.start().clone(), Vec::new());
        for e in self.process.events() {
            let t = self.process.transition(e);
            // Most decisions are plain to see: a rival is enabled when the step is taken.
            let mut contenders = self.net[t].pre.iter().flat_map(|&p| self.net.consumers(p));
            let is_contested = contenders.any(|&u| u != t && self.net.is_enabled(&marking, u));
            if is_contested || self.has_rival(e)? {
                decisions.push(e.index());
            }
            self.net.fire(&mut marking, t);
        }
        Ok(decisions)
    }

    fn has_rival(&self, e: EventId) -> Result<bool> {
        let (t, pre) = (self.process.transition(e), self.process.pre(e));
        for &c in pre {
            for &u in self.net.consumers(self.process.place(c)) {
                let mut is_no_rival =
                    |other: &[ConditionId]| u == t && other.iter().all(|d| pre.contains(d));
                if !self.each_preset(u, Some(c), &mut is_no_rival)? {
                    return Ok(true);
                }
            }
        }
        Ok(false)
    }

    fn rivals(&self) -> Result<usize> {
        let fired = self.process.events().map(|e| self.process.transition(e));
        let mut contenders = 0;
        for u in fired.unique().flat_map(|t| self.net.rivals(t)).unique() {
            self.each_preset(u, None, &mut |preset| {
                contenders +=
                    usize::from(preset.iter().any(|c| self.consumer[c.index()].is_some()));
                true
            })?;
        }
        // The run's own events were counted along with their rivals.
        Ok(contenders - self.process.event_count())
    }

    fn are_concurrent(&self, c: ConditionId, d: ConditionId) -> bool {
        let precedes = |c: ConditionId, d| {
            self.consumer[c.index()]
                .zip(self.process.producer(d))
                .is_some_and(|(e, f)| self.past[f.index()].contains(e.index()))
        };
        !precedes(c, d) && !precedes(d, c)
    }

    fn fits(&self, c: ConditionId, chosen: &[ConditionId]) -> bool {
        chosen.iter().all(|&d| self.are_concurrent(c, d))
    }

    /// Passes each co-set on which `u` can fire, and which holds `with`, to `each` until that
    /// returns false. Returns whether it saw them all.
    fn each_preset(
        &self,
        u: TransitionId,
        with: Option<ConditionId>,
        each: &mut dyn FnMut(&[ConditionId]) -> bool,
    ) -> Result<bool> {
        let open =
            self.net[u].pre.iter().filter(|&&p| with.is_none_or(|c| self.process.place(c) != p));
        let Some(slots) = open.map(|&p| self.on_place(p)).collect::<Option<Vec<_>>>() else {
            return Ok(true);
        };
        with_stack(slots.len(), || self.fill(&slots, &mut Vec::from_iter(with), each))
    }

    fn fill(
        &self,
        slots: &[&[ConditionId]],
        chosen: &mut Vec<ConditionId>,
        each: &mut dyn FnMut(&[ConditionId]) -> bool,
    ) -> Result<bool> {
        let [slot, rest @ ..] = slots else { return Ok(each(chosen)) };
        if rest.len() % 4 == 3 {
            self.budget.check()?;
        }
        // Without looking ahead, a slot that nothing fits would be met once for each choice before it.
        let can_be_filled = |later: &&[_]| later.iter().any(|&c| self.fits(c, chosen));
        if slot.len() > 1 && !rest.iter().all(can_be_filled) {
            return Ok(true);
        }
        for &c in *slot {
            if self.fits(c, chosen) {
                chosen.push(c);
                if !self.fill(rest, chosen, each)? {
                    return Ok(false);
                }
                chosen.pop();
            }
        }
        Ok(true)
    }
}
