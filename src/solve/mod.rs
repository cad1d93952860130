//! The questions asked of a solver. `asp` (clingo) and `sat` (varisat, CaDiCaL) answer the same ones.
//!
//! A [`Problem`] is grounded once into an [`Instance`], which is then queried under assumptions
//! and refined by clauses. Both are written in [`Atom`]s, the vocabulary that the two share.

pub mod asp;
mod configurations;
mod fewest;
mod narrowing;
mod nets;
mod sat;
mod short_runs;
pub mod standalone;
mod stop;
mod tiers;
mod totalizer;

use std::cell::Cell;
use std::path::PathBuf;
use std::rc::Rc;

use serde::{Deserialize, Serialize};
use strum::{EnumMessage, VariantArray};

pub use configurations::Configurations;
pub use fewest::Fewest;
pub use nets::{Counts, Ending, Goal, Refuges, Runs, Staying, Subspaces};
pub use sat::TokenSets;
pub use short_runs::ShortRuns;

use crate::error::Result;
use crate::net::Decisions;
use crate::net::{Cube, Marking, Net, PlaceId};
use crate::portfolio::Budget;
use crate::unfold::{ConditionId, EventId, Prefix};

/// Which solver answers the questions about a prefix.
#[derive(
    Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize, VariantArray, EnumMessage,
)]
#[strum(serialize_all = "kebab-case")]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Solver {
    /// Answer-set programming, by clingo
    Asp,
    /// Boolean satisfiability, by varisat, and by CaDiCaL on the net itself
    #[default]
    Sat,
}

/// How "no two events consume one condition" is written.
#[derive(
    Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize, VariantArray, EnumMessage,
)]
#[strum(serialize_all = "kebab-case")]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Conflicts {
    /// One constraint for each pair of events
    Pairwise,
    /// One at-most-one constraint for each condition
    #[default]
    Linear,
}

/// How clingo lists subset-minimal models. varisat always shrinks and blocks.
#[derive(
    Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize, VariantArray, EnumMessage,
)]
#[strum(serialize_all = "kebab-case")]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Minimal {
    /// Domain heuristics, in one call
    #[default]
    Domain,
    /// Find a model, shrink it, block it, and ask again
    Shrink,
}

/// A set of markings that a solver can test for.
#[derive(Debug, Clone)]
pub enum MarkingSet {
    /// Those that contain some line.
    Lines(Vec<Vec<PlaceId>>),
    Decisions(Decisions),
    /// Those that the bad net, whose prefix this is, reaches with its flag. Its places are the
    /// net's, then one that is marked until the flag is, then the flag.
    BadNet(Prefix),
    /// Those of another set, and those that contain none of these presets.
    OrDeadlocks(Box<MarkingSet>, Vec<Vec<PlaceId>>),
}

impl MarkingSet {
    pub fn or_deadlocks(self, net: &Net) -> MarkingSet {
        let presets = net.transitions().iter().map(|transition| transition.pre.clone());
        MarkingSet::OrDeadlocks(Box::new(self), presets.collect())
    }

    /// Whether one can tell without a solver that it is empty.
    pub fn is_plainly_empty(&self) -> bool {
        match self {
            MarkingSet::Lines(lines) => lines.is_empty(),
            MarkingSet::Decisions(decisions) => decisions.root == 0,
            MarkingSet::BadNet(_) | MarkingSet::OrDeadlocks(..) => false,
        }
    }
}

pub enum Problem<'a> {
    /// The configurations of a prefix. `Inside(i)` implies that the marking is in `sets[i]`.
    /// `AtMost(k)` bounds their size, for each `k` of `sizes`.
    Configurations {
        prefix: &'a Prefix,
        sets: &'a [&'a MarkingSet],
        sizes: &'a [usize],
    },
    /// Whether the prefix reaches the marking given by `Asked`.
    Reach {
        prefix: &'a Prefix,
    },
    /// Sets of candidates, with at most one from each group. `AtMost(k)` bounds their size.
    Interventions {
        groups: &'a [usize],
        largest: usize,
    },
    Runs(&'a Runs<'a>),
    Counts(&'a Counts<'a>),
    /// `Resting` says that the marking is a deadlock.
    Refuges(&'a Refuges<'a>),
    Subspaces(&'a Subspaces<'a>),
}

