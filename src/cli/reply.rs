//! What a command has to say, in each of its forms: JSON, text and a table.

use std::any::Any;
use std::sync::Arc;

use indexmap::IndexMap;
use serde::Serialize;
use serde_json::value::RawValue;
use serde_json::{Map, Value, json};

use crate::limits::Limit;
use crate::model::Labels;
use crate::report::labelled::{Labelled, shown};
use crate::report::table::Table;
use crate::report::text::{Readable, Screen};

/// The version of every JSON document. Keys may be added without changing it.
const FORMAT_VERSION: u32 = 1;
const IS_JSON: &str = "answers are structures with string keys";

pub trait Answer: Readable + Any + Send + Sync {
    fn json(&self) -> String;

    /// A copy for people to read.
    fn labelled(&self, labels: &Labels) -> Box<dyn Answer>;
}

impl<T: Readable + Labelled + Serialize + Clone + Send + Sync + 'static> Answer for T {
    fn json(&self) -> String {
        pretty(self)
    }

    fn labelled(&self, labels: &Labels) -> Box<dyn Answer> {
        Box::new(shown(self, labels))
    }
}

pub struct Reply {
    pub answer: Box<dyn Answer>,
    /// The keys that lead the JSON.
    pub about: Map<String, Value>,
    pub footer: Footer,
    pub limit: Option<Limit>,
}

impl Reply {
    /// Without a word on the question.
    pub fn bare(answer: impl Answer, limit: Option<Limit>) -> Self {
        Reply { answer: Box::new(answer), about: Map::new(), footer: Footer::default(), limit }
    }

    pub fn json(&self) -> String {
        document(&self.about, self.answer.json(), self.limit)
    }

    /// With a long list cut to about one `screen`, if there is one.
    pub fn text(&self, screen: Option<Screen>) -> String {
        self.body(screen) + &self.footer.text(screen)
    }

    /// The text above the footer.
    pub fn body(&self, screen: Option<Screen>) -> String {
        let text = self.readable(|answer| match screen {
            Some(screen) => answer.screenful(screen),
            None => answer.text(),
        });
        let incomplete = self.limit.map(|limit| format!("\nIncomplete: {limit}.\n"));
        text + &incomplete.unwrap_or_default()
    }

    /// Under the display names.
    pub fn table(&self) -> Table {
        self.readable(|answer| answer.table())
    }

    fn readable<T>(&self, read: impl FnOnce(&dyn Answer) -> T) -> T {
        let labels = &self.footer.labels;
        if labels.is_empty() { read(&*self.answer) } else { read(&*self.answer.labelled(labels)) }
    }

    /// The answer, if it is of this type.
    pub fn answer_as<T: Answer>(&self) -> Option<&T> {
        (&*self.answer as &dyn Any).downcast_ref()
    }
}

/// The JSON of a command whose limit came before any answer.
pub fn unanswered(limit: Limit) -> String {
    document(&Map::new(), "{}".into(), Some(limit))
}

fn pretty(value: &impl Serialize) -> String {
    serde_json::to_string_pretty(value).expect(IS_JSON)
}

pub fn object(value: impl Serialize) -> Map<String, Value> {
    match serde_json::to_value(value) {
        Ok(Value::Object(fields)) => fields,
        _ => unreachable!("{IS_JSON}"),
    }
}

/// The keys of every document, then those of `about`, then the answer's, which replace the latter.
///
/// An answer may hold millions of names, so its values are written once and kept as text.
fn document(about: &Map<String, Value>, answer: String, limit: Option<Limit>) -> String {
    let leading =
        json!({ "format_version": FORMAT_VERSION, "complete": limit.is_none(), "limit": limit });
    let texts = [pretty(&leading), pretty(about), answer];
    let fields = |text| serde_json::from_str::<IndexMap<String, &RawValue>>(text).expect(IS_JSON);
    let mut all = IndexMap::new();
    for text in texts.iter().chain(&texts[..1]) {
        all.extend(fields(text));
    }
    pretty(&all) + "\n"
}

/// The lines under a text that say what was asked, and how it was answered.
#[derive(Default)]
pub struct Footer {
    pub start: Option<String>,
    pub others: Vec<String>,
    /// The display names, for the text above them.
    pub labels: Arc<Labels>,
}

impl Footer {
    pub fn text(&self, screen: Option<Screen>) -> String {
        let shortened = |line: &String| screen.map_or_else(|| line.clone(), |s| s.shorten(line));
        let lines: Vec<_> = self.start.iter().map(shortened).chain(self.others.clone()).collect();
        if lines.is_empty() { String::new() } else { format!("\n{}\n", lines.join("\n")) }
    }
}
