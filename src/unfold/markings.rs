//! The distinct markings of local configurations, numbered and stored back to back.

use std::hash::BuildHasher;

use fixedbitset::Block;
use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;

use crate::net::Marking;

pub struct Markings {
    width: usize,
    blocks: Vec<Block>,
    index: HashTable<u32>,
}

impl Markings {
    /// A table in which `start` is marking 0.
    pub fn new(start: &Marking) -> Self {
        let width = start.blocks().len();
        let mut table = Markings { width, blocks: Vec::new(), index: HashTable::new() };
        table.number(start);
        table
    }

    pub fn len(&self) -> usize {
        self.index.len()
    }

    pub fn get(&self, number: u32) -> &[Block] {
        &self.blocks[number as usize * self.width..][..self.width]
    }

    pub fn number(&mut self, marking: &Marking) -> u32 {
        let Markings { width, blocks, index } = self;
        let stored = |&n: &u32| &blocks[n as usize * *width..][..*width];
        let hash = FxBuildHasher.hash_one(marking.blocks());
        if let Some(&known) = index.find(hash, |n| stored(n) == marking.blocks()) {
            return known;
        }
        let number = index.len() as u32;
        index.insert_unique(hash, number, |n| FxBuildHasher.hash_one(stored(n)));
        blocks.extend_from_slice(marking.blocks());
        number
    }
}
