//! PNML place/transition nets (ISO/IEC 15909-2), with the arc types that PIPE, ProM, Tina and
//! TAPAAL add. A node goes by its name if that is unique, and else by its id.

use std::fmt::Write;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::xml::{self, Element, escape};
use crate::error::{Result, excerpt};
use crate::net::arcs::{ArcKind, NetBuilder};
use crate::net::{Marking, Model, Net, PlaceId};

#[derive(Clone, Copy)]
enum Node<'a> {
    Place(PlaceId),
    Transition(usize),
    Reference(&'a str),
}

pub fn read(text: &str) -> Result<Model> {
    xml::with_root(text, "pnml", |root| match root.all("net").collect_vec()[..] {
        [net] => read_net(net),
        [] => Err(root.error("<pnml> holds no <net>")),
        [_, second, ..] => {
            Err(second.error("the file holds several nets; save one to a file of its own"))
        }
    })
}

/// The value of a label, however the tool wrote it.
fn label(element: Element, name: &'static str) -> Option<String> {
    let text = match element.child(name) {
        Some(child) => child.attribute("value").map_or_else(
            || child.child("text").or(child.child("value")).unwrap_or(child).text(),
            String::from,
        ),
        None => element.attribute(name)?.into(),
    };
    Some(text.split_whitespace().join(" ")).filter(|text| !text.is_empty())
}

fn count(element: Element, name: &'static str) -> Result<Option<u64>> {
    // PIPE writes the colour of its plain tokens first, and TAPAAL an open time interval.
    let Some(text) = label(element, name).filter(|text| text != "[0,inf)") else { return Ok(None) };
    let number = text.strip_prefix("Default,").unwrap_or(&text).trim().parse();
    number.map(Some).map_err(|_| {
        element.error(format!(
            "`{name}` must be a whole number, not `{}`; coloured and timed nets are not supported",
            excerpt(&text)
        ))
    })
}

fn read_net(net: Element) -> Result<Model> {
    let mut objects = Vec::new();
    let mut stack = net.children().rev().collect_vec();
    while let Some(element) = stack.pop() {
        match element.name() {
            "page" => stack.extend(element.children().rev()),
            _ => objects.push(element),
        }
    }
    let kind = net.attribute("type").unwrap_or_default().to_lowercase();
    let is_coloured = |object: &&Element| {
        object.child("hlinitialMarking").or(object.child("hlinscription")).is_some()
    };
    let is_high_level = ["symmetric", "highlevel", "hlpn"].iter().any(|word| kind.contains(word));
    if let Some(culprit) = is_high_level.then_some(&net).or(objects.iter().find(is_coloured)) {
        return Err(culprit.error("this is a coloured net; only place/transition nets can be read"));
    }

    let is_node = |object: &&Element| {
        ["place", "transition", "referencePlace", "referenceTransition"].contains(&object.name())
    };
    let uses =
        objects.iter().filter(is_node).map(|&node| (node.name(), label(node, "name"))).counts();
    let mut builder = NetBuilder::default();
    let mut nodes = FxHashMap::default();
    let mut aliases = Vec::new();
    for &element in objects.iter().filter(is_node) {
        let (id, line) = (element.required("id")?, element.line());
        let name =
            label(element, "name").filter(|name| uses[&(element.name(), Some(name.clone()))] == 1);
        let name = name.as_deref().unwrap_or(id);
        let node = match element.name() {
            "place" if count(element, "capacity")? == Some(1) => {
                return Err(element.error("place capacities are not supported"));
            }
            "place" => {
                let place =
                    builder.place(name, count(element, "initialMarking")?.unwrap_or(0), line)?;
                aliases.extend((name != id).then(|| (id.to_string(), place)));
                Node::Place(place)
            }
            "transition" => Node::Transition(builder.transition(name, line)?),
            _ => Node::Reference(element.required("ref")?),
        };
        if let Some((_, first)) = nodes.insert(id, (node, line)) {
            return Err(element.error(format!(
                "the id `{}` is defined twice, on lines {first} and {line}",
                excerpt(id)
            )));
        }
    }
    let transitions = objects.iter().filter(|object| object.name() == "transition");
    if let Some(other) = transitions.unique_by(|&&transition| label(transition, "priority")).nth(1)
    {
        return Err(other.error("transition priorities are not supported"));
    }

    for &arc in
        objects.iter().filter(|object| object.name() == "arc" || object.name().ends_with("Arc"))
    {
        let (kind, place, transition) = connection(arc, &nodes)?;
        let weight = count(arc, "weight")?.or(count(arc, "inscription")?).unwrap_or(1);
        // In PNML, parallel arcs add up.
        let is_parallel = matches!(kind, ArcKind::Consume | ArcKind::Produce)
            && builder.has_arc(kind, place, transition);
        builder.arc(
            kind,
            place,
            transition,
            weight.saturating_add(is_parallel.into()),
            arc.line(),
        )?;
    }
    let mut model = builder.finish()?;
    model.aliases.extend(aliases);
    Ok(model)
}

fn connection(
    arc: Element,
    nodes: &FxHashMap<&str, (Node, usize)>,
) -> Result<(ArcKind, PlaceId, usize)> {
    /// A longer chain of reference nodes is taken for a cycle.
    const LONGEST_CHAIN: usize = 100;
    let end = |attribute: &str| {
        let mut id = arc.required(attribute)?;
        for _ in 0..LONGEST_CHAIN {
            match nodes.get(id) {
                Some(&(Node::Reference(target), _)) => id = target,
                Some(&(node, _)) => return Ok(node),
                None => {
                    return Err(arc.error(format!(
                        "the arc leads to `{}`, which does not exist",
                        excerpt(id)
                    )));
                }
            }
        }
        Err(arc.error("the arc leads into a cycle of reference nodes"))
    };
    let (place, transition, plain) = match (end("source")?, end("target")?) {
        (Node::Place(p), Node::Transition(t)) => (p, t, ArcKind::Consume),
        (Node::Transition(t), Node::Place(p)) => (p, t, ArcKind::Produce),
        _ => return Err(arc.error("an arc must join a place and a transition")),
    };
    let word =
        label(arc, "type").or_else(|| label(arc, "arctype")).unwrap_or_else(|| arc.name().into());
    let kind = match word.to_lowercase().trim_end_matches("arc") {
        "" | "normal" | "regular" | "timed" | "input" | "output" => plain,
        "inhibitor" | "tapninhibitor" | "inhibition" => ArcKind::Inhibit,
        "read" | "test" => ArcKind::Read,
        "reset" => ArcKind::Reset,
        _ => return Err(arc.error(format!("arcs of type `{}` are not supported", excerpt(&word)))),
    };
    Ok((kind, place, transition))
}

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
