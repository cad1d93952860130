//! `cliffedge info`

use serde_json::json;

use super::arguments::Shared;
use super::host::Context;
use super::reply::{self, Footer, Reply};
use super::{Exit, session};
use crate::Result;

/// Show a model's variables, inputs, size and start
#[derive(clap::Args)]
#[command(after_help = "Example:\n  cliffedge info examples/cell_fate.bnet")]
pub struct Arguments {
    #[command(flatten)]
    shared: Shared,
}

impl Arguments {
    pub fn run(self, context: Context) -> Result<Exit> {
        // Not a session, since it takes no bad states.
        let (shared, host) = (&self.shared, context.host);
        let clock = shared.begin(host)?;
        let model = shared.read_model(host, &clock)?;
        let info = model.info(&shared.question.options(&shared.solving, clock.left()))?;
        let about = reply::object(json!({
            "model": shared.model.to_string_lossy(),
            "labels": session::labels(&model),
            "warnings": model.warnings(),
        }));
        let others = Vec::from_iter(session::hint(&model));
        let footer = Footer { start: None, others, labels: model.file.labels.clone() };
        host.deliver(Reply { about, footer, ..Reply::bare(info, None) }, &shared.output)
    }
}
