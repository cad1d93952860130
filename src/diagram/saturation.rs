//! Closure of a set under rules, by saturation (Ciardo, Lüttgen and Siminiceanu 2001), inside a
//! constraint (Zhao and Ciardo 2009).
//!
//! A node is closed under the rules below it before any rule at its own level fires, so the
//! large intermediate sets of a breadth-first search never arise. A rule fires at the topmost
//! level that it *writes*. What it only reads above that level is resolved on the way down: a
//! [`Context`] is the list of rules as they look after the branches taken so far.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::kernel::Kernel;
use super::store::{Node, ONE, ZERO};
use super::{Bdd, Diagrams, Level};
use crate::error::Result;

/// Takes a set `S` to `(∃ writes. S ∧ before) ∧ after`.
#[derive(Clone)]
pub struct Rule {
    pub before: Bdd,
    pub writes: Bdd,
    pub after: Bdd,
}

impl Rule {
    /// The rule that undoes this one.
    pub fn reversed(&self) -> Rule {
        Rule { before: self.after.clone(), writes: self.writes.clone(), after: self.before.clone() }
    }

    /// Whether the rule takes some member of `set` out of it. Its `before` and `after` must be
    /// cubes. Builds no node.
    pub fn can_leave(&self, set: &Bdd) -> Result<bool> {
        let Residue { before, after, .. } = self.roots_in(&set.diagrams);
        let leaves = |kernel: &mut Kernel| {
            let call = kernel.fresh_number();
            kernel.leaves([set.node, set.node, before, after], call)
        };
        Ok(set.diagrams.run(leaves)?.is_full())
    }

    /// The topmost level that it touches.
    pub fn top(&self) -> Level {
        self.before.top().min(self.writes.top()).min(self.after.top())
    }

    pub fn apply(&self, set: &Bdd) -> Result<Bdd> {
        let Residue { before, writes, after } = self.roots_in(&set.diagrams);
        set.diagrams.run(|kernel| {
            let kept = kernel.and_exists(set.node, before, writes);
            kernel.and(kept, after)
        })
    }

    fn roots_in(&self, diagrams: &Diagrams) -> Residue {
        let [before, writes, after] =
            [&self.before, &self.writes, &self.after].map(|part| diagrams.root_of(part));
        Residue { before, writes, after }
    }
}

/// A rule with the levels above a context resolved.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Residue {
    before: Node,
    writes: Node,
    after: Node,
}

impl Residue {
    /// `onto`, with what the rule makes of `set` inside `within`.
    fn fire(self, kernel: &mut Kernel, set: Node, within: Node, onto: Node) -> Node {
        if onto == within || set == ZERO {
            return onto;
        }
        if self.writes == ONE {
            let guard = kernel.and(self.before, self.after);
            let guard = kernel.and(guard, within);
            return kernel.or_and(onto, set, guard);
        }
        let kept = kernel.and_exists(set, self.before, self.writes);
        let room = kernel.and(within, self.after);
        kernel.or_and(onto, kept, room)
    }
}

/// One way for a rule to lead from a branch of a node to a branch.
#[derive(Clone, Copy)]
struct Firing {
    from: usize,
    to: usize,
    rest: Residue,
}

struct Context {
    /// The next level at which a rule reads or writes.
    level: Level,
    /// The rules from this index on lie wholly at or below `level`.
    untouched: u32,
    /// The others that are still alive.
    begun: Rc<[Residue]>,
    /// What fires at `level`, and the context below each branch.
    expansion: Option<(Rc<[Firing]>, [u32; 2])>,
}

/// A set of rules, with what earlier closures under them have learnt.
pub struct Saturation {
    diagrams: Diagrams,
    /// By topmost level.
    rules: Vec<(Level, Rule)>,
    contexts: Vec<Context>,
    numbers: FxHashMap<(u32, Rc<[Residue]>), u32>,
    known: FxHashMap<(Node, Node, u32), Node>,
    /// The collection since which the tables above were filled.
    collections: u64,
    is_eager: bool,
}

