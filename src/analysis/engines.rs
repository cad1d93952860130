//! Builds the prefix, the diagrams and the engine of an analysis on demand, and chooses between
//! the engines for `auto`.

use std::rc::Rc;
use std::time::Duration;

use super::Analysis;
use super::mindoo::{Judge, MinDoo};
use crate::diagram::Bdd;
use crate::error::{Error, Result, until_limit};
use crate::fate::bdd::{BddEngine, Landscape};
use crate::fate::prefix::{BadSource, PrefixEngine};
use crate::fate::{Engine, Fairness, Fate};
use crate::limits::{Budget, Limit};
use crate::net::bad::Remarks;
use crate::unfold::{Cutoffs, Prefix, Unfolder};

/// Unless the user allows more, a prefix to be handed to a solver may have this many events.
pub const SOLVABLE_EVENTS: usize = 300_000;

/// `auto` turns to the prefix when this many variable orders have failed, if the prefix has at
/// most this many events and is built in this time.
const QUICK_ATTEMPTS: usize = 2;
const SMALL_PREFIX: usize = 100_000;
const PREFIX_TRIAL: Duration = Duration::from_secs(2);

impl Analysis {
    pub(crate) fn unfold_within(&self, cutoffs: Cutoffs, budget: &Budget) -> Result<Prefix> {
        Unfolder::new(&*self.model.net_from_start(budget)?, cutoffs, budget)
            .unfold(&self.model.start)
    }

    /// The complete prefix Π₀.
    pub(crate) fn prefix(&mut self) -> Result<Rc<Prefix>> {
        self.prefix_within(&self.budget().or_max_events(SOLVABLE_EVENTS))
    }

    pub(super) fn prefix_within(&mut self, budget: &Budget) -> Result<Rc<Prefix>> {
        match &self.prefix {
            Some(built) => Ok(built.clone()),
            None => {
                Ok(self.prefix.insert(Rc::new(self.unfold_within(Cutoffs::Erv, budget)?)).clone())
            }
        }
    }

    pub(crate) fn landscape(&mut self) -> Result<Rc<Landscape>> {
        self.landscape_within(usize::MAX)
    }

    fn landscape_within(&mut self, attempts: usize) -> Result<Rc<Landscape>> {
        if let Some(built) = &self.landscape {
            return Ok(built.clone());
        }
        let landscape =
            Rc::new(Landscape::new(&self.model, &self.listed, attempts, self.budget())?);
        self.take_note(&landscape.remarks);
        Ok(self.landscape.insert(landscape).clone())
    }

    pub(super) fn take_note(&mut self, remarks: &Remarks) {
        self.warnings = remarks.warnings(&self.model);
    }

    /// Runs `work` with the engine that decides doom.
    pub(super) fn with_fate<T>(
        &mut self,
        work: impl FnOnce(&mut Analysis, &mut dyn Fate) -> Result<T>,
    ) -> Result<T> {
        let mut fate = match self.fate.take() {
            Some(fate) => fate,
            None => self.choose_fate()?,
        };
        self.engine = Some(fate.engine());
        self.take_note(fate.remarks());
        let outcome = work(self, &mut *fate);
        self.fate = Some(fate);
        outcome
    }

    fn choose_fate(&mut self) -> Result<Box<dyn Fate>> {
        let engine = match self.options.engine {
            Engine::Auto => match self.landscape_within(QUICK_ATTEMPTS) {
                Err(Error::Limit(Limit::Effort)) if self.has_small_prefix()? => Engine::Prefix,
                Ok(_) | Err(Error::Limit(Limit::Effort)) => Engine::Bdd,
                Err(other) => return Err(other),
            },
            chosen => chosen,
        };
        if engine == Engine::Prefix {
            return Ok(Box::new(self.prefix_engine(self.options.fairness)?));
        }
        let landscape = self.landscape()?;
        let doomed = landscape.doomed(self.options.fairness)?;
        Ok(Box::new(BddEngine::new(landscape, doomed)))
    }

    fn has_small_prefix(&mut self) -> Result<bool> {
        let trial = self.budget().within(PREFIX_TRIAL).or_max_events(SMALL_PREFIX);
        Ok(self.listed.has_only_lines() && until_limit(self.prefix_within(&trial))?.is_ok())
    }

    /// A phenotype or an attractor is a set of markings that only the diagrams can supply.
    fn prefix_engine(&mut self, fairness: Fairness) -> Result<PrefixEngine> {
        let (net, prefix) = (self.net()?, self.prefix()?);
        let bad = if self.listed.has_only_lines() {
            BadSource::Lines(&self.listed.lines)
        } else {
            let landscape = self.landscape()?;
            BadSource::Closed(Rc::new(landscape.export(&landscape.bad)?), landscape.remarks.clone())
        };
        PrefixEngine::new(net, &prefix, bad, fairness, &self.solvers)
    }

    /// The doomed markings as a diagram. With the prefix engine, they are what the minimal doomed
    /// configurations lead to, since a complete prefix has a configuration for each marking.
    pub(crate) fn doomed_markings(&mut self, fairness: Fairness) -> Result<(Rc<Landscape>, Bdd)> {
        let landscape = self.landscape()?;
        if self.options.engine != Engine::Prefix {
            self.engine.get_or_insert(Engine::Bdd);
            return landscape.doomed(fairness).map(|doomed| (landscape, doomed));
        }
        self.engine = Some(Engine::Prefix);
        let (net, prefix, mut engine) =
            (self.net()?, self.prefix()?, self.prefix_engine(fairness)?);
        let judge = Judge::new(&net, &mut engine, fairness, &self.solvers);
        let mut search = MinDoo::new(judge, prefix.clone(), []);
        search.run()?;
        let space = &landscape.space;
        let edge = search
            .found()
            .iter()
            .map(|minimal| space.encoding.singleton(&minimal.marking(&prefix)));
        let doomed = space.forward(&space.diagrams.any(edge.collect::<Result<Vec<_>>>()?)?)?;
        Ok((landscape, doomed))
    }
}
