//! A response, in the forms that the package makes its results of.

use std::sync::Arc;

use cliffedge::api::{self, Message, Severity};
use pyo3::prelude::*;

use crate::{keywords, worker};

type Rows = Vec<Vec<String>>;

/// The outcome of a command.
#[pyclass(frozen, module = "cliffedge._native")]
pub struct Response {
    forms: Arc<api::Response>,
    #[pyo3(get)]
    json: String,
    /// Each note, warning and error, after its severity.
    #[pyo3(get)]
    messages: Vec<(String, String)>,
}

impl Response {
    /// `messages` are those that came during the work. The error of a row fails the call.
    pub fn new(
        mut forms: api::Response,
        mut messages: Vec<(Severity, Message)>,
    ) -> cliffedge::Result<Self> {
        forms.error.take().map_or(Ok(()), Err)?;
        messages.extend(forms.warnings.drain(..).map(|warning| (Severity::Warning, warning)));
        messages.extend(forms.postscript.take());
        let spelled = |(severity, message): (Severity, Message)| {
            (severity.to_string(), message.spelled(keywords::spell))
        };
        let messages = messages.into_iter().map(spelled).collect();
        Ok(Response { json: forms.json(), forms: Arc::new(forms), messages })
    }
}

#[pymethods]
impl Response {
    #[getter]
    fn limit(&self) -> Option<String> {
        self.forms.limit.map(|limit| limit.to_string())
    }

    #[getter]
    fn page(&self) -> Option<&str> {
        self.forms.page.as_deref()
    }

    fn text(&self, py: Python<'_>) -> PyResult<(String, String)> {
        let forms = self.forms.clone();
        worker::once(py, None, move |_, _| Ok(forms.text(keywords::spell)))
    }

    /// The headings, the first rows, and how many rows there are.
    fn table(&self, py: Python<'_>, most: usize) -> PyResult<(Vec<&'static str>, Rows, usize)> {
        let forms = self.forms.clone();
        let (headings, mut rows) = worker::once(py, None, move |_, _| Ok(forms.table()))?;
        let count = rows.len();
        rows.truncate(most);
        Ok((headings, rows, count))
    }

    fn picture(&self, py: Python<'_>, position: usize) -> PyResult<String> {
        let forms = self.forms.clone();
        worker::once(py, None, move |_, limits| {
            forms.picture(position, &api::embedded::beside_the_process(limits))
        })
    }
}
