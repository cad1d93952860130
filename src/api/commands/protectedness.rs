use super::*;
use crate::model::Labels;
use crate::report::{text, words};

options! {
    /// Say how many decisions away doom is
    pub struct Protectedness {
        place: Where,
        /// Also show it after each step of this firing sequence
        along: Option<String> as "T1,T2",
        shared: Shared,
    }
}

impl Command for Protectedness {
    fn keys(&self) -> String {
        let along = if self.along.is_some() { " along" } else { "" };
        self.shared.keys("status protectedness lower upper witness decisions") + along
    }

    fn run(&self, context: Context) -> Result<Response> {
        let session = self.shared.open(context, BadStates::Required)?;
        let Some(run) = &self.along else {
            let answer = session.analysis.protectedness(self.place.at())?;
            return session.answer(answer.limit, answer);
        };
        let steps = session.analysis.protectedness_along(self.place.at(), run)?;
        session.answer(steps.iter().find_map(|(_, answer)| answer.limit), Along(steps))
    }
}

/// The answer before a run, and after each of its steps.
#[derive(Clone)]
struct Along(Vec<(Option<String>, crate::Protectedness)>);

impl Labelled for Along {
    fn show_labels(&mut self, labels: &Labels) {
        self.0.iter_mut().for_each(|(fired, _)| fired.show_labels(labels));
    }
}

impl Readable for Along {
    fn text(&self, _: Option<Window>) -> String {
        let margins = self.0.iter().map(|(_, answer)| words::margin(answer)).join(" → ");
        format!("Protectedness along the run: {margins}\n\n{}", self.table().to_text())
    }

    fn table(&self) -> Table {
        text::along(&self.0)
    }
}

/// The keys of the last answer, and all the answers under `along`.
impl Serialize for Along {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let steps = self.0.iter().enumerate().map(|(step, (fired, answer))| {
            object(json!({ "step": step, "fired": fired }))
                .into_iter()
                .chain(object(answer))
                .collect::<serde_json::Value>()
        });
        let mut fields = self.0.last().map(|(_, answer)| object(answer)).unwrap_or_default();
        fields.insert("along".into(), steps.collect());
        fields.serialize(serializer)
    }
}
