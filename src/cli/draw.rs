//! `cliffedge draw`

use super::Exit;
use super::arguments::{HowMany, Shared};
use super::session::{BadStates, Session};
use crate::analysis::{DoomedConfiguration, Extent, Method, PrefixOrder};
use crate::error::{Error, Result};
use crate::limits::Limit;
use crate::report::graph::Graph;
use crate::report::pictures;
use crate::unfold::{Configuration, Prefix};

/// When the configurations cannot all be listed, --merged draws this many of the smallest.
const SOME_OF_TOO_MANY: usize = 20;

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
    to: Option<Target>,
    #[command(flatten)]
    shared: Shared,
}

impl Arguments {
    pub fn run(self) -> Result<Exit> {
        let target = self.shared.output.format(self.to)?.unwrap_or(Target::Svg);
        let needs_doom = self.merged || self.configuration.is_some();
        if !needs_doom && self.how_many.extent() != Extent::default() {
            return Err(Error::input("--max-size and --limit go with --merged or --configuration"));
        }
        let mut session =
            self.shared.open(if needs_doom { BadStates::Required } else { BadStates::Optional })?;
        let (graph, limit) = if needs_doom {
            self.histories(&mut session)?
        } else if self.prefix {
            let prefix = session.analysis.prefix()?;
            (prefix_graph(&mut session, &prefix, PrefixOrder::Erv)?, None)
        } else {
            (pictures::net(&*session.analysis.net()?, &session.analysis.model.start), None)
        };
        let text = if target == Target::Dot { graph.to_dot() } else { svg(&graph)? };
        session.deliver_part("the picture", text.as_bytes(), limit)
    }

    /// The picture of what `doom` lists, and the limit that left it incomplete.
    fn histories(&self, session: &mut Session) -> Result<(Graph, Option<Limit>)> {
        let extent = self.how_many.extent();
        let doom = session.analysis.smallest_doom(extent)?;
        let mut listed = &doom.minimal_doomed[..];
        if let Some(number) = self.configuration {
            let Some(chosen) = listed.get(number.wrapping_sub(1)) else {
                doom.limit.filter(|_| number > 0).map_or(Ok(()), Err)?;
                let cause =
                    format!("there is no such configuration; `doom` lists {}", listed.len());
                return Err(Error::input(cause).in_file("--configuration"));
            };
            listed = std::slice::from_ref(chosen);
        } else if let Some(limit) = doom.limit {
            if listed.is_empty() {
                return Err(limit.into());
            } else if extent == Extent::default() {
                listed = &listed[..listed.len().min(SOME_OF_TOO_MANY)];
            }
        }
        let (net, histories) = (session.analysis.net()?, session.analysis.histories(listed)?);
        Ok(match self.configuration {
            Some(_) => {
                (pictures::configuration(&net, &histories, &histories.configurations[0]), None)
            }
            None => (pictures::merged(&net, &histories, &histories.configurations), doom.limit),
        })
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
