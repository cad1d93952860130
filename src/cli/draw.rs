//! `cliffedge draw`

use super::Exit;
use super::arguments::Shared;
use super::session::{BadStates, Session};
use crate::analysis::{DoomedConfiguration, Method, PrefixOrder};
use crate::error::{Error, Result};
use crate::report::graph::Graph;
use crate::report::pictures;
use crate::unfold::{Configuration, Prefix};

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
    /// Draw all minimal doomed configurations, merged on their shared events
    #[arg(long, group = "subject")]
    merged: bool,
    /// The format [default: by the extension of -o, else svg]
    #[arg(long, value_enum)]
    to: Option<Target>,
    #[command(flatten)]
    shared: Shared,
}

impl Arguments {
    pub fn run(self) -> Result<Exit> {
        let target = self.shared.output.format(self.to)?.unwrap_or(Target::Svg);
        let needs_doom = self.merged || self.configuration.is_some();
        let mut session =
            self.shared.open(if needs_doom { BadStates::Required } else { BadStates::Optional })?;
        let net = session.analysis.net()?;
        let graph = if self.prefix {
            let prefix = session.analysis.prefix()?;
            prefix_graph(&mut session, &prefix, PrefixOrder::Erv)?
        } else if needs_doom {
            let (minimal, prefix) = (minimal_doomed(&mut session)?, session.analysis.prefix()?);
            match self.configuration.map(|number| minimal.get(number.wrapping_sub(1))) {
                None => pictures::merged(&net, &prefix, &minimal),
                Some(Some(chosen)) => pictures::configuration(&net, &prefix, chosen),
                Some(None) => {
                    return Err(Error::input(format!(
                        "there is no such configuration; `doom` lists {}",
                        minimal.len()
                    ))
                    .in_file("--configuration"));
                }
            }
        } else {
            pictures::net(&net, &session.analysis.model.start)
        };
        let text = if target == Target::Dot { graph.to_dot() } else { svg(&graph)? };
        session.deliver("the picture", text.as_bytes())
    }
}

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
enum Target {
    /// A finished picture (.svg)
    Svg,
    /// For Graphviz (.dot)
    #[value(alias = "gv")]
    Dot,
}

/// A larger picture is of no use to a reader, and slow to lay out.
const MOST_NODES: usize = 10_000;

pub fn svg(graph: &Graph) -> Result<String> {
    match graph.nodes.len() {
        ..=MOST_NODES => Ok(graph.to_svg()),
        nodes => Err(Error::input(format!(
            "{nodes} nodes are too many for SVG, which takes {MOST_NODES}; write DOT instead"
        ))),
    }
}

fn minimal_doomed(session: &mut Session) -> Result<Vec<Configuration>> {
    let doom = session.analysis.doom(Method::Complete)?;
    doom.limit.map_or(Ok(()), Err)?;
    Ok(doom.minimal_doomed.iter().map(DoomedConfiguration::configuration).collect())
}

pub fn prefix_graph(session: &mut Session, prefix: &Prefix, order: PrefixOrder) -> Result<Graph> {
    let fates =
        if session.has_bad { session.analysis.fates_of_events(prefix)? } else { Vec::new() };
    let minimal = if session.has_bad && order == PrefixOrder::Erv {
        minimal_doomed(session)?
    } else {
        Vec::new()
    };
    Ok(pictures::prefix(&*session.analysis.net()?, prefix, &fates, &minimal))
}
