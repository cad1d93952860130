//! `cliffedge draw`

use super::Exit;
use super::arguments::{HowMany, Shared};
use super::host::Context;
use super::session::BadStates;
use crate::{Error, Extent, PictureFormat, Result, Subject};

/// Draw the net, the prefix with its doomed region, or a minimal doomed configuration
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  cliffedge draw examples/fig_running.ll --bad-marking p8 --prefix -o prefix.svg"
)]
pub struct Arguments {
    /// Draw the prefix, and with bad states its doomed region
    #[arg(long, group = "subject")]
    prefix: bool,
    /// Draw the minimal doomed configuration with this number in `doom`
    #[arg(long, value_name = "N", group = "subject")]
    configuration: Option<usize>,
    /// Draw the minimal doomed configurations, merged on their shared events
    #[arg(long, group = "subject")]
    merged: bool,
    #[command(flatten)]
    how_many: HowMany,
    /// The format [default: by the extension of -o, else svg]
    #[arg(long, value_enum)]
    to: Option<PictureFormat>,
    #[command(flatten)]
    shared: Shared,
}

impl Arguments {
    pub fn run(self, context: Context) -> Result<Exit> {
        let format = self.shared.output.format(self.to)?.unwrap_or_default();
        let extent = self.how_many.extent();
        let (subject, bad_states) = match self.configuration {
            Some(number) => (Subject::Configuration(number, extent), BadStates::Required),
            None if self.merged => (Subject::Merged(extent), BadStates::Required),
            None if extent != Extent::default() => {
                return Err(Error::input(
                    "--max-size and --limit go with --merged or --configuration",
                ));
            }
            None if self.prefix => (Subject::Prefix, BadStates::Optional),
            None => (Subject::Net, BadStates::Optional),
        };
        let session = self.shared.open(context, bad_states)?;
        let drawing = session.analysis.draw(subject, format)?;
        session.deliver_part("the picture", drawing.content.as_bytes(), drawing.limit)
    }
}
