//! One rule of the user's model, in whichever form it is given.
//!
//! A rule can be evaluated on a marking and applied to a diagram as it stands.
//! [`Rules::net`](super::Rules::net) expands it into transitions, which keep its
//! [`RuleId`](crate::net::RuleId).

use itertools::Either;

use crate::diagram::{Bdd, Diagrams};
use crate::error::Result;
use crate::logic::{Logic, Move, cover};
use crate::net::{Marking, PlaceId, Transition};

#[derive(Clone, Copy)]
pub enum Rule<'a> {
    /// A variable's move, a transition of an automata network, or a rule of an ecosystem.
    Move(&'a Logic, &'a Move),
    Transition(&'a Transition),
}

impl Rule<'_> {
    pub fn is_enabled(self, marking: &Marking) -> bool {
        match self {
            Rule::Move(logic, step) => {
                let holds = |v, level| Some(marking.contains(logic.declared.place((v, level))));
                logic.formulas.may_hold(step.condition, holds)
            }
            Rule::Transition(transition) => marking.covers(&transition.pre),
        }
    }

    /// The markings at which it is enabled, given those that have each place `marked`.
    pub fn enabling(
        self,
        diagrams: &Diagrams,
        marked: impl Fn(PlaceId) -> Result<Bdd>,
    ) -> Result<Bdd> {
        match self {
            Rule::Move(logic, step) => {
                let level_is = |v, level| marked(logic.declared.place((v, level)));
                cover::compile(&logic.formulas, step.condition, diagrams, level_is)
            }
            Rule::Transition(transition) => {
                diagrams.all(transition.pre.iter().map(|&p| marked(p)).collect::<Result<Vec<_>>>()?)
            }
        }
    }

    /// The places that it marks and that may have been empty.
    pub fn fills(self) -> impl Iterator<Item = PlaceId> {
        match self {
            Rule::Move(logic, step) => {
                Either::Left(step.assigns.iter().map(|&level| logic.declared.place(level)))
            }
            Rule::Transition(transition) => {
                Either::Right(transition.added().chain(transition.sets.iter().copied()))
            }
        }
    }
}
