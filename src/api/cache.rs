//! The analyses that commands have made of one model. A later command with the same question gets
//! the same analysis, with whatever its engines have kept.

use super::shared::{QuestionOptions, Solving};
use crate::{Analysis, Bad, Result, memory};

/// What an analysis depends on: the options, and what the files of bad markings say now.
type Key = (QuestionOptions, Solving, Option<Bad>);

/// Like an [`Analysis`], it stays on the thread that made it.
#[derive(Default)]
pub struct AnalysisCache {
    entries: Vec<(Key, Analysis)>,
    /// Whether some call has left the process notably larger.
    pub(super) has_grown: bool,
}

impl AnalysisCache {
    pub fn is_empty(&self) -> bool {
        self.entries.is_empty()
    }

    /// The analysis for this key, and whether it had to be made.
    pub(super) fn get_or_make(
        &mut self,
        key: Key,
        make: impl FnOnce() -> Result<Analysis>,
    ) -> Result<(&mut Analysis, bool)> {
        let found = self.entries.iter().position(|(other, _)| *other == key);
        let position = found.unwrap_or(self.entries.len());
        if found.is_none() {
            self.entries.push((key, make()?));
        }
        Ok((&mut self.entries[position].1, found.is_none()))
    }
}

impl Drop for AnalysisCache {
    /// Returns the memory to the system, because a program that embeds us may need it.
    fn drop(&mut self) {
        self.entries.clear();
        if self.has_grown {
            memory::release();
        }
    }
}
