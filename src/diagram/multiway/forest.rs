//! The nodes of multiway diagrams, each stored once.
//!
//! A node lists the values of one variable that lead to a member, in order, and no path skips a
//! variable. Nothing is ever freed: a forest lasts for one closure.

use hashbrown::HashTable;

use crate::diagram::kernel::Kernel;
use crate::diagram::store::hash;
use crate::limits::Limit;

pub type Tree = u32;
pub const EMPTY: Tree = 0;
/// Ends every path. As a constraint it allows everything, at any variable.
pub const WHOLE: Tree = 1;

/// The operands of a cached call. The last says which operator it is, or which relation.
pub type Key = [u32; 3];
pub const UNION: u32 = u32::MAX;
pub const INTERSECTION: u32 = u32::MAX - 1;
/// No cached call has an empty operand.
const NO_CALL: (Key, Tree) = ([EMPTY; 3], EMPTY);

/// A call takes about as long as this many on binary diagrams.
pub const STEPS_PER_CALL: u64 = 2;

const SMALLEST_CACHE: usize = 1 << 8;
const LARGEST_CACHE: usize = 1 << 24;
/// The cache grows once it has been written over this many times.
const TURNOVERS_BEFORE_GROWTH: usize = 4;
/// A cache of more entries takes memory that is worth asking the budget for.
const NOTABLE_CACHE: usize = 1 << 16;

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Edge {
    pub value: u32,
    pub child: Tree,
}

pub struct Forest {
    edges: Vec<Edge>,
    /// The edges of a node lie between its entry and the next.
    starts: Vec<u32>,
    /// Each node with its hash, so that growing reads no edge.
    unique: HashTable<(Tree, u32)>,
    /// The edges of the nodes under construction, innermost last.
    pub drafts: Vec<Edge>,
    cache: Vec<(Key, Tree)>,
    writes: usize,
}

impl Forest {
    pub fn new() -> Self {
        Forest {
            edges: Vec::new(),
            starts: vec![0; 3],
            unique: HashTable::new(),
            drafts: Vec::new(),
            cache: vec![NO_CALL; SMALLEST_CACHE],
            writes: 0,
        }
    }

    /// The positions of a node's edges, for [`Forest::edge`].
    #[inline]
    pub fn span(&self, tree: Tree) -> std::ops::Range<usize> {
        self.starts[tree as usize] as usize..self.starts[tree as usize + 1] as usize
    }

    #[inline]
    pub fn edge(&self, position: usize) -> Edge {
        self.edges[position]
    }

    #[inline]
    pub fn edges(&self, tree: Tree) -> &[Edge] {
        &self.edges[self.span(tree)]
    }

    /// What a constraint allows after a value.
    #[inline]
    pub fn child(&self, constraint: Tree, value: u32) -> Tree {
        if constraint == WHOLE {
            return WHOLE;
        }
        let edges = self.edges(constraint);
        edges.binary_search_by_key(&value, |edge| edge.value).map_or(EMPTY, |i| edges[i].child)
    }

    #[inline]
    pub fn draft(&mut self, value: u32, child: Tree) {
        if child != EMPTY {
            self.drafts.push(Edge { value, child });
        }
    }

    /// Makes a node of the drafts from `first` on, whose values must increase.
    pub fn finish(&mut self, kernel: &mut Kernel, first: usize) -> Tree {
        let Forest { edges, starts, unique, drafts, .. } = self;
        let draft = &drafts[first..];
        if draft.is_empty() {
            return EMPTY;
        }
        let digest = draft.iter().fold(0, |all, edge| hash([edge.value, edge.child, all]) as u32);
        let is_same = |&(tree, own): &(Tree, u32)| {
            own == digest
                && edges[starts[tree as usize] as usize..starts[tree as usize + 1] as usize]
                    == *draft
        };
        let tree = match unique.find(spread(digest), is_same) {
            Some(&(known, _)) => known,
            None => {
                let has_room = edges.len() + draft.len() < INTERSECTION as usize
                    && edges.try_reserve(draft.len()).is_ok()
                    && unique.try_reserve(1, |&(_, own)| spread(own)).is_ok();
                if !has_room {
                    kernel.stop(Limit::Memory(kernel.budget.memory()));
                    drafts.truncate(first);
                    return EMPTY;
                }
                let tree = starts.len() as Tree - 1;
                edges.extend_from_slice(draft);
                starts.push(edges.len() as u32);
                unique.insert_unique(spread(digest), (tree, digest), |&(_, own)| spread(own));
                tree
            }
        };
        drafts.truncate(first);
        tree
    }

