//! The candidate interventions, which `screen` tries one by one and `avoid` combines.

use indexmap::IndexMap;
use itertools::{Either, Itertools};
use rustc_hash::FxHashSet;
use strum::{EnumMessage, VariantArray};

use super::blocks::{EcosystemNames, block_of, transitions_named};
use super::{Mutant, Question};
use crate::error::{Error, Result};
use crate::limits::Limit;
use crate::message::Opt;
use crate::model::split_line;
use crate::net::{Net, Transition, Variable};
use crate::portfolio::Budget;
use crate::symbolic::live_net;
use crate::system::{Block, Lock};

/// Which interventions are tried.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, VariantArray, EnumMessage)]
#[strum(serialize_all = "kebab-case")]
#[non_exhaustive]
pub enum CandidateKind {
    /// Locks for a logical model, blocks for a plain net
    #[default]
    Auto,
    /// A variable starts at a level and stays there
    Locks,
    /// A transition never fires
    Blocks,
    /// Both
    Both,
}

/// Narrows the interventions that are tried. Start from `Selection::default()`.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct Selection {
    /// The kind, unless `only` is given.
    pub kind: CandidateKind,
    /// If not empty, just these. Each entry lists transitions, or locks (`x=1`) and variables.
    pub only: Vec<String>,
    /// Never these, written the same way.
    pub except: Vec<String>,
    /// Also lock the variables of a bad phenotype, which avoids it trivially.
    pub with_phenotype: bool,
}

#[derive(Debug, Clone)]
pub enum Candidate {
    Lock(Lock),
    /// The transitions of one name. There are several only if a file has a move twice.
    Block(Vec<Block>),
}

impl Candidate {
    /// The variable of a lock. A mutant has at most one lock on each variable.
    pub fn variable(&self) -> Option<&Variable> {
        match self {
            Candidate::Lock(lock) => Some(&lock.variable),
            Candidate::Block(_) => None,
        }
    }

    /// Equal for two candidates exactly if they are the same intervention.
    fn key(&self) -> Either<&Lock, &str> {
        match self {
            Candidate::Lock(lock) => Either::Left(lock),
            Candidate::Block(blocks) => Either::Right(&blocks[0].name),
        }
    }
}

fn locks_on(variable: &Variable) -> impl Iterator<Item = Candidate> {
    variable.places.iter().map(|&level| Candidate::Lock(Lock { variable: variable.clone(), level }))
}

impl Question {
    pub(crate) fn name(&self, set: &[&Candidate]) -> Mutant {
        let (lock, block) = set.iter().partition_map(|candidate| {
            candidate
                .key()
                .map_either(|lock| self.model.system.name(lock.level).into(), String::from)
        });
        Mutant { block, lock, stored: Vec::new() }
    }

    /// The wild type, then every single intervention, and if `with_pairs` every pair.
    pub(crate) fn list_mutants(
        &self,
        selection: &Selection,
        with_pairs: bool,
        budget: &Budget,
    ) -> Result<Vec<Mutant>> {
        let candidates = self.candidates(selection, budget)?;
        let mut mutants = vec![Mutant::default()];
        mutants.extend(candidates.iter().map(|one| self.name(&[one])));
        for [first, second] in candidates.iter().filter(|_| with_pairs).array_combinations() {
            let contradict = first.variable().is_some() && first.variable() == second.variable();
            mutants.extend((!contradict).then(|| self.name(&[first, second])));
        }
        Ok(mutants)
    }

    /// The interventions to try, in order. A variable that is locked already is left alone.
    pub(crate) fn candidates(
        &self,
        selection: &Selection,
        budget: &Budget,
    ) -> Result<Vec<Candidate>> {
        let named = |lists: &[String], option: Opt| -> Result<Vec<_>> {
            let each = lists.iter().map(|list| self.candidates_named(list, budget));
            each.flatten_ok().collect::<Result<_>>().map_err(|error| error.in_option(option))
        };
        let wanted = match selection.only.is_empty() {
            true => self.candidates_of_kind(selection, budget)?,
            false => named(&selection.only, Opt::Candidates)?,
        };
        let mut excluded = named(&selection.except, Opt::Exclude)?;
        excluded.extend(self.interventions.locks.iter().flat_map(|lock| locks_on(&lock.variable)));
        let mut seen: FxHashSet<_> = excluded.iter().map(Candidate::key).collect();
        Ok(wanted.iter().filter(|candidate| seen.insert(candidate.key())).cloned().collect())
    }

