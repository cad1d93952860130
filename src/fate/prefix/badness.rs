//! Whether a marking is bad, by reachability in the bad net.
//!
//! The bad net is the net with a flag that is set once a listed marking has been passed, so a
//! marking is bad exactly if the bad net reaches it with the flag. If firing never leaves the
//! listed markings, they are the bad ones, and no bad net is needed.

use std::rc::Rc;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use crate::error::Result;
use crate::net::bad::{Line, Remarks};
use crate::net::{Marking, Net, Place, PlaceId, RuleId, Transition};
use crate::solve::{
    Atom, Configurations, Instance, Literal, MarkingSet, Problem, Solvers, exactly,
};
use crate::unfold::{Cutoffs, Prefix, Unfolder};

/// Up to this many listed markings start the bad net directly, as in the paper. That spares
/// unfolding the way to them.
const MOST_SEEDS: usize = 64;

pub struct Badness {
    pub set: Rc<MarkingSet>,
    lines: Vec<Vec<PlaceId>>,
    reach: Option<Instance>,
    known: FxHashMap<Marking, bool>,
}

pub fn marked(places: &[PlaceId]) -> Vec<Literal> {
    places.iter().map(|&p| (Atom::Marked(p), true)).collect()
}

impl Badness {
    /// For a set that is closed under firing already.
    pub fn of_closed(set: Rc<MarkingSet>) -> Self {
        Badness { set, lines: Vec::new(), reach: None, known: FxHashMap::default() }
    }

    /// For the closure of `lines`. `whole` holds the configurations of the net's complete prefix.
    pub fn of_lines(
        net: &Net,
        lines: &[Line],
        whole: &mut Configurations,
        solvers: &Solvers,
    ) -> Result<(Self, Remarks)> {
        let (matched, mut remarks) = matching(lines, whole)?;
        remarks.closure_adds = can_leave(net, &matched, whole)?;
        let mut badness = match remarks.closure_adds {
            true => Badness::by_bad_net(net, &matched, whole, solvers)?,
            false => Badness::of_closed(Rc::new(MarkingSet::Lines(matched))),
        };
        remarks.start_is_bad = badness.contains(whole.prefix.start())?;
        Ok((badness, remarks))
    }

    pub fn by_bad_net(
        net: &Net,
        lines: &[Vec<PlaceId>],
        whole: &mut Configurations,
        solvers: &Solvers,
    ) -> Result<Self> {
        let (_, prefix) = unfold_bad_net(net, lines, whole, solvers)?;
        let reach = Some(solvers.ground(&Problem::Reach { prefix: &prefix })?);
        Ok(Badness {
            reach,
            lines: lines.to_vec(),
            ..Badness::of_closed(Rc::new(MarkingSet::BadNet(prefix)))
        })
    }

    /// Lines whose markings are bad; perhaps not all that are.
    pub fn lines(&self) -> &[Vec<PlaceId>] {
        match &*self.set {
            MarkingSet::Lines(lines) => lines,
            _ => &self.lines,
        }
    }

    /// The answer, if it needs no solver.
    pub fn known(&self, marking: &Marking) -> Option<bool> {
        let is_listed = self.lines().iter().any(|line| marking.covers(line));
        match &*self.set {
            MarkingSet::Lines(_) => Some(is_listed),
            MarkingSet::Decisions(decisions) => Some(decisions.contains(marking)),
            _ if is_listed => Some(true),
            _ => self.known.get(marking).copied(),
        }
    }

    pub fn contains(&mut self, marking: &Marking) -> Result<bool> {
        if let Some(known) = self.known(marking) {
            return Ok(known);
        }
        let reach = self.reach.as_mut().expect("only a bad net leaves a marking unknown");
        let is_bad = reach.solve(&exactly(&flagged(marking), Atom::Asked).collect_vec())?.is_some();
        self.known.insert(marking.clone(), is_bad);
        Ok(is_bad)
    }
}

/// The lines that match a reachable marking.
pub fn matching(
    lines: &[Line],
    whole: &mut Configurations,
) -> Result<(Vec<Vec<PlaceId>>, Remarks)> {
    let (mut matched, mut remarks) = (Vec::new(), Remarks::default());
    for line in lines {
        match whole.find(&marked(&line.places))? {
            Some(_) => matched.push(line.places.clone()),
            None => remarks.unmatched.push(line.clone()),
        }
    }
    Ok((matched, remarks))
}

/// The marking of the bad net that stands for `marking` being bad.
pub fn flagged(marking: &Marking) -> Marking {
    Marking::new(marking.width() + 2, marking.places().chain([PlaceId::new(marking.width() + 1)]))
}

/// Whether some step leads from a listed marking to one that is not.
fn can_leave(net: &Net, lines: &[Vec<PlaceId>], whole: &mut Configurations) -> Result<bool> {
    for line in lines {
        for t in line.iter().flat_map(|&p| net.removers(p)).unique() {
            let mut wanted = [marked(line), marked(&net[t].pre)].concat();
            let mut guard = None;
            while let Some(found) = whole.find(&wanted)? {
                let after = net.after(&found.marking(&whole.prefix), &[t]);
                let Some(other) = lines.iter().find(|other| after.covers(other)) else {
                    return Ok(true);
                };
                let switch = match guard {
                    Some(switch) => switch,
                    None => *guard.insert(whole.instance.new_guard()?),
                };
                wanted.push((switch, true));
                let kept = other.iter().filter(|&&p| !net[t].produces(p));
                whole.instance.add_guarded(switch, kept.map(|&p| (Atom::Marked(p), false)))?;
            }
            guard.map(|guard| whole.instance.retire(guard)).transpose()?;
        }
    }
    Ok(false)
}

pub fn unfold_bad_net(
    net: &Net,
    lines: &[Vec<PlaceId>],
    whole: &mut Configurations,
    solvers: &Solvers,
) -> Result<(Net, Prefix)> {
    let mut seeds = Vec::new();
    for line in lines {
        let clauses = marked(line).into_iter().map(|literal| vec![literal]);
        if seeds.len() <= MOST_SEEDS {
            whole.each_marking(clauses, |_, marking| {
                seeds.extend((!seeds.contains(&marking)).then_some(marking));
                Ok(seeds.len() <= MOST_SEEDS)
            })?;
        }
    }
    let width = net.places.len();
    let (waiting, flag) = (PlaceId::new(width), PlaceId::new(width + 1));
    let entry = |pre: &[PlaceId], post: &[PlaceId]| {
        Transition::new(
            RuleId::new(net.transitions().len()),
            "listed",
            [pre, &[waiting]].concat(),
            [post, &[flag]].concat(),
        )
    };
    let mut transitions = net.transitions().to_vec();
    let mut start = vec![waiting];
    if seeds.len() <= MOST_SEEDS {
        transitions.extend(seeds.iter().map(|seed| entry(&[], &seed.places().collect_vec())));
    } else {
        transitions.extend(lines.iter().map(|line| entry(line, line)));
        start.extend(whole.prefix.start().places());
    }
    let places = net.places.iter().cloned().chain(["waiting", "flag"].map(Place::user)).collect();
    let bad_net = Net::new(places, transitions);
    let prefix = Unfolder::new(&bad_net, Cutoffs::Erv, &solvers.budget)
        .unfold(&Marking::new(width + 2, start))?
        .without_cutoffs(&bad_net);
    Ok((bad_net, prefix))
}