impl Saturation {
    pub fn new(diagrams: &Diagrams, rules: impl IntoIterator<Item = Rule>) -> Self {
        let useful = |rule: &Rule| {
            !(rule.writes.is_full() || rule.before.is_empty() || rule.after.is_empty())
        };
        let mut rules: Vec<_> =
            rules.into_iter().filter(useful).map(|rule| (rule.top(), rule)).collect();
        rules.sort_by_key(|&(top, _)| top);
        Saturation {
            diagrams: diagrams.clone(),
            rules,
            contexts: Vec::new(),
            numbers: FxHashMap::default(),
            known: FxHashMap::default(),
            collections: 0,
            is_eager: false,
        }
    }

    /// Closes the second branch of a node only after the first has fired into it. That saves a
    /// closure where most of a branch comes from the other.
    pub fn eager(self) -> Self {
        Saturation { is_eager: true, ..self }
    }

    /// All that the rules reach from `set ∩ within` without leaving `within`.
    pub fn close(&mut self, set: &Bdd, within: &Bdd) -> Result<Bdd> {
        let (set, within) = (self.diagrams.root_of(set), self.diagrams.root_of(within));
        self.diagrams.clone().run(|kernel| {
            let (root, set) = (self.root(kernel), kernel.and(set, within));
            self.saturate(kernel, set, within, root)
        })
    }

    /// All that one rule reaches from `set` in one step.
    pub fn image(&mut self, set: &Bdd) -> Result<Bdd> {
        let set = self.diagrams.root_of(set);
        self.diagrams.clone().run(|kernel| {
            let root = self.root(kernel);
            self.successors(kernel, set, root)
        })
    }

    /// The context above every level. The tables hold bare nodes, so a collection voids them.
    fn root(&mut self, kernel: &Kernel) -> u32 {
        if std::mem::replace(&mut self.collections, kernel.collections) != self.collections {
            (self.contexts, self.numbers, self.known) = Default::default();
        }
        self.context(kernel, 0, Vec::new())
    }

    fn context(&mut self, kernel: &Kernel, untouched: u32, begun: Vec<Residue>) -> u32 {
        let key = (untouched, Rc::from(begun));
        if let Some(&known) = self.numbers.get(&key) {
            return known;
        }
        let tops =
            key.1.iter().map(|rule| kernel.split_all([rule.before, rule.writes, rule.after]).0);
        let next = self.rules.get(untouched as usize).map_or(Level::MAX, |&(top, _)| top);
        let level = tops.fold(next, Level::min);
        self.contexts.push(Context { level, untouched, begun: key.1.clone(), expansion: None });
        self.numbers.insert(key, self.contexts.len() as u32 - 1);
        self.contexts.len() as u32 - 1
    }

    fn expand(&mut self, kernel: &mut Kernel, context: u32) -> (Rc<[Firing]>, [u32; 2]) {
        let Context { level, untouched, ref begun, ref expansion } =
            self.contexts[context as usize];
        if let Some(known) = expansion {
            return known.clone();
        }
        let starting =
            self.rules[untouched as usize..].iter().take_while(|&&(top, _)| top == level);
        let untouched = untouched + starting.clone().count() as u32;
        let starting = starting.map(|(_, rule)| rule.roots_in(&self.diagrams));
        let mut firings = Vec::new();
        let mut below = [Vec::new(), Vec::new()];
        for rule in begun.iter().copied().chain(starting) {
            kernel.step();
            let (before, after) =
                (kernel.branches(rule.before, level), kernel.branches(rule.after, level));
            let is_written = kernel.split(rule.writes).0 == level;
            let writes = if is_written { kernel.tail(rule.writes) } else { rule.writes };
            for (from, to) in [(0, 0), (1, 1), (0, 1), (1, 0)] {
                let rest = Residue { before: before[from], writes, after: after[to] };
                if rest.before == ZERO || rest.after == ZERO {
                    continue;
                }
                if from != to {
                    firings.extend(is_written.then_some(Firing { from, to, rest }));
                } else if writes != ONE {
                    below[from].push(rest);
                }
            }
        }
        let below = below.map(|begun| self.context(kernel, untouched, begun));
        self.contexts[context as usize].expansion.insert((firings.into(), below)).clone()
    }

