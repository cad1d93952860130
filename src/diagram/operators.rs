//! The recursive operators, by Shannon expansion on the topmost level.

use super::kernel::{Kernel, Key};
use super::store::{Node, ONE, ZERO};

/// The top two bits of a key's last word tell a third operand's operator from the others.
const OR_AND: u32 = 1 << 30;
const LEAVES: u32 = 2 << 30;
const BINARY: u32 = 3 << 30;

#[derive(Clone, Copy)]
enum Binary {
    And,
    Or,
    Minus,
    Meets,
    Restrict,
    Exceeds,
}

fn key(f: Node, g: Node, last: u32) -> Key {
    [f, g, last]
}

impl Kernel {
    #[inline(always)]
    fn expand(
        &mut self,
        operator: Binary,
        f: Node,
        g: Node,
        recurse: fn(&mut Self, Node, Node) -> Node,
    ) -> Node {
        let key = key(f, g, BINARY | operator as u32);
        if let Some(known) = self.recall(key) {
            return known;
        }
        let (level, [fs, gs]) = self.split_all([f, g]);
        let branches = [recurse(self, fs[0], gs[0]), recurse(self, fs[1], gs[1])];
        let result = self.reuse(level, branches, [(f, fs), (g, gs)]);
        self.remember(key, result)
    }

    /// Like `make`, but spares the lookup when an operand has these very branches.
    #[inline(always)]
    pub fn reuse<const N: usize>(
        &mut self,
        level: u32,
        branches: [Node; 2],
        operands: [(Node, [Node; 2]); N],
    ) -> Node {
        match operands.iter().find(|(_, own)| *own == branches) {
            Some(&(operand, _)) => operand,
            None => self.make(level, branches[0], branches[1]),
        }
    }

    pub fn and(&mut self, f: Node, g: Node) -> Node {
        if f == g || f == ZERO || g == ONE {
            f
        } else if g == ZERO || f == ONE {
            g
        } else {
            self.expand(Binary::And, f.min(g), f.max(g), Self::and)
        }
    }

    pub fn or(&mut self, f: Node, g: Node) -> Node {
        if f == g || f == ONE || g == ZERO {
            f
        } else if g == ONE || f == ZERO {
            g
        } else {
            self.expand(Binary::Or, f.min(g), f.max(g), Self::or)
        }
    }

    pub fn minus(&mut self, f: Node, g: Node) -> Node {
        if f == g || f == ZERO || g == ONE {
            ZERO
        } else if g == ZERO {
            f
        } else {
            self.expand(Binary::Minus, f, g, Self::minus)
        }
    }

    /// The constant that says whether `f` and `g` intersect.
    pub fn meets(&mut self, f: Node, g: Node) -> Node {
        if f == ZERO || g == ZERO {
            return ZERO;
        }
        if f == g || f == ONE || g == ONE {
            return ONE;
        }
        let key = key(f.min(g), f.max(g), BINARY | Binary::Meets as u32);
        if let Some(known) = self.recall(key) {
            return known;
        }
        let (_, [fs, gs]) = self.split_all([f, g]);
        let low = self.meets(fs[0], gs[0]);
        let result = if low == ONE { low } else { self.meets(fs[1], gs[1]) };
        self.remember(key, result)
    }

    /// The constant that says whether `f` has a member that `g` lacks.
    fn exceeds(&mut self, f: Node, g: Node) -> Node {
        if f == g || f == ZERO || g == ONE {
            return ZERO;
        }
        if f == ONE || g == ZERO {
            return ONE;
        }
        let key = key(f, g, BINARY | Binary::Exceeds as u32);
        if let Some(known) = self.recall(key) {
            return known;
        }
        let (_, [fs, gs]) = self.split_all([f, g]);
        let low = self.exceeds(fs[0], gs[0]);
        let result = if low == ONE { low } else { self.exceeds(fs[1], gs[1]) };
        self.remember(key, result)
    }

