//! `cliffedge attractors`

use super::Exit;
use super::arguments::{ReadOuts, Shared};
use super::host::Context;
use super::session::BadStates;
use crate::error::Result;

/// List the attractors, numbered for --bad-attractor
#[derive(clap::Args)]
#[command(after_help = "Example:\n  cliffedge attractors examples/phage_lambda.an --basins")]
pub struct Arguments {
    /// Also count each one's basin, under --fairness
    #[arg(long, alias = "basin")]
    basins: bool,
    #[command(flatten)]
    read_outs: ReadOuts,
    #[command(flatten)]
    shared: Shared,
}

impl Arguments {
    pub fn run(mut self, context: Context) -> Result<Exit> {
        self.shared.question.by = self.read_outs.by;
        let session = self.shared.open(context, BadStates::Optional)?;
        let attractors = session.analysis.attractors(self.basins)?;
        let limit = attractors.limit;
        session.answer(attractors, limit)
    }
}
