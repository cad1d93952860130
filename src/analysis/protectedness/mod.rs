//! Protectedness: the least decisional height of a doomed configuration from a marking.
//!
//! Height is not a sum along a path, since a later concurrent event can turn an earlier one into
//! a decision. So the value is closed in on from both sides. Any run into doom gives an upper
//! bound. The `distance`, which counts steps that have an enabled rival, gives a lower one, and
//! guides a `search` over configurations that raises it until the two meet.

mod bounds;
mod distance;
mod search;
mod verdicts;

use serde::Serialize;

use super::almost_sure;
use super::check::locate;
use super::check::located;
use super::engines::{Rivals, SharedLeads};
use super::ridges::Edge;
use super::{At, Engines};
use crate::diagram::Bdd;
use crate::error::{Result, until_limit};
use crate::fate::bdd::FateSets;
use crate::fate::{Fairness, Status};
use crate::limits::Limit;
use crate::message::Opt;
use crate::net::{Marking, Net, TransitionId};
use crate::portfolio::race::{Entry, Standing};
use crate::portfolio::timing::VERDICTS_BEFORE_DIAGRAMS;
use crate::question::{Counting, Question};
use bounds::Bounds;
use distance::Distance;
use search::AStar;

/// How much work the search may do, before and after the ridges are consulted.
const FIRST_SEARCH: usize = 100_000;
const FULL_SEARCH: usize = 10_000_000;
/// The steps of the diagram operators for the distance, and the work for a search without all of it.
const TURNS_BEFORE_THE_DISTANCE: [(u64, usize); 2] =
    [(4_000_000, 1_000_000), (16_000_000, FULL_SEARCH)];
/// The steps of the diagram operators that the bound from the ridges may take.
const RIDGE_EFFORT: u64 = 8_000_000;

/// A number of decisions.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Margin {
    /// This many.
    Finite(usize),
    /// No doom can be reached.
    Infinite,
}

impl Serialize for Margin {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self {
            Margin::Finite(decisions) => decisions.serialize(serializer),
            Margin::Infinite => serializer.serialize_str("infinite"),
        }
    }
}

impl<'de> serde::Deserialize<'de> for Margin {
    fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        match serde_json::Value::deserialize(deserializer)? {
            word if word == "infinite" => Ok(Margin::Infinite),
            number => {
                usize::deserialize(number).map(Margin::Finite).map_err(serde::de::Error::custom)
            }
        }
    }
}

impl std::fmt::Display for Margin {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Margin::Finite(decisions) => decisions.fmt(f),
            Margin::Infinite => f.pad("infinite"),
        }
    }
}

/// The answer of [`Analysis::protectedness`](crate::Analysis::protectedness).
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct Protectedness {
    /// The marking's fate.
    pub status: Status,
    /// Whether a random run turns bad with probability 1.
    /// `None` if that is too costly to decide.
    pub almost_surely_doomed: Option<bool>,
    /// The value, if the bounds meet.
    pub protectedness: Option<Margin>,
    /// A proven lower bound.
    pub lower: Margin,
    /// The height of the witness, once there is one.
    pub upper: Option<Margin>,
    /// A run into doom.
    pub witness: Option<Vec<String>>,
    /// The positions in the witness, from 0, of its decisions.
    pub decisions: Vec<usize>,
    /// The limit that kept the bounds apart.
    #[serde(flatten, serialize_with = "Limit::completeness")]
    pub limit: Option<Limit>,
}

impl Entry for Protectedness {
    fn standing(&self) -> Standing {
        let lower = if let Margin::Finite(lower) = self.lower { lower } else { 0 };
        let upper = if let Some(Margin::Finite(upper)) = self.upper { upper } else { usize::MAX };
        match self.limit {
            None => Standing::Final,
            Some(_) => {
                Standing::Partial([lower, usize::from(self.upper.is_some()), usize::MAX - upper])
            }
        }
    }

    fn limit(&mut self) -> Option<&mut Limit> {
        self.limit.as_mut()
    }
}

