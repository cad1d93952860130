//! The net and its prefix as files for other programs.

use strum::{EnumMessage, VariantArray};

use super::draw::{self, PictureFormat};
use crate::analysis::{Engines, PrefixOrder, PrefixSize, prefix};
use crate::error::{Error, Result};
use crate::formats::{mci, pep, pnml};
use crate::limits::Limit;
use crate::portfolio::Budget;
use crate::question::Question;
use crate::solve::standalone;

/// The format of a plain Petri net.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, VariantArray, EnumMessage)]
#[strum(serialize_all = "kebab-case")]
#[non_exhaustive]
pub enum NetFormat {
    /// PEP, which Ecofolder, Mole and Cunf read (.ll, .ll_net)
    #[default]
    #[strum(serialize = "pep", serialize = "ll", serialize = "ll_net")]
    Pep,
    /// PNML (.pnml)
    #[strum(serialize = "pnml", serialize = "xml")]
    Pnml,
}

/// The format of a prefix.
#[derive(Debug, Clone, Copy, PartialEq, Eq, VariantArray, EnumMessage)]
#[strum(serialize_all = "kebab-case")]
#[non_exhaustive]
pub enum PrefixFormat {
    /// Graphviz (.dot)
    #[strum(serialize = "dot", serialize = "gv")]
    Dot,
    /// A picture (.svg)
    Svg,
    /// An occurrence net (.pnml)
    Pnml,
    /// ASP facts (.lp)
    #[strum(serialize = "lp", serialize = "asp")]
    Lp,
    /// Ecofolder's binary format (.mci)
    Mci,
}

pub fn net(question: &Question, format: NetFormat, budget: &Budget) -> Result<String> {
    // Where it can be had, the whole net is right for any other start too.
    let net = match question.system().net(budget) {
        Err(Error::Limit(Limit::Transitions(_))) => question.net(budget)?,
        whole => whole?,
    };
    let start = question.system().start();
    match format {
        NetFormat::Pep => pep::write(&net, start),
        NetFormat::Pnml => Ok(pnml::write(&net, start)),
    }
}

pub fn prefix(
    question: &Question,
    engines: &mut Engines,
    order: PrefixOrder,
    format: PrefixFormat,
) -> Result<(PrefixSize, Vec<u8>)> {
    let (net, prefix) = (engines.net()?, prefix::unfold(question, order, engines.budget())?);
    let mut picture =
        |format| draw::render(&draw::prefix_graph(question, engines, &prefix, order)?, format);
    let bytes = match format {
        PrefixFormat::Dot => picture(PictureFormat::Dot)?.into_bytes(),
        PrefixFormat::Svg => picture(PictureFormat::Svg)?.into_bytes(),
        PrefixFormat::Pnml => {
            let (occurrence_net, start) = prefix.to_net(&net);
            pnml::write(&occurrence_net, &start).into_bytes()
        }
        PrefixFormat::Lp => standalone::prefix_facts(&net, &prefix)?.into_bytes(),
        PrefixFormat::Mci => mci::write(&net, &prefix),
    };
    Ok((PrefixSize::of(&prefix), bytes))
}
