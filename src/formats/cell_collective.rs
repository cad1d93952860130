//! Cell Collective's logical expressions: `Out = ( In AND NOT ( Brake ) )`. A variable without a
//! rule is a constant input.

use super::expression::{self, Dialect};
use super::names::is_name;
use super::rules::Rules;
use super::text::{expected, lines};
use crate::error::Result;
use crate::model::Model;

pub fn looks_like(text: &str) -> bool {
    let first = lines(text).next().and_then(|(_, line)| line.split_once('='));
    first.is_some_and(|(target, rule)| {
        let is_a_spreadsheets_hint = target.eq_ignore_ascii_case("sep");
        target.trim().split(' ').all(is_name) && !rule.starts_with('>') && !is_a_spreadsheets_hint
    })
}

pub fn read(text: &str) -> Result<Model> {
    let mut rules = Rules::default();
    for (number, line) in lines(text) {
        let (target, rule) =
            line.split_once('=').ok_or_else(|| expected(number, "`target = rule`", line))?;
        rules.add(target, rule, number)?;
    }
    rules.parse(Dialect::Plain, expression::is_on)?;
    rules.finish()
}
