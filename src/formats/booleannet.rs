//! BooleanNet's initial values (`A = B = True`) and rules (`1: A* = B and not C`).
//!
//! Of several initial values, the last holds: files set every node, and then a few again.

use rustc_hash::FxHashSet;

use super::expression::{self, Dialect};
use super::names::require_name;
use super::rules::Rules;
use super::text::{expected, lines};
use crate::error::{Error, Result, excerpt};
use crate::model::Model;

pub fn read(text: &str) -> Result<Model> {
    let (mut rules, mut values) = (Rules::default(), Vec::new());
    let mut common_rank = None;
    for (number, line) in lines(text) {
        let Some((left, right)) = line.split_once('=') else {
            return Err(expected(number, "`A = True` or `A* = rule`", line));
        };
        let Some(target) = left.trim().strip_suffix('*') else {
            values.push((line, number));
            continue;
        };
        let (rank, target) = target.split_once(':').unwrap_or(("1", target));
        let rank =
            rank.trim().parse::<u32>().map_err(|_| Error::at(number, "a rank must be a number"))?;
        if *common_rank.get_or_insert(rank) != rank {
            return Err(Error::at(
                number,
                "rules of different ranks are not supported: updates here are fully asynchronous",
            ));
        }
        rules.add(target, right, number)?;
    }
    let started: FxHashSet<_> =
        values.iter().flat_map(|(line, _)| line.rsplit('=').skip(1)).map(str::trim).collect();
    rules.parse(Dialect::Plain, |model, name, number| match name {
        "Random" => Err(Error::input("`Random` in a rule is not supported")),
        _ if started.contains(name) => {
            let v = model.boolean(name, number)?;
            Ok(model.formulas.level(v, 1))
        }
        _ => expression::is_on(model, name, number),
    })?;
    for (line, number) in values {
        let (names, value) = line.rsplit_once('=').unwrap_or_default();
        let level = match expression::constant(value.trim()) {
            Some(truth) => Some(usize::from(truth)),
            None if value.trim().eq_ignore_ascii_case("random") => None,
            None => {
                let cause = format!(
                    "an initial value is True, False or Random, not `{}`; a rule needs `*=`",
                    excerpt(value.trim())
                );
                return Err(Error::at(number, cause));
            }
        };
        for name in names.split('=') {
            let v = rules.model.boolean(require_name(name.trim(), number)?, number)?;
            rules.model.start(v, level);
        }
    }
    rules.finish()
}
