//! The fate of one marking, with a witness if it is free.

use serde::Serialize;
use serde::ser::SerializeMap;

use super::almost_sure;
use super::engines::Rivals;
use super::why::{Conditions, literals};
use super::{Engines, Starts, starts};
use crate::error::{Error, Result, excerpt, until_limit};
use crate::fate::{Certificate, Status};
use crate::limits::Limit;
use crate::message::{Opt, message};
use crate::net::{Marking, Net, PlaceId, TransitionId};
use crate::portfolio::race::{Entry, Standing};
use crate::question::Question;
use crate::structure::closed::Closed;
use crate::system::System;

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
    /// Whether a random run turns bad with probability 1, from each start if there are several.
    /// `None` if that is too costly to decide.
    pub almost_surely_doomed: Option<bool>,
    /// Its places. Of several starts this is one, and a free one if there is any.
    pub marking: Vec<String>,
    /// The fates of a set of starts, if those were asked about.
    #[serde(flatten)]
    pub starts: Option<Starts>,
    /// If one marking was asked about and is not free, the condition of a [`Reason`](crate::Reason)
    /// that it meets. `None` if that does not come cheaply.
    pub reason: Option<Vec<String>>,
    /// Present if the marking is free, unless a limit was reached.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub witness: Option<Witness>,
    /// If visits are bad, whether one can happen from here, or from some start.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub can_visit: Option<bool>,
    /// A run to one, unless there are several starts.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub visit: Option<Vec<String>>,
    /// The limit that left the witness out.
    #[serde(flatten, serialize_with = "Limit::completeness")]
    pub limit: Option<Limit>,
    /// For the text: none at the start, and of a logical model only the levels that differ from it.
    #[serde(skip)]
    pub(crate) changes: Vec<String>,
    #[serde(skip)]
    located: Marking,
}

/// A fair run that never meets a bad marking.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Witness {
    /// The transitions that lead into a refuge, or into the `trap`.
    pub stem: Vec<String>,
    /// The transitions to repeat there for ever; none in a deadlock, or unless it `has_loop`.
    pub cycle: Vec<String>,
    /// False if only the `trap` is known. In JSON, `loop` is then null.
    pub has_loop: bool,
    /// If the proof is a set of markings that no step leaves and that holds no bad one: the
    /// places that stay marked there, and `!p` for those that stay empty.
    pub trap: Option<Vec<String>>,
}

impl Serialize for Witness {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut keys = serializer.serialize_map(None)?;
        keys.serialize_entry("stem", &self.stem)?;
        keys.serialize_entry("loop", &self.has_loop.then_some(&self.cycle))?;
        if let Some(trap) = &self.trap {
            keys.serialize_entry("trap", trap)?;
        }
        keys.end()
    }
}

impl Witness {
    fn of(certificate: Certificate, system: &System, net: &Net) -> Self {
        Witness {
            stem: net.names(&certificate.stem),
            cycle: net.names(certificate.cycle.as_deref().unwrap_or_default()),
            has_loop: certificate.cycle.is_some(),
            trap: certificate.trap.map(|trap| in_words(&trap, system)),
        }
    }
}

/// A variable that stays at one level is named by that level alone.
fn in_words(trap: &Closed, system: &System) -> Vec<String> {
    let is_implied = |p: PlaceId| {
        let levels = system.declared.level_of(p).map(|(v, _)| &system.declared[v].places);
        levels.is_some_and(|levels| levels.iter().any(|&level| trap.kept.contains(level)))
    };
    let test = |p: PlaceId| match (trap.kept.contains(p), trap.possible.contains(p)) {
        (true, _) => Some(system.test_name(p, true)),
        (_, false) if !is_implied(p) => Some(system.test_name(p, false)),
        _ => None,
    };
    system.user_places().filter_map(test).collect()
}

impl Entry for Check {
    fn standing(&self) -> Standing {
        if self.limit.is_none() { Standing::Final } else { Standing::Partial(Default::default()) }
    }

    fn limit(&mut self) -> Option<&mut Limit> {
        self.limit.as_mut()
    }
}

/// The fate of the start.
pub fn initial(question: &Question, engines: &mut Engines) -> Result<Status> {
    status_of(engines, question.system().start())
}

/// The fate of a reachable marking.
pub fn status_of(engines: &mut Engines, marking: &Marking) -> Result<Status> {
    engines.race(Rivals::Both, |engines| engines.with_fate(|_, fate| fate.status(marking)))
}

/// Whether a marking is free, doomed or bad.
pub fn check(question: &Question, engines: &mut Engines, at: At) -> Result<Check> {
    let is_at_start = matches!(at, At::Start);
    if is_at_start && question.system().has_several_starts() {
        return check_starts(question, engines);
    }
    let check = engines.race(Rivals::Both, |engines| {
        let marking = locate(question, engines, at)?;
        check_marking(question, engines, marking)
    })?;
    // A run into a deadlock or a trap that is not bad has a positive probability.
    let ends_well = |one: &Witness| one.trap.is_some() || (one.has_loop && one.cycle.is_empty());
    let almost_surely_doomed = match check.witness.as_ref().is_some_and(ends_well) {
        true => Some(false),
        false => almost_sure::of_marking(question, engines, &check.located, Some(check.status))?,
    };
    let starts = Starts::all(question, check.status, almost_surely_doomed).filter(|_| is_at_start);
    let reasons = match check.status {
        Status::Free => Conditions::default(),
        _ => Conditions::find(question, engines, Some(&check.located))?,
    };
    let reason = reasons.each.first().map(|condition| literals::names(condition));
    Ok(Check { starts, almost_surely_doomed, reason, ..check })
}

