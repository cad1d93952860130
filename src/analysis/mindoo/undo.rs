//! Steps that a few further ones can take back.
//!
//! If the marking after an event leads back to the one before it, the two have one fate, so that
//! event is not on the crest of a minimal doomed configuration. The way back needs only a few
//! tokens, and holds wherever those are. Finding one for each transition spares a check for most
//! events of a very concurrent net, and the solver most of its proposals.

use crate::net::{Marking, Net, PlaceId, TransitionId};
use crate::solve::{Atom, Literal, not_all};
use crate::unfold::{Configuration, EventId, Prefix};

/// The longest way back, and how many steps the search for one may try.
const LONGEST_WAY: usize = 4;
const MOST_TRIES: usize = 40;

/// For each transition, the tokens after it with which it can be taken back, if a way is known.
pub struct WaysBack(Vec<Option<Vec<PlaceId>>>);

impl WaysBack {
    /// Looks after the first event of each transition.
    pub fn new(net: &Net, prefix: &Prefix) -> Self {
        let mut ways = vec![None; net.transitions().len()];
        let mut is_tried = vec![false; ways.len()];
        for e in prefix.events() {
            let t = prefix.transition(e);
            if !std::mem::replace(&mut is_tried[t.index()], true) {
                let after = Configuration::closure(prefix, [e]).marking(prefix);
                ways[t.index()] =
                    way_back(net, t, &after).map(|way| net.tokens_taken(&after, &way));
            }
        }
        WaysBack(ways)
    }

    pub fn undoes(&self, t: TransitionId, after: &Marking) -> bool {
        self.0[t.index()].as_ref().is_some_and(|needs| after.covers(needs))
    }

    /// The clause that keeps an event off the crest where it can be taken back.
    pub fn clause(&self, prefix: &Prefix, e: EventId) -> Option<Vec<Literal>> {
        let needs = self.0[prefix.transition(e).index()].as_ref()?;
        let marked = needs.iter().map(|&p| (Atom::Marked(p), true));
        let on_the_crest =
            prefix.post(e).map(|c| (Atom::Cut(c), true)).chain([(Atom::In(e), true)]);
        Some(not_all(on_the_crest.chain(marked)))
    }
}

/// Breadth first, by steps that each take a token that was not there before `t`.
fn way_back(net: &Net, t: TransitionId, after: &Marking) -> Option<Vec<TransitionId>> {
    let mut before = after.clone();
    net.unfire(&mut before, t);
    let (mut ways, mut next) = (vec![(after.clone(), Vec::new())], 0);
    while let Some((marking, way)) = ways.get(next).cloned() {
        if marking == before {
            return Some(way);
        }
        next += 1;
        let steps = marking.places_outside(&before).flat_map(|p| net.removers(p));
        let room = if way.len() < LONGEST_WAY { MOST_TRIES.saturating_sub(ways.len()) } else { 0 };
        for u in steps.filter(|&u| net.is_enabled(&marking, u)).take(room) {
            ways.push((net.after(&marking, &[u]), [&way[..], &[u]].concat()));
        }
    }
    None
}
