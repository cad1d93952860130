//! The starts of a model as a set.

use super::{Encoding, Space};
use crate::diagram::Bdd;
use crate::error::Result;
use crate::net::{Marking, Model, PlaceId, Role, cover};

pub fn of_model(model: &Model, encoding: &Encoding) -> Result<Bdd> {
    if !model.has_several_starts() {
        return encoding.singleton(&model.start);
    }
    let diagrams = &encoding.diagrams;
    let fixed = model.start.places().filter(|&p| model.is_user(p) && model.open_at(p).is_none());
    let mut parts = vec![encoding.covering(&fixed.collect::<Vec<_>>())?];
    for open in &model.open {
        let levels = open.levels.iter().map(|&level| encoding.covering(&[level]));
        parts.push(diagrams.any(levels.collect::<Result<Vec<_>>>()?)?);
    }
    for (p, place) in model.places.iter().enumerate() {
        let (Role::Idle(rule), Some(logic)) = (place.role, &model.idle_logic) else { continue };
        let level_is = |v: usize, k: usize| encoding.covering(&[model.declared[v].places[k]]);
        let own = logic.constraints().filter(|step| step.rule == rule);
        let own =
            own.map(|step| cover::compile(&logic.formulas, step.condition, diagrams, level_is));
        let can_fire = diagrams.any(own.collect::<Result<Vec<_>>>()?)?;
        let is_idle = encoding.covering(&[PlaceId::new(p)])?;
        parts.push(is_idle.minus(&can_fire)?.or(&can_fire.minus(&is_idle)?)?);
    }
    diagrams.all(parts)
}

impl Space {
    /// A start that can reach `target`, which must hold a reachable marking.
    pub fn start_towards(&self, target: &Bdd) -> Result<Marking> {
        if !self.model.has_several_starts() {
            return Ok(self.model.start.clone());
        }
        let starts = self.backward(target, &self.reachable)?.and(&self.starts)?;
        Ok(self.encoding.pick(&starts, &self.model.start).expect("the target is reachable"))
    }
}
