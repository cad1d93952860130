//! One table, as aligned text or as CSV.

use comfy_table::CellAlignment;
use itertools::Itertools;

use super::words;
use crate::analysis::Starts;

#[derive(Default)]
pub struct Table {
    pub headers: Vec<&'static str>,
    pub rows: Vec<Vec<String>>,
}

/// A table with a row for each item. Each column is its header and a printable value:
/// `table! { for ridge in ridges; "cliffs" => ridge.cliffs, "events" => ridge.transitions.len() }`.
macro_rules! table {
    (for $item:pat in $items:expr; $($header:literal => $cell:expr),* $(,)?) => {
        $crate::report::table::Table {
            headers: vec![$($header),*],
            rows: $items.into_iter().map(|$item| vec![$($cell.to_string()),*]).collect(),
        }
    };
}
pub(crate) use table;

/// The cell of a value that may be unknown.
pub fn cell(value: Option<impl ToString>) -> String {
    value.map(|value| value.to_string()).unwrap_or_default()
}

fn is_number(cell: &str) -> bool {
    cell.starts_with(|c: char| c.is_ascii_digit())
        && cell.trim_end_matches('%').parse::<f64>().is_ok()
}

impl Table {
    /// Adds a column, if any row has a value for it.
    pub fn add_column(&mut self, header: &'static str, values: &[Option<String>]) {
        if values.iter().any(Option::is_some) {
            self.headers.push(header);
            self.rows
                .iter_mut()
                .zip(values)
                .for_each(|(row, value)| row.push(cell(value.as_ref())));
        }
    }

    /// Adds columns on the starts of each row, if any row has a set of them.
    pub fn add_starts(&mut self, each: &[Option<&Starts>]) {
        let mut add = |header, value: fn(&Starts) -> String| {
            self.add_column(header, &each.iter().map(|starts| starts.map(value)).collect_vec());
        };
        add("starts", |starts| starts.count.to_string());
        add("free_starts", |starts| cell(starts.free.as_ref()));
        add("doomed_starts", |starts| cell(starts.doomed.as_ref()));
        add("bad_starts", |starts| cell(starts.bad.as_ref()));
        add("doomed_when", |starts| cell(words::doomed_starts(starts)));
    }

    /// Columns without any content are left out.
    pub fn to_text(&self) -> String {
        let column = |i: usize| {
            self.rows.iter().map(move |row| row[i].as_str()).filter(|cell| !cell.is_empty())
        };
        let shown: Vec<_> =
            (0..self.headers.len()).filter(|&i| column(i).next().is_some()).collect();
        let mut table = comfy_table::Table::new();
        table
            .load_style(comfy_table::presets::NOTHING)
            .set_header(shown.iter().map(|&i| self.headers[i].replace('_', " ")));
        table.add_rows(self.rows.iter().map(|row| shown.iter().map(|&i| &row[i])));
        for (printed, &i) in table.column_iter_mut().zip(&shown) {
            printed.set_padding((2, 0));
            if column(i).all(is_number) {
                printed.set_cell_alignment(CellAlignment::Right);
            }
        }
        table.trim_fmt() + "\n"
    }

    pub fn to_csv(&self) -> String {
        // A spreadsheet would run a name that starts like a formula.
        let as_text = |cell: &String| {
            if cell.starts_with(['=', '+', '-', '@', '\t', '\r']) {
                format!("'{cell}")
            } else {
                cell.clone()
            }
        };
        let mut writer = csv::Writer::from_writer(Vec::new());
        let written = writer.write_record(&self.headers).and_then(|()| {
            self.rows.iter().try_for_each(|row| writer.write_record(row.iter().map(as_text)))
        });
        written.expect("rows are as long as the header, and memory takes any write");
        String::from_utf8_lossy(&writer.into_inner().unwrap_or_default()).into_owned()
    }
}
