//! The last steps into doom (paper, "Cliff-Edges and Ridges").

mod edge;
mod exact;
mod tipping;

use std::collections::BTreeMap;
use std::rc::Rc;
use std::time::Duration;

use rustc_hash::FxHashSet;
use serde::Serialize;

pub use edge::Edge;
pub use tipping::Tipping;

use super::doom::{Extent, Listing, Search, crest_names};
use super::mindoo::Judge;
use super::{Count, Engines};
use crate::diagram::Bdd;
use crate::error::{Result, until_limit};
use crate::fate::Status;
use crate::fate::bdd::{BddEngine, Landscape};
use crate::limits::Limit;
use crate::question::Question;
use crate::solve::Solvers;

/// Once the exact method has taken this long it may never end. So it pauses, and the smallest
/// configurations get as long again to prove some ridges.
const TURN: Duration = Duration::from_millis(750);
/// Beyond this many, larger configurations mostly repeat the crests of the smaller.
const PROOFS: Extent = Extent { max_size: None, limit: Some(5_000) };

/// The answer of [`Analysis::ridges`](crate::Analysis::ridges).
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct Ridges {
    /// The fate of the start. Unless it is free, the only ridge is the empty one.
    pub initial: Status,
    /// The ridges, sorted by size and then by name.
    pub ridges: Vec<Ridge>,
    /// The transitions that lead from some free marking to a doomed one, sorted by name. Every
    /// member of a ridge is among them. `None` if a limit came before they were all known.
    pub tipping: Option<Vec<Tipping>>,
    /// If a limit ended the exact method: the crests of the smallest minimal doomed
    /// configurations, sorted like `ridges`.
    pub proven_ridges: Vec<ProvenRidge>,
    /// The limit that left ridges, contexts or runs out.
    #[serde(flatten, serialize_with = "Limit::completeness")]
    pub limit: Option<Limit>,
}

/// The transitions on the crest of a minimal doomed configuration.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct Ridge {
    /// Sorted. Several are concurrent, and fatal only together.
    pub transitions: Vec<String>,
    /// How many doomed markings it tips into.
    pub cliffs: Count,
    /// Firing it at a free marking is fatal if that meets one of these alternatives, each a list
    /// of places, with `!p` for an empty one. An empty alternative always holds.
    pub context: Option<Vec<Vec<String>>>,
    /// Whether the alternatives cover all its cliffs.
    pub context_covers_all: bool,
    /// A shortest run whose configuration is minimal doomed with this crest, which comes last.
    pub run: Option<Vec<String>>,
}

/// A ridge whose cliffs are not known.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct ProvenRidge {
    /// Sorted.
    pub transitions: Vec<String>,
    /// A run whose configuration is minimal doomed with this crest.
    pub run: Vec<String>,
}

impl Ridges {
    /// The proven ridges that `ridges` lacks.
    pub(crate) fn proven_only(&self) -> impl Iterator<Item = &ProvenRidge> {
        let exact: FxHashSet<_> = self.ridges.iter().map(|ridge| &ridge.transitions).collect();
        self.proven_ridges.iter().filter(move |proven| !exact.contains(&proven.transitions))
    }
}

impl Ridge {
    fn empty() -> Self {
        Ridge {
            transitions: Vec::new(),
            cliffs: Count(1u8.into()),
            context: Some(vec![Vec::new()]),
            context_covers_all: true,
            run: Some(Vec::new()),
        }
    }
}

/// The ridges of the whole unfolding, or the first `most` that are found, and the tipping
/// transitions. Needs no complete prefix.
pub fn ridges(question: &Question, engines: &mut Engines, most: Option<usize>) -> Result<Ridges> {
    let (landscape, doomed) = engines.doomed_markings(question.options().fairness)?;
    let initial = super::basin::status(&landscape, &doomed, &question.model().start);
    let (ridges, proven_ridges) = (Vec::new(), Vec::new());
    let mut answer = Ridges { initial, ridges, tipping: None, proven_ridges, limit: None };
    if initial != Status::Free || doomed.is_empty() {
        answer.ridges.extend((initial != Status::Free).then(Ridge::empty));
        answer.tipping = Some(Vec::new());
        return Ok(answer);
    }
    let outcome = map_edge(
        question,
        &engines.solvers,
        &landscape,
        &doomed,
        most.unwrap_or(usize::MAX),
        &mut answer,
    );
    answer.limit = until_limit(outcome)?.err();
    if matches!(answer.limit, None | Some(Limit::Listing(_))) {
        answer.proven_ridges.clear();
    }
    Ok(answer)
}

/// Fills in the answer, the cheapest parts first.
fn map_edge(
    question: &Question,
    solvers: &Solvers,
    landscape: &Rc<Landscape>,
    doomed: &Bdd,
    most: usize,
    answer: &mut Ridges,
) -> Result<()> {
    let (space, budget) = (&landscape.space, &solvers.budget);
    tipping::list(space, doomed, &mut answer.tipping)?;

    let turn = TURN.min(budget.time_left().unwrap_or(Duration::MAX) / 3);
    space.diagrams.set_budget(budget.within(turn));
    let first_try = until_limit(exact::map_edge(space, doomed, most, &mut answer.ridges));
    space.diagrams.set_budget(budget.clone());
    let limit = match first_try? {
        Ok(()) => return Ok(()),
        Err(limit) => limit,
    };
    if !matches!(limit, Limit::Listing(_)) {
        answer.proven_ridges = prove_ridges(question, solvers, landscape, doomed, turn)?;
    }
    if limit != Limit::Time {
        return Err(limit.into());
    }

    let mut ridges = Vec::new();
    let outcome = exact::map_edge(space, doomed, most, &mut ridges);
    if outcome.is_ok() || ridges.len() >= answer.ridges.len() {
        answer.ridges = ridges;
    }
    outcome
}

fn prove_ridges(
    question: &Question,
    solvers: &Solvers,
    landscape: &Rc<Landscape>,
    doomed: &Bdd,
    time: Duration,
) -> Result<Vec<ProvenRidge>> {
    let (net, start) = (question.net(&solvers.budget)?, &question.model().start);
    let mut engine = BddEngine::new(landscape.clone(), doomed.clone());
    let judge = Judge::new(&net, &mut engine, question.options().fairness, solvers);
    let mut listing = Listing::default();
    let mut search = Search::new(judge, start, &mut listing);
    let outcome = search
        .find_the_way()
        .and_then(|()| search.for_at_most(time, |search| search.by_size(PROOFS)));
    until_limit(outcome).map(drop)?;

    let mut by_crest = BTreeMap::new();
    for run in listing.select(question.model(), PROOFS, &solvers.budget)?.runs {
        let crest = crest_names(&net, start, &run);
        by_crest.entry((crest.len(), crest)).or_insert(run);
    }
    let proven =
        |((_, transitions), run): (_, Vec<_>)| ProvenRidge { transitions, run: net.names(&run) };
    Ok(by_crest.into_iter().map(proven).collect())
}
