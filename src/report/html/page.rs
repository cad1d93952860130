//! The answers that the report shows, and what follows from them together.

use rustc_hash::FxHashMap;

use super::markup::code;
use crate::analysis::attractors::environments::Environments;
use crate::analysis::{
    Attractors, Avoidance, Basin, Check, Doom, Histories, Protectedness, Ridges, Starts,
    VariableInfo,
};
use crate::choice::Choice;
use crate::fate::{Fairness, Status};
use crate::limits::Limit;
use crate::net::Net;
use crate::report::words;

/// A part of the report, or the limit that prevented it.
pub type Part<T> = Result<T, Limit>;

pub struct Page<'a> {
    pub title: &'a str,
    /// What was asked, as `(heading, text)`.
    pub question: Vec<(&'static str, String)>,
    pub warnings: &'a [String],
    pub fairness: Fairness,
    pub check: Part<Check>,
    /// This and `doom` need one start.
    pub protectedness: Option<Part<Protectedness>>,
    /// The fates of the starts, if there are several.
    pub starts: Option<Starts>,
    /// The option that chooses one of them which is free and can be doomed.
    pub one_start: Option<String>,
    pub environments: Part<Option<Environments>>,
    pub variables: Vec<VariableInfo>,
    pub basins: Vec<(Fairness, Part<Basin>)>,
    pub attractors: Part<Attractors>,
    pub ridges: Part<Ridges>,
    pub doom: Option<Part<Doom>>,
    /// What the transitions with uninformative names do.
    pub glosses: FxHashMap<String, String>,
    /// The configurations of `doom`, if it lists any.
    pub histories: Option<(&'a Net, &'a Histories)>,
    pub avoidance: Option<Part<Avoidance>>,
}

impl Page<'_> {
    /// The parts that are missing or incomplete, and why.
    pub fn gaps(&self) -> Vec<(String, Limit)> {
        fn gap<T>(part: Option<&Part<T>>, own: fn(&T) -> Option<Limit>) -> Option<Limit> {
            part?.as_ref().map_or_else(|&limit| Some(limit), own)
        }
        let basins = self.basins.iter().map(|(fairness, basin)| {
            let name = format!("The doomed share under “{}”", fairness.name());
            (name, gap(Some(basin), |basin| basin.limit))
        });
        let others = [
            ("The attractors and their basins", gap(Some(&self.attractors), |part| part.limit)),
            ("The witness of escape", gap(Some(&self.check), |part| part.limit)),
            ("The fates that the inputs allow", gap(Some(&self.environments), |_| None)),
            (
                "The exact number of decisions to doom",
                gap(self.protectedness.as_ref(), |p| p.limit),
            ),
            ("The ridges", gap(Some(&self.ridges), |part| part.limit)),
            ("The minimal doomed configurations", gap(self.doom.as_ref(), |part| part.limit)),
            ("The interventions", gap(self.avoidance.as_ref(), |part| part.limit)),
        ];
        let all = basins.chain(others.map(|(name, limit)| (name.into(), limit)));
        all.filter_map(|(name, limit)| Some((name, limit?))).collect()
    }

    pub fn status(&self) -> Option<Status> {
        let chosen = self.basins.iter().find(|(fairness, _)| *fairness == self.fairness);
        let own = chosen.and_then(|(_, basin)| basin.as_ref().ok()?.initial);
        own.or(self.check.as_ref().ok().map(|check| check.status))
            .or_else(|| self.doom.as_ref()?.as_ref().ok()?.initial)
    }

    /// The conclusion in one sentence.
    pub fn verdict(&self) -> String {
        if let Some(starts) = &self.starts {
            return words::starts(starts);
        }
        match (self.status(), &self.protectedness) {
            (Some(Status::Free), Some(Ok(answer))) => {
                format!("The start is free, and {}.", words::distance(answer))
            }
            (Some(Status::Free), _) => "The start is free.".into(),
            (Some(Status::Doomed), _) => "The start is already doomed.".into(),
            (Some(Status::Bad), _) => "The start is already bad.".into(),
            (Some(Status::Mixed) | None, _) => {
                "The fate of the start could not be computed.".into()
            }
        }
    }

    /// A transition as HTML, with what it does if its name does not say.
    pub(super) fn transition(&self, name: &str) -> String {
        match self.glosses.get(name) {
            Some(gloss) => code(&format!("{name}: {gloss}")),
            None => code(name),
        }
    }
}
