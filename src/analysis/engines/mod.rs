//! The prefix, the diagrams and the engine of one question, each built when it is first needed.
//!
//! Only this module knows which engine the user or the race has chosen. An analysis asks for what
//! it needs, such as verdicts, the doomed set or a counterexample.

mod auto;
mod leads;
mod reachability;

use std::rc::Rc;
use std::sync::Arc;

pub use auto::Rivals;
pub use leads::SharedLeads;

use super::mindoo::{Checker, MinDoo};
use crate::diagram::Bdd;
use crate::error::{Error, Result};
use crate::fate::bdd::{BddEngine, FateSets};
use crate::fate::prefix::{BadSource, PrefixEngine};
use crate::fate::search::{Routes, SearchEngine};
use crate::fate::{Engine, Fairness, Fate, Proof};
use crate::limits::Limit;
use crate::message::{Message, Opt, Warnings, message};
use crate::net::Net;
use crate::net::bad::Remarks;
use crate::portfolio::Budget;
use crate::question::Question;
use crate::solve::{MarkingSet, Solvers};
use crate::symbolic::net_without_diagrams;
use crate::unfold::{Cutoffs, Prefix, Unfolder};

/// Unless the user allows more, a prefix to be handed to a solver may have this many events.
pub const SOLVABLE_EVENTS: usize = 300_000;
/// With at most this many places, so many rounds of plans take a moment even if they fail.
const PLACES_OF_QUICK_DIAGRAMS: usize = 500;
const QUICK_ROUNDS: usize = 2;

pub const UNPROVED_SAFETY: &str = "the net was checked for safety only on the markings visited; \
                                   the answer holds if no place can ever have two tokens";

/// What the engines have to say besides the answers. It can change threads.
#[derive(Clone)]
pub struct Provenance {
    /// The engine that decided doom, once one has.
    pub engine: Option<Engine>,
    /// How the latest `check` was proved, if the engine says.
    pub proof: Option<Proof>,
    /// False if the engine has seen only some markings to be safe.
    pub is_safety_proved: bool,
    /// Signs that the question is not what the user meant.
    pub warnings: Warnings,
}

/// These stay on the thread that made them.
pub struct Engines {
    question: Question,
    /// In a race, the engine that this thread runs.
    racing_as: Option<Engine>,
    pub solvers: Solvers,
    prefix: Option<Rc<Prefix>>,
    sets: Option<Rc<FateSets>>,
    /// With the [epoch](Budget::epoch) of the budget under which it can go on.
    fate: Option<(u64, Box<dyn Fate>)>,
    pub provenance: Provenance,
    pub leads: SharedLeads,
    /// Whether the warnings are from an engine that has seen every bad marking.
    are_remarks_settled: bool,
}

/// Those that no analysis has to find out.
fn standing_warnings(question: &Question) -> Vec<Message> {
    let replaced = replacement(question, question.options().engine);
    let replaced =
        replaced.map(|what| format!("only the `bdd` engine takes {what}, so it is used"));
    let ends_badly = question.listed().deadlocks && question.model().ends_in_a_deadlock();
    let ends_badly = ends_badly.then(|| {
        let others = " makes bad only the markings that can no longer get there";
        message![
            "the net's proper end is a deadlock, and so is bad too; ",
            Opt::Want.set_to("@final"),
            others
        ]
    });
    let texts = question.system().translation_warning().into_iter().chain(replaced);
    let texts = texts.chain(question.lock_warnings().iter().cloned());
    texts.map(Message::from).chain(ends_badly).collect()
}

/// What in the question the diagrams must take over from `engine`, if anything.
fn replacement(question: &Question, engine: Engine) -> Option<&'static str> {
    let system = question.system();
    match engine {
        Engine::Auto | Engine::Bdd => None,
        _ if system.has_several_starts() => Some("a set of starts"),
        _ if !system.stops.is_empty() => Some("runs that stop at a visit"),
        Engine::Search if !question.listed().conditions.is_empty() => Some("such a condition"),
        Engine::Search | Engine::Prefix => None,
    }
}

impl Engines {
    pub fn new(question: &Question, solvers: Solvers) -> Self {
        let warnings = standing_warnings(question).into_iter().collect();
        let provenance = Provenance { engine: None, proof: None, is_safety_proved: true, warnings };
        let (racing_as, prefix, sets, fate, are_remarks_settled) = Default::default();
        Engines {
            question: question.clone(),
            racing_as,
            solvers,
            prefix,
            sets,
            fate,
            provenance,
            leads: SharedLeads::default(),
            are_remarks_settled,
        }
    }

