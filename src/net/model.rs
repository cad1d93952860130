//! A model as the user wrote it: places, a start, and either a net or logical rules.
//!
//! The net of a logical model is built only when something asks for transitions, because one
//! rule can need exponentially many.

use std::sync::{Arc, OnceLock};

use super::logic::Logic;
use super::perturbation::Perturbation;
use super::starts::Open;
use super::states::NamedState;
use super::units::Unit;
use super::{Labels, Marking, Meaning, Net, Place, PlaceId, Role, RuleId, cover, groups};
use crate::error::{Error, Result};
use crate::limits::{Budget, Limit};

/// Places of which exactly one is marked in every reachable marking, in order of level.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub(crate) struct Variable {
    pub name: String,
    pub places: Vec<PlaceId>,
}

impl Variable {
    pub fn assign(&self, marking: &mut Marking, place: PlaceId) {
        self.places.iter().for_each(|&p| marking.set(p, p == place));
    }
}

#[derive(Debug, Clone)]
pub(crate) enum Dynamics {
    Net(Arc<Net>),
    /// A folded net, and the one with all its variants.
    Resets(Arc<Net>, OnceLock<Arc<Net>>),
    Logic(Arc<Logic>, OnceLock<Arc<Net>>),
}

/// What a model was read from.
#[derive(Clone, Default)]
pub(crate) struct Source {
    pub bytes: Arc<[u8]>,
    /// As `--format` names it.
    pub format: String,
}

impl std::fmt::Debug for Source {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{} bytes of {}", self.bytes.len(), self.format)
    }
}

/// A Petri net, gene network or ecosystem model, with the state it starts in.
#[derive(Debug, Clone)]
pub struct Model {
    pub(crate) places: Arc<[Place]>,
    /// The variables that the file declares; none for a plain net.
    pub(crate) declared: Vec<Variable>,
    pub(crate) dynamics: Dynamics,
    /// What the file of a plain net claims, rightly or not.
    pub(crate) units: Arc<[Unit]>,
    /// Whether its transitions come from ecco's rules and constraints.
    pub(crate) is_ecosystem: bool,
    /// The rules behind its places of [`Role::Idle`], if it has any.
    pub(crate) idle_logic: Option<Arc<Logic>>,
    pub(crate) source: Source,
    /// One of the starts, if some variables are `open`.
    pub(crate) start: Marking,
    /// The net with only some transitions, and all that can fire, where the whole is too large.
    /// It holds for this start only.
    pub(crate) trimmed: Arc<OnceLock<Arc<Net>>>,
    /// Where the start comes from, in words, but for its `free` variables.
    pub(crate) start_basis: String,
    /// Declared variables for which the stored state that is the start allows several levels.
    pub(crate) free: Vec<usize>,
    /// In order of variable.
    pub(crate) open: Vec<Open>,
    /// Whether the user asked about all inputs, even if there is none.
    pub(crate) opens_inputs: bool,
    pub(crate) named_states: Vec<NamedState>,
    pub(crate) perturbations: Vec<Perturbation>,
    pub(crate) labels: Arc<Labels>,
    /// Other names of places, such as PNML's ids.
    pub(crate) aliases: Vec<(String, PlaceId)>,
    pub(crate) warnings: Vec<String>,
}

impl Model {
    pub(crate) fn from_net(net: Net, start: Marking) -> Self {
        Model {
            places: net.places.clone(),
            declared: Vec::new(),
            units: Arc::default(),
            is_ecosystem: false,
            idle_logic: None,
            source: Source::default(),
            dynamics: Dynamics::Net(Arc::new(net)),
            start,
            trimmed: Arc::default(),
            free: Vec::new(),
            perturbations: Vec::new(),
            labels: Arc::default(),
            start_basis: "the file's initial marking".into(),
            open: Vec::new(),
            opens_inputs: false,
            named_states: Vec::new(),
            aliases: Vec::new(),
            warnings: Vec::new(),
        }
    }

    /// The places marked at the start, without those of variables that are left open.
    pub fn start(&self) -> Vec<String> {
        self.place_names(self.start.places().filter(|&p| self.open_at(p).is_none()))
    }

