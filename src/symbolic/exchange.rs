//! Sets of markings as [`Decisions`], which any engine, solver or encoding can read.

use super::Encoding;
use crate::diagram::Bdd;
use crate::error::Result;
use crate::net::{Decisions, PlaceId};

impl Encoding {
    /// A set as a diagram over places, for a solver or for another encoding.
    pub fn export(&self, set: &Bdd) -> Decisions {
        let (nodes, root) = set.nodes();
        let slot_of = |n: u32| self.owner[nodes[n.checked_sub(2)? as usize].0 as usize];
        // Only the first node that a path meets in a slot needs a counterpart.
        let mut is_entered = vec![false; nodes.len() + 2];
        is_entered[root as usize] = true;
        for (n, (_, branches)) in (2..).zip(&nodes) {
            let leaving = branches.iter().filter(|&&branch| slot_of(branch) != slot_of(n));
            leaving.for_each(|&branch| is_entered[branch as usize] = true);
        }
        let mut decisions = Decisions::default();
        let mut exported = Vec::from_iter(0..nodes.len() + 2);
        for n in (2..exported.len()).filter(|&n| is_entered[n]) {
            let slot = slot_of(n as u32).expect("a set of markings has no tags");
            let code = self.codes[slot];
            let target = |value: usize| {
                let mut at = n;
                while let Some(&(level, branches)) = at.checked_sub(2).map(|n| &nodes[n])
                    && code.bits().contains(&level)
                {
                    at = branches[usize::from(code.bit(value, level))] as usize;
                }
                exported[at]
            };
            let (usual, mut otherwise) = (target(0), target(0));
            for (value, place) in self.slots.slots[slot].values.iter().enumerate().skip(1) {
                let place = place.expect("only value 0 is an empty place");
                if target(value) != usual {
                    otherwise = decisions.add(place, target(value), otherwise);
                }
            }
            exported[n] = otherwise;
        }
        decisions.root = exported[root as usize];
        decisions
    }

    /// Like [`Encoding::export`], but also exact on markings that this start rules out, so that
    /// it holds for a mutant. Those have a place marked that is never marked here, a slot empty
    /// that is never empty, or two tokens in one slot.
    pub fn export_exactly(&self, set: &Bdd) -> Decisions {
        let mut decisions = self.export(set);
        for (p, &(slot, value)) in self.slots.of_place.iter().enumerate() {
            if value.is_none() || !self.slots.varies(slot) {
                let (if_marked, if_empty) =
                    if value.is_none() { (0, decisions.root) } else { (decisions.root, 0) };
                decisions.root = decisions.add(PlaceId::new(p), if_marked, if_empty);
            }
        }
        for slot in self.slots.slots.iter().filter(|slot| slot.places().count() > 1) {
            // Where to go on if the places tested before have a token, and if they have none.
            let mut after_one = decisions.root;
            let mut after_none = if slot.can_be_empty() { after_one } else { 0 };
            for place in slot.places() {
                after_none = decisions.add(place, after_one, after_none);
                after_one = decisions.add(place, 0, after_one);
            }
            decisions.root = after_none;
        }
        decisions
    }

    /// The set that a diagram over places describes. It may hold markings that are not reachable.
    pub fn import(&self, decisions: &Decisions) -> Result<Bdd> {
        let mut sets = vec![self.diagrams.constant(false), self.diagrams.constant(true)];
        for node in &decisions.nodes {
            let marked = self.covering(&[node.place])?;
            sets.push(sets[node.if_marked].and(&marked)?.or(&sets[node.if_empty].minus(&marked)?)?);
        }
        Ok(sets.swap_remove(decisions.root))
    }
}
