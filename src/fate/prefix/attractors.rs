//! Doom under `situation`: a marking is free exactly if it reaches an attractor that is not bad.
//!
//! The maximal cut-off-free configurations of a complete prefix meet every attractor (Chatain,
//! Haar, Jezequel, Paulevé and Schwoon 2014). Among their markings, drop each that reaches a bad
//! marking or another one still kept; one marking of each good attractor is left.

use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::PrefixEngine;
use crate::error::Result;
use crate::explicit::walk::{Style, Walk};
use crate::net::Marking;
use crate::solve::{Atom, Configurations};
use crate::unfold::{Cutoffs, Flow, Unfolder};

/// A short random run often shows that a marking is needless, which spares an unfolding.
const STEPS_PER_PLACE: usize = 4;

impl PrefixEngine {
    /// Whether a marking of unknown fate is free. Records the proof if it is.
    pub(super) fn reaches_good_attractor(&mut self, start: &Marking) -> Result<bool> {
        if self.good_attractors.is_none() {
            let found = self.find_good_attractors()?;
            for marking in &found {
                // The game cannot leave the attractor, so it supplies a loop inside.
                self.play(marking)?;
            }
            self.good_attractors = Some(found);
        }
        let attractors = self.good_attractors.clone().unwrap_or_default();
        if attractors.is_empty() || attractors.contains(start) {
            return Ok(!attractors.is_empty());
        }
        let mut escape = None;
        let prefix = Unfolder::new(&self.net, Cutoffs::Erv, &self.solvers.budget).explore(
            start,
            |seen| {
                escape = (self.verdicts.get(seen.marking) == Some(true)).then(|| seen.run());
                Ok(match escape {
                    Some(_) => Flow::Stop,
                    None if self.is_known_doomed(seen.marking) => Flow::Prune,
                    None => Flow::Continue,
                })
            },
        )?;
        let ever_marked = Marking::new(start.width(), prefix.conditions().map(|c| prefix.place(c)));
        let in_sight = attractors
            .iter()
            .filter(|marking| marking.places().all(|p| ever_marked.contains(p)))
            .collect_vec();
        if escape.is_none() && !in_sight.is_empty() {
            let mut future = Configurations::of_markings(&self.net, &prefix, &[], &self.solvers)?;
            let found = in_sight
                .into_iter()
                .find_map(|marking| future.reaching(marking).transpose())
                .transpose()?;
            escape = found.map(|found| found.run(&future.prefix));
        }
        Ok(escape.inspect(|run| self.verdicts.escape(&self.net, start, run)).is_some())
    }

    fn find_good_attractors(&mut self) -> Result<Vec<Marking>> {
        let prefix = self.whole.prefix.clone();
        let maximal =
            prefix.events().map(|e| prefix.pre(e).iter().map(|&c| (Atom::Cut(c), false)).collect());
        let mut kept = FxHashSet::default();
        // A solver cannot test for a phenotype, but whatever reaches it reaches one of these.
        let mut with_phenotype = FxHashSet::default();
        self.whole.each_marking(maximal, |_, marking| {
            if self.bad.has_phenotype(&marking)? {
                with_phenotype.insert(marking);
                return Ok(true);
            }
            let is_covered =
                |other: &Marking| kept.contains(other) || self.bad.known(other) == Some(true);
            let mut walk = Walk::new(&self.net, &marking, Style::Even, 0, &self.solvers.budget);
            walk.wander(STEPS_PER_PLACE * self.net.places.len(), is_covered)?;
            if !is_covered(&walk.marking) && !self.bad.contains(&marking)? {
                kept.insert(marking);
            }
            Ok(true)
        })?;

        for marking in kept.iter().cloned().sorted() {
            kept.remove(&marking);
            let others = kept.iter().chain(&with_phenotype);
            if self.net.is_deadlock(&marking) || !self.reaches_any(&marking, others)? {
                kept.insert(marking);
            }
        }
        Ok(kept.into_iter().sorted().collect())
    }

    /// Whether `start` reaches a bad marking or one of `others`.
    fn reaches_any<'m>(
        &self,
        start: &Marking,
        others: impl Iterator<Item = &'m Marking>,
    ) -> Result<bool> {
        let prefix = Unfolder::new(&self.net, Cutoffs::Erv, &self.solvers.budget).unfold(start)?;
        let mut future =
            Configurations::of_markings(&self.net, &prefix, &[&self.bad.set], &self.solvers)?;
        let mut found = future.find(&[(Atom::Inside(0), true)])?;
        for other in others {
            if found.is_none() {
                found = future.reaching(other)?;
            }
        }
        Ok(found.is_some())
    }
}
