//! `cliffedge doom`

use super::Exit;
use super::arguments::{HowMany, Shared};
use super::host::Context;
use super::session::BadStates;
use crate::analysis::{Extent, Method};
use crate::error::{Error, Result};
use crate::limits::Limit;

/// List the smallest histories that doom the system: its minimal doomed configurations
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  cliffedge doom examples/phage_lambda.an --bad-phenotype CI=0\n\n\
Without --max-size or --limit, it lists all that the prefix has, or if that is too large, the \
smallest as far as a few seconds reach."
)]
pub struct Arguments {
    #[command(flatten)]
    how_many: HowMany,
    /// The exact method, or the paper's
    #[arg(long, value_enum, default_value_t)]
    method: Method,
    #[command(flatten)]
    shared: Shared,
}

impl Arguments {
    pub fn run(self, context: Context) -> Result<Exit> {
        let extent = self.how_many.extent();
        if self.method == Method::Published && extent != Extent::default() {
            return Err(Error::input("the published method takes neither --max-size nor --limit"));
        }
        let session = self.shared.open(context, BadStates::Required)?;
        let doom = match self.method {
            Method::Complete => session.analysis.smallest_doom(extent)?,
            Method::Published => {
                let doom = session.analysis.doom(Method::Published)?;
                session.host.tell(
                    "warning",
                    "the published method is not exact: it misses some configurations and lists others wrongly".into(),
                );
                doom
            }
        };
        let (host, limit) = (session.host, doom.limit);
        let exit = session.answer(doom, limit);
        if extent == Extent::default() && matches!(limit, Some(Limit::Events(_))) {
            host.tell(
                "note",
                "the prefix is too large to list whole; --max-size K and --limit N search for longer, and `ridges` needs no prefix".into(),
            );
        }
        exit
    }
}
