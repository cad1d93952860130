//! The inclusion-minimal sets of interventions that keep the system from harm.
//!
//! The solver proposes sets in order of size, and each is verified on its own mutant. One that
//! works is minimal, since all smaller ones have been settled, and its supersets are ruled out.
//! One that fails yields a clause that every working set satisfies. Nothing assumes that adding
//! an intervention helps.

use itertools::Itertools;
use rustc_hash::FxHashSet;
use serde::Serialize;

use super::interventions::{Candidate, Change};
use super::{Analysis, Selection};
use crate::error::{Result, until_limit};
use crate::fate::bdd::listed_markings;
use crate::fate::{Engine, Status};
use crate::limits::Limit;
use crate::net::{Dynamics, Marking, PlaceId, TransitionId};
use crate::solve::{Atom, Configurations, Literal, MarkingSet, Problem};
use crate::symbolic::Space;
use crate::unfold::{Configuration, Prefix};

/// What a set of interventions must achieve.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, clap::ValueEnum, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Goal {
    /// No bad marking is reachable
    #[default]
    #[value(alias = "safe")]
    Unreachable,
    /// The start is free
    Free,
}

/// The answer of [`Analysis::avoid`].
#[derive(Debug, Clone, Default, Serialize)]
#[non_exhaustive]
pub struct Avoidance {
    /// What was asked for.
    pub goal: Goal,
    /// The largest size asked for.
    pub max_size: usize,
    /// Every size up to this one has been searched in full.
    pub searched_size: Option<usize>,
    /// The minimal sets, smallest first. Just the empty one if the goal holds already.
    pub interventions: Vec<Intervention>,
    /// How many single interventions the sets were drawn from.
    pub candidates: usize,
    /// How many sets were analysed.
    pub proposals: usize,
    /// The limit that ended the search.
    #[serde(skip)]
    pub limit: Option<Limit>,
}

/// A set of interventions that works.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct Intervention {
    /// The blocked transitions.
    pub block: Vec<String>,
    /// The locks, as places like `x=1`.
    pub lock: Vec<String>,
    /// Whether it works only because nothing can fire any more.
    pub freezes: bool,
}

/// Why a proposal fails.
enum Failure {
    /// This run reaches a listed marking, thanks to these places of its end. If `is_plain`, the
    /// marking is listed in every mutant; a phenotype also depends on what can happen next.
    Run { run: Vec<TransitionId>, needs: Vec<PlaceId>, is_plain: bool },
    /// It fails in some other way.
    Other,
}

impl Analysis {
    /// All inclusion-minimal sets of at most `max_size` interventions that achieve `goal`.
    pub fn avoid(
        &mut self,
        max_size: usize,
        goal: Goal,
        selection: &Selection,
    ) -> Result<Avoidance> {
        let candidates = self.candidates(selection)?;
        let mut answer =
            Avoidance { goal, max_size, candidates: candidates.len(), ..Avoidance::default() };
        let mut working = Vec::new();
        answer.limit = until_limit(self.propose(&candidates, &mut answer, &mut working))?.err();
        working.sort_by_key(|(set, _)| (set.len(), set.clone()));
        for (set, freezes) in working {
            let Change { block, lock } =
                Change::of(set.iter().map(|&i| &candidates[i]), &self.model);
            answer.interventions.push(Intervention { block, lock, freezes });
        }
        Ok(answer)
    }

    fn propose(
        &mut self,
        candidates: &[Candidate],
        answer: &mut Avoidance,
        working: &mut Vec<(Vec<usize>, bool)>,
    ) -> Result<()> {
        // Built once here, so that the mutants can inherit it.
        self.original.net(self.budget())?;
        let first_alike = |one: &Candidate| {
            candidates.iter().position(|other| other == one || other.excludes(one)).unwrap_or(0)
        };
        let groups = candidates.iter().map(first_alike).collect_vec();
        let largest = answer.max_size.min(candidates.len());
        let mut solver =
            self.solvers.ground(&Problem::Interventions { groups: &groups, largest })?;
        for size in 0..=largest {
            while let Some(set) = solver.solve(&[(Atom::AtMost(size), true)])? {
                answer.proposals += 1;
                self.budget().report("sets of interventions tried", answer.proposals);
                let mut mutant = self.with_interventions(&Change::of(
                    set.iter().map(|&i| &candidates[i]),
                    &self.model,
                ))?;
                let failure = mutant.failure(answer.goal)?;
                if set.is_empty() {
                    self.warnings = std::mem::take(&mut mutant.warnings);
                }
                self.engine = mutant.engine;
                let clause = match failure {
                    None => {
                        let freezes = !set.is_empty()
                            && mutant.net()?.enabled(&mutant.model.start).next().is_none();
                        working.push((set.clone(), freezes));
                        set.iter().map(|&i| (Atom::Pick(i), false)).collect()
                    }
                    Some(failure) => self.lesson(&mut mutant, failure, candidates, &set)?,
                };
                solver.add_clause(&clause)?;
            }
            answer.searched_size = Some(if size == largest { answer.max_size } else { size });
        }
        Ok(())
    }

