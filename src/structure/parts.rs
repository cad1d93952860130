//! Parts of a net that can be analysed alone.
//!
//! Sets of transitions that touch no common place run independently. A *slice* is what can
//! influence some places; the rest of the net only reads it.

use itertools::Itertools;
use petgraph::unionfind::UnionFind;

use crate::net::bad::{Line, Listed};
use crate::net::{Marking, Net, Place, PlaceId, Transition, TransitionId};

/// Its own places and transitions are numbered in the order of the whole net's.
pub struct Part {
    places: Vec<PlaceId>,
    transitions: Vec<TransitionId>,
}

/// The live transitions in independent parts, such that each line and phenotype lies in one.
pub struct Split {
    pub with_lines: Vec<Part>,
    /// All that has no line. It may be empty.
    pub rest: Part,
}

impl Split {
    /// `None` if one part with lines would have every live transition.
    pub fn new(net: &Net, is_live: &[bool], listed: &Listed) -> Option<Split> {
        let live = net.transition_ids().filter(|t| is_live[t.index()]).collect_vec();
        let lines = || listed.lines.iter().chain(&listed.phenotypes).map(|line| &line.places);
        let mut together = UnionFind::new(net.places.len());
        let mut join = |(p, q): (PlaceId, PlaceId)| {
            together.union(p.index(), q.index());
        };
        live.iter().for_each(|&t| net[t].touched().tuple_windows().for_each(&mut join));
        lines().for_each(|line| line.iter().copied().tuple_windows().for_each(&mut join));

        let roots = lines().filter_map(|line| line.first()).map(|p| together.find(p.index()));
        let roots = roots.sorted().dedup().collect_vec();
        let number =
            |p: PlaceId| roots.binary_search(&together.find(p.index())).unwrap_or(roots.len());
        let empty = |_| Part { places: Vec::new(), transitions: Vec::new() };
        let mut parts = (0..=roots.len()).map(empty).collect_vec();
        net.place_ids().for_each(|p| parts[number(p)].places.push(p));
        live.iter().for_each(|&t| parts[number(net[t].pre[0])].transitions.push(t));
        let rest = parts.pop().expect("there is one more than the roots");
        let is_whole = parts.iter().any(|part| part.transitions.len() == live.len());
        (!is_whole).then_some(Split { with_lines: parts, rest })
    }

    pub fn parts(&self) -> impl Iterator<Item = &Part> {
        self.with_lines.iter().chain([&self.rest])
    }
}

impl Part {
    /// What the transitions that are live can do to these places, and to all that they depend on.
    pub fn slice(net: &Net, is_live: &[bool], places: impl Iterator<Item = PlaceId>) -> Part {
        let (mut is_traced, mut transitions) = (Marking::new(net.places.len(), []), Vec::new());
        let mut is_taken = vec![false; is_live.len()];
        let mut pending = places.collect_vec();
        while let Some(place) = pending.pop() {
            if !is_traced.insert(place) {
                continue;
            }
            for t in net.removers(place).chain(net.adders(place)) {
                if is_live[t.index()] && !std::mem::replace(&mut is_taken[t.index()], true) {
                    transitions.push(t);
                    pending.extend(net[t].touched());
                }
            }
        }
        transitions.sort_unstable();
        Part { places: is_traced.places().collect(), transitions }
    }

    pub fn places(&self) -> &[PlaceId] {
        &self.places
    }

    pub fn transitions(&self) -> &[TransitionId] {
        &self.transitions
    }

    pub fn has_all(&self, is_live: &[bool]) -> bool {
        self.transitions.len() == is_live.iter().filter(|&&is_live| is_live).count()
    }

    pub fn has_places(&self, places: &[PlaceId]) -> bool {
        self.own(places).is_some()
    }

    fn own(&self, places: &[PlaceId]) -> Option<Vec<PlaceId>> {
        places.iter().map(|p| self.places.binary_search(p).ok().map(PlaceId::new)).collect()
    }

    /// The part as a plain net.
    pub fn net(&self, net: &Net) -> Net {
        let places = self.places.iter().map(|p| Place::user(&net.places[p.index()].name));
        let own = |places: &[PlaceId]| self.own(places).expect("a part has all that it touches");
        let transitions = self.transitions.iter().map(|&t| {
            Transition::new(net[t].rule, &net[t].name, own(&net[t].pre), own(&net[t].post))
        });
        Net::new(places.collect(), transitions.collect())
    }

    /// The part's share of a marking of the whole net.
    pub fn marking(&self, whole: &Marking) -> Marking {
        let marked = self.places.iter().positions(|&p| whole.contains(p));
        Marking::new(self.places.len(), marked.map(PlaceId::new))
    }

    /// The lines and phenotypes that lie in the part.
    pub fn listed(&self, listed: &Listed) -> Listed {
        let own = |line: &Line| {
            Some(Line { places: self.own(&line.places)?, position: line.position.clone() })
        };
        Listed {
            lines: listed.lines.iter().filter_map(own).collect(),
            phenotypes: listed.phenotypes.iter().filter_map(own).collect(),
            ..Listed::default()
        }
    }

    /// A run of the part, as one of the whole net.
    pub fn lift(&self, run: &[TransitionId]) -> Vec<TransitionId> {
        run.iter().map(|t| self.transitions[t.index()]).collect()
    }
}
