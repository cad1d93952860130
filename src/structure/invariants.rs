//! What holds of every reachable marking, and follows from the structure alone.
//!
//! Which places can be marked together is bounded by a least fixed point on pairs (Kovalyov's
//! concurrency relation; h² in planning): a transition whose pre-places may pairwise meet may fire,
//! and its post-places then meet all that could stand beside it. If no post-place is among those,
//! the net is safe. That settles most nets, and tells a line that is a whole marking from one that
//! is not, with no linear programming.

use fixedbitset::Block;
use itertools::Itertools;

use super::closed::Closed;
use crate::error::Result;
use crate::net::{Marking, Net, PlaceId, TransitionId, Variable};
use crate::portfolio::Budget;

/// The table of pairs of this many places takes 50 MB.
const MOST_PLACES_TO_PAIR: usize = 20_000;
const BLOCK: usize = Block::BITS as usize;

pub struct Invariants {
    /// Holds every reachable marking.
    pub closed: Closed,
    pub variables: Vec<Variable>,
    variable_of: Vec<Option<usize>>,
    /// For each place, those that may be marked with it. Without this, the variables tell.
    concurrent: Option<Vec<Marking>>,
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
        let concurrent =
            is_worth_pairing.then(|| concurrency_relation(net, start, budget)).transpose()?;

        let may_fire =
            |t: TransitionId| concurrent.as_ref().is_none_or(|c| may_meet(c, &net[t].pre));
        let closed = Closed::around(net, start.clone(), start.clone(), may_fire);
        let mut overflows = Vec::new();
        for t in closed.live().filter(|_| !is_logical) {
            let may_be_there = |p: &PlaceId| match &concurrent {
                _ if variable_of[p.index()].is_some() => false,
                Some(concurrent) => concurrent[p.index()].covers(&net[t].pre),
                None => true,
            };
            overflows.extend(net[t].added().filter(may_be_there).map(|p| (t, p)));
        }
        Ok(Invariants { closed, variables, variable_of, concurrent, overflows })
    }

    /// The places that may be marked together with all of these; `None` if those never are.
    pub fn beside(&self, places: &[PlaceId]) -> Option<Marking> {
        let mut beside = self.closed.possible.clone();
        for &place in places {
            if let Some(concurrent) = &self.concurrent {
                beside.intersect_with(&concurrent[place.index()]);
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
        let Some(concurrent) = &self.concurrent else { return Vec::new() };
        let clash = |p: PlaceId| Some([p, marking.places_outside(&concurrent[p.index()]).next()?]);
        marking.places().filter_map(clash).collect()
    }
}

fn may_meet(concurrent: &[Marking], places: &[PlaceId]) -> bool {
    places.iter().all(|p| concurrent[p.index()].covers(places))
}

/// For each place, those that may be marked with it; itself among them if it can be marked at all.
pub fn concurrency_relation(net: &Net, start: &Marking, budget: &Budget) -> Result<Vec<Marking>> {
    let nobody = Marking::new(net.places.len(), []);
    let at_start = |p| if start.contains(p) { start.clone() } else { nobody.clone() };
    let mut concurrent: Vec<_> = net.place_ids().map(at_start).collect();
    // The pass in which the row of each place last grew.
    let mut grown_in = vec![0; net.places.len()];
    for pass in 1.. {
        // The rows that gained so much that their columns are better written a block at a time.
        let mut unmirrored = nobody.clone();
        for transition in net.transitions() {
            let has_news = transition.pre.iter().any(|p| grown_in[p.index()] + 1 >= pass);
            if !has_news || !may_meet(&concurrent, &transition.pre) {
                continue;
            }
            budget.check()?;
            let mut beside = concurrent[transition.pre[0].index()].clone();
            transition.pre[1..].iter().for_each(|p| beside.intersect_with(&concurrent[p.index()]));
            transition.pre.iter().for_each(|&p| beside.set(p, false));
            transition.post.iter().for_each(|&p| beside.set(p, true));
            for place in transition.added() {
                let newcomers = beside.places_outside(&concurrent[place.index()]);
                for (i, other) in newcomers.enumerate() {
                    (grown_in[place.index()], grown_in[other.index()]) = (pass, pass);
                    if i > BLOCK + net.places.len() / BLOCK {
                        unmirrored.insert(place);
                        break;
                    }
                    concurrent[other.index()].set(place, true);
                }
                concurrent[place.index()].union_with(&beside);
            }
        }
        for block in unmirrored.blocks().iter().positions(|&rows| rows != 0) {
            budget.check()?;
            mirror(&mut concurrent, block, |place| grown_in[place] = pass);
        }
        if !grown_in.contains(&pass) {
            break;
        }
    }
    Ok(concurrent)
}

/// Copies one block of rows of a square table to their columns, and names each row that grows.
fn mirror(rows: &mut [Marking], block: usize, mut has_grown: impl FnMut(usize)) {
    for column in 0..rows.len().div_ceil(BLOCK) {
        let word = |i: usize| rows.get(block * BLOCK + i).map_or(0, |row| row.blocks()[column]);
        let mut tile: [Block; BLOCK] = std::array::from_fn(word);
        // Transposes by swapping ever smaller squares (Warren, Hacker's Delight, section 7-3).
        for size in (0..BLOCK.ilog2()).map(|power| 1 << power) {
            let low_halves = Block::MAX / ((1 << size) + 1);
            for i in (0..BLOCK).filter(|i| i & size == 0) {
                let differing = (tile[i] >> size ^ tile[i + size]) & low_halves;
                tile[i] ^= differing << size;
                tile[i + size] ^= differing;
            }
        }
        for (place, bits) in (column * BLOCK..rows.len()).zip(tile) {
            let word = &mut rows[place].blocks_mut()[block];
            if bits & !*word != 0 {
                *word |= bits;
                has_grown(place);
            }
        }
    }
}
