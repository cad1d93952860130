//! How much text a terminal shows at once. Files and pipes have no such bound.

use crate::message::{Mention, message};

#[derive(Debug, Clone, Copy)]
pub struct Window {
    columns: usize,
    /// The rows that a list may take.
    rows: usize,
    /// What the user can do to see all of a list that was cut.
    advice: &'static str,
}

impl Window {
    /// What the conclusion above a list, the notes below it and the prompt take.
    const ROWS_AROUND_A_LIST: usize = 12;
    /// A smaller window is better scrolled than left with nothing to read.
    const FEWEST_ROWS_OF_A_LIST: usize = 16;

    pub fn new(columns: usize, rows: usize, advice: &'static str) -> Self {
        let rows = rows.saturating_sub(Self::ROWS_AROUND_A_LIST).max(Self::FEWEST_ROWS_OF_A_LIST);
        Window { columns, rows, advice }
    }

    /// The room of each of several lists.
    pub fn shared_by(self, lists: usize) -> Self {
        Window { rows: self.rows / lists.max(1), ..self }
    }

    /// How many of the entries fit, and at least one. Each entry may have several lines.
    pub fn room_for(self, entries: impl IntoIterator<Item = String>) -> usize {
        let rows_of = |line: &str| line.chars().count().div_ceil(self.columns.max(1)).max(1);
        let mut used = 0;
        let fitting = entries.into_iter().take_while(|entry| {
            used += entry.split('\n').map(rows_of).sum::<usize>();
            used <= self.rows
        });
        fitting.count().max(1)
    }

    /// A list with commas, cut to one row if it is longer.
    pub fn shorten(self, line: &str) -> String {
        if line.chars().count() <= self.columns {
            return line.into();
        }
        let end = message![",… (in full with ", Mention::of("json"), ")"].to_string();
        let room = self.columns.saturating_sub(end.chars().count());
        let head: String = line.chars().take(room).collect();
        format!("{}{end}", head.rsplit_once(',').map_or(&*head, |(whole_items, _)| whole_items))
    }

    /// Ends a list that was cut to fit.
    pub fn the_rest(self, what: &str) -> String {
        format!("\nNot shown: {what}. For everything, {}.", self.advice)
    }
}
