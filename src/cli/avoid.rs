//! `cliffedge avoid`

use super::Exit;
use super::arguments::{Candidates, Shared};
use super::host::Context;
use super::session::BadStates;
use crate::analysis::Goal;
use crate::error::Result;

/// Find the minimal sets of locks or blocks that prevent the bad states
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  cliffedge avoid examples/fig_running.ll --bad-marking p8 --max-size 2"
)]
pub struct Arguments {
    /// The most interventions in one set
    #[arg(long, value_name = "K", default_value_t = 2)]
    max_size: usize,
    /// What a set must achieve
    #[arg(long, value_enum, default_value_t)]
    goal: Goal,
    #[command(flatten)]
    candidates: Candidates,
    #[command(flatten)]
    shared: Shared,
}

impl Arguments {
    pub fn run(self, context: Context) -> Result<Exit> {
        let session = self.shared.open(context, BadStates::Required)?;
        let avoidance =
            session.analysis.avoid(self.max_size, self.goal, &self.candidates.selection())?;
        let limit = avoidance.limit;
        session.answer(avoidance, limit)
    }
}
