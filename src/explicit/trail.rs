//! A run that forgets its loops, and so visits no marking twice.

use rustc_hash::FxHashSet;

use crate::net::{Marking, Net, TransitionId};

pub struct Trail<'a> {
    net: &'a Net,
    /// From the start to `end`.
    pub run: Vec<TransitionId>,
    pub end: Marking,
    visited: FxHashSet<Marking>,
}

impl<'a> Trail<'a> {
    pub fn new(net: &'a Net, start: &Marking) -> Self {
        let visited = FxHashSet::from_iter([start.clone()]);
        Trail { net, run: Vec::new(), end: start.clone(), visited }
    }

    /// Fires a transition that is enabled at the end. If that closes a loop, the loop is cut out.
    pub fn fire(&mut self, t: TransitionId) {
        let next = self.net.after(&self.end, &[t]);
        if self.visited.insert(next.clone()) {
            self.run.push(t);
            self.end = next;
            return;
        }
        while self.end != next {
            self.visited.remove(&self.end);
            self.net.unfire(&mut self.end, self.run.pop().expect("the run has been there"));
        }
    }
}
