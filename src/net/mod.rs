//! Safe Petri nets (paper, section 2).
//!
//! A [`Net`] is structure only; the marking to start from is passed beside it, so that one net
//! serves every restart of the unfolder.

pub mod bad;
pub mod condition;
mod cube;
mod decisions;
mod marking;
pub mod replicate;
pub mod resets;
mod variable;

use std::sync::Arc;

pub(crate) use cube::Cube;
pub(crate) use decisions::Decisions;
pub use marking::Marking;
pub(crate) use marking::PlaceMask;
pub use variable::{Declared, Variable};

use crate::error::{Error, Result};
use crate::limits::Limit;

/// No analysis that lists transitions is feasible on more than this.
pub const MAX_TRANSITIONS: usize = 100_000;
pub const TOO_MANY: Limit = Limit::Transitions(MAX_TRANSITIONS);

/// Declares a dense index type.
macro_rules! dense_id {
    ($(#[$doc:meta])* $name:ident) => {
        $(#[$doc])*
        #[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, serde::Serialize, serde::Deserialize)]
        pub struct $name(pub u32);

        impl $name {
            pub fn new(index: usize) -> Self {
                $name(index as u32)
            }

            pub fn index(self) -> usize {
                self.0 as usize
            }
        }
    };
}
pub(crate) use dense_id;

dense_id!(
    /// A place, numbered in file order.
    PlaceId
);
dense_id!(
    /// A transition, numbered in file order. The adequate order compares these numbers.
    TransitionId
);

dense_id!(
    /// A transition of the user's net, or a move or rule of their logical model, in file order.
    RuleId
);

#[derive(Debug, Clone)]
pub struct Place {
    pub name: String,
    pub role: Role,
}

/// Only `User` places appear in answers. The others come from special arcs and constraints.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Role {
    User,
    /// Marked exactly when the given place is.
    Copy(PlaceId),
    /// Marked exactly when the given place is not.
    Complement(PlaceId),
    /// Always marked; it gets a second token exactly when the given place would.
    Overflow(PlaceId),
    /// Marked exactly when this constraint of an ecosystem cannot fire.
    Idle(RuleId),
}

/// What a token says about the user's places.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Meaning {
    Marked(PlaceId),
    Empty(PlaceId),
    /// Nothing; but a second token says that this place has two.
    Overflows(PlaceId),
    /// That the constraint with this helper place cannot fire.
    Idle(PlaceId),
}

impl Meaning {
    /// Of a token on `place`, one of `places`.
    pub fn of(places: &[Place], place: PlaceId) -> Meaning {
        match places[place.index()].role {
            Role::User => Meaning::Marked(place),
            Role::Copy(original) => Meaning::of(places, original),
            Role::Complement(of) => Meaning::Empty(of),
            Role::Overflow(of) => Meaning::Overflows(of),
            Role::Idle(_) => Meaning::Idle(place),
        }
    }

    /// The place that it speaks of, which is the user's unless it stands for a constraint.
    pub fn place(self) -> PlaceId {
        let (Meaning::Marked(place)
        | Meaning::Empty(place)
        | Meaning::Overflows(place)
        | Meaning::Idle(place)) = self;
        place
    }
}

impl Place {
    pub fn user(name: impl Into<String>) -> Self {
        Place { name: name.into(), role: Role::User }
    }
}

/// A transition. `pre` and `post` are sorted, and `pre` is never empty.
#[derive(Debug, Clone)]
pub struct Transition {
    pub name: String,
    /// What it comes from in the user's model.
    pub rule: RuleId,
    pub pre: Vec<PlaceId>,
    pub post: Vec<PlaceId>,
    /// Empty, except in a net whose [`resets`] are folded. There `pre` may be empty in its place.
    pub sets: Vec<PlaceId>,
}

impl Transition {
    pub fn new(
        rule: RuleId,
        name: impl Into<String>,
        mut pre: Vec<PlaceId>,
        mut post: Vec<PlaceId>,
    ) -> Self {
        for places in [&mut pre, &mut post] {
            places.sort_unstable();
            places.dedup();
        }
        Transition { name: name.into(), rule, pre, post, sets: Vec::new() }
    }

    /// The same for all the variants of one transition of the user's, and for no other.
    pub fn identity(&self) -> (RuleId, &str) {
        (self.rule, &self.name)
    }

    pub fn consumes(&self, place: PlaceId) -> bool {
        self.pre.binary_search(&place).is_ok()
    }

    pub fn produces(&self, place: PlaceId) -> bool {
        self.post.binary_search(&place).is_ok()
    }

    /// Its pre-places, then its post-places.
    pub fn touched(&self) -> impl Iterator<Item = PlaceId> {
        self.pre.iter().chain(&self.post).copied()
    }

