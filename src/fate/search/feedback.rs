//! Where the attractors of a logical model must lie, and a few states that meet them all.
//!
//! A level that some move leaves whatever else happens, and that no move returns to, is in no
//! attractor; that may settle further levels. Then take some moves with which every state can reach
//! one where none of them is enabled. Each attractor holds such a state. A Boolean network without
//! a negative cycle has that property (Richard 2010), so it is enough to let the variables of a
//! negative feedback vertex set move one way only (Trinh and Hiraishi 2020).

use itertools::Itertools;

use crate::net::{Marking, Net, TransitionId};
use crate::structure::closed::Closed;
use crate::structure::influences::{Influence, without_negative_cycles};
use crate::system::System;

/// A variable with more pairs of moves up and down than this is taken to turn back by itself.
const MOST_PAIRS: usize = 100_000;

/// The part of a closed set that holds all its attractors.
pub fn percolated(system: &System, net: &Net, mut closed: Closed) -> Closed {
    loop {
        let is_inevitable = |t: TransitionId, place| {
            let mut others = net[t].pre.iter().filter(|&&p| p != place);
            closed.is_live[t.index()] && others.all(|&p| closed.kept.contains(p))
        };
        let is_left_for_good = |&p: &_| {
            !net.adders(p).any(|t| closed.is_live[t.index()])
                && net.removers(p).any(|t| is_inevitable(t, p))
        };
        let left = closed.possible.places().filter(is_left_for_good).collect_vec();
        if left.is_empty() {
            return closed;
        }
        for place in left {
            closed.possible.set(place, false);
            net.consumers(place).iter().for_each(|t| closed.is_live[t.index()] = false);
        }
        for variable in system.declared.iter() {
            if let Ok(&only) =
                variable.places.iter().filter(|&&p| closed.possible.contains(p)).exactly_one()
            {
                closed.kept.set(only, true);
            }
        }
    }
}

/// A transition that changes one variable.
struct Move {
    transition: TransitionId,
    from: usize,
    to: usize,
    /// `(variable, level)` for the others that it tests.
    reads: Vec<(usize, usize)>,
}

/// The moves of each variable. A transition that is anything else is left out.
fn moves(system: &System, net: &Net, closed: &Closed) -> Vec<Vec<Move>> {
    let mut moves = system.declared.iter().map(|_| Vec::new()).collect_vec();
    let single = |transition: TransitionId| {
        let (v, from) = system.declared.level_of(net[transition].removed().exactly_one().ok()?)?;
        let (_, to) = system.declared.level_of(net[transition].added().exactly_one().ok()?)?;
        let mut reads: Vec<_> = net[transition]
            .pre
            .iter()
            .map(|&p| system.declared.level_of(p))
            .collect::<Option<_>>()?;
        reads.retain(|&(other, _)| other != v);
        Some((v, Move { transition, from, to, reads }))
    };
    closed.live().filter_map(single).for_each(|(v, one)| moves[v].push(one));
    moves
}

fn turns_back(moves: &[Move]) -> bool {
    let (up, down): (Vec<_>, Vec<_>) = moves.iter().partition(|one| one.to > one.from);
    let agree = |(a, b): (&&Move, &&Move)| {
        a.reads.iter().all(|(v, level)| b.reads.iter().all(|(w, other)| v != w || level == other))
    };
    up.len() * down.len() > MOST_PAIRS || up.iter().cartesian_product(&down).any(agree)
}

/// Transitions of which every attractor in `closed` has a marking that enables none. The one-way
/// variables move towards their levels in `aim`.
pub fn draining(system: &System, net: &Net, closed: &Closed, aim: &Marking) -> Vec<TransitionId> {
    let moves = moves(system, net, closed);
    let mut influences = Vec::new();
    for (target, own) in moves.iter().enumerate() {
        for (one, &(source, level)) in
            own.iter().flat_map(|one| one.reads.iter().map(move |read| (one, read)))
        {
            influences.push(Influence { source, target, activates: level == one.to });
        }
    }
    let is_plain = system.declared.iter().zip(&moves);
    let is_plain = is_plain.map(|(variable, own)| variable.places.len() <= 2 && !turns_back(own));
    let is_free = without_negative_cycles(&is_plain.collect_vec(), &influences);

    let mut draining = Vec::new();
    for (v, own) in moves.iter().enumerate() {
        let level = system.declared[v].places.iter().position(|&p| aim.contains(p)).unwrap_or(0);
        let is_allowed =
            |one: &&Move| is_free[v] || one.to.abs_diff(level) < one.from.abs_diff(level);
        draining.extend(own.iter().filter(is_allowed).map(|one| one.transition));
    }
    draining
}
