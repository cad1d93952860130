//! From a typed [`Request`] to its [`Response`], for the command line and for the Python binding.
//! Both fill the same request, so their options, checks and JSON cannot differ. Nothing here prints.
//!
//! To add an option, add a field to an `options!` struct. To add a command, add a file to
//! `commands/` and its name to the list in `request.rs`.
//!
//! None of this is part of the library's released interface.

#[macro_use]
mod fields;
#[macro_use]
mod values;

mod cache;
mod commands;
pub mod embedded;
mod host;
mod output;
mod request;
mod response;
mod session;
mod shared;

pub use cache::AnalysisCache;
pub use fields::Field;
pub(crate) use host::Context;
pub use host::{Host, Launcher, Severity};
pub(crate) use output::Form;
pub use request::Request;
pub use response::Response;
pub use values::{Kind, Value};

pub use crate::message::{Argument, Mention, Message, Opt};
pub use crate::portfolio::timing::embedded as timing;
