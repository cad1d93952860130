//! Random runs, and fair loops found by them.
//!
//! A run that repeats a marking has closed a loop. The tokens that the loop needs are then set
//! aside, and the run goes on with the others. The transitions that it can still fire are just
//! those that the loops so far would starve, and firing them leaves every loop able to go round.
//! So once none is left, the loops one after the other starve nothing. Independent parts thus need
//! not be back in place at the same time.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use fastrand::Rng;
use rustc_hash::FxHashMap;

use crate::error::Result;
use crate::net::{Marking, Net, PlaceId, TransitionId};
use crate::portfolio::Budget;

/// In which order enabled transitions fire.
#[derive(Clone, Copy)]
pub enum Style {
    /// The one enabled last, which follows one process round its loop.
    Eager,
    /// By a random order that never changes, which soon repeats itself.
    Ranked,
    /// After a random delay.
    Even,
    /// After a delay that is far longer for some transitions, which finds rare outcomes.
    Skewed,
}

impl Style {
    pub fn of_walk(number: usize) -> Style {
        [Style::Eager, Style::Ranked, Style::Even, Style::Skewed][number % 4]
    }
}

/// Delays are drawn below this, and a skewed one is stretched by up to as much again.
const DELAYS: u64 = 1 << 10;

/// SplitMix64's finaliser: a number that looks random, and is the same each time.
fn scrambled(number: u64) -> u64 {
    let number = (number ^ (number >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let number = (number ^ (number >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    number ^ (number >> 31)
}

pub struct Walk<'a> {
    net: &'a Net,
    budget: &'a Budget,
    start: &'a Marking,
    pub marking: Marking,
    /// From the start to `marking`.
    pub run: Vec<TransitionId>,
    /// Each leads from `marking` back to it.
    pub loops: Vec<Vec<TransitionId>>,
    /// The tokens that the loops need.
    aside: Marking,
    /// For each transition, how many of its tokens are absent or set aside.
    missing: Vec<u32>,
    /// When each transition is to fire. An entry of `agenda` with another time is void.
    due: Vec<i64>,
    agenda: BinaryHeap<(Reverse<i64>, TransitionId)>,
    now: i64,
    /// Of the places in which `marking` differs from the start.
    hash: u64,
    style: Style,
    seed: u64,
    random: Rng,
}

impl<'a> Walk<'a> {
    pub fn new(
        net: &'a Net,
        start: &'a Marking,
        style: Style,
        seed: u64,
        budget: &'a Budget,
    ) -> Self {
        let missing = net.transitions().iter().map(|t| t.pre.len() as u32).collect();
        let mut walk = Walk {
            net,
            budget,
            start,
            marking: start.clone(),
            run: Vec::new(),
            loops: Vec::new(),
            aside: Marking::new(start.width(), []),
            missing,
            due: vec![0; net.transitions().len()],
            agenda: BinaryHeap::new(),
            now: 0,
            hash: 0,
            style,
            seed: scrambled(seed.wrapping_add(1)),
            random: Rng::with_seed(seed),
        };
        start.places().for_each(|p| walk.supply(p));
        walk
    }

    fn schedule(&mut self, t: TransitionId) {
        let own = scrambled(self.seed.wrapping_add(t.0.into()));
        let delay = self.random.u64(..DELAYS) as i64;
        let due = match self.style {
            Style::Eager => self.now - DELAYS as i64 - delay,
            Style::Ranked => own as i64,
            Style::Even => self.now + delay,
            Style::Skewed => self.now + (delay << (own % u64::from(DELAYS.ilog2()))),
        };
        self.due[t.index()] = due;
        self.agenda.push((Reverse(due), t));
    }

    fn supply(&mut self, place: PlaceId) {
        for &t in self.net.consumers(place) {
            self.missing[t.index()] -= 1;
            if self.missing[t.index()] == 0 {
                self.schedule(t);
            }
        }
    }

    fn withdraw(&mut self, place: PlaceId) {
        self.net.consumers(place).iter().for_each(|t| self.missing[t.index()] += 1);
    }

    fn toggle(&mut self, place: PlaceId) {
        self.marking.toggle(place);
        self.hash ^= scrambled(u64::from(place.0) + 1);
    }

    /// Fires a transition, and returns false if none can fire.
    fn step(&mut self) -> Result<bool> {
        let t = loop {
            let Some((Reverse(due), t)) = self.agenda.pop() else { return Ok(false) };
            if self.missing[t.index()] == 0 && self.due[t.index()] == due {
                self.now = due;
                break t;
            }
        };
        self.fire(t).map(|()| true)
    }

    /// Begins with these steps.
    pub fn follow(&mut self, run: &[TransitionId]) -> Result<()> {
        run.iter().try_for_each(|&t| self.fire(t))
    }

    fn fire(&mut self, t: TransitionId) -> Result<()> {
        self.run.push(t);
        if self.run.len().is_multiple_of(64) {
            self.budget.check()?;
        }
        let net = self.net;
        for place in net[t].removed() {
            self.toggle(place);
            self.withdraw(place);
        }
        for place in net[t].added() {
            if self.marking.contains(place) {
                net.after_safely(self.start, &self.run)?;
            }
            self.toggle(place);
            self.supply(place);
        }
        if self.missing[t.index()] == 0 {
            self.schedule(t);
        }
        Ok(())
    }

    /// Goes on for `steps`, until nothing can fire, or until it has arrived.
    pub fn wander(&mut self, steps: usize, has_arrived: impl Fn(&Marking) -> bool) -> Result<()> {
        for _ in 0..steps {
            if has_arrived(&self.marking) || !self.step()? {
                break;
            }
        }
        Ok(())
    }

    /// Takes on a loop, if it has all its tokens here.
    pub fn adopt(&mut self, known: &Loop) {
        if self.marking.covers(&known.needs) {
            self.set_aside(known.steps.clone());
        }
    }

    fn set_aside(&mut self, steps: Vec<TransitionId>) {
        for &place in steps.iter().flat_map(|&t| &self.net[t].pre) {
            if self.marking.contains(place) && self.aside.insert(place) {
                self.withdraw(place);
            }
        }
        self.loops.push(steps);
    }

    /// Collects loops until nothing else can fire, or until there are `enough`. Returns false if
    /// `patience` steps went by without one.
    pub fn settle(&mut self, patience: usize, enough: usize) -> Result<bool> {
        while self.loops.len() < enough {
            let mut seen = FxHashMap::from_iter([(self.hash, self.run.len())]);
            let first_visit = loop {
                if !self.step()? {
                    return Ok(true);
                }
                match seen.insert(self.hash, self.run.len()) {
                    Some(earlier) => break earlier,
                    None if seen.len() > patience => return Ok(false),
                    None => {}
                }
            };
            let steps = self.run.split_off(first_visit);
            self.set_aside(steps);
        }
        Ok(true)
    }
}

/// A firing sequence that leads back to any marking with the tokens that it needs.
pub struct Loop {
    steps: Vec<TransitionId>,
    needs: Vec<PlaceId>,
}

impl Loop {
    pub fn new(net: &Net, home: &Marking, steps: Vec<TransitionId>) -> Self {
        Loop { needs: net.tokens_taken(home, &steps), steps }
    }
}