struct Context<'a> {
    sets: &'a FateSets,
    net: &'a Net,
    doomed: &'a Bdd,
    counting: Counting,
    /// The markings that can reach doom, and how far they are from it, once those are known.
    exposed: Option<Bdd>,
    distance: Option<Distance<'a>>,
    /// Runs from the start into doom that are known already.
    leads: SharedLeads,
}

pub fn at(question: &Question, engines: &mut Engines, at: At) -> Result<Protectedness> {
    question.require_no_visit("`protectedness`")?;
    let mut answer = engines.race(Rivals::Search, |engines| {
        if !engines.may_build_diagrams() {
            verdicts::bounds(question, engines, at)
        } else if engines.finds_counterexamples() {
            verdicts_first(question, engines, at)
        } else {
            Ok(by_diagrams(question, engines, at, "")?.swap_remove(0).1)
        }
    })?;
    if answer.almost_surely_doomed.is_none()
        && let Ok(marking) = until_limit(located(question, engines, at))?
    {
        answer.almost_surely_doomed =
            almost_sure::of_marking(question, engines, &marking, Some(answer.status))?;
    }
    Ok(answer)
}

fn verdicts_first(question: &Question, engines: &mut Engines, at: At) -> Result<Protectedness> {
    let budget = engines.budget().clone();
    let rough =
        budget.with_timeout(VERDICTS_BEFORE_DIAGRAMS, || verdicts::bounds(question, engines, at));
    let rough = match until_limit(rough)? {
        Ok(exact) if exact.limit.is_none() => return Ok(exact),
        other => other.ok(),
    };
    match until_limit(by_diagrams(question, engines, at, ""))? {
        Ok(mut answers) => Ok(answers.swap_remove(0).1),
        Err(limit) => Ok(Protectedness { limit: Some(limit), ..rough.ok_or(limit)? }),
    }
}

/// The protectedness at a marking, and then after each step of `run`, with the transition fired.
pub fn along(
    question: &Question,
    engines: &mut Engines,
    at: At,
    run: &str,
) -> Result<Vec<(Option<String>, Protectedness)>> {
    question.require_no_visit("`protectedness`")?;
    match run.trim() {
        "" => Ok(vec![(None, self::at(question, engines, at)?)]),
        _ => by_diagrams(question, engines, at, run),
    }
}

fn by_diagrams(
    question: &Question,
    engines: &mut Engines,
    at: At,
    run: &str,
) -> Result<Vec<(Option<String>, Protectedness)>> {
    let mut marking = locate(question, engines, at)?;
    let net = engines.net()?;
    let run = net
        .run(&marking, run, &question.model().file.labels)
        .map_err(|error| error.in_option(Opt::Along))?;
    let (sets, doomed) = engines.doomed_markings(question.options().fairness)?;
    let mut context = Context {
        sets: &sets,
        net: &net,
        doomed: &doomed,
        counting: question.options().counting,
        exposed: None,
        distance: None,
        leads: engines.leads.clone(),
    };
    let sure = sets.doomed(Fairness::Situation)?;
    let mut measure = |marking: &Marking| -> Result<_> {
        let almost_surely_doomed = Some(sets.space.contains(&sure, marking));
        Ok(Protectedness { almost_surely_doomed, ..context.measure(marking)? })
    };
    let mut answers = vec![(None, measure(&marking)?)];
    for t in run {
        net.fire(&mut marking, t);
        answers.push((Some(net[t].name.clone()), measure(&marking)?));
    }
    Ok(answers)
}

