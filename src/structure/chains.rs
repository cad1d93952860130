//! Fuses chains of steps that leave no choice (Berthelot's post-agglomeration).
//!
//! If a transition needs just one token, and nothing else takes that, it may as well fire as soon as
//! the token is there. That keeps every deadlock, and every marking of other places that is to be
//! covered. A run of the fused net is one of the original, once each step is spelt out.

use std::collections::VecDeque;

use crate::net::{Marking, Net, PlaceId, Transition, TransitionId};

/// In which order the fused transitions are numbered. Either way, each comes after one way to
/// supply each of its tokens.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Traversal {
    /// One process after the other, from the last place of a fork to the first. Along a pipeline, this
    /// order or the next lets one sweep carry a token all the way.
    Descending,
    Ascending,
    BreadthFirst,
}

/// The places whose changes must stay visible.
pub struct Watched {
    /// A run may have to stop with a token here.
    pub ends: Marking,
    /// A token that leaves these must be seen to, even if it is sure to come back.
    pub kept: Marking,
}

pub struct Fused {
    /// With the same places, and only the transitions that may fire.
    pub net: Net,
    /// The steps of the original that each one stands for.
    pub chains: Vec<Vec<TransitionId>>,
}

impl Fused {
    pub fn new(net: &Net, start: &Marking, watched: &Watched, traversal: Traversal) -> Self {
        let mut missing: Vec<_> = net.transitions().iter().map(|t| t.pre.len()).collect();
        let (mut possible, mut fresh) = (start.clone(), VecDeque::from_iter(start.places()));
        if traversal == Traversal::Ascending {
            fresh.make_contiguous().reverse();
        }
        let (mut transitions, mut chains) = (Vec::new(), Vec::new());
        while let Some(place) = match traversal {
            Traversal::Descending | Traversal::Ascending => fresh.pop_back(),
            Traversal::BreadthFirst => fresh.pop_front(),
        } {
            for &t in net.consumers(place) {
                missing[t.index()] -= 1;
                if missing[t.index()] == 0 {
                    let (chain, mut post) = chain_from(net, t, watched);
                    post.sort_unstable();
                    if traversal == Traversal::Ascending {
                        post.reverse();
                    }
                    fresh.extend(post.iter().filter(|&&p| possible.insert(p)));
                    transitions.push(Transition::new(net[t].rule, "", net[t].pre.clone(), post));
                    chains.push(chain);
                }
            }
        }
        Fused { net: Net::new(net.places.clone(), transitions), chains }
    }
}

/// A transition with all that is sure to follow it, and where the tokens then are.
fn chain_from(
    net: &Net,
    first: TransitionId,
    watched: &Watched,
) -> (Vec<TransitionId>, Vec<PlaceId>) {
    let (mut chain, mut post) = (indexmap::IndexSet::from([first]), Vec::new());
    let is_unwatched = |t: TransitionId| {
        !watched.ends.contains(net[t].pre[0]) && !net[t].touched().any(|p| watched.kept.contains(p))
    };
    let mut pending = net[first].post.clone();
    while let Some(place) = pending.pop() {
        match *net.consumers(place) {
            [t] if net[t].pre.len() == 1 && is_unwatched(t) && chain.insert(t) => {
                pending.extend(&net[t].post)
            }
            _ => post.push(place),
        }
    }
    (chain.into_iter().collect(), post)
}
