//! Between a binary diagram and the multiway diagram of the same set, in one pass either way.

use rustc_hash::FxHashMap;

use super::forest::{EMPTY, Edge, Forest, Tree, WHOLE};
use crate::diagram::kernel::Kernel;
use crate::diagram::store::{Node, ONE, ZERO};
use crate::diagram::{Code, Level};

/// Reads a binary diagram that depends on the bits of `codes` alone.
pub struct Import<'a> {
    kernel: &'a mut Kernel,
    forest: &'a mut Forest,
    codes: &'a [Code],
    known: FxHashMap<(Node, usize), Tree>,
}

impl<'a> Import<'a> {
    pub fn new(kernel: &'a mut Kernel, forest: &'a mut Forest, codes: &'a [Code]) -> Self {
        Import { kernel, forest, codes, known: FxHashMap::default() }
    }

    pub fn tree(&mut self, node: Node, variable: usize) -> Tree {
        if node == ZERO {
            return EMPTY;
        }
        if variable == self.codes.len() {
            debug_assert_eq!(node, ONE, "the set depends on a level that is no variable's");
            return WHOLE;
        }
        if let Some(&known) = self.known.get(&(node, variable)) {
            return known;
        }
        if !self.kernel.step() {
            return EMPTY;
        }
        let first = self.forest.drafts.len();
        self.draft_values(node, variable, self.codes[variable].bits().start, 0);
        let tree = self.forest.finish_unsorted(self.kernel, first);
        self.known.insert((node, variable), tree);
        tree
    }

    /// Drafts an edge for each value whose bits above `level` are those of `pattern`.
    fn draft_values(&mut self, node: Node, variable: usize, level: Level, pattern: usize) {
        let code = self.codes[variable];
        if node == ZERO {
            return;
        }
        if code.bits().contains(&level) {
            let [low, high] = self.kernel.branches(node, level);
            self.draft_values(low, variable, level + 1, pattern);
            let with_bit = pattern | 1 << (level - code.bits().start);
            self.draft_values(high, variable, level + 1, with_bit);
        } else if let Some(value) = code.value(pattern) {
            let child = self.tree(node, variable + 1);
            self.forest.draft(value as u32, child);
        }
    }
}

pub struct Export<'a> {
    kernel: &'a mut Kernel,
    forest: &'a Forest,
    codes: &'a [Code],
    known: FxHashMap<Tree, Node>,
}

impl<'a> Export<'a> {
    pub fn new(kernel: &'a mut Kernel, forest: &'a Forest, codes: &'a [Code]) -> Self {
        let known = FxHashMap::from_iter([(EMPTY, ZERO), (WHOLE, ONE)]);
        Export { kernel, forest, codes, known }
    }

    pub fn node(&mut self, tree: Tree, variable: usize) -> Node {
        if let Some(&known) = self.known.get(&tree) {
            return known;
        }
        if !self.kernel.step() {
            return ZERO;
        }
        let (forest, code) = (self.forest, self.codes[variable]);
        let branch = |edge: &Edge| (edge.value as usize, self.node(edge.child, variable + 1));
        let mut branches: Vec<_> = forest.edges(tree).iter().map(branch).collect();
        let node = self.decide(code, code.bits().start, &mut branches);
        self.known.insert(tree, node);
        node
    }

    /// Tells values apart that agree on the bits above `level`.
    fn decide(&mut self, code: Code, level: Level, branches: &mut [(usize, Node)]) -> Node {
        match branches {
            [] => ZERO,
            [(_, only)] if level == code.bits().end => *only,
            _ => {
                let clear = itertools::partition(&mut *branches, |one| !code.bit(one.0, level));
                let (low, high) = branches.split_at_mut(clear);
                let [low, high] = [low, high].map(|half| self.decide(code, level + 1, half));
                self.kernel.make(level, low, high)
            }
        }
    }
}
