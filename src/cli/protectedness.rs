//! `cliffedge protectedness`

use super::Exit;
use super::arguments::{Shared, Where};
use super::host::Context;
use super::reply::object;
use super::session::BadStates;
use crate::analysis::Protectedness;
use crate::error::Result;
use crate::model::Labels;
use crate::report::labelled::Labelled;
use crate::report::table::Table;
use crate::report::text::{self, Readable};
use crate::report::words;
use itertools::Itertools;
use serde::Serialize;
use serde_json::json;

/// Say how many decisions away doom is
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  cliffedge protectedness examples/fig_running.ll --bad-marking p8 --along alpha,gamma"
)]
pub struct Arguments {
    #[command(flatten)]
    place: Where,
    /// Also show it after each step of this firing sequence
    #[arg(long, value_name = "T1,T2")]
    along: Option<String>,
    #[command(flatten)]
    shared: Shared,
}

impl Arguments {
    pub fn run(self, context: Context) -> Result<Exit> {
        let session = self.shared.open(context, BadStates::Required)?;
        let Some(run) = &self.along else {
            let answer = session.analysis.protectedness(self.place.at())?;
            let limit = answer.limit;
            return session.answer(answer, limit);
        };
        let steps = session.analysis.protectedness_along(self.place.at(), run)?;
        let limit = steps.iter().find_map(|(_, answer)| answer.limit);
        session.answer(Along(steps), limit)
    }
}

/// The answer before a run, and after each of its steps.
#[derive(Clone)]
struct Along(Vec<(Option<String>, Protectedness)>);

impl Labelled for Along {
    fn show_labels(&mut self, labels: &Labels) {
        self.0.iter_mut().for_each(|(fired, _)| fired.show_labels(labels));
    }
}

impl Readable for Along {
    fn text(&self) -> String {
        let margins = self.0.iter().map(|(_, answer)| words::margin(answer)).join(" → ");
        format!("Protectedness along the run: {margins}\n\n{}", self.table().to_text())
    }

    fn table(&self) -> Table {
        text::along(&self.0)
    }
}

/// The keys of the last answer, and all the answers under `along`.
impl Serialize for Along {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let steps = self.0.iter().enumerate().map(|(step, (fired, answer))| {
            object(json!({ "step": step, "fired": fired }))
                .into_iter()
                .chain(object(answer))
                .collect::<serde_json::Value>()
        });
        let mut fields = self.0.last().map(|(_, answer)| object(answer)).unwrap_or_default();
        fields.insert("along".into(), steps.collect());
        fields.serialize(serializer)
    }
}
