//! The nodes of some diagrams, each stored once. The store grows as it fills.

use fixedbitset::FixedBitSet;

use super::Level;
use crate::limits::Limit;
use crate::portfolio::Budget;

pub type Node = u32;
pub const ZERO: Node = 0;
pub const ONE: Node = 1;
/// Ends a chain. No chain holds a constant.
const END: Node = ZERO;

/// The keys of cached calls keep two bits of a node's word for the operator.
const MOST_NODES: usize = 1 << 30;
const FIRST_CAPACITY: usize = 1 << 8;
/// Growth by less is not worth a system call to read the process's memory.
const NOTABLE_BYTES: usize = 1 << 20;

#[derive(Clone, Copy)]
struct Entry {
    level: Level,
    branches: [Node; 2],
    /// The next node in the same bucket, or the next free one.
    next: Node,
}

pub struct Store {
    entries: Vec<Entry>,
    /// As many as `entries` has room for, which is a power of two.
    buckets: Vec<Node>,
    first_free: Node,
    in_use: usize,
}

impl Store {
    pub fn new() -> Self {
        let constant = |node| Entry { level: Level::MAX, branches: [node; 2], next: END };
        let mut entries = Vec::with_capacity(FIRST_CAPACITY);
        entries.extend([ZERO, ONE].map(constant));
        Store { entries, buckets: vec![END; FIRST_CAPACITY], first_free: END, in_use: 0 }
    }

    /// The number of inner nodes, garbage included.
    pub fn in_use(&self) -> usize {
        self.in_use
    }

    /// The level of a node and its branches for false and true. A constant is its own branches.
    #[inline(always)]
    pub fn split(&self, node: Node) -> (Level, [Node; 2]) {
        let entry = &self.entries[node as usize];
        (entry.level, entry.branches)
    }

    #[inline]
    fn bucket(&self, level: Level, [low, high]: [Node; 2]) -> usize {
        hash([low, high, level]) & (self.buckets.len() - 1)
    }

    #[inline]
    pub fn node(
        &mut self,
        level: Level,
        branches: [Node; 2],
        budget: &Budget,
    ) -> Result<Node, Limit> {
        let mut node = self.buckets[self.bucket(level, branches)];
        while node != END {
            let entry = &self.entries[node as usize];
            if entry.branches == branches && entry.level == level {
                return Ok(node);
            }
            node = entry.next;
        }
        let node = self.allocate(Entry { level, branches, next: END }, budget)?;
        self.link(node);
        self.in_use += 1;
        Ok(node)
    }

    #[inline]
    fn allocate(&mut self, entry: Entry, budget: &Budget) -> Result<Node, Limit> {
        if self.first_free != END {
            let node = self.first_free;
            self.first_free = std::mem::replace(&mut self.entries[node as usize], entry).next;
            return Ok(node);
        }
        if self.entries.len() == self.buckets.len() {
            self.grow(budget)?;
        }
        self.entries.push(entry);
        Ok(self.entries.len() as Node - 1)
    }

    #[inline]
    fn link(&mut self, node: Node) {
        let (level, branches) = self.split(node);
        let bucket = self.bucket(level, branches);
        self.entries[node as usize].next = std::mem::replace(&mut self.buckets[bucket], node);
    }

    /// Doubles a store that has no free node.
    #[cold]
    fn grow(&mut self, budget: &Budget) -> Result<(), Limit> {
        let size = self.entries.len();
        // The new buckets are written at once; the new entries only as they are used.
        let written = size * size_of::<Node>();
        if written >= NOTABLE_BYTES {
            budget.reserve(written)?;
        }
        let has_room = size < MOST_NODES
            && self.entries.try_reserve_exact(size).is_ok()
            && self.buckets.try_reserve_exact(size).is_ok();
        if !has_room {
            return Err(Limit::Memory(budget.memory()));
        }
        self.buckets.clear();
        self.buckets.resize(2 * size, END);
        (ONE + 1..size as Node).for_each(|node| self.link(node));
        Ok(())
    }

    /// Frees every node that is not below one of the roots.
    pub fn keep_only(&mut self, roots: impl Iterator<Item = Node>) {
        let mut is_kept = FixedBitSet::with_capacity(self.entries.len());
        let mut pending: Vec<Node> = roots.collect();
        while let Some(node) = pending.pop() {
            if !is_kept.put(node as usize) {
                pending.extend(self.split(node).1);
            }
        }
        self.buckets.fill(END);
        (self.first_free, self.in_use) = (END, 0);
        // Downwards, so that the free nodes are handed out in the order of their addresses.
        for node in (ONE + 1..self.entries.len() as Node).rev() {
            if is_kept.contains(node as usize) {
                self.link(node);
                self.in_use += 1;
            } else {
                self.entries[node as usize].next = std::mem::replace(&mut self.first_free, node);
            }
        }
    }
}

/// Multiplies by odd constants with well-mixed bits, and keeps the upper half of the product.
#[inline]
pub fn hash([a, b, c]: [u32; 3]) -> usize {
    let pair = (u64::from(a) << 32 | u64::from(b)).wrapping_mul(0x9E37_79B9_7F4A_7C15);
    let all = (pair.rotate_left(31) ^ u64::from(c)).wrapping_mul(0xD6E8_FEB8_6659_FD93);
    (all >> 32) as usize
}
