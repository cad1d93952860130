//! A set of markings that some places describe.

use super::{Marking, PlaceId};

/// The markings with all of some places, and none of some others.
#[derive(Debug, Clone, Default)]
pub struct Cube {
    pub marked: Vec<PlaceId>,
    pub empty: Vec<PlaceId>,
}

impl Cube {
    pub fn covering(marked: Vec<PlaceId>) -> Self {
        Cube { marked, empty: Vec::new() }
    }

    pub fn contains(&self, marking: &Marking) -> bool {
        marking.covers(&self.marked) && !self.empty.iter().any(|&p| marking.contains(p))
    }
}
