//! What the user calls bad, in the model's own names.

use super::Model;
use crate::error::{Error, Position, Result};
use crate::message::{Opt, Warnings, message};
use crate::net::bad::{Line, Listed, Remarks};

/// The bad states, in the model's own names. Everything reachable from them is bad too.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Bad {
    pub(crate) lines: Vec<(String, Position)>,
    pub(crate) phenotypes: Vec<String>,
    pub(crate) attractors: Vec<usize>,
    pub(crate) deadlocks: bool,
}

impl Bad {
    /// Nothing is bad.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds the markings that contain every place of `line`, such as `"p1,p2"` or `"x=1,y=0"`.
    pub fn marking(mut self, line: &str) -> Self {
        self.lines.push((line.into(), Position::of_option(Opt::BadMarking)));
        self
    }

    /// Adds the markings from which the places of `line` stay marked for ever.
    pub fn phenotype(mut self, line: &str) -> Self {
        self.phenotypes.push(line.into());
        self
    }

    /// Adds an attractor of the unchanged model, by its number in the list of attractors,
    /// counted from 1.
    pub fn attractor(mut self, number: usize) -> Self {
        self.attractors.push(number);
        self
    }

    /// Adds the markings at which nothing can fire.
    pub fn deadlock(mut self) -> Self {
        self.deadlocks = true;
        self
    }

    pub(crate) fn is_empty(&self) -> bool {
        let has_no_line = self.lines.is_empty() && self.phenotypes.is_empty();
        has_no_line && self.attractors.is_empty() && !self.deadlocks
    }
}

impl Listed {
    /// Resolves the lines and phenotypes. Attractors need an analysis, and are left to the caller.
    pub fn resolve(model: &Model, bad: &Bad) -> Result<Self> {
        let names = model.place_lookup();
        let resolve = |text: &str, position: &Position| {
            let places = match text.trim_matches([',', ' ', '\t']) {
                "" => Err(Error::input("the line names no place")),
                _ => names.line(text),
            };
            match places {
                Ok(places) => Ok(Line { places, position: position.clone() }),
                Err(Error::Input { cause, message, .. }) => {
                    Err(Error::Input { position: position.clone(), cause, message })
                }
                Err(other) => Err(other),
            }
        };
        let option = Position::of_option(Opt::BadPhenotype);
        Ok(Listed {
            lines: bad.lines.iter().map(|(text, at)| resolve(text, at)).collect::<Result<_>>()?,
            phenotypes: bad
                .phenotypes
                .iter()
                .map(|text| resolve(text, &option))
                .collect::<Result<_>>()?,
            attractor_numbers: bad.attractors.clone(),
            attractors: None,
            deadlocks: bad.deadlocks,
        })
    }
}

impl Remarks {
    pub fn warnings(&self, model: &Model) -> Warnings {
        let unmatched = self.unmatched.iter().map(|Line { places, position }| {
            let names = model.system.place_names(places.iter().copied()).into_iter();
            let line = crate::error::excerpt(
                &names.map(|name| model.file.labels.show(&name)).collect::<Vec<_>>().join(","),
            );
            message![position.lead(), format!("`{line}` matches no reachable marking")]
        });
        let adds = message![
            "closing the bad set under firing adds markings that no line lists; ",
            Opt::BadPhenotype,
            " asks instead for places that stay marked for ever"
        ];
        let swallows = match model.system.has_several_starts() {
            true => "each start is bad itself, so every reachable marking is",
            false => "the initial marking is bad itself, so every reachable marking is",
        };
        let others = [
            (self.lacks_deadlock, "no reachable marking is a deadlock".into()),
            (self.closure_adds, adds),
            (self.start_is_bad, swallows.into()),
        ];
        unmatched
            .chain(others.iter().filter(|(holds, _)| *holds).map(|(_, text)| text.clone()))
            .collect()
    }
}
