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
use crate::limits::Budget;
use crate::net::bad::Remarks;
use crate::net::{Marking, Net, PlaceId};
use crate::solve::{Atom, Configurations, MarkingSet, Solvers};
use crate::unfold::{Cutoffs, Flow, Unfolder};

pub struct Harm {
    net: Arc<Net>,
    budget: Budget,
    by_lines: Badness,
    /// Whether deadlocks are bad, and some are reachable.
    pub has_deadlocks: bool,
    /// Each with the transitions on which it depends.
    phenotypes: Vec<(Vec<PlaceId>, Vec<bool>)>,
    has_phenotype: FxHashMap<Marking, bool>,
    /// The bad markings, but for those that only a phenotype makes so.
    pub set: Rc<MarkingSet>,
}

impl Harm {
    /// `whole` holds the configurations of the net's complete prefix.
    pub fn new(
        net: &Arc<Net>,
        source: BadSource,
        whole: &mut Configurations,
        solvers: &Solvers,
    ) -> Result<(Self, Remarks)> {
        let listed = match source {
            BadSource::Listed(listed) => listed,
            BadSource::Closed(set, remarks) => {
                return Ok((Harm::of(net, Badness::of_closed(set), solvers), remarks));
            }
        };
        let (by_lines, mut remarks) = Badness::of_lines(net, &listed.lines, whole, solvers)?;
        let mut harm = Harm::of(net, by_lines, solvers);

        let (phenotypes, of_phenotypes) = matching(&listed.phenotypes, whole)?;
        remarks.unmatched.extend(of_phenotypes.unmatched);
        let with_causes = |line: Vec<_>| (line.clone(), causes_of(net, line.into_iter()));
        harm.phenotypes = phenotypes.into_iter().map(with_causes).collect();

        if listed.deadlocks {
            let presets = net.transitions().iter().map(|transition| &transition.pre);
            let disabled =
                presets.map(|pre| pre.iter().map(|&p| (Atom::Marked(p), false)).collect());
            remarks.lacks_deadlock = whole.each_marking(disabled, |_, _| Ok(false))?;
            harm.has_deadlocks = !remarks.lacks_deadlock;
        }
        if harm.has_deadlocks {
            harm.set = Rc::new(MarkingSet::clone(&harm.set).or_deadlocks(net));
        }
        remarks.start_is_bad = harm.contains(whole.prefix.start())?;
        Ok((harm, remarks))
    }

    fn of(net: &Arc<Net>, by_lines: Badness, solvers: &Solvers) -> Self {
        let (has_deadlocks, phenotypes, has_phenotype) = Default::default();
        let (net, budget, set) = (net.clone(), solvers.budget.clone(), by_lines.set.clone());
        Harm { net, budget, by_lines, has_deadlocks, phenotypes, has_phenotype, set }
    }

    /// All the bad markings, unless there are phenotypes.
    pub fn whole_set(&self) -> Option<Rc<MarkingSet>> {
        self.phenotypes.is_empty().then(|| self.set.clone())
    }

    /// A deadlock with one of these is bad.
    pub fn lines_and_phenotypes(&self) -> impl Iterator<Item = &Vec<PlaceId>> {
        self.by_lines.lines().iter().chain(self.phenotypes.iter().map(|(line, _)| line))
    }

    /// The places on which harm depends, as far as it is known by places.
    pub fn places(&self) -> impl Iterator<Item = PlaceId> {
        let tested = match &*self.set {
            MarkingSet::Decisions(decisions) => &decisions.nodes[..],
            _ => &[],
        };
        self.lines_and_phenotypes().flatten().copied().chain(tested.iter().map(|node| node.place))
    }

    fn is_bad_deadlock(&self, marking: &Marking) -> bool {
        self.has_deadlocks && self.net.is_deadlock(marking)
    }

    /// The answer, if it needs neither a solver nor an unfolding.
    pub fn known(&self, marking: &Marking) -> Option<bool> {
        let by_phenotype = match self.phenotypes.iter().any(|(line, _)| marking.covers(line)) {
            true => self.has_phenotype.get(marking).copied(),
            false => Some(false),
        };
        match (self.by_lines.known(marking), by_phenotype) {
            (Some(true), _) | (_, Some(true)) => Some(true),
            _ if self.is_bad_deadlock(marking) => Some(true),
            (by_lines, by_phenotype) => by_lines.and(by_phenotype),
        }
    }

    pub fn contains(&mut self, marking: &Marking) -> Result<bool> {
        Ok(self.is_bad_deadlock(marking)
            || self.has_phenotype(marking)?
            || self.by_lines.contains(marking)?)
    }

    pub fn has_phenotype(&mut self, marking: &Marking) -> Result<bool> {
        if let Some(&known) = self.has_phenotype.get(marking) {
            return Ok(known);
        }
        let shown: Vec<_> =
            self.phenotypes.iter().filter(|(line, _)| marking.covers(line)).collect();
        if shown.is_empty() {
            return Ok(false);
        }
        let mut lasts = false;
        for (line, causes) in shown {
            lasts = lasts || self.lasts(line, causes, marking)?;
        }
        self.has_phenotype.insert(marking.clone(), lasts);
        Ok(lasts)
    }

    fn lasts(&self, line: &[PlaceId], causes: &[bool], marking: &Marking) -> Result<bool> {
        let mut lasts = true;
        Unfolder::new(&self.net, Cutoffs::Erv, &self.budget).only(causes).explore(
            marking,
            |seen| {
                lasts = seen.marking.covers(line);
                Ok(if lasts { Flow::Continue } else { Flow::Stop })
            },
        )?;
        Ok(lasts)
    }
}