    fn candidates_of_kind(&self, selection: &Selection, budget: &Budget) -> Result<Vec<Candidate>> {
        let is_logical = self.model.system.is_logical();
        let (with_locks, with_blocks) = match selection.kind {
            CandidateKind::Auto => (is_logical, !is_logical),
            kind => (kind != CandidateKind::Blocks, kind != CandidateKind::Locks),
        };
        let mut candidates = Vec::new();
        if with_locks {
            let phenotype =
                self.listed().phenotypes.iter().flat_map(|line| &line.places).collect_vec();
            let is_wanted = |variable: &&Variable| {
                selection.with_phenotype || !phenotype.iter().any(|p| variable.places.contains(p))
            };
            candidates.extend(self.variables().iter().filter(is_wanted).flat_map(locks_on));
        }
        if with_blocks {
            candidates.extend(
                self.blocks(with_locks, budget, |net| Ok(net.transitions().iter().collect()))?,
            );
        }
        Ok(candidates)
    }

    /// A list names either locks or transitions. It is read first as locks if the model is logical,
    /// and else as transitions. If both readings fail, the error is that of the first.
    fn candidates_named(&self, list: &str, budget: &Budget) -> Result<Vec<Candidate>> {
        let as_blocks =
            || self.blocks(false, budget, |net| transitions_named(&self.model, net, list));
        let variable = |name: &str| {
            let (all, labels) = (self.variables(), &self.model.file.labels);
            let by_label = || all.iter().find(|v| labels.show(&v.name) == name);
            all.iter().find(|v| v.name == name).or_else(by_label)
        };
        let locks = |entry: &str| match variable(entry.trim()) {
            Some(variable) => Ok(locks_on(variable).collect_vec()),
            None => Ok(self.given.locks_named(entry)?.into_iter().map(Candidate::Lock).collect()),
        };
        let as_locks = || -> Result<Vec<_>> {
            let entries = split_line(list, |entry| locks(entry).is_ok());
            entries.iter().map(|entry| locks(entry)).flatten_ok().collect()
        };
        match self.model.system.is_logical() {
            true => as_locks().or_else(|error| as_blocks().map_err(|_| error)),
            false => as_blocks().or_else(|error| as_locks().map_err(|_| error)),
        }
    }

    /// A candidate for each transition that is `chosen` from the net under the question's own
    /// interventions. It blocks the same as its name would in [`Mutant::block`].
    fn blocks(
        &self,
        beside_locks: bool,
        budget: &Budget,
        chosen: impl FnOnce(&Net) -> Result<Vec<&Transition>>,
    ) -> Result<Vec<Candidate>> {
        let unchanged = &self.given.model;
        let mutant = unchanged.system.with_interventions(&self.interventions, budget)?;
        let mutant = mutant.with_idle_places_if_needed(budget)?;
        let net = match mutant.net_by_name(budget) {
            // A transition that cannot fire from this start needs no block, unless a lock or a
            // blocked constraint may let it.
            Err(Error::Limit(Limit::Transitions(_)))
                if !(beside_locks || unchanged.system.is_ecosystem) =>
            {
                live_net(&mutant, budget)?
            }
            other => other?,
        };
        let is_ecosystem = unchanged.system.is_ecosystem;
        let names = is_ecosystem.then(|| EcosystemNames::new(unchanged, budget)).transpose()?;
        let block = |transition: &Transition| match &names {
            Some(names) => names.block(&transition.name, true),
            None => Ok(block_of(unchanged, transition)),
        };
        let transitions = chosen(&net)?.into_iter().unique_by(|transition| transition.identity());
        let mut by_name = IndexMap::<_, Vec<_>>::new();
        for block in transitions.map(block) {
            let block = block?;
            by_name.entry(block.name.clone()).or_default().push(block);
        }
        Ok(by_name.into_values().map(Candidate::Block).collect())
    }
}
