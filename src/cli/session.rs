//! What every command on one model does before and after its own question.

use std::path::Path;

use itertools::Itertools;
use serde::Serialize;
use serde_json::{Map, Value, json};

use super::arguments::{OutputOptions, QuestionOptions, Shared};
use super::host::{Clock, Context, Host};
use super::reply::{self, Answer, Footer, Reply};
use super::{Exit, output};
use crate::model::logic_builder::NO_START;
use crate::report::labelled::{Labelled, shown};
use crate::report::text::Readable;
use crate::report::words;
use crate::{Analysis, Bad, Engine, Error, Limit, Limits, Model, Mutant, Question, Result};

/// Whether a command can do without bad states.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum BadStates {
    Required,
    Optional,
}

/// The model with the user's start.
pub fn read_model(
    host: &dyn Host,
    name: &Path,
    question: &QuestionOptions,
    limits: &Limits,
) -> Result<Model> {
    let mut model = host.model(name, question.format)?;
    if question.all_inputs {
        model = model.with_all_inputs(limits).map_err(|error| error.in_file("--all-inputs"))?;
    }
    if !question.init.is_empty() {
        model =
            model.with_init(&question.init.join(",")).map_err(|error| error.in_file("--init"))?;
    }
    if question.all_inputs && !model.system.has_several_starts() {
        model
            .warnings
            .push("--all-inputs opens nothing: there is no input that --init leaves out".into());
    }
    Ok(model)
}

/// How to ask about all starts, if the start is all zeros for want of another.
pub fn hint(model: &Model) -> Option<String> {
    let text = "The file has no start. To ask about all starts, add --init '*' or --all-inputs.";
    (model.origin.basis == NO_START).then(|| text.into())
}

/// The display name of each id that has one.
pub fn labels(model: &Model) -> Value {
    model.labels().iter().cloned().collect()
}

impl Shared {
    /// Checks the output's path, and starts the clock.
    pub fn begin(&self, host: &dyn Host) -> Result<Clock> {
        let model = host.file_of(&self.model);
        self.output.require_writable(&self.question.bad.iter().chain([&model]).collect_vec())?;
        Ok(host.start(&self.limits, self.output.json))
    }

    pub fn open<'a>(&'a self, context: Context<'a>, bad_states: BadStates) -> Result<Session<'a>> {
        self.open_on(self.begin(context.host)?, context, bad_states)
    }

    pub fn open_on<'a>(
        &'a self,
        clock: Clock,
        context: Context<'a>,
        bad_states: BadStates,
    ) -> Result<Session<'a>> {
        let Context { host, kept } = context;
        let bad = self.question.bad();
        let (analysis, is_new) = kept.analysis(self, bad.clone().ok(), || {
            Ok(Analysis::of(&self.put(host, &clock, bad, bad_states)?, &clock.left()))
        })?;
        if !is_new {
            bad_states.check(analysis.question().listed().is_empty())?;
            analysis.resume(&self.question.by, &clock.left())?;
        }
        Ok(Session { shared: self, host, analysis, clock })
    }

    /// The model with the user's start, after its warnings.
    pub fn read_model(&self, host: &dyn Host, clock: &Clock) -> Result<Model> {
        let model = read_model(host, &self.model, &self.question, &clock.left())?;
        for warning in model.warnings() {
            host.tell("warning", format!("{}: {warning}", self.model.display()));
        }
        Ok(model)
    }

    fn put(
        &self,
        host: &dyn Host,
        clock: &Clock,
        bad: Result<Bad>,
        bad_states: BadStates,
    ) -> Result<Question> {
        let model = self.read_model(host, clock)?;
        let bad = bad?;
        bad_states.check(bad.is_empty())?;
        Question::new(&model, &bad, &self.question.options(&self.solving, clock.left()))
            .map_err(|error| error.in_file(self.model.display()))
    }
}

impl BadStates {
    fn check(self, is_nothing_bad: bool) -> Result<()> {
        if is_nothing_bad && self == BadStates::Required {
            return Err(Error::input(
                "say what is bad, with --bad FILE, --bad-marking LINE, --bad-phenotype LINE, --bad-attractor N or --bad-deadlock; \
                 `cliffedge attractors` shows what the model can end in",
            ));
        }
        Ok(())
    }
}

