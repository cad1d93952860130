//! Sums in unary, by a tree of adders (Bailleux and Boufkhad 2003).
//!
//! A number is a list of literals, of which the `k`-th says that it is at least `k`.

use crate::error::Result;

/// Takes new variables and clauses.
pub trait Clauses {
    type Literal: Copy;

    fn fresh(&mut self) -> Result<Self::Literal>;

    /// Adds the clause that if all the `premises` hold, one of the `conclusions` does.
    fn imply(&mut self, premises: &[Self::Literal], conclusions: &[Self::Literal]) -> Result<()>;
}

/// Which way the literals of a sum follow its parts.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Sum {
    /// They hold if the parts are that large, and may hold otherwise.
    AtLeast,
    Exact,
}

/// The sum of some numbers, as far as the `cap`.
pub fn sum<C: Clauses>(
    clauses: &mut C,
    numbers: &[Vec<C::Literal>],
    cap: usize,
    kind: Sum,
) -> Result<Vec<C::Literal>> {
    if numbers.len() < 2 {
        return Ok(numbers.iter().flatten().copied().take(cap).collect());
    }
    let (left, right) = numbers.split_at(numbers.len() / 2);
    let (left, right) = (sum(clauses, left, cap, kind)?, sum(clauses, right, cap, kind)?);
    let total = (0..cap.min(left.len() + right.len())).map(|_| clauses.fresh());
    let total = total.collect::<Result<Vec<_>>>()?;
    // No literal is needed to say that a number is at least 0, nor can one say that it is too large.
    let at_least = |number: &[C::Literal], k: usize| number.get(k.checked_sub(1)?).copied();
    let both = |i, j| Vec::from_iter(at_least(&left, i).into_iter().chain(at_least(&right, j)));
    for (i, j) in itertools::iproduct!(0..=left.len(), 0..=right.len()) {
        if let Some(as_large) = at_least(&total, i + j) {
            clauses.imply(&both(i, j), &[as_large])?;
        }
        if let Some(larger) = at_least(&total, i + j + 1).filter(|_| kind == Sum::Exact) {
            clauses.imply(&[larger], &both(i + 1, j + 1))?;
        }
    }
    Ok(total)
}
