//! `cliffedge screen`

use std::path::PathBuf;

use itertools::Itertools;

use super::arguments::{Candidates, Shared};
use super::host::Context;
use super::session::BadStates;
use super::{Exit, output};
use crate::tasks::screen::screen;
use crate::{Error, Result, Screen, Screening};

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
    /// In place of those, each perturbation that the file stores
    #[arg(long, conflicts_with_all = ["pairs", "kind", "candidates", "exclude"])]
    stored: bool,
    /// Keep finished rows here, and resume from it [default: FILE.journal while -o FILE is incomplete]
    #[arg(long, value_name = "FILE", alias = "resume")]
    journal: Option<PathBuf>,
    /// Do only part I of N of the rows, counted from 1
    #[arg(long, value_name = "I/N", value_parser = shard)]
    shard: Option<(usize, usize)>,
    /// Take the finished rows of these journals, such as those of shards
    #[arg(long, value_name = "JOURNAL", num_args = 1..)]
    merge: Vec<PathBuf>,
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
    pub fn run(self, context: Context) -> Result<Exit> {
        let (shared, host) = (&self.shared, context.host);
        let table = shared.output.file().filter(|path| !output::is_device(path));
        let is_journal_ours = self.journal.is_none();
        let journal = self.journal.or(table.map(|path| path.with_added_extension("journal")));
        let model = host.file_of(&shared.model);
        let inputs = shared.question.bad.iter().chain([&model]).chain(&self.merge).collect_vec();
        journal.iter().try_for_each(|path| output::require_writable(path, &inputs))?;
        shared.output.require_writable(&inputs.into_iter().chain(&journal).collect_vec())?;

        let clock = host.start(&shared.limits.around_rows(), shared.output.json);
        let session = shared.open_on(clock, context, BadStates::Required)?;
        let (worker, worker_arguments) = host.worker()?;
        let how = Screening {
            selection: self.candidates.selection(),
            pairs: self.pairs,
            stored: self.stored,
            shard: self.shard,
            jobs: shared.limits.jobs,
            worker: Some(worker),
            worker_arguments,
            journal,
            merge: self.merge,
        };
        let tell = |screen: &Screen| {
            if screen.resumed > 0 {
                host.tell(
                    "note",
                    format!("{} of {} rows are finished already", screen.resumed, screen.mutants),
                );
            }
            screen.warnings.iter().for_each(|warning| host.tell("warning", warning.clone()));
        };
        let screen = screen(session.analysis.question(), &how, &host.limits(&shared.limits), tell)?;
        let limit = screen.limit;
        let exit = session.answer(screen, limit)?;
        if let Some(path) = how.journal.filter(|_| is_journal_ours && limit.is_none()) {
            std::fs::remove_file(&path).map_err(|error| Error::io(&path, error))?;
        }
        Ok(exit)
    }
}
