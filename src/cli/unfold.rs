//! `cliffedge unfold`

use super::arguments::Shared;
use super::host::Context;
use super::session::BadStates;
use super::{Exit, output};
use crate::report::labelled::Labelled;
use crate::report::table::Table;
use crate::report::text::Readable;
use crate::{Error, PrefixFormat, PrefixOrder, PrefixSize, Result};

/// Build the complete prefix of the unfolding, which also proves the net safe
#[derive(clap::Args)]
#[command(after_help = "Example:\n  cliffedge unfold examples/fig_running.ll -o prefix.dot")]
pub struct Arguments {
    /// Which events are cut-offs
    #[arg(long, value_enum, default_value_t)]
    order: PrefixOrder,
    /// The format of the prefix [default: by the extension of -o]
    #[arg(long, value_enum)]
    to: Option<PrefixFormat>,
    #[command(flatten)]
    shared: Shared,
}

impl Arguments {
    pub fn run(self, context: Context) -> Result<Exit> {
        let (order, format) = (self.order, self.shared.output.format(self.to)?);
        let is_returned_as_text = self.shared.output.file().is_none() && !context.host.prints();
        if format == Some(PrefixFormat::Mci) && is_returned_as_text {
            return Err(Error::input("this format is not text; write it with --output"));
        }
        let session = self.shared.open(context, BadStates::Optional)?;
        let Some(format) = format else {
            let prefix = session.analysis.unfold(order)?;
            return session.summarise(Unfolded { order, prefix }, None);
        };
        let (prefix, bytes) = session.analysis.export_prefix(order, format)?;
        let Some(path) = self.shared.output.file() else {
            return session.deliver("the prefix", &bytes);
        };
        output::write_file(path, &bytes)?;
        session.summarise(Unfolded { order, prefix }, None)
    }
}

#[derive(Clone, serde::Serialize)]
struct Unfolded {
    order: PrefixOrder,
    prefix: PrefixSize,
}

impl Labelled for Unfolded {}

impl Readable for Unfolded {
    fn text(&self) -> String {
        self.prefix.text()
    }

    fn table(&self) -> Table {
        self.prefix.table()
    }
}
