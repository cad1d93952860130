//! What the formats with one Boolean rule on each line share. A rule may read a variable whose own
//! rule comes later, so all targets are declared before any rule is parsed.

use super::expression::{self, Dialect};
use super::names::{require_name, warn_of_near_misses};
use crate::error::Result;
use crate::logic::formula::Formula;
use crate::model::Model;
use crate::model::logic_builder::LogicBuilder;

#[derive(Default)]
pub struct Rules<'a> {
    pub model: LogicBuilder,
    /// Each target, the text of its rule, and its line.
    pub texts: Vec<(usize, &'a str, usize)>,
}

impl<'a> Rules<'a> {
    pub fn add(&mut self, target: &str, rule: &'a str, line: usize) -> Result<()> {
        let target = self.model.declare(require_name(target.trim(), line)?, 1, line)?;
        self.texts.push((target, rule, line));
        Ok(())
    }

    /// `resolve` gives the formula of a name on a line.
    pub fn parse(
        &mut self,
        dialect: Dialect,
        resolve: impl Fn(&mut LogicBuilder, &str, usize) -> Result<Formula>,
    ) -> Result<()> {
        for &(target, text, line) in &self.texts {
            let resolve = &mut |model: &mut LogicBuilder, name: &str| resolve(model, name, line);
            let rule = expression::parse(text, line, dialect, &mut self.model, resolve)?;
            self.model.rule(target, &[(1, rule)], 0, line)?;
        }
        Ok(())
    }

    pub fn finish(mut self) -> Result<Model> {
        warn_of_near_misses(&mut self.model);
        self.model.finish()
    }
}
