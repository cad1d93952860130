//! `cliffedge unfold`

use super::Exit;
use super::arguments::Shared;
use super::session::BadStates;
use super::{draw, output};
use crate::analysis::{PrefixOrder, PrefixSize};
use crate::error::Result;
use crate::formats::{mci, pnml};
use crate::report::table::Table;
use crate::report::text::Readable;
use crate::solve::standalone;

/// Build the complete prefix of the unfolding, which also proves the net safe
#[derive(clap::Args)]
#[command(after_help = "Example:\n  cliffedge unfold examples/fig_running.ll -o prefix.dot")]
pub struct Arguments {
    /// Which events are cut-offs
    #[arg(long, value_enum, default_value_t)]
    order: PrefixOrder,
    /// The format of the prefix [default: by the extension of -o]
    #[arg(long, value_enum)]
    to: Option<Target>,
    #[command(flatten)]
    shared: Shared,
}

impl Arguments {
    pub fn run(self) -> Result<Exit> {
        let target = self.shared.output.format(self.to)?;
        let mut session = self.shared.open(BadStates::Optional)?;
        let prefix = session.analysis.unfolded(self.order)?;
        if let Some(target) = target {
            let net = session.analysis.net()?;
            let bytes = match target {
                Target::Dot => {
                    draw::prefix_graph(&mut session, &prefix, self.order)?.to_dot().into_bytes()
                }
                Target::Svg => {
                    draw::svg(&draw::prefix_graph(&mut session, &prefix, self.order)?)?.into_bytes()
                }
                Target::Pnml => {
                    let (occurrence_net, start) = prefix.to_net(&net);
                    pnml::write(&occurrence_net, &start).into_bytes()
                }
                Target::Lp => standalone::prefix_facts(&net, &prefix)?.into_bytes(),
                Target::Mci => mci::write(&net, &prefix),
            };
            match self.shared.output.file() {
                Some(path) => output::write_file(path, &bytes)?,
                None => return session.deliver("the prefix", &bytes),
            }
        }
        session.summarise(&Unfolded { order: self.order, prefix: PrefixSize::of(&prefix) }, None)
    }
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Target {
    /// Graphviz (.dot)
    #[value(alias = "gv")]
    Dot,
    /// A picture (.svg)
    Svg,
    /// An occurrence net (.pnml)
    Pnml,
    /// ASP facts (.lp)
    #[value(alias = "asp")]
    Lp,
    /// Ecofolder's binary format (.mci)
    Mci,
}

#[derive(serde::Serialize)]
struct Unfolded {
    order: PrefixOrder,
    prefix: PrefixSize,
}

impl Readable for Unfolded {
    fn text(&self) -> String {
        self.prefix.text()
    }

    fn table(&self) -> Table {
        self.prefix.table()
    }
}
