//! From the names of transitions to blocks. A name means the same whatever else is locked or
//! blocked, so the rows of a screen and the sets of `avoid` can be given again by hand.

use std::sync::Arc;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use crate::error::{Error, Result, until_limit};
use crate::logic::Logic;
use crate::model::Model;
use crate::net::{Net, PlaceId, RuleId, Transition};
use crate::portfolio::Budget;
use crate::system::{Block, Scope};

/// The block of one of the unchanged model's transitions.
pub fn block_of(model: &Model, transition: &Transition) -> Block {
    let scope = if model.system.is_logical() {
        Scope::Transition(transition.pre.clone())
    } else {
        Scope::Rule
    };
    Block { name: transition.name.clone(), rule: transition.rule, scope }
}

/// The transitions of `net` that a list names. There is at least one.
pub fn transitions_named<'a>(
    model: &Model,
    net: &'a Net,
    list: &str,
) -> Result<Vec<&'a Transition>> {
    let entries = net.lookup(list, &model.file.labels)?;
    at_least_one(entries.into_iter().flat_map(|(_, named)| named).map(|t| &net[t]).collect())
}

fn at_least_one<T>(named: Vec<T>) -> Result<Vec<T>> {
    if named.is_empty() { Err(Error::input("no transition is named")) } else { Ok(named) }
}

/// `model` is the unchanged one. `is_mutant` says whether the question has locks or other blocks,
/// under which an ecosystem has transitions that the unchanged model lacks.
pub fn named(model: &Model, list: &str, is_mutant: bool, budget: &Budget) -> Result<Vec<Block>> {
    if model.system.is_ecosystem {
        let names = EcosystemNames::new(model, budget)?;
        return at_least_one(entries(list))?
            .iter()
            .map(|name| names.block(name, is_mutant))
            .collect();
    }
    let net = model.system.net_by_name(budget)?;
    Ok(transitions_named(model, &net, list)?.into_iter().map(|t| block_of(model, t)).collect())
}

/// Splits a list of an ecosystem's transitions. The commas in `R1: a 0->1 when b=1,c=0` split nothing.
fn entries(list: &str) -> Vec<String> {
    let mut entries: Vec<String> = Vec::new();
    for piece in list.split(',').map(str::trim).filter(|piece| !piece.is_empty()) {
        let is_a_condition = piece.contains('=') && !piece.contains(':');
        match entries.last_mut() {
            Some(last) if is_a_condition && last.contains(" when ") => {
                *last += &format!(",{piece}")
            }
            _ => entries.push(piece.into()),
        }
    }
    entries
}

/// Resolves the names of the rules and transitions of an ecosystem, which is a model in `.rr`.
pub struct EcosystemNames<'a> {
    model: &'a Model,
    logic: Arc<Logic>,
    /// `None` if the rules need too many transitions to list.
    net: Option<Arc<Net>>,
    unchanged: FxHashMap<String, Block>,
}

impl<'a> EcosystemNames<'a> {
    pub fn new(model: &'a Model, budget: &Budget) -> Result<Self> {
        let net = until_limit(model.system.net(budget))?.ok();
        budget.check()?;
        let transitions = net.iter().flat_map(|net| net.transitions());
        let unchanged = transitions.map(|t| (t.name.clone(), block_of(model, t))).collect();
        let logic = model.system.logic().expect("an ecosystem is a logical model");
        Ok(EcosystemNames { model, logic, net, unchanged })
    }

    /// `name` is the label of a rule, or a transition of the unchanged model. Any other transition's
    /// name blocks its rule in the states that satisfy the name's conditions.
    pub fn block(&self, name: &str, is_mutant: bool) -> Result<Block> {
        if let Some(rule) = self.logic.rule_labelled(name) {
            return Ok(Block { name: name.into(), rule, scope: Scope::Rule });
        }
        if let Some(block) = self.unchanged.get(name) {
            return Ok(block.clone());
        }
        let may_be_a_typo = name.contains(" when ") && !is_mutant && self.net.is_some();
        let Some((rule, places)) = self.parse(name).filter(|_| !may_be_a_typo) else {
            let known = self.unchanged.keys().map(String::as_str).sorted();
            return Err(Error::unknown("transition", name, known));
        };
        Ok(Block { name: name.into(), rule, scope: Scope::States(places) })
    }

    /// The rule of a name such as `R1: a 0->1; b 1->0 when c=1`, and the places that it needs.
    fn parse(&self, name: &str) -> Option<(RuleId, Vec<PlaceId>)> {
        let (label, rest) = name.split_once(": ")?;
        let rule = self.logic.rule_labelled(label)?;
        let (changes, reads) = rest.split_once(" when ").unwrap_or((rest, ""));
        let lookup = self.model.place_lookup();
        let mut places = lookup.line(reads).ok()?;
        for change in changes.split("; ") {
            let (variable, levels) = change.rsplit_once(' ')?;
            let (from, to) = levels.split_once("->")?;
            let [from, to] =
                [from, to].map(|level| lookup.line(&format!("{variable}={level}")).ok());
            let (from, to) = (*from?.first()?, *to?.first()?);
            if from == to || !self.logic.assigns(rule).contains(&self.logic.declared.level_of(to)?)
            {
                return None;
            }
            places.push(from);
        }
        Some((rule, places))
    }
}
