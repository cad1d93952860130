//! From the library's errors to the exceptions of `cliffedge._errors`.

use std::any::Any;

use cliffedge::Error;
use pyo3::call::PyCallArgs;
use pyo3::prelude::*;

use crate::keywords;

/// An instance of the class with this name in that module.
fn exception<'py>(py: Python<'py>, class: &str, arguments: impl PyCallArgs<'py>) -> PyErr {
    let made =
        py.import("cliffedge._errors").and_then(|module| module.call_method1(class, arguments));
    made.map_or_else(|failure| failure, PyErr::from_value)
}

pub fn of(py: Python<'_>, error: Error) -> PyErr {
    let (message, option) = error.parts();
    let message = message.spelled(keywords::spell);
    match error {
        Error::Input { position, .. } => {
            let file = option.map(|option| <&str>::from(option).into()).or(position.file);
            exception(py, "InputError", (message, file, position.line))
        }
        Error::Unsafe { place, run, .. } => exception(py, "UnsafeNetError", (message, place, run)),
        Error::Solver(_) => exception(py, "SolverError", (message,)),
        _ => exception(py, "Error", (message,)),
    }
}

pub fn of_panic(py: Python<'_>, payload: Option<&(dyn Any + Send)>) -> PyErr {
    let cause = payload.and_then(|payload| {
        let owned = payload.downcast_ref::<String>().map(String::as_str);
        owned.or(payload.downcast_ref::<&str>().copied())
    });
    exception(
        py,
        "Error",
        (format!("a fault in cliffedge: {}", cause.unwrap_or("a thread ended")),),
    )
}