impl Problem<'_> {
    /// Whether the SAT solver is CaDiCaL. varisat has no limit on conflicts, and its cores may lack
    /// assumptions that they need. It also goes over all its clauses whenever it learns a unit, which
    /// is slow outside thousands of trap spaces.
    fn needs_cadical(&self) -> bool {
        matches!(
            self,
            Problem::Counts(_)
                | Problem::Runs(Runs { ending: Ending::Goals(_), .. })
                | Problem::Subspaces(Subspaces { still: Some(_), .. })
        )
    }

    /// The predicate whose atoms make up a [`Choice`], and how many there are.
    fn choices(&self) -> (&'static str, usize) {
        match self {
            Problem::Configurations { prefix, .. } | Problem::Reach { prefix } => {
                ("in", prefix.event_count())
            }
            Problem::Interventions { groups, .. } => ("pick", groups.len()),
            Problem::Runs(runs) => ("fired", runs.steps * runs.live.len()),
            Problem::Counts(counts) => ("pick", counts.firings() + counts.net.places.len()),
            Problem::Refuges(refuges) => ("marked", refuges.net.places.len()),
            Problem::Subspaces(subspaces) => ("marked", subspaces.network.level_count()),
        }
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Atom {
    In(EventId),
    Cut(ConditionId),
    Marked(PlaceId),
    Inside(usize),
    Asked(PlaceId),
    Pick(usize),
    Fired(usize),
    AtMost(usize),
    Resting,
    /// A switch for clauses that only some queries want.
    Guard(usize),
}

/// An atom and the value wanted of it.
pub type Literal = (Atom, bool);

/// The literals that say that `atom` holds of exactly the places of `marking`.
pub fn exactly(marking: &Marking, atom: fn(PlaceId) -> Atom) -> impl Iterator<Item = Literal> {
    (0..marking.width()).map(PlaceId::new).map(move |p| (atom(p), marking.contains(p)))
}

/// The clause that says that not all the literals hold.
pub fn not_all(literals: impl IntoIterator<Item = Literal>) -> Vec<Literal> {
    literals.into_iter().map(|(atom, value)| (atom, !value)).collect()
}

/// The clause that says that the marking lies outside a cube.
pub fn outside(Cube { marked, empty }: &Cube) -> Vec<Literal> {
    let lacks = marked.iter().map(|&p| (Atom::Marked(p), false));
    lacks.chain(empty.iter().map(|&p| (Atom::Marked(p), true))).collect()
}

/// The events, candidates, firings or places that a model chooses.
pub type Choice = Vec<usize>;

/// How a search of bounded effort ended.
pub enum Outcome {
    Model(Choice),
    /// Some of the assumptions, which cannot all hold.
    Core(Vec<Literal>),
    Unknown,
}

trait Backend {
    fn new_guard(&mut self) -> Result<Atom>;
    fn add_clause(&mut self, clause: &[Literal]) -> Result<()>;
    fn solve(&mut self, assumptions: &[Literal]) -> Result<Option<Choice>>;
    /// A backend without cores or limits searches to the end, and blames every assumption.
    fn try_for(&mut self, _conflicts: usize, assumptions: &[Literal]) -> Result<Outcome> {
        let core = || Outcome::Core(assumptions.to_vec());
        Ok(self.solve(assumptions)?.map_or_else(core, Outcome::Model))
    }
    /// Passes each subset-minimal choice to `each` until it returns false. `None` if the backend
    /// leaves that to its caller.
    fn minimal(
        &mut self,
        assumptions: &[Literal],
        each: &mut dyn FnMut(Choice) -> bool,
    ) -> Option<Result<()>>;
    /// Ground rules, or clauses.
    fn size(&self) -> usize;
}

/// The work of one analysis, over all its instances and searches.
#[derive(Debug, Clone, Default)]
pub struct Tally {
    pub calls: Cell<usize>,
    pub size: Cell<usize>,
    pub seeds: Cell<usize>,
    pub free_checks: Cell<usize>,
}

impl Tally {
    /// Adds the work of another thread.
    pub fn add(&self, other: &Tally) {
        self.calls.update(|calls| calls + other.calls.get());
        self.size.update(|size| size + other.size.get());
        self.seeds.update(|seeds| seeds.max(other.seeds.get()));
        self.free_checks.update(|checks| checks + other.free_checks.get());
    }
}

/// Makes instances, all with the same solver and encoding.
#[derive(Clone)]
pub struct Solvers {
    pub solver: Solver,
    pub conflicts: Conflicts,
    pub minimal: Minimal,
    /// The user's own `.lp` files.
    pub directory: Option<PathBuf>,
    pub budget: Budget,
    pub tally: Rc<Tally>,
}

impl Solvers {
    #[cfg(test)]
    pub fn plain(budget: &Budget) -> Self {
        let (solver, conflicts, minimal, directory, tally) = Default::default();
        Solvers { solver, conflicts, minimal, directory, budget: budget.clone(), tally }
    }

    /// The same solvers, whose reports of progress name this stage.
    pub fn in_stage(&self, stage: String) -> Self {
        Solvers { budget: self.budget.in_stage(stage), ..self.clone() }
    }

    /// The same solvers, for instances that are needed beyond the time slice in which they are made.
    pub fn pinned(&self) -> Self {
        Solvers { budget: self.budget.pinned(), ..self.clone() }
    }

    pub fn ground(&self, problem: &Problem) -> Result<Instance> {
        self.budget.check()?;
        let backend: Box<dyn Backend> = match self.solver {
            Solver::Asp => Box::new(asp::Clingo::new(problem, self)?),
            Solver::Sat if problem.needs_cadical() => Box::new(sat::Cadical::new(problem, self)?),
            Solver::Sat => Box::new(sat::Varisat::new(problem, self)?),
        };
        self.tally.size.update(|size| size + backend.size());
        Ok(Instance { backend, budget: self.budget.clone(), tally: self.tally.clone() })
    }
}

pub struct Instance {
    backend: Box<dyn Backend>,
    budget: Budget,
    tally: Rc<Tally>,
}

impl Instance {
    pub fn new_guard(&mut self) -> Result<Atom> {
        self.backend.new_guard()
    }

    pub fn add_clause(&mut self, clause: &[Literal]) -> Result<()> {
        self.backend.add_clause(clause)
    }

    /// Adds a clause that holds only while `guard` is assumed.
    pub fn add_guarded(
        &mut self,
        guard: Atom,
        clause: impl IntoIterator<Item = Literal>,
    ) -> Result<()> {
        self.add_clause(&clause.into_iter().chain([(guard, false)]).collect::<Vec<_>>())
    }

    /// Switches a guard off for good, so that the solver can drop its clauses.
    pub fn retire(&mut self, guard: Atom) -> Result<()> {
        self.add_clause(&[(guard, false)])
    }

    fn minimal(
        &mut self,
        assumptions: &[Literal],
        each: &mut dyn FnMut(Choice) -> bool,
    ) -> Option<Result<()>> {
        self.backend
            .minimal(assumptions, each)
            .inspect(|_| self.tally.calls.update(|calls| calls + 1))
    }

    pub fn solve(&mut self, assumptions: &[Literal]) -> Result<Option<Choice>> {
        self.budget.check()?;
        self.tally.calls.update(|calls| calls + 1);
        self.backend.solve(assumptions)
    }

    /// Searches for about so many `conflicts`. A later call profits from what this one has learnt.
    pub fn try_for(&mut self, conflicts: usize, assumptions: &[Literal]) -> Result<Outcome> {
        self.budget.check()?;
        self.tally.calls.update(|calls| calls + 1);
        self.backend.try_for(conflicts, assumptions)
    }
}
