//! A plain net as standard PNML.

use std::fmt::Write;

use crate::formats::xml::escape;
use crate::net::{Marking, Net};

pub fn write(net: &Net, start: &Marking) -> String {
    let mut out = String::from(concat!(
        "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n",
        "<pnml xmlns=\"http://www.pnml.org/version-2009/grammar/pnml\">\n",
        "<net id=\"net\" type=\"http://www.pnml.org/version-2009/grammar/ptnet\">\n<page id=\"page\">\n"
    ));
    let name = |name: &str| format!("<name><text>{}</text></name>", escape(name));
    for (p, place) in net.place_ids().zip(net.places.iter()) {
        let token =
            if start.contains(p) { "<initialMarking><text>1</text></initialMarking>" } else { "" };
        let _ = writeln!(out, "<place id=\"p{}\">{}{token}</place>", p.0 + 1, name(&place.name));
    }
    for (t, text) in (1..).zip(net.distinct_names()) {
        let _ = writeln!(out, "<transition id=\"t{t}\">{}</transition>", name(&text));
    }
    for (t, transition) in (1..).zip(net.transitions()) {
        let inward = transition.pre.iter().map(|p| (format!("p{}", p.0 + 1), format!("t{t}")));
        let outward = transition.post.iter().map(|p| (format!("t{t}"), format!("p{}", p.0 + 1)));
        for (source, target) in inward.chain(outward) {
            let _ = writeln!(
                out,
                "<arc id=\"{source}-{target}\" source=\"{source}\" target=\"{target}\"/>"
            );
        }
    }
    out + "</page>\n</net>\n</pnml>\n"
}
