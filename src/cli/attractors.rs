//! `cliffedge attractors`

use super::Exit;
use super::arguments::Shared;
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
    shared: Shared,
}

impl Arguments {
    pub fn run(self) -> Result<Exit> {
        let mut session = self.shared.open(BadStates::Optional)?;
        let attractors = session.analysis.attractors(self.basins)?;
        session.answer(&attractors, attractors.limit)
    }
}