    fn failure(&mut self, goal: Goal) -> Result<Option<Failure>> {
        if goal == Goal::Free {
            return Ok((self.start_status()? != Status::Free).then_some(Failure::Other));
        }
        let (net, start) = (self.net()?, self.model.start.clone());
        let Some(run) = self.run_to_listed()? else { return Ok(None) };
        let end = net.after(&start, &run);
        let Some(line) = self.listed.lines.iter().find(|line| end.covers(&line.places)) else {
            let is_plain =
                self.listed.attractors.as_ref().is_some_and(|attractors| attractors.contains(&end));
            return Ok(Some(Failure::Run { run, needs: end.places().collect(), is_plain }));
        };
        // Only what causes the line's tokens matters.
        let process = Prefix::of_run(&net, &start, &run);
        let cut = Configuration::new(process.events().collect()).cut(&process);
        let producers = cut
            .into_iter()
            .filter(|&c| line.places.contains(&process.place(c)))
            .filter_map(|c| process.producer(c));
        let run = Configuration::closure(&process, producers).run(&process);
        Ok(Some(Failure::Run { run, needs: line.places.clone(), is_plain: true }))
    }

    fn run_to_listed(&mut self) -> Result<Option<Vec<TransitionId>>> {
        if self.options.engine == Engine::Prefix && self.listed.has_only_lines() {
            self.engine = Some(Engine::Prefix);
            let (prefix, lines) = (self.prefix()?, MarkingSet::Lines(self.listed.line_places()));
            let mut solver =
                Configurations::of_markings(&*self.net()?, &prefix, &[&lines], &self.solvers)?;
            return Ok(solver.find(&[(Atom::Inside(0), true)])?.map(|bad| bad.run(&solver.prefix)));
        }
        self.engine = Some(Engine::Bdd);
        let (space, (listed, remarks)) =
            Space::explore(&self.model, usize::MAX, self.budget(), |space| {
                listed_markings(space, &self.listed)
            })?;
        self.take_note(&remarks);
        (!listed.is_empty())
            .then(|| space.run_to(&self.model.start, &listed, &space.reachable))
            .transpose()
    }

    /// The clause: drop an intervention that the failure relies on, or add one that spoils it.
    fn lesson(
        &self,
        mutant: &mut Analysis,
        failure: Failure,
        candidates: &[Candidate],
        set: &[usize],
    ) -> Result<Vec<Literal>> {
        let (net, variables) = (mutant.net()?, self.mutant.variables());
        // A lock on one of an ecosystem's variables also changes what the other rules do.
        let is_separable = !matches!(&self.original.dynamics, Dynamics::Logic(logic, _) if !logic.is_asynchronous());
        let (width, of_unchanged) = (self.mutant.places.len(), self.mutant.originals());
        let originals = (0..net.places.len())
            .map(|p| of_unchanged[mutant.model.original(PlaceId::new(p)).index()])
            .collect_vec();
        let (fired, used, keeps_all) =
            match failure {
                Failure::Run { run, needs, is_plain } if is_separable => {
                    // A lock drops its variable's own moves from the run. The rest needs `used`.
                    let mut used = needs;
                    for &t in &run {
                        let moved = net[t]
                            .removed()
                            .chain(net[t].added())
                            .map(|p| originals[p.index()])
                            .unique()
                            .collect_vec();
                        let is_own_move = variables
                            .iter()
                            .any(|variable| moved.iter().all(|p| variable.places.contains(p)));
                        used.extend(
                            net[t].pre.iter().chain(&net[t].post).filter(|&&p| {
                                !(is_own_move && moved.contains(&originals[p.index()]))
                            }),
                        );
                    }
                    (run, used, !is_plain)
                }
                // Then only an intervention that changes the marking graph can help.
                _ => {
                    let fired = mutant.live_transitions()?;
                    let used = fired
                        .iter()
                        .flat_map(|&t| net[t].added())
                        .chain(mutant.model.start.places())
                        .collect();
                    (fired, used, true)
                }
            };
        let used = Marking::new(width, used.into_iter().map(|p| originals[p.index()]));
        let fired: FxHashSet<_> = fired.iter().map(|&t| net[t].name.as_str()).collect();
        let suits = |v: usize, level: &dyn Fn(PlaceId) -> bool| {
            variables[v].places.iter().all(|&p| !used.contains(p) || level(p))
        };
        let literal = |(i, candidate): (usize, &Candidate)| {
            let matters = match (candidate, set.contains(&i)) {
                (Candidate::Block(_), true) => keeps_all,
                (Candidate::Block(name), false) => fired.contains(name.as_str()),
                (&Candidate::Lock(v, _), true) => {
                    keeps_all || !suits(v, &|p| self.mutant.start.contains(p))
                }
                (&Candidate::Lock(v, place), false) => !suits(v, &|p| p == place),
            };
            matters.then_some((Atom::Pick(i), !set.contains(&i)))
        };
        Ok(candidates.iter().enumerate().filter_map(literal).collect())
    }

    /// The transitions that fire somewhere.
    fn live_transitions(&mut self) -> Result<Vec<TransitionId>> {
        if let Some(prefix) = &self.prefix {
            return Ok(prefix.events().map(|e| prefix.transition(e)).unique().collect());
        }
        let (net, landscape) = (self.net()?, self.landscape()?);
        let space = &landscape.space;
        let is_live = |t| space.reachable.meets(&space.encoding.covering(&net[t].pre)?);
        net.transition_ids()
            .filter_map(|t| is_live(t).map(|live| live.then_some(t)).transpose())
            .collect()
    }
}
