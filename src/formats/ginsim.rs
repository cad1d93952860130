//! GINsim's regulatory graphs: `.ginml`, and `.zginml`, a zip that adds named initial states.
//!
//! An interaction is active while its source is between its threshold and the next threshold on
//! the same pair of nodes. A parameter gives the target's level when exactly its interactions
//! are active; a function gives it whenever its expression holds.

use std::io::Cursor;

use itertools::Itertools;
use zip::ZipArchive;

use super::expression::{self, Dialect};
use super::text::{self, MAX_BYTES};
use super::xml::{self, Element};
use crate::error::{Error, Result, excerpt};
use crate::net::Model;
use crate::net::formula::Formula;
use crate::net::logic::{LogicBuilder, StoredState};

pub fn read(text: &str) -> Result<Model> {
    xml::with_root(text, "gxl", graph)?.finish()
}

pub fn read_archive(bytes: &[u8]) -> Result<Model> {
    let broken = |error: zip::result::ZipError| {
        Error::input(format!("cannot open the zip archive: {error}"))
    };
    let mut archive = ZipArchive::new(Cursor::new(bytes)).map_err(broken)?;
    let mut member = |suffix: &str| -> Result<Option<String>> {
        for index in 0..archive.len() {
            let entry = archive.by_index(index).map_err(broken)?;
            let name = String::from_utf8_lossy(entry.name_raw()).into_owned();
            if name.ends_with(suffix) && !name.starts_with("__MACOSX") {
                let bytes = if entry.size() > MAX_BYTES {
                    Err(text::too_large())
                } else {
                    text::read_bounded(entry)
                };
                let bytes = bytes.map_err(|error| {
                    Error::input(format!("{}, once unzipped: {error}", excerpt(&name)))
                })?;
                return text::decode(&bytes).map(Some);
            }
        }
        Ok(None)
    };
    let Some(text) = member("regulatoryGraph.ginml")?.or(member("/ginml")?) else {
        return Err(Error::input("the archive holds no regulatoryGraph.ginml"));
    };
    let mut logic = xml::with_root(&text, "gxl", graph)?;
    if let Some(text) = member("/initialState")? {
        xml::with_root(&text, "initialStates", |root| states(&mut logic, root))
            .map_err(|error| Error::input(format!("in its initial states, {error}")))?;
    }
    if member("/mutant")?.is_some_and(|text| text.contains("<mutant ")) {
        logic.warnings.push("the file's stored perturbations are not applied; use --lock".into());
    }
    logic.finish()
}

struct Interaction {
    /// What parameters may call it.
    ids: Vec<String>,
    source: usize,
    threshold: usize,
    last_level: Option<usize>,
}

fn graph(root: Element) -> Result<LogicBuilder> {
    let graph = root.child("graph").ok_or_else(|| root.error("<gxl> holds no <graph>"))?;
    if let Some(class) = graph.attribute("class").filter(|&class| class != "regulatory") {
        return Err(
            graph.error(format!("this is a `{}` graph, not a regulatory one", excerpt(class)))
        );
    }
    let order = graph.attribute("nodeorder").unwrap_or_default().split_whitespace();
    let rank: rustc_hash::FxHashMap<_, _> = order.zip(0..).collect();
    let rank = |node: &Element| {
        node.attribute("id").and_then(|id| rank.get(id)).copied().unwrap_or(usize::MAX)
    };
    let nodes = graph.all("node").sorted_by_key(rank).collect_vec();
    let mut logic = LogicBuilder::default();
    for node in &nodes {
        logic.declare(node.required("id")?, node.number("maxvalue")?.unwrap_or(1), node.line())?;
    }
    let mut incoming: Vec<Vec<Interaction>> = nodes.iter().map(|_| Vec::new()).collect();
    for edge in graph.all("edge") {
        let target = logic.variable(edge.required("to")?, edge.line())?;
        incoming[target].extend(interactions(&logic, edge)?);
    }
    for (v, (&node, incoming)) in nodes.iter().zip(&incoming).enumerate() {
        if !node.flag("input") {
            add_rule(&mut logic, v, node, incoming)?;
        }
    }
    Ok(logic)
}

fn interactions(logic: &LogicBuilder, edge: Element) -> Result<Vec<Interaction>> {
    let (from, to) = (edge.required("from")?, edge.required("to")?);
    let source = logic.variable(from, edge.line())?;
    let thresholds = match edge.attribute("effects") {
        Some(effects) => effects
            .split_whitespace()
            .map(|effect| effect.split(':').next().unwrap_or(effect))
            .collect(),
        None => vec![edge.attribute("minvalue").unwrap_or("1")],
    };
    let last_level =
        if edge.attribute("maxvalue") == Some("max") { None } else { edge.number("maxvalue")? };
    let id = edge.attribute("id").map_or_else(|| format!("{from}:{to}"), String::from);
    let one = |(i, threshold): (usize, &str)| {
        let threshold = logic.level(source, threshold, edge.line())?;
        let mut ids = vec![format!("{id}:{threshold}"), format!("{from}:{to}:{threshold}")];
        ids.extend((i == 0).then(|| id.clone()));
        Ok(Interaction { ids, source, threshold, last_level })
    };
    thresholds.into_iter().enumerate().map(one).collect()
}