    /// The places that firing empties.
    pub fn removed(&self) -> impl Iterator<Item = PlaceId> {
        self.pre.iter().copied().filter(|&p| !self.produces(p))
    }

    /// The places that firing fills.
    pub fn added(&self) -> impl Iterator<Item = PlaceId> {
        self.post.iter().copied().filter(|&p| !self.consumes(p))
    }

    /// Whether the two share a pre-place. Every transition disturbs itself.
    pub fn disturbs(&self, other: &Transition) -> bool {
        self.pre.iter().any(|&p| other.consumes(p))
    }

    /// Whether the two touch no place in common.
    pub fn is_independent_of(&self, other: &Transition) -> bool {
        !self.touched().any(|p| other.consumes(p) || other.produces(p))
    }
}

#[derive(Debug, Clone)]
pub struct Net {
    pub places: Arc<[Place]>,
    transitions: Vec<Transition>,
    consumers: Vec<Vec<TransitionId>>,
    producers: Vec<Vec<TransitionId>>,
}

impl std::ops::Index<TransitionId> for Net {
    type Output = Transition;

    fn index(&self, t: TransitionId) -> &Transition {
        &self.transitions[t.index()]
    }
}

impl Net {
    pub fn new(places: Arc<[Place]>, transitions: Vec<Transition>) -> Self {
        let mut consumers = vec![Vec::new(); places.len()];
        let mut producers = consumers.clone();
        for (t, transition) in transitions.iter().enumerate() {
            transition.pre.iter().for_each(|p| consumers[p.index()].push(TransitionId::new(t)));
            transition.post.iter().for_each(|p| producers[p.index()].push(TransitionId::new(t)));
        }
        Net { places, transitions, consumers, producers }
    }

    pub fn place_ids(&self) -> impl Iterator<Item = PlaceId> + use<> {
        (0..self.places.len()).map(PlaceId::new)
    }

    pub fn meaning(&self, place: PlaceId) -> Meaning {
        Meaning::of(&self.places, place)
    }

    pub fn transitions(&self) -> &[Transition] {
        &self.transitions
    }

    pub fn transition_ids(&self) -> impl Iterator<Item = TransitionId> + use<> {
        (0..self.transitions.len()).map(TransitionId::new)
    }

    pub fn consumers(&self, place: PlaceId) -> &[TransitionId] {
        &self.consumers[place.index()]
    }

    pub fn producers(&self, place: PlaceId) -> &[TransitionId] {
        &self.producers[place.index()]
    }

    /// The transitions that empty a place.
    pub fn removers(&self, place: PlaceId) -> impl Iterator<Item = TransitionId> {
        self.consumers(place).iter().copied().filter(move |&t| !self[t].produces(place))
    }

    /// The transitions that fill a place.
    pub fn adders(&self, place: PlaceId) -> impl Iterator<Item = TransitionId> {
        self.producers(place).iter().copied().filter(move |&t| !self[t].consumes(place))
    }

    /// The tokens of `marking` that a run from there takes, in order of place. It can fire wherever
    /// those are.
    pub fn tokens_taken(&self, marking: &Marking, run: &[TransitionId]) -> Vec<PlaceId> {
        let taken = run.iter().flat_map(|&t| &self[t].pre).copied();
        let mut tokens: Vec<_> = taken.filter(|&p| marking.contains(p)).collect();
        tokens.sort_unstable();
        tokens.dedup();
        tokens
    }

    /// The steps of a run that have a part in how it leaves these places. They are a run too.
    pub fn steps_behind(&self, run: &[TransitionId], places: Vec<PlaceId>) -> Vec<TransitionId> {
        let (mut matters, mut steps) = (Marking::new(self.places.len(), places), Vec::new());
        for &t in run.iter().rev() {
            if self[t].removed().chain(self[t].added()).any(|p| matters.contains(p)) {
                self[t].touched().for_each(|p| matters.set(p, true));
                steps.push(t);
            }
        }
        steps.reverse();
        steps
    }

    /// The transitions that share a pre-place with `t`, `t` among them, in order.
    pub fn rivals(&self, t: TransitionId) -> Vec<TransitionId> {
        let mut rivals: Vec<_> =
            self[t].pre.iter().flat_map(|&p| self.consumers(p)).copied().collect();
        rivals.sort_unstable();
        rivals.dedup();
        rivals
    }

    /// Whether no other transition ever competes for a token of `t`. Then every event of `t`
    /// is unchallenged in the whole unfolding.
    pub fn is_unchallenged(&self, t: TransitionId) -> bool {
        self[t].pre.iter().all(|&p| self.consumers(p).len() == 1)
    }

