//! Sets of starts. A logical model may leave variables *open*: it then starts at each combination
//! of their levels, and `Model::start` is only one of those markings.

use std::sync::Arc;

use itertools::Itertools;

use super::network::Network;
use super::{Marking, Model, PlaceId, Role};
use crate::error::{Error, Result};
use crate::limits::{Budget, Limits};

/// A declared variable that starts at any of several levels.
#[derive(Debug, Clone, serde::Serialize, serde::Deserialize)]
pub(crate) struct Open {
    pub variable: usize,
    pub levels: Vec<PlaceId>,
}

impl Model {
    /// Leaves open each input: each variable that nothing changes. A later [`Model::with_init`]
    /// can fix some of them again.
    pub fn with_all_inputs(mut self, limits: &Limits) -> Result<Self> {
        let Some(logic) = self.rules() else { return Err(self.nothing_to_open()) };
        let everything = Marking::new(self.places.len(), self.user_places());
        let network = Network::new(&self, &logic, &everything, &Budget::start(limits))?;
        let inputs = network.inputs().filter_map(|levels| Some(self.level_of(levels[0])?.0));
        let inputs = inputs.collect_vec();
        self.leave_open(&inputs);
        self.start_basis = format!("--all-inputs over {}", self.start_basis);
        self.opens_inputs = true;
        Ok(self)
    }

    /// The variables whose start is open.
    pub fn open_variables(&self) -> Vec<String> {
        self.open.iter().map(|open| self.declared[open.variable].name.clone()).collect()
    }

    pub(crate) fn has_several_starts(&self) -> bool {
        !self.open.is_empty()
    }

    pub(super) fn leave_open(&mut self, variables: &[usize]) {
        self.settle(variables);
        for &variable in variables {
            let levels = self.declared[variable].places.clone();
            self.declared[variable].assign(&mut self.start, levels[0]);
            self.open.extend((levels.len() > 1).then_some(Open { variable, levels }));
        }
        self.open.sort_by_key(|open| open.variable);
        self.trimmed = Arc::default();
    }

    /// The user's places that some start has.
    pub(crate) fn start_levels(&self) -> Marking {
        let open = self.open.iter().flat_map(|open| open.levels.iter().copied());
        let fixed = self.start.places().filter(|&p| self.is_user(p));
        Marking::new(self.places.len(), fixed.chain(open))
    }

    /// Places that every start has, and at least those that some start has.
    pub(crate) fn start_bounds(&self) -> (Marking, Marking) {
        let (mut kept, mut possible) = (self.start.clone(), self.start.clone());
        if !self.has_several_starts() {
            return (kept, possible);
        }
        let open = self.open.iter().flat_map(|open| open.levels.iter().copied());
        let mut varies = Marking::new(self.places.len(), open);
        for (p, place) in self.places.iter().enumerate() {
            match place.role {
                Role::Copy(original) => varies.set(PlaceId::new(p), varies.contains(original)),
                Role::Idle(_) => varies.set(PlaceId::new(p), true),
                _ => {}
            }
        }
        for place in varies.places() {
            kept.set(place, false);
            possible.set(place, true);
        }
        (kept, possible)
    }

    /// The same model with this one start.
    pub(crate) fn starting_at(&self, start: Marking) -> Model {
        Model { start, open: Vec::new(), trimmed: Arc::default(), ..self.clone() }
    }

    /// The start as its places, with `x=*` for an open variable.
    pub(crate) fn start_items(&self) -> Vec<String> {
        let item = |p: PlaceId| match self.open_at(p) {
            Some(open) => format!("{}=*", self.declared[open.variable].name),
            None => self.name(p).into(),
        };
        self.start.places().filter(|&p| self.is_user(p)).map(item).collect()
    }

    /// The open variable of which a place is a level.
    pub(crate) fn open_at(&self, place: PlaceId) -> Option<&Open> {
        let (variable, _) = self.level_of(place)?;
        let position = self.open.binary_search_by_key(&variable, |open| open.variable);
        position.ok().map(|i| &self.open[i])
    }

    /// The levels that the open variables have in a marking, if there are any.
    pub(crate) fn open_levels(&self, marking: &Marking) -> Option<Vec<String>> {
        let levels = marking.places().filter(|&p| self.open_at(p).is_some());
        self.has_several_starts().then(|| self.place_names(levels))
    }

    /// The option that makes this marking the start, quoted for a shell.
    pub(crate) fn init_option(&self, marking: &Marking) -> String {
        format!("--init '{}'", self.marking_names(marking).join(",").replace('\'', r"'\''"))
    }

    /// The error for `what` cannot take a set of starts. `offer` names one of them.
    pub(crate) fn needs_one_start(&self, what: &str, offer: &str) -> Error {
        Error::input(format!(
            "{what} needs one start, but the start leaves {} open; {offer}",
            self.some_names(self.open.iter().map(|open| open.variable).collect())
        ))
    }

    /// Fails if there are several starts.
    pub(crate) fn require_one_start(&self, what: &str) -> Result<()> {
        if !self.has_several_starts() {
            return Ok(());
        }
        let offer = format!("this is one of them: {}", self.init_option(&self.start));
        Err(self.needs_one_start(what, &offer))
    }

    pub(super) fn nothing_to_open(&self) -> Error {
        Error::input(format!(
            "a plain net needs one start, as it has no variables to leave open; its own is {}",
            self.init_option(&self.start)
        ))
    }
}
