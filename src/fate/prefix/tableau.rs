//! Loops and deadlocks outside the bad markings (Esparza and Heljanko, *Unfoldings*, ch. 6).
//!
//! An infinite run that avoids the doomed markings has a least representative in the adequate
//! order, and that one meets no cut-off of the tableau before it closes a loop. The same holds
//! of a run into a deadlock. So a tableau without a good loop reaches every good deadlock.

use itertools::Itertools;

use super::PrefixEngine;
use super::bad_set::BadSet;
use crate::error::Result;
use crate::net::{Lasso, Marking, Net};
use crate::solve::{Atom, Configurations};
use crate::unfold::{Configuration, Cutoffs, Flow, Prefix, Unfolder};

pub enum Finding {
    /// It reaches a marking known to be free, and has been recorded as free.
    Free,
    Loop(Lasso),
    NoLoop(Prefix),
}

impl PrefixEngine {
    pub(super) fn tableau(&mut self, start: &Marking) -> Result<Finding> {
        let (net, budget) = (self.net.clone(), self.solvers.budget.clone());
        let mut finding = None;
        let tableau = Unfolder::new(&net, Cutoffs::Tableau, &budget).explore(start, |seen| {
            finding = Some(match (self.verdicts.get(seen.marking), seen.loop_start) {
                (Some(true), _) => {
                    self.verdicts.escape(&net, start, &seen.run());
                    Finding::Free
                }
                _ if self.is_known_doomed(seen.marking) => return Ok(Flow::Prune),
                (_, Some(_)) if self.bad.contains(seen.marking)? => return Ok(Flow::Prune),
                (_, Some(from)) => {
                    let stem = Configuration::closure(seen.prefix, from);
                    let cycle =
                        Configuration::closure(seen.prefix, [seen.event]).without(stem.events());
                    Finding::Loop(Lasso {
                        stem: stem.run(seen.prefix),
                        cycle: cycle.run(seen.prefix),
                    })
                }
                _ if net.is_deadlock(seen.marking) && !self.bad.contains(seen.marking)? => {
                    self.verdicts.refuge(
                        &net,
                        start,
                        &Lasso { stem: seen.run(), cycle: Vec::new() },
                    );
                    Finding::Free
                }
                _ => return Ok(Flow::Continue),
            });
            Ok(Flow::Stop)
        })?;
        Ok(finding.unwrap_or(Finding::NoLoop(tableau)))
    }

    pub(super) fn reaches_good_deadlock(&mut self, tableau: &Prefix) -> Result<bool> {
        if self.has_good_deadlock.is_none() {
            self.has_good_deadlock =
                Some(good_deadlock(&self.net, &mut self.bad, &mut self.whole)?.is_some());
        }
        if self.has_good_deadlock == Some(false) {
            return Ok(false);
        }
        let mut configurations =
            Configurations::of_markings(&self.net, tableau, &[], &self.solvers)?;
        let Some(found) = good_deadlock(&self.net, &mut self.bad, &mut configurations)? else {
            return Ok(false);
        };
        self.verdicts.refuge(
            &self.net,
            tableau.start(),
            &Lasso { stem: found.run(&configurations.prefix), cycle: Vec::new() },
        );
        Ok(true)
    }
}

fn good_deadlock(
    net: &Net,
    bad: &mut BadSet,
    within: &mut Configurations,
) -> Result<Option<Configuration>> {
    if bad.listed.deadlocks {
        return Ok(None);
    }
    let presets = net.transitions().iter().map(|transition| &transition.pre);
    let uncovered = presets
        .chain(bad.listed.lines_and_phenotypes())
        .map(|places| places.iter().map(|&p| (Atom::Marked(p), false)).collect());
    let mut good = None;
    within.each_marking(uncovered.collect_vec(), |deadlock, marking| {
        good = (!bad.contains(&marking)?).then(|| deadlock.clone());
        Ok(good.is_none())
    })?;
    Ok(good)
}