    pub fn budget(&self) -> &Budget {
        &self.solvers.budget
    }

    /// The engine to work with. Outside a race, `auto` means the diagrams.
    fn engine(&self) -> Engine {
        let has_attractors = self.question.listed().attractors.is_some();
        match self.racing_as.unwrap_or(self.question.options().engine) {
            chosen if replacement(&self.question, chosen).is_some() => Engine::Bdd,
            // Resolving an attractor took the diagrams, and only they can say what follows it.
            Engine::Search if has_attractors => Engine::Bdd,
            Engine::Auto => Engine::Bdd,
            chosen => chosen,
        }
    }

    /// False for the rivals of the diagrams, which leave those to another thread.
    pub fn may_build_diagrams(&self) -> bool {
        matches!(self.racing_as, None | Some(Engine::Bdd))
    }

    /// Takes the remarks of an engine that has seen every marking, and so proved the net safe.
    pub fn settle_remarks(&mut self, remarks: &Remarks) {
        self.take_note(remarks);
        (self.are_remarks_settled, self.provenance.is_safety_proved) = (true, true);
    }

    fn take_note(&mut self, remarks: &Remarks) {
        self.provenance.warnings = remarks.warnings(self.question.model());
        standing_warnings(&self.question)
            .into_iter()
            .for_each(|one| self.provenance.warnings.add(one));
    }

    pub fn net(&self) -> Result<Arc<Net>> {
        if self.may_build_diagrams() {
            return self.question.net(self.budget());
        }
        Ok(net_without_diagrams(self.question.system(), self.budget())?.ok_or(Limit::Declined)?)
    }

    /// The complete prefix Π₀.
    pub fn prefix(&mut self) -> Result<Rc<Prefix>> {
        self.prefix_within(&self.budget().or_max_events(SOLVABLE_EVENTS))
    }

    pub fn prefix_within(&mut self, budget: &Budget) -> Result<Rc<Prefix>> {
        if let Some(built) = &self.prefix {
            return Ok(built.clone());
        }
        let (net, start) = (self.net()?, self.question.system().start());
        let prefix = Unfolder::new(&net, Cutoffs::Erv, budget).unfold(start)?;
        Ok(self.prefix.insert(Rc::new(prefix)).clone())
    }

    pub fn prefix_if_built(&self) -> Option<&Rc<Prefix>> {
        self.prefix.as_ref()
    }

    pub fn fate_sets_if_built(&self) -> Option<&Rc<FateSets>> {
        self.sets.as_ref()
    }

    pub fn fate_sets(&mut self) -> Result<Rc<FateSets>> {
        self.fate_sets_within(usize::MAX)
    }

    fn fate_sets_within(&mut self, rounds: usize) -> Result<Rc<FateSets>> {
        let (system, listed) = (self.question.system(), self.question.listed());
        let sets = match &self.sets {
            Some(built) => built.clone(),
            None => Rc::new(FateSets::new(system, listed, rounds, self.budget())?),
        };
        self.settle_remarks(&sets.remarks);
        Ok(self.sets.insert(sets).clone())
    }

    /// Runs `work` with the engine that decides doom. The engine is kept for later work, unless it
    /// was stopped midway.
    pub fn with_fate<T>(
        &mut self,
        work: impl FnOnce(&mut Engines, &mut dyn Fate) -> Result<T>,
    ) -> Result<T> {
        let kept = self.fate.take().filter(|(epoch, _)| *epoch == self.budget().epoch());
        let mut fate = kept.map_or_else(|| self.new_fate(), |(_, fate)| Ok(fate))?;
        (self.provenance.engine, self.provenance.proof) = (Some(self.engine()), None);
        let outcome = work(self, &mut *fate);
        if !self.are_remarks_settled {
            self.take_note(fate.remarks());
            let is_proved = fate.is_safety_proved() || self.prefix.is_some();
            self.provenance.is_safety_proved = is_proved;
            self.provenance.warnings.extend((!is_proved).then(|| UNPROVED_SAFETY.into()));
        }
        let is_intact = outcome.is_ok() && !self.budget().has_stopped();
        self.fate = is_intact.then(|| (self.budget().epoch(), fate));
        outcome
    }

