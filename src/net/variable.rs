//! Variables: sets of places that hold exactly one token.

use std::sync::Arc;

use super::{Marking, PlaceId};

/// Places of which exactly one is marked in every reachable marking, in order of level.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Variable {
    pub name: String,
    pub places: Vec<PlaceId>,
}

impl Variable {
    pub fn assign(&self, marking: &mut Marking, place: PlaceId) {
        self.places.iter().for_each(|&p| marking.set(p, p == place));
    }
}

/// The variables that a file declares. Their places are numbered in one row, variable by variable.
#[derive(Debug, Clone, Default)]
pub struct Declared(pub Arc<[Variable]>);

impl std::ops::Deref for Declared {
    type Target = [Variable];

    fn deref(&self) -> &[Variable] {
        &self.0
    }
}

impl Declared {
    /// The variable of a place, and its level.
    pub fn level_of(&self, place: PlaceId) -> Option<(usize, usize)> {
        let v = self.partition_point(|variable| variable.places[0] <= place).checked_sub(1)?;
        let level = place.index() - self[v].places[0].index();
        (level < self[v].places.len()).then_some((v, level))
    }

    pub fn place(&self, (variable, level): (usize, usize)) -> PlaceId {
        self[variable].places[level]
    }
}
