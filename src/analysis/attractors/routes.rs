//! The two routes to the attractors: the diagram of the reachable markings, and the survey of the
//! trap spaces.
//!
//! From starts that no step leaves, the survey goes first, unless the attractors prove to be very
//! many. From any others the diagrams do, since only they count the markings, and only they can
//! always show that an attractor is out of reach.

use std::rc::Rc;

use num_bigint::BigUint;

use crate::analysis::{Engines, Starts};
use crate::error::{Result, until_limit};
use crate::fate::bdd::FateSets;
use crate::limits::Limit;
use crate::portfolio::Budget;
use crate::portfolio::timing::{DIAGRAMS_BEFORE_SURVEY, GLANCE_AT_DIAGRAMS};
use crate::question::Question;
use crate::survey::{Survey, has_closed_starts};
use crate::symbolic::attractors::{Found, MOST_FIXED_POINTS, find, first_marking, sort};

/// The solver finds so many trap spaces in about a second. Diagrams count fixed points all at once.
const MANY_SPACES: usize = 1_000;
/// If the diagrams fail at a glance, the solver goes on to so many before they get a longer turn.
const VERY_MANY_SPACES: usize = 4_000;
/// A set of starts can have more fixed points than memory has room for. Its list names at most so
/// many levels.
const MOST_LEVELS_LISTED: usize = 5_000_000;

#[derive(Default)]
pub struct Findings {
    pub found: Vec<Found>,
    pub count: Option<BigUint>,
    pub markings: Option<BigUint>,
    /// The diagrams, if those found the attractors.
    pub sets: Option<Rc<FateSets>>,
    pub limit: Option<Limit>,
}

pub fn most_listed(question: &Question) -> usize {
    let system = question.system();
    match system.has_several_starts() {
        true => (MOST_LEVELS_LISTED / system.declared.len()).clamp(MANY_SPACES, MOST_FIXED_POINTS),
        false => MOST_FIXED_POINTS,
    }
}

/// Lists at `most` so many fixed points.
pub fn find_all(
    question: &Question,
    engines: &mut Engines,
    needs_diagrams: bool,
    most: usize,
) -> Result<Findings> {
    let system = question.system();
    match needs_diagrams || !system.is_logical() || !system.stops.is_empty() {
        true => by_diagrams(engines, most),
        false => by_any(question, engines, most),
    }
}

fn by_diagrams(engines: &mut Engines, most: usize) -> Result<Findings> {
    let (sets, mut found) = (engines.fate_sets()?, Vec::new());
    let (count, limit) = match until_limit(find(&sets.space, most, &mut found))? {
        Ok(count) if count == found.len().into() => (Some(count), None),
        Ok(count) => (Some(count), Some(Limit::Listing(most))),
        Err(limit) => (None, Some(limit)),
    };
    let markings = Some(sets.space.count(&sets.space.reachable));
    Ok(Findings { found, count, markings, sets: Some(sets), limit })
}

/// For a logical model.
fn by_any(question: &Question, engines: &mut Engines, most: usize) -> Result<Findings> {
    if engines.insists_on_diagrams() {
        return by_diagrams(engines, most);
    }
    let (solvers, is_closed) = (engines.solvers.clone(), has_closed_starts(question.system()));
    let mut best = Findings::default();
    let mut survey = is_closed.then(|| Survey::new(question.system(), &solvers)).transpose()?;
    let turns = [(MANY_SPACES, GLANCE_AT_DIAGRAMS), (VERY_MANY_SPACES, DIAGRAMS_BEFORE_SURVEY)];
    for &(spaces, for_diagrams) in &turns[usize::from(!is_closed)..] {
        if let Some(survey) = &mut survey {
            match until_limit(survey.find_spaces(spaces))? {
                Ok(true) => break,
                Ok(false) => {}
                Err(limit) => return Ok(fixed_starts(question, survey, limit)),
            }
        }
        if question.options().auto_attempts != Some(0) {
            best.improve(solvers.budget.with_timeout(for_diagrams, || by_diagrams(engines, most)))?;
        }
        if best.count.is_some() {
            break;
        }
    }
    if best.count.is_none() {
        let survey = survey.map_or_else(|| Survey::new(question.system(), &solvers), Ok);
        best.improve(survey.and_then(|survey| by_survey(question, survey, &solvers.budget)))?;
    }
    if best.count.is_none() && best.limit == Some(Limit::Effort) {
        best.improve(by_diagrams(engines, most))?;
    }
    match best.limit {
        Some(limit) if best.found.is_empty() && best.markings.is_none() => Err(limit.into()),
        _ => Ok(best),
    }
}

impl Findings {
    /// Takes the outcome of a later route, unless that knows less.
    fn improve(&mut self, outcome: Result<Findings>) -> Result<()> {
        let stopped = |limit| Findings { limit: Some(limit), ..Findings::default() };
        let mut later = until_limit(outcome)?.unwrap_or_else(stopped);
        later.markings = later.markings.or(self.markings.take());
        if later.count.is_none() && later.found.len() < self.found.len() {
            (later.found, later.sets) = (std::mem::take(&mut self.found), self.sets.take());
        }
        *self = later;
        Ok(())
    }
}

/// What is known before the survey has found an attractor.
fn unsurveyed(question: &Question) -> Findings {
    let starts = Starts::counted(question).filter(|_| has_closed_starts(question.system()));
    Findings { markings: starts.map(|starts| starts.count.0), ..Findings::default() }
}

/// What is known if a limit has come before all the trap spaces.
fn fixed_starts(question: &Question, survey: &Survey, limit: Limit) -> Findings {
    let found = survey.fixed_starts().take(most_listed(question)).collect();
    Findings { found, limit: Some(limit), ..unsurveyed(question) }
}

fn by_survey(question: &Question, mut survey: Survey, budget: &Budget) -> Result<Findings> {
    let most = most_listed(question);
    match until_limit(survey.find_spaces(most + 1))? {
        Ok(true) => {}
        Ok(false) => return Ok(fixed_starts(question, &survey, Limit::Listing(most))),
        Err(limit) => return Ok(fixed_starts(question, &survey, limit)),
    }
    let mut findings = unsurveyed(question);
    let mut finish = || {
        let is_decided = survey.add_attractors(&mut findings.found)?;
        findings.count = is_decided.then(|| findings.found.len().into());
        survey.measure(&mut findings.found)?;
        let first = |one: &Found, places: &[_]| {
            let space = survey.diagram(one)?;
            first_marking(&space, space.reachable.clone(), places)
        };
        sort(question.system(), &mut findings.found, first, budget)?;
        if is_decided { Ok(()) } else { Err(Limit::Effort.into()) }
    };
    findings.limit = until_limit(finish())?.err();
    Ok(findings)
}
