//! Doom under `progress`, as a game on the unfolding.
//!
//! The challenger names an enabled transition `t`. In a run with progress some event must be the
//! first to consume a token of `t`; the defender picks one and moves to the marking of its local
//! configuration. A marking is doomed if, for some `t`, every such answer is. A challenger who
//! goes round the transitions loses nothing, so one depth-first search decides the game: a
//! marking that it leaves is doomed, and a path that returns to a marking, having disturbed all
//! that is enabled there, is a witness.

use rustc_hash::FxHashMap;

use super::PrefixEngine;
use crate::error::Result;
use crate::net::{Lasso, Marking, Net, PlaceId, TransitionId};
use crate::unfold::{Cutoffs, Flow, Unfolder};

/// How much of the unfolding a look for short ways home may build.
const PROBE_EVENTS: usize = 20_000;

struct Position {
    marking: Marking,
    /// The length of the run that led here.
    depth: usize,
    challenge: TransitionId,
    /// Where the challenger's round goes on afterwards.
    turn: usize,
    /// The answers left. The challenge itself comes first, and the others are unfolded only if
    /// that one fails.
    answers: Vec<Vec<TransitionId>>,
    is_unfolded: bool,
}

impl PrefixEngine {
    /// Whether a marking of unknown fate is free. Records the proof if it is.
    pub(super) fn play(&mut self, start: &Marking) -> Result<bool> {
        let net = self.net.clone();
        let mut run = Vec::new();
        let mut stack: Vec<Position> = Vec::new();
        // The depth at which each marking on the stack first occurs.
        let mut first_visit = FxHashMap::default();
        let mut arrival = Some((start.clone(), 0));
        let mut visits = 0usize;
        loop {
            self.solvers.budget.check()?;
            if let Some((marking, turn)) = arrival.take() {
                visits += 1;
                let is_probed = visits == 1 || (visits >= 64 && visits.is_power_of_two());
                match self.verdict(&marking)? {
                    Some(false) => continue,
                    None if !(is_probed && self.probe(&marking)?) => {}
                    _ => break,
                }
                let depth = *first_visit.entry(marking.clone()).or_insert(run.len());
                if net.starved(&marking, &run[depth..]).next().is_none() {
                    self.verdicts.refuge(
                        &net,
                        &marking,
                        &Lasso { stem: Vec::new(), cycle: run[depth..].to_vec() },
                    );
                    break;
                }
                let (challenge, turn) = self.challenge(&marking, turn, depth == run.len());
                let answers = vec![vec![challenge]];
                stack.push(Position {
                    marking,
                    depth: run.len(),
                    challenge,
                    turn,
                    answers,
                    is_unfolded: false,
                });
            }

            let Some(top) = stack.last_mut() else { return Ok(false) };
            run.truncate(top.depth);
            if self.verdicts.get(&top.marking) == Some(false) {
                if first_visit.get(&top.marking) == Some(&top.depth) {
                    first_visit.remove(&top.marking);
                }
                stack.pop();
            } else if let Some(answer) = top.answers.pop() {
                arrival = Some((net.after(&top.marking, &answer), top.turn));
                run.extend(answer);
            } else if std::mem::replace(&mut top.is_unfolded, true) {
                self.verdicts.doom(&top.marking);
            } else {
                top.answers = self.answers(&top.marking, top.challenge)?;
            }
        }
        self.verdicts.escape(&net, start, &run);
        Ok(true)
    }

    /// The next challenge and turn. On a first visit, a transition that leads into known doom
    /// goes out of turn, or else one on which a bad marking depends. That keeps the proof local to the part
    /// of the net that is doomed, whatever choices the other parts have.
    fn challenge(&self, marking: &Marking, turn: usize, is_new: bool) -> (TransitionId, usize) {
        let enabled: Vec<_> = self.net.enabled(marking).collect();
        let threat = enabled
            .iter()
            .find(|&&t| is_new && self.is_known_doomed(&self.net.after(marking, &[t])));
        let in_turn = *enabled.iter().find(|t| t.index() >= turn).unwrap_or(&enabled[0]);
        let is_idle_turn = is_new && !self.matters[in_turn.index()];
        let cause = || enabled.iter().find(|t| is_idle_turn && self.matters[t.index()]);
        threat.or_else(cause).map_or((in_turn, in_turn.index() + 1), |&t| (t, turn))
    }

