//! What every operator shares: the nodes, the cache of calls, and the count of steps.
//!
//! Operators pass nodes around without claiming them. That is sound because nodes are freed only
//! by a collection, and a collection runs only between operators. It voids every table that holds
//! bare nodes.

use std::hash::Hash;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use rustc_hash::FxHashMap;

use super::Level;
use super::store::{self, Node, Store, ZERO};
use crate::limits::Limit;
use crate::portfolio::Budget;

/// The operator and operands of a cached call.
pub type Key = [u32; 3];
const NO_CALL: (Key, Node) = ([u32::MAX; 3], ZERO);

const SMALLEST_CACHE: usize = 1 << 10;
/// The most that stays in the processor's own cache. Only a long operator gains from more.
const FAST_CACHE: usize = 1 << 14;
const LARGEST_CACHE: usize = 1 << 22;
const FIRST_COLLECTION: usize = 1 << 18;
/// A node with its bucket and its count of claims.
const BYTES_PER_NODE: u64 = 24;
/// Some tens of microseconds of work, against which reading the clock costs little.
const STEPS_PER_POLL: u64 = 2048;

/// A table of more entries takes memory that is worth asking the budget for.
const NOTABLE_TABLE: usize = 1 << 16;

/// The number of steps at which some diagrams give up. Another thread may lower it.
pub type StepLimit = Arc<AtomicU64>;

pub struct Kernel {
    store: Store,
    /// Direct-mapped, and grown with the work done.
    cache: Vec<(Key, Node)>,
    pub steps: u64,
    poll_at: u64,
    /// The step at which the running operator began.
    operator_began: u64,
    allowance: u64,
    pub step_limit: Option<StepLimit>,
    /// The step from which closures return what they have found, and whether one has done so.
    pub pause_at: u64,
    pub has_paused: bool,
    calls: u32,
    /// Once set, operators unwind with meaningless results.
    stopped: Option<Limit>,
    collect_at: usize,
    pub collections: u64,
    pub budget: Budget,
}

impl Kernel {
    pub fn new(budget: &Budget) -> Self {
        Kernel {
            store: Store::new(),
            cache: vec![NO_CALL; SMALLEST_CACHE],
            steps: 0,
            poll_at: STEPS_PER_POLL,
            operator_began: 0,
            allowance: u64::MAX,
            step_limit: None,
            pause_at: u64::MAX,
            has_paused: false,
            calls: 0,
            stopped: None,
            collect_at: FIRST_COLLECTION,
            collections: 0,
            budget: budget.clone(),
        }
    }

    /// Allows at most `effort` more steps, and returns the allowance to restore.
    pub fn allow(&mut self, effort: u64) -> u64 {
        let inner = self.steps.saturating_add(effort).min(self.allowance);
        std::mem::replace(&mut self.allowance, inner)
    }

    /// Returns whether the restored allowance is spent too.
    pub fn restore_allowance(&mut self, outer: u64) -> bool {
        self.allowance = outer;
        self.is_spent()
    }

    fn is_spent(&self) -> bool {
        let is_held_back = |step_limit: &StepLimit| self.steps >= step_limit.load(Relaxed);
        self.steps >= self.allowance || self.step_limit.as_ref().is_some_and(is_held_back)
    }

    /// Whether a closure is to return what it has found so far.
    #[inline]
    pub fn must_pause(&mut self) -> bool {
        self.has_paused |= self.steps >= self.pause_at;
        self.has_paused
    }

    /// Makes room for two more entries in a table that forgets nothing, or stops the operator.
    #[inline]
    pub fn make_room_in<K: Hash + Eq>(&mut self, table: &mut FxHashMap<K, u32>) {
        if table.len() + 2 > table.capacity() && table.len() > NOTABLE_TABLE {
            // It doubles, and is then less than half full.
            let bytes = 5 * size_of::<(K, u32)>() * table.len() / 2;
            if self.budget.reserve(bytes).is_err() || table.try_reserve(2).is_err() {
                self.stop(Limit::Memory(self.budget.memory()));
                table.clear();
            }
        }
    }

    fn clear_cache(&mut self) {
        self.cache.fill(NO_CALL);
    }

    #[inline]
    fn slot(&self, key: Key) -> usize {
        store::hash(key) & (self.cache.len() - 1)
    }

    fn grow_cache(&mut self) {
        let larger = vec![NO_CALL; self.cache.len() * 4];
        for entry in std::mem::replace(&mut self.cache, larger) {
            let slot = self.slot(entry.0);
            self.cache[slot] = entry;
        }
    }

