//! Locks and blocks: reading them from the user's words, and listing those worth trying.

use itertools::{Either, Itertools};

use super::Analysis;
use crate::error::{Error, Result};
use crate::limits::Budget;
use crate::net::{Model, PlaceId};

/// Which interventions are tried.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, clap::ValueEnum)]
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

#[derive(Debug, Clone, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Candidate {
    /// The variable's number, and the place that stays marked.
    Lock(usize, PlaceId),
    Block(String),
}

impl Candidate {
    /// Whether the two lock one variable.
    pub fn excludes(&self, other: &Candidate) -> bool {
        matches!((self, other), (Candidate::Lock(v, _), Candidate::Lock(w, _)) if v == w)
    }
}

/// A set of interventions, by name.
#[derive(Debug, Clone, Default, PartialEq, Eq, Hash, serde::Serialize, serde::Deserialize)]
#[serde(default)]
pub struct Change {
    pub block: Vec<String>,
    pub lock: Vec<String>,
}

impl Change {
    pub fn of<'a>(set: impl IntoIterator<Item = &'a Candidate>, model: &Model) -> Self {
        let (lock, block) = set.into_iter().partition_map(|candidate| match candidate {
            Candidate::Lock(_, place) => Either::Left(model.name(*place).to_string()),
            Candidate::Block(name) => Either::Right(name.clone()),
        });
        Change { block, lock }
    }
}

fn locks_named(model: &Model, entries: &[String]) -> Result<Vec<PlaceId>> {
    let names = model.place_lookup();
    let mut locks = Vec::new();
    for entry in entries {
        let places = names.line(entry)?;
        if places.is_empty() {
            return Err(Error::input(format!("`{entry}` names no level; write it like x=0")));
        }
        locks.extend(places);
    }
    Ok(locks.into_iter().unique().collect())
}

fn blocks_named(model: &Model, list: &str, budget: &Budget) -> Result<Vec<String>> {
    let net = model.net(budget)?;
    match net.names(&net.lookup(list)?.concat()) {
        names if names.is_empty() => Err(Error::input("no transition is named")),
        names => Ok(names),
    }
}

/// The model with the user's `--lock` and `--block`.
pub fn apply(model: &Model, locks: &[String], blocks: &[String], budget: &Budget) -> Result<Model> {
    let locked = locks_named(model, locks)
        .and_then(|locks| model.locked(&locks))
        .map_err(|error| error.in_file("--lock"))?;
    let mut names = Vec::new();
    for list in blocks {
        // A lock may have removed the transition already, or changed how its rule is spelt.
        let named =
            blocks_named(&locked, list, budget).or_else(|_| blocks_named(model, list, budget));
        names.extend(named.map_err(|error| error.in_file("--block"))?);
    }
    locked.blocked(&names, budget)
}

impl Analysis {
    /// No change, then every single intervention, and if `with_pairs` every pair.
    pub(crate) fn mutants(&self, selection: &Selection, with_pairs: bool) -> Result<Vec<Change>> {
        let candidates = self.candidates(selection)?;
        let singles = candidates.iter().map(|one| vec![one]);
        let pairs = candidates
            .iter()
            .filter(|_| with_pairs)
            .combinations(2)
            .filter(|pair| !pair[0].excludes(pair[1]));
        Ok([Vec::new()]
            .into_iter()
            .chain(singles)
            .chain(pairs)
            .map(|set| Change::of(set, &self.model))
            .collect())
    }

    /// The interventions to try, in order. A variable that is locked already is left alone.
    pub(super) fn candidates(&self, selection: &Selection) -> Result<Vec<Candidate>> {
        let model = &self.mutant;
        let variables = model.variables();
        let locks_on = |v: usize| variables[v].places.iter().map(move |&p| Candidate::Lock(v, p));
        let variable_of =
            |place: PlaceId| variables.iter().position(|variable| variable.places.contains(&place));
        let one = |entry: &str| -> Result<Vec<Candidate>> {
            if let Some(v) = variables.iter().position(|variable| variable.name == entry.trim()) {
                return Ok(locks_on(v).collect());
            }
            let lock = |p| {
                variable_of(p)
                    .map(|v| Candidate::Lock(v, p))
                    .ok_or_else(|| Error::input(format!("`{entry}` is not a level of a variable")))
            };
            locks_named(model, &[entry.into()])?.into_iter().map(lock).collect()
        };
        let named = |list: &String| -> Result<Vec<Candidate>> {
            let as_blocks = || {
                blocks_named(model, list, self.budget())
                    .map(|names| names.into_iter().map(Candidate::Block).collect())
            };
            let as_locks = || list.split(',').map(one).flatten_ok().collect::<Result<Vec<_>>>();
            match model.is_logical() {
                true => as_locks().or_else(|error| as_blocks().map_err(|_| error)),
                false => as_blocks().or_else(|error| as_locks().map_err(|_: Error| error)),
            }
        };
        let list = |entries: &[String], option: &str| -> Result<Vec<_>> {
            entries
                .iter()
                .map(named)
                .flatten_ok()
                .collect::<Result<_>>()
                .map_err(|error| error.in_file(option))
        };

        let mut candidates = list(&selection.only, "--candidates")?;
        if selection.only.is_empty() {
            let (locks, blocks) = match selection.kind {
                CandidateKind::Auto => (model.is_logical(), !model.is_logical()),
                kind => (kind != CandidateKind::Blocks, kind != CandidateKind::Locks),
            };
            let own = self
                .listed
                .phenotypes
                .iter()
                .flat_map(|line| &line.places)
                .filter_map(|&p| variable_of(p))
                .collect_vec();
            let open = (0..variables.len())
                .filter(|v| locks && (selection.with_phenotype || !own.contains(v)));
            candidates.extend(open.flat_map(locks_on));
            if blocks {
                candidates.extend(
                    model
                        .net(self.budget())?
                        .transitions()
                        .iter()
                        .map(|t| Candidate::Block(t.name.clone())),
                );
            }
        }
        let mut excluded = list(&selection.except, "--exclude")?;
        excluded.extend(
            locks_named(model, &self.options.lock)?
                .into_iter()
                .filter_map(variable_of)
                .flat_map(locks_on),
        );
        Ok(candidates
            .into_iter()
            .unique()
            .filter(|candidate| !excluded.contains(candidate))
            .collect())
    }
}
