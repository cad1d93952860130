//! Builds the [crest relation](super::crests) from above, one tag at a time.
//!
//! The finished relation is small, but the sets on the way to it from the start alone are not:
//! they record which runs have been tried so far. Going backwards `L` only grows, so the pairs
//! that hold given tags depend on no others, and with all tags held the crest relation is
//! reachability. Then each tag `x` in turn is *peeled*: no longer held. A pair without `x` follows
//! from a known one by a move that drops `x`, or from its own kind by a move that does not touch
//! `x`. So that closure starts with most of its answer. Each stage is a part of the finished
//! relation, and so a fair sample to sift a variable order on.

use itertools::Itertools;

use super::pairs::{PairStep, Pairs, freeing_tags};
use crate::diagram::{Bdd, Diagrams, Level, Saturation};
use crate::error::Result;

/// The closure of `origin` under `moves`, inside the markings `within`.
pub struct Peeling<'a> {
    pub diagrams: &'a Diagrams,
    pub tags: &'a [Level],
    pub moves: &'a [PairStep],
    pub origin: &'a Bdd,
    pub within: &'a Bdd,
}

impl Peeling<'_> {
    /// Sifts the first stage of `sift_at` nodes, and again whenever the stages have grown by half.
    pub fn run(&self, mut sift_at: usize) -> Result<Pairs> {
        let mut held = freeing_tags(self.moves, &self.diagrams.budget())?;
        let rules: Vec<_> = self
            .moves
            .iter()
            .map(|one| one.holding(self.tags).rule(self.diagrams))
            .try_collect()?;
        let reached = Saturation::new(self.diagrams, rules).close(self.origin, self.within)?;
        let mut known = Pairs::plain(self.diagrams, reached);
        while let Some(tag) = held.pop() {
            if known.set.nodes().0.len() >= sift_at {
                (known.layout, known.set) = known.layout.sifted(&known.set)?;
                sift_at = 3 * known.set.nodes().0.len() / 2;
            }
            self.diagrams.budget().report("stages left", held.len() + 1);
            known.set = self.peel(&known, tag, &held)?;
        }
        Ok(known)
    }

    /// The pairs that hold `held`, from the `known` ones that also hold `tag`.
    fn peel(&self, known: &Pairs, tag: Level, held: &[Level]) -> Result<Bdd> {
        let (diagrams, layout) = (self.diagrams, &known.layout);
        let within = layout.enter(self.within)?;
        let (mut seed, mut rules) = (layout.enter(self.origin)?, Vec::new());
        for one in self.moves.iter().map(|one| one.holding(held)) {
            if one.touched.contains(&tag) {
                let rule = layout.enter_rule(&one.dropping(tag).rule(diagrams)?)?;
                seed = seed.or(&rule.apply(&known.set)?)?;
            } else {
                rules.push(layout.enter_rule(&one.rule(diagrams)?)?);
            }
        }
        let without_tag = Saturation::new(diagrams, rules).eager().close(&seed, &within)?;
        let has_tag = diagrams.cube([(layout.level(tag), true)])?;
        known.set.and(&has_tag)?.or(&without_tag)
    }
}
