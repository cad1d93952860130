//! `cliffedge ridges`

use super::Exit;
use super::arguments::Shared;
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
    pub fn run(self) -> Result<Exit> {
        let mut session = self.shared.open(BadStates::Required)?;
        let ridges = session.analysis.ridges(self.limit)?;
        session.answer(&ridges, ridges.limit)
    }
}
