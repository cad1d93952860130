//! The prefix, the diagrams and the engine of one question, each built when it is first needed.
//! Outside a race, this is also where `auto` chooses between the engines.

mod racing;

use std::rc::Rc;
use std::sync::Arc;
use std::time::Duration;

pub use racing::Legacy;

use super::mindoo::{Judge, MinDoo};
use crate::diagram::Bdd;
use crate::error::{Error, Result, until_limit};
use crate::fate::bdd::{BddEngine, Landscape};
use crate::fate::prefix::{BadSource, PrefixEngine};
use crate::fate::search::{Routes, SearchEngine};
use crate::fate::{Engine, Fairness, Fate, Proof};
use crate::lanes::Lane;
use crate::limits::{Budget, Limit};
use crate::net::Net;
use crate::net::bad::Remarks;
use crate::question::Question;
use crate::solve::{MarkingSet, Solvers};
use crate::symbolic::net_without_diagrams;
use crate::unfold::{Cutoffs, Prefix, Unfolder};

/// Unless the user allows more, a prefix to be handed to a solver may have this many events.
pub const SOLVABLE_EVENTS: usize = 300_000;

/// `auto` turns to the prefix when this many rounds of plans have failed, if the prefix has at
/// most this many events and is built in this time.
const QUICK_ROUNDS: usize = 5;
const SMALL_PREFIX: usize = 100_000;
const PREFIX_TRIAL: Duration = Duration::from_secs(2);
/// With at most this many places, so many rounds take a moment even if they fail.
const PLACES_OF_QUICK_DIAGRAMS: usize = 500;
const INSTANT_ROUNDS: usize = 2;

pub const UNPROVED_SAFETY: &str = "the net was checked for safety only on the markings visited; \
                               the answer holds if no place can ever have two tokens";

/// These stay on the thread that made them.
pub struct Engines {
    question: Question,
    /// The user's choice, or in a race this thread's part.
    engine: Engine,
    lane: Option<Lane>,
    pub solvers: Solvers,
    prefix: Option<Rc<Prefix>>,
    landscape: Option<Rc<Landscape>>,
    fate: Option<Box<dyn Fate>>,
    /// The engine that decided doom, once one has.
    pub used: Option<Engine>,
    /// How the latest `check` was proved, if the engine says.
    pub proof: Option<Proof>,
    /// False if the engine has seen only some markings to be safe.
    pub is_safety_proved: bool,
    /// Signs that the question is not what the user meant.
    pub warnings: Vec<String>,
}

/// Those that no analysis has to find out.
fn standing_warnings(question: &Question) -> Vec<String> {
    let is_engine_replaced = question.system().has_several_starts()
        && matches!(question.options().engine, Engine::Prefix | Engine::Search);
    let replaced = is_engine_replaced
        .then(|| "only the `bdd` engine takes a set of starts, so it is used".into());
    question.system().translation_warning().into_iter().chain(replaced).collect()
}

impl Engines {
    pub fn new(question: &Question, solvers: Solvers) -> Self {
        let (lane, prefix, landscape, fate, used, proof) = Default::default();
        Engines {
            question: question.clone(),
            // Only the diagrams take a set of starts.
            engine: match question.system().has_several_starts() {
                true => Engine::Bdd,
                false => question.options().engine,
            },
            is_safety_proved: true,
            warnings: standing_warnings(question),
            lane,
            solvers,
            prefix,
            landscape,
            fate,
            used,
            proof,
        }
    }

    pub fn budget(&self) -> &Budget {
        &self.solvers.budget
    }

    /// Gives the work that follows another budget.
    pub fn set_budget(&mut self, budget: Budget) {
        if let Some(landscape) = &self.landscape {
            landscape.space.diagrams.set_budget(budget.clone());
        }
        self.solvers.budget = budget;
        self.fate = None;
    }

    /// Runs `work` for at most `time`.
    pub fn within<T>(&mut self, time: Duration, work: impl FnOnce(&mut Engines) -> T) -> T {
        let whole = self.budget().clone();
        self.set_budget(whole.within(time));
        let outcome = work(self);
        self.set_budget(whole);
        outcome
    }