    /// Like [`Forest::finish`], for drafts in any order. Those of one value are united.
    pub fn finish_unsorted(&mut self, kernel: &mut Kernel, first: usize) -> Tree {
        if !self.drafts[first..].is_sorted_by(|a, b| a.value < b.value) {
            self.drafts[first..].sort_unstable_by_key(|edge| (edge.value, edge.child));
            let mut last = first;
            for next in first + 1..self.drafts.len() {
                let edge = self.drafts[next];
                if edge.value == self.drafts[last].value {
                    let united = self.union(kernel, self.drafts[last].child, edge.child);
                    self.drafts[last].child = united;
                } else {
                    last += 1;
                    self.drafts[last] = edge;
                }
            }
            self.drafts.truncate(last + 1);
        }
        self.finish(kernel, first)
    }

    /// The cached result, or the empty set once the operator is stopped.
    #[inline]
    pub fn recall(&self, kernel: &mut Kernel, key: Key) -> Option<Tree> {
        match self.cache[hash(key) & (self.cache.len() - 1)] {
            (known, result) if known == key => Some(result),
            _ => (!kernel.steps_on(STEPS_PER_CALL)).then_some(EMPTY),
        }
    }

    #[inline]
    pub fn remember(&mut self, kernel: &Kernel, key: Key, result: Tree) -> Tree {
        self.writes += 1;
        if self.writes == TURNOVERS_BEFORE_GROWTH * self.cache.len() {
            self.grow_cache(kernel);
        }
        let slot = hash(key) & (self.cache.len() - 1);
        self.cache[slot] = (key, result);
        result
    }

    #[cold]
    fn grow_cache(&mut self, kernel: &Kernel) {
        let size = 4 * self.cache.len();
        let bytes = size * size_of::<(Key, Tree)>();
        let is_affordable =
            || (bytes as u64) < kernel.budget.memory() / 8 && kernel.budget.reserve(bytes).is_ok();
        if size <= LARGEST_CACHE && (size < NOTABLE_CACHE || is_affordable()) {
            for entry in std::mem::replace(&mut self.cache, vec![NO_CALL; size]) {
                self.cache[hash(entry.0) & (size - 1)] = entry;
            }
        }
    }

    pub fn union(&mut self, kernel: &mut Kernel, a: Tree, b: Tree) -> Tree {
        if a == b || b == EMPTY {
            return a;
        }
        if a == EMPTY {
            return b;
        }
        let key = [a.min(b), a.max(b), UNION];
        if let Some(known) = self.recall(kernel, key) {
            return known;
        }
        let first = self.drafts.len();
        let (mut left, mut right) = (self.span(a), self.span(b));
        while !left.is_empty() && !right.is_empty() {
            let (one, other) = (self.edge(left.start), self.edge(right.start));
            let child = match one.value.cmp(&other.value) {
                std::cmp::Ordering::Less => one.child,
                std::cmp::Ordering::Greater => other.child,
                std::cmp::Ordering::Equal => self.union(kernel, one.child, other.child),
            };
            self.draft(one.value.min(other.value), child);
            left.start += usize::from(one.value <= other.value);
            right.start += usize::from(other.value <= one.value);
        }
        self.drafts.extend_from_slice(&self.edges[left]);
        self.drafts.extend_from_slice(&self.edges[right]);
        let result = self.finish_like(kernel, first, [a, b]);
        self.remember(kernel, key, result)
    }

    pub fn within(&mut self, kernel: &mut Kernel, set: Tree, constraint: Tree) -> Tree {
        if set == constraint || constraint == WHOLE {
            return set;
        }
        if set == EMPTY || constraint == EMPTY {
            return EMPTY;
        }
        let key = [set, constraint, INTERSECTION];
        if let Some(known) = self.recall(kernel, key) {
            return known;
        }
        let first = self.drafts.len();
        for position in self.span(set) {
            let Edge { value, child } = self.edge(position);
            let child = self.within(kernel, child, self.child(constraint, value));
            self.draft(value, child);
        }
        let result = self.finish_like(kernel, first, [set]);
        self.remember(kernel, key, result)
    }

    /// Like [`Forest::finish`], but spares the lookup when an operand has these very edges.
    #[inline]
    pub fn finish_like<const N: usize>(
        &mut self,
        kernel: &mut Kernel,
        first: usize,
        operands: [Tree; N],
    ) -> Tree {
        match operands.into_iter().find(|&tree| *self.edges(tree) == self.drafts[first..]) {
            Some(same) => {
                self.drafts.truncate(first);
                same
            }
            None => self.finish(kernel, first),
        }
    }
}

/// The table takes its tags from the top bits of a hash, and its buckets from the bottom ones.
#[inline]
fn spread(digest: u32) -> u64 {
    u64::from(digest) << 32 | u64::from(digest.swap_bytes())
}