    /// Closes `set`, a subset of `within`.
    fn saturate(&mut self, kernel: &mut Kernel, set: Node, within: Node, context: u32) -> Node {
        let next = self.contexts[context as usize].level;
        if set == ZERO || set == within || next == Level::MAX {
            return set;
        }
        if let Some(&known) = self.known.get(&(set, within, context)) {
            return known;
        }
        if !kernel.step() || kernel.must_pause() {
            return set;
        }
        let level = kernel.split_all([set, within]).0.min(next);
        let (sets, bounds) = (kernel.branches(set, level), kernel.branches(within, level));
        let branches = if level < next {
            [0, 1].map(|i| self.saturate(kernel, sets[i], bounds[i], context))
        } else {
            let (firings, below) = self.expand(kernel, context);
            let fire_into = |kernel: &mut Kernel, sets: [Node; 2], to: usize| {
                let into = firings.iter().filter(|firing| firing.to == to);
                into.fold(sets[to], |grown, firing| {
                    firing.rest.fire(kernel, sets[firing.from], bounds[to], grown)
                })
            };
            let mut sets = sets;
            // The branch to fire into next, and how many have been tried without a change.
            let (mut to, mut idle) = (1, if firings.is_empty() { 2 } else { 0 });
            if self.is_eager && !firings.is_empty() {
                let feeds = |from: usize| {
                    sets[from] != ZERO && firings.iter().any(|firing| firing.from == from)
                };
                let (first, second) = if feeds(1) { (1, 0) } else { (0, 1) };
                sets[first] = self.saturate(kernel, sets[first], bounds[first], below[first]);
                let fed = fire_into(kernel, sets, second);
                sets[second] = self.saturate(kernel, fed, bounds[second], below[second]);
                (to, idle) = (first, 1);
            } else {
                sets = [0, 1].map(|i| self.saturate(kernel, sets[i], bounds[i], below[i]));
            }
            while idle < 2 && !kernel.is_stopped() && !kernel.must_pause() {
                let grown = fire_into(kernel, sets, to);
                idle += 1;
                if grown != sets[to] {
                    sets[to] = self.saturate(kernel, grown, bounds[to], below[to]);
                    idle = 1;
                }
                to = 1 - to;
            }
            sets
        };
        let result = kernel.reuse(level, branches, [(set, sets), (within, bounds)]);
        self.remember(kernel, (set, within, context), result)
    }

    fn successors(&mut self, kernel: &mut Kernel, set: Node, context: u32) -> Node {
        let next = self.contexts[context as usize].level;
        if set == ZERO || next == Level::MAX {
            return ZERO;
        }
        // No closure has an empty constraint, so these keys are free.
        let key = (set, ZERO, context);
        if let Some(&known) = self.known.get(&key) {
            return known;
        }
        if !kernel.step() {
            return set;
        }
        let level = kernel.split(set).0.min(next);
        let sets = kernel.branches(set, level);
        let (firings, below) =
            if level < next { (Rc::from([]), [context; 2]) } else { self.expand(kernel, context) };
        let mut images = [0, 1].map(|i| self.successors(kernel, sets[i], below[i]));
        for &Firing { from, to, rest } in firings.iter() {
            images[to] = rest.fire(kernel, sets[from], ONE, images[to]);
        }
        let result = kernel.make(level, images[0], images[1]);
        self.remember(kernel, key, result)
    }

    /// Unlike the operators' cache, this table forgets nothing: a lost closure costs too much.
    fn remember(&mut self, kernel: &mut Kernel, key: (Node, Node, u32), result: Node) -> Node {
        kernel.make_room_in(&mut self.known);
        if !kernel.is_stopped() && !kernel.has_paused {
            self.known.insert(key, result);
        }
        result
    }
}
