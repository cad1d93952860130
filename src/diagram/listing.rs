//! Diagrams as plain data, which can change threads.

use super::store::{ONE, ZERO};
use super::{Bdd, Diagrams, Level};
use crate::error::Result;

/// The inner nodes, branches first, as `(level, branches)`, and the root. Nodes 0 and 1 are the
/// constants, and node `n + 2` is entry `n`.
pub type Listing = (Vec<(Level, [u32; 2])>, u32);

/// The literals on a shortest path to a member: a large cube inside a set that is not empty.
pub fn largest_cube((nodes, root): &Listing) -> Vec<(Level, bool)> {
    let mut lengths = vec![u32::MAX, 0];
    for &(_, [low, high]) in nodes {
        lengths.push(lengths[low as usize].min(lengths[high as usize]) + 1);
    }
    let (mut at, mut literals) = (*root as usize, Vec::new());
    while let Some(&(level, branches)) = at.checked_sub(2).map(|n| &nodes[n]) {
        let value = lengths[branches[1] as usize] < lengths[branches[0] as usize];
        literals.push((level, value));
        at = branches[usize::from(value)] as usize;
    }
    literals
}

/// The function of listed nodes with their levels renamed.
pub fn assemble(
    diagrams: &Diagrams,
    (nodes, root): &Listing,
    rename: impl Fn(Level) -> Level,
) -> Result<Bdd> {
    diagrams.run(|kernel| {
        let mut built = vec![ZERO, ONE];
        for &(level, branches) in nodes {
            let (level, [low, high]) = (rename(level), branches.map(|n| built[n as usize]));
            let is_in_order = level < kernel.split_all([low, high]).0;
            built.push(if is_in_order {
                kernel.make(level, low, high)
            } else {
                let is_set = kernel.make(level, ZERO, ONE);
                let if_clear = kernel.minus(low, is_set);
                kernel.or_and(if_clear, is_set, high)
            });
        }
        built[*root as usize]
    })
}