    /// What the reader noticed and the user should know.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// `(id, name)` for each variable, or each node of a plain net, that its file gives a display
    /// name. Answers hold ids; options take either.
    pub fn labels(&self) -> &[(String, String)] {
        &self.labels.given
    }

    /// Gives the model its display names, by which its places can then be called too.
    pub(crate) fn with_labels(mut self, labels: Labels) -> Self {
        let shown = self.user_places().map(|p| (labels.show(self.name(p)), p));
        let aliases: Vec<_> = shown.filter(|(shown, p)| shown != self.name(*p)).collect();
        self.aliases.extend(aliases);
        Model { labels: Arc::new(labels), ..self }
    }

    pub(crate) fn is_logical(&self) -> bool {
        !self.declared.is_empty()
    }

    /// Rules with the same steps between the user's markings, if this is a logical model.
    pub(crate) fn rules(&self) -> Option<Arc<Logic>> {
        match (&self.dynamics, &self.idle_logic) {
            (Dynamics::Logic(logic, _), _) | (_, Some(logic)) => Some(logic.clone()),
            (Dynamics::Net(net), None) if self.is_logical() => {
                Some(Logic::of_net(self, net).into())
            }
            _ => None,
        }
    }

    /// The plain net with every transition, whether it can fire or not.
    pub(crate) fn net(&self, budget: &Budget) -> Result<Arc<Net>> {
        let (built, net) = match &self.dynamics {
            Dynamics::Net(net) => return Ok(net.clone()),
            Dynamics::Resets(_, built) | Dynamics::Logic(_, built) if built.get().is_some() => {
                return Ok(built.get().expect("it is built").clone());
            }
            Dynamics::Resets(folded, built) => (built, folded.with_all_variants()?),
            Dynamics::Logic(logic, built) => (built, cover::net_of(self, logic, None, budget)?),
        };
        Ok(built.get_or_init(|| Arc::new(net)).clone())
    }

    /// A net with each of the user's transitions, to look their names up in. It may be folded.
    pub(crate) fn net_by_name(&self, budget: &Budget) -> Result<Arc<Net>> {
        match &self.dynamics {
            Dynamics::Resets(folded, _) => Ok(folded.clone()),
            _ => self.net(budget),
        }
    }

    /// The net, or if the rules need too many transitions, the net without those that the start
    /// plainly rules out. The two have the same runs, under the same names.
    pub(crate) fn net_from_start(&self, budget: &Budget) -> Result<Arc<Net>> {
        if let Some(net) = self.trimmed.get() {
            return Ok(net.clone());
        }
        match (self.net(budget), &self.dynamics) {
            (Err(Error::Limit(Limit::Transitions(_))), Dynamics::Logic(logic, _)) => {
                let net = cover::net_of(
                    self,
                    logic,
                    Some(&cover::Wanted::possible(self, logic)),
                    budget,
                )?;
                Ok(self.trimmed.get_or_init(|| Arc::new(net)).clone())
            }
            (whole, _) => whole,
        }
    }

    /// For a model without declared variables, a plain net whose invariants are the model's.
    pub(crate) fn structure(&self) -> Option<Arc<Net>> {
        match &self.dynamics {
            Dynamics::Net(net) if !self.is_logical() => Some(net.clone()),
            Dynamics::Resets(folded, _) => Some(Arc::new(folded.skeleton())),
            _ => None,
        }
    }

    /// The declared variables, or for a plain net those that its structure proves.
    pub(crate) fn variables(&self) -> Vec<Variable> {
        self.structure()
            .map_or_else(|| self.declared.clone(), |net| groups::one_hot(&net, &self.start))
    }

    /// The same, as the user sees them: of their own places only.
    pub(crate) fn user_variables(&self) -> Vec<Variable> {
        match self.structure() {
            Some(net) => groups::one_hot_among(&net, &self.start, |p| self.is_user(p)),
            None => self.declared.clone(),
        }
    }

    /// The declared variable of a place, and its level.
    pub(crate) fn level_of(&self, place: PlaceId) -> Option<(usize, usize)> {
        let v =
            self.declared.partition_point(|variable| variable.places[0] <= place).checked_sub(1)?;
        Some((v, self.declared[v].places.iter().position(|&p| p == place)?))
    }

