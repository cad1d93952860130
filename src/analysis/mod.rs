//! The questions that users ask. An [`Analysis`] holds one model, its bad states and the options,
//! and builds the prefix, the diagrams and the engine when a question first needs them.

mod attractors;
mod avoid;
mod basin;
mod check;
mod context;
mod doom;
pub(crate) mod encode;
mod engines;
mod height;
mod info;
mod interventions;
mod mindoo;
mod options;
mod protectedness;
mod ridges;

use std::fmt;
use std::rc::Rc;
use std::sync::Arc;

use num_bigint::BigUint;

pub use attractors::{Attractor, Attractors};
pub use avoid::{Avoidance, Goal, Intervention};
pub use basin::Basin;
pub use check::{At, Check, Witness};
pub(crate) use doom::Histories;
pub use doom::{Doom, DoomedConfiguration, Extent, Method, PrefixOrder, PrefixSize, Stats};
pub use height::Counting;
pub(crate) use info::Info;
pub(crate) use interventions::Change;
pub use interventions::{CandidateKind, Selection};
pub use options::{Options, Reads};
pub use protectedness::{Margin, Protectedness};
pub use ridges::{ProvenRidge, Ridge, Ridges, Tipping};

use crate::error::{Error, Result};
use crate::fate::bdd::Landscape;
use crate::fate::{Engine, Fate};
use crate::limits::Budget;
use crate::net::bad::{Bad, Listed};
use crate::net::{Model, Net};
use crate::solve::{Solver, Solvers, asp};
use crate::unfold::Prefix;

/// A number of markings. These outgrow 64 bits, so it is written as a decimal string.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct Count(pub(crate) BigUint);

impl Count {
    /// This count as a fraction of `whole`.
    pub fn share_of(&self, whole: &Count) -> f64 {
        let excess = whole.0.bits().saturating_sub(900);
        let float = |count: &Count| {
            num_traits::ToPrimitive::to_f64(&(&count.0 >> excess)).unwrap_or(f64::NAN)
        };
        float(self) / float(whole)
    }
}

impl fmt::Display for Count {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

impl serde::Serialize for Count {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}

/// One model with its bad states, ready for questions. Later questions reuse what earlier ones
/// computed.
///
/// An answer with a `limit` is true but incomplete. A limit that leaves nothing to say is an
/// [`Error::Limit`].
pub struct Analysis {
    /// The model as the user gave it.
    original: Model,
    /// The same with the user's locks and blocks.
    pub(crate) mutant: Model,
    /// The same with its reads expanded, which is what gets analysed.
    pub(crate) model: Model,
    pub(crate) listed: Listed,
    pub(crate) options: Options,
    pub(crate) solvers: Solvers,
    prefix: Option<Rc<Prefix>>,
    landscape: Option<Rc<Landscape>>,
    fate: Option<Box<dyn Fate>>,
    /// The engine that decided doom, once one has.
    engine: Option<Engine>,
    warnings: Vec<String>,
}

impl Analysis {
    /// Checks the names in `bad` and `options` against the model, and starts the clock.
    pub fn new(model: &Model, bad: &Bad, options: &Options) -> Result<Self> {
        Analysis::with_budget(model, bad, options, Budget::start(&options.limits))
    }

    pub(crate) fn with_budget(
        model: &Model,
        bad: &Bad,
        options: &Options,
        budget: Budget,
    ) -> Result<Self> {
        let solver = match (options.solver, &options.encoding_dir) {
            (Some(Solver::Sat), Some(_)) => {
                return Err(Error::input("--encoding-dir holds ASP, and needs --solver asp"));
            }
            (_, Some(_)) => Solver::Asp,
            (chosen, None) => chosen.unwrap_or_default(),
        };
        let (conflicts, minimal, directory) =
            (options.conflicts, options.minimal, options.encoding_dir.clone());
        let solvers =
            Solvers { solver, conflicts, minimal, directory, budget, tally: Rc::default() };
        asp::check_user_files(&solvers)?;

        let mut listed = Listed::resolve(model, bad)?;
        if !bad.attractors.is_empty() {
            model.require_start()?;
            listed.attractors =
                Some(attractors::markings_of(model, &bad.attractors, &solvers.budget)?);
        }
        Analysis::of_parts(model.clone(), listed, options.clone(), solvers)
    }

    fn of_parts(
        original: Model,
        listed: Listed,
        options: Options,
        solvers: Solvers,
    ) -> Result<Self> {
        let mutant =
            interventions::apply(&original, &options.lock, &options.block, &solvers.budget)?;
        mutant.require_start()?;
        let model = match options.reads {
            Reads::Loop => mutant.clone(),
            Reads::Replicate => mutant.replicate_reads(&solvers.budget)?,
        };
        let (prefix, landscape, fate, engine, warnings) = Default::default();
        Ok(Analysis {
            original,
            mutant,
            model,
            listed,
            options,
            solvers,
            prefix,
            landscape,
            fate,
            engine,
            warnings,
        })
    }

    /// A fresh analysis of the same question with further interventions.
    pub(crate) fn with_interventions(&self, change: &Change) -> Result<Self> {
        let mut options = self.options.clone();
        options.lock.extend_from_slice(&change.lock);
        options.block.extend_from_slice(&change.block);
        Analysis::of_parts(
            self.original.clone(),
            self.listed.clone(),
            options,
            self.solvers.clone(),
        )
    }

    /// The engine that has decided doom so far, if any has.
    pub fn engine(&self) -> Option<Engine> {
        self.engine
    }

    /// Signs, found so far, that the bad states are not what the user meant.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    pub(crate) fn budget(&self) -> &Budget {
        &self.solvers.budget
    }

    /// Gives the questions that follow another budget.
    pub(crate) fn set_budget(&mut self, budget: Budget) {
        if let Some(landscape) = &self.landscape {
            landscape.space.diagrams.set_budget(budget.clone());
        }
        self.solvers.budget = budget;
        self.fate = None;
    }

    pub(crate) fn net(&self) -> Result<Arc<Net>> {
        self.model.net_from_start(self.budget())
    }
}
