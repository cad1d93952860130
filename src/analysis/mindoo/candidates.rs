//! Finds a doomed configuration that contains none of the known minimal ones, when doom can only
//! be tested one marking at a time.
//!
//! The solver proposes, and each wrong proposal becomes clauses that every minimal doomed
//! configuration satisfies. Such a configuration
//!
//! - has no free marking, and lies inside no free configuration;
//! - cannot reach the marking of a smaller one inside it, which would then be doomed too.
//!
//! The last rule speaks only of the tokens that the way back needs. It is what keeps a net of
//! many independent parts from costing one proposal for each combination of their states.

use rustc_hash::{FxHashMap, FxHashSet};

use super::found::Found;
use super::judge::Judge;
use crate::error::Result;
use crate::net::Marking;
use crate::solve::{Atom, Configurations, Literal, exactly, not_all};
use crate::unfold::{ConditionId, Configuration, Cutoffs, EventId, Flow, Prefix, Unfolder};

/// How many events a way back may undo.
const LONGEST_SUFFIX: usize = 8;
/// How many proposals one call to the solver may make.
const BATCH: usize = 32;

pub struct Candidates {
    proposals: Vec<Configuration>,
    consumers: Vec<Vec<EventId>>,
    random: fastrand::Rng,
}

impl Candidates {
    pub fn new(prefix: &Prefix) -> Self {
        let random = fastrand::Rng::with_seed(0);
        Candidates { proposals: Vec::new(), consumers: prefix.consumers(), random }
    }

    /// `None` if every minimal doomed configuration within the `bound` is `found`. The answer
    /// may exceed the bound.
    pub fn next_doomed(
        &mut self,
        solver: &mut Configurations,
        judge: &mut Judge,
        found: &Found,
        bound: Option<Literal>,
    ) -> Result<Option<Configuration>> {
        let prefix = &solver.prefix.clone();
        let exclude = |solver: &mut Configurations, free: &Marking| {
            solver.instance.add_clause(&not_all(exactly(free, Atom::Marked)))
        };
        loop {
            if self.proposals.is_empty() {
                self.proposals = solver.find_some(bound.as_slice(), BATCH)?;
            }
            let Some(proposal) = self.proposals.pop() else { return Ok(None) };
            if found.has_one_inside(&proposal) || self.learn_ways_back(solver, judge, &proposal)? {
                continue;
            }
            let marking = proposal.marking(prefix);
            if !judge.is_free(&marking)? {
                return Ok(Some(proposal));
            }
            exclude(solver, &marking)?;

            let largest = self.grow(prefix, found, proposal);
            let marking = largest.marking(prefix);
            if !judge.is_free(&marking)? {
                return Ok(Some(largest));
            }
            exclude(solver, &marking)?;
            solver.instance.add_clause(&solver.no_subset(&largest))?;
        }
    }

    /// Extends a configuration at random for as long as it contains no known doom.
    fn grow(
        &mut self,
        prefix: &Prefix,
        found: &Found,
        mut configuration: Configuration,
    ) -> Configuration {
        let mut cut: FxHashSet<_> = configuration.cut(prefix).into_iter().collect();
        let is_enabled =
            |cut: &FxHashSet<_>, e: EventId| prefix.pre(e).iter().all(|c| cut.contains(c));
        let mut open: Vec<_> = prefix.events().filter(|&e| is_enabled(&cut, e)).collect();
        while !open.is_empty() {
            let e = open.swap_remove(self.random.usize(..open.len()));
            let larger = Configuration::new([configuration.events(), &[e]].concat());
            if is_enabled(&cut, e) && !found.has_one_inside(&larger) {
                configuration = larger;
                cut.retain(|c| !prefix.pre(e).contains(c));
                cut.extend(prefix.post(e));
                open.extend(
                    prefix
                        .post(e)
                        .flat_map(|c| &self.consumers[c.index()])
                        .filter(|&&next| is_enabled(&cut, next)),
                );
            }
        }
        configuration
    }

    /// Looks for short runs that undo the last events of a configuration, and says if it found one.
    fn learn_ways_back(
        &mut self,
        solver: &mut Configurations,
        judge: &Judge,
        configuration: &Configuration,
    ) -> Result<bool> {
        let prefix = &solver.prefix.clone();
        let mut suffixes: FxHashMap<Marking, Vec<EventId>> = FxHashMap::default();
        for suffix in
            configuration.events().iter().filter_map(|&e| self.suffix(prefix, configuration, e))
        {
            suffixes.insert(configuration.without(&suffix).marking(prefix), suffix);
        }
        let marking = configuration.marking(prefix);
        let mut clauses: Vec<_> = suffixes
            .remove(&marking)
            .map(|idle| not_all(is_suffix(prefix, &idle)))
            .into_iter()
            .collect();
        let most_events = 4 * judge.net.transitions().len();
        Unfolder::new(judge.net, Cutoffs::Erv, &judge.solvers.budget).explore(
            &marking,
            |seen| {
                if let Some(suffix) = suffixes.remove(seen.marking) {
                    let way = Configuration::closure(seen.prefix, [seen.event]);
                    let consumed = way.events().iter().flat_map(|&e| seen.prefix.pre(e));
                    let needed = consumed
                        .filter(|&&c| seen.prefix.producer(c).is_none())
                        .map(|&c| (Atom::Marked(seen.prefix.place(c)), true));
                    clauses.push(not_all(is_suffix(prefix, &suffix).into_iter().chain(needed)));
                }
                Ok(if suffixes.is_empty() || seen.event.index() > most_events {
                    Flow::Stop
                } else {
                    Flow::Continue
                })
            },
        )?;
        clauses.iter().try_for_each(|clause| solver.instance.add_clause(clause))?;
        Ok(!clauses.is_empty())
    }

    /// `e` and the events of the configuration that depend on it, if they are few.
    fn suffix(
        &self,
        prefix: &Prefix,
        configuration: &Configuration,
        e: EventId,
    ) -> Option<Vec<EventId>> {
        let mut suffix = vec![e];
        let mut next = 0;
        while let Some(&f) = suffix.get(next).filter(|_| suffix.len() <= LONGEST_SUFFIX) {
            next += 1;
            for &later in prefix.post(f).flat_map(|c| &self.consumers[c.index()]) {
                suffix.extend(
                    (configuration.contains(later) && !suffix.contains(&later)).then_some(later),
                );
            }
        }
        (suffix.len() <= LONGEST_SUFFIX).then_some(suffix)
    }
}

/// The literals that say that `events` occur and that nothing else depends on them.
pub fn is_suffix(prefix: &Prefix, events: &[EventId]) -> Vec<Literal> {
    let is_consumed = |c: &ConditionId| events.iter().any(|&e| prefix.pre(e).contains(c));
    let left = events.iter().flat_map(|&e| prefix.post(e)).filter(|c| !is_consumed(c));
    events.iter().map(|&e| (Atom::In(e), true)).chain(left.map(|c| (Atom::Cut(c), true))).collect()
}
