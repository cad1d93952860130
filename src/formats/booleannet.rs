//! BooleanNet's initial values (`A = B = True`) and rules (`1: A* = B and not C`).
//!
//! Of several initial values, the last holds: files set every node, and then a few again.

use rustc_hash::FxHashSet;

use super::expression::{self, Dialect};
use super::names::{require_name, warn_of_near_misses};
use super::text::lines;
use crate::error::{Error, Result, excerpt};
use crate::model::Model;
use crate::model::logic_builder::LogicBuilder;

pub fn read(text: &str) -> Result<Model> {
    let mut model = LogicBuilder::default();
    let (mut rules, mut values) = (Vec::new(), Vec::new());
    let mut common_rank = None;
    for (number, line) in lines(text) {
        let Some((left, right)) = line.split_once('=') else {
            let line = excerpt(line);
            return Err(Error::at(
                number,
                format!("expected `A = True` or `A* = rule`, found `{line}`"),
            ));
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
        rules.push((
            model.declare(require_name(target.trim(), number)?, 1, number)?,
            right,
            number,
        ));
    }
    let started: FxHashSet<_> =
        values.iter().flat_map(|(line, _)| line.rsplit('=').skip(1)).map(str::trim).collect();
    for (target, rule, number) in rules {
        let resolve = &mut |model: &mut LogicBuilder, name: &str| match name {
            "Random" => Err(Error::input("`Random` in a rule is not supported")),
            _ if started.contains(name) => {
                let v = model.boolean(name, number)?;
                Ok(model.formulas.level(v, 1))
            }
            _ => expression::is_on(model, name, number),
        };
        let rule = expression::parse(rule, number, Dialect::Plain, &mut model, resolve)?;
        model.rule(target, &[(1, rule)], 0, number)?;
    }
    for (line, number) in values {
        let (names, value) = line.rsplit_once('=').unwrap_or_default();
        let level = match expression::constant(value.trim()) {
            Some(truth) => Some(usize::from(truth)),
            None if value.trim().eq_ignore_ascii_case("random") => None,
            None => {
                let value = excerpt(value.trim());
                return Err(Error::at(
                    number,
                    format!(
                        "an initial value is True, False or Random, not `{value}`; a rule needs `*=`"
                    ),
                ));
            }
        };
        for name in names.split('=') {
            let v = model.boolean(require_name(name.trim(), number)?, number)?;
            model.start(v, level);
        }
    }
    warn_of_near_misses(&mut model);
    model.finish()
}
