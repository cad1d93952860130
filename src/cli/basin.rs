//! `cliffedge basin`

use super::Exit;
use super::arguments::Shared;
use super::host::Context;
use super::session::BadStates;
use crate::error::Result;

/// Count the reachable, bad and doomed markings
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  cliffedge basin examples/cell_fate.bnet --init TNF=1,ATP=1,cIAP=1 --bad-phenotype C3=1"
)]
pub struct Arguments {
    #[command(flatten)]
    shared: Shared,
}

impl Arguments {
    pub fn run(self, context: Context) -> Result<Exit> {
        let session = self.shared.open(context, BadStates::Required)?;
        let basin = session.analysis.basin()?;
        let limit = basin.limit;
        session.answer(basin, limit)
    }
}