fn check_starts(question: &Question, engines: &mut Engines) -> Result<Check> {
    let (sets, doomed) = engines.doomed_markings(question.options().fairness)?;
    let (space, any) = (&sets.space, question.system().start());
    let status = starts::status(&sets, &doomed)?;
    let free = space.encoding.pick(&space.starts.minus(&doomed)?, any);
    let (starts, limit) = starts::describe(question, &sets, &doomed)?;
    let example = check_marking(question, engines, free.unwrap_or_else(|| any.clone()))?;
    let almost_surely_doomed = almost_sure::of_start(question, engines, Some(status))?;
    let changes = question.system().open_levels_in(&example.located).unwrap_or_default();
    Ok(Check {
        status,
        starts,
        almost_surely_doomed,
        changes,
        can_visit: example.can_visit.map(|_| space.reachable.meets(&space.stops)).transpose()?,
        visit: None,
        limit: limit.or(example.limit),
        ..example
    })
}

fn check_marking(question: &Question, engines: &mut Engines, marking: Marking) -> Result<Check> {
    let system = question.system();
    engines.with_fate(|engines, fate| {
        let status = fate.status(&marking)?;
        engines.provenance.proof = fate.proof();
        let (almost_surely_doomed, starts, witness, limit) = Default::default();
        let is_whole = !system.is_logical() && marking != *system.start();
        let changes = match is_whole || system.has_several_starts() {
            true => system.marking_names(&marking),
            false => system.place_names(marking.places_outside(system.start())),
        };
        let (names, located) = (system.marking_names(&marking), marking.clone());
        let mut check = Check {
            status,
            almost_surely_doomed,
            marking: names,
            starts,
            witness,
            reason: None,
            can_visit: None,
            visit: None,
            limit,
            changes,
            located,
        };
        if !system.stops.is_empty() {
            let space = &engines.fate_sets()?.space;
            let visits = space.stops.and(&space.reachable)?;
            let exposed = space.backward(&visits, &space.reachable)?;
            let can_visit = *check.can_visit.insert(space.contains(&exposed, &marking));
            let run = can_visit.then(|| space.run_to(&marking, &visits, &exposed)).transpose()?;
            check.visit = run.map(|run| engines.net().map(|net| net.names(&run))).transpose()?;
        }
        if status == Status::Free {
            match until_limit(fate.witness(&marking))? {
                Ok(certificate) => {
                    check.witness = Some(Witness::of(certificate, system, &*engines.net()?))
                }
                Err(limit) => check.limit = Some(limit),
            }
        }
        Ok(check)
    })
}

/// [`locate`] as a task of its own.
pub fn located(question: &Question, engines: &mut Engines, at: At) -> Result<Marking> {
    match at {
        At::Marking(_) => engines.race(Rivals::Both, |engines| locate(question, engines, at)),
        _ => locate(question, engines, at),
    }
}

impl Entry for Marking {}

/// The marking that `at` names, which is known to be reachable.
pub fn locate(question: &Question, engines: &mut Engines, at: At) -> Result<Marking> {
    let start = question.system().start().clone();
    match at {
        At::Start => Ok(start),
        At::After(list) => {
            starts::require_one(question, engines, Opt::After)?;
            let net = engines.net()?;
            let run = net.run(&start, list, &question.model().file.labels);
            let run = run.and_then(|run| require_no_stop(question, engines, &net, run));
            Ok(net.after(&start, &run.map_err(|error| error.in_option(Opt::After))?))
        }
        At::Marking(line) => {
            let marking =
                question.model().marking_at(line).map_err(|error| error.in_option(Opt::At))?;
            match engines.with_fate(|_, fate| fate.is_reachable(&marking))? {
                true => Ok(marking),
                false => Err(unreachable(question, engines, &marking).in_option(Opt::At)),
            }
        }
    }
}

/// Fails if a run from the start goes on after a bad visit.
fn require_no_stop(
    question: &Question,
    engines: &mut Engines,
    net: &Net,
    run: Vec<TransitionId>,
) -> Result<Vec<TransitionId>> {
    if question.system().stops.is_empty() {
        return Ok(run);
    }
    let (sets, mut marking) = (engines.fate_sets()?, question.system().start().clone());
    for (step, &t) in (1..).zip(&run) {
        if sets.space.contains(&sets.space.stops, &marking) {
            return Err(Error::input(message![
                format!("step {step} cannot fire: the run has stopped at a "),
                Opt::BadVisit
            ]));
        }
        net.fire(&mut marking, t);
    }
    Ok(run)
}

/// Names the first token that no reachable marking has together with those before it.
fn unreachable(question: &Question, engines: &mut Engines, marking: &Marking) -> Error {
    let system = question.system();
    let places: Vec<_> = marking.places().filter(|&p| system.is_user(p)).collect();
    let mut held = 0;
    let searched = engines.with_fate(|_, fate| {
        while held < places.len() && fate.can_cover(&places[..=held])? {
            held += 1;
        }
        Ok(())
    });
    let listed = |places: &[_]| excerpt(&system.place_names(places.iter().copied()).join(","));
    let reason = match places.get(held).map(|&p| system.name(p)) {
        _ if searched.is_err() => "no run leads there".into(),
        Some(missing) if held == 0 => format!("no run puts a token on `{missing}`"),
        Some(missing) => format!(
            "every run that marks `{}` misses the token on `{missing}`",
            listed(&places[..held])
        ),
        None => "every run that marks these places leaves other tokens too".into(),
    };
    Error::input(format!("the marking `{}` is not reachable: {reason}", listed(&places)))
}
