//! The only code that touches OxiDD's nodes, and the crate's only `unsafe`.
//!
//! Operators pass nodes around without counting references. That is sound because nodes are freed
//! only by a collection, and a collection runs only between operators: we start it ourselves, and
//! stop short of the fill at which OxiDD would start its own. A collection empties every table
//! that holds bare nodes.

use oxidd::bdd::{BDDFunction, BDDManagerRef};
use oxidd::{Edge, Function, HasLevel, InnerNode, Manager, ManagerRef};
use oxidd_core::LevelView;
use oxidd_core::util::Ref;

use super::Level;
use crate::limits::{Budget, Limit};

type Store = <BDDFunction as Function>::Manager<'static>;
pub type Node = <Store as Manager>::Edge;

/// The operator and operands of a cached call.
pub type Key = [u32; 3];
const NO_KEY: Key = [u32::MAX; 3];

/// What outlives one operator.
pub struct Tables {
    constants: [Node; 2],
    /// Direct-mapped, and grown with the work done.
    cache: Vec<(Key, Node)>,
    steps: u64,
    /// The step at which the running operator began.
    operator_began: u64,
    allowance: u64,
    calls: u32,
    /// Once set, operators unwind with meaningless results.
    stopped: Option<Limit>,
    most_nodes: usize,
    collect_at: usize,
    pub collections: u64,
    pub budget: Budget,
}

impl Tables {
    const SMALLEST_CACHE: usize = 1 << 10;
    /// The most that stays in the processor's own cache. Only a long operator gains from more.
    const FAST_CACHE: usize = 1 << 14;
    const LARGEST_CACHE: usize = 1 << 22;
    const FIRST_COLLECTION: usize = 1 << 18;

    /// How many nodes to reserve address space for. Node numbers must fit in 30 bits.
    pub fn capacity(budget: &Budget) -> usize {
        (budget.memory() / 24).clamp(1 << 21, (1 << 30) - 8) as usize
    }

    pub fn new(store: &BDDManagerRef, capacity: usize, budget: &Budget) -> Self {
        use oxidd::BooleanFunction;
        let constants = store.with_manager_shared(|manager| {
            [BDDFunction::f(manager), BDDFunction::t(manager)].map(|constant| {
                // SAFETY: only the lifetime that brands the edge with its manager changes.
                unsafe {
                    std::mem::transmute::<
                        <<BDDFunction as Function>::Manager<'_> as Manager>::Edge,
                        Node,
                    >(constant.as_edge(manager).raw())
                }
            })
        });
        let most_nodes = capacity / 100 * 85;
        Tables {
            constants,
            cache: vec![(NO_KEY, constants[0]); Self::SMALLEST_CACHE],
            steps: 0,
            allowance: u64::MAX,
            calls: 0,
            stopped: None,
            most_nodes,
            collect_at: Self::FIRST_COLLECTION.min(most_nodes / 4),
            operator_began: 0,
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
        self.steps >= outer
    }

    fn clear_cache(&mut self) {
        self.cache.fill((NO_KEY, self.constants[0]));
    }

    #[inline]
    fn slot(&self, [a, b, c]: Key) -> usize {
        let pair = (u64::from(a) << 32 | u64::from(b)).wrapping_mul(0x9E37_79B9_7F4A_7C15);
        let hash = (pair.rotate_left(31) ^ u64::from(c)).wrapping_mul(0xD6E8_FEB8_6659_FD93);
        (hash >> 32) as usize & (self.cache.len() - 1)
    }

    fn grow_cache(&mut self) {
        let larger = vec![(NO_KEY, self.constants[0]); self.cache.len() * 4];
        for entry in std::mem::replace(&mut self.cache, larger) {
            let slot = self.slot(entry.0);
            self.cache[slot] = entry;
        }
    }
}

pub struct Kernel<'a> {
    store: &'a Store,
    pub tables: &'a mut Tables,
    pub zero: Node,
    pub one: Node,
}

