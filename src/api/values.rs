//! The values that front ends give to options, and how each type of option checks them.

use std::ffi::OsString;
use std::fmt::Display;
use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::str::FromStr;
use std::time::Duration;

use bytesize::ByteSize;
use itertools::Itertools;

use crate::choice::Choice;

/// One value for an option.
#[derive(Debug, Clone)]
pub enum Value {
    Flag(bool),
    Integer(u64),
    Real(f64),
    /// A name, a line, a path in any encoding, or a quantity such as `8G`.
    Text(OsString),
}

impl Value {
    /// A number is checked in its decimal form, so that every front end accepts the same range.
    pub(super) fn text(&self) -> String {
        match self {
            Value::Flag(flag) => flag.to_string(),
            Value::Integer(number) => number.to_string(),
            Value::Real(number) => number.to_string(),
            Value::Text(text) => text.to_string_lossy().into(),
        }
    }

    fn parse<T: FromStr<Err: Display>>(&self) -> Result<T, String> {
        self.text().parse().map_err(|error: T::Err| error.to_string())
    }
}

/// What an option takes.
#[derive(Clone, Copy)]
pub enum Kind {
    Flag,
    Text,
    Path,
    /// A number or the like. The function says what is wrong with a value, if anything is.
    Quantity(fn(&Value) -> Option<String>),
    /// One of a few words. The function lists each variant's names and its documentation.
    Choice(fn() -> Vec<(&'static [&'static str], &'static str)>),
}

/// The type of one value of an option.
pub trait Scalar: Sized {
    const KIND: Kind = Kind::Quantity(|value| Self::READ(value).err());
    /// The error says what was expected.
    const READ: fn(&Value) -> Result<Self, String>;
    /// How the help shows a default, if it does.
    const SHOW: Option<fn(&Self) -> String> = None;
}

/// Implements [`Scalar`] for each type, from its kind and the functions that read and show it.
macro_rules! scalars {
    ($($type:ty $(as $kind:expr)? => $read:expr $(, $show:expr)?;)*) => {$(
        impl Scalar for $type {
            $(const KIND: Kind = $kind;)?
            $(const SHOW: Option<fn(&Self) -> String> = Some($show);)?
            const READ: fn(&Value) -> Result<Self, String> = $read;
        }
    )*};
}

scalars! {
    bool as Kind::Flag => Value::parse;
    String as Kind::Text => Value::parse;
    usize => Value::parse, usize::to_string;
    u16 => Value::parse, u16::to_string;
    NonZeroUsize => Value::parse;
    ByteSize => |value| value.parse().map_err(|_| "expected a size, such as 500M, 8G or 2GiB".into());
    Duration => |value| {
        let seconds = value.text().trim_end_matches('s').parse().ok();
        let time = seconds.and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
        time.ok_or_else(|| "expected a number of seconds, such as 20 or 0.5".into())
    };
    PathBuf as Kind::Path => |value| match value {
        Value::Text(path) if path.is_empty() => Err("expected a path".into()),
        Value::Text(path) => Ok(path.into()),
        other => other.parse(),
    };
}

/// Lets each of these enums be the type of an option.
macro_rules! choices {
    ($($type:ident),*) => {
        scalars!($(crate::$type as Kind::Choice(variants::<Self>) => choose, |one| one.name().into();)*);
    };
}

choices! {
    CandidateKind, Conflicts, Counting, Engine, Fairness, Format, Goal, Method, Minimal, NetFormat,
    PictureFormat, PrefixFormat, PrefixOrder, Reads, Route, Solver, SolverProblem
}

pub fn choose<T: Choice>(value: &Value) -> Result<T, String> {
    T::named(&value.text()).ok_or_else(|| format!("expected one of {}", names::<T>()))
}

pub fn variants<T: Choice>() -> Vec<(&'static [&'static str], &'static str)> {
    let described = |one: &T| (one.get_serializations(), one.get_documentation().unwrap_or(""));
    T::VARIANTS.iter().map(described).collect()
}

pub fn names<T: Choice>() -> String {
    T::VARIANTS.iter().map(|one| one.name()).join(", ")
}
