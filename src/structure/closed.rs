//! Sets of markings that no step leaves, given by the places that stay marked and those that stay
//! empty. The latter are an empty *siphon*; in a logical model, such a set is a trap space.

use crate::net::{Marking, Net, PlaceId, TransitionId};

/// The markings that have all of `kept`, and nothing outside `possible`.
#[derive(Debug, Clone)]
pub struct Closed {
    pub kept: Marking,
    pub possible: Marking,
    /// For each transition, false if it fires nowhere in the set.
    pub is_live: Vec<bool>,
}

impl Closed {
    /// The least such set that holds `marking`.
    pub fn of(net: &Net, marking: &Marking) -> Self {
        Closed::around(net, marking.clone(), marking.clone(), |_| true)
    }

    /// The least one around the markings between `kept` and `possible`, if only some transitions
    /// `may_fire`.
    pub fn around(
        net: &Net,
        mut kept: Marking,
        mut possible: Marking,
        may_fire: impl Fn(TransitionId) -> bool,
    ) -> Self {
        let mut is_live = vec![false; net.transitions().len()];
        let mut missing: Vec<_> = net.transitions().iter().map(|t| t.pre.len()).collect();
        let mut fresh: Vec<_> = possible.places().collect();
        while let Some(place) = fresh.pop() {
            for &t in net.consumers(place) {
                missing[t.index()] -= 1;
                if missing[t.index()] == 0 && may_fire(t) {
                    is_live[t.index()] = true;
                    net[t].removed().for_each(|p| kept.set(p, false));
                    fresh.extend(net[t].post.iter().filter(|&&p| possible.insert(p)));
                }
            }
        }
        Closed { kept, possible, is_live }
    }

    pub fn contains(&self, marking: &Marking) -> bool {
        self.kept.is_subset(marking) && marking.is_subset(&self.possible)
    }

    pub fn is_disjoint(&self, other: &Closed) -> bool {
        !(self.kept.is_subset(&other.possible) && other.kept.is_subset(&self.possible))
    }

    pub fn live(&self) -> impl Iterator<Item = TransitionId> {
        (0..self.is_live.len()).filter(|&t| self.is_live[t]).map(TransitionId::new)
    }

    /// A small siphon whose being empty is enough for some of the `kept` places to stay marked.
    pub fn siphon_behind(&self, net: &Net, kept: &[PlaceId]) -> Vec<PlaceId> {
        self.siphon_blocking(net, kept.iter().flat_map(|&p| net.removers(p)).collect(), |_| true)
    }

    /// A small set of empty places that blocks the `threats`, and each transition that `may_fire` and
    /// fill it. None of the threats must be live.
    pub fn siphon_blocking(
        &self,
        net: &Net,
        mut threats: Vec<TransitionId>,
        may_fire: impl Fn(TransitionId) -> bool,
    ) -> Vec<PlaceId> {
        let mut siphon = Marking::new(net.places.len(), []);
        while let Some(t) = threats.pop() {
            let pre = &net[t].pre;
            if pre.iter().any(|&p| siphon.contains(p)) {
                continue;
            }
            let lacking = pre.iter().copied().filter(|&p| !self.possible.contains(p));
            let place = lacking.min_by_key(|&p| net.producers(p).len()).expect("it cannot fire");
            siphon.set(place, true);
            threats.extend(net.adders(place).filter(|&t| may_fire(t)));
        }
        siphon.places().collect()
    }

    /// The largest *trap* among the places outside `marking`: a set from which no live transition
    /// takes a token without putting one back. Whatever marks it cannot reach `marking`.
    pub fn trap_outside(&self, net: &Net, marking: &Marking) -> Marking {
        let outside = self.possible.places().filter(|&p| !marking.contains(p));
        let mut trap = Marking::new(net.places.len(), outside);
        let refills = |t: TransitionId| net[t].post.iter().filter(|&&p| trap.contains(p)).count();
        let mut refills: Vec<_> = net.transition_ids().map(refills).collect();
        let mut drains: Vec<_> = self.live().filter(|t| refills[t.index()] == 0).collect();
        while let Some(t) = drains.pop() {
            for &p in &net[t].pre {
                if !trap.contains(p) {
                    continue;
                }
                trap.set(p, false);
                for &u in net.producers(p) {
                    refills[u.index()] -= 1;
                    drains
                        .extend((refills[u.index()] == 0 && self.is_live[u.index()]).then_some(u));
                }
            }
        }
        trap
    }

    /// A small trap around `place`, inside a larger one.
    pub fn trap_around(&self, net: &Net, place: PlaceId, larger: &Marking) -> Vec<PlaceId> {
        let mut trap = Marking::new(net.places.len(), [place]);
        let mut pending: Vec<_> = net.removers(place).collect();
        while let Some(t) = pending.pop() {
            let post = &net[t].post;
            if self.is_live[t.index()] && !post.iter().any(|&p| trap.contains(p)) {
                let next = *post.iter().find(|&&p| larger.contains(p)).expect("it is a trap");
                trap.set(next, true);
                pending.extend(net.removers(next));
            }
        }
        trap.places().collect()
    }
}
