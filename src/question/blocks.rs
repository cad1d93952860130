//! From the names of transitions to blocks. A name means the same whatever else is locked or
//! blocked, so the rows of a screen and the sets of `avoid` can be given again by hand.

use std::sync::Arc;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use crate::error::{Error, Result, until_limit};
use crate::limits::Budget;
use crate::logic::Logic;
use crate::model::Model;
use crate::net::{Net, PlaceId, RuleId, Transition};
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

/// `model` is the unchanged one. `is_mutant` says whether the question has locks or other blocks,
/// under which an ecosystem has transitions that the unchanged model lacks.
pub fn named(model: &Model, list: &str, is_mutant: bool, budget: &Budget) -> Result<Vec<Block>> {
    let blocks = if model.system.is_ecosystem {
        let names = EcosystemNames::new(model, budget)?;
        names.entries(list).iter().map(|name| names.block(name, is_mutant)).try_collect()?
    } else {
        let net = model.system.net_by_name(budget)?;
        let named = net
            .lookup(list, &model.file.labels)?
            .into_iter()
            .flat_map(|(_, transitions)| transitions);
        named.map(|t| block_of(model, &net[t])).collect_vec()
    };
    if blocks.is_empty() { Err(Error::input("no transition is named")) } else { Ok(blocks) }
}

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

    /// Each entry of a list begins with a label, and may hold commas.
    fn entries(&self, list: &str) -> Vec<String> {
        let mut entries: Vec<String> = Vec::new();
        for piece in list.split(',').map(str::trim).filter(|piece| !piece.is_empty()) {
            match entries.last_mut() {
                Some(last)
                    if last.contains(" when ") && piece.contains('=') && !piece.contains(':') =>
                {
                    *last += &format!(",{piece}")
                }
                _ => entries.push(piece.into()),
            }
        }
        entries
    }

    /// A label, a transition of the unchanged model, or else the states that the name describes.
    pub fn block(&self, name: &str, is_mutant: bool) -> Result<Block> {
        if let Some(rule) = self.logic.rule_labelled(name) {
            return Ok(Block { name: name.into(), rule, scope: Scope::Rule });
        }
        if let Some(block) = self.unchanged.get(name) {
            return Ok(block.clone());
        }
        let may_be_a_slip = name.contains(" when ") && !is_mutant && self.net.is_some();
        match self.parse(name).filter(|_| !may_be_a_slip) {
            Some((rule, places)) => {
                Ok(Block { name: name.into(), rule, scope: Scope::States(places) })
            }
            None => Err(Error::unknown(
                "transition",
                name,
                self.unchanged.keys().map(String::as_str).sorted(),
            )),
        }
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
