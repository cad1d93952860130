//! Binary decision diagrams on OxiDD's node store.
//!
//! OxiDD keeps the nodes unique, counts references and collects garbage. The recursive operators
//! are ours, because they must stop when a [`Budget`] runs out, and because saturation and its
//! fused steps are not among OxiDD's. A variable is its level; level 0 is at the root.

mod code;
mod kernel;
mod layout;
mod operators;
mod saturation;
mod sifting;

use std::cell::RefCell;
use std::hash::{Hash, Hasher};
use std::rc::Rc;

use num_bigint::BigUint;
use oxidd::bdd::{BDDFunction, BDDManagerRef};
use oxidd::{Manager, ManagerRef};
use rustc_hash::FxHashMap;

pub use code::Code;
use kernel::{Kernel, Node, Tables};
pub use layout::Layout;
pub use saturation::{Rule, Saturation};

use crate::error::{Error, Result};
use crate::limits::{Budget, Limit};

pub type Level = u32;

/// Runs `work` with enough stack to recurse `depth` calls deep.
pub fn with_stack<T>(depth: usize, work: impl FnOnce() -> T) -> T {
    let needed = 64 * 1024 + depth * 1024;
    stacker::maybe_grow(needed, 2 * needed, work)
}

/// A family of diagrams over the same levels.
#[derive(Clone)]
pub struct Diagrams(Rc<Shared>);

struct Shared {
    store: BDDManagerRef,
    levels: Level,
    tables: RefCell<Tables>,
}

impl Diagrams {
    pub fn new(levels: Level, budget: &Budget) -> Self {
        let capacity = Tables::capacity(budget);
        let store = oxidd::bdd::new_manager(capacity, 1, 1);
        store.with_manager_exclusive(|manager| manager.add_vars(levels));
        let tables = RefCell::new(Tables::new(&store, capacity, budget));
        Diagrams(Rc::new(Shared { store, levels, tables }))
    }

    /// Runs an operator. Between two calls, only the nodes of live [`Bdd`]s survive.
    fn run(&self, operator: impl FnOnce(&mut Kernel) -> Node) -> Result<Bdd> {
        self.inspect(|kernel| {
            kernel.collect_garbage_if_due();
            let node = operator(kernel);
            kernel.outcome()?;
            Ok(self.hold(kernel, node))
        })
    }

    fn inspect<T>(&self, work: impl FnOnce(&mut Kernel) -> T) -> T {
        let tables = &mut *self.0.tables.borrow_mut();
        with_stack(2 * self.0.levels as usize, || Kernel::enter(&self.0.store, tables, work))
    }

    fn hold(&self, kernel: &Kernel, node: Node) -> Bdd {
        let constant = kernel.constant_value(node);
        Bdd { node, constant, _claim: kernel.claim(node), diagrams: self.clone() }
    }

    pub fn constant(&self, truth: bool) -> Bdd {
        self.inspect(|kernel| self.hold(kernel, if truth { kernel.one } else { kernel.zero }))
    }

    /// The conjunction of some literals.
    pub fn cube(&self, literals: impl IntoIterator<Item = (Level, bool)>) -> Result<Bdd> {
        let mut literals: Vec<_> = literals.into_iter().collect();
        literals.sort_unstable();
        literals.dedup();
        self.run(|kernel| {
            if literals.windows(2).any(|pair| pair[0].0 == pair[1].0) {
                return kernel.zero;
            }
            literals.iter().rev().fold(kernel.one, |rest, &(level, value)| match value {
                true => kernel.make(level, kernel.zero, rest),
                false => kernel.make(level, rest, kernel.zero),
            })
        })
    }

    pub fn all(&self, parts: impl IntoIterator<Item = Bdd>) -> Result<Bdd> {
        self.join(parts, true, Bdd::and)
    }

    pub fn any(&self, parts: impl IntoIterator<Item = Bdd>) -> Result<Bdd> {
        self.join(parts, false, Bdd::or)
    }

