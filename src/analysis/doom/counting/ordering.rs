//! An order in which transitions can fire so many times each.
//!
//! Give each firing a token of its own, which the one before it passes on. A run that uses them all
//! then ends in a deadlock, and stubborn sets keep those.

use rustc_hash::FxHashSet;

use crate::error::Result;
use crate::explicit::directed::Sought;
use crate::explicit::exhaust::{End, Exhaustion};
use crate::net::{Marking, Net, Place, PlaceId, Transition};
use crate::portfolio::Budget;

/// An order that this many markings do not show is left unknown.
const MOST_MARKINGS: usize = 100_000;

pub fn run_of(net: &Net, start: &Marking, counts: &[usize], budget: &Budget) -> Result<Sought> {
    let (mut places, mut marked) = (net.places.to_vec(), Vec::from_iter(start.places()));
    let (mut firings, mut originals, mut spent) = (Vec::new(), Vec::new(), Vec::new());
    for t in net.transition_ids().filter(|t| counts[t.index()] > 0) {
        let (first, Transition { rule, pre, post, .. }) = (places.len(), &net[t]);
        let turn = |k: usize| PlaceId::new(first + k);
        places.resize(first + counts[t.index()] + 1, Place::user(""));
        for k in 0..counts[t.index()] {
            let (pre, post) = ([pre, &[turn(k)][..]].concat(), [post, &[turn(k + 1)][..]].concat());
            firings.push(Transition::new(*rule, "", pre, post));
            originals.push(t);
        }
        marked.push(turn(0));
        spent.push(turn(counts[t.index()]));
    }
    let (start, is_live) = (Marking::new(places.len(), marked), vec![true; firings.len()]);
    let counted = Net::new(places.into(), firings);
    let mut search = Exhaustion::new(&counted, &is_live, budget);
    search.most = MOST_MARKINGS;
    let is_stuck = |marking: &Marking, enabled: &[_]| enabled.is_empty() && !marking.covers(&spent);
    Ok(match search.follow(&start, &mut FxHashSet::default(), is_stuck)? {
        End::Lasso(lasso) => Sought::Run(lasso.stem.iter().map(|t| originals[t.index()]).collect()),
        End::Settled => Sought::Unreachable,
        End::Overflow(_) | End::GaveUp => Sought::GaveUp,
    })
}
