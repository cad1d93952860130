//! `cliffedge convert`

use super::Exit;
use super::arguments::Shared;
use super::session::BadStates;
use crate::error::Result;
use crate::formats::{pep, pnml};

/// Write the model as a plain Petri net
#[derive(clap::Args)]
#[command(after_help = "Example:\n  cliffedge convert examples/phage_lambda.an -o lambda.pnml")]
pub struct Arguments {
    /// The format [default: by the extension of -o, else pep]
    #[arg(long, value_enum)]
    to: Option<Target>,
    #[command(flatten)]
    shared: Shared,
}

impl Arguments {
    pub fn run(self) -> Result<Exit> {
        let target = self.shared.output.format(self.to)?.unwrap_or(Target::Pep);
        let session = self.shared.open(BadStates::Optional)?;
        let (net, start) = (session.analysis.net()?, &session.analysis.model.start);
        let text = match target {
            Target::Pep => pep::write(&net, start)?,
            Target::Pnml => pnml::write(&net, start),
        };
        session.deliver("the net", text.as_bytes())
    }
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Target {
    /// PEP, which Ecofolder, Mole and Cunf read (.ll, .ll_net)
    #[value(alias = "ll", alias = "ll_net")]
    Pep,
    /// PNML (.pnml)
    #[value(alias = "xml")]
    Pnml,
}
