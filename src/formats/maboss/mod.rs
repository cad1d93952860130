//! MaBoSS: a network (`.bnd`) followed by its configuration (`.cfg`), as one text.
//!
//! A node can rise where its `rate_up` is positive, and fall where its `rate_down` is. Without a
//! rate, it follows its `logic`, for which `a : b & c` is short.
//! The configuration gives the `$parameters` and the start; as in
//! MaBoSS, a node for which it gives none starts at random, which here is left open.

mod tokens;
mod value;

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use itertools::Itertools;
use rustc_hash::FxHashMap;

use self::tokens::Cursor;
use self::value::{Attribute, Scope};
use super::overlap;
use crate::error::{Result, excerpt};
use crate::logic::formula::Formula;
use crate::message::{Opt, message};
use crate::model::Model;

/// How the names of the simulator's settings begin. None of them changes what can happen.
const SETTINGS: [&str; 11] = [
    "time_tick",
    "max_time",
    "sample_count",
    "discrete_time",
    "use_",
    "seed_pseudorandom",
    "display_traj",
    "thread_count",
    "statdist_",
    "init_pop",
    "pop_base",
];

/// What a configuration can say of a node that only shapes MaBoSS's output.
const OUTPUT_SETTINGS: [&str; 3] = ["is_internal", "refstate", "in_graph"];

pub fn looks_like(text: &str) -> bool {
    let mut words = text.split_whitespace();
    while words.any(|word| word.eq_ignore_ascii_case("node")) {
        let mut next = words.clone();
        if next.next().is_some_and(|name| name.contains('{'))
            || next.next().is_some_and(|word| word.starts_with('{'))
        {
            return true;
        }
    }
    false
}

/// `m.cfg` for `m.bnd`, or else the only one like `m_run.cfg` that is not another network's.
pub fn configuration_of(network: &Path) -> Option<PathBuf> {
    let namesake = network.with_extension("cfg");
    if namesake.is_file() {
        return Some(namesake).filter(|file| file != network);
    }
    let stem = network.file_stem()?.to_str()?;
    let is_candidate = |file: &PathBuf| {
        let name = file.file_name().unwrap_or_default().to_string_lossy();
        let extends_the_stem =
            name.strip_prefix(stem).is_some_and(|rest| rest.starts_with(['_', '-', '.']));
        let owner = file.with_extension("bnd");
        extends_the_stem
            && name.to_lowercase().ends_with(".cfg")
            && (owner == network || !owner.exists())
    };
    let folder = std::path::absolute(network).ok()?.parent()?.read_dir().ok()?;
    let beside = folder.flatten().map(|entry| network.with_file_name(entry.file_name()));
    beside.filter(is_candidate).exactly_one().ok()
}

pub fn read(text: &str) -> Result<Model> {
    let tokens = tokens::split(text)?;
    let (mut at, mut scope) = (Cursor::new(&tokens), Scope::default());
    let mut nodes = Vec::new();
    loop {
        let is_block = at.peek(2) == "{" && at.eat("node");
        if !is_block && at.peek(1) != ":" {
            break;
        }
        let v = scope.logic.declare(at.name()?, 1, at.line)?;
        let head = at;
        let attributes = match is_block {
            true => attributes(&mut at, &mut scope.logic.warnings)?,
            false => {
                at.require(":")?;
                let logic = unread(&mut at);
                at.eat(";");
                FxHashMap::from_iter([("logic", logic)])
            }
        };
        nodes.push((v, head, attributes));
    }
    if nodes.is_empty() {
        return Err(at.expected("`Node name {`"));
    }
    if at.peek(0).is_empty() {
        let warning =
            "there is no .cfg of the same name, so every node starts at 0 rather than at random";
        scope.logic.warnings.push(warning.into());
    } else {
        configure(&mut scope, at)?;
    }
    for (v, at, attributes) in nodes {
        scope.attributes = attributes;
        add_rule(&mut scope, v, &at)?;
    }
    scope.logic.finish()
}

/// Passes an expression, which is read once the parameters are known.
fn unread<'a>(at: &mut Cursor<'a>) -> Attribute<'a> {
    let begin = *at;
    at.skip_expression();
    Attribute::Unread(begin, *at)
}

fn attributes<'a>(
    at: &mut Cursor<'a>,
    warnings: &mut Vec<String>,
) -> Result<FxHashMap<&'a str, Attribute<'a>>> {
    let mut attributes = FxHashMap::default();
    at.require("{")?;
    while !at.eat("}") {
        let name = at.name()?;
        at.require("=")?;
        if at.peek(0).starts_with('"') {
            at.take();
        } else if attributes.insert(name, unread(at)).is_some() {
            let (line, name) = (at.line, excerpt(name));
            warnings.push(format!("line {line}: `{name}` is given again; the last one holds"));
        }
        at.require(";")?;
    }
    Ok(attributes)
}

