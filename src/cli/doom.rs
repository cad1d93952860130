//! `cliffedge doom`

use super::Exit;
use super::arguments::Shared;
use super::output;
use super::session::BadStates;
use crate::analysis::Method;
use crate::error::Result;

/// List the minimal doomed configurations of the prefix
#[derive(clap::Args)]
#[command(after_help = "Example:\n  cliffedge doom examples/phage_lambda.an --bad-phenotype CI=0")]
pub struct Arguments {
    /// The exact method, or the paper's
    #[arg(long, value_enum, default_value_t)]
    method: Method,
    #[command(flatten)]
    shared: Shared,
}

impl Arguments {
    pub fn run(self) -> Result<Exit> {
        let mut session = self.shared.open(BadStates::Required)?;
        let doom = session.analysis.doom(self.method)?;
        if self.method == Method::Published {
            output::tell(
                "warning",
                "the published method is not exact: it misses some configurations and lists others wrongly",
            );
        }
        let exit = session.answer(&doom, doom.limit);
        if doom.prefix.is_none() {
            output::tell(
                "note",
                "the prefix is too large for the limits; `ridges`, `basin`, `check`, `protectedness` and `attractors` need none",
            );
        }
        exit
    }
}