    /// The constant that says whether a member of `from` and of the cube `guard` is outside `to`
    /// once the cube `effect` is written. The cubes follow from the level and the `call`.
    pub fn leaves(&mut self, operands @ [from, to, guard, effect]: [Node; 4], call: u32) -> Node {
        if from == ZERO || guard == ZERO || to == ONE || (from == to && effect == ONE) {
            return ZERO;
        }
        if to == ZERO {
            return self.meets(from, guard);
        }
        if guard == ONE && effect == ONE {
            return self.exceeds(from, to);
        }
        let (level, [froms, tos, guards, effects]) = self.split_all(operands);
        // Only where a set branches is the level that of the first two operands.
        let key = (self.split_all([from, to]).0 == level).then(|| key(from, to, LEAVES | call));
        if let Some(known) = key.and_then(|key| self.recall(key)) {
            return known;
        }
        let mut result = ZERO;
        for i in 0..2 {
            let j = if effects[i] == ZERO { 1 - i } else { i };
            if result == ZERO {
                result = self.leaves([froms[i], tos[j], guards[i], effects[j]], call);
            }
        }
        key.map_or(result, |key| self.remember(key, result))
    }

    /// `f ∨ (g ∧ h)`, without building the conjunction.
    pub fn or_and(&mut self, f: Node, g: Node, h: Node) -> Node {
        if f == ONE || g == ZERO || h == ZERO || f == g || f == h {
            return f;
        }
        if f == ZERO {
            return self.and(g, h);
        }
        if h == ONE || g == h {
            return self.or(f, g);
        }
        if g == ONE {
            return self.or(f, h);
        }
        let key = key(f, g, OR_AND | h);
        if let Some(known) = self.recall(key) {
            return known;
        }
        let (level, [fs, gs, hs]) = self.split_all([f, g, h]);
        let branches = [self.or_and(fs[0], gs[0], hs[0]), self.or_and(fs[1], gs[1], hs[1])];
        let result = self.reuse(level, branches, [(f, fs), (g, gs)]);
        self.remember(key, result)
    }

    /// The rest of a cube below its root.
    #[inline]
    pub fn tail(&self, cube: Node) -> Node {
        let (_, [low, high]) = self.split(cube);
        if low == ZERO { high } else { low }
    }

    /// `f ∧ g` with the levels of `cube` quantified away.
    pub fn and_exists(&mut self, f: Node, g: Node, mut cube: Node) -> Node {
        if f == ZERO || g == ZERO {
            return ZERO;
        }
        if f == ONE && g == ONE {
            return ONE;
        }
        let (level, [fs, gs]) = self.split_all([f, g]);
        while self.split(cube).0 < level {
            cube = self.tail(cube);
        }
        if cube == ONE || cube == ZERO {
            return self.and(f, g);
        }
        let key = key(f, g, cube);
        if let Some(known) = self.recall(key) {
            return known;
        }
        let branches = [self.and_exists(fs[0], gs[0], cube), self.and_exists(fs[1], gs[1], cube)];
        let result = match self.split(cube).0 == level {
            true => self.or(branches[0], branches[1]),
            false => self.reuse(level, branches, [(f, fs)]),
        };
        self.remember(key, result)
    }

    /// Coudert and Madre's restrict: `f`, free to differ outside `care`.
    pub fn restrict(&mut self, f: Node, care: Node) -> Node {
        if f <= ONE || care <= ONE {
            return f;
        }
        if f == care {
            return ONE;
        }
        let key = key(f, care, BINARY | Binary::Restrict as u32);
        if let Some(known) = self.recall(key) {
            return known;
        }
        let (level, [fs, cares]) = self.split_all([f, care]);
        let result = if let Some(unused) = cares.iter().position(|&care| care == ZERO) {
            self.restrict(fs[1 - unused], cares[1 - unused])
        } else if fs[0] == fs[1] {
            let either = self.or(cares[0], cares[1]);
            self.restrict(f, either)
        } else {
            let (low, high) = (self.restrict(fs[0], cares[0]), self.restrict(fs[1], cares[1]));
            self.make(level, low, high)
        };
        self.remember(key, result)
    }
}
