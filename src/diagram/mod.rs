//! Binary decision diagrams that stop when a [`Budget`] runs out, and take memory only as they
//! need it. A variable is its level; level 0 is at the root.
//!
//! No crate does that and also saturates node by node. OxiDD reserves its whole store and a stack
//! of 1 GiB, which fails under `ulimit`; biodivine-lib-bdd shares no nodes between diagrams.

mod code;
mod cuts;
mod kernel;
mod layout;
mod listing;
mod multiway;
mod operators;
mod saturation;
mod sifting;
mod store;
#[cfg(test)]
mod tests;

use std::cell::RefCell;
use std::hash::{Hash, Hasher};
use std::rc::Rc;

use num_bigint::BigUint;
use rustc_hash::FxHashMap;

pub use code::Code;
pub use cuts::Cut;
use kernel::Kernel;
pub use kernel::StepLimit;
pub use layout::Layout;
pub use listing::{Listing, largest_cube};
pub use multiway::{Change, Multiway};
pub use saturation::{Rule, Saturation};
use store::{Node, ONE, ZERO};

use crate::error::{Error, Result};
use crate::limits::Limit;
use crate::portfolio::Budget;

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
    levels: Level,
    kernel: RefCell<Kernel>,
    /// For each node, how many [`Bdd`]s have it as their root.
    claims: RefCell<Vec<u32>>,
}

impl Diagrams {
    pub fn new(levels: Level, budget: &Budget) -> Self {
        let kernel = RefCell::new(Kernel::new(budget));
        Diagrams(Rc::new(Shared { levels, kernel, claims: RefCell::default() }))
    }

    /// Runs an operator. Between two calls, only the nodes of live [`Bdd`]s survive.
    fn run(&self, operator: impl FnOnce(&mut Kernel) -> Node) -> Result<Bdd> {
        self.recursing(|| self.run_without_recursion(operator))
    }

    fn run_without_recursion(&self, operator: impl FnOnce(&mut Kernel) -> Node) -> Result<Bdd> {
        self.inspect(|kernel| {
            kernel.collect_garbage_if_due(&self.0.claims.borrow());
            let node = operator(kernel);
            kernel.note_work(1);
            kernel.steps_on(0);
            kernel.outcome()?;
            Ok(self.hold(node))
        })
    }

    fn inspect<T>(&self, work: impl FnOnce(&mut Kernel) -> T) -> T {
        work(&mut self.0.kernel.borrow_mut())
    }

    /// Gives `work` the stack for two calls on each level.
    fn recursing<T>(&self, work: impl FnOnce() -> T) -> T {
        with_stack(2 * self.0.levels as usize, work)
    }

    /// Runs `work` on a stack that is deep enough for every operator. Otherwise each operator on
    /// many levels maps a stack of its own, which takes longer than most operators do.
    pub fn on_a_deep_stack<T>(&self, work: impl FnOnce() -> T) -> T {
        with_stack(3 * self.0.levels as usize, work)
    }

    fn hold(&self, node: Node) -> Bdd {
        let mut claims = self.0.claims.borrow_mut();
        if claims.len() <= node as usize {
            claims.resize(node as usize + 1, 0);
        }
        claims[node as usize] += 1;
        Bdd { node, diagrams: self.clone() }
    }

    /// The root of an operand. In another family its number would mean some other function.
    fn root_of(&self, operand: &Bdd) -> Node {
        assert!(Rc::ptr_eq(&self.0, &operand.diagrams.0), "an operand is of another family");
        operand.node
    }

    pub fn constant(&self, truth: bool) -> Bdd {
        self.hold(if truth { ONE } else { ZERO })
    }