    pub fn take_note(&mut self, remarks: &Remarks) {
        self.warnings = remarks.warnings(self.question.model());
        self.warnings.extend(standing_warnings(&self.question));
    }

    pub fn net(&self) -> Result<Arc<Net>> {
        if self.is_racing() && self.engine != Engine::Bdd {
            // If it takes the diagrams to make the net, they have won.
            let net = net_without_diagrams(self.question.system(), self.budget())?;
            return Ok(net.ok_or(Limit::Effort)?);
        }
        self.question.net(self.budget())
    }

    /// The complete prefix Π₀.
    pub fn prefix(&mut self) -> Result<Rc<Prefix>> {
        self.prefix_within(&self.budget().or_max_events(SOLVABLE_EVENTS))
    }

    pub fn prefix_within(&mut self, budget: &Budget) -> Result<Rc<Prefix>> {
        if let Some(built) = &self.prefix {
            return Ok(built.clone());
        }
        if self.is_racing() {
            self.net()?;
        }
        let (net, start) = (self.question.net(budget)?, self.question.system().start());
        let prefix = Unfolder::new(&net, Cutoffs::Erv, budget).unfold(start)?;
        Ok(self.prefix.insert(Rc::new(prefix)).clone())
    }

    pub fn prefix_if_built(&self) -> Option<&Rc<Prefix>> {
        self.prefix.as_ref()
    }

    pub fn landscape(&mut self) -> Result<Rc<Landscape>> {
        self.landscape_within(usize::MAX)
    }

    fn landscape_within(&mut self, rounds: usize) -> Result<Rc<Landscape>> {
        let (system, listed) = (self.question.system(), self.question.listed());
        let landscape = match &self.landscape {
            Some(built) => built.clone(),
            None => Rc::new(Landscape::new(system, listed, rounds, self.budget())?),
        };
        self.take_note(&landscape.remarks);
        self.is_safety_proved = true;
        Ok(self.landscape.insert(landscape).clone())
    }

    /// Runs `work` with the engine that decides doom.
    pub fn with_fate<T>(
        &mut self,
        work: impl FnOnce(&mut Engines, &mut dyn Fate) -> Result<T>,
    ) -> Result<T> {
        let mut fate = match self.fate.take() {
            Some(fate) => fate,
            None => self.choose_fate()?,
        };
        (self.used, self.proof) = (Some(fate.engine()), None);
        let outcome = work(self, &mut *fate);
        // The diagrams have seen every marking, so their remarks stand.
        if self.landscape.is_none() {
            self.take_note(fate.remarks());
            self.is_safety_proved = fate.is_safety_proved() || self.prefix.is_some();
            self.warnings.extend((!self.is_safety_proved).then(|| UNPROVED_SAFETY.into()));
        }
        self.fate = Some(fate);
        outcome
    }

    /// The engine that the user or a race has asked for.
    pub fn engine(&self) -> Engine {
        match self.engine {
            // Resolving an attractor took the diagrams, and only they can say what follows it.
            Engine::Search if self.question.listed().attractors.is_some() => Engine::Bdd,
            other => other,
        }
    }

    fn choose_fate(&mut self) -> Result<Box<dyn Fate>> {
        let options = self.question.options();
        let (fairness, rounds) = (options.fairness, options.auto_attempts.unwrap_or(QUICK_ROUNDS));
        let engine = match self.engine() {
            Engine::Auto => match self.landscape_within(rounds) {
                Err(Error::Limit(Limit::Steps)) if self.has_small_prefix()? => Engine::Prefix,
                Ok(_) | Err(Error::Limit(Limit::Steps)) => Engine::Bdd,
                Err(other) => return Err(other),
            },
            Engine::Prefix if self.is_racing() && !self.has_small_prefix()? => {
                return Err(Limit::Effort.into());
            }
            chosen => chosen,
        };
        match engine {
            Engine::Prefix => Ok(Box::new(self.prefix_engine(fairness)?)),
            Engine::Search => Ok(Box::new(self.search_engine()?)),
            Engine::Auto | Engine::Bdd => {
                let landscape = self.landscape()?;
                let doomed = landscape.doomed(fairness)?;
                Ok(Box::new(BddEngine::new(landscape, doomed)))
            }
        }
    }

