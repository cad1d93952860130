//! The clauses of each problem. They say what the files in `encodings/` say.
//!
//! The first variables are the choices: variable `i + 1` is choice `i`.

use itertools::Itertools;
use rustc_hash::FxHashMap;
use varisat::{CnfFormula, ExtendFormula, Lit};

use crate::error::Result;
use crate::net::{Decisions, PlaceId};
use crate::portfolio::Budget;
use crate::solve::tiers::tiers;
use crate::solve::{Atom, Choice, Conflicts, Literal, MarkingSet, Problem};
use crate::unfold::Prefix;

pub struct Cnf {
    pub formula: CnfFormula,
    pub(super) choices: usize,
    pub(super) truth: Lit,
    cut: Vec<Lit>,
    marked: Vec<Lit>,
    others: FxHashMap<Atom, Lit>,
    conflicts: Conflicts,
}

impl Cnf {
    /// No clause restricts the choices yet.
    pub(super) fn of_choices(choices: usize, conflicts: Conflicts) -> Self {
        let mut formula = CnfFormula::new();
        formula.set_var_count(choices);
        let truth = formula.new_lit();
        formula.add_clause(&[truth]);
        let (cut, marked, others) = Default::default();
        Cnf { formula, choices, truth, cut, marked, others, conflicts }
    }

    pub fn new(problem: &Problem, conflicts: Conflicts, budget: &Budget) -> Result<Self> {
        let (_, choices) = problem.choices();
        let mut cnf = Cnf::of_choices(choices, conflicts);
        let chosen = (0..choices).map(|i| Lit::from_index(i, true)).collect_vec();
        match *problem {
            Problem::Configurations { prefix, sets, sizes } => {
                (cnf.cut, cnf.marked) = cnf.configuration(prefix, &chosen, budget)?;
                for (i, set) in sets.iter().enumerate() {
                    let inside = cnf.inside(set, budget)?;
                    cnf.others.insert(Atom::Inside(i), inside);
                }
                if let Some(&largest) = sizes.iter().max() {
                    cnf.size(prefix, &chosen, largest, budget)?;
                }
            }
            Problem::Reach { prefix } => {
                (cnf.cut, cnf.marked) = cnf.configuration(prefix, &chosen, budget)?
            }
            Problem::Runs(runs) => cnf.runs(runs, &chosen, budget)?,
            Problem::Counts(counts) => {
                let (fires, marked) = chosen.split_at(counts.firings());
                cnf.counts(counts, fires, marked, budget)?;
                cnf.marked = marked.to_vec();
                if let Some(set) = counts.within {
                    let inside = cnf.accepted_by(set);
                    cnf.formula.add_clause(&[inside]);
                }
            }
            Problem::Refuges(refuges) => {
                let resting = cnf.refuges(refuges, &chosen, budget)?;
                cnf.others.insert(Atom::Resting, resting);
                cnf.marked = chosen;
            }
            Problem::Subspaces(subspaces) => {
                cnf.subspaces(subspaces, &chosen, budget)?;
                cnf.marked = chosen;
            }
            Problem::Interventions { groups, largest } => {
                cnf.at_most_one_of_each(&chosen, groups);
                cnf.count(&chosen, largest, budget)?;
            }
        }
        Ok(cnf)
    }

    pub fn literal(&self, (atom, value): Literal) -> Lit {
        let positive = match atom {
            Atom::In(e) => Lit::from_index(e.index(), true),
            Atom::Pick(i) | Atom::Fired(i) => Lit::from_index(i, true),
            Atom::Cut(c) => self.cut[c.index()],
            Atom::Marked(p) | Atom::Asked(p) => self.marked[p.index()],
            Atom::Inside(_) | Atom::AtMost(_) | Atom::Resting | Atom::Guard(_) => {
                self.others[&atom]
            }
        };
        positive ^ !value
    }

    /// Passes the clauses to a solver.
    pub fn each_clause(&self, budget: &Budget, mut add: impl FnMut(&[Lit])) -> Result<()> {
        for (i, clause) in self.formula.iter().enumerate() {
            if i.is_multiple_of(4096) {
                budget.check()?;
            }
            add(clause);
        }
        Ok(())
    }

    pub fn new_guard(&mut self) -> Atom {
        let guard = Atom::Guard(self.others.len());
        self.others.insert(guard, self.formula.new_lit());
        guard
    }

    pub fn choice(&self, model: &[Lit]) -> Choice {
        let true_ones = model.iter().filter(|lit| lit.is_positive()).map(|lit| lit.index());
        true_ones.filter(|&index| index < self.choices).collect()
    }

    /// A literal that is true exactly when one of `parts` is.
    pub(super) fn any(&mut self, parts: &[Lit]) -> Lit {
        match *parts {
            [] => !self.truth,
            [only] => only,
            _ => {
                let any = self.formula.new_lit();
                parts.iter().for_each(|&part| self.formula.add_clause(&[!part, any]));
                self.formula.add_clause(&[parts, &[!any]].concat());
                any
            }
        }
    }

    pub(super) fn any_of_each(&mut self, lists: &[Vec<Lit>]) -> Vec<Lit> {
        lists.iter().map(|list| self.any(list)).collect()
    }

    pub(super) fn at_most_one(&mut self, parts: &[Lit], budget: &Budget) -> Result<()> {
        /// Up to this many literals, the pairwise encoding has no more clauses than the linear one.
        const GROUP: usize = 4;
        let mut group = Vec::new();
        for (i, &part) in parts.iter().enumerate() {
            if self.conflicts == Conflicts::Linear && group.len() == GROUP && i + 1 < parts.len() {
                let some = self.formula.new_lit();
                group.drain(..).for_each(|earlier: Lit| self.formula.add_clause(&[!earlier, some]));
                group.push(some);
            }
            if group.len() > 256 {
                budget.check()?;
            }
            group.iter().for_each(|&earlier| self.formula.add_clause(&[!earlier, !part]));
            group.push(part);
        }
        Ok(())
    }

