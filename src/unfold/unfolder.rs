//! The unfolding loop.
//!
//! An extension is larger than its cause, so when the smallest pending size comes up, all events
//! of that size are known. They are added together as one slice, and cut-offs are settled inside
//! it. The result is the prefix that a priority queue in the adequate order would build.

use super::concurrency::BATCH;
use super::extensions::{Cause, Extender};
use super::order::Order;
use super::{ConditionId, Configuration, EventFilter, EventId, NO_EVENT, Prefix, event};
use crate::error::Result;
use crate::net::{Marking, Net, TransitionId};
use crate::portfolio::Budget;

/// When an event whose marking has been seen before is a cut-off.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Cutoffs {
    /// If a smaller local configuration in the adequate order has it.
    Erv,
    /// If its own past has it, so that it closes a loop. The paper calls this McMillan's prefix.
    Loops,
    /// If it closes a loop, or a smaller local configuration of the same size has it. This is
    /// the repeated-executability tableau of Esparza and Heljanko, with every transition watched.
    Tableau,
}

/// What a visitor wants done with a new event.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Flow {
    Continue,
    /// Do not unfold past it, and let it cut off no other.
    Prune,
    /// Return the prefix as it stands.
    Stop,
}

/// A new event, as a visitor sees it.
pub struct NewEvent<'a> {
    pub prefix: &'a Prefix,
    pub event: EventId,
    /// The marking of its local configuration.
    pub marking: &'a Marking,
    /// If it closes a loop, where that begins: after an event, or at the start. Under
    /// [`Cutoffs::Erv`] only loops from the start are noticed.
    pub loop_start: Option<Option<EventId>>,
}

impl NewEvent<'_> {
    /// A firing sequence of the event's local configuration.
    pub fn run(&self) -> Vec<TransitionId> {
        Configuration::closure(self.prefix, [self.event]).run(self.prefix)
    }
}

pub struct Unfolder<'a> {
    net: &'a Net,
    cutoffs: Cutoffs,
    budget: &'a Budget,
    allowed: Option<&'a [bool]>,
    filter: Option<&'a EventFilter<'a>>,
}

impl<'a> Unfolder<'a> {
    pub fn new(net: &'a Net, cutoffs: Cutoffs, budget: &'a Budget) -> Self {
        Unfolder { net, cutoffs, budget, allowed: None, filter: None }
    }

    /// Unfolds only the transitions flagged here.
    pub fn only(self, allowed: &'a [bool]) -> Self {
        Unfolder { allowed: Some(allowed), ..self }
    }

    /// Builds only the events that the filter admits. That may overlook that the net is not safe.
    pub fn through(self, filter: &'a EventFilter<'a>) -> Self {
        Unfolder { filter: Some(filter), ..self }
    }

    /// The whole prefix. Fails with a firing sequence if the net is not safe.
    pub fn unfold(&self, start: &Marking) -> Result<Prefix> {
        self.explore(start, |seen| {
            if seen.event.index() % 4096 == 4095 {
                self.budget.report("events unfolded", seen.event.index());
            }
            Ok(Flow::Continue)
        })
    }

    /// Unfolds, showing each event to `visit` before anything is built on it.
    pub fn explore(
        &self,
        start: &Marking,
        mut visit: impl FnMut(NewEvent) -> Result<Flow>,
    ) -> Result<Prefix> {
        let mut prefix = Prefix::new(start);
        let mut extender =
            Extender::new(self.net, &prefix, self.allowed, self.filter, self.budget)?;
        let mut order = Order::new(self.net.transitions().len());
        let mut marking = start.clone();
        // The marking of each event, and for each marking an event that goes on from it.
        let mut marking_of: Vec<u32> = Vec::new();
        let mut holder: Vec<u32> = Vec::new();
        let mut candidates: Vec<(u32, EventId)> = Vec::new();
        let mut extensible = Vec::new();

        while let Some((size, slice)) = extender.pending.by_size.pop_first() {
            holder.resize(extender.markings.len(), NO_EVENT);
            let mut rest = &slice[..];
            while let [t, number, tail @ ..] = rest {
                let (t, number) = (TransitionId(*t), *number);
                let pre;
                (pre, rest) = tail.split_at(self.net[t].pre.len());
                let e = prefix.push(self.net, t, pre.iter().copied().map(ConditionId));
                order.push(&prefix, e);
                marking_of.push(number);
                if e.index().is_multiple_of(256) {
                    self.budget.check()?;
                }

                let earlier = event(holder[number as usize]);
                let loop_start = match earlier {
                    _ if number == 0 => Some(None),
                    Some(_) if self.cutoffs != Cutoffs::Erv => {
                        let stump = &order.cone(&prefix, e)[1..];
                        stump.iter().find(|f| marking_of[f.index()] == number).map(|&f| Some(f))
                    }
                    _ => None,
                };
                marking.copy_from_blocks(extender.markings.get(number));
                let flow =
                    visit(NewEvent { prefix: &prefix, event: e, marking: &marking, loop_start })?;
                match (flow, loop_start, earlier) {
                    (Flow::Stop, ..) => return Ok(prefix),
                    (Flow::Prune, ..) => prefix.cut_off(e, None),
                    (_, Some(from), _) => prefix.cut_off(e, from),
                    (_, _, Some(_)) if self.cutoffs == Cutoffs::Erv => prefix.cut_off(e, earlier),
                    _ => candidates.push((number, e)),
                }
            }
            drop(slice);

            candidates.sort_unstable();
            let ties = |a: &(u32, EventId), b: &(u32, EventId)| {
                a.0 == b.0 && self.cutoffs != Cutoffs::Loops
            };
            for tied in candidates.chunk_by(ties) {
                let events = tied.iter().map(|&(_, e)| e);
                let winner = order.least(&prefix, events.clone()).expect("chunks are not empty");
                events.filter(|&e| e != winner).for_each(|e| prefix.cut_off(e, Some(winner)));
                holder[tied[0].0 as usize] = winner.0;
                extensible.push(winner);
                if extensible.len().is_multiple_of(256) {
                    self.budget.check()?;
                }
            }
            candidates.clear();

            extensible.sort_unstable();
            for batch in extensible.chunks(BATCH) {
                self.budget.check()?;
                extender.concurrency.compute(&prefix, batch);
                for (i, &event) in batch.iter().enumerate() {
                    let marking = marking_of[event.index()];
                    extender.extend(&prefix, Cause { event, bit: 1 << i, size, marking })?;
                }
            }
            extensible.clear();
        }
        Ok(prefix)
    }
}

impl Prefix {
    fn cut_off(&mut self, e: EventId, companion: Option<EventId>) {
        self.is_cutoff[e.index()] = true;
        self.companion[e.index()] = companion.map_or(NO_EVENT, |f| f.0);
    }
}
