//! Questions about many small conditions at once, in time linear in a long diagram.
//!
//! The *cut* of a set at a level is what remains of it after each choice of values above. A
//! condition that lies wholly below can be put to those remainders, and costs only the few levels
//! that it spans. So one sweep takes the place of a pass from the root for each condition.

use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::kernel::Kernel;
use super::store::{Node, ONE, ZERO};
use super::{Bdd, Diagrams, Level, Rule};
use crate::error::Result;

/// A cut that moves down a set. What is asked of it must come in order of the topmost level.
pub struct Cut {
    /// Keeps the nodes alive.
    set: Bdd,
    level: Level,
    nodes: Vec<Node>,
    seen: FxHashSet<Node>,
}

impl Cut {
    pub fn above(set: &Bdd) -> Self {
        let nodes = Vec::from_iter((!set.is_empty()).then_some(set.node));
        Cut { set: set.clone(), level: 0, nodes, seen: FxHashSet::from_iter([ZERO]) }
    }

    fn descend(&mut self, kernel: &Kernel, level: Level) {
        assert!(level >= self.level, "a cut only moves down");
        if std::mem::replace(&mut self.level, level) == level {
            return;
        }
        let mut pending = std::mem::take(&mut self.nodes);
        while let Some(node) = pending.pop() {
            match kernel.split(node) {
                (own, _) if own >= level => self.nodes.push(node),
                (_, branches) => pending.extend(branches.iter().filter(|&&n| self.seen.insert(n))),
            }
        }
    }

    /// The remainders at a level, unless there are more than `most`. None is empty.
    pub fn remainders(&mut self, level: Level, most: usize) -> Option<Vec<Bdd>> {
        let diagrams = self.set.diagrams.clone();
        diagrams.inspect(|kernel| self.descend(kernel, level));
        let held = self.nodes.iter().map(|&node| diagrams.hold(node));
        (self.nodes.len() <= most).then(|| held.collect())
    }

    /// Whether the rule applies to some member.
    pub fn enables(&mut self, rule: &Rule) -> Result<bool> {
        let before = self.set.diagrams.root_of(&rule.before);
        self.has_remainder(rule.top(), |kernel, node, _| kernel.meets(node, before))
    }

    /// As [`Rule::can_leave`].
    pub fn can_leave(&mut self, rule: &Rule) -> Result<bool> {
        let [before, after] =
            [&rule.before, &rule.after].map(|part| self.set.diagrams.root_of(part));
        self.has_remainder(rule.top(), |kernel, node, call| {
            kernel.leaves([node, node, before, after], call)
        })
    }

    /// `test` gets a remainder, and a number for its cached calls.
    fn has_remainder(
        &mut self,
        level: Level,
        test: impl Fn(&mut Kernel, Node, u32) -> Node,
    ) -> Result<bool> {
        let found = self.set.diagrams.clone().run(|kernel| {
            self.descend(kernel, level);
            let call = kernel.fresh_number();
            if self.nodes.iter().any(|&node| test(kernel, node, call) == ONE) { ONE } else { ZERO }
        })?;
        Ok(found.is_full())
    }
}

impl Diagrams {
    /// Fewer conditions with the same union. Neighbours are joined where that makes them no larger,
    /// which joining all of them may do exponentially.
    pub fn bundled(&self, conditions: Vec<Bdd>) -> Result<Vec<Bdd>> {
        let sized = |set: Bdd| (set.nodes().0.len(), set);
        let (mut open, mut bundles) = (conditions.into_iter().map(sized).collect_vec(), Vec::new());
        while open.len() > 1 {
            let mut joined = Vec::new();
            for pair in open.chunks(2) {
                let union = sized(self.any(pair.iter().map(|(_, set)| set.clone()))?);
                if union.0 <= pair.iter().map(|(size, _)| size).sum() {
                    joined.push(union);
                } else {
                    bundles.extend_from_slice(pair);
                }
            }
            open = joined;
        }
        Ok(bundles.into_iter().chain(open).map(|(_, set)| set).collect())
    }
}

impl Bdd {
    /// For each condition, whether some member meets it.
    pub fn meets_each<'a>(
        &self,
        conditions: impl IntoIterator<Item = &'a Bdd>,
    ) -> Result<Vec<bool>> {
        let conditions = conditions.into_iter().map(|one| self.diagrams.root_of(one)).collect_vec();
        let (mut cut, mut answers) = (Cut::above(self), vec![false; conditions.len()]);
        self.diagrams.run(|kernel| {
            let tops = conditions.iter().map(|&condition| kernel.split(condition).0);
            for (top, i) in tops.zip(0..).sorted_unstable() {
                cut.descend(kernel, top);
                answers[i] = cut.nodes.iter().any(|&node| kernel.meets(node, conditions[i]) == ONE);
                if !kernel.step() {
                    break;
                }
            }
            ZERO
        })?;
        Ok(answers)
    }

    /// The members that meet none of the conditions.
    pub fn without_any<'a>(&self, conditions: impl IntoIterator<Item = &'a Bdd>) -> Result<Bdd> {
        let conditions = conditions.into_iter().map(|one| self.diagrams.root_of(one)).collect_vec();
        self.diagrams.run(|kernel| {
            let by_top = conditions.iter().map(|&node| (kernel.split(node).0, node));
            let by_top = by_top.sorted_unstable().collect_vec();
            subtract(kernel, self.node, &by_top, &mut FxHashMap::default())
        })
    }
}

/// Takes out the deepest conditions first, so that the others find less to look at.
fn subtract(
    kernel: &mut Kernel,
    set: Node,
    by_top: &[(Level, Node)],
    known: &mut FxHashMap<(Node, usize), Node>,
) -> Node {
    let Some(&(next, _)) = by_top.first().filter(|_| set != ZERO) else { return set };
    if let Some(&known) = known.get(&(set, by_top.len())) {
        return known;
    }
    if !kernel.step() {
        return set;
    }
    let level = kernel.split(set).0.min(next);
    let (here, below) = by_top.split_at(by_top.partition_point(|&(top, _)| top == level));
    let [low, high] =
        kernel.branches(set, level).map(|branch| subtract(kernel, branch, below, known));
    let mut rest = kernel.make(level, low, high);
    for &(_, condition) in here {
        rest = kernel.minus(rest, condition);
        if rest == ZERO {
            break;
        }
    }
    kernel.make_room_in(known);
    known.insert((set, by_top.len()), rest);
    rest
}
