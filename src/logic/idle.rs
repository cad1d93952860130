//! The net of an ecosystem model whose rules have too many cubes.
//!
//! A rule fires only when no constraint can, and the cubes of that condition multiply with the
//! constraints. Here each constraint gets a helper place instead, which is marked exactly while
//! it is *idle*, that is, cannot fire. Every rule reads all those places. A transition has one
//! variant for each way in which it changes them, which depends only on the few constraints that
//! mention its own variables. The markings and the steps between them stay the same.

use itertools::Itertools;

use super::cover::{self, Cube};
use super::formula::{Formula, Truth};
use super::{Logic, Move};
use crate::error::Result;
use crate::net::{MAX_TRANSITIONS, Net, Place, PlaceId, Role, TOO_MANY, Transition};
use crate::portfolio::Budget;

pub fn net_of(logic: &Logic, budget: &Budget) -> Result<Net> {
    let mut places = logic.places.to_vec();
    let mut constraints = Vec::new();
    for step in logic.constraints() {
        let (idle, variables) = (places.len(), logic.formulas.variables(step.condition));
        constraints.push(Constraint {
            idle: PlaceId::new(idle),
            can_fire: step.condition,
            variables,
        });
        let name = format!("idle({})", step.label.as_deref().unwrap_or_default());
        places.push(Place { name, role: Role::Idle(step.rule) });
    }
    let translation = Translation { logic, constraints, budget };
    let mut transitions = Vec::new();
    for step in &logic.moves {
        for cube in translation.own_cubes(step)? {
            transitions.extend(translation.variants(step, cube)?);
            if transitions.len() > MAX_TRANSITIONS {
                return Err(TOO_MANY.into());
            }
        }
    }

    Ok(Net::new(places.into(), transitions))
}

struct Constraint {
    idle: PlaceId,
    can_fire: Formula,
    variables: Vec<usize>,
}

/// What is to become of a cube.
enum Case {
    Drop,
    Keep,
    /// One cube for each level of this variable.
    Split(usize),
}

struct Translation<'a> {
    logic: &'a Logic,
    constraints: Vec<Constraint>,
    budget: &'a Budget,
}

fn level_in(cube: &[(usize, usize)], variable: usize) -> Option<usize> {
    cube.iter().find(|&&(v, _)| v == variable).map(|&(_, level)| level)
}

impl Translation<'_> {
    /// The disjoint parts of `cube` that are kept.
    fn refine(&self, cube: Cube, case: impl Fn(&Cube) -> Case) -> Result<Vec<Cube>> {
        let (mut kept, mut pending) = (Vec::new(), vec![cube]);
        while let Some(cube) = pending.pop() {
            self.budget.check()?;
            match case(&cube) {
                Case::Drop => {}
                Case::Keep if kept.len() == MAX_TRANSITIONS => {
                    return Err(TOO_MANY.into());
                }
                Case::Keep => kept.push(cube.into_iter().sorted().collect()),
                Case::Split(v) => {
                    let levels = (0..self.logic.declared[v].places.len()).rev();
                    pending.extend(levels.map(|level| [&cube[..], &[(v, level)]].concat()));
                }
            }
        }
        Ok(kept)
    }

    /// The truth of a formula in the states of `cube`, once `assigns` is applied to them.
    fn truth(&self, formula: Formula, cube: &Cube, assigns: &[(usize, usize)]) -> Truth {
        let level_of = |v| level_in(assigns, v).or_else(|| level_in(cube, v));
        self.logic.formulas.truth(formula, |v, level| level_of(v).map(|own| own == level))
    }

    /// Where the move could fire if there were no constraints. Each cube names a transition.
    fn own_cubes(&self, step: &Move) -> Result<Vec<Cube>> {
        self.refine(Cube::new(), |cube| {
            if let Some(&(v, _)) = step.assigns.iter().find(|(v, _)| level_in(cube, *v).is_none()) {
                return Case::Split(v);
            }
            let changes_nothing = step.assigns.iter().all(|assigned| cube.contains(assigned));
            match self.truth(self.logic.guard(step.rule), cube, &[]) {
                _ if changes_nothing => Case::Drop,
                Truth::Is(false) => Case::Drop,
                Truth::Is(true) => Case::Keep,
                Truth::DependsOn(v) => Case::Split(v),
            }
        })
    }

    fn variants(&self, step: &Move, own: Cube) -> Result<Vec<Transition>> {
        let name = cover::transition(self.logic, step, &own).name;
        let changed = step.assigns.iter().filter(|assigned| !own.contains(assigned)).collect_vec();
        let is_touched = |one: &&Constraint| changed.iter().any(|(v, _)| one.variables.contains(v));
        let touched = self.constraints.iter().filter(is_touched).collect_vec();
        let waits = !self.logic.is_constraint(step.rule);
        // A rule has the idle tokens in hand, so it needs no test of what could fire before.
        let could_fire = |one: &Constraint, cube: &Cube| match self.truth(one.can_fire, cube, &[]) {
            Truth::DependsOn(_) if waits => Truth::Is(false),
            known => known,
        };
        let can_fire =
            |one: &Constraint, cube: &Cube| self.truth(one.can_fire, cube, &step.assigns);

        let cubes = self.refine(own, |cube| {
            if waits && touched.iter().any(|one| could_fire(one, cube) == Truth::Is(true)) {
                return Case::Drop;
            }
            let truths =
                touched.iter().flat_map(|one| [could_fire(one, cube), can_fire(one, cube)]);
            truths.filter_map(Truth::open_variable).next().map_or(Case::Keep, Case::Split)
        })?;
        let variant = |cube: &Cube| {
            let Transition { mut pre, mut post, .. } = cover::transition(self.logic, step, cube);
            let read = self.constraints.iter().filter(|_| waits).map(|one| one.idle);
            pre.extend(read.clone());
            post.extend(read);
            for one in &touched {
                match (could_fire(one, cube), can_fire(one, cube)) {
                    (Truth::Is(false), Truth::Is(true)) => {
                        pre.push(one.idle);
                        post.retain(|&place| place != one.idle);
                    }
                    (Truth::Is(true), Truth::Is(false)) => post.push(one.idle),
                    _ => {}
                }
            }
            Transition::new(step.rule, &name, pre, post)
        };
        Ok(cubes.iter().map(variant).collect())
    }
}