    /// Joins the deepest parts first, so that each step touches only the top of the result.
    fn join(
        &self,
        parts: impl IntoIterator<Item = Bdd>,
        unit: bool,
        operator: fn(&Bdd, &Bdd) -> Result<Bdd>,
    ) -> Result<Bdd> {
        let mut parts: Vec<_> = parts.into_iter().collect();
        parts.sort_by_cached_key(|part| std::cmp::Reverse(part.top()));
        parts.iter().try_fold(self.constant(unit), |joined, part| operator(&joined, part))
    }

    /// Runs `work`, and gives up with `None` after `effort` steps of the operators. Unlike a
    /// timeout, this gives the same outcome on every machine.
    pub fn attempt<T>(&self, effort: u64, work: impl FnOnce() -> Result<T>) -> Result<Option<T>> {
        let outer = self.0.tables.borrow_mut().allow(effort);
        let outcome = work();
        let outer_is_spent = self.0.tables.borrow_mut().restore_allowance(outer);
        match outcome {
            Err(Error::Limit(Limit::Effort)) if !outer_is_spent => Ok(None),
            other => other.map(Some),
        }
    }

    pub fn budget(&self) -> Budget {
        self.0.tables.borrow().budget.clone()
    }

    pub fn set_budget(&self, budget: Budget) {
        self.0.tables.borrow_mut().budget = budget;
    }
}

/// A Boolean function of the levels; here, always a set.
#[derive(Clone)]
pub struct Bdd {
    node: Node,
    constant: Option<bool>,
    /// Keeps the node from being collected.
    _claim: BDDFunction,
    diagrams: Diagrams,
}

impl PartialEq for Bdd {
    fn eq(&self, other: &Self) -> bool {
        self.node == other.node
    }
}

impl Eq for Bdd {}

impl Hash for Bdd {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.node.hash(state);
    }
}

impl Bdd {
    pub fn is_empty(&self) -> bool {
        self.constant == Some(false)
    }

    pub fn is_full(&self) -> bool {
        self.constant == Some(true)
    }

    pub fn and(&self, other: &Bdd) -> Result<Bdd> {
        self.diagrams.run(|kernel| kernel.and(self.node, other.node))
    }

    pub fn or(&self, other: &Bdd) -> Result<Bdd> {
        self.diagrams.run(|kernel| kernel.or(self.node, other.node))
    }

    pub fn minus(&self, other: &Bdd) -> Result<Bdd> {
        self.diagrams.run(|kernel| kernel.minus(self.node, other.node))
    }

    pub fn not(&self) -> Result<Bdd> {
        self.diagrams.run(|kernel| kernel.minus(kernel.one, self.node))
    }

    /// Whether the two have a member in common. Builds no node.
    pub fn meets(&self, other: &Bdd) -> Result<bool> {
        Ok(self.diagrams.run(|kernel| kernel.meets(self.node, other.node))?.is_full())
    }

    /// The function with the levels of `cube` fixed as they are there.
    pub fn given(&self, cube: &Bdd) -> Result<Bdd> {
        self.diagrams.run(|kernel| kernel.and_exists(self.node, cube.node, cube.node))
    }

    /// The function with the levels of `cube` quantified away.
    pub fn exists(&self, cube: &Bdd) -> Result<Bdd> {
        self.diagrams.run(|kernel| kernel.and_exists(self.node, kernel.one, cube.node))
    }

    /// A function, usually smaller, that agrees with this one on `care`.
    pub fn simplified_within(&self, care: &Bdd) -> Result<Bdd> {
        self.diagrams.run(|kernel| kernel.restrict(self.node, care.node))
    }

    /// The level at the root; past every level for a constant.
    pub fn top(&self) -> Level {
        self.diagrams.inspect(|kernel| kernel.split(self.node).0)
    }

