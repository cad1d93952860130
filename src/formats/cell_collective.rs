//! Cell Collective's logical expressions: `Out = ( In AND NOT ( Brake ) )`. A variable without a
//! rule is a constant input.

use super::expression::{self, Dialect};
use super::names::{is_name, require_name, warn_of_near_misses};
use super::text::lines;
use crate::error::{Error, Result, excerpt};
use crate::model::Model;
use crate::model::logic_builder::LogicBuilder;

pub fn looks_like(text: &str) -> bool {
    let first = lines(text).next().and_then(|(_, line)| line.split_once('='));
    first.is_some_and(|(target, rule)| {
        let is_a_spreadsheets_hint = target.eq_ignore_ascii_case("sep");
        target.trim().split(' ').all(is_name) && !rule.starts_with('>') && !is_a_spreadsheets_hint
    })
}

pub fn read(text: &str) -> Result<Model> {
    let mut model = LogicBuilder::default();
    let mut rules = Vec::new();
    for (number, line) in lines(text) {
        let (target, rule) = line.split_once('=').ok_or_else(|| {
            Error::at(number, format!("expected `target = rule`, found `{}`", excerpt(line)))
        })?;
        rules.push((model.declare(require_name(target.trim(), number)?, 1, number)?, rule, number));
    }
    for (target, rule, number) in rules {
        let resolve =
            &mut |model: &mut LogicBuilder, name: &str| expression::is_on(model, name, number);
        let rule = expression::parse(rule, number, Dialect::Plain, &mut model, resolve)?;
        model.rule(target, &[(1, rule)], 0, number)?;
    }
    warn_of_near_misses(&mut model);
    model.finish()
}