pub struct Session<'a> {
    shared: &'a Shared,
    pub host: &'a dyn Host,
    pub clock: Clock,
    pub analysis: &'a mut Analysis,
}

impl Session<'_> {
    fn start(&self) -> String {
        let model = self.analysis.question().model();
        words::start(&model.start_origin(), &shown(&model.start_items(), &model.file.labels))
    }

    /// The JSON keys and the lines of text that say what was asked and how it was answered.
    fn about(&self) -> (Map<String, Value>, Footer) {
        let (question, solver) = (self.analysis.question(), self.analysis.solver());
        let (model, options, changes) = (question.model(), question.options(), question.changes());
        let about = json!({
            "model": self.shared.model.to_string_lossy(),
            "start": model.start(),
            "open": model.open_variables(),
            "start_origin": model.start_origin(),
            "lock": changes.lock,
            "block": changes.block,
            "mutant": changes.stored,
            "labels": labels(model),
            "fairness": options.fairness,
            "engine": self.analysis.engine(),
            "route": self.analysis.route(),
            "solver": solver,
            "warnings": ([model.warnings(), self.analysis.warnings()].concat()),
        });
        let start = Some(self.start());
        let mut lines = Vec::from_iter(hint(model));
        if changes != Mutant::default() {
            lines.push(format!("With: {}", words::change(&shown(&changes, &model.file.labels))));
        }
        if let Some(engine) = self.analysis.engine() {
            let picked = if options.engine == Engine::Auto { " (picked by auto)" } else { "" };
            let solver = solver
                .map(|solver| format!("; solver: {}", words::name(solver)))
                .unwrap_or_default();
            let route = self
                .analysis
                .route()
                .map(|route| format!("; route: {}", words::name(route)))
                .unwrap_or_default();
            lines.push(format!(
                "Fairness: {}; engine: {}{picked}{route}{solver}",
                words::name(options.fairness),
                words::name(engine)
            ));
        }
        (reply::object(about), Footer { start, others: lines, labels: model.file.labels.clone() })
    }

    pub fn answer(self, answer: impl Answer, limit: Option<Limit>) -> Result<Exit> {
        let output = &self.shared.output;
        self.answer_to(output, answer, limit)
    }

    /// For a command whose `-o` file holds something else than this answer.
    pub fn summarise(self, answer: impl Answer, limit: Option<Limit>) -> Result<Exit> {
        let output = OutputOptions { output: None, ..self.shared.output.clone() };
        self.answer_to(&output, answer, limit)
    }

    fn answer_to(
        self,
        output: &OutputOptions,
        answer: impl Answer,
        limit: Option<Limit>,
    ) -> Result<Exit> {
        for warning in self.analysis.warnings() {
            self.host.tell("warning", warning.clone());
        }
        let (about, footer) = self.about();
        self.host.deliver(Reply { answer: Box::new(answer), about, footer, limit }, output)
    }

    /// Delivers a file's content: to `-o`, with a summary, or else to standard output.
    pub fn deliver(self, what: &str, content: &[u8]) -> Result<Exit> {
        self.deliver_part(what, content, None)
    }

    /// The same, for content that a `limit` may have left incomplete.
    pub fn deliver_part(self, what: &str, content: &[u8], limit: Option<Limit>) -> Result<Exit> {
        let output = &self.shared.output;
        let Some(path) = output.file() else {
            if output.json || !self.host.prints() {
                let content = Some(String::from_utf8_lossy(content).into_owned());
                return self.answer(Written { what: what.into(), file: None, content }, limit);
            }
            self.host.tell("note", self.start());
            return output::print(content).map(|()| output::conclude(limit));
        };
        output::write_file(path, content)?;
        self.summarise(
            Written { what: what.into(), file: Some(path.to_string_lossy().into()), content: None },
            limit,
        )
    }
}

/// Says what was written where.
#[derive(Clone, Serialize)]
pub struct Written {
    #[serde(skip)]
    pub what: String,
    pub file: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub content: Option<String>,
}

impl Labelled for Written {}

impl Readable for Written {
    fn text(&self) -> String {
        format!("Wrote {} to {}.\n", self.what, self.file.as_deref().unwrap_or("standard output"))
    }

    fn table(&self) -> crate::report::table::Table {
        crate::report::table::Table::new(&["file"], [vec![self.file.clone().unwrap_or_default()]])
    }
}
