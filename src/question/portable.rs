//! A question as data, for another process to resolve in the same way.
//!
//! The bad states travel resolved, so that the other process reads no file and seeks no attractor.

use std::ffi::OsString;

use serde::{Deserialize, Serialize};

use super::{Counting, Mutant, Options, Question, Reads};
use crate::choice::Choice;
use crate::error::Result;
use crate::fate::{Engine, Fairness, Route};
use crate::formats::Format;
use crate::limits::Budget;
use crate::model::Model;
use crate::net::bad::Listed;
use crate::net::{Marking, PlaceId};
use crate::solve::{Conflicts, Minimal, Solver};
use crate::system::{Open, Start};

/// All but the bytes of the model's file.
#[derive(Serialize, Deserialize)]
pub struct Portable {
    format: String,
    start: Vec<PlaceId>,
    open: (Vec<Open>, bool),
    listed: Listed,
    named: Vec<Mutant>,
    asking: (Fairness, Reads, Counting),
    solving: (Engine, Option<Solver>, Conflicts, Minimal, Option<OsString>),
    auto_attempts: Option<usize>,
    only_route: Option<Route>,
}

impl Question {
    pub(crate) fn to_portable(&self) -> (Portable, &[u8]) {
        let (model, options) = (&self.given.model, self.options());
        let directory = options.encoding_dir.clone().map(OsString::from);
        let portable = Portable {
            format: model.file.source.format.clone(),
            start: model.system.start().places().collect(),
            open: (model.system.starts().open.clone(), model.origin.opens_inputs),
            listed: self.listed().clone(),
            named: self.named.to_vec(),
            asking: (options.fairness, options.reads, options.counting),
            solving: (
                options.engine,
                options.solver,
                options.conflicts,
                options.minimal,
                directory,
            ),
            auto_attempts: options.auto_attempts,
            only_route: options.only_route,
        };
        (portable, &model.file.source.bytes)
    }
}

impl Portable {
    pub fn resolve(self, bytes: &[u8], budget: &Budget) -> Result<Question> {
        let mut model = Model::parse(bytes, Format::named(&self.format))?;
        let (open, opens_inputs) = self.open;
        let marking = Marking::new(model.system.places.len(), self.start);
        model.system = model.system.starting_at(Start { marking, open });
        model.origin.opens_inputs = opens_inputs;

        let (fairness, reads, counting) = self.asking;
        let (engine, solver, conflicts, minimal, directory) = self.solving;
        let mut named = self.named.into_iter();
        let Mutant { block, lock, stored } = named.next().unwrap_or_default();
        let options = Options {
            fairness,
            engine,
            solver,
            conflicts,
            minimal,
            encoding_dir: directory.map(Into::into),
            reads,
            counting,
            block,
            lock,
            mutant: stored,
            auto_attempts: self.auto_attempts,
            only_route: self.only_route,
            ..Options::default()
        };
        let first = Question::of_parts(&model, self.listed, &options, budget)?;
        named.try_fold(first, |question, further| question.with_named(&further, budget))
    }
}
