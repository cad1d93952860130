//! Options as Python's keywords: which there are, their values, and how messages spell them.

use std::ffi::OsString;

use cliffedge::api::{Argument, Field, Kind, Mention, Request, Value};
use pyo3::prelude::*;

/// One value of a keyword. The first variant that fits is taken.
#[derive(FromPyObject)]
pub enum Given {
    Text(OsString),
    Flag(bool),
    Integer(u64),
    Real(f64),
}

impl From<Given> for Value {
    fn from(given: Given) -> Value {
        match given {
            Given::Text(text) => Value::Text(text),
            Given::Flag(flag) => Value::Flag(flag),
            Given::Integer(number) => Value::Integer(number),
            Given::Real(number) => Value::Real(number),
        }
    }
}

/// Each command, with the name of each option and whether it is a flag or takes one value or many.
#[pyfunction]
pub fn options() -> Vec<(&'static str, Vec<(&'static str, &'static str)>)> {
    let arity = |field: &Field| match field.kind {
        Kind::Flag => "flag",
        _ if field.is_list => "many",
        _ => "one",
    };
    let of = |mut request: Request| {
        let options = request.fields().into_iter().filter(|field| !field.about.is_operand);
        options.map(|field| (field.about.name, arity(&field))).collect()
    };
    Request::COMMANDS.iter().map(|&(name, _, default)| (name, of(default()))).collect()
}

/// An option as a call in Python would have it.
pub fn spell(Mention { name, argument }: &Mention) -> String {
    let is_flag = || options().iter().any(|(_, options)| options.contains(&(name, "flag")));
    match argument {
        Argument::None if is_flag() => format!("{name}=True"),
        Argument::None => format!("`{name}`"),
        Argument::Placeholder(placeholder) => format!("{name}={placeholder}"),
        Argument::Word(number) if number.parse::<u64>().is_ok() => format!("{name}={number}"),
        Argument::Word(text) | Argument::Quoted(text) => {
            format!("{name}='{}'", text.replace('\\', r"\\").replace('\'', r"\'"))
        }
    }
}
