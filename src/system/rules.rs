//! What a model can do, whatever its start: its places, and the user's rules.
//!
//! Rules never change. A mutant has rules of its own, so the net that is kept with them cannot go
//! stale. That net is built only when something asks for transitions, because one rule can need
//! exponentially many.

use std::sync::{Arc, OnceLock};

use itertools::Either;

use super::rule::Rule;
use crate::error::{Error, Result};
use crate::limits::Limit;
use crate::logic::{Logic, cover};
use crate::net::{Declared, Marking, Meaning, Net, Place, PlaceId, Role, RuleId, TOO_MANY};
use crate::portfolio::Budget;
use crate::structure::units::Unit;

/// The form in which the rules are given.
#[derive(Debug, Clone)]
pub enum Dynamics {
    Net(Arc<Net>),
    /// A net whose [resets](crate::net::resets) are folded.
    Resets(Arc<Net>),
    Logic(Arc<Logic>),
}

#[derive(Debug)]
pub struct Rules {
    pub places: Arc<[Place]>,
    /// None for a plain net.
    pub declared: Declared,
    pub dynamics: Dynamics,
    /// What the file of a plain net claims, rightly or not.
    pub units: Arc<[Unit]>,
    /// Whether they come from ecco's rules and constraints.
    pub is_ecosystem: bool,
    /// The constraints behind the places of [`Role::Idle`], if there are any.
    pub(super) idle_logic: Option<Arc<Logic>>,
    /// The expansion into transitions; `None` inside if those are too many.
    pub(super) expansion: OnceLock<Option<Arc<Net>>>,
}

impl Dynamics {
    fn places(&self) -> Arc<[Place]> {
        match self {
            Dynamics::Net(net) | Dynamics::Resets(net) => net.places.clone(),
            Dynamics::Logic(logic) => logic.places.clone(),
        }
    }
}

impl Rules {
    pub fn new(dynamics: Dynamics, units: Vec<Unit>) -> Self {
        let (declared, is_ecosystem) = match &dynamics {
            Dynamics::Logic(logic) => (logic.declared.clone(), logic.is_ecosystem()),
            Dynamics::Net(_) | Dynamics::Resets(_) => Default::default(),
        };
        let (places, units, expansion) = (dynamics.places(), units.into(), OnceLock::new());
        Rules { places, declared, dynamics, units, is_ecosystem, idle_logic: None, expansion }
    }

    pub fn of_net(net: Net) -> Self {
        Rules::new(Dynamics::Net(Arc::new(net)), Vec::new())
    }

    pub fn of_logic(logic: Arc<Logic>) -> Self {
        Rules::new(Dynamics::Logic(logic), Vec::new())
    }

    /// Other rules on the same variables.
    pub(super) fn with_dynamics(&self, dynamics: Dynamics) -> Self {
        Rules {
            places: dynamics.places(),
            declared: self.declared.clone(),
            dynamics,
            units: self.units.clone(),
            is_ecosystem: self.is_ecosystem,
            idle_logic: self.idle_logic.clone(),
            expansion: OnceLock::new(),
        }
    }

