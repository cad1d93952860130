//! `cliffedge info`

use super::Exit;
use super::arguments::Shared;
use super::{output, session};
use crate::analysis::Info;
use crate::error::Result;
use serde_json::json;

/// Show a model's variables, inputs, size and start
#[derive(clap::Args)]
#[command(after_help = "Example:\n  cliffedge info examples/cell_fate.bnet")]
pub struct Arguments {
    #[command(flatten)]
    shared: Shared,
}

impl Arguments {
    pub fn run(self) -> Result<Exit> {
        // Not a session: this must work while the start is still open.
        let (budget, question) = (self.shared.begin()?, &self.shared.question);
        let model = session::parse_model(
            &session::read_input(&self.shared.model)?,
            &self.shared.model,
            question,
        )?;
        model.warnings().iter().for_each(|warning| output::tell("warning", warning));
        let info = Info::of(
            &model,
            &question.options(&self.shared.solving, self.shared.limits.limits()),
            &budget,
        )?;
        let about =
            json!({ "model": self.shared.model.to_string_lossy(), "warnings": model.warnings() });
        self.shared.output.answer(&info, output::object(about), &Default::default(), None)
    }
}
