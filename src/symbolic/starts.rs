//! The starts of a model as a set.

use super::{Encoding, Space};
use crate::diagram::Bdd;
use crate::error::Result;
use crate::net::{Marking, PlaceId, Role};
use crate::system::System;

pub fn of_system(system: &System, encoding: &Encoding) -> Result<Bdd> {
    if !system.has_several_starts() {
        return encoding.singleton(system.start());
    }
    let diagrams = &encoding.diagrams;
    let fixed = system
        .start()
        .places()
        .filter(|&p| system.is_user(p) && system.starts().open_at(system, p).is_none());
    let mut parts = vec![encoding.covering(&fixed.collect::<Vec<_>>())?];
    for open in &system.starts().open {
        let levels = open.levels.iter().map(|&level| encoding.covering(&[level]));
        parts.push(diagrams.any(levels.collect::<Result<Vec<_>>>()?)?);
    }
    for (p, place) in system.places.iter().enumerate() {
        let Role::Idle(id) = place.role else { continue };
        let marked = |p: PlaceId| encoding.covering(&[p]);
        let own = system.constraint(id).map(|rule| rule.enabling(diagrams, marked));
        let can_fire = diagrams.any(own.collect::<Result<Vec<_>>>()?)?;
        let is_idle = encoding.covering(&[PlaceId::new(p)])?;
        parts.push(is_idle.minus(&can_fire)?.or(&can_fire.minus(&is_idle)?)?);
    }
    diagrams.all(parts)
}

impl Space {
    /// A start that can reach `target`, which must hold a reachable marking.
    pub fn start_towards(&self, target: &Bdd) -> Result<Marking> {
        if !self.system.has_several_starts() {
            return Ok(self.system.start().clone());
        }
        let starts = self.backward(target, &self.reachable)?.and(&self.starts)?;
        Ok(self.encoding.pick(&starts, self.system.start()).expect("the target is reachable"))
    }
}
