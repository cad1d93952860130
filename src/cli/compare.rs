//! `cliffedge compare`

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use clap::ValueEnum;
use itertools::{Itertools, iproduct};
use serde::Serialize;
use serde_json::{Map, Value};

use super::arguments::{LimitOptions, OutputOptions, Question};
use super::{Exit, child, guard, output, session};
use crate::error::{Error, Result};
use crate::fate::Engine;
use crate::limits::{Budget, Limit};
use crate::report::cactus;
use crate::report::table::{Table, cell, row};
use crate::report::text::Readable;
use crate::report::words::{counted, name};
use crate::solve::{Conflicts, Minimal, Solver};

/// The keys of `doom` on which the rows must agree.
const COMPARED: [&str; 4] = ["initial", "prefix", "minimal_bad_configurations", "minimal_doomed"];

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
    question: Question,
    #[command(flatten)]
    limits: LimitOptions,
    #[command(flatten)]
    output: OutputOptions,
}

#[derive(Clone, PartialEq, Serialize)]
struct Variant {
    engine: Engine,
    solver: Solver,
    conflicts: Conflicts,
    minimal: Minimal,
    encoding_dir: Option<String>,
}

impl Variant {
    fn label(&self) -> String {
        let parts =
            [name(self.engine), name(self.solver), name(self.conflicts), name(self.minimal)];
        parts.into_iter().chain(self.encoding_dir.clone()).join(" ")
    }
}

#[derive(Serialize)]
struct Row {
    model: String,
    #[serde(flatten)]
    variant: Variant,
    /// `ok`, `limit`, `error` or `disagrees`.
    outcome: &'static str,
    detail: Option<String>,
    minimal_doomed: Option<usize>,
    ground_size: Option<u64>,
    solver_calls: Option<u64>,
    seconds: f64,
    peak_memory: u64,
    /// What all complete rows of a model must have in common, where it is known.
    #[serde(skip)]
    answer: Option<[Value; COMPARED.len()]>,
}

#[derive(Serialize)]
struct Comparison {
    agree: bool,
    rows: Vec<Row>,
}

fn chosen<T: ValueEnum + PartialEq>(given: &[T], default: &[T]) -> Vec<T> {
    if given.is_empty() { default } else { given }.iter().dedup().cloned().collect()
}

impl Arguments {
    pub fn run(self) -> Result<Exit> {
        let bad_files = self.models.iter().map(|model| model.with_extension("bad")).collect_vec();
        let inputs = self.models.iter().chain(&bad_files).chain(&self.question.bad).collect_vec();
        self.plot
            .as_deref()
            .into_iter()
            .chain(self.output.file())
            .try_for_each(|path| output::require_writable(path, &inputs))?;
        let has_bad = !self.question.bad()?.is_empty();
        let budget = guard::start(&self.limits.around_rows(), self.output.json);
        let variants = self.variants();
        let progress = guard::progress_of(self.models.len() * variants.len());

        let mut rows = Vec::new();
        for (model, bad_file) in self.models.iter().zip(&bad_files) {
            let piped =
                if model == Path::new("-") { session::read_input(model)? } else { Vec::new() };
            let first = rows.len();
            for variant in variants.iter().take_while(|_| budget.check().is_ok()) {
                rows.push(self.row(model, (!has_bad).then_some(bad_file), variant, &piped)?);
                progress.inc(1);
            }
            mark_disagreement(&mut rows[first..]);
        }
        self.finish(
            Comparison { agree: rows.iter().all(|row| row.outcome != "disagrees"), rows },
            &variants,
            &budget,
        )
    }

    fn variants(&self) -> Vec<Variant> {
        let engines = chosen(&self.engine, &[Engine::Prefix, Engine::Bdd]);
        let directories = [None]
            .into_iter()
            .chain(self.encoding_dir.iter().map(|path| Some(path.to_string_lossy().into_owned())))
            .collect_vec();
        let (solvers, conflicts) = (
            chosen(&self.solver, Solver::value_variants()),
            chosen(&self.conflicts, Conflicts::value_variants()),
        );
        let all = iproduct!(
            engines,
            solvers,
            conflicts,
            chosen(&self.minimal, Minimal::value_variants()),
            directories
        );
        let all = all.map(|(engine, solver, conflicts, minimal, encoding_dir)| match solver {
            Solver::Asp => Variant { engine, solver, conflicts, minimal, encoding_dir },
            Solver::Sat => {
                Variant { engine, solver, conflicts, minimal: Minimal::Shrink, encoding_dir: None }
            }
        });
        all.dedup().collect()
    }

