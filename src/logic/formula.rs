//! Conditions on the levels of variables, kept in one arena per model.
//!
//! A node's operands come before it, so nothing here recurses and nesting costs no stack.

use itertools::Itertools;
use rustc_hash::FxHashSet;

use crate::net::dense_id;

dense_id!(
    /// A node of [`Formulas`].
    Formula
);

#[derive(Debug, Clone, Copy)]
pub enum Node<F = Formula> {
    Constant(bool),
    /// The variable is at this level.
    Level {
        variable: usize,
        level: usize,
    },
    Not(F),
    And(F, F),
    Or(F, F),
    Xor(F, F),
}

#[derive(Debug, Clone, Default)]
pub struct Formulas(Vec<Node>);

impl Formulas {
    pub fn push(&mut self, node: Node) -> Formula {
        self.0.push(node);
        Formula::new(self.0.len() - 1)
    }

    pub fn constant(&mut self, value: bool) -> Formula {
        self.push(Node::Constant(value))
    }

    pub fn level(&mut self, variable: usize, level: usize) -> Formula {
        self.push(Node::Level { variable, level })
    }

    /// The variable is at one of these levels.
    pub fn levels(&mut self, variable: usize, levels: impl IntoIterator<Item = usize>) -> Formula {
        let each: Vec<_> = levels.into_iter().map(|level| self.level(variable, level)).collect();
        self.any(each)
    }

    pub fn not(&mut self, f: Formula) -> Formula {
        self.push(Node::Not(f))
    }

    pub fn and(&mut self, f: Formula, g: Formula) -> Formula {
        self.push(Node::And(f, g))
    }

    pub fn or(&mut self, f: Formula, g: Formula) -> Formula {
        self.push(Node::Or(f, g))
    }

    pub fn all(&mut self, parts: impl IntoIterator<Item = Formula>) -> Formula {
        let joined = parts.into_iter().reduce(|f, g| self.and(f, g));
        joined.unwrap_or_else(|| self.constant(true))
    }

    pub fn any(&mut self, parts: impl IntoIterator<Item = Formula>) -> Formula {
        let joined = parts.into_iter().reduce(|f, g| self.or(f, g));
        joined.unwrap_or_else(|| self.constant(false))
    }

    pub fn conjuncts(&self, f: Formula) -> Option<(Formula, Formula)> {
        match self.0[f.index()] {
            Node::And(g, h) => Some((g, h)),
            _ => None,
        }
    }

    /// `root`, with `fixed` taken to be at `value`.
    pub fn assuming(&mut self, root: Formula, fixed: usize, value: usize) -> Formula {
        let (first, mut copies) = (self.0.len(), Vec::new());
        let Ok(copy) = self.fold::<Formula, std::convert::Infallible>(root, |node| {
            copies.push(match node {
                Node::Level { variable, level } if variable == fixed => {
                    Node::Constant(level == value)
                }
                Node::Level { variable, level } => Node::Level { variable, level },
                Node::Constant(truth) => Node::Constant(truth),
                Node::Not(&f) => Node::Not(f),
                Node::And(&f, &g) => Node::And(f, g),
                Node::Or(&f, &g) => Node::Or(f, g),
                Node::Xor(&f, &g) => Node::Xor(f, g),
            });
            Ok(Formula::new(first + copies.len() - 1))
        });
        self.0.extend(copies);
        copy
    }

    /// The nodes that `root` is made of, operands first and `root` last.
    pub fn nodes(&self, root: Formula) -> Vec<(Formula, Node)> {
        let mut seen = FxHashSet::from_iter([root]);
        let mut stack = vec![root];
        let mut nodes = Vec::new();
        while let Some(f) = stack.pop() {
            let node = self.0[f.index()];
            nodes.push((f, node));
            let operands = match node {
                Node::Constant(_) | Node::Level { .. } => [None, None],
                Node::Not(g) => [Some(g), None],
                Node::And(g, h) | Node::Or(g, h) | Node::Xor(g, h) => [Some(g), Some(h)],
            };
            stack.extend(operands.into_iter().flatten().filter(|&g| seen.insert(g)));
        }
        nodes.sort_unstable_by_key(|&(f, _)| f);
        nodes
    }

