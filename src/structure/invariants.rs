//! What holds of every reachable marking, and follows from the structure alone.
//!
//! Which places can be marked together is bounded by a least fixed point on pairs (Kovalyov's
//! concurrency relation; h² in planning): a transition whose pre-places may pairwise meet may fire,
//! and its post-places then meet all that could stand beside it. If no post-place is among those,
//! the net is safe.

use super::closed::Closed;
use crate::error::Result;
use crate::limits::Budget;
use crate::net::{Marking, Net, PlaceId, TransitionId, Variable};

/// The table of pairs of this many places takes 50 MB.
const MOST_PLACES_TO_PAIR: usize = 20_000;

pub struct Invariants {
    /// Holds every reachable marking.
    pub closed: Closed,
    pub variables: Vec<Variable>,
    variable_of: Vec<Option<usize>>,
    /// For each place, those that may be marked with it. Without this, the variables tell.
    company: Option<Vec<Marking>>,
    /// The transitions that may put a second token on a place. None proves the net safe.
    pub overflows: Vec<(TransitionId, PlaceId)>,
}

impl Invariants {
    /// `variables` must each hold one token. If the net `is_logical`, it is known to be safe.
    pub fn new(
        net: &Net,
        start: &Marking,
        variables: Vec<Variable>,
        is_logical: bool,
        budget: &Budget,
    ) -> Result<Self> {
        let mut variable_of = vec![None; net.places.len()];
        for (v, variable) in variables.iter().enumerate() {
            variable.places.iter().for_each(|p| variable_of[p.index()] = Some(v));
        }
        let is_all_variables = is_logical && variable_of.iter().all(Option::is_some);
        let is_worth_pairing = !is_all_variables && net.places.len() <= MOST_PLACES_TO_PAIR;
        let company = is_worth_pairing.then(|| pairs(net, start, budget)).transpose()?;

        let may_fire = |t: TransitionId| company.as_ref().is_none_or(|c| may_meet(c, &net[t].pre));
        let closed = Closed::around(net, start.clone(), start.clone(), may_fire);
        let mut overflows = Vec::new();
        for t in closed.live().filter(|_| !is_logical) {
            let may_be_there = |p: &PlaceId| match &company {
                _ if variable_of[p.index()].is_some() => false,
                Some(company) => company[p.index()].covers(&net[t].pre),
                None => true,
            };
            overflows.extend(net[t].added().filter(may_be_there).map(|p| (t, p)));
        }
        Ok(Invariants { closed, variables, variable_of, company, overflows })
    }

    /// The places that may be marked together with all of these; `None` if those never are.
    pub fn beside(&self, places: &[PlaceId]) -> Option<Marking> {
        let mut beside = self.closed.possible.clone();
        for &place in places {
            if let Some(company) = &self.company {
                beside.intersect_with(&company[place.index()]);
            }
            let levels = self.variable_of[place.index()].map(|v| &self.variables[v].places);
            levels
                .into_iter()
                .flatten()
                .filter(|&&p| p != place)
                .for_each(|&p| beside.set(p, false));
        }
        beside.covers(places).then_some(beside)
    }

    /// For each place of `marking`, one other with which it is never marked, if there is one.
    pub fn clashes(&self, marking: &Marking) -> Vec<[PlaceId; 2]> {
        let Some(company) = &self.company else { return Vec::new() };
        let clash = |p: PlaceId| Some([p, marking.places_outside(&company[p.index()]).next()?]);
        marking.places().filter_map(clash).collect()
    }
}

fn may_meet(company: &[Marking], places: &[PlaceId]) -> bool {
    places.iter().all(|p| company[p.index()].covers(places))
}

/// For each place, those that may be marked with it; itself among them if it can be marked at all.
pub fn pairs(net: &Net, start: &Marking, budget: &Budget) -> Result<Vec<Marking>> {
    let nobody = Marking::new(net.places.len(), []);
    let first_company = |p| if start.contains(p) { start.clone() } else { nobody.clone() };
    let mut company: Vec<_> = net.place_ids().map(first_company).collect();
    // The pass in which each place last gained company.
    let mut grown_in = vec![0; net.places.len()];
    for pass in 1.. {
        for transition in net.transitions() {
            let has_news = transition.pre.iter().any(|p| grown_in[p.index()] + 1 >= pass);
            if !has_news || !may_meet(&company, &transition.pre) {
                continue;
            }
            budget.check()?;
            let mut beside = company[transition.pre[0].index()].clone();
            transition.pre[1..].iter().for_each(|p| beside.intersect_with(&company[p.index()]));
            transition.pre.iter().for_each(|&p| beside.set(p, false));
            transition.post.iter().for_each(|&p| beside.set(p, true));
            for place in transition.added() {
                let newcomers: Vec<_> = beside.places_outside(&company[place.index()]).collect();
                for other in newcomers {
                    company[place.index()].set(other, true);
                    company[other.index()].set(place, true);
                    (grown_in[place.index()], grown_in[other.index()]) = (pass, pass);
                }
            }
        }
        if !grown_in.contains(&pass) {
            break;
        }
    }
    Ok(company)
}
