//! Why a set of interventions fails, and what that says about other sets.

use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::Goal;
use crate::analysis::Engines;
use crate::error::Result;
use crate::fate::bdd::listed_markings;
use crate::fate::{Engine, Fairness, Status};
use crate::net::{Lock, Meaning, Net, PlaceId, TransitionId, Variable};
use crate::question::{Candidate, Question};
use crate::solve::{Atom, Configurations, Literal, MarkingSet};
use crate::symbolic::Space;
use crate::unfold::{Configuration, Prefix};

pub enum Failure {
    /// This run reaches a listed marking, thanks to the tokens that its end `needs`. A line or an
    /// attractor is listed in every mutant; a phenotype also depends on what can happen next.
    Run { run: Vec<TransitionId>, needs: Vec<PlaceId>, is_listed_everywhere: bool },
    /// It fails in some way that has no short proof.
    Other,
}

/// `None` if the mutant achieves the goal.
pub fn failure(mutant: &Question, engines: &mut Engines, goal: Goal) -> Result<Option<Failure>> {
    let (start, listed) = (&mutant.model().start, mutant.listed());
    if goal == Goal::Free {
        let status = engines.with_fate(|_, fate| fate.status(start))?;
        return Ok((status != Status::Free).then_some(Failure::Other));
    }
    let net = engines.net()?;
    let Some(run) = run_to_listed(mutant, engines)? else { return Ok(None) };
    let end = net.after(start, &run);
    let Some(line) = listed.lines.iter().find(|line| end.covers(&line.places)) else {
        let is_listed_everywhere = listed.attractors.as_ref().is_some_and(|set| set.contains(&end));
        return Ok(Some(Failure::Run { run, needs: end.places().collect(), is_listed_everywhere }));
    };
    // Only what causes the line's tokens matters.
    let process = Prefix::of_run(&net, start, &run);
    let cut = Configuration::new(process.events().collect()).cut(&process);
    let on_the_line = cut.into_iter().filter(|&c| line.places.contains(&process.place(c)));
    let producers = on_the_line.filter_map(|c| process.producer(c));
    let run = Configuration::closure(&process, producers).run(&process);
    Ok(Some(Failure::Run { run, needs: line.places.clone(), is_listed_everywhere: true }))
}

fn run_to_listed(mutant: &Question, engines: &mut Engines) -> Result<Option<Vec<TransitionId>>> {
    let (model, listed) = (mutant.model(), mutant.listed());
    if mutant.options().engine == Engine::Prefix && listed.has_only_lines() {
        engines.used = Some(Engine::Prefix);
        let (prefix, lines) = (engines.prefix()?, MarkingSet::Lines(listed.line_places()));
        let mut solver =
            Configurations::of_markings(&*engines.net()?, &prefix, &[&lines], &engines.solvers)?;
        return Ok(solver.find(&[(Atom::Inside(0), true)])?.map(|bad| bad.run(&solver.prefix)));
    }
    engines.used = Some(Engine::Bdd);
    let (space, (listed, remarks)) =
        Space::explore(model, usize::MAX, engines.budget(), |space| {
            listed_markings(space, listed)
        })?;
    engines.take_note(&remarks);
    (!listed.is_empty()).then(|| space.run_to(&model.start, &listed, &space.reachable)).transpose()
}

/// What a failure relies on. Another set fails too unless it takes some of that away.
pub struct Reliance<'a> {
    unchanged: &'a Question,
    /// For each of the user's places, the one that it replicates, or itself.
    originals: &'a [PlaceId],
    fired: Vec<TransitionId>,
    /// The places that are marked, and those that are empty, at some moment when that matters.
    marked: FxHashSet<PlaceId>,
    empty: FxHashSet<PlaceId>,
    /// Whether it also relies on what cannot happen, and so on every intervention of the set.
    needs_whole_set: bool,
}

impl<'a> Reliance<'a> {
    /// `None` if nothing is known of other sets. `unchanged` is the question before the set.
    pub fn of(
        failure: Failure,
        unchanged: &'a Question,
        originals: &'a [PlaceId],
        mutant: &Question,
        engines: &mut Engines,
    ) -> Result<Option<Self>> {
        let (fired, marked, empty) = Default::default();
        let mut reliance =
            Reliance { unchanged, originals, fired, marked, empty, needs_whole_set: true };
        let net = engines.net()?;
        // Any change to an ecosystem's rules may change which of them compete for a token.
        let depends_on_tokens =
            matches!(failure, Failure::Other) && mutant.options().fairness == Fairness::Progress;
        match failure {
            _ if depends_on_tokens && mutant.model().is_ecosystem => return Ok(None),
            Failure::Run { run, needs, is_listed_everywhere }
                if unchanged.has_separable_locks() =>
            {
                reliance.rely_on(&net, needs);
                run.iter().for_each(|&t| reliance.rely_on_step(&net, t));
                (reliance.fired, reliance.needs_whole_set) = (run, !is_listed_everywhere);
            }
            // Then only an intervention that changes the marking graph can help.
            _ => {
                let live = live_transitions(engines)?;
                reliance.rely_on(&net, mutant.model().start.places());
                reliance.rely_on(&net, live.iter().flat_map(|&t| net[t].added()));
                reliance.fired = live;
            }
        }
        Ok(Some(reliance))
    }

