//! The minimal bad configurations: MinDoo's first worklist, and a figure of the answer.

use super::MinDoo;
use crate::error::Result;
use crate::fate::Region;
use crate::net::Marking;
use crate::solve::Configurations;
use crate::unfold::Configuration;

/// Bad configurations can be astronomically many, and the answer does not depend on them. Each
/// costs time in proportion to the prefix, so their number times its events is bounded.
const SEEDS_TIMES_EVENTS: usize = 10_000_000;
const MOST_SEEDS: usize = 10_000;

impl MinDoo<'_> {
    /// The first worklist: the minimal bad configurations, or if there are over `most`, one
    /// more than that. There are none if the engine can only test markings one by one.
    pub fn seed(&mut self, most: usize) -> Result<Vec<Configuration>> {
        if self.checker.fate.is_nothing_bad() {
            self.minimal_bad = Some(0);
            return Ok(Vec::new());
        }
        let Some(bad) = self.checker.fate.bad_set()? else { return Ok(Vec::new()) };
        let (net, solvers, prefix) = (self.checker.net, self.checker.solvers, self.prefix.clone());
        let most = most.min(MOST_SEEDS).min(SEEDS_TIMES_EVENTS / (prefix.event_count() + 1));
        let may_crest = self.checker.may_crest(&prefix, Region::Bad)?;
        let mut solver = Configurations::with_crests(net, prefix, &may_crest, &bad, &[], solvers)?;
        let is_bad = |marking: &Marking| self.checker.fate.is_bad(marking);
        let mut seeds = Vec::new();
        solver.each_minimal(0, None, is_bad, |seed| {
            seeds.push(seed);
            solvers.tally.seeds.set(seeds.len());
            solvers.budget.report("minimal bad configurations", seeds.len());
            seeds.len() <= most
        })?;
        self.minimal_bad = Some(seeds.len()).filter(|&count| count <= most);
        Ok(seeds)
    }
}
