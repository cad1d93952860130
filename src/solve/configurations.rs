//! Queries about the configurations of one prefix, the same for either solver.

use std::rc::Rc;

use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::narrowing::Restricted;
use super::{Atom, Choice, Instance, Literal, MarkingSet, Problem, Solvers, exactly, not_all};
use crate::error::{Error, Result};
use crate::net::{Marking, Net};
use crate::unfold::{Configuration, EventId, Prefix};

pub struct Configurations {
    pub prefix: Rc<Prefix>,
    pub instance: Instance,
}

fn wrong_model(fault: &str) -> Error {
    Error::Solver(format!("the encoding has a model {fault}"))
}

/// Checks a model, since a user's encoding may be wrong and must not yield a wrong verdict.
fn configuration(prefix: &Prefix, choice: Choice) -> Result<Configuration> {
    let chosen = Configuration::new(choice.into_iter().map(EventId::new).collect());
    let mut consumed = FxHashSet::default();
    let is_sound = chosen.events().iter().all(|&e| {
        prefix.causes(e).all(|cause| chosen.contains(cause))
            && prefix.pre(e).iter().all(|&c| consumed.insert(c))
    });
    if is_sound { Ok(chosen) } else { Err(wrong_model("that is not a configuration")) }
}

impl Configurations {
    pub fn new(prefix: Rc<Prefix>, sets: &[&MarkingSet], solvers: &Solvers) -> Result<Self> {
        let problem = Problem::Configurations { prefix: &prefix, sets, sizes: &[] };
        Ok(Configurations { instance: solvers.ground(&problem)?, prefix })
    }

    /// Only the configurations whose crest lies among the events that `may_crest`, with an
    /// `AtMost` for each of `sizes`.
    pub fn with_crests(
        net: &Net,
        prefix: Rc<Prefix>,
        may_crest: &[bool],
        set: &MarkingSet,
        sizes: &[usize],
        solvers: &Solvers,
    ) -> Result<Self> {
        let kept = prefix.past_of(|e| may_crest[e.index()]);
        let part = prefix.restricted(net, &kept);
        let mut instance =
            solvers.ground(&Problem::Configurations { prefix: &part, sets: &[set], sizes })?;

        let consumers = part.consumers();
        for e in part.events().filter(|e| !may_crest[kept[e.index()].index()]) {
            let effects =
                part.post(e).flat_map(|c| &consumers[c.index()]).sorted_unstable().dedup();
            let has_effect = effects.map(|&later| (Atom::In(later), true));
            instance.add_clause(&has_effect.chain([(Atom::In(e), false)]).collect_vec())?;
        }
        instance.backend = Box::new(Restricted::new(instance.backend, &prefix, kept));
        Ok(Configurations { prefix, instance })
    }

    /// For questions that concern only the markings of a prefix, to which cut-offs add nothing.
    pub fn of_markings(
        net: &Net,
        prefix: &Prefix,
        sets: &[&MarkingSet],
        solvers: &Solvers,
    ) -> Result<Self> {
        Configurations::new(Rc::new(prefix.without_cutoffs(net)), sets, solvers)
    }

    pub fn find(&mut self, assumptions: &[Literal]) -> Result<Option<Configuration>> {
        let choice = self.instance.solve(assumptions)?;
        choice.map(|choice| configuration(&self.prefix, choice)).transpose()
    }

    /// Up to `most` configurations, and none only if there is none. A call to clingo costs much
    /// more than a further model does.
    pub fn find_some(
        &mut self,
        assumptions: &[Literal],
        most: usize,
    ) -> Result<Vec<Configuration>> {
        let mut choices = Vec::new();
        let listed = self.instance.minimal(assumptions, &mut |choice| {
            choices.push(choice);
            choices.len() < most
        });
        let Some(outcome) = listed else { return Ok(Vec::from_iter(self.find(assumptions)?)) };
        outcome?;
        choices.into_iter().map(|choice| configuration(&self.prefix, choice)).collect()
    }

    /// A configuration with exactly this marking.
    pub fn reaching(&mut self, marking: &Marking) -> Result<Option<Configuration>> {
        self.find(&exactly(marking, Atom::Marked).collect::<Vec<_>>())
    }