    pub fn contains(&self, mut value: impl FnMut(Level) -> bool) -> bool {
        self.diagrams.inspect(|kernel| {
            let mut node = self.node;
            while kernel.constant_value(node).is_none() {
                let (level, branches) = kernel.split(node);
                node = branches[usize::from(value(level))];
            }
            node == kernel.one
        })
    }

    /// The values along one path to a member, following `prefer` where there is a choice.
    pub fn path(&self, mut prefer: impl FnMut(Level) -> bool) -> Option<Vec<(Level, bool)>> {
        self.diagrams.inspect(|kernel| {
            let (mut node, mut path) = (self.node, Vec::new());
            while kernel.constant_value(node).is_none() {
                let (level, branches) = kernel.split(node);
                let wish = prefer(level);
                let value = wish ^ (branches[usize::from(wish)] == kernel.zero);
                path.push((level, value));
                node = branches[usize::from(value)];
            }
            (node == kernel.one).then_some(path)
        })
    }

    /// The inner nodes, branches first, as `(level, branches)`, and the root. Nodes 0 and 1 are
    /// the constants, and node `n + 2` is entry `n`.
    pub fn nodes(&self) -> (Vec<(Level, [u32; 2])>, u32) {
        type Listing = Vec<(Level, [u32; 2])>;
        fn list(
            kernel: &Kernel,
            node: Node,
            seen: &mut FxHashMap<Node, u32>,
            nodes: &mut Listing,
        ) -> u32 {
            if let Some(known) =
                kernel.constant_value(node).map(u32::from).or_else(|| seen.get(&node).copied())
            {
                return known;
            }
            let (level, branches) = kernel.split(node);
            let branches = branches.map(|branch| list(kernel, branch, seen, nodes));
            nodes.push((level, branches));
            seen.insert(node, nodes.len() as u32 + 1);
            nodes.len() as u32 + 1
        }
        let mut nodes = Vec::new();
        let root = self
            .diagrams
            .inspect(|kernel| list(kernel, self.node, &mut FxHashMap::default(), &mut nodes));
        (nodes, root)
    }

    /// The levels that the function depends on, in order.
    pub fn support(&self) -> Vec<Level> {
        let mut levels: Vec<_> = self.nodes().0.into_iter().map(|(level, _)| level).collect();
        levels.sort_unstable();
        levels.dedup();
        levels
    }

    /// For each level, the value that all members have there, if they agree.
    pub fn fixed_levels(&self) -> Vec<Option<bool>> {
        let (nodes, root) = self.nodes();
        let bottom = self.diagrams.0.levels as usize;
        let level_of = |n: u32| n.checked_sub(2).map_or(bottom, |n| nodes[n as usize].0 as usize);
        let mut takes = vec![[false; 2]; bottom];
        // The furthest that an edge from above each level leads. What it skips takes both values.
        let mut reach = vec![0; bottom + 1];
        reach[0] = level_of(root);
        for &(level, branches) in &nodes {
            for bit in (0..2).filter(|&bit| branches[bit] != 0) {
                takes[level as usize][bit] = true;
                reach[level as usize + 1] = reach[level as usize + 1].max(level_of(branches[bit]));
            }
        }
        let mut furthest = 0;
        let fixed = |(level, [low, high]): (usize, [bool; 2])| {
            furthest = reach[level].max(furthest);
            (furthest <= level && low != high).then_some(high)
        };
        takes.into_iter().enumerate().map(fixed).collect()
    }

    /// The number of members, over all levels.
    pub fn count(&self) -> BigUint {
        let (nodes, root) = self.nodes();
        let bottom = self.diagrams.0.levels;
        let mut below = vec![(bottom, BigUint::ZERO), (bottom, BigUint::from(1u8))];
        for (level, branches) in nodes {
            let [low, high] =
                branches.map(|n| &below[n as usize].1 << (below[n as usize].0 - level - 1));
            below.push((level, low + high));
        }
        let (level, count) = &below[root as usize];
        count << level
    }
}
