//! Readers and writers, one file per format. `docs/formats.md` says what each supports.

mod aeon;
mod an;
mod bad;
mod bnet;
mod booleannet;
mod expression;
mod ginsim;
pub(crate) mod mci;
pub(crate) mod pep;
pub(crate) mod pnml;
mod rr;
mod sbml;
pub(crate) mod text;
pub(crate) mod xml;

use std::path::Path;

use crate::error::{Error, Result};
use crate::net::Model;

/// A model file's format.
#[derive(Debug, Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
#[non_exhaustive]
pub enum Format {
    /// PEP low-level net (.ll, .ll_net)
    #[value(alias = "ll", alias = "ll_net")]
    Pep,
    /// PNML place/transition net (.pnml)
    Pnml,
    /// BoolNet rules (.bnet)
    Bnet,
    /// SBML-qual (.sbml)
    #[value(alias = "sbml-qual")]
    Sbml,
    /// GINsim (.ginml, .zginml)
    #[value(alias = "ginml", alias = "zginml")]
    Ginsim,
    /// AEON (.aeon)
    Aeon,
    /// BooleanNet text (.booleannet, .txt)
    Booleannet,
    /// Pint automata network (.an)
    #[value(alias = "pint")]
    An,
    /// ecco reaction rules (.rr)
    #[value(alias = "ecco")]
    Rr,
}

impl Format {
    fn of_path(path: &Path) -> Option<Format> {
        clap::ValueEnum::from_str(path.extension()?.to_str()?, true).ok()
    }

    fn of_text(text: &str) -> Option<Format> {
        if text.trim_start().starts_with('<') {
            let roots = [("pnml", Format::Pnml), ("sbml", Format::Sbml), ("gxl", Format::Ginsim)];
            let opens =
                |root| text.find(&format!("<{root}")).or_else(|| text.find(&format!(":{root}")));
            return roots
                .into_iter()
                .filter_map(|(root, format)| Some((opens(root)?, format)))
                .min_by_key(|&(at, _)| at)
                .map(|(_, format)| format);
        }
        let some_line = |test: fn(&str) -> bool| text::lines(text).any(|(_, line)| test(line));
        [
            (
                Format::Pep,
                some_line(|line| ["PEP", "PL"].iter().any(|word| line.eq_ignore_ascii_case(word))),
            ),
            (Format::An, an::looks_like(text)),
            (Format::Rr, some_line(|line| line.contains(">>"))),
            (Format::Aeon, some_line(aeon::looks_like)),
            (Format::Booleannet, some_line(|line| line.contains('*') && line.contains('='))),
            (Format::Bnet, some_line(|line| line.contains([',', ';', '\t']))),
        ]
        .into_iter()
        .find_map(|(format, matches)| matches.then_some(format))
    }
}

impl Model {
    /// Reads a model file. Without a `format`, the extension decides, or else the content.
    pub fn load(path: impl AsRef<Path>, format: Option<Format>) -> Result<Model> {
        let path = path.as_ref();
        Model::parse_file(&text::read_file(path)?, path, format)
    }

    pub(crate) fn parse_file(bytes: &[u8], path: &Path, format: Option<Format>) -> Result<Model> {
        Model::parse(bytes, format.or_else(|| Format::of_path(path)))
            .map_err(|error| error.in_file(path.display()))
    }

    /// Reads a model from memory. Without a `format`, the content decides.
    pub fn parse(bytes: impl AsRef<[u8]>, format: Option<Format>) -> Result<Model> {
        let bytes = bytes.as_ref();
        if bytes.len() as u64 > text::MAX_BYTES {
            return Err(text::too_large());
        }
        if bytes.starts_with(b"PK\x03\x04") && matches!(format, None | Some(Format::Ginsim)) {
            return ginsim::read_archive(bytes);
        }
        let text = text::decode(bytes)?;
        if text.trim().is_empty() {
            return Err(Error::input("the file is empty"));
        }
        match format.or_else(|| Format::of_text(&text)) {
            Some(Format::Pep) => pep::read(&text),
            Some(Format::Pnml) => pnml::read(&text),
            Some(Format::Bnet) => bnet::read(&text),
            Some(Format::Sbml) => sbml::read(&text),
            Some(Format::Ginsim) => ginsim::read(&text),
            Some(Format::Aeon) => aeon::read(&text),
            Some(Format::Booleannet) => booleannet::read(&text),
            Some(Format::An) => an::read(&text),
            Some(Format::Rr) => rr::read(&text),
            None => Err(Error::input("the format is not recognised; name it with --format")),
        }
    }
}
