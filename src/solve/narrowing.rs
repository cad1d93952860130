//! A solver on a restriction of a prefix, which takes and returns the numbers of the whole prefix.
//!
//! Each model costs a solver time in proportion to all its variables, even those that are known
//! to be false. So the events that no wanted configuration holds are left out, not forbidden.

use super::{Atom, Backend, Choice, Literal, not_all};
use crate::error::Result;
use crate::unfold::{ConditionId, EventId, Prefix};

pub(super) struct Restricted {
    part: Box<dyn Backend>,
    /// The number in the part of each event and condition of the whole.
    events: Vec<Option<EventId>>,
    conditions: Vec<Option<ConditionId>>,
    /// The number in the whole of each event of the part.
    kept: Vec<EventId>,
}

impl Restricted {
    /// `part` must be grounded on `whole.restricted(kept)`.
    pub fn new(part: Box<dyn Backend>, whole: &Prefix, kept: Vec<EventId>) -> Self {
        let mut events = vec![None; whole.event_count()];
        kept.iter().enumerate().for_each(|(i, e)| events[e.index()] = Some(EventId::new(i)));
        let mut conditions = vec![None; whole.condition_count()];
        let present = whole.initial().chain(kept.iter().flat_map(|&e| whole.post(e)));
        present.enumerate().for_each(|(i, c)| conditions[c.index()] = Some(ConditionId::new(i)));
        Restricted { part, events, conditions, kept }
    }

    /// The same conjunction in the part, or `None` if it needs something that is left out.
    fn conjunction(&self, literals: &[Literal]) -> Option<Vec<Literal>> {
        let mut renumbered = Vec::new();
        for &(atom, value) in literals {
            let in_part = match atom {
                Atom::In(e) => self.events[e.index()].map(Atom::In),
                Atom::Cut(c) => self.conditions[c.index()].map(Atom::Cut),
                other => Some(other),
            };
            match in_part {
                Some(atom) => renumbered.push((atom, value)),
                None if value => return None,
                None => {}
            }
        }
        Some(renumbered)
    }
}

fn in_whole(kept: &[EventId], choice: Choice) -> Choice {
    choice.into_iter().map(|i| kept[i].index()).collect()
}

impl Backend for Restricted {
    fn new_guard(&mut self) -> Result<Atom> {
        self.part.new_guard()
    }

    fn add_clause(&mut self, clause: &[Literal]) -> Result<()> {
        match self.conjunction(&not_all(clause.iter().copied())) {
            Some(forbidden) => self.part.add_clause(&not_all(forbidden)),
            None => Ok(()),
        }
    }

    fn solve(&mut self, assumptions: &[Literal]) -> Result<Option<Choice>> {
        let Some(assumptions) = self.conjunction(assumptions) else { return Ok(None) };
        Ok(self.part.solve(&assumptions)?.map(|choice| in_whole(&self.kept, choice)))
    }

    fn minimal(
        &mut self,
        assumptions: &[Literal],
        each: &mut dyn FnMut(Choice) -> bool,
    ) -> Option<Result<()>> {
        let Some(assumptions) = self.conjunction(assumptions) else { return Some(Ok(())) };
        self.part.minimal(&assumptions, &mut |choice| each(in_whole(&self.kept, choice)))
    }

    fn size(&self) -> usize {
        self.part.size()
    }
}