impl Context<'_> {
    fn measure(&mut self, marking: &Marking) -> Result<Protectedness> {
        let status = self.sets.status(self.doomed, marking);
        let mut bounds = Bounds::of(status);
        let outcome = until_limit(self.tighten(marking, &mut bounds))?;
        if marking == self.sets.space.system.start() && status == Status::Free {
            bounds.share(&self.leads);
        }
        Ok(bounds.answer(status, outcome, self.net))
    }

    /// Returns whether doom can be reached at all.
    fn tighten(&mut self, marking: &Marking, bounds: &mut Bounds) -> Result<bool> {
        if bounds.is_tight() {
            return Ok(true);
        }
        let space = &self.sets.space;
        let exposed = space.backward(self.doomed, &space.reachable)?;
        if !space.contains(&exposed, marking) {
            return Ok(false);
        }
        self.offer(marking, &space.run_to(marking, self.doomed, &exposed)?, bounds)?;
        if bounds.is_tight() {
            return Ok(true);
        }

        self.exposed = Some(exposed);
        let leads =
            if marking == space.system.start() { self.leads.first_runs() } else { Vec::new() };
        leads.iter().try_for_each(|run| self.offer(marking, run, bounds))?;

        // Where the far layers of the distance are costly, a search from the near ones may do without.
        for (effort, work) in TURNS_BEFORE_THE_DISTANCE {
            if space.diagrams.attempt(effort, || self.find_the_distance(marking, bounds))?.is_some()
            {
                break;
            }
            AStar::new(self, marking).advance(work, bounds)?;
        }
        self.find_the_distance(marking, bounds)?;
        let mut search = AStar::new(self, marking);
        search.advance(FIRST_SEARCH, bounds)?;
        if !bounds.is_tight() {
            let by_ridges = space
                .diagrams
                .attempt(RIDGE_EFFORT, || self.bound_by_ridges(marking, bounds.upper()))?;
            bounds.lower = bounds.lower.max(by_ridges.unwrap_or(0));
        }
        search.advance(FULL_SEARCH, bounds)?;
        Ok(true)
    }

    /// Raises the lower bound to the distance, and offers a run that attains that.
    fn find_the_distance(&mut self, marking: &Marking, bounds: &mut Bounds) -> Result<()> {
        if bounds.is_tight() {
            return Ok(());
        }
        let exposed = self.exposed.clone().expect("it comes first");
        let distance = match &mut self.distance {
            Some(distance) => distance,
            none => none.insert(Distance::new(&self.sets.space, self.net, self.doomed, exposed)?),
        };
        let run = distance.nearest_doom(marking, bounds.upper(), &mut bounds.lower)?;
        run.map_or(Ok(()), |run| self.offer(marking, &run, bounds))
    }

    /// The distance of a marking or less; `None` if it cannot reach doom.
    fn distance_at_least(&self, marking: &Marking) -> Option<usize> {
        match (&self.distance, &self.exposed) {
            (Some(distance), _) => distance.at_least(marking),
            (None, exposed) => self.sets.space.contains(exposed.as_ref()?, marking).then_some(0),
        }
    }

    fn offer(&self, start: &Marking, run: &[TransitionId], bounds: &mut Bounds) -> Result<()> {
        let space = &self.sets.space;
        let is_doomed = &mut |marking: &Marking| Ok(space.contains(self.doomed, marking));
        bounds.offer(self.net, start, run, is_doomed, self.counting, &space.budget())
    }

    /// The least height is that of a minimal doomed configuration, and each event on its crest
    /// can be the last to fire. So all of those with a rival enabled just then are decisions, on
    /// top of the distance to the marking before the ridge. This sees the decisions that a path
    /// can dodge one at a time, as each of the dining philosophers can.
    fn bound_by_ridges(&self, start: &Marking, upper: usize) -> Result<usize> {
        let (space, distance) = (&self.sets.space, self.distance.as_ref().expect("it comes first"));
        let mut ridges = Vec::new();
        Edge::at(space, self.net, start, self.doomed)?.each_ridge(&mut |cliffs| {
            ridges.push(cliffs);
            true
        })?;
        let layers = distance.layers_from(start, upper)?;
        let mut least = upper;
        for cliffs in ridges {
            let mut bound = 0;
            while bound < layers.len() && !layers[bound].meets(&cliffs.sources)? {
                bound += 1;
            }
            for &last in &cliffs.step {
                let undo = space.encoding.rule_of(&self.net[last])?.expect("it fires").reversed();
                bound +=
                    usize::from(!undo.apply(&cliffs.targets)?.meets(distance.unopposed(last))?);
            }
            least = least.min(bound);
        }
        Ok(least)
    }
}