    /// Every rule. One that has been expanded comes as its transitions.
    pub fn each(&self) -> impl Iterator<Item = Rule<'_>> {
        match &self.dynamics {
            Dynamics::Net(net) | Dynamics::Resets(net) => {
                Either::Left(net.transitions().iter().map(Rule::Transition))
            }
            Dynamics::Logic(logic) => {
                Either::Right(logic.moves.iter().map(|step| Rule::Move(logic, step)))
            }
        }
    }

    /// The constraint whose being unable to fire a helper place stands for.
    pub fn constraint(&self, id: RuleId) -> impl Iterator<Item = Rule<'_>> {
        let logic = self.idle_logic.as_deref().expect("idle places come with their constraints");
        logic.constraints().filter(move |step| step.rule == id).map(|step| Rule::Move(logic, step))
    }

    pub fn is_logical(&self) -> bool {
        !self.declared.is_empty()
    }

    /// Moves with the same steps between the user's markings, if this is a logical model.
    pub fn logic(&self) -> Option<Arc<Logic>> {
        match (&self.dynamics, &self.idle_logic) {
            (Dynamics::Logic(logic), _) | (_, Some(logic)) => Some(logic.clone()),
            (Dynamics::Net(net), None) if self.is_logical() => {
                Some(Logic::of_net(&self.declared, net).into())
            }
            _ => None,
        }
    }

    /// The plain net with every transition, whether it can fire or not.
    pub fn net(&self, budget: &Budget) -> Result<Arc<Net>> {
        if let Some(known) = self.expansion.get() {
            return Ok(known.clone().ok_or(TOO_MANY)?);
        }
        let expanded = match &self.dynamics {
            Dynamics::Net(net) => return Ok(net.clone()),
            Dynamics::Resets(folded) => folded.with_all_variants(),
            Dynamics::Logic(logic) => cover::net_of(logic, None, budget),
        };
        let net = match expanded {
            Err(Error::Limit(Limit::Transitions(_))) => None,
            other => Some(Arc::new(other?)),
        };
        Ok(self.expansion.get_or_init(|| net).clone().ok_or(TOO_MANY)?)
    }

    /// A net with each of the user's transitions, to look their names up in. It may be folded.
    pub fn net_by_name(&self, budget: &Budget) -> Result<Arc<Net>> {
        match &self.dynamics {
            Dynamics::Resets(folded) => Ok(folded.clone()),
            _ => self.net(budget),
        }
    }

    /// Without declared variables, a plain net whose invariants hold of these rules.
    pub fn structure(&self) -> Option<Arc<Net>> {
        match &self.dynamics {
            Dynamics::Net(net) if !self.is_logical() => Some(net.clone()),
            Dynamics::Resets(folded) => Some(Arc::new(folded.skeleton())),
            _ => None,
        }
    }

    /// What the user should know of how the rules became a net.
    pub fn translation_warning(&self) -> Option<String> {
        let text = "the constraints are too many to spell out in each rule, so all rules read one \
                    helper place for each; any two rules then compete, as if they shared a variable";
        self.idle_logic.as_ref().map(|_| text.into())
    }

    pub fn meaning(&self, place: PlaceId) -> Meaning {
        Meaning::of(&self.places, place)
    }

    /// The helper that is marked when `place` is empty, if there is one.
    pub fn complement(&self, place: PlaceId) -> Option<PlaceId> {
        self.places.iter().position(|other| other.role == Role::Complement(place)).map(PlaceId::new)
    }

    /// That a place is marked, or is not, in terms of the user's places: `p` or `!p`.
    pub fn test_name(&self, place: PlaceId, is_marked: bool) -> String {
        let meaning = self.meaning(place);
        let is_negated = matches!(meaning, Meaning::Empty(_)) == is_marked;
        format!("{}{}", if is_negated { "!" } else { "" }, self.name(meaning.place()))
    }

    pub fn name(&self, place: PlaceId) -> &str {
        &self.places[place.index()].name
    }

    /// The user's place of which `place` is a copy, or `place` itself.
    pub fn original(&self, place: PlaceId) -> PlaceId {
        match self.places[place.index()].role {
            Role::Copy(original) => original,
            _ => place,
        }
    }

    pub fn user_places(&self) -> impl Iterator<Item = PlaceId> {
        (0..self.places.len()).map(PlaceId::new).filter(|&p| self.is_user(p))
    }

    pub fn is_user(&self, place: PlaceId) -> bool {
        self.places[place.index()].role == Role::User
    }

    pub fn place_names(&self, places: impl IntoIterator<Item = PlaceId>) -> Vec<String> {
        places.into_iter().filter(|&p| self.is_user(p)).map(|p| self.name(p).into()).collect()
    }

    pub fn marking_names(&self, marking: &Marking) -> Vec<String> {
        self.place_names(marking.places())
    }

    /// The marking with these places of the user's, and each helper following what it stands for.
    pub fn completed(&self, places: impl IntoIterator<Item = PlaceId>) -> Marking {
        let mut marking = Marking::new(self.places.len(), places);
        for (p, place) in self.places.iter().enumerate() {
            let marked = match place.role {
                Role::User => continue,
                Role::Copy(of) => marking.contains(of),
                Role::Complement(of) => !marking.contains(of),
                Role::Overflow(_) => true,
                Role::Idle(id) => !self.constraint(id).any(|rule| rule.is_enabled(&marking)),
            };
            marking.set(PlaceId::new(p), marked);
        }
        marking
    }
}
