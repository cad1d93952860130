//! One row of a screen: what a worker process is told, what it computes, and how it is shown.

use std::ffi::OsString;
use std::io::{BufRead, Read};
use std::time::Duration;

use itertools::Itertools;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use crate::analysis::{Analysis, At, Change};
use crate::cli::arguments::Shared;
use crate::cli::{Exit, child, guard, output, session};
use crate::error::{Error, Result, until_limit};
use crate::limits::{Limit, Limits};
use crate::net::bad::{Bad, Listed};
use crate::report::table::{Table, cell, row};
use crate::report::text::Readable;
use crate::report::words;

/// The limits as the user set them. A row that hit one is tried again when they change.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct RowLimits {
    pub seconds: f64,
    pub memory: Option<u64>,
    pub events: Option<usize>,
}

/// What a worker reads before the model itself. The bad states come resolved, so that no worker
/// reads a file or seeks the attractors again.
#[derive(Clone, Serialize, Deserialize)]
pub struct Job {
    pub change: Change,
    pub listed: Listed,
    pub limits: RowLimits,
    pub default_memory: u64,
}

/// This is also the journal's format, so every field but the interventions may be absent.
#[derive(Clone, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Row {
    #[serde(flatten)]
    pub change: Change,
    pub status: Option<String>,
    pub markings: Option<String>,
    pub doomed: Option<String>,
    pub doomed_share: Option<f64>,
    pub protectedness: Value,
    pub lower: Value,
    pub upper: Value,
    /// Whether the row needs no more work. Bounds that the search cannot close are final.
    pub complete: bool,
    pub limit: Option<String>,
    pub error: Option<String>,
}

impl Row {
    pub fn was_interrupted(&self) -> bool {
        self.limit == Some(Limit::Interrupted.to_string())
    }
}

impl Job {
    pub fn of(analysis: &Analysis, limits: RowLimits) -> Self {
        Job {
            change: Change::default(),
            listed: analysis.listed.clone(),
            limits,
            default_memory: 0,
        }
    }

    pub fn run(&self, change: &Change, arguments: &[OsString], model: &[u8]) -> Result<Row> {
        let job = json!(Job { change: change.clone(), ..self.clone() });
        let finished = child::run(arguments, &[format!("{job}\n").as_bytes(), model].concat())?;
        let row = finished.document.and_then(|document| serde_json::from_value(document).ok());
        Ok(Row {
            change: change.clone(),
            ..row.unwrap_or(Row { error: Some(finished.complaint), ..Row::default() })
        })
    }
}

/// The worker process.
pub fn work(shared: &Shared) -> Result<Exit> {
    let (mut stdin, mut line, mut bytes) = (std::io::stdin().lock(), String::new(), Vec::new());
    let job = stdin
        .read_line(&mut line)
        .and_then(|_| stdin.read_to_end(&mut bytes))
        .ok()
        .and_then(|_| serde_json::from_str::<Job>(&line).ok());
    let job = job.ok_or_else(|| Error::input("--worker is for the screen's own use"))?;
    let timeout = Duration::try_from_secs_f64(job.limits.seconds).ok();
    let limits = Limits {
        timeout,
        max_memory: job.limits.memory.or(Some(job.default_memory)),
        ..shared.limits.limits()
    };
    let budget = guard::start(&limits, true);

    let model = session::parse_model(&bytes, &shared.model, &shared.question)?;
    let mut unchanged = Analysis::with_budget(
        &model,
        &Bad::new(),
        &shared.question.options(&shared.solving, limits),
        budget,
    )?;
    unchanged.listed = job.listed;
    let mut analysis = unchanged.with_interventions(&job.change)?;
    let mut row = Row::default();
    row.limit = until_limit(fill(&mut analysis, &mut row))?.err().map(|limit| limit.to_string());
    row.complete = row.limit.is_none();
    std::mem::forget(analysis);
    output::print(json!(row).to_string().as_bytes()).map(|()| Exit::Answered)
}

fn fill(analysis: &mut Analysis, row: &mut Row) -> Result<()> {
    let basin = analysis.basin()?;
    row.status = basin.initial.map(|status| words::status(status).into());
    row.markings = Some(basin.markings.to_string());
    row.doomed = basin.doomed.as_ref().map(ToString::to_string);
    row.doomed_share = basin.doomed.map(|doomed| doomed.share_of(&basin.markings));
    basin.limit.map_or(Ok(()), Err)?;
    let margin = analysis.protectedness(At::Start)?;
    (row.protectedness, row.lower, row.upper) =
        (json!(margin.protectedness), json!(margin.lower), json!(margin.upper));
    Ok(margin.limit.filter(|&limit| limit != Limit::Effort).map_or(Ok(()), Err)?)
}

#[derive(Serialize)]
pub struct Screen {
    /// How many rows a finished screen has.
    pub mutants: usize,
    pub rows: Vec<Row>,
}

fn plain(value: &Value) -> String {
    match value {
        Value::Null => String::new(),
        Value::String(text) => text.clone(),
        other => other.to_string(),
    }
}

impl Readable for Screen {
    fn text(&self) -> String {
        let tally = self.rows.iter().counts_by(|row| row.status.as_deref().unwrap_or("undecided"));
        let tally = tally
            .into_iter()
            .sorted()
            .map(|(status, count)| format!("{count} {status}"))
            .join(", ");
        let rows = self.rows.iter().map(|row| {
            let margin = match (&row.protectedness, &row.lower, &row.upper) {
                (Value::Null, Value::Null, _) => String::new(),
                (Value::Null, lower, Value::Null) => format!("at least {lower}"),
                (Value::Null, lower, upper) => format!("{lower} to {upper}"),
                (exact, ..) => plain(exact),
            };
            let share = row.doomed_share.map(|share| match share {
                0.0 => "0%".into(),
                _ if row.status.as_deref() == Some("free") => words::fraction(share),
                _ => "100%".into(),
            });
            row![
                words::change(&row.change.lock, &row.change.block),
                cell(row.status.as_ref()),
                cell(share),
                margin,
                cell(row.limit.as_ref().or(row.error.as_ref()))
            ]
        });
        let table = Table::new(&["mutant", "status", "doomed", "protectedness", "note"], rows);
        format!(
            "{} of {}: {tally}.\n\n{}",
            self.rows.len(),
            words::counted(self.mutants, "row"),
            table.to_text()
        )
    }

    fn table(&self) -> Table {
        let rows = self.rows.iter().map(|row| {
            let basin = row![
                cell(row.status.as_ref()),
                cell(row.markings.as_ref()),
                cell(row.doomed.as_ref()),
                cell(row.doomed_share)
            ];
            let margin = row![plain(&row.protectedness), plain(&row.lower), plain(&row.upper)];
            let end = row![row.complete, cell(row.limit.as_ref().or(row.error.as_ref()))];
            [row![row.change.lock.join("; "), row.change.block.join("; ")], basin, margin, end]
                .concat()
        });
        Table::new(
            &[
                "lock",
                "block",
                "status",
                "markings",
                "doomed",
                "doomed_share",
                "protectedness",
                "lower",
                "upper",
                "complete",
                "note",
            ],
            rows,
        )
    }
}
