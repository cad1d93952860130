//! Random runs of a network, free or with a goal.

use std::collections::VecDeque;

use fastrand::Rng;
use itertools::Itertools;

use crate::logic::network::{Guard, Literal, NEVER, Network, State};

/// The shares of the variables, in tenths, that a free walk may hold still. Some states are met
/// only if a few variables lag far behind the others.
const TENTHS_HELD: [u8; 4] = [0, 0, 1, 3];
/// A walk with a goal takes at most so many steps for each variable.
const STEPS_PER_VARIABLE: usize = 4;
/// How often, in tenths, a plan keeps a variable's level where it has the choice.
const TENTHS_KEPT: u8 = 7;

/// A move that fired, and for each variable that it assigned, the level before.
#[derive(Default)]
pub struct Trail {
    pub moves: Vec<u32>,
    pub levels: Vec<u8>,
}

pub struct Walker<'a> {
    pub network: &'a Network,
    pub state: State,
    /// The steps since it was last placed.
    pub trail: Trail,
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

impl<'a> Walker<'a> {
    pub fn at(network: &'a Network, state: State) -> Self {
        let count = network.variables.len();
        let (mut readers, mut writers) = (vec![Vec::new(); count], vec![Vec::new(); count]);
        for (m, step) in network.moves.iter().enumerate() {
            step.reads.iter().for_each(|&v| readers[v].push(m));
            step.assigns.iter().for_each(|&(v, _)| writers[v].push(m));
        }
        let mut walker = Walker {
            network,
            state: Vec::new(),
            trail: Trail::default(),
            has_changed: vec![false; count],
            random: Rng::with_seed(0),
            readers,
            writers,
            enabled: Vec::new(),
            positions: vec![None; network.moves.len()],
        };
        walker.place(state);
        walker
    }

    pub fn place(&mut self, state: State) {
        (self.state, self.trail) = (state, Trail::default());
        (0..self.network.moves.len()).for_each(|m| self.review(m));
    }

    pub fn place_anywhere(&mut self) {
        let levels = self.network.variables.iter().map(|levels| self.random.usize(..levels.len()));
        let state = levels.map(|level| level as u8).collect();
        self.place(state);
    }

    fn review(&mut self, m: usize) {
        match (self.network.holds(self.network.moves[m].guard, &self.state), self.positions[m]) {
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
        self.trail.moves.push(m as u32);
        for &(v, level) in assigns {
            let before = std::mem::replace(&mut self.state[v], level);
            self.trail.levels.push(before);
            self.has_changed[v] |= before != level;
        }
        for &(v, _) in assigns {
            (0..self.readers[v].len()).for_each(|i| self.review(self.readers[v][i]));
        }
    }

    /// Fires at most so many of the moves that are allowed.
    pub fn walk(&mut self, steps: usize, is_allowed: impl Fn(usize) -> bool) {
        for _ in 0..steps {
            let (before, after) =
                self.enabled.split_at(self.random.usize(..self.enabled.len().max(1)));
            let Some(&m) = after.iter().chain(before).find(|&&m| is_allowed(m)) else { return };
            self.fire(m);
        }
    }

    pub fn long_walk(&self) -> usize {
        STEPS_PER_VARIABLE * self.state.len()
    }

    /// A walk of any length up to a long one, short ones the likeliest.
    pub fn wander(&mut self) {
        let (network, random) = (self.network, &mut self.random);
        let tenths = TENTHS_HELD[random.usize(..TENTHS_HELD.len())];
        let is_held = self.state.iter().map(|_| random.u8(..10) < tenths).collect_vec();
        let steps = (self.long_walk() as f64).powf(self.random.f64()).ceil() as usize;
        self.walk(steps, |m| !is_held[network.moves[m].assigns[0].0]);
    }

    /// A walk that gives up none of the `goal`, nor of some levels that would help to reach it.
    pub fn pursue(&mut self, goal: &[Literal]) {
        let (network, wishes) = (self.network, self.plan(goal));
        let is_wished = |&(v, level): &Literal| wishes[v].is_none_or(|wish| wish == level);
        self.walk(self.long_walk(), |m| network.moves[m].assigns.iter().all(is_wished));
    }

    /// For each variable, a level to wish for. Each wish that is not met yet adds some under which
    /// a move would meet it.
    fn plan(&mut self, goal: &[Literal]) -> Vec<Option<u8>> {
        let mut wishes = vec![None; self.state.len()];
        goal.iter().for_each(|&(v, level)| wishes[v] = Some(level));
        let mut pending = VecDeque::from(goal.to_vec());
        while let Some((v, level)) = pending.pop_front() {
            let sets_it = |m: &&usize| self.network.moves[**m].assigns.contains(&(v, level));
            let ways = self.writers[v].iter().filter(sets_it).copied().collect_vec();
            if let Some(m) = self.random.choice(ways).filter(|_| self.state[v] != level) {
                for (w, level) in self.way_through(self.network.moves[m].guard, v, &wishes) {
                    wishes[w] = Some(level);
                    pending.push_back((w, level));
                }
            }
        }
        wishes
    }

    /// Further wishes, on other variables than `own`, with which a guard holds; or none.
    fn way_through(&mut self, mut guard: Guard, own: usize, wishes: &[Option<u8>]) -> Vec<Literal> {
        let mut way = Vec::new();
        while let Some(test) = self.network.test(guard) {
            let v = test.variable;
            let is_open = |&level: &u8| test.branches[usize::from(level)] != NEVER;
            let level = match wishes[v].filter(|_| v != own) {
                Some(wish) => wish,
                None if is_open(&self.state[v]) && self.random.u8(..10) < TENTHS_KEPT => {
                    self.state[v]
                }
                None => {
                    let open = self.network.literals(v).map(|(_, level)| level).filter(is_open);
                    self.random.choice(open.collect_vec()).expect("a test has a way on")
                }
            };
            way.extend(wishes[v].is_none().then_some((v, level)));
            guard = test.branches[usize::from(level)];
        }
        if guard == NEVER { Vec::new() } else { way }
    }
}
