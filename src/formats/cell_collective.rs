//! Cell Collective's logical expressions: `Out = ( In AND NOT ( Brake ) )`. A variable without a
//! rule is a constant input.

use super::bnet;
use super::expression::Dialect;
use super::names::{is_name, require_name};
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
    bnet::with_rules(model, rules, Dialect::Plain)
}
