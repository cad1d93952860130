//! Lower bounds on the length of a run that reaches a pair `(M, L)`.
//!
//! The `k`-th *layer* holds the pairs that a run of at most `k` steps reaches. Exact layers are
//! large. Holding some tags in every `L` makes them far smaller; they then hold more pairs, but
//! are still exact for an `L` that has those tags. With all tags held they are the *spheres* of
//! markings around the start. So there is a ladder of bounds, to be climbed as far as it pays.

use itertools::Itertools;

use super::Space;
use super::pairs::{PairStep, freeing_tags};
use crate::diagram::{Bdd, Saturation};
use crate::error::Result;

/// How many tags each rung holds. Holding more than a few is little better than the spheres.
const HELD_TAGS: [usize; 7] = [8, 5, 4, 3, 2, 1, 0];

pub struct Layers {
    within: Bdd,
    spheres: Vec<Bdd>,
    /// From the loosest to the exact one. None is longer than the one before it.
    rungs: Vec<Rung>,
}

struct Rung {
    forward: Saturation,
    layers: Vec<Bdd>,
}

impl Layers {
    /// For the runs from `origin` that stay `within`.
    pub fn new(origin: &Bdd, within: &Bdd) -> Self {
        Layers { within: within.clone(), spheres: vec![origin.clone()], rungs: Vec::new() }
    }

    /// Makes the bounds reach as far as `steps`.
    pub fn extend(&mut self, space: &Space, steps: usize) -> Result<()> {
        while let Some(last) = self.spheres.last().filter(|_| self.spheres.len() <= steps) {
            self.spheres.push(space.image(last)?.and(&self.within)?.or(last)?);
        }
        Ok(())
    }

    /// Climbs the ladder. If a limit stops that, the layers that were finished are kept.
    pub fn tighten(&mut self, space: &Space, moves: &[PairStep]) -> Result<()> {
        let tags = freeing_tags(moves, &space.budget())?;
        let counts = HELD_TAGS.into_iter().filter(|&count| count < tags.len().max(1));
        for (i, count) in counts.enumerate() {
            if i == self.rungs.len() {
                let rules = moves.iter().map(|one| one.holding(&tags[..count]));
                let rules: Vec<_> = rules.map(|one| one.rule(&space.diagrams)).try_collect()?;
                let forward = Saturation::new(&space.diagrams, rules);
                self.rungs.push(Rung { forward, layers: vec![self.spheres[0].clone()] });
            }
            let Rung { forward, layers } = &mut self.rungs[i];
            while let Some(last) = layers.last().filter(|_| layers.len() < self.spheres.len()) {
                layers.push(forward.image(last)?.and(&self.within)?.or(last)?);
            }
        }
        Ok(())
    }

    /// The markings at most `steps` from the start.
    pub fn sphere(&self, steps: usize) -> &Bdd {
        &self.spheres[steps]
    }

    /// At least the pairs at most `steps` from the start, if more is known than the sphere.
    pub fn tightest(&self, steps: usize) -> Option<&Bdd> {
        self.rungs.iter().rev().find_map(|rung| rung.layers.get(steps))
    }
}
