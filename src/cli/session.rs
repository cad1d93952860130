//! What every command on one model does before and after its own question.

use std::path::Path;

use itertools::Itertools;
use serde::Serialize;
use serde_json::{Map, Value, json};

use super::arguments::{OutputOptions, Question, Shared};
use super::output::Footer;
use super::{Exit, guard, output};
use crate::analysis::Analysis;
use crate::error::{Error, Result};
use crate::fate::Engine;
use crate::formats::text;
use crate::limits::{Budget, Limit};
use crate::net::Model;
use crate::report::text::Readable;
use crate::report::words;

/// Whether a command can do without bad states.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum BadStates {
    Required,
    Optional,
}

pub fn read_input(path: &Path) -> Result<Vec<u8>> {
    match path == Path::new("-") {
        true => text::read_bounded(std::io::stdin().lock())
            .map_err(|error| error.in_file("standard input")),
        false => text::read_file(path),
    }
}

pub fn parse_model(bytes: &[u8], path: &Path, question: &Question) -> Result<Model> {
    let shown = if path == Path::new("-") { Path::new("standard input") } else { path };
    let model = Model::parse_file(bytes, shown, question.format)?;
    match question.init.is_empty() {
        true => Ok(model),
        false => model.with_init(&question.init.join(",")).map_err(|error| error.in_file("--init")),
    }
}

impl Shared {
    /// Checks the output's path, and starts the clock.
    pub fn begin(&self) -> Result<Budget> {
        let inputs = self.question.bad.iter().chain([&self.model]).collect_vec();
        self.output.require_writable(&inputs)?;
        Ok(guard::start(&self.limits.limits(), self.output.json))
    }

    pub fn open(&self, bad_states: BadStates) -> Result<Session<'_>> {
        let budget = self.begin()?;
        self.open_bytes(&read_input(&self.model)?, bad_states, budget)
    }

    pub fn open_bytes(
        &self,
        bytes: &[u8],
        bad_states: BadStates,
        budget: Budget,
    ) -> Result<Session<'_>> {
        let model = parse_model(bytes, &self.model, &self.question)?;
        model.warnings().iter().for_each(|warning| {
            output::tell("warning", format!("{}: {warning}", self.model.display()))
        });
        let bad = self.question.bad()?;
        if bad.is_empty() && bad_states == BadStates::Required {
            return Err(Error::input(
                "say what is bad, with --bad FILE, --bad-marking LINE, --bad-phenotype LINE or --bad-attractor N; \
                 `cliffedge attractors` shows what the model can end in",
            ));
        }
        let options = self.question.options(&self.solving, self.limits.limits());
        let analysis = Analysis::with_budget(&model, &bad, &options, budget)
            .map_err(|error| error.in_file(self.model.display()))?;
        Ok(Session { shared: self, analysis, has_bad: !bad.is_empty() })
    }
}

pub struct Session<'a> {
    shared: &'a Shared,
    pub analysis: Analysis,
    pub has_bad: bool,
}

impl Session<'_> {
    /// The JSON keys and the lines of text that say what was asked and how it was answered.
    pub fn about(&self) -> (Map<String, Value>, Footer) {
        let (model, options) = (&self.analysis.model, &self.analysis.options);
        let solver =
            (self.analysis.solvers.tally.calls.get() > 0).then_some(self.analysis.solvers.solver);
        let about = json!({
            "model": self.shared.model.to_string_lossy(),
            "start": model.start(),
            "start_origin": model.start_origin,
            "lock": options.lock,
            "block": options.block,
            "fairness": options.fairness,
            "engine": self.analysis.engine(),
            "solver": solver,
            "warnings": ([model.warnings(), self.analysis.warnings()].concat()),
        });
        let start = Some(words::start(&model.start_origin, &model.start()));
        let mut lines = Vec::new();
        if !(options.lock.is_empty() && options.block.is_empty()) {
            lines.push(format!("With: {}", words::change(&options.lock, &options.block)));
        }
        if let Some(engine) = self.analysis.engine() {
            let picked = if options.engine == Engine::Auto { " (picked by auto)" } else { "" };
            let solver = solver
                .map(|solver| format!("; solver: {}", words::name(solver)))
                .unwrap_or_default();
            lines.push(format!(
                "Fairness: {}; engine: {}{picked}{solver}",
                words::name(options.fairness),
                words::name(engine)
            ));
        }
        (output::object(about), Footer { start, others: lines })
    }

    pub fn answer(
        self,
        answer: &(impl Readable + Serialize),
        limit: Option<Limit>,
    ) -> Result<Exit> {
        let output = &self.shared.output;
        self.answer_to(output, answer, limit)
    }

    /// For a command whose `-o` file holds something else than this answer.
    pub fn summarise(
        self,
        answer: &(impl Readable + Serialize),
        limit: Option<Limit>,
    ) -> Result<Exit> {
        let output = OutputOptions { output: None, ..self.shared.output.clone() };
        self.answer_to(&output, answer, limit)
    }

    fn answer_to(
        self,
        output: &OutputOptions,
        answer: &(impl Readable + Serialize),
        limit: Option<Limit>,
    ) -> Result<Exit> {
        self.analysis.warnings().iter().for_each(|warning| output::tell("warning", warning));
        let (about, footer) = self.about();
        let exit = output.answer(answer, about, &footer, limit);
        // The process is about to end, and freeing large diagrams one node at a time is slow.
        std::mem::forget(self.analysis);
        exit
    }

    /// Delivers a file's content: to `-o`, with a summary, or else to standard output.
    pub fn deliver(self, what: &str, content: &[u8]) -> Result<Exit> {
        self.deliver_part(what, content, None)
    }

    /// The same, for content that a `limit` may have left incomplete.
    pub fn deliver_part(self, what: &str, content: &[u8], limit: Option<Limit>) -> Result<Exit> {
        let output = &self.shared.output;
        let Some(path) = output.file() else {
            if output.json {
                let content = Some(String::from_utf8_lossy(content).into_owned());
                return self.answer(&Written { what: what.into(), file: None, content }, limit);
            }
            output::tell(
                "note",
                words::start(&self.analysis.model.start_origin, &self.analysis.model.start()),
            );
            return output::print(content).map(|()| output::conclude(limit));
        };
        output::write_file(path, content)?;
        self.summarise(
            &Written {
                what: what.into(),
                file: Some(path.to_string_lossy().into()),
                content: None,
            },
            limit,
        )
    }
}

/// Says what was written where.
#[derive(Serialize)]
pub struct Written {
    #[serde(skip)]
    pub what: String,
    pub file: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub content: Option<String>,
}

impl Readable for Written {
    fn text(&self) -> String {
        format!("Wrote {} to {}.\n", self.what, self.file.as_deref().unwrap_or("standard output"))
    }

    fn table(&self) -> crate::report::table::Table {
        crate::report::table::Table::new(&["file"], [vec![self.file.clone().unwrap_or_default()]])
    }
}
