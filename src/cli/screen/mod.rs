//! `cliffedge screen`

mod journal;
mod row;

use std::ffi::OsString;
use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::mpsc;

use itertools::Itertools;
use serde_json::json;

use super::arguments::{Candidates, Shared};
use super::session::{self, BadStates};
use super::{Exit, guard, output};
use crate::analysis::{Analysis, Change};
use crate::error::{Error, Result};
use crate::limits::{Budget, Limit, default_memory};
use journal::Journal;
use row::{Job, Row, RowLimits, Screen};

/// Tabulate the status, doomed share and protectedness of every mutant
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  cliffedge screen examples/phage_lambda.an --bad-phenotype CI=0 -o mutants.csv\n\n\
The limits hold for each row; the default is 60 s and an equal share of the memory. With -o or \
--journal, running an interrupted screen again resumes it."
)]
pub struct Arguments {
    /// Also every pair of interventions
    #[arg(long)]
    pairs: bool,
    /// How many rows to work on at once [default: all cores]
    #[arg(short, long, value_name = "N", alias = "threads")]
    jobs: Option<NonZeroUsize>,
    /// Keep finished rows here, and resume from it [default: FILE.journal while -o FILE is incomplete]
    #[arg(long, value_name = "FILE", alias = "resume")]
    journal: Option<PathBuf>,
    /// Do only part I of N of the rows, counted from 1
    #[arg(long, value_name = "I/N", value_parser = shard)]
    shard: Option<(usize, usize)>,
    /// Take the finished rows of these journals, such as those of shards
    #[arg(long, value_name = "JOURNAL", num_args = 1..)]
    merge: Vec<PathBuf>,
    /// Compute the one row described on standard input
    #[arg(long, hide = true)]
    worker: bool,
    #[command(flatten)]
    candidates: Candidates,
    #[command(flatten)]
    shared: Shared,
}

fn shard(text: &str) -> Result<(usize, usize), String> {
    let numbers =
        text.split_once('/').and_then(|(part, parts)| part.parse().ok().zip(parts.parse().ok()));
    numbers
        .filter(|&(part, parts)| 1 <= part && part <= parts)
        .ok_or_else(|| "expected I/N with I from 1 to N, such as 2/8".into())
}

impl Arguments {
    pub fn run(self) -> Result<Exit> {
        if self.worker {
            return row::work(&self.shared);
        }
        let shared = &self.shared;
        let journal_path = self.journal.clone().or_else(|| {
            shared
                .output
                .file()
                .filter(|path| !output::is_device(path))
                .map(|path| path.with_added_extension("journal"))
        });
        let inputs =
            shared.question.bad.iter().chain([&shared.model]).chain(&self.merge).collect_vec();
        journal_path.iter().try_for_each(|path| output::require_writable(path, &inputs))?;
        shared.output.require_writable(&inputs.into_iter().chain(&journal_path).collect_vec())?;
        let budget = guard::start(&shared.limits.around_rows(), shared.output.json);
        let bytes = session::read_input(&shared.model)?;
        let session = shared.open_bytes(&bytes, BadStates::Required, budget.clone())?;

        let mut mutants = session.analysis.mutants(&self.candidates.selection(), self.pairs)?;
        if let Some((part, parts)) = self.shard {
            mutants = mutants.into_iter().skip(part - 1).step_by(parts).collect();
        }
        let limits = RowLimits {
            seconds: shared.limits.row_seconds(),
            memory: shared.limits.max_memory,
            events: shared.limits.max_events,
        };
        let mut journal = Journal::open(
            journal_path.as_deref(),
            &self.merge,
            &fingerprint(&bytes, &session.analysis),
            &limits,
        )?;
        let missing =
            mutants.iter().filter(|&change| journal.get(change).is_none()).cloned().collect_vec();
        let resumed = mutants.len() - missing.len();
        if resumed > 0 {
            output::tell(
                "note",
                format!("{resumed} of {} rows are finished already", mutants.len()),
            );
        }
        self.compute(&missing, &Job::of(&session.analysis, limits), &bytes, &mut journal, &budget)?;

        let rows = mutants.iter().filter_map(|change| journal.get(change).cloned()).collect_vec();
        if let Some(error) = rows
            .iter()
            .find(|row| row.change == Change::default())
            .and_then(|row| row.error.clone())
        {
            return Err(Error::input(error));
        }
        let unfinished = rows.iter().filter(|row| !row.complete).count();
        let limit = (rows.len() < mutants.len())
            .then_some(Limit::Interrupted)
            .or((unfinished > 0).then_some(Limit::Rows(unfinished)));
        let exit = session.answer(&Screen { mutants: mutants.len(), rows }, limit)?;
        if let Some(path) = journal_path.filter(|_| self.journal.is_none() && limit.is_none()) {
            std::fs::remove_file(&path).map_err(|error| Error::io(&path, error))?;
        }
        Ok(exit)
    }

    /// Runs a worker process for each mutant, several at once, and journals each row as it ends.
    fn compute(
        &self,
        mutants: &[Change],
        job: &Job,
        model: &[u8],
        journal: &mut Journal,
        budget: &Budget,
    ) -> Result<()> {
        let jobs = self
            .jobs
            .or(std::thread::available_parallelism().ok())
            .map_or(1, NonZeroUsize::get)
            .min(mutants.len());
        let job = Job { default_memory: default_memory() / jobs.max(1) as u64, ..job.clone() };
        let mut arguments: Vec<OsString> = std::env::args_os().skip(1).collect();
        arguments.insert(1, "--worker".into());
        let (next, progress) = (AtomicUsize::new(0), guard::progress_of(mutants.len()));
        std::thread::scope(|scope| {
            let (sender, rows) = mpsc::channel::<Result<Row>>();
            for sender in std::iter::repeat_n(sender, jobs) {
                scope.spawn(|| {
                    let sender = sender;
                    while let Some(change) =
                        mutants.get(next.fetch_add(1, Relaxed)).filter(|_| budget.check().is_ok())
                    {
                        let row = job.run(change, &arguments, model);
                        // A row that an interrupt cut short is not finished.
                        let is_cut = row.as_ref().is_ok_and(|row| {
                            !row.complete && (budget.check().is_err() || row.was_interrupted())
                        });
                        if !is_cut && sender.send(row).is_err() {
                            break;
                        }
                    }
                });
            }
            rows.into_iter().try_for_each(|row| {
                progress.inc(1);
                journal.add(row?)
            })
        })
    }
}

/// Identifies everything that a row's answer depends on, other than its own interventions.
fn fingerprint(model: &[u8], analysis: &Analysis) -> String {
    use sha2::{Digest, Sha256};
    let (options, listed) = (&analysis.options, &analysis.listed);
    let names = |lines: &[crate::net::bad::Line]| {
        lines
            .iter()
            .map(|line| analysis.model.place_names(line.places.iter().copied()))
            .collect_vec()
    };
    let question = json!([
        analysis.model.start(),
        names(&listed.lines),
        names(&listed.phenotypes),
        listed.attractor_numbers,
        options.fairness,
        options.reads,
        options.counting,
        options.lock,
        options.block,
    ]);
    Sha256::new()
        .chain_update(model)
        .chain_update(question.to_string())
        .finalize()
        .iter()
        .map(|byte| format!("{byte:02x}"))
        .collect()
}
