//! Formats that we know but do not read. They are looked for only once reading has failed, so that
//! the message names the format rather than some line's syntax.

use super::names;
use super::text::{self, ZIP_MARK};
use crate::error::Error;

/// A format, and the words that all its files hold.
type Signs = &'static [(&'static str, &'static [&'static str])];

const ZIPPED: Signs = &[
    ("an Excel workbook", &["xl/workbook"]),
    ("a Word document", &["word/document.xml"]),
    ("an OpenDocument file", &["application/vnd.oasis.opendocument"]),
    ("a Cytoscape or ANIMO session", &["CytoscapeSession"]),
    ("a COMBINE archive", &["manifest.xml"]),
];

const JSON: Signs = &[
    ("a BioModelAnalyzer (BMA) model", &["\"variables\"", "\"relationships\""]),
    ("an AEON sketch", &["\"regulations\"", "\"variables\""]),
    ("a Cytoscape network", &["\"elements\"", "\"nodes\""]),
    ("JSON", &[]),
];

const XML: Signs = &[
    ("a BioModelAnalyzer (BMA) model", &["<analysisinput"]),
    ("a BioModelAnalyzer (BMA) model", &["<variables", "<relationships"]),
    ("an ANIMO model", &["<graph", "xgmml", "animo"]),
    ("an XGMML network, as Cytoscape and ANIMO write", &["<graph", "xgmml"]),
    ("an UPPAAL or ANIMO model", &["<nta"]),
    ("a GraphML drawing", &["<graphml"]),
    ("an SBGN map", &["<sbgn"]),
    ("a CellML model", &["<model", "cellml.org"]),
    ("a COPASI model", &["<copasi"]),
    ("a BioPAX pathway", &["biopax.org"]),
    ("a KEGG or WikiPathways map", &["<pathway"]),
    ("a Snoopy net", &["<snoopy"]),
    ("a CPN Tools net", &["<workspaceelements"]),
    ("an Excel workbook", &["<workbook"]),
    ("a web page", &["<html"]),
];

const BEGINNINGS: [(&str, &[u8]); 4] = [
    ("an Excel or Word file", b"\xd0\xcf\x11\xe0"),
    ("a PDF document", b"%PDF"),
    ("a MATLAB data file", b"MATLAB "),
    ("a Git LFS pointer", b"version https://git-lfs"),
];

/// `is_ours` says whether an XML text is in a format that we read.
pub fn refusal(bytes: &[u8], is_ours: fn(&str) -> bool) -> Option<Error> {
    let begun = BEGINNINGS.iter().find(|(_, mark)| bytes.starts_with(mark));
    let format = match begun {
        Some(&(format, _)) => format,
        None if bytes.starts_with(ZIP_MARK) => by_signs(ZIPPED, &String::from_utf8_lossy(bytes))?,
        None => of_text(text::decode(bytes).ok()?.trim_start(), is_ours)?,
    };
    Some(Error::input(format!(
        "this is {format}, which is not supported; export the model as SBML-qual, .bnet or PNML"
    )))
}

fn by_signs(formats: Signs, text: &str) -> Option<&'static str> {
    let found = formats.iter().find(|(_, signs)| signs.iter().all(|sign| text.contains(sign)));
    found.map(|&(format, _)| format)
}

fn of_text(text: &str, is_ours: fn(&str) -> bool) -> Option<&'static str> {
    if text.starts_with('<') {
        return if is_ours(text) { None } else { by_signs(XML, &text.to_lowercase()) };
    }
    if text.strip_prefix(['{', '[']).is_some_and(|rest| rest.trim_start().starts_with(['"', '{'])) {
        return by_signs(JSON, &text.to_lowercase());
    }
    let lines = || text::lines(text).map(|(_, line)| line);
    let is_interaction = |line: &str| {
        let words: Vec<_> = line.split_whitespace().take(4).collect();
        matches!(words[..], [source, "1" | "-1", _] if names::is_name(source))
    };
    let is_reaction = |line: &str| {
        line.split_once('=')
            .is_some_and(|(sources, target)| sources.starts_with('!') && names::is_name(target))
    };
    if lines().next().is_some() && lines().all(is_interaction) {
        Some("a SIF network without rules")
    } else if lines().any(is_reaction) {
        Some("a list of CellNOpt reactions")
    } else if text.starts_with("digraph") {
        Some("a Graphviz drawing")
    } else {
        None
    }
}