    /// The variables of `root`, in order of first mention.
    pub fn variables(&self, root: Formula) -> Vec<usize> {
        let mut seen = FxHashSet::default();
        let mentioned = self.nodes(root).into_iter().filter_map(|(_, node)| match node {
            Node::Level { variable, .. } => Some(variable),
            _ => None,
        });
        mentioned.filter(|&v| seen.insert(v)).collect()
    }

    /// Evaluates `root` in any Boolean algebra: `apply` gets each node over its operands' values.
    pub fn fold<T, E>(
        &self,
        root: Formula,
        mut apply: impl FnMut(Node<&T>) -> Result<T, E>,
    ) -> Result<T, E> {
        let nodes = self.nodes(root);
        let mut values = Vec::with_capacity(nodes.len());
        for &(_, node) in &nodes {
            let value = |f: Formula| &values[nodes.partition_point(|&(g, _)| g < f)];
            let result = apply(match node {
                Node::Constant(truth) => Node::Constant(truth),
                Node::Level { variable, level } => Node::Level { variable, level },
                Node::Not(f) => Node::Not(value(f)),
                Node::And(f, g) => Node::And(value(f), value(g)),
                Node::Or(f, g) => Node::Or(value(f), value(g)),
                Node::Xor(f, g) => Node::Xor(value(f), value(g)),
            })?;
            values.push(result);
        }
        Ok(values.pop().expect("a formula has a root"))
    }

    /// What is left of `root` given what is known of each `variable = level`: its value if that is
    /// decided, and the variables that can still matter.
    fn residue(&self, root: Formula, known: impl Fn(usize, usize) -> Option<bool>) -> Residue {
        let Ok(residue) = self.fold::<Residue, std::convert::Infallible>(root, |node| {
            use Residue::{Decided, Open};
            Ok(match node {
                Node::Constant(truth) => Decided(truth),
                Node::Level { variable, level } => {
                    known(variable, level).map_or_else(|| Open(vec![variable]), Decided)
                }
                Node::Not(Decided(truth)) => Decided(!truth),
                Node::And(Decided(false), _) | Node::And(_, Decided(false)) => Decided(false),
                Node::Or(Decided(true), _) | Node::Or(_, Decided(true)) => Decided(true),
                Node::Xor(Decided(f), Decided(g)) => Decided(f != g),
                Node::Not(open) => open.clone(),
                Node::And(f, g) | Node::Or(f, g) | Node::Xor(f, g) => match (f, g) {
                    (Open(f), Open(g)) => Open(f.iter().merge(g).dedup().copied().collect()),
                    (Decided(_), other) | (other, Decided(_)) => other.clone(),
                },
            })
        });
        residue
    }

    /// Whether `root` may hold. It errs only towards yes, and is exact when everything is known.
    pub fn may_hold(&self, root: Formula, known: impl Fn(usize, usize) -> Option<bool>) -> bool {
        !matches!(self.residue(root, known), Residue::Decided(false))
    }

    /// The value of `root` given what is known, or else a variable that it still depends on.
    pub fn truth(&self, root: Formula, known: impl Fn(usize, usize) -> Option<bool>) -> Truth {
        match self.residue(root, known) {
            Residue::Decided(truth) => Truth::Is(truth),
            Residue::Open(variables) => Truth::DependsOn(variables[0]),
        }
    }

    /// The variables that can still change the value of `root`.
    pub fn relevant_variables(
        &self,
        root: Formula,
        known: impl Fn(usize, usize) -> Option<bool>,
    ) -> Vec<usize> {
        match self.residue(root, known) {
            Residue::Decided(_) => Vec::new(),
            Residue::Open(variables) => variables,
        }
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Truth {
    Is(bool),
    DependsOn(usize),
}

impl Truth {
    pub fn open_variable(self) -> Option<usize> {
        match self {
            Truth::Is(_) => None,
            Truth::DependsOn(variable) => Some(variable),
        }
    }
}

#[derive(Clone)]
enum Residue {
    Decided(bool),
    /// It depends on these variables, in order.
    Open(Vec<usize>),
}
