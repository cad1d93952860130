//! `cliffedge info`

use serde_json::json;

use super::arguments::Shared;
use super::output::{self, Footer};
use super::{Exit, session, terminal};
use crate::Result;

/// Show a model's variables, inputs, size and start
#[derive(clap::Args)]
#[command(after_help = "Example:\n  cliffedge info examples/cell_fate.bnet")]
pub struct Arguments {
    #[command(flatten)]
    shared: Shared,
}

impl Arguments {
    pub fn run(self) -> Result<Exit> {
        // Not a session, since it takes no bad states.
        let (shared, clock) = (&self.shared, self.shared.begin()?);
        let model = session::read_model(&shared.model, &shared.question, &clock.left())?;
        for warning in model.warnings() {
            terminal::tell("warning", format!("{}: {warning}", shared.model.display()));
        }
        let info = model.info(&shared.question.options(&shared.solving, clock.left()))?;
        let about = json!({ "model": shared.model.to_string_lossy(), "labels": session::labels(&model), "warnings": model.warnings() });
        let others = Vec::from_iter(session::hint(&model));
        shared.output.answer(
            &info,
            output::object(about),
            &Footer { start: None, others, labels: model.labels.clone() },
            None,
        )
    }
}
