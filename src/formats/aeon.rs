//! AEON's regulations (`a -> b`) and update functions (`$b: a & !c`).
//!
//! AEON leaves a regulated variable without a function, and any undeclared name, to be a
//! parameter. We analyse one network, so both are errors.

use super::expression::{self, Dialect};
use super::names::{require_name, warn_of_near_misses};
use super::text::lines;
use crate::error::{Error, Result, excerpt};
use crate::model::Model;
use crate::model::logic_builder::LogicBuilder;

/// The source and the target of a regulation.
fn regulation(line: &str) -> Option<(&str, &str)> {
    let (source, target) = ["->", "-|", "-?"].iter().find_map(|arrow| line.split_once(arrow))?;
    Some((source.trim(), target.strip_prefix('?').unwrap_or(target).trim()))
}

pub fn looks_like(line: &str) -> bool {
    line.starts_with('$') || regulation(line).is_some()
}

pub fn read(text: &str) -> Result<Model> {
    let mut model = LogicBuilder::default();
    let mut functions = Vec::new();
    let mut regulations = Vec::new();
    for (number, line) in lines(text) {
        if let Some((target, rule)) = line.strip_prefix('$').and_then(|rest| rest.split_once(':')) {
            functions.push((
                model.declare(require_name(target.trim(), number)?, 1, number)?,
                rule,
                number,
            ));
        } else if let Some((source, target)) = regulation(line) {
            regulations.push((
                require_name(source, number)?,
                require_name(target, number)?,
                number,
            ));
        } else {
            let line = excerpt(line);
            return Err(Error::at(
                number,
                format!("expected `a -> b` or `$b: rule`, found `{line}`"),
            ));
        }
    }
    for &(source, _, number) in &regulations {
        model.boolean(source, number)?;
    }
    for (target, rule, number) in functions {
        let resolve = &mut |model: &mut LogicBuilder, name: &str| match model.find(name) {
            Some(v) => Ok(model.formulas.level(v, 1)),
            None => Err(Error::input(format!(
                "unknown function `{}`: it is in no regulation, so AEON takes it for a parameter",
                excerpt(name)
            ))),
        };
        let rule = expression::parse(rule, number, Dialect::Plain, &mut model, resolve)?;
        model.rule(target, &[(1, rule)], 0, number)?;
    }
    for (_, target, number) in regulations {
        if !model.find(target).is_some_and(|v| model.has_rule(v)) {
            let cause =
                format!("unknown function: `{target}` is regulated but has no line `${target}: …`");
            return Err(Error::at(number, cause));
        }
    }
    warn_of_near_misses(&mut model);
    model.finish()
}