impl Kernel<'_> {
    pub fn enter<T>(
        store: &BDDManagerRef,
        tables: &mut Tables,
        work: impl FnOnce(&mut Kernel) -> T,
    ) -> T {
        store.with_manager_shared(|manager| {
            // SAFETY: only the brand changes. `tables` belongs to this manager, and every
            // `Bdd` is used with the `Diagrams` that made it.
            let store: &Store = unsafe { &*std::ptr::from_ref(manager).cast() };
            let [zero, one] = tables.constants;
            work(&mut Kernel { store, tables, zero, one })
        })
    }

    #[inline]
    fn borrow(&self, node: Node) -> Ref<'_, Node> {
        // SAFETY: no collection has run since `node` was made or read from a live diagram.
        unsafe { Ref::from_raw(node) }
    }

    /// A counted reference, which keeps the node through collections.
    pub fn claim(&self, node: Node) -> BDDFunction {
        BDDFunction::from_edge_ref(self.store, self.borrow(node))
    }

    #[inline]
    pub fn constant_value(&self, node: Node) -> Option<bool> {
        (node == self.zero || node == self.one).then_some(node == self.one)
    }

    /// The level of a node and its branches for false and true. A constant is its own branches.
    #[inline(always)]
    pub fn split(&self, node: Node) -> (Level, [Node; 2]) {
        match self.store.get_node(self.borrow(node)) {
            oxidd_core::Node::Inner(inner) => {
                (inner.level(), [inner.child(1).raw(), inner.child(0).raw()])
            }
            oxidd_core::Node::Terminal(_) => (Level::MAX, [node; 2]),
        }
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
        let children = [high, low].map(|child| self.store.clone_edge(self.borrow(child)));
        match self.store.level(level).get_or_insert(InnerNode::new(level, children)) {
            Ok(edge) => {
                let node = edge.raw();
                self.store.drop_edge(edge);
                node
            }
            Err(_) => {
                self.stop(Limit::Memory(self.tables.budget.memory()));
                low
            }
        }
    }

    #[inline]
    pub fn number(node: Node) -> u32 {
        node.node_id() as u32
    }

    /// A number below 2^30 that no cached call has.
    pub fn fresh_number(&mut self) -> u32 {
        self.tables.calls = (self.tables.calls + 1) % (1 << 30);
        if self.tables.calls == 0 {
            self.tables.clear_cache();
        }
        self.tables.calls
    }

    /// The cached result, or any node once the operator is stopped.
    #[inline]
    pub fn recall(&mut self, key: Key) -> Option<Node> {
        let (known, result) = self.tables.cache[self.tables.slot(key)];
        if known == key || !self.step() { Some(result) } else { None }
    }

    #[inline]
    pub fn remember(&mut self, key: Key, result: Node) -> Node {
        let slot = self.tables.slot(key);
        self.tables.cache[slot] = (key, result);
        result
    }

    /// Counts a step, and says whether to go on.
    #[inline]
    pub fn step(&mut self) -> bool {
        self.tables.steps += 1;
        if self.tables.steps.is_multiple_of(2048) {
            self.poll();
        }
        !self.is_stopped()
    }

    #[inline]
    pub fn is_stopped(&self) -> bool {
        self.tables.stopped.is_some()
    }

    pub fn stop(&mut self, limit: Limit) {
        self.tables.stopped.get_or_insert(limit);
    }

    #[cold]
    fn poll(&mut self) {
        let size = self.tables.cache.len();
        let is_due = size < Tables::FAST_CACHE
            || (size < Tables::LARGEST_CACHE
                && self.tables.steps - self.tables.operator_began > 16 * size as u64);
        if is_due && (size as u64) < self.tables.budget.memory() / 512 {
            self.tables.grow_cache();
        }
        if let Err(limit) = self.tables.budget.check() {
            self.stop(limit);
        } else if self.store.approx_num_inner_nodes() > self.tables.most_nodes {
            self.stop(Limit::Memory(self.tables.budget.memory()));
        } else if self.tables.steps >= self.tables.allowance {
            self.stop(Limit::Effort);
        }
    }

    /// Whether the operator that just ran was stopped, in which case it left nothing to trust.
    pub fn outcome(&mut self) -> Result<(), Limit> {
        let Some(limit) = self.tables.stopped.take() else { return Ok(()) };
        self.tables.clear_cache();
        self.tables.collections += 1;
        Err(limit)
    }

    /// Comes before each operator. Collecting early keeps the tables within the processor's cache.
    pub fn collect_garbage_if_due(&mut self) {
        self.tables.operator_began = self.tables.steps;
        if self.store.approx_num_inner_nodes() >= self.tables.collect_at {
            self.store.gc();
            self.tables.clear_cache();
            self.tables.collections += 1;
            let live = self.store.num_inner_nodes();
            let halfway = live.midpoint(self.tables.most_nodes);
            self.tables.collect_at = self.tables.collect_at.max((3 * live).min(halfway));
        }
    }
}
