//! `cliffedge._native`: hands calls to [`cliffedge::guest`], on threads that leave the interpreter
//! free. `cliffedge/_native.pyi` has its types, and the package around it is what users see.

mod clerk;
mod errors;
mod returned;
mod running;

use std::ffi::OsString;
use std::path::PathBuf;
use std::sync::{Arc, Mutex, PoisonError};

use cliffedge::guest::{self, Arity, Call, Launcher, NamedModel};
use pyo3::prelude::*;

use clerk::Clerk;
use returned::Returned;

/// A model that has been read.
#[pyclass(frozen, module = "cliffedge._native")]
struct Model(Arc<NamedModel>);

#[pymethods]
impl Model {
    #[staticmethod]
    fn load(py: Python<'_>, path: PathBuf, format: Option<String>) -> PyResult<Model> {
        let model = clerk::once(py, None, move |_, _| NamedModel::load(path, format.as_deref()))?;
        Ok(Model(Arc::new(model)))
    }

    #[staticmethod]
    fn parse(
        py: Python<'_>,
        content: &[u8],
        format: Option<String>,
        name: PathBuf,
        file: Option<PathBuf>,
    ) -> PyResult<Model> {
        let content = content.to_vec();
        let mut model = clerk::once(py, None, move |_, _| {
            NamedModel::parse(&content, format.as_deref(), name)
        })?;
        model.file = file;
        Ok(Model(Arc::new(model)))
    }

    #[getter]
    fn name(&self) -> OsString {
        self.0.name.clone().into()
    }

    #[getter]
    fn file(&self) -> Option<PathBuf> {
        self.0.file.clone()
    }

    fn source(&self) -> (&[u8], &str) {
        self.0.source()
    }

    fn plain_places(&self) -> Vec<String> {
        self.0.plain_places()
    }
}

/// Keeps the work of the calls that it is given to.
#[pyclass(frozen, module = "cliffedge._native")]
#[derive(Default)]
struct Desk(Mutex<Option<Clerk>>);

#[pymethods]
impl Desk {
    #[new]
    fn new() -> Self {
        Desk::default()
    }

    /// Frees the work, once the calls at hand have ended.
    fn clear(&self) {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).take();
    }
}

impl Desk {
    fn clerk(&self) -> PyResult<Clerk> {
        let mut seat = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let clerk = seat.take().filter(Clerk::is_present).map_or_else(Clerk::start, Ok)?;
        Ok(seat.insert(clerk).clone())
    }
}

/// Runs a command with the arguments of the command line.
#[pyfunction]
fn run(
    py: Python<'_>,
    command: String,
    arguments: Vec<OsString>,
    models: Vec<Bound<'_, Model>>,
    launcher: Launcher,
    desk: Option<&Desk>,
    progress: Option<Bound<'_, PyAny>>,
) -> PyResult<Returned> {
    let models = models.iter().map(|model| model.get().0.clone()).collect();
    let call = Call { command, arguments, models, launcher };
    let work = move |desk: &mut guest::Desk, reins: &_| desk.run(call, reins).map(Returned::new);
    match desk {
        Some(desk) => desk.clerk()?.perform(py, progress.as_ref(), work),
        None => clerk::once(py, progress.as_ref(), work),
    }
}

/// Each command, with the long name of each option and how many values it takes.
#[pyfunction]
fn options() -> Vec<(String, Vec<(String, &'static str)>)> {
    let in_words = |(name, arity)| match arity {
        Arity::Flag => (name, "flag"),
        Arity::One => (name, "one"),
        Arity::Many => (name, "many"),
    };
    let commands = guest::options().into_iter();
    commands.map(|(name, options)| (name, options.into_iter().map(in_words).collect())).collect()
}

/// Hands the process to the command line, and returns the status with which it must exit.
#[pyfunction]
fn run_command_line(py: Python<'_>, arguments: Vec<OsString>, launcher: Launcher) -> u8 {
    py.detach(|| guest::run_command_line(arguments, launcher))
}

/// Stops all work, before the interpreter exits.
#[pyfunction]
fn settle(py: Python<'_>) {
    py.detach(running::settle);
}

#[pymodule]
mod _native {
    #[pymodule_export]
    use super::{Desk, Model, Returned, options, run, run_command_line, settle};

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
