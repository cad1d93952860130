//! Random runs of a [`Network`], free or towards a target.
//!
//! The walks of [`crate::explicit`] fire transitions. These evaluate guards, so that they also work
//! on rules which would need too many transitions.

use std::collections::VecDeque;

use fastrand::Rng;
use itertools::Itertools;

use crate::logic::network::{Guard, Literal, NEVER, Network, State};

/// The shares of the variables, in tenths, that a free walk may hold still. Some states are met
/// only if a few variables lag far behind the others.
const TENTHS_HELD: [u8; 4] = [0, 0, 1, 3];
/// A walk with a target takes at most so many steps for each variable.
const STEPS_PER_VARIABLE: usize = 4;
/// How often, in tenths, a plan keeps a variable's level where it has the choice.
const TENTHS_KEPT: u8 = 7;

/// The moves that fired, in order, and for each variable that they assigned, its level before.
#[derive(Default)]
pub struct History {
    pub moves: Vec<u32>,
    pub levels: Vec<u8>,
}

pub struct Simulation<'a> {
    pub network: &'a Network,
    pub state: State,
    /// The steps since the last [`Self::restart`].
    pub history: History,
    /// By variable, whether any step has changed it.
    pub has_changed: Vec<bool>,
    pub random: Rng,
    /// By variable, the moves that read it, and those that assign it.
    pub readers: Vec<Vec<usize>>,
    writers: Vec<Vec<usize>>,
    enabled: Vec<usize>,
    /// By move, where it is in `enabled`.
    positions: Vec<Option<usize>>,
}

impl<'a> Simulation<'a> {
    pub fn at(network: &'a Network, state: State) -> Self {
        let count = network.variables.len();
        let (mut readers, mut writers) = (vec![Vec::new(); count], vec![Vec::new(); count]);
        for (m, step) in network.moves.iter().enumerate() {
            step.reads.iter().for_each(|&v| readers[v].push(m));
            step.assigns.iter().for_each(|&(v, _)| writers[v].push(m));
        }
        let mut simulation = Simulation {
            network,
            state: Vec::new(),
            history: History::default(),
            has_changed: vec![false; count],
            random: Rng::with_seed(0),
            readers,
            writers,
            enabled: Vec::new(),
            positions: vec![None; network.moves.len()],
        };
        simulation.restart(state);
        simulation
    }

    pub fn restart(&mut self, state: State) {
        (self.state, self.history) = (state, History::default());
        (0..self.network.moves.len()).for_each(|m| self.update_enabled(m));
    }

    pub fn restart_anywhere(&mut self) {
        let levels = self.network.variables.iter().map(|levels| self.random.usize(..levels.len()));
        let state = levels.map(|level| level as u8).collect();
        self.restart(state);
    }

    fn update_enabled(&mut self, m: usize) {
        self.set_enabled(m, self.network.holds(self.network.moves[m].guard, &self.state));
    }

    fn set_enabled(&mut self, m: usize, is_enabled: bool) {
        match (is_enabled, self.positions[m]) {
            (true, None) => {
                self.positions[m] = Some(self.enabled.len());
                self.enabled.push(m);
            }
            (false, Some(position)) => {
                self.enabled.swap_remove(position);
                if let Some(&moved) = self.enabled.get(position) {
                    self.positions[moved] = Some(position);
                }
                self.positions[m] = None;
            }
            _ => {}
        }
    }

    fn fire(&mut self, m: usize) {
        let assigns = &self.network.moves[m].assigns;
        self.history.moves.push(m as u32);
        for &(v, level) in assigns {
            let before = std::mem::replace(&mut self.state[v], level);
            self.history.levels.push(before);
            self.has_changed[v] |= before != level;
        }
        for &(v, _) in assigns {
            (0..self.readers[v].len()).for_each(|i| self.update_enabled(self.readers[v][i]));
        }
    }

    /// Fires at most so many of the moves that are allowed. A move that is drawn and not allowed is
    /// left out of `enabled` for the time being, or each step might have to skip nearly all moves.
    pub fn walk(&mut self, steps: usize, is_allowed: impl Fn(usize) -> bool) {
        let (mut left, mut skipped) = (steps, Vec::new());
        while left > 0
            && let Some(&m) = self.random.choice(&self.enabled)
        {
            if is_allowed(m) {
                self.fire(m);
                left -= 1;
            } else {
                self.set_enabled(m, false);
                skipped.push(m);
            }
        }
        skipped.into_iter().for_each(|m| self.update_enabled(m));
    }

    /// The number of steps of a long walk.
    pub fn long_walk(&self) -> usize {
        STEPS_PER_VARIABLE * self.state.len()
    }

    /// A free walk, whose length is log-uniform up to that of a long walk.
    pub fn wander(&mut self) {
        let (network, random) = (self.network, &mut self.random);
        let tenths = TENTHS_HELD[random.usize(..TENTHS_HELD.len())];
        let is_held = self.state.iter().map(|_| random.u8(..10) < tenths).collect_vec();
        let steps = (self.long_walk() as f64).powf(self.random.f64()).ceil() as usize;
        self.walk(steps, |m| !is_held[network.moves[m].assigns[0].0]);
    }

    /// A walk that gives up none of the `target`, nor of some levels that would help to reach it.
    pub fn pursue(&mut self, target: &[Literal]) {
        let (network, subgoals) = (self.network, self.plan(target));
        let keeps_subgoals =
            |&(v, level): &Literal| subgoals[v].is_none_or(|subgoal| subgoal == level);
        self.walk(self.long_walk(), |m| network.moves[m].assigns.iter().all(keeps_subgoals));
    }

    /// Backward chaining: for each variable, the level that is its subgoal, if any. Each subgoal
    /// that does not hold yet adds further ones, under which some move would achieve it.
    fn plan(&mut self, target: &[Literal]) -> Vec<Option<u8>> {
        let mut subgoals = vec![None; self.state.len()];
        target.iter().for_each(|&(v, level)| subgoals[v] = Some(level));
        let mut pending = VecDeque::from(target.to_vec());
        while let Some((v, level)) = pending.pop_front() {
            let sets_it = |m: &&usize| self.network.moves[**m].assigns.contains(&(v, level));
            let achievers = self.writers[v].iter().filter(sets_it).copied().collect_vec();
            if let Some(m) = self.random.choice(achievers).filter(|_| self.state[v] != level) {
                for (w, level) in self.satisfying_path(self.network.moves[m].guard, v, &subgoals) {
                    subgoals[w] = Some(level);
                    pending.push_back((w, level));
                }
            }
        }
        subgoals
    }

    /// Further subgoals, on other variables than `own`, with which a guard holds; or none.
    fn satisfying_path(
        &mut self,
        mut guard: Guard,
        own: usize,
        subgoals: &[Option<u8>],
    ) -> Vec<Literal> {
        let mut path = Vec::new();
        while let Some(test) = self.network.test(guard) {
            let v = test.variable;
            let is_open = |&level: &u8| test.branches[usize::from(level)] != NEVER;
            let level = match subgoals[v].filter(|_| v != own) {
                Some(subgoal) => subgoal,
                None if is_open(&self.state[v]) && self.random.u8(..10) < TENTHS_KEPT => {
                    self.state[v]
                }
                None => {
                    let open = self.network.literals(v).map(|(_, level)| level).filter(is_open);
                    self.random
                        .choice(open.collect_vec())
                        .expect("a test has a branch that may hold")
                }
            };
            path.extend(subgoals[v].is_none().then_some((v, level)));
            guard = test.branches[usize::from(level)];
        }
        if guard == NEVER { Vec::new() } else { path }
    }
}