    fn rely_on(&mut self, net: &Net, tokens: impl IntoIterator<Item = PlaceId>) {
        for token in tokens {
            match net.meaning(token) {
                Meaning::Marked(p) => self.marked.insert(self.originals[p.index()]),
                Meaning::Empty(p) => self.empty.insert(self.originals[p.index()]),
                Meaning::Overflows(_) | Meaning::Idle(_) => continue,
            };
        }
    }

    /// A lock drops the moves that change its variable alone, and the rest of the run is none the
    /// worse unless it looks at that variable.
    fn rely_on_step(&mut self, net: &Net, t: TransitionId) {
        let (transition, originals) = (&net[t], self.originals);
        let subject = |token: PlaceId| originals[net.meaning(token).place().index()];
        let changed = transition.removed().chain(transition.added()).map(subject).collect_vec();
        let holds_all = |variable: &&Variable| changed.iter().all(|p| variable.places.contains(p));
        let moved_alone =
            self.unchanged.variables().iter().find(holds_all).filter(|_| !changed.is_empty());
        let is_own =
            |token| moved_alone.is_some_and(|variable| variable.places.contains(&subject(token)));
        let touched = transition.pre.iter().chain(&transition.post).copied();
        self.rely_on(net, touched.filter(|&token| !is_own(token)));
    }

    /// Whether the failure can do with the variable staying at the level that `is_level`.
    fn allows_constant(&self, variable: &Variable, is_level: impl Fn(PlaceId) -> bool) -> bool {
        let contradicts = |p: PlaceId| {
            if is_level(p) { self.empty.contains(&p) } else { self.marked.contains(&p) }
        };
        !variable.places.iter().any(|&p| contradicts(p))
    }

    fn is_spoilt_by_adding(&self, candidate: &Candidate, net: &Net) -> bool {
        match candidate {
            Candidate::Lock(Lock { variable, level }) => {
                !self.allows_constant(variable, |p| p == *level)
            }
            Candidate::Block(blocks) => {
                let fired = self.fired.iter().map(|&t| &net[t]);
                // In a mutant of an ecosystem, the same rule has other transitions.
                let is_ecosystem = self.unchanged.model().is_ecosystem;
                blocks.iter().cartesian_product(fired).any(|(block, transition)| {
                    block.rule == transition.rule && (is_ecosystem || block.name == transition.name)
                })
            }
        }
    }

    fn is_spoilt_by_dropping(&self, candidate: &Candidate) -> bool {
        let start = &self.unchanged.model().start;
        let needs_the_level = |variable| !self.allows_constant(variable, |p| start.contains(p));
        self.needs_whole_set || candidate.variable().is_some_and(needs_the_level)
    }

    /// The clause: drop an intervention that the failure relies on, or add one that spoils it.
    /// `net` is the mutant's.
    pub fn lesson(&self, candidates: &[Candidate], set: &[usize], net: &Net) -> Vec<Literal> {
        let literal = |(i, candidate): (usize, &Candidate)| match set.contains(&i) {
            true => self.is_spoilt_by_dropping(candidate).then_some((Atom::Pick(i), false)),
            false => self.is_spoilt_by_adding(candidate, net).then_some((Atom::Pick(i), true)),
        };
        candidates.iter().enumerate().filter_map(literal).collect()
    }
}

/// The transitions that fire somewhere.
fn live_transitions(engines: &mut Engines) -> Result<Vec<TransitionId>> {
    if let Some(prefix) = engines.prefix_if_built() {
        return Ok(prefix.events().map(|e| prefix.transition(e)).unique().collect());
    }
    let (net, landscape) = (engines.net()?, engines.landscape()?);
    let space = &landscape.space;
    let is_live = |t| space.reachable.meets(&space.encoding.covering(&net[t].pre)?);
    net.transition_ids()
        .filter_map(|t| is_live(t).map(|live| live.then_some(t)).transpose())
        .collect()
}
