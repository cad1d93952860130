//! A marking of a safe net: the set of its marked places.

use fixedbitset::{Block, FixedBitSet};
use itertools::Itertools;

use super::PlaceId;

#[derive(Debug, Clone, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Marking(FixedBitSet);

impl Marking {
    /// A marking of a net with `width` places.
    pub fn new(width: usize, marked: impl IntoIterator<Item = PlaceId>) -> Self {
        let mut bits = FixedBitSet::with_capacity(width);
        marked.into_iter().for_each(|p| bits.insert(p.index()));
        Marking(bits)
    }

    pub fn width(&self) -> usize {
        self.0.len()
    }

    pub fn contains(&self, place: PlaceId) -> bool {
        self.0.contains(place.index())
    }

    pub fn covers(&self, places: &[PlaceId]) -> bool {
        places.iter().all(|&p| self.contains(p))
    }

    pub fn set(&mut self, place: PlaceId, marked: bool) {
        self.0.set(place.index(), marked);
    }

    /// Marks a place, and returns whether it was empty.
    pub fn insert(&mut self, place: PlaceId) -> bool {
        !self.0.put(place.index())
    }

    pub fn is_subset(&self, other: &Marking) -> bool {
        self.0.is_subset(&other.0)
    }

    pub fn intersect_with(&mut self, other: &Marking) {
        self.0.intersect_with(&other.0);
    }

    /// Its places that `other` lacks.
    pub fn places_outside(&self, other: &Marking) -> impl Iterator<Item = PlaceId> + use<> {
        let mut rest = self.0.clone();
        rest.difference_with(&other.0);
        rest.into_ones().map(PlaceId::new)
    }

    pub fn toggle(&mut self, place: PlaceId) {
        self.0.toggle(place.index());
    }

    pub fn places(&self) -> impl Iterator<Item = PlaceId> {
        self.0.ones().map(PlaceId::new)
    }

    pub fn tokens(&self) -> usize {
        self.0.count_ones(..)
    }

    /// The number of places marked in just one of the two.
    pub fn distance(&self, other: &Marking) -> usize {
        self.0.symmetric_difference_count(&other.0)
    }

    pub fn blocks(&self) -> &[Block] {
        self.0.as_slice()
    }

    pub(crate) fn blocks_mut(&mut self) -> &mut [Block] {
        self.0.as_mut_slice()
    }

    pub(crate) fn union_with(&mut self, other: &Marking) {
        self.0.union_with(&other.0);
    }

    pub fn copy_from_blocks(&mut self, blocks: &[Block]) {
        self.0.as_mut_slice().copy_from_slice(blocks);
    }
}

/// Some places, in the form that is quickest to test against a marking: the blocks that hold any.
pub struct PlaceMask(Box<[(usize, Block)]>);

impl PlaceMask {
    pub fn new(places: impl Iterator<Item = PlaceId>) -> Self {
        const BITS: usize = Block::BITS as usize;
        let bits = places.sorted_unstable().map(|p| (p.index() / BITS, 1 << (p.index() % BITS)));
        let join = |a: (usize, Block), b: (usize, Block)| {
            if a.0 == b.0 { Ok((a.0, a.1 | b.1)) } else { Err((a, b)) }
        };
        PlaceMask(bits.coalesce(join).collect())
    }

    /// Whether one of the places is marked.
    pub fn meets(&self, marking: &Marking) -> bool {
        self.0.iter().any(|&(block, bits)| marking.blocks()[block] & bits != 0)
    }
}