    pub(crate) fn rule_labelled(&self, label: &str) -> Option<RuleId> {
        match &self.dynamics {
            Dynamics::Logic(logic, _) => logic.rule_labelled(label),
            _ => None,
        }
    }

    /// Whether a name begins with the label of one of an ecosystem's constraints.
    pub(crate) fn is_constraint(&self, name: &str) -> bool {
        let rule = self.rule_labelled(name.split(':').next().unwrap_or(name).trim());
        matches!((&self.dynamics, rule), (Dynamics::Logic(logic, _), Some(rule)) if logic.is_constraint(rule))
    }

    /// Whether a rule of an ecosystem marks this place.
    pub(crate) fn rule_sets(&self, rule: RuleId, place: PlaceId) -> bool {
        let level = self.level_of(place);
        matches!((&self.dynamics, level), (Dynamics::Logic(logic, _), Some(level)) if logic.assigns(rule).contains(&level))
    }

    pub(crate) fn meaning(&self, place: PlaceId) -> Meaning {
        Meaning::of(&self.places, place)
    }

    /// The helper that is marked when `place` is empty, if there is one.
    pub(crate) fn complement(&self, place: PlaceId) -> Option<PlaceId> {
        self.places.iter().position(|other| other.role == Role::Complement(place)).map(PlaceId::new)
    }

    /// That a place is marked, or is not, in terms of the user's places: `p` or `!p`.
    pub(crate) fn test_name(&self, place: PlaceId, is_marked: bool) -> String {
        let meaning = self.meaning(place);
        let is_negated = matches!(meaning, Meaning::Empty(_)) == is_marked;
        format!("{}{}", if is_negated { "!" } else { "" }, self.name(meaning.place()))
    }

    /// For each place, the one that it replicates, or itself.
    pub(crate) fn originals(&self) -> Vec<PlaceId> {
        match self.structure() {
            Some(net) => groups::originals(&net, &self.start),
            None => (0..self.places.len()).map(|p| self.original(PlaceId::new(p))).collect(),
        }
    }

    pub(crate) fn name(&self, place: PlaceId) -> &str {
        &self.places[place.index()].name
    }

    /// The user's place of which `place` is a copy, or `place` itself.
    pub(crate) fn original(&self, place: PlaceId) -> PlaceId {
        match self.places[place.index()].role {
            Role::Copy(original) => original,
            _ => place,
        }
    }

    pub(crate) fn user_places(&self) -> impl Iterator<Item = PlaceId> {
        (0..self.places.len()).map(PlaceId::new).filter(|&p| self.is_user(p))
    }

    pub(crate) fn is_user(&self, place: PlaceId) -> bool {
        self.places[place.index()].role == Role::User
    }

    pub(crate) fn place_names(&self, places: impl IntoIterator<Item = PlaceId>) -> Vec<String> {
        places.into_iter().filter(|&p| self.is_user(p)).map(|p| self.name(p).into()).collect()
    }

    pub(crate) fn marking_names(&self, marking: &Marking) -> Vec<String> {
        self.place_names(marking.places())
    }

    fn can_fire(&self, constraint: RuleId, marking: &Marking) -> bool {
        let logic = self.idle_logic.as_ref().expect("idle places come with their rules");
        let holds = |v: usize, level: usize| Some(marking.contains(self.declared[v].places[level]));
        let mut own = logic.constraints().filter(|step| step.rule == constraint);
        own.any(|step| logic.formulas.may_hold(step.condition, holds))
    }

    /// Sets the helper places of `marking` from the user's. A helper follows what it stands for.
    pub(crate) fn complete(&self, marking: &mut Marking) {
        for (p, place) in self.places.iter().enumerate() {
            let marked = match place.role {
                Role::User => continue,
                Role::Copy(of) => marking.contains(of),
                Role::Complement(of) => !marking.contains(of),
                Role::Overflow(_) => true,
                Role::Idle(constraint) => !self.can_fire(constraint, marking),
            };
            marking.set(PlaceId::new(p), marked);
        }
    }
}
