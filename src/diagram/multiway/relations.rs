//! Events in the form that saturation wants, worked out as they are needed.
//!
//! A *tail* is what an event does from some variable down. A *relation* is a set of tails, kept as
//! a tree, so that events which begin alike are followed together. A *context* is what remains of
//! the events after the values on the way down, if they have only read those.

use std::rc::Rc;

use indexmap::IndexSet;
use itertools::Itertools;
use rustc_hash::FxBuildHasher;

use super::Change;
use crate::diagram::kernel::Kernel;
use crate::diagram::with_stack;

type Tail = u32;
/// The tail that does nothing.
const END: Tail = 0;

/// The relation of [`END`] alone.
pub const IDENTITY: u32 = 0;

/// Goes from one value to another, and then by a relation.
#[derive(Clone, Copy)]
pub struct Arc {
    pub from: u32,
    pub to: u32,
    pub rest: u32,
}

pub struct Relation {
    /// The first variable that it touches.
    pub variable: u32,
    /// Its positions in [`Relations::arcs`], in order of `from`.
    pub arcs: std::ops::Range<usize>,
    /// The tails that do not touch the variable.
    pub others: Option<u32>,
}

/// What the events of a context do at its variable.
pub struct Expansion {
    /// In order of `from`.
    pub firings: Vec<Arc>,
    /// The value that each event reads here, and its tail, in order.
    readers: Vec<(u32, Tail)>,
    /// Those that go on whatever the value.
    passers: Vec<Tail>,
}

#[derive(Default)]
struct Context {
    expansion: Option<Rc<Expansion>>,
    /// By value, the context below it. Values that no event reads share the one under `None`.
    below: Vec<(Option<u32>, u32)>,
}

pub struct Relations {
    tails: IndexSet<Option<(Change, Tail)>, FxBuildHasher>,
    /// For each variable, the events that touch none above it.
    starting: Vec<Vec<Tail>>,
    resolves_reads: bool,
    relation_keys: IndexSet<Vec<Tail>, FxBuildHasher>,
    pub relations: Vec<Relation>,
    pub arcs: Vec<Arc>,
    /// The variable of each context, and the events that began above it.
    context_keys: IndexSet<(u32, Vec<Tail>), FxBuildHasher>,
    contexts: Vec<Context>,
}

impl Relations {
    /// The changes of each event are in order of variable.
    pub fn new(
        variables: usize,
        events: impl Iterator<Item = Vec<Change>>,
        resolves_reads: bool,
    ) -> Self {
        let mut tails = IndexSet::from_iter([None]);
        let mut starting = vec![Vec::new(); variables];
        for changes in events.filter(|changes| changes.iter().any(Change::writes)) {
            let mut tail = END;
            for &change in changes.iter().rev() {
                tail = tails.insert_full(Some((change, tail))).0 as Tail;
            }
            starting[changes[0].variable as usize].push(tail);
        }
        Relations {
            tails,
            starting,
            resolves_reads,
            relation_keys: IndexSet::from_iter([vec![END]]),
            relations: vec![Relation { variable: u32::MAX, arcs: 0..0, others: None }],
            arcs: Vec::new(),
            context_keys: IndexSet::default(),
            contexts: Vec::new(),
        }
    }

    /// The context above every variable.
    pub fn root(&mut self) -> u32 {
        self.context(0, Vec::new())
    }

    fn context(&mut self, variable: u32, mut begun: Vec<Tail>) -> u32 {
        begun.sort_unstable();
        begun.dedup();
        let (number, is_new) = self.context_keys.insert_full((variable, begun));
        self.contexts.extend(is_new.then(Context::default));
        number as u32
    }

    /// The first change of a tail and the rest, if that change is at `variable`.
    fn at(&self, tail: Tail, variable: u32) -> Option<(Change, Tail)> {
        self.tails[tail as usize].filter(|(change, _)| change.variable == variable)
    }

    pub fn expand(&mut self, kernel: &mut Kernel, context: u32) -> Rc<Expansion> {
        if let Some(known) = &self.contexts[context as usize].expansion {
            return known.clone();
        }
        let (variable, ref begun) = self.context_keys[context as usize];
        let (mut firing, mut readers, mut passers) = (Vec::new(), Vec::new(), Vec::new());
        for &tail in begun.iter().chain(&self.starting[variable as usize]) {
            kernel.step();
            match self.at(tail, variable) {
                None => passers.push(tail),
                Some((change, rest)) if self.resolves_reads && !change.writes() => {
                    readers.push((change.from, rest))
                }
                Some(split) => firing.push(split),
            }
        }
        readers.sort_unstable();
        let expansion = Expansion { firings: self.arcs_of(firing), readers, passers };
        self.contexts[context as usize].expansion.insert(Rc::new(expansion)).clone()
    }

    /// The context after a value. `expansion` is that of `context`.
    pub fn below(
        &mut self,
        kernel: &mut Kernel,
        context: u32,
        expansion: &Expansion,
        value: u32,
    ) -> u32 {
        let first = expansion.readers.partition_point(|&(read, _)| read < value);
        let readers = expansion.readers[first..].iter().take_while(|&&(read, _)| read == value);
        let key = readers.clone().next().map(|_| value);
        let known = &self.contexts[context as usize].below;
        let position = match known.binary_search_by_key(&key, |&(key, _)| key) {
            Ok(position) => return known[position].1,
            Err(position) => position,
        };
        let begun = readers.map(|&(_, rest)| rest).chain(expansion.passers.clone()).collect_vec();
        kernel.step();
        let below = self.context(self.context_keys[context as usize].0 + 1, begun);
        self.contexts[context as usize].below.insert(position, (key, below));
        below
    }

    /// One arc for each change among these, in order.
    fn arcs_of(&mut self, mut splits: Vec<(Change, Tail)>) -> Vec<Arc> {
        splits.sort_unstable();
        splits.dedup();
        let arc = |alike: &[(Change, Tail)]| {
            let Change { from, to, .. } = alike[0].0;
            Arc { from, to, rest: self.relation(alike.iter().map(|&(_, rest)| rest).collect()) }
        };
        splits.chunk_by(|a, b| a.0 == b.0).map(arc).collect()
    }

    /// The relation of some tails, which are in order.
    fn relation(&mut self, tails: Vec<Tail>) -> u32 {
        if let Some(known) = self.relation_keys.get_index_of(&tails) {
            return known as u32;
        }
        let heads = tails.iter().filter_map(|&tail| self.tails[tail as usize]);
        let variable = heads.map(|(change, _)| change.variable).min().expect("it is no identity");
        let here = tails.iter().filter_map(|&tail| self.at(tail, variable)).collect();
        let others = tails.iter().copied().filter(|&tail| self.at(tail, variable).is_none());
        let others = others.collect_vec();
        let (arcs, others) = with_stack(1, || {
            (self.arcs_of(here), (!others.is_empty()).then(|| self.relation(others)))
        });
        let first = self.arcs.len();
        self.arcs.extend(arcs);
        self.relations.push(Relation { variable, arcs: first..self.arcs.len(), others });
        self.relation_keys.insert_full(tails).0 as u32
    }
}
