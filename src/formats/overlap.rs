//! Whether conditions can hold at once, by Tseitin's encoding and a SAT solver.

use std::collections::BTreeMap;
use std::convert::Infallible;

use itertools::Itertools;
use varisat::{ExtendFormula, Lit, Solver};

use crate::logic::formula::{Formula, Formulas, Node};

/// Whether two `(level, condition)` terms of different levels hold in one state.
pub fn levels_conflict(f: &mut Formulas, terms: &[(usize, Formula)]) -> bool {
    if terms.iter().map(|&(level, _)| level).all_equal() {
        return false;
    }
    let by_level = terms.iter().sorted_by_key(|(level, _)| level).chunk_by(|(level, _)| level);
    let (mut lower, mut conflict) = (f.constant(false), f.constant(false));
    for (_, conditions) in &by_level {
        let here = f.any(conditions.map(|&(_, condition)| condition));
        let both = f.and(lower, here);
        (lower, conflict) = (f.or(lower, here), f.or(conflict, both));
    }
    can_hold(f, conflict)
}

/// Whether `root` holds in some state. A variable may be at a level that `root` does not test,
/// which is exact if no reader tests level 0, as none of the callers does.
pub fn can_hold(formulas: &Formulas, root: Formula) -> bool {
    let mut solver = Solver::new();
    let truth = solver.new_lit();
    let mut levels = BTreeMap::new();
    let Ok(holds) = formulas.fold::<Lit, Infallible>(root, |node| {
        Ok(match node {
            Node::Constant(value) => truth ^ !value,
            Node::Level { variable, level } => {
                *levels.entry((variable, level)).or_insert_with(|| solver.new_lit())
            }
            Node::Not(&a) => !a,
            Node::And(&a, &b) => both(&mut solver, a, b),
            Node::Or(&a, &b) => !both(&mut solver, !a, !b),
            Node::Xor(&a, &b) => {
                let (all, none) = (both(&mut solver, a, b), both(&mut solver, !a, !b));
                both(&mut solver, !all, !none)
            }
        })
    });
    for (&(variable, level), &here) in &levels {
        for (_, &higher) in levels.range((variable, level + 1)..(variable + 1, 0)) {
            solver.add_clause(&[!here, !higher]);
        }
    }
    solver.add_clause(&[truth]);
    solver.add_clause(&[holds]);
    solver.solve().unwrap_or(true)
}

fn both(solver: &mut Solver, a: Lit, b: Lit) -> Lit {
    let gate = solver.new_lit();
    for clause in [&[!gate, a][..], &[!gate, b], &[gate, !a, !b]] {
        solver.add_clause(clause);
    }
    gate
}
