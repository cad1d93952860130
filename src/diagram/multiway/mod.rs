//! Closure of a set under the transitions of a net, by saturation on multiway diagrams.
//!
//! A variable that stands for a whole process has many values, of which a node uses few. Spread
//! over bits, it has a fixed point to reach at each of them. So the set is copied to a diagram with
//! one node for each variable, closed there, and copied back. All other work then needs only
//! binary diagrams.
//!
//! As in [`Saturation`](super::Saturation), a child is closed before any event fires from it, and an
//! event fires at the topmost variable that it writes.

mod convert;
mod forest;
mod relations;

use std::collections::VecDeque;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::kernel::Kernel;
use super::store::ONE;
use super::{Bdd, Code, Diagrams};
use crate::error::Result;
use convert::{Export, Import};
use forest::{EMPTY, Edge, Forest, STEPS_PER_CALL, Tree, WHOLE};
use relations::{Arc, IDENTITY, Relations};

/// What an event needs of one variable, and leaves there. Variables are numbered from the root.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Change {
    pub variable: u32,
    pub from: u32,
    pub to: u32,
}

impl Change {
    pub fn writes(&self) -> bool {
        self.from != self.to
    }

    pub fn reversed(self) -> Self {
        Change { from: self.to, to: self.from, ..self }
    }
}

/// A set of events on the variables of some codes.
pub struct Multiway {
    diagrams: Diagrams,
    codes: Rc<[Code]>,
    relations: Relations,
}

impl Multiway {
    /// The codes are in order of level, and the changes of each event in order of variable. Unless
    /// it `resolves_reads`, an event fires at the topmost variable that it touches. That is slower
    /// as a rule, but needs no contexts, of which there can be exponentially many.
    pub fn new(
        diagrams: &Diagrams,
        codes: Rc<[Code]>,
        events: impl Iterator<Item = Vec<Change>>,
        resolves_reads: bool,
    ) -> Self {
        let relations = Relations::new(codes.len(), events, resolves_reads);
        Multiway { diagrams: diagrams.clone(), codes, relations }
    }

    /// All that the events reach from `set ∩ within` without leaving `within`.
    pub fn close(&mut self, set: &Bdd, within: &Bdd) -> Result<Bdd> {
        let (set, within) = (self.diagrams.root_of(set), self.diagrams.root_of(within));
        self.diagrams.run(|kernel| {
            let set = kernel.and(set, within);
            if set == within {
                return set;
            }
            let mut forest = Forest::new();
            let mut import = Import::new(kernel, &mut forest, &self.codes);
            let set = import.tree(set, 0);
            let within = if within == ONE { WHOLE } else { import.tree(within, 0) };
            let root = self.relations.root();
            let mut closing = Closing {
                kernel,
                forest: &mut forest,
                relations: &mut self.relations,
                known: FxHashMap::default(),
            };
            let closed = closing.saturate(set, within, root, 0);
            Export::new(kernel, &forest, &self.codes).node(closed, 0)
        })
    }
}

struct Closing<'a> {
    kernel: &'a mut Kernel,
    forest: &'a mut Forest,
    relations: &'a mut Relations,
    /// Unlike the forest's cache, this forgets nothing: a lost closure costs too much.
    known: FxHashMap<(Tree, Tree, u32), Tree>,
}

/// The edges of a node while it is being closed.
struct Row {
    /// In order of value, each with whether it is waiting.
    edges: Vec<(Edge, bool)>,
    /// The values whose child has grown since events last fired from it.
    waiting: VecDeque<u32>,
}

impl Row {
    fn of(edges: &[Edge]) -> Self {
        Row {
            edges: edges.iter().map(|&edge| (edge, true)).collect(),
            waiting: edges.iter().map(|edge| edge.value).collect(),
        }
    }

    fn position(&self, value: u32) -> std::result::Result<usize, usize> {
        self.edges.binary_search_by_key(&value, |(edge, _)| edge.value)
    }