    /// The level of a node and its branches for false and true. A constant is its own branches.
    #[inline(always)]
    pub fn split(&self, node: Node) -> (Level, [Node; 2]) {
        self.store.split(node)
    }

    /// The branches at `level`, which must not lie below the node.
    #[inline]
    pub fn branches(&self, node: Node, level: Level) -> [Node; 2] {
        match self.split(node) {
            (own, branches) if own == level => branches,
            _ => [node; 2],
        }
    }

    /// The topmost level of some nodes, and their branches there.
    #[inline(always)]
    pub fn split_all<const N: usize>(&self, nodes: [Node; N]) -> (Level, [[Node; 2]; N]) {
        let splits = nodes.map(|node| self.split(node));
        let level = splits.iter().fold(Level::MAX, |top, split| top.min(split.0));
        (
            level,
            std::array::from_fn(|i| if splits[i].0 == level { splits[i].1 } else { [nodes[i]; 2] }),
        )
    }

    #[inline]
    pub fn make(&mut self, level: Level, low: Node, high: Node) -> Node {
        if low == high || self.is_stopped() {
            return low;
        }
        self.store.node(level, [low, high], &self.budget).unwrap_or_else(|limit| {
            self.stop(limit);
            low
        })
    }

    /// A number below 2^30 that no cached call has.
    pub fn fresh_number(&mut self) -> u32 {
        self.calls = (self.calls + 1) % (1 << 30);
        if self.calls == 0 {
            self.clear_cache();
        }
        self.calls
    }

    /// The cached result, or any node once the operator is stopped.
    #[inline]
    pub fn recall(&mut self, key: Key) -> Option<Node> {
        let (known, result) = self.cache[self.slot(key)];
        if known == key || !self.step() { Some(result) } else { None }
    }

    #[inline]
    pub fn remember(&mut self, key: Key, result: Node) -> Node {
        let slot = self.slot(key);
        self.cache[slot] = (key, result);
        result
    }

    /// Counts a step, and says whether to go on.
    #[inline]
    pub fn step(&mut self) -> bool {
        self.steps_on(1)
    }

    /// Counts work that is worth several steps.
    #[inline]
    pub fn steps_on(&mut self, steps: u64) -> bool {
        self.steps += steps;
        if self.steps >= self.poll_at {
            self.poll();
        }
        !self.is_stopped()
    }

    /// Brings the next poll nearer for work that no allowance counts, so that a loop of cheap
    /// operators polls the budget too.
    #[inline]
    pub fn note_work(&mut self, steps: usize) {
        self.poll_at = self.poll_at.saturating_sub(steps as u64);
    }

    #[inline]
    pub fn is_stopped(&self) -> bool {
        self.stopped.is_some()
    }

    pub fn stop(&mut self, limit: Limit) {
        self.stopped.get_or_insert(limit);
    }

    #[cold]
    fn poll(&mut self) {
        self.poll_at = self.steps + STEPS_PER_POLL;
        let size = self.cache.len();
        let is_due = size < FAST_CACHE
            || (size < LARGEST_CACHE && self.steps - self.operator_began > 16 * size as u64);
        if is_due && (size as u64) < self.budget.memory() / 512 {
            self.grow_cache();
        }
        if let Err(limit) = self.budget.check() {
            self.stop(limit);
        } else if self.is_spent() {
            self.stop(Limit::Steps);
        }
    }

    /// Whether the operator that just ran was stopped, in which case it left nothing to trust.
    pub fn outcome(&mut self) -> Result<(), Limit> {
        let Some(limit) = self.stopped.take() else { return Ok(()) };
        self.clear_cache();
        self.collections += 1;
        Err(limit)
    }

    /// Comes before each operator. Collecting early keeps the tables within the processor's cache.
    /// `claims` counts, for each node, the diagrams that have it as their root.
    pub fn collect_garbage_if_due(&mut self, claims: &[u32]) {
        self.operator_began = self.steps;
        if self.store.in_use() < self.collect_at {
            return;
        }
        let claimed = (0..).zip(claims).filter(|&(_, &count)| count > 0);
        self.store.keep_only(claimed.map(|(node, _)| node));
        self.clear_cache();
        self.collections += 1;
        let live = self.store.in_use();
        let most_nodes = (self.budget.memory() / BYTES_PER_NODE) as usize;
        let halfway = live.midpoint(most_nodes).max(live + live / 8);
        self.collect_at = self.collect_at.max((3 * live).min(halfway));
    }
}