    /// Makes `events` a configuration, and returns the literals of its cut and its marking.
    fn configuration(
        &mut self,
        prefix: &Prefix,
        events: &[Lit],
        budget: &Budget,
    ) -> Result<(Vec<Lit>, Vec<Lit>)> {
        for e in prefix.events() {
            for cause in prefix.causes(e).sorted_unstable().dedup() {
                self.formula.add_clause(&[!events[e.index()], events[cause.index()]]);
            }
        }
        let mut cut = Vec::new();
        let mut on_place = vec![Vec::new(); prefix.start().width()];
        for (c, consumers) in prefix.conditions().zip(prefix.consumers()) {
            if c.index().is_multiple_of(1024) {
                budget.check()?;
            }
            let mut absent = consumers.iter().map(|e| events[e.index()]).collect_vec();
            self.at_most_one(&absent, budget)?;
            absent.extend(prefix.producer(c).map(|e| !events[e.index()]));
            let holds = match absent[..] {
                [] | [_] => !self.any(&absent),
                // Solvers try false first, and most conditions are not in the cut.
                _ => {
                    let holds = self.formula.new_lit();
                    absent.iter().for_each(|&reason| self.formula.add_clause(&[!reason, !holds]));
                    absent.push(holds);
                    self.formula.add_clause(&absent);
                    holds
                }
            };
            cut.push(holds);
            on_place[prefix.place(c).index()].push(holds);
        }
        Ok((cut, self.any_of_each(&on_place)))
    }

    /// A literal that implies that the marking is in the set.
    fn inside(&mut self, set: &MarkingSet, budget: &Budget) -> Result<Lit> {
        let marked = self.marked.clone();
        let marked = |p: PlaceId| marked[p.index()];
        match set {
            MarkingSet::Lines(lines) => {
                let matched = self.formula.new_lit_iter(lines.len()).collect_vec();
                for (line, &matched) in lines.iter().zip(&matched) {
                    line.iter().for_each(|&p| self.formula.add_clause(&[!matched, marked(p)]));
                }
                Ok(self.any(&matched))
            }
            MarkingSet::Decisions(decisions) => Ok(self.accepted_by(decisions)),
            MarkingSet::OrDeadlocks(others, presets) => {
                let (is_other, is_dead) = (self.inside(others, budget)?, self.formula.new_lit());
                for preset in presets {
                    let lacks_a_token = preset.iter().map(|&p| !marked(p));
                    self.formula.add_clause(&lacks_a_token.chain([!is_dead]).collect_vec());
                }
                Ok(self.any(&[is_other, is_dead]))
            }
            MarkingSet::BadNet(shadow) => {
                let events = self.formula.new_lit_iter(shadow.event_count()).collect_vec();
                let (_, twins) = self.configuration(shadow, &events, budget)?;
                let inside = self.formula.new_lit();
                self.formula.add_clause(&[!inside, twins[twins.len() - 1]]);
                for (&own, &twin) in self.marked.iter().zip(&twins) {
                    self.formula.add_clause(&[!inside, !own, twin]);
                    self.formula.add_clause(&[!inside, own, !twin]);
                }
                Ok(inside)
            }
        }
    }

    fn accepted_by(&mut self, decisions: &Decisions) -> Lit {
        let mut accepts = vec![!self.truth, self.truth];
        for node in &decisions.nodes {
            let (here, marked) = (self.formula.new_lit(), self.marked[node.place.index()]);
            let (yes, no) = (accepts[node.if_marked], accepts[node.if_empty]);
            self.formula.add_clause(&[!here, !marked, yes]);
            self.formula.add_clause(&[!here, marked, no]);
            self.formula.add_clause(&[!here, yes, no]);
            accepts.push(here);
        }
        accepts[decisions.root]
    }

    fn size(
        &mut self,
        prefix: &Prefix,
        events: &[Lit],
        largest: usize,
        budget: &Budget,
    ) -> Result<()> {
        let mut members = Vec::new();
        for (e, tier) in tiers(prefix) {
            budget.check()?;
            members.resize(members.len().max(tier + 1), Vec::new());
            members[tier].push(events[e.index()]);
        }
        let used = self.any_of_each(&members);
        self.count(&used, largest, budget)
    }

    fn at_most_one_of_each(&mut self, picks: &[Lit], groups: &[usize]) {
        for (_, members) in groups.iter().zip(picks).into_group_map().into_iter().sorted() {
            for [&a, &b] in members.into_iter().array_combinations() {
                self.formula.add_clause(&[!a, !b]);
            }
        }
    }

    /// Sinz's sequential counter: `more_than[k]` is implied once over `k` picks have been seen.
    fn count(&mut self, picks: &[Lit], largest: usize, budget: &Budget) -> Result<()> {
        let mut more_than = vec![!self.truth; largest + 1];
        for &pick in picks {
            budget.check()?;
            let next = self.formula.new_lit_iter(largest + 1).collect_vec();
            for k in 0..=largest {
                let one_short = k.checked_sub(1).map_or(self.truth, |k| more_than[k]);
                self.formula.add_clause(&[!more_than[k], next[k]]);
                self.formula.add_clause(&[!pick, !one_short, next[k]]);
            }
            more_than = next;
        }
        self.others
            .extend(more_than.into_iter().enumerate().map(|(k, more)| (Atom::AtMost(k), !more)));
        Ok(())
    }
}