    /// The clause that rules out `configuration` and all that contain it.
    pub fn no_superset(&self, configuration: &Configuration) -> Vec<Literal> {
        configuration.crest(&self.prefix).into_iter().map(|e| (Atom::In(e), false)).collect()
    }

    /// The clause that rules out `configuration` and all that it contains.
    pub fn no_subset(&self, configuration: &Configuration) -> Vec<Literal> {
        configuration.frontier(&self.prefix).into_iter().map(|e| (Atom::In(e), true)).collect()
    }

    /// The clauses that, of the configurations of its size, leave only those that sort no later
    /// than `last`. Such a configuration has an event that `last` lacks only if it lacks one of
    /// `last` with a greater rank.
    pub fn no_later_than(&self, last: &Configuration, ranks: &[u32]) -> Vec<Vec<Literal>> {
        let clause = |e: EventId| {
            let greater = last.events().iter().filter(|f| ranks[f.index()] > ranks[e.index()]);
            greater.chain([&e]).map(|&f| (Atom::In(f), false)).collect()
        };
        self.prefix.events().filter(|&e| !last.contains(e)).map(clause).collect()
    }

    /// Passes one configuration for each marking that satisfies `clauses` to `each`, until that
    /// returns false. Returns whether it saw them all.
    pub fn each_marking(
        &mut self,
        clauses: impl IntoIterator<Item = Vec<Literal>>,
        mut each: impl FnMut(&Configuration, Marking) -> Result<bool>,
    ) -> Result<bool> {
        let guard = self.instance.new_guard()?;
        for clause in clauses {
            self.instance.add_guarded(guard, clause)?;
        }
        let mut goes_on = true;
        while goes_on && let Some(found) = self.find(&[(guard, true)])? {
            let marking = found.marking(&self.prefix);
            self.instance.add_guarded(guard, not_all(exactly(&marking, Atom::Marked)))?;
            goes_on = each(&found, marking)?;
        }
        self.instance.retire(guard)?;
        Ok(goes_on)
    }

    /// Passes the minimal configurations with a marking in set number `set` to `each`, until that
    /// returns false. The set must be closed under firing, and `contains` must test for it.
    /// `bound` is an `AtMost` to assume.
    pub fn each_minimal(
        &mut self,
        set: usize,
        bound: Option<Literal>,
        mut contains: impl FnMut(&Marking) -> Result<bool>,
        mut each: impl FnMut(Configuration) -> bool,
    ) -> Result<()> {
        let mut wanted = Vec::from_iter(bound);
        wanted.push((Atom::Inside(set), true));
        let mut require =
            |found: &Configuration, prefix: &Prefix| match contains(&found.marking(prefix))? {
                true => found.shrink(prefix, &mut contains),
                false => Err(wrong_model("whose marking is outside the set")),
            };
        let mut failure = None;
        let listed = self.instance.minimal(&wanted, &mut |choice| {
            let checked = configuration(&self.prefix, choice).and_then(|found| {
                match require(&found, &self.prefix)? == found {
                    true => Ok(found),
                    false => Err(wrong_model("that is not minimal")),
                }
            });
            checked.map_err(|error| failure = Some(error)).is_ok_and(&mut each)
        });
        if let Some(outcome) = listed {
            return outcome.and(failure.map_or(Ok(()), Err));
        }

        let guard = self.instance.new_guard()?;
        wanted.push((guard, true));
        while let Some(found) = self.find(&wanted)? {
            let minimal = require(&found, &self.prefix)?;
            self.instance.add_guarded(guard, self.no_superset(&minimal))?;
            if !each(minimal) {
                break;
            }
        }
        self.instance.retire(guard)
    }

    /// The maximal configurations with a marking in set number `set`.
    pub fn maximal(&mut self, set: usize) -> Result<Vec<Configuration>> {
        let guard = self.instance.new_guard()?;
        let wanted = [(guard, true), (Atom::Inside(set), true)];
        let mut maximal = Vec::new();
        while let Some(mut found) = self.find(&wanted)? {
            loop {
                self.instance.add_guarded(guard, self.no_subset(&found))?;
                let keep = not_all(self.no_superset(&found));
                match self.find(&[&wanted[..], &keep].concat())? {
                    Some(larger) => found = larger,
                    None => break maximal.push(found),
                }
            }
        }
        self.instance.retire(guard)?;
        Ok(maximal)
    }
}
