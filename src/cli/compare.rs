//! `cliffedge compare`

use std::path::{Path, PathBuf};

use itertools::Itertools;

use super::arguments::{LimitOptions, OutputOptions, QuestionOptions, Solving};
use super::host::{Context, Host};
use super::reply::Reply;
use super::{Exit, output, session};
use crate::tasks::worker::RowLimits;
use crate::{
    Bad, Comparing, Conflicts, Engine, Error, Minimal, Outcome, Question, Result, Route, Solver,
};

/// Run `doom` across engines, solvers and encodings, and check that the answers agree
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  cliffedge compare examples/fig_running.ll examples/fig_wreath.ll --plot cactus.svg\n\n\
The limits hold for each row; the default is 60 s."
)]
pub struct Arguments {
    /// Model files. Without a --bad option, each uses the .bad file beside it
    #[arg(required = true)]
    models: Vec<PathBuf>,
    /// The engines [default: prefix,bdd]
    #[arg(long, alias = "engines", value_enum, value_delimiter = ',')]
    engine: Vec<Engine>,
    /// In place of `doom`, decide the start by this one route of the search engine
    #[arg(long, value_enum, conflicts_with_all = ["engine", "conflicts", "minimal"])]
    route: Option<Route>,
    /// The solvers [default: both]
    #[arg(long, alias = "solvers", value_enum, value_delimiter = ',')]
    solver: Vec<Solver>,
    /// The encodings of conflicts [default: both]
    #[arg(long, value_enum, value_delimiter = ',')]
    conflicts: Vec<Conflicts>,
    /// How clingo lists minimal models [default: both ways]
    #[arg(long, value_enum, value_delimiter = ',')]
    minimal: Vec<Minimal>,
    /// Also run each clingo row with the .lp files of this folder
    #[arg(long, value_name = "DIR")]
    encoding_dir: Vec<PathBuf>,
    /// Write a cactus plot
    #[arg(long, value_name = "FILE.svg", alias = "svg")]
    plot: Option<PathBuf>,
    #[command(flatten)]
    question: QuestionOptions,
    #[command(flatten)]
    limits: LimitOptions,
    #[command(flatten)]
    output: OutputOptions,
}

impl Arguments {
    pub fn run(self, context: Context) -> Result<Exit> {
        let host = context.host;
        let files = self.models.iter().map(|name| host.file_of(name)).collect_vec();
        let bad_files = files.iter().map(|model| model.with_extension("bad")).collect_vec();
        let inputs = files.iter().chain(&bad_files).chain(&self.question.bad).collect_vec();
        for path in self.plot.as_deref().into_iter().chain(self.output.file()) {
            output::require_writable(path, &inputs)?;
        }
        let bad = self.question.bad()?;
        host.start(&self.limits.around_rows(), self.output.json);
        let named = |(model, bad_file): (&PathBuf, &PathBuf)| {
            (model.to_string_lossy().into_owned(), self.put(host, model, &bad, bad_file))
        };
        let questions = self.models.iter().zip(&bad_files).map(named).collect_vec();
        let (worker, worker_arguments) = host.worker()?;
        let how = Comparing {
            engines: self.engine,
            route: self.route,
            solvers: self.solver,
            conflicts: self.conflicts,
            minimal: self.minimal,
            encoding_dirs: self.encoding_dir,
            worker: Some(worker),
            worker_arguments,
        };
        let comparison = crate::compare(&questions, &how, &host.limits(&self.limits))?;

        let mut output = self.output;
        let plot_as_output = output.output.take_if(|path| output::extension(path) == "svg");
        for path in self.plot.iter().chain(&plot_as_output) {
            output::write_file(path, comparison.plot().as_bytes())?;
        }
        let (agree, limit) = (comparison.agree, comparison.limit);
        let failed = comparison.rows.iter().find(|row| row.outcome == Outcome::Error);
        let failure = failed.map(|row| Error::input(row.detail.clone().unwrap_or_default()));
        let exit = host.deliver(Reply::bare(comparison, limit), &output)?;
        if !agree {
            let alarm =
                "THE ANSWERS DISAGREE; at least one of the rows marked `disagrees` is wrong";
            host.tell("error", alarm.into());
            return Ok(Exit::Failed);
        }
        failure.map_or(Ok(exit), Err)
    }

    fn put(&self, host: &dyn Host, path: &Path, bad: &Bad, bad_file: &Path) -> Result<Question> {
        let bad = if bad.is_empty() { Bad::new().file(bad_file)? } else { bad.clone() };
        let outer = host.limits(&self.limits);
        let limits = RowLimits::of(&outer).within(&outer);
        let model = session::read_model(host, path, &self.question, &limits)?;
        Question::new(&model, &bad, &self.question.options(&Solving::default(), limits))
            .map_err(|error| error.in_file(path.display()))
    }
}
