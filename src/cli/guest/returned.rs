//! What a call gives back. Each form of it is made when it is asked for.

use super::Reins;
use crate::analysis::Engines;
use crate::cli::reply::{self, Reply};
use crate::cli::report::Summary;
use crate::limits::Budget;
use crate::memory::Room;
use crate::tasks::draw;
use crate::{Doom, Error, Limit, Limits, PictureFormat, Question, Result};

/// The outcome of a [`Call`](super::Call).
pub struct Returned {
    /// Or the limit that came before any answer.
    reply: Result<Reply, Limit>,
    /// Each `note`, `warning` and `error` that the command line would have printed.
    pub messages: Vec<(&'static str, String)>,
    question: Option<Question>,
}

impl Returned {
    pub(super) fn new(
        reply: Result<Reply, Limit>,
        messages: Vec<(&'static str, String)>,
        question: Option<&Question>,
    ) -> Self {
        let has_pictures = reply.as_ref().is_ok_and(|reply| reply.answer_as::<Doom>().is_some());
        Returned { reply, messages, question: question.filter(|_| has_pictures).cloned() }
    }

    /// The limit that left the answer incomplete.
    pub fn limit(&self) -> Option<Limit> {
        self.reply.as_ref().map_or_else(|&limit| Some(limit), |reply| reply.limit)
    }

    /// As with `--json`.
    pub fn json(&self) -> String {
        self.reply.as_ref().map_or_else(|&limit| reply::unanswered(limit), Reply::json)
    }

    /// As the command line writes it to a file: the answer, and the lines below it.
    pub fn text(&self) -> (String, String) {
        match &self.reply {
            Ok(reply) => (reply.body(None), reply.footer.text(None)),
            Err(limit) => (format!("No answer: {limit}.\n"), String::new()),
        }
    }

    /// The headings and the rows of `--csv`, under the display names.
    pub fn table(&self) -> (Vec<&'static str>, Vec<Vec<String>>) {
        let table = self.reply.as_ref().map(Reply::table).unwrap_or_default();
        (table.headers, table.rows)
    }

    /// The web page of `report`.
    pub fn page(&self) -> Option<&str> {
        let summary = self.reply.as_ref().ok()?.answer_as::<Summary>()?;
        Some(&summary.report.html)
    }

    /// The SVG of the configuration at this position in the answer of `doom`.
    pub fn picture(&self, position: usize, reins: &Reins) -> Result<String> {
        let doom = self.reply.as_ref().ok().and_then(Reply::answer_as::<Doom>);
        let listed = doom.and_then(|doom| doom.minimal_doomed.get(position));
        let (Some(listed), Some(question)) = (listed, &self.question) else {
            return Err(Error::input("there is no such configuration"));
        };
        let budget = Budget::start(&reins.on(Limits::default(), Room::beside_the_process()));
        let engines = Engines::new(question, question.solvers(budget));
        draw::render(&draw::configuration(question, &engines, listed)?, PictureFormat::Svg)
    }
}
