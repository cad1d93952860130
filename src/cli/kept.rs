//! The analyses that commands have made of one model. A later command with the same question goes
//! on from there.

use super::arguments::{QuestionOptions, Shared, Solving};
use crate::{Analysis, Bad, Question, Result};

/// What an analysis depends on: the options, and what the files of bad markings say now.
type Key = (QuestionOptions, Solving, Option<Bad>);

/// The latest to be used is last.
#[derive(Default)]
pub struct Kept(Vec<(Key, Analysis)>);

impl Kept {
    /// The analysis for these options, and whether it had to be made.
    pub fn analysis(
        &mut self,
        shared: &Shared,
        bad: Option<Bad>,
        make: impl FnOnce() -> Result<Analysis>,
    ) -> Result<(&mut Analysis, bool)> {
        let question = QuestionOptions { by: Vec::new(), ..shared.question.clone() };
        let key = (question, shared.solving.clone(), bad);
        let position = self.0.iter().position(|(other, _)| *other == key);
        let entry = match position {
            Some(position) => self.0.remove(position),
            None => (key, make()?),
        };
        let last = self.0.len();
        self.0.push(entry);
        Ok((&mut self.0[last].1, position.is_none()))
    }

    pub fn latest_question(&self) -> Option<&Question> {
        self.0.last().map(|(_, analysis)| analysis.question())
    }
}
