//! `cliffedge ridges`

use super::Exit;
use super::arguments::Shared;
use super::host::Context;
use super::session::BadStates;
use crate::error::Result;

/// List the sets of transitions that tip the system into doom
#[derive(clap::Args)]
#[command(after_help = "Example:\n  cliffedge ridges examples/fig_running.ll --bad-marking p8")]
pub struct Arguments {
    /// List at most this many
    #[arg(long, value_name = "N")]
    limit: Option<usize>,
    #[command(flatten)]
    shared: Shared,
}

impl Arguments {
    pub fn run(self, context: Context) -> Result<Exit> {
        let session = self.shared.open(context, BadStates::Required)?;
        let ridges = session.analysis.ridges(self.limit)?;
        let limit = ridges.limit;
        session.answer(ridges, limit)
    }
}
