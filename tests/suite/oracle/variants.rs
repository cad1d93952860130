//! Token nets in which one of the user's transitions may have several variants, named `t/0`, `t/1`
//! and so on. No marking enables two variants of one transition.

use std::collections::BTreeMap;

use super::{Marking, Net, Transition, bits};

/// The user's name for a variant.
pub fn user_name(variant: &str) -> &str {
    variant.split_once('/').map_or(variant, |(name, _)| name)
}

impl Net {
    /// The variant of the user's transition that this marking enables.
    pub fn variant(&self, name: &str, marking: Marking) -> Option<&Transition> {
        self.transitions.iter().find(|t| user_name(&t.name) == name && t.fire(marking).is_some())
    }

    /// The variants that fire in a run of the user's transitions. Panics if a step is not enabled.
    pub fn variants_along(&self, mut marking: Marking, run: &[String]) -> Vec<String> {
        let step = |name: &String| {
            let t = self.variant(name, marking);
            let t = t.unwrap_or_else(|| panic!("`{name}` cannot fire in {run:?}"));
            marking = t.fire(marking).unwrap();
            t.name.clone()
        };
        run.iter().map(step).collect()
    }

    /// The net in which each of the user's transitions has its own copy of each place that it
    /// reads. `None` if that has more places than a [`Marking`] has bits.
    pub fn with_replicas(&self) -> Option<Net> {
        let mut places = self.places.clone();
        let mut copies = BTreeMap::new();
        for t in &self.transitions {
            for p in bits(t.pre & t.post) {
                copies.entry((p, user_name(&t.name))).or_insert_with(|| {
                    places.push(format!("{} for {}", self.places[p], user_name(&t.name)));
                    places.len() - 1
                });
            }
        }
        if places.len() > Marking::BITS as usize {
            return None;
        }
        let with_copies = |marking: Marking| {
            let marked = copies.iter().filter(|((p, _), _)| marking >> p & 1 == 1);
            marked.fold(marking, |all, (_, copy)| all | 1 << copy)
        };
        let replicated = |t: &Transition| {
            let own: Marking =
                bits(t.pre & t.post).map(|p| 1 << copies[&(p, user_name(&t.name))]).sum();
            Transition {
                name: t.name.clone(),
                pre: with_copies(t.pre & !t.post) | own,
                post: with_copies(t.post & !t.pre) | own,
            }
        };
        let transitions = self.transitions.iter().map(replicated).collect();
        Some(Net { places, transitions, start: with_copies(self.start) })
    }
}