    fn new_fate(&mut self) -> Result<Box<dyn Fate>> {
        let fairness = self.question.options().fairness;
        Ok(match self.engine() {
            Engine::Prefix => Box::new(self.prefix_engine(fairness)?),
            Engine::Search => Box::new(self.search_engine()?),
            Engine::Auto | Engine::Bdd => {
                let sets = self.fate_sets()?;
                let doomed = sets.doomed(fairness)?;
                Box::new(BddEngine::new(sets, doomed))
            }
        })
    }

    pub fn search_engine(&self) -> Result<SearchEngine> {
        let (question, options) = (&self.question, self.question.options());
        let routes =
            Routes { only: options.only_route, is_beside_diagrams: !self.may_build_diagrams() };
        let (system, listed) = (question.system(), question.listed());
        SearchEngine::new(system, self.net()?, listed, options.fairness, routes, &self.solvers)
    }

    /// The diagrams if they are there, or come at once.
    pub fn quick_fate_sets(&mut self) -> Result<Option<Rc<FateSets>>> {
        let is_small = self.question.system().places.len() <= PLACES_OF_QUICK_DIAGRAMS;
        let rounds = if is_small { QUICK_ROUNDS } else { 0 };
        match self.fate_sets_within(self.question.options().auto_attempts.unwrap_or(rounds)) {
            Err(Error::Limit(Limit::Steps)) => Ok(None),
            other => other.map(Some),
        }
    }

    /// Only the diagrams can supply an attractor or a condition. For a phenotype they spare the engine work, and
    /// give MinDoo its seeds.
    pub fn prefix_engine(&mut self, fairness: Fairness) -> Result<PrefixEngine> {
        let (net, prefix, question) =
            (self.net()?, self.prefix_for_verdicts()?, self.question.clone());
        let sets = match question.listed() {
            listed if listed.needs_diagrams() => Some(self.fate_sets()?),
            listed if !listed.phenotypes.is_empty() => self.quick_fate_sets()?,
            _ => None,
        };
        let bad = match sets {
            Some(all) => BadSource::Closed(Rc::new(all.export(&all.bad)?), all.remarks.clone()),
            None => BadSource::Listed(question.listed()),
        };
        PrefixEngine::new(net, &prefix, bad, fairness, &self.solvers)
    }

    /// All the bad markings, from the diagrams unless the engine has them.
    pub fn bad_set(&mut self) -> Result<MarkingSet> {
        self.race(Rivals::Prefix, |engines| match engines.with_fate(|_, fate| fate.bad_set())? {
            Some(set) => Ok(Rc::unwrap_or_clone(set)),
            None => engines.fate_sets().and_then(|all| all.export(&all.bad)),
        })
    }

    /// The doomed markings as a diagram. With the prefix engine, they are what the minimal doomed
    /// configurations lead to, since a complete prefix has a configuration for each marking.
    pub fn doomed_markings(&mut self, fairness: Fairness) -> Result<(Rc<FateSets>, Bdd)> {
        let sets = self.fate_sets()?;
        self.provenance.proof = None;
        if self.engine() != Engine::Prefix {
            self.provenance.engine = Some(Engine::Bdd);
            return sets.doomed(fairness).map(|doomed| (sets, doomed));
        }
        self.provenance.engine = Some(Engine::Prefix);
        let (net, prefix) = (self.net()?, self.prefix()?);
        let mut engine = self.prefix_engine(fairness)?;
        let checker = Checker::new(&net, &mut engine, fairness, &self.solvers);
        let mut search = MinDoo::new(checker, prefix.clone(), []);
        search.run()?;
        let space = &sets.space;
        let edge = search.found().iter().map(|one| space.encoding.singleton(&one.marking(&prefix)));
        let doomed = space.forward(&space.diagrams.any(edge.collect::<Result<Vec<_>>>()?)?)?;
        Ok((sets, doomed))
    }

    /// Whether the engine has runs into bad markings as its own way to them.
    pub fn finds_counterexamples(&self) -> bool {
        self.engine() == Engine::Search
    }

    /// Whether the user wants every answer from the diagrams of the reachable markings.
    pub fn insists_on_diagrams(&self) -> bool {
        self.question.options().engine == Engine::Bdd
    }
}