    pub fn has_small_prefix(&mut self) -> Result<bool> {
        // Only where it holds up the diagrams of a large model is the prefix short of time.
        let time = if self.is_large() && !self.is_racing() { PREFIX_TRIAL } else { Duration::MAX };
        let trial = self.budget().within(time).or_max_events(SMALL_PREFIX);
        let needs_diagrams = self.question.listed().attractors.is_some();
        Ok(!needs_diagrams && until_limit(self.prefix_within(&trial))?.is_ok())
    }

    pub fn search_engine(&self) -> Result<SearchEngine> {
        let (question, options) = (&self.question, self.question.options());
        let routes = Routes {
            only: options.only_route,
            is_beside_diagrams: self.is_racing(),
            has_both_solvers: options.solver.is_none() && options.encoding_dir.is_none(),
        };
        SearchEngine::new(
            question.system(),
            self.net()?,
            question.listed(),
            options.fairness,
            routes,
            &self.solvers,
        )
    }

    /// The diagrams if they are there, or come at once.
    fn ready_landscape(&mut self) -> Result<Option<Rc<Landscape>>> {
        let is_small = self.question.system().places.len() <= PLACES_OF_QUICK_DIAGRAMS;
        let rounds = if is_small { INSTANT_ROUNDS } else { 0 };
        match self.landscape_within(self.question.options().auto_attempts.unwrap_or(rounds)) {
            Err(Error::Limit(Limit::Steps)) => Ok(None),
            other => other.map(Some),
        }
    }

    /// Only the diagrams can supply an attractor. For a phenotype they spare the engine work, and
    /// give MinDoo its seeds.
    pub fn prefix_engine(&mut self, fairness: Fairness) -> Result<PrefixEngine> {
        let (net, prefix, question) = (self.net()?, self.prefix()?, self.question.clone());
        let landscape = match question.listed() {
            listed if listed.attractors.is_some() => Some(self.landscape()?),
            listed if !listed.phenotypes.is_empty() => self.ready_landscape()?,
            _ => None,
        };
        let bad = match landscape {
            Some(all) => BadSource::Closed(Rc::new(all.export(&all.bad)?), all.remarks.clone()),
            None => BadSource::Listed(question.listed()),
        };
        PrefixEngine::new(net, &prefix, bad, fairness, &self.solvers)
    }

    /// All the bad markings, from the diagrams unless the engine has them.
    pub fn bad_set(&mut self) -> Result<Rc<MarkingSet>> {
        if let Some(set) = self.with_fate(|_, fate| fate.bad_set())? {
            return Ok(set);
        }
        let landscape = self.landscape()?;
        landscape.export(&landscape.bad).map(Rc::new)
    }

    /// The doomed markings as a diagram. With the prefix engine, they are what the minimal doomed
    /// configurations lead to, since a complete prefix has a configuration for each marking.
    pub fn doomed_markings(&mut self, fairness: Fairness) -> Result<(Rc<Landscape>, Bdd)> {
        let landscape = self.landscape()?;
        self.proof = None;
        if self.engine != Engine::Prefix {
            self.used = self.used.filter(|&used| used != Engine::Search).or(Some(Engine::Bdd));
            return landscape.doomed(fairness).map(|doomed| (landscape, doomed));
        }
        self.used = Some(Engine::Prefix);
        let (net, prefix) = (self.net()?, self.prefix()?);
        let mut engine = self.prefix_engine(fairness)?;
        let judge = Judge::new(&net, &mut engine, fairness, &self.solvers);
        let mut search = MinDoo::new(judge, prefix.clone(), []);
        search.run()?;
        let space = &landscape.space;
        let edge = search.found().iter().map(|one| space.encoding.singleton(&one.marking(&prefix)));
        let doomed = space.forward(&space.diagrams.any(edge.collect::<Result<Vec<_>>>()?)?)?;
        Ok((landscape, doomed))
    }
}
