//! `cliffedge convert`

use super::Exit;
use super::arguments::Shared;
use super::host::Context;
use super::session::BadStates;
use crate::{NetFormat, Result};

/// Write the model as a plain Petri net
#[derive(clap::Args)]
#[command(after_help = "Example:\n  cliffedge convert examples/phage_lambda.an -o lambda.pnml")]
pub struct Arguments {
    /// The format [default: by the extension of -o, else pep]
    #[arg(long, value_enum)]
    to: Option<NetFormat>,
    #[command(flatten)]
    shared: Shared,
}

impl Arguments {
    pub fn run(self, context: Context) -> Result<Exit> {
        let format = self.shared.output.format(self.to)?.unwrap_or_default();
        let session = self.shared.open(context, BadStates::Optional)?;
        let text = session.analysis.question().convert(format, &session.clock.left())?;
        session.deliver("the net", text.as_bytes())
    }
}