    /// The conjunction of some literals.
    pub fn cube(&self, literals: impl IntoIterator<Item = (Level, bool)>) -> Result<Bdd> {
        let mut literals: Vec<_> = literals.into_iter().collect();
        literals.sort_unstable();
        literals.dedup();
        self.run_without_recursion(|kernel| {
            kernel.note_work(literals.len());
            if literals.windows(2).any(|pair| pair[0].0 == pair[1].0) {
                return ZERO;
            }
            literals.iter().rev().fold(ONE, |rest, &(level, value)| match value {
                true => kernel.make(level, ZERO, rest),
                false => kernel.make(level, rest, ZERO),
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
        let outer = self.0.kernel.borrow_mut().allow(effort);
        let outcome = work();
        let outer_is_spent = self.0.kernel.borrow_mut().restore_allowance(outer);
        match outcome {
            Err(Error::Limit(Limit::Steps)) if !outer_is_spent => Ok(None),
            other => other.map(Some),
        }
    }

    /// Runs a closure, which after `effort` steps returns the part that it has found. Also says
    /// whether that is all.
    pub fn advance(&self, effort: u64, close: impl FnOnce() -> Result<Bdd>) -> Result<(Bdd, bool)> {
        self.inspect(|kernel| kernel.pause_at = kernel.steps.saturating_add(effort));
        let found = close();
        let has_paused = self.inspect(|kernel| {
            kernel.pause_at = u64::MAX;
            std::mem::take(&mut kernel.has_paused)
        });
        Ok((found?, !has_paused))
    }

    /// The steps that the operators have taken.
    pub fn steps(&self) -> u64 {
        self.0.kernel.borrow().steps
    }

    pub fn set_step_limit(&self, step_limit: Option<StepLimit>) {
        self.0.kernel.borrow_mut().step_limit = step_limit;
    }

    /// The diagram of a listing from a family with the same levels.
    pub fn listed(&self, listing: &Listing) -> Result<Bdd> {
        listing::assemble(self, listing, |level| level)
    }

    pub fn budget(&self) -> Budget {
        self.0.kernel.borrow().budget.clone()
    }

    pub fn set_budget(&self, budget: Budget) {
        self.0.kernel.borrow_mut().budget = budget;
    }
}

/// A Boolean function of the levels; here, always a set.
pub struct Bdd {
    node: Node,
    diagrams: Diagrams,
}

impl Clone for Bdd {
    fn clone(&self) -> Self {
        self.diagrams.hold(self.node)
    }
}

impl Drop for Bdd {
    fn drop(&mut self) {
        self.diagrams.0.claims.borrow_mut()[self.node as usize] -= 1;
    }
}

impl PartialEq for Bdd {
    fn eq(&self, other: &Self) -> bool {
        self.node == self.diagrams.root_of(other)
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
        self.node == ZERO
    }

    pub fn is_full(&self) -> bool {
        self.node == ONE
    }

    fn with(&self, other: &Bdd, operator: fn(&mut Kernel, Node, Node) -> Node) -> Result<Bdd> {
        let other = self.diagrams.root_of(other);
        self.diagrams.run(|kernel| operator(kernel, self.node, other))
    }

    pub fn and(&self, other: &Bdd) -> Result<Bdd> {
        self.with(other, Kernel::and)
    }

    pub fn or(&self, other: &Bdd) -> Result<Bdd> {
        self.with(other, Kernel::or)
    }

    pub fn minus(&self, other: &Bdd) -> Result<Bdd> {
        self.with(other, Kernel::minus)
    }

    pub fn not(&self) -> Result<Bdd> {
        self.diagrams.run(|kernel| kernel.minus(ONE, self.node))
    }

    /// Whether the two have a member in common. Builds no node.
    pub fn meets(&self, other: &Bdd) -> Result<bool> {
        Ok(self.with(other, Kernel::meets)?.is_full())
    }

    /// The function with the levels of `cube` fixed as they are there.
    pub fn given(&self, cube: &Bdd) -> Result<Bdd> {
        self.with(cube, |kernel, set, cube| kernel.and_exists(set, cube, cube))
    }

    /// The function with the levels of `cube` quantified away.
    pub fn exists(&self, cube: &Bdd) -> Result<Bdd> {
        self.with(cube, |kernel, set, cube| kernel.and_exists(set, ONE, cube))
    }

    /// A function, usually smaller, that agrees with this one on `care`.
    pub fn simplified_within(&self, care: &Bdd) -> Result<Bdd> {
        self.with(care, Kernel::restrict)
    }

    /// The level at the root; past every level for a constant.
    pub fn top(&self) -> Level {
        self.diagrams.inspect(|kernel| kernel.split(self.node).0)
    }

    pub fn contains(&self, mut value: impl FnMut(Level) -> bool) -> bool {
        self.diagrams.inspect(|kernel| {
            let mut node = self.node;
            while node > ONE {
                let (level, branches) = kernel.split(node);
                node = branches[usize::from(value(level))];
            }
            node == ONE
        })
    }

    /// The values along one path to a member, following `prefer` where there is a choice.
    pub fn path(&self, mut prefer: impl FnMut(Level) -> bool) -> Option<Vec<(Level, bool)>> {
        self.diagrams.inspect(|kernel| {
            let (mut node, mut path) = (self.node, Vec::new());
            while node > ONE {
                let (level, branches) = kernel.split(node);
                let wish = prefer(level);
                let value = wish ^ (branches[usize::from(wish)] == ZERO);
                path.push((level, value));
                node = branches[usize::from(value)];
            }
            (node == ONE).then_some(path)
        })
    }

    pub fn nodes(&self) -> Listing {
        fn list(
            kernel: &Kernel,
            node: Node,
            seen: &mut FxHashMap<Node, u32>,
            nodes: &mut Vec<(Level, [u32; 2])>,
        ) -> u32 {
            if node <= ONE {
                return node;
            }
            if let Some(&known) = seen.get(&node) {
                return known;
            }
            let (level, branches) = kernel.split(node);
            let branches = branches.map(|branch| list(kernel, branch, seen, nodes));
            nodes.push((level, branches));
            seen.insert(node, nodes.len() as u32 + 1);
            nodes.len() as u32 + 1
        }
        let mut nodes = Vec::new();
        let root = self.diagrams.recursing(|| {
            let kernel = &mut self.diagrams.0.kernel.borrow_mut();
            let root = list(kernel, self.node, &mut FxHashMap::default(), &mut nodes);
            kernel.note_work(nodes.len());
            root
        });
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