    pub fn is_enabled(&self, marking: &Marking, t: TransitionId) -> bool {
        marking.covers(&self[t].pre)
    }

    /// Whether a transition is enabled, and doubles no token.
    pub fn can_fire_safely(&self, marking: &Marking, t: TransitionId) -> bool {
        self.is_enabled(marking, t) && !self[t].added().any(|p| marking.contains(p))
    }

    pub fn enabled(&self, marking: &Marking) -> impl Iterator<Item = TransitionId> {
        self.transition_ids().filter(|&t| self.is_enabled(marking, t))
    }

    pub fn is_deadlock(&self, marking: &Marking) -> bool {
        self.enabled(marking).next().is_none()
    }

    /// Fires an enabled transition of a net known to be safe.
    pub fn fire(&self, marking: &mut Marking, t: TransitionId) {
        self[t].pre.iter().for_each(|&p| marking.set(p, false));
        self[t].post.iter().for_each(|&p| marking.set(p, true));
    }

    /// Undoes [`Net::fire`].
    pub fn unfire(&self, marking: &mut Marking, t: TransitionId) {
        self[t].post.iter().for_each(|&p| marking.set(p, false));
        self[t].pre.iter().for_each(|&p| marking.set(p, true));
    }

    /// The transitions enabled at `marking` whose tokens no step of `run` takes.
    pub fn starved(
        &self,
        marking: &Marking,
        run: &[TransitionId],
    ) -> impl Iterator<Item = TransitionId> {
        let mut untouched = marking.clone();
        run.iter().flat_map(|&t| &self[t].pre).for_each(|&p| untouched.set(p, false));
        self.transition_ids().filter(move |&t| self.is_enabled(&untouched, t))
    }

    /// The marking after a firing sequence of a net known to be safe.
    pub fn after(&self, start: &Marking, run: &[TransitionId]) -> Marking {
        let mut marking = start.clone();
        run.iter().for_each(|&t| self.fire(&mut marking, t));
        marking
    }

    /// Like [`Net::after`], but reports the first step that doubles a token.
    pub fn after_safely(&self, start: &Marking, run: &[TransitionId]) -> Result<Marking> {
        let mut marking = start.clone();
        for (step, &t) in run.iter().enumerate() {
            if let Some(place) = self[t].added().find(|&p| marking.contains(p)) {
                let place = self.places[self.meaning(place).place().index()].name.clone();
                return Err(Error::Unsafe { place, run: self.names(&run[..=step]) });
            }
            self.fire(&mut marking, t);
        }
        Ok(marking)
    }

    /// The end of a run that a solver proposes. That may come from a user's encoding, and so is checked
    /// step by step.
    pub fn replay(&self, start: &Marking, run: &[TransitionId]) -> Result<Marking> {
        let mut marking = start.clone();
        for &t in run {
            if !self.is_enabled(&marking, t) {
                return Err(Error::Solver("the encoding has a model that is not a run".into()));
            }
            if self[t].added().any(|p| marking.contains(p)) {
                return self.after_safely(start, run);
            }
            self.fire(&mut marking, t);
        }
        Ok(marking)
    }

    /// The transitions that stand for the same one of the user's as `t`, `t` among them. They are
    /// next to each other.
    pub fn variants(&self, t: TransitionId) -> impl Iterator<Item = TransitionId> + Clone + use<> {
        let is_variant = |other: &&Transition| other.identity() == self[t].identity();
        let (before, after) = self.transitions.split_at(t.index());
        let first = t.index() - before.iter().rev().take_while(is_variant).count();
        (first..t.index() + after.iter().take_while(is_variant).count()).map(TransitionId::new)
    }

    /// Whether some transitions are variants of one, and so share a name.
    pub fn has_variants(&self) -> bool {
        self.transitions.windows(2).any(|pair| pair[0].name == pair[1].name)
    }

    /// Every transition's name, with a number added to the variants of one transition.
    pub fn distinct_names(&self) -> Vec<String> {
        let mut seen = rustc_hash::FxHashMap::default();
        let distinct = |transition: &'_ Transition| match *seen
            .entry(transition.name.clone())
            .and_modify(|n| *n += 1)
            .or_insert(1)
        {
            1 => transition.name.clone(),
            n => format!("{}/{n}", transition.name),
        };
        self.transitions.iter().map(distinct).collect()
    }

    pub fn names(&self, run: &[TransitionId]) -> Vec<String> {
        run.iter().map(|&t| self[t].name.clone()).collect()
    }
}

/// A run that ends in a loop. An empty loop is a deadlock.
#[derive(Debug, Clone, Default)]
pub struct Lasso {
    pub stem: Vec<TransitionId>,
    pub cycle: Vec<TransitionId>,
}
