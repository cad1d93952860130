//! The fate of one marking, with a witness if it is free.

use serde::Serialize;

use super::Engines;
use crate::error::{Error, Result, excerpt, until_limit};
use crate::fate::Status;
use crate::limits::Limit;
use crate::net::Marking;
use crate::question::Question;

/// A reachable marking, in the user's words.
#[derive(Debug, Clone, Copy, Default)]
#[non_exhaustive]
pub enum At<'a> {
    /// The start.
    #[default]
    Start,
    /// A line of places, read as by [`Model::with_init`](crate::Model::with_init).
    Marking(&'a str),
    /// The end of a firing sequence, with commas between its transitions.
    After(&'a str),
}

/// The answer of [`Analysis::check`](crate::Analysis::check).
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct Check {
    /// The marking's fate.
    pub status: Status,
    /// Its places.
    pub marking: Vec<String>,
    /// Present if the marking is free, unless a limit was reached.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub witness: Option<Witness>,
    /// The limit that left the witness out.
    #[serde(flatten, serialize_with = "Limit::completeness")]
    pub limit: Option<Limit>,
}

/// A fair run that never meets a bad marking.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct Witness {
    /// The transitions that lead into a refuge.
    pub stem: Vec<String>,
    /// The transitions to repeat there for ever; none in a deadlock.
    #[serde(rename = "loop")]
    pub cycle: Vec<String>,
}

/// Whether a marking is free, doomed or bad.
pub fn check(question: &Question, engines: &mut Engines, at: At) -> Result<Check> {
    let marking = locate(question, engines, at)?;
    engines.with_fate(|engines, fate| {
        let status = fate.status(&marking)?;
        let mut check = Check {
            status,
            marking: question.model().marking_names(&marking),
            witness: None,
            limit: None,
        };
        if status == Status::Free {
            match until_limit(fate.witness(&marking))? {
                Ok(lasso) => {
                    let net = engines.net()?;
                    check.witness = Some(Witness {
                        stem: net.names(&lasso.stem),
                        cycle: net.names(&lasso.cycle),
                    });
                }
                Err(limit) => check.limit = Some(limit),
            }
        }
        Ok(check)
    })
}

/// The marking that `at` names, which is known to be reachable.
pub fn locate(question: &Question, engines: &mut Engines, at: At) -> Result<Marking> {
    let start = question.model().start.clone();
    match at {
        At::Start => Ok(start),
        At::After(list) => {
            let net = engines.net()?;
            Ok(net.after(
                &start,
                &net.run(&start, list, &question.model().labels)
                    .map_err(|error| error.in_file("--after"))?,
            ))
        }
        At::Marking(line) => {
            let marking =
                question.model().describe(line).map_err(|error| error.in_file("--at"))?.marking;
            match engines.with_fate(|_, fate| fate.is_reachable(&marking))? {
                true => Ok(marking),
                false => Err(unreachable(question, engines, &marking).in_file("--at")),
            }
        }
    }
}

/// Names the first token that no reachable marking has together with those before it.
fn unreachable(question: &Question, engines: &mut Engines, marking: &Marking) -> Error {
    let model = question.model();
    let places: Vec<_> = marking.places().filter(|&p| model.is_user(p)).collect();
    let mut held = 0;
    let _ = engines.with_fate(|_, fate| {
        while held < places.len() && fate.can_cover(&places[..=held])? {
            held += 1;
        }
        Ok(())
    });
    let listed = |places: &[_]| excerpt(&model.place_names(places.iter().copied()).join(","));
    let reason = match places.get(held).map(|&p| model.name(p)) {
        Some(missing) if held == 0 => format!("no run puts a token on `{missing}`"),
        Some(missing) => format!(
            "every run that marks `{}` misses the token on `{missing}`",
            listed(&places[..held])
        ),
        None => "every run that marks these places leaves other tokens too".into(),
    };
    Error::input(format!("the marking `{}` is not reachable: {reason}", listed(&places)))
}