fn add_rule(scope: &mut Scope, v: usize, at: &Cursor) -> Result<()> {
    let logic = scope.attribute("logic", at)?.map(|logic| logic.nonzero(&mut scope.logic.formulas));
    let (up, down) = (rate(scope, "rate_up", at)?, rate(scope, "rate_down", at)?);
    let unused =
        scope.attributes.iter().filter(|(_, value)| matches!(value, Attribute::Unread(..)));
    if let Some(name) = unused.map(|(name, _)| excerpt(name)).min() {
        let warning =
            format!("line {}: no rate of `{}` uses its `{name}`", at.line, scope.logic.name(v));
        scope.logic.warnings.push(warning);
    }
    let f = &mut scope.logic.formulas;
    let target = match (logic, up, down) {
        (None, None, None) => return Ok(()),
        (Some(logic), None, None) => logic,
        _ => {
            let rises = up.or(logic).unwrap_or_else(|| f.constant(false));
            let stays = down.map(|down| f.not(down)).or(logic).unwrap_or_else(|| f.constant(true));
            let on = f.level(v, 1);
            let off = f.not(on);
            let (rises, stays) = (f.and(off, rises), f.and(on, stays));
            f.or(rises, stays)
        }
    };
    scope.logic.rule(v, &[(1, target)], 0, at.line)
}

/// Where a rate is positive, if the node has it.
fn rate(scope: &mut Scope, name: &str, at: &Cursor) -> Result<Option<Formula>> {
    let Some(rate) = scope.attribute(name, at)? else { return Ok(None) };
    let f = &mut scope.logic.formulas;
    let senseless = rate.condition(f, |rate| rate < 0.0 || rate.is_nan());
    if senseless.is_some_and(|condition| overlap::can_hold(f, condition)) {
        return Err(at.error(format!("this node's `{name}` can be negative or undefined")));
    }
    Ok(Some(rate.nonzero(f)))
}

fn configure<'a>(scope: &mut Scope<'a>, mut at: Cursor<'a>) -> Result<()> {
    (0..scope.logic.len()).for_each(|v| scope.logic.start(v, None));
    while !at.peek(0).is_empty() {
        match (at.peek(0), at.peek(1)) {
            (";", _) => {}
            (parameter, "=") if parameter.starts_with('$') => {
                at.take();
                at.require("=")?;
                let value = scope.constant(&mut at)?;
                scope.parameters.insert(parameter, value);
            }
            ("[", _) => joint_start(scope, &mut at)?,
            (_, ".") => node_setting(scope, &mut at)?,
            (setting, "=") => {
                if !SETTINGS.iter().any(|known| setting.to_lowercase().starts_with(known)) {
                    let warning = format!(
                        "the setting `{}` is not understood, and is ignored",
                        excerpt(setting)
                    );
                    scope.logic.warnings.push(warning);
                }
                at.skip_statement();
            }
            (block, "{") => {
                at.take();
                return Err(at.error(format!("PopMaBoSS's `{}` is not supported", excerpt(block))));
            }
            _ => return Err(at.expected("a node or a setting")),
        }
        at.require(";")?;
    }
    Ok(())
}

/// `a.istate = 1`, where a negative value means a random one.
fn node_setting<'a>(scope: &mut Scope<'a>, at: &mut Cursor<'a>) -> Result<()> {
    let v = scope.logic.variable(at.name()?, at.line)?;
    at.require(".")?;
    let setting = at.name()?.to_lowercase();
    if setting != "istate" && !OUTPUT_SETTINGS.contains(&setting.as_str()) {
        return Err(at.error(format!("a node's `{}` is not supported", excerpt(&setting))));
    }
    at.require("=")?;
    let value = scope.constant(at)?;
    if setting == "istate" {
        scope.logic.start(v, (value >= 0.0).then_some(usize::from(value != 0.0)));
    }
    Ok(())
}

/// `[a, b].istate = 0.5 [0, 1], 0.5 [1, 1]`. A node is open unless all possible starts agree on it.
fn joint_start<'a>(scope: &mut Scope<'a>, at: &mut Cursor<'a>) -> Result<()> {
    let nodes = bracketed(at, |at| scope.logic.variable(at.name()?, at.line))?;
    for token in [".", "istate", "="] {
        at.require(token)?;
    }
    let mut starts = BTreeSet::new();
    loop {
        let weight = scope.constant(at)?;
        let levels = bracketed(at, |at| Ok(usize::from(scope.constant(at)? != 0.0)))?;
        if levels.len() != nodes.len() {
            let cause = format!("{} nodes are given {} values", nodes.len(), levels.len());
            return Err(at.error(cause));
        }
        starts.extend((weight > 0.0).then_some(levels));
        if !at.eat(",") {
            break;
        }
    }
    if starts.is_empty() {
        return Err(at.error("no start has a positive probability"));
    }
    let mut open = 0;
    for (i, v) in nodes.into_iter().enumerate() {
        let agreed = starts.iter().map(|levels| levels[i]).all_equal_value().ok();
        open += u32::from(agreed.is_none());
        scope.logic.start(v, agreed);
    }
    if 2usize.checked_pow(open) != Some(starts.len()) {
        let cause = format!(
            "a joint `istate` has {} starts, but every combination of the {open} nodes in which they \
             differ is analysed; to ask about one of them, set those nodes with ",
            starts.len()
        );
        scope.logic.warnings.add(message![cause, Opt::Init]);
    }
    Ok(())
}

fn bracketed<'a, T>(
    at: &mut Cursor<'a>,
    mut item: impl FnMut(&mut Cursor<'a>) -> Result<T>,
) -> Result<Vec<T>> {
    at.require("[")?;
    let mut items = vec![item(at)?];
    while at.eat(",") {
        items.push(item(at)?);
    }
    at.require("]").map(|()| items)
}
