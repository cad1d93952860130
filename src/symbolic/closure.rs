//! Closure under some steps, by the method that the plan names.

use super::plan::Method;
use super::{Encoding, Step};
use crate::diagram::{Bdd, Change, Multiway, Saturation};
use crate::error::Result;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Direction {
    Forward,
    Backward,
}

pub struct Closure {
    rules: Saturation,
    events: Option<Multiway>,
}

impl Closure {
    pub fn new(encoding: &Encoding, steps: &[Step], direction: Direction) -> Self {
        let is_forward = direction == Direction::Forward;
        let rule = |step: &Step| if is_forward { step.rule.clone() } else { step.rule.reversed() };
        let change = |&change: &Change| if is_forward { change } else { change.reversed() };
        let events = steps.iter().flat_map(|step| step.events.iter());
        let events = events.map(|changes| changes.iter().map(change).collect());
        Closure {
            rules: Saturation::new(&encoding.diagrams, steps.iter().map(rule)),
            events: match encoding.plan.method {
                Method::Binary => None,
                Method::Multiway { resolves_reads } => Some(Multiway::new(
                    &encoding.diagrams,
                    encoding.varying_codes(),
                    events,
                    resolves_reads,
                )),
            },
        }
    }

    /// All that the steps reach from `set ∩ within` without leaving `within`.
    pub fn close(&mut self, set: &Bdd, within: &Bdd) -> Result<Bdd> {
        match &mut self.events {
            Some(events) => events.close(set, within),
            None => self.rules.close(set, within),
        }
    }

    /// All that one changing step reaches from `set`.
    pub fn image(&mut self, set: &Bdd) -> Result<Bdd> {
        self.rules.image(set)
    }
}
