//! What every run satisfies, though a solution of the state equation need not (Esparza, Ledesma-Garza,
//! Majumdar, Meyer and Niksic 2014).
//!
//! Among the transitions that a solution fires, a siphon that starts empty must stay so, and a trap
//! that gets a token must keep one. A solution that breaks this needs a further transition.

use itertools::Itertools;

use crate::error::Result;
use crate::net::{Marking, Net, PlaceId, TransitionId};
use crate::solve::{Atom, Counts, Instance};
use crate::structure::closed::Closed;

/// Once a trigger has fired, so has one of the `exits`, or one of the places is marked at the end.
pub struct Cut {
    /// `None` if the start is trigger enough.
    triggers: Option<Vec<TransitionId>>,
    exits: Vec<TransitionId>,
    places: Vec<PlaceId>,
}

impl Cut {
    /// Whatever takes from a siphon comes after something else that fills it.
    fn of_a_siphon(net: &Net, siphon: &[PlaceId]) -> Self {
        let takers =
            siphon.iter().flat_map(|&p| net.consumers(p)).copied().sorted().dedup().collect_vec();
        let fillers = siphon.iter().flat_map(|&p| net.producers(p)).copied();
        let exits = fillers.filter(|t| takers.binary_search(t).is_err()).collect();
        Cut { triggers: Some(takers), exits, places: Vec::new() }
    }

    /// A trap keeps a token, unless something takes from it and puts nothing back.
    fn of_a_trap(net: &Net, start: &Marking, places: Vec<PlaceId>) -> Self {
        let fillers =
            places.iter().flat_map(|&p| net.producers(p)).copied().sorted().dedup().collect_vec();
        let takers = places.iter().flat_map(|&p| net.consumers(p)).copied();
        let exits = takers.filter(|t| fillers.binary_search(t).is_err()).collect();
        let starts_empty = !places.iter().any(|&p| start.contains(p));
        Cut { triggers: starts_empty.then_some(fillers), exits, places }
    }

    pub fn tell(&self, problem: &Counts, instance: &mut Instance) -> Result<()> {
        let fires = |&t: &TransitionId| problem.fires(t, 1);
        let marked = self.places.iter().map(|&p| Atom::Marked(p));
        let ways_out = self.exits.iter().filter_map(fires).chain(marked).map(|atom| (atom, true));
        let Some(triggers) = &self.triggers else {
            return instance.add_clause(&ways_out.collect_vec());
        };
        let is_triggered = instance.new_guard()?;
        for trigger in triggers.iter().filter_map(fires) {
            instance.add_clause(&[(trigger, false), (is_triggered, true)])?;
        }
        instance.add_guarded(is_triggered, ways_out)
    }
}

/// Some cuts that these counts and their marking break. If there are none, they break none.
pub fn broken(net: &Net, start: &Marking, counts: &[usize], end: &Marking) -> Vec<Cut> {
    let is_fired = |t: TransitionId| counts[t.index()] > 0;
    let supplied = Closed::around(net, start.clone(), start.clone(), is_fired);
    let (mut cuts, mut is_cut) = (Vec::new(), supplied.is_live.clone());
    for t in net.transition_ids().filter(|&t| is_fired(t)) {
        if !is_cut[t.index()] {
            let cut = Cut::of_a_siphon(net, &supplied.siphon_blocking(net, vec![t], is_fired));
            cut.triggers.iter().flatten().for_each(|u| is_cut[u.index()] = true);
            cuts.push(cut);
        }
    }
    let emptied = supplied.trap_outside(net, end);
    let mut seen = Marking::new(net.places.len(), []);
    for place in emptied.places() {
        if !seen.contains(place) {
            let trap = supplied.trap_around(net, place, &emptied);
            let is_new = trap.iter().filter(|&&p| seen.insert(p)).count() == trap.len();
            cuts.extend(is_new.then(|| Cut::of_a_trap(net, start, trap)));
        }
    }
    cuts
}