fn add_rule(
    logic: &mut LogicBuilder,
    v: usize,
    node: Element,
    incoming: &[Interaction],
) -> Result<()> {
    let is_active = |one: &Interaction| {
        let later = incoming
            .iter()
            .filter(|other| other.source == one.source && other.threshold > one.threshold);
        let last =
            one.last_level.or(later.map(|other| other.threshold - 1).min()).unwrap_or(usize::MAX);
        let levels = one.threshold..=last.min(logic.max_level(one.source));
        logic.formulas.levels(one.source, levels)
    };
    let active: Vec<Formula> = incoming.iter().map(is_active).collect();
    let inactive = active.iter().map(|&formula| logic.formulas.not(formula)).collect_vec();

    let mut terms = Vec::new();
    for parameter in node.all("parameter") {
        let mut literals = inactive.clone();
        for id in parameter.attribute("idActiveInteractions").unwrap_or_default().split_whitespace()
        {
            let Some(i) = incoming.iter().position(|one| one.ids.iter().any(|known| known == id))
            else {
                return Err(parameter.error(format!(
                    "`{}` is not an interaction into `{}`",
                    excerpt(id),
                    logic.name(v)
                )));
            };
            literals[i] = active[i];
        }
        terms.push((
            logic.level(v, parameter.required("val")?, parameter.line())?,
            logic.formulas.all(literals),
        ));
    }
    for value in node.all("value") {
        let level = logic.level(v, value.required("val")?, value.line())?;
        for function in value.all("exp") {
            let resolve = &mut |logic: &mut LogicBuilder, word: &str| {
                let (name, threshold) =
                    word.split_once(':').map_or((word, None), |(name, k)| (name, Some(k)));
                let source = logic.variable(name, function.line())?;
                let is_meant = |one: &Interaction| {
                    one.source == source && threshold.is_none_or(|k| k == one.threshold.to_string())
                };
                match incoming.iter().positions(is_meant).map(|i| active[i]).collect_vec() {
                    meant if meant.is_empty() => Err(Error::input(format!(
                        "`{}` is not an interaction into `{}`",
                        excerpt(word),
                        logic.name(v)
                    ))),
                    meant => Ok(logic.formulas.any(meant)),
                }
            };
            let text = function.required("str")?;
            if !text.is_empty() {
                terms.push((
                    level,
                    expression::parse(text, function.line(), Dialect::Ginsim, logic, resolve)?,
                ));
            }
        }
    }
    if let Some(basal) = node.attribute("basevalue") {
        terms.push((logic.level(v, basal, node.line())?, logic.formulas.all(inactive)));
    }
    logic.rule(v, &terms, 0, node.line())
}

/// Each state is a list of `node;level`. GINsim lets a state leave a node free, or give it
/// several levels; we start from one marking, so we take the lowest and say so.
fn states(logic: &mut LogicBuilder, root: Element) -> Result<()> {
    for state in root.all("initialState").chain(root.all("input")) {
        let name = state.required("name")?;
        let mut levels = vec![None; logic.len()];
        let mut free = Vec::new();
        for entry in state.required("value")?.split_whitespace() {
            let mut parts = entry.split(';');
            let v = logic.variable(parts.next().unwrap_or_default(), state.line())?;
            let level = |text| {
                if text == "m" {
                    Ok(logic.max_level(v))
                } else {
                    logic.level(v, text, state.line())
                }
            };
            let listed: Vec<_> =
                parts.filter(|part| !["", "*"].contains(part)).map(level).try_collect()?;
            free.extend((listed.len() > 1).then_some(v));
            levels[v] = listed.into_iter().min();
        }
        let is_of_inputs = state.name() == "input";
        if !is_of_inputs {
            free.extend(levels.iter().positions(Option::is_none));
            levels.iter_mut().for_each(|level| *level = level.or(Some(0)));
        }
        let levels = levels.into_iter().enumerate().filter_map(|(v, level)| Some((v, level?)));
        logic.store_state(StoredState {
            name: name.into(),
            levels: levels.collect(),
            free,
            is_of_inputs,
        });
    }
    if let Some(first) = root.child("initialState") {
        logic.start_at_state(first.required("name")?);
    }
    Ok(())
}