    /// The runs to the first consumers of a token of `t` that may be free, the best last.
    fn answers(&self, marking: &Marking, t: TransitionId) -> Result<Vec<Vec<TransitionId>>> {
        let net = &self.net;
        let allowed = causes_of_rivals(net, t);
        let mut answers = Vec::new();
        Unfolder::new(net, Cutoffs::Erv, &self.solvers.budget).only(&allowed).explore(
            marking,
            |seen| {
                if self.is_known_doomed(seen.marking) {
                    return Ok(Flow::Prune);
                }
                if self.verdicts.get(seen.marking) == Some(true) {
                    answers = vec![seen.run()];
                    return Ok(Flow::Stop);
                }
                if net[seen.prefix.transition(seen.event)].disturbs(&net[t]) {
                    answers.push(seen.run());
                    return Ok(Flow::Prune);
                }
                Ok(Flow::Continue)
            },
        )?;
        answers.reverse();
        Ok(answers)
    }

    /// Looks for a local configuration that is known to be free, or for local loops through
    /// `home` that together starve nothing. In a very concurrent net the game alone would wander
    /// for long before all parts are back in place at once.
    fn probe(&mut self, home: &Marking) -> Result<bool> {
        let (net, budget) = (self.net.clone(), self.solvers.budget.clone());
        let mut starved: Vec<_> = net.enabled(home).collect();
        let mut cycle = Vec::new();
        Unfolder::new(&net, Cutoffs::Erv, &budget).explore(home, |seen| {
            if self.verdicts.get(seen.marking) == Some(true) {
                self.verdicts.escape(&net, home, &seen.run());
                return Ok(Flow::Stop);
            }
            if seen.loop_start.is_some() {
                let (run, before) = (seen.run(), starved.len());
                starved.retain(|&t| !run.iter().any(|&u| net[u].disturbs(&net[t])));
                cycle.extend(run.into_iter().filter(|_| starved.len() < before));
            }
            if starved.is_empty() {
                self.verdicts.refuge(&net, home, &Lasso { stem: Vec::new(), cycle: cycle.clone() });
            }
            Ok(if starved.is_empty() || seen.event.index() > PROBE_EVENTS {
                Flow::Stop
            } else if self.is_known_doomed(seen.marking) {
                Flow::Prune
            } else {
                Flow::Continue
            })
        })?;
        Ok(self.verdicts.get(home) == Some(true))
    }
}

/// The transitions that change these places, or a place that another such transition needs.
pub fn causes_of(net: &Net, places: impl Iterator<Item = PlaceId>) -> Vec<bool> {
    let mut matters = vec![false; net.transitions().len()];
    let mut stack: Vec<_> = places.collect();
    let mut is_traced = vec![false; net.places.len()];
    while let Some(p) = stack.pop() {
        if std::mem::replace(&mut is_traced[p.index()], true) {
            continue;
        }
        for t in net.removers(p).chain(net.adders(p)) {
            matters[t.index()] = true;
            stack.extend(&net[t].pre);
        }
    }
    matters
}

/// The rivals of `t`, and the transitions that can help to enable one while `t` keeps its tokens.
fn causes_of_rivals(net: &Net, t: TransitionId) -> Vec<bool> {
    let mut allowed = vec![false; net.transitions().len()];
    let mut is_traced = Marking::new(net.places.len(), net[t].pre.iter().copied());
    let mut stack = net.rivals(t);
    while let Some(u) = stack.pop() {
        allowed[u.index()] = true;
        for &p in &net[u].pre {
            if !is_traced.contains(p) {
                is_traced.set(p, true);
                stack.extend(net.producers(p));
            }
        }
    }
    allowed
}