    fn child(&self, value: u32) -> Tree {
        self.position(value).map_or(EMPTY, |i| self.edges[i].0.child)
    }

    fn set(&mut self, value: u32, child: Tree, must_wait: bool) {
        let entry = (Edge { value, child }, must_wait);
        let is_waiting = match self.position(value) {
            Ok(i) => std::mem::replace(&mut self.edges[i], entry).1,
            Err(i) => {
                self.edges.insert(i, entry);
                false
            }
        };
        self.waiting.extend((must_wait && !is_waiting).then_some(value));
    }
}

impl Closing<'_> {
    /// Closes `set`, a subset of `within`.
    fn saturate(&mut self, set: Tree, within: Tree, context: u32, variable: u32) -> Tree {
        if set == within || set <= WHOLE {
            return set;
        }
        if let Some(&known) = self.known.get(&(set, within, context)) {
            return known;
        }
        if !self.kernel.steps_on(STEPS_PER_CALL) || self.kernel.must_pause() {
            return set;
        }
        let expansion = self.relations.expand(self.kernel, context);
        let mut row = Row::of(self.forest.edges(set));
        while let Some(from) = row.waiting.pop_front() {
            let below = self.relations.below(self.kernel, context, &expansion, from);
            let bound = self.forest.child(within, from);
            let source = self.saturate(row.child(from), bound, below, variable + 1);
            row.set(from, source, false);
            if self.kernel.is_stopped() || self.kernel.must_pause() {
                break;
            }
            let first = expansion.firings.partition_point(|arc| arc.from < from);
            for arc in expansion.firings[first..].iter().take_while(|arc| arc.from == from) {
                let (before, bound) = (row.child(arc.to), self.forest.child(within, arc.to));
                if before == bound && bound != WHOLE {
                    continue;
                }
                let image = self.image(source, bound, arc.rest, variable + 1);
                let grown = self.forest.union(self.kernel, before, image);
                if grown != before {
                    row.set(arc.to, grown, true);
                }
            }
        }
        let first = self.forest.drafts.len();
        row.edges.iter().for_each(|(edge, _)| self.forest.draft(edge.value, edge.child));
        let closed = self.forest.finish_like(self.kernel, first, [set]);
        self.kernel.make_room_in(&mut self.known);
        if !self.kernel.is_stopped() {
            self.known.insert((set, within, context), closed);
            self.known.insert((closed, within, context), closed);
        }
        closed
    }

    /// What a relation makes of `set` inside `within`.
    fn image(&mut self, set: Tree, within: Tree, relation: u32, variable: u32) -> Tree {
        if set == EMPTY || within == EMPTY {
            return EMPTY;
        }
        if relation == IDENTITY {
            return self.forest.within(self.kernel, set, within);
        }
        let key = [set, within, relation];
        if let Some(known) = self.forest.recall(self.kernel, key) {
            return known;
        }
        let (mut arcs, passing) = match &self.relations.relations[relation as usize] {
            own if own.variable == variable => (own.arcs.clone(), own.others),
            _ => (0..0, Some(relation)),
        };
        let first = self.forest.drafts.len();
        for position in self.forest.span(set) {
            let Edge { value, child } = self.forest.edge(position);
            if let Some(rest) = passing {
                self.draft_image(child, within, Arc { from: value, to: value, rest }, variable);
            }
            while !arcs.is_empty() && self.relations.arcs[arcs.start].from <= value {
                let arc = self.relations.arcs[arcs.start];
                if arc.from == value {
                    self.draft_image(child, within, arc, variable);
                }
                arcs.start += 1;
            }
        }
        let image = self.forest.finish_unsorted(self.kernel, first);
        self.forest.remember(self.kernel, key, image)
    }

    #[inline]
    fn draft_image(&mut self, child: Tree, within: Tree, arc: Arc, variable: u32) {
        let image = self.image(child, self.forest.child(within, arc.to), arc.rest, variable + 1);
        self.forest.draft(arc.to, image);
    }
}
