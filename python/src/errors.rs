//! From the library's errors to the exceptions of `cliffedge._errors`.

use std::any::Any;

use cliffedge::Error;
use pyo3::call::PyCallArgs;
use pyo3::prelude::*;

/// The exception that a function or a class of that module makes.
fn made_by<'py>(py: Python<'py>, maker: &str, arguments: impl PyCallArgs<'py>) -> PyErr {
    let made =
        py.import("cliffedge._errors").and_then(|module| module.call_method1(maker, arguments));
    made.map_or_else(|failure| failure, PyErr::from_value)
}

pub fn of(py: Python<'_>, error: Error) -> PyErr {
    let message = error.to_string();
    match error {
        Error::Input { position, cause, .. } => {
            made_by(py, "input_error", (cause, position.file, position.line))
        }
        Error::Unsafe { place, run, .. } => made_by(py, "UnsafeNetError", (message, place, run)),
        Error::Solver(_) => made_by(py, "SolverError", (message,)),
        _ => made_by(py, "Error", (message,)),
    }
}

pub fn of_panic(py: Python<'_>, payload: Option<&(dyn Any + Send)>) -> PyErr {
    let cause = payload.and_then(|payload| {
        let owned = payload.downcast_ref::<String>().map(String::as_str);
        owned.or(payload.downcast_ref::<&str>().copied())
    });
    made_by(py, "Error", (format!("a fault in cliffedge: {}", cause.unwrap_or("a thread ended")),))
}
