//! `cliffedge check`

use super::Exit;
use super::arguments::{Shared, Where};
use super::host::Context;
use super::session::BadStates;
use crate::error::Result;

/// Say whether a marking is free, doomed or bad, with a witness if it is free
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  cliffedge check examples/fig_running.ll --bad-marking p8 --after alpha"
)]
pub struct Arguments {
    #[command(flatten)]
    place: Where,
    #[command(flatten)]
    shared: Shared,
}

impl Arguments {
    pub fn run(self, context: Context) -> Result<Exit> {
        let session = self.shared.open(context, BadStates::Required)?;
        let check = session.analysis.check(self.place.at())?;
        let limit = check.limit;
        session.answer(check, limit)
    }
}