    fn row(
        &self,
        model: &Path,
        bad_file: Option<&PathBuf>,
        variant: &Variant,
        piped: &[u8],
    ) -> Result<Row> {
        let Question {
            bad,
            bad_marking,
            bad_phenotype,
            bad_attractor,
            init,
            fairness,
            lock,
            block,
            reads,
            count,
            format,
        } = &self.question;
        let mut arguments: Vec<OsString> = vec!["doom".into(), "--json".into()];
        let mut pass = |option: &str, values: &mut dyn Iterator<Item = OsString>| {
            arguments.extend(
                values.map(|value| [format!("--{option}=").into(), value].into_iter().collect()),
            );
        };
        pass("bad", &mut bad.iter().chain(bad_file).map(OsString::from));
        let texts = [
            ("bad-marking", bad_marking.clone()),
            ("bad-phenotype", bad_phenotype.clone()),
            ("bad-attractor", bad_attractor.iter().map(usize::to_string).collect()),
            ("init", init.clone()),
            ("lock", lock.clone()),
            ("block", block.clone()),
            ("fairness", vec![name(*fairness)]),
            ("reads", vec![name(*reads)]),
            ("count", vec![name(*count)]),
            ("format", format.iter().copied().map(name).collect()),
            ("engine", vec![name(variant.engine)]),
            ("solver", vec![name(variant.solver)]),
            ("conflicts", vec![name(variant.conflicts)]),
            ("minimal", vec![name(variant.minimal)]),
            ("encoding-dir", variant.encoding_dir.iter().cloned().collect()),
            ("timeout", vec![self.limits.row_seconds().to_string()]),
            ("max-memory", self.limits.max_memory.iter().map(u64::to_string).collect()),
            ("max-events", self.limits.max_events.iter().map(usize::to_string).collect()),
        ];
        texts
            .into_iter()
            .for_each(|(option, values)| pass(option, &mut values.into_iter().map(OsString::from)));
        arguments.extend(["--".into(), model.into()]);

        let child::Finished { document, complaint, seconds, peak_memory } =
            child::run(&arguments, piped)?;
        let (outcome, detail) = match &document {
            Some(document) if document["complete"] == true => ("ok", None),
            Some(document) => ("limit", document["limit"].as_str().map(String::from)),
            None => ("error", Some(complaint)),
        };
        let document = document.unwrap_or_default();
        let answer = COMPARED.map(|key| document[key].clone());
        Ok(Row {
            model: model.to_string_lossy().into(),
            variant: variant.clone(),
            minimal_doomed: document["minimal_doomed"]
                .as_array()
                .filter(|_| outcome == "ok")
                .map(Vec::len),
            ground_size: document["stats"]["ground_size"].as_u64(),
            solver_calls: document["stats"]["solver_calls"].as_u64(),
            answer: (outcome == "ok").then_some(answer),
            outcome,
            detail,
            seconds,
            peak_memory,
        })
    }

    fn finish(
        &self,
        comparison: Comparison,
        variants: &[Variant],
        budget: &Budget,
    ) -> Result<Exit> {
        let times = |variant: &Variant| {
            comparison
                .rows
                .iter()
                .filter(|row| row.variant == *variant && row.outcome == "ok")
                .map(|row| row.seconds)
                .collect()
        };
        let plot = cactus::to_svg(
            &variants.iter().map(|variant| (variant.label(), times(variant))).collect_vec(),
        );
        let wants_plot = self.output.file().filter(|path| output::extension(path) == "svg");
        self.plot
            .as_deref()
            .into_iter()
            .chain(wants_plot)
            .try_for_each(|path| output::write_file(path, plot.as_bytes()))?;

        let unfinished =
            comparison.rows.iter().filter(|row| matches!(row.outcome, "limit" | "error")).count();
        let limit = budget.check().err().or((unfinished > 0).then_some(Limit::Rows(unfinished)));
        let output = OutputOptions {
            output: self.output.output.clone().filter(|_| wants_plot.is_none()),
            ..self.output.clone()
        };
        let exit = output.answer(&comparison, Map::new(), &Default::default(), limit)?;
        if !comparison.agree {
            output::tell(
                "error",
                "THE ANSWERS DISAGREE; at least one of the rows marked `disagrees` is wrong",
            );
            return Ok(Exit::Failed);
        }
        match comparison.rows.iter().find(|row| row.outcome == "error") {
            Some(row) => Err(Error::input(row.detail.clone().unwrap_or_default())),
            None => Ok(exit),
        }
    }
}

fn mark_disagreement(rows: &mut [Row]) {
    let answers = || rows.iter().filter_map(|row| row.answer.as_ref());
    let agree_on = |key: usize| {
        answers().map(|answer| &answer[key]).filter(|value| !value.is_null()).all_equal()
    };
    if !(0..COMPARED.len()).all(agree_on) {
        rows.iter_mut()
            .filter(|row| row.answer.is_some())
            .for_each(|row| row.outcome = "disagrees");
    }
}

impl Readable for Comparison {
    fn text(&self) -> String {
        let finished = self.rows.iter().filter(|row| row.answer.is_some()).count();
        let verdict = if self.agree { "Their answers agree." } else { "THEIR ANSWERS DISAGREE." };
        format!(
            "{finished} of {} finished. {verdict}\n\n{}",
            counted(self.rows.len(), "run"),
            self.table().to_text()
        )
    }

    fn table(&self) -> Table {
        let rows = self.rows.iter().map(|row| {
            let Variant { engine, solver, conflicts, minimal, ref encoding_dir } = row.variant;
            let (seconds, megabytes) =
                (format!("{:.3}", row.seconds), format!("{:.1}", row.peak_memory as f64 / 1e6));
            let how = row![
                row.model,
                name(engine),
                name(solver),
                name(conflicts),
                name(minimal),
                cell(encoding_dir.as_ref())
            ];
            let counts =
                row![cell(row.minimal_doomed), cell(row.ground_size), cell(row.solver_calls)];
            [how, row![row.outcome], counts, row![seconds, megabytes, cell(row.detail.as_ref())]]
                .concat()
        });
        let headers = [
            "model",
            "engine",
            "solver",
            "conflicts",
            "minimal",
            "encoding_dir",
            "outcome",
            "minimal_doomed",
            "ground_size",
            "solver_calls",
            "seconds",
            "peak_mb",
            "detail",
        ];
        Table::new(&headers, rows)
    }
}
