//! What a call gives back, in the forms that the package makes its results of.

use std::sync::Arc;

use cliffedge::guest;
use pyo3::prelude::*;

use crate::clerk;

type Rows = Vec<Vec<String>>;

/// The outcome of a command.
#[pyclass(frozen, module = "cliffedge._native")]
pub struct Returned {
    forms: Arc<guest::Returned>,
    #[pyo3(get)]
    json: String,
}

impl Returned {
    pub fn new(forms: guest::Returned) -> Self {
        Returned { json: forms.json(), forms: Arc::new(forms) }
    }
}

#[pymethods]
impl Returned {
    #[getter]
    fn limit(&self) -> Option<String> {
        self.forms.limit().map(|limit| limit.to_string())
    }

    #[getter]
    fn messages(&self) -> Vec<(&'static str, String)> {
        self.forms.messages.clone()
    }

    #[getter]
    fn page(&self) -> Option<&str> {
        self.forms.page()
    }

    fn text(&self, py: Python<'_>) -> PyResult<(String, String)> {
        let forms = self.forms.clone();
        clerk::once(py, None, move |_, _| Ok(forms.text()))
    }

    /// The headings, the first rows, and how many rows there are.
    fn table(&self, py: Python<'_>, most: usize) -> PyResult<(Vec<&'static str>, Rows, usize)> {
        let forms = self.forms.clone();
        let (headings, mut rows) = clerk::once(py, None, move |_, _| Ok(forms.table()))?;
        let count = rows.len();
        rows.truncate(most);
        Ok((headings, rows, count))
    }

    fn picture(&self, py: Python<'_>, position: usize) -> PyResult<String> {
        let forms = self.forms.clone();
        clerk::once(py, None, move |_, reins| forms.picture(position, reins))
    }
}
