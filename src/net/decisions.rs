//! A set of markings in a form that any engine or solver can read: a decision diagram that tests
//! places.

use rustc_hash::FxHashMap;

use super::{Marking, PlaceId, Variable};

/// Node 0 rejects, node 1 accepts, and node `n + 2` is
/// `nodes[n]`, whose branches come before it. It is exact on reachable markings.
#[derive(Debug, Clone, Default, serde::Serialize, serde::Deserialize)]
pub(crate) struct Decisions {
    pub nodes: Vec<Decision>,
    pub root: usize,
}

#[derive(Debug, Clone, Copy, serde::Serialize, serde::Deserialize)]
pub(crate) struct Decision {
    pub place: PlaceId,
    pub if_marked: usize,
    pub if_empty: usize,
}

impl Decisions {
    /// The diagram that rejects exactly these markings, among those that `variables` allow.
    pub fn all_but(markings: &[Marking], variables: &[Variable]) -> Self {
        let Some(width) = markings.first().map(Marking::width) else {
            return Decisions { nodes: Vec::new(), root: 1 };
        };
        // The first place of a variable is marked when no other is, so it needs no test.
        let grouped =
            Marking::new(width, variables.iter().flat_map(|variable| variable.places.clone()));
        let lone = (0..width).map(PlaceId::new).filter(|&p| !grouped.contains(p)).map(|p| vec![p]);
        let tests = variables.iter().map(|variable| variable.places[1..].to_vec()).chain(lone);
        let tests: Vec<Vec<PlaceId>> = tests.collect();
        let value = |marking: &Marking, places: &[PlaceId]| {
            places.iter().position(|&p| marking.contains(p))
        };
        let mut rows: Vec<(Vec<_>, usize)> = markings
            .iter()
            .map(|marking| (tests.iter().map(|places| value(marking, places)).collect(), 0))
            .collect();
        rows.sort_unstable();

        // From the last test up, rows that agree on all earlier tests merge into one node.
        let mut decisions = Decisions::default();
        let mut known = FxHashMap::default();
        for (depth, places) in tests.iter().enumerate().rev() {
            let mut merged = Vec::new();
            for siblings in rows.chunk_by_mut(|a, b| a.0[..depth] == b.0[..depth]) {
                let branch = |value| {
                    siblings.iter().find(|row| row.0[depth] == value).map_or(1, |row| row.1)
                };
                let node = places.iter().enumerate().fold(branch(None), |if_empty, (i, &place)| {
                    match branch(Some(i)) {
                        if_marked if if_marked == if_empty => if_empty,
                        if_marked => *known
                            .entry((place, if_marked, if_empty))
                            .or_insert_with(|| decisions.add(place, if_marked, if_empty)),
                    }
                });
                merged.push((std::mem::take(&mut siblings[0].0), node));
            }
            rows = merged;
        }
        Decisions { root: rows[0].1, ..decisions }
    }

    /// Adds a node, and returns its number.
    pub fn add(&mut self, place: PlaceId, if_marked: usize, if_empty: usize) -> usize {
        self.nodes.push(Decision { place, if_marked, if_empty });
        self.nodes.len() + 1
    }

    pub fn contains(&self, marking: &Marking) -> bool {
        let mut at = self.root;
        while let Some(node) = at.checked_sub(2).map(|n| self.nodes[n]) {
            at = if marking.contains(node.place) { node.if_marked } else { node.if_empty };
        }
        at == 1
    }
}
