//! The minimal doomed configurations of one prefix that are known so far.

use rustc_hash::FxHashMap;

use crate::unfold::{Configuration, EventId};

#[derive(Default)]
pub struct Found {
    /// In the order in which they were found.
    pub all: Vec<Configuration>,
    by_last_event: FxHashMap<Option<EventId>, Vec<usize>>,
}

impl Found {
    pub fn add(&mut self, minimal: Configuration) {
        let last = minimal.events().last().copied();
        self.by_last_event.entry(last).or_default().push(self.all.len());
        self.all.push(minimal);
    }

    pub fn has_one_inside(&self, configuration: &Configuration) -> bool {
        let ends = configuration.events().iter().copied().map(Some).chain([None]);
        let mut suspects = ends.filter_map(|end| self.by_last_event.get(&end)).flatten();
        suspects.any(|&i| configuration.includes(&self.all[i]))
    }
}
