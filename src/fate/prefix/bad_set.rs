//! Whether a marking is bad in any of the ways: after a line, as a deadlock, or by a phenotype.
//!
//! A marking has a phenotype if it has those places, and no event of the unfolding from it takes
//! one of them away. That needs no set of all such markings.

use std::rc::Rc;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::BadSource;
use super::badness::{Badness, matching};
use super::game::causes_of;
use crate::error::Result;
use crate::fate::listed::ListedBounds;
use crate::net::bad::{Listed, Remarks};
use crate::net::{Marking, Net, PlaceId};
use crate::portfolio::Budget;
use crate::solve::{Atom, Configurations, MarkingSet, Solvers};
use crate::unfold::{Cutoffs, Flow, Unfolder};

pub struct BadSet {
    budget: Budget,
    /// Without what matches no reachable marking.
    pub listed: ListedBounds,
    by_lines: Badness,
    has_phenotype: FxHashMap<Marking, bool>,
    /// For each phenotype that has been tested, the transitions on which it depends.
    causes: FxHashMap<Vec<PlaceId>, Vec<bool>>,
    /// The bad markings, but for those that only a phenotype makes so.
    pub set: Rc<MarkingSet>,
}

impl BadSet {
    /// `whole` holds the configurations of the net's complete prefix.
    pub fn new(
        net: &Arc<Net>,
        source: BadSource,
        whole: &mut Configurations,
        solvers: &Solvers,
    ) -> Result<(Self, Remarks)> {
        let nothing = Listed::default();
        let (by_lines, mut remarks, given) = match source {
            BadSource::Closed(set, remarks) => (Badness::of_closed(set), remarks, &nothing),
            BadSource::Listed(given) => {
                let (by_lines, remarks) = Badness::of_lines(net, &given.lines, whole, solvers)?;
                (by_lines, remarks, given)
            }
        };
        let (phenotypes, of_phenotypes) = matching(&given.phenotypes, whole)?;
        remarks.unmatched.extend(of_phenotypes.unmatched);
        if given.deadlocks {
            let presets = net.transitions().iter().map(|transition| &transition.pre);
            let disabled =
                presets.map(|pre| pre.iter().map(|&p| (Atom::Marked(p), false)).collect());
            remarks.lacks_deadlock = whole.each_marking(disabled, |_, _| Ok(false))?;
        }
        let (lines, deadlocks) =
            (by_lines.lines().to_vec(), given.deadlocks && !remarks.lacks_deadlock);
        let listed = ListedBounds { net: net.clone(), lines, phenotypes, deadlocks };
        let set = match deadlocks {
            true => Rc::new(listed.with_deadlocks(MarkingSet::clone(&by_lines.set))),
            false => by_lines.set.clone(),
        };
        let (budget, (has_phenotype, causes)) = (solvers.budget.clone(), Default::default());
        let mut bad = BadSet { budget, listed, by_lines, has_phenotype, causes, set };
        remarks.start_is_bad = bad.contains(whole.prefix.start())?;
        Ok((bad, remarks))
    }

    /// All the bad markings, unless there are phenotypes.
    pub fn whole_set(&self) -> Option<Rc<MarkingSet>> {
        self.listed.phenotypes.is_empty().then(|| self.set.clone())
    }

    /// The places on which being bad depends, as far as it is known by places.
    pub fn places(&self) -> impl Iterator<Item = PlaceId> {
        let tested = match &*self.set {
            MarkingSet::Decisions(decisions) => &decisions.nodes[..],
            _ => &[],
        };
        self.listed
            .lines_and_phenotypes()
            .flatten()
            .copied()
            .chain(tested.iter().map(|node| node.place))
    }

    /// The answer, if it needs neither a solver nor an unfolding.
    pub fn known(&self, marking: &Marking) -> Option<bool> {
        let by_phenotype = match self.listed.shown_phenotypes(marking).next().is_some() {
            true => self.has_phenotype.get(marking).copied(),
            false => Some(false),
        };
        match (self.by_lines.known(marking), by_phenotype) {
            (Some(true), _) | (_, Some(true)) => Some(true),
            _ if self.listed.is_bad_deadlock(marking) => Some(true),
            (by_lines, by_phenotype) => by_lines.and(by_phenotype),
        }
    }

    pub fn contains(&mut self, marking: &Marking) -> Result<bool> {
        Ok(self.listed.is_bad_deadlock(marking)
            || self.has_phenotype(marking)?
            || self.by_lines.contains(marking)?)
    }

    pub fn has_phenotype(&mut self, marking: &Marking) -> Result<bool> {
        if let Some(&known) = self.has_phenotype.get(marking) {
            return Ok(known);
        }
        let ListedBounds { net, .. } = &self.listed;
        let (mut shows_one, mut has_one) = (false, false);
        for places in self.listed.shown_phenotypes(marking) {
            let causes = self.causes.entry(places.clone());
            let causes = causes.or_insert_with(|| causes_of(net, places.iter().copied()));
            has_one = has_one || lasts(net, places, causes, marking, &self.budget)?;
            shows_one = true;
        }
        self.has_phenotype.extend(shows_one.then(|| (marking.clone(), has_one)));
        Ok(has_one)
    }
}

/// Whether no event of the unfolding from `marking` empties one of its `places`.
fn lasts(
    net: &Net,
    places: &[PlaceId],
    causes: &[bool],
    marking: &Marking,
    budget: &Budget,
) -> Result<bool> {
    let mut lasts = true;
    Unfolder::new(net, Cutoffs::Erv, budget).only(causes).explore(marking, |seen| {
        lasts = seen.marking.covers(places);
        Ok(if lasts { Flow::Continue } else { Flow::Stop })
    })?;
    Ok(lasts)
}
