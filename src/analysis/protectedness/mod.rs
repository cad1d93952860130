//! Protectedness: the least decisional height of a doomed configuration from a marking.
//!
//! Height is not a sum along a path, since a later concurrent event can turn an earlier one into
//! a decision. So the value is closed in on from both sides. Any run into doom gives an upper
//! bound. The `distance`, which counts steps that have an enabled rival, gives a lower one, and
//! guides a `search` over configurations that raises it until the two meet.

mod distance;
mod search;

use serde::Serialize;

use super::check::locate;
use super::height::Height;
use super::ridges::Edge;
use super::{At, Engines, basin};
use crate::diagram::Bdd;
use crate::error::{Result, until_limit};
use crate::fate::Status;
use crate::fate::bdd::Landscape;
use crate::limits::Limit;
use crate::net::{Marking, Net, TransitionId};
use crate::question::{Counting, Question};
use crate::unfold::{Configuration, Prefix};
use distance::Distance;
use search::Search;

/// How much work the search may do, before and after the ridges are consulted.
const FIRST_SEARCH: usize = 100_000;
const FULL_SEARCH: usize = 10_000_000;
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

/// What is proven so far about one marking.
struct Bounds {
    lower: usize,
    /// The lowest run into doom, its height and its decisions.
    best: Option<(Vec<TransitionId>, usize, Vec<usize>)>,
}

impl Bounds {
    fn upper(&self) -> usize {
        self.best.as_ref().map_or(usize::MAX, |&(_, height, _)| height)
    }

    fn is_tight(&self) -> bool {
        self.lower >= self.upper()
    }
}

struct Gauge<'a> {
    landscape: &'a Landscape,
    net: &'a Net,
    doomed: &'a Bdd,
    counting: Counting,
    distance: Option<Distance<'a>>,
}

pub fn at(question: &Question, engines: &mut Engines, at: At) -> Result<Protectedness> {
    Ok(along(question, engines, at, "")?.swap_remove(0).1)
}

/// The protectedness at a marking, and then after each step of `run`, with the transition fired.
pub fn along(
    question: &Question,
    engines: &mut Engines,
    at: At,
    run: &str,
) -> Result<Vec<(Option<String>, Protectedness)>> {
    let mut marking = locate(question, engines, at)?;
    let net = engines.net()?;
    let run = net
        .run(&marking, run, &question.model().labels)
        .map_err(|error| error.in_file("--along"))?;
    let (landscape, doomed) = engines.doomed_markings(question.options().fairness)?;
    let mut gauge = Gauge {
        landscape: &landscape,
        net: &net,
        doomed: &doomed,
        counting: question.options().counting,
        distance: None,
    };
    let mut answers = vec![(None, gauge.measure(&marking)?)];
    for t in run {
        net.fire(&mut marking, t);
        answers.push((Some(net[t].name.clone()), gauge.measure(&marking)?));
    }
    Ok(answers)
}

impl Gauge<'_> {
    fn measure(&mut self, marking: &Marking) -> Result<Protectedness> {
        let status = basin::status(self.landscape, self.doomed, marking);
        let mut bounds = Bounds { lower: 0, best: (status != Status::Free).then(Default::default) };
        let outcome = until_limit(self.tighten(marking, &mut bounds))?;
        let (lower, upper) = match outcome {
            Ok(false) => (Margin::Infinite, Some(Margin::Infinite)),
            _ => (
                Margin::Finite(bounds.lower.min(bounds.upper())),
                bounds.best.as_ref().map(|_| Margin::Finite(bounds.upper())),
            ),
        };
        let protectedness = upper.filter(|&upper| upper == lower);
        let limit = protectedness.is_none().then(|| outcome.err().unwrap_or(Limit::Effort));
        let (witness, decisions) =
            bounds.best.map(|(run, _, decisions)| (self.net.names(&run), decisions)).unzip();
        Ok(Protectedness {
            status,
            protectedness,
            lower,
            upper,
            witness,
            decisions: decisions.unwrap_or_default(),
            limit,
        })
    }

    /// Returns whether doom can be reached at all.
    fn tighten(&mut self, marking: &Marking, bounds: &mut Bounds) -> Result<bool> {
        if bounds.is_tight() {
            return Ok(true);
        }
        let space = &self.landscape.space;
        let exposed = space.backward(self.doomed, &space.reachable)?;
        if !space.contains(&exposed, marking) {
            return Ok(false);
        }
        self.offer(marking, &space.run_to(marking, self.doomed, &exposed)?, bounds)?;
        if bounds.is_tight() {
            return Ok(true);
        }

        let distance = match &mut self.distance {
            Some(distance) => distance,
            none => none.insert(Distance::new(space, self.net, self.doomed, exposed)?),
        };
        let run = distance.nearest_doom(marking, bounds.upper(), &mut bounds.lower)?;
        run.map(|run| self.offer(marking, &run, bounds)).transpose()?;

        let mut search = Search::new(self, marking);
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

    /// Takes a run into doom, less what it does not need, as the witness if it is lower.
    fn offer(&self, start: &Marking, run: &[TransitionId], bounds: &mut Bounds) -> Result<()> {
        let space = &self.landscape.space;
        let process = Prefix::of_run(self.net, start, run);
        let whole = Configuration::new(process.events().collect());
        let run = whole
            .shrink(&process, &mut |marking| Ok(space.contains(self.doomed, marking)))?
            .run(&process);
        let budget = space.budget();
        let measured = Height::new(self.net, start, &run, &budget);
        let (height, decisions) = (measured.count(self.counting)?, measured.decisions()?);
        if height < bounds.upper() {
            bounds.best = Some((run, height, decisions));
        }
        Ok(())
    }

    /// The least height is that of a minimal doomed configuration, and each event on its crest
    /// can be the last to fire. So all of those with a rival enabled just then are decisions, on
    /// top of the distance to the marking before the ridge. This sees the decisions that a path
    /// can dodge one at a time, as each of the dining philosophers can.
    fn bound_by_ridges(&self, start: &Marking, upper: usize) -> Result<usize> {
        let (space, distance) =
            (&self.landscape.space, self.distance.as_ref().expect("it comes first"));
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
