//! The clauses of the problems on a net: what `run.lp`, `lasso.lp`, `trap.lp`, `refuge.lp` and
//! `subspace.lp` say.

use itertools::Itertools;
use varisat::{ExtendFormula, Lit};

use super::cnf::Cnf;
use crate::error::Result;
use crate::net::{Net, PlaceId, Transition, TransitionId};
use crate::portfolio::Budget;
use crate::solve::{Ending, Refuges, Runs, Staying, Subspaces};

/// For each place, the literals of the transitions that have it among their `places`.
fn by_place<'n, I: Iterator<Item = PlaceId>>(
    net: &'n Net,
    live: &[TransitionId],
    fires: &[Lit],
    places: impl Fn(&'n Transition) -> I,
) -> Vec<Vec<Lit>> {
    let mut lists = vec![Vec::new(); net.places.len()];
    for (&t, &fires) in live.iter().zip(fires) {
        places(&net[t]).for_each(|p| lists[p.index()].push(fires));
    }
    lists
}

pub(super) fn of<'a>(literals: &'a [Lit], places: &'a [PlaceId]) -> impl Iterator<Item = Lit> {
    places.iter().map(|p| literals[p.index()])
}

pub(super) fn negated(literals: impl Iterator<Item = Lit>) -> impl Iterator<Item = Lit> {
    literals.map(|literal| !literal)
}

impl Cnf {
    pub(super) fn clause(&mut self, literals: impl IntoIterator<Item = Lit>) {
        self.formula.add_clause(&literals.into_iter().collect_vec());
    }

    pub(super) fn constant(&self, value: bool) -> Lit {
        self.truth ^ !value
    }

    pub(super) fn both(&mut self, a: Lit, b: Lit) -> Lit {
        let open = [!a, !b].into_iter().filter(|&literal| literal != !self.truth).collect_vec();
        !self.any(&open)
    }

    /// `firings` has a literal for each live transition in each step.
    pub(super) fn runs(&mut self, runs: &Runs, firings: &[Lit], budget: &Budget) -> Result<()> {
        let steps = firings.chunks(runs.live.len().max(1)).collect_vec();
        let start = runs.net.place_ids().map(|p| self.constant(runs.start.contains(p)));
        let mut markings = vec![start.collect_vec()];
        for fires in &steps {
            budget.check()?;
            let before = &markings[markings.len() - 1];
            let next = match runs.ending {
                Ending::Goals(_) => self.sweep(runs, before.clone(), fires, budget)?,
                _ => self.step(runs, before, fires, budget)?,
            };
            markings.push(next);
        }
        match runs.ending {
            Ending::Loop { .. } => self.lasso(runs, &steps, &markings, budget)?,
            Ending::Trap => self.trap(runs, &markings[steps.len()]),
            Ending::Goals(goals) => self.goals(runs, goals, &markings[steps.len()]),
        }
        Ok(())
    }

    /// Returns the marking after the step.
    fn step(
        &mut self,
        Runs { net, live, .. }: &Runs,
        before: &[Lit],
        fires: &[Lit],
        budget: &Budget,
    ) -> Result<Vec<Lit>> {
        let removers = by_place(net, live, fires, Transition::removed);
        removers.iter().try_for_each(|competing| self.at_most_one(competing, budget))?;
        let lost = self.any_of_each(&removers);
        for (&t, &fires) in live.iter().zip(fires) {
            for &p in &net[t].pre {
                self.clause([!fires, before[p.index()]]);
                if net[t].produces(p) {
                    self.clause([!fires, !lost[p.index()]]);
                }
            }
        }
        let mut reasons = by_place(net, live, fires, Transition::added);
        for (p, reasons) in reasons.iter_mut().enumerate() {
            reasons.push(self.both(before[p], !lost[p]));
        }
        Ok(self.any_of_each(&reasons))
    }

    fn lasso(
        &mut self,
        runs: &Runs,
        steps: &[&[Lit]],
        markings: &[Vec<Lit>],
        budget: &Budget,
    ) -> Result<()> {
        let Ending::Loop { may_rest, may_move, may_starve } = runs.ending else { return Ok(()) };
        let (Runs { net, live, .. }, last) = (runs, &markings[steps.len()]);
        let (mut looping, mut takings) = (!self.truth, vec![Vec::new(); net.places.len()]);
        for (fires, before) in steps.iter().zip(markings) {
            budget.check()?;
            let back = self.formula.new_lit();
            for (&then, &now) in before.iter().zip(last).filter(|(then, now)| then != now) {
                self.clause([!back, !then, now]);
                self.clause([!back, then, !now]);
            }
            looping = self.any(&[looping, back]);
            let takers = by_place(net, live, fires, |t| t.pre.iter().copied());
            for (takers, takings) in
                takers.iter().zip(&mut takings).filter(|(list, _)| !list.is_empty())
            {
                let is_taken = self.any(takers);
                takings.push(self.both(looping, is_taken));
            }
        }
        let taken = self.any_of_each(&takings);
        let moves = self.any(&taken);
        self.clause([!moves, self.constant(may_move)]);
        self.clause([moves, self.constant(may_rest)]);
        let exemption = if may_starve { moves } else { !self.truth };
        for pre in live.iter().map(|&t| &net[t].pre) {
            self.clause(negated(of(last, pre)).chain(of(&taken, pre)).chain([exemption]));
        }
        for region in runs.regions {
            self.clause(negated(of(last, &region.marked)).chain(of(last, &region.empty)));
        }
        Ok(())
    }

    /// The places of a siphon that is empty at the `last` marking, and so stays empty.
    pub(super) fn empty_siphon(&mut self, Runs { net, live, .. }: &Runs, last: &[Lit]) -> Vec<Lit> {
        let siphon = self.formula.new_lit_iter(net.places.len()).collect_vec();
        siphon.iter().zip(last).for_each(|(&inside, &marked)| self.clause([!inside, !marked]));
        for transition in live.iter().map(|&t| &net[t]) {
            for p in transition.added() {
                self.clause(of(&siphon, &transition.pre).chain([!siphon[p.index()]]));
            }
        }
        siphon
    }

    fn trap(&mut self, runs: &Runs, last: &[Lit]) {
        let siphon = self.empty_siphon(runs, last);
        runs.regions.iter().for_each(|region| self.clause(of(&siphon, &region.marked)));
    }

    pub(super) fn subspaces(
        &mut self,
        Subspaces { network, still }: &Subspaces,
        levels: &[Lit],
        budget: &Budget,
    ) -> Result<()> {
        let has = |literal| levels[network.number(literal).index()];
        for variable in 0..network.variables.len() {
            let own = network.literals(variable).map(has).collect_vec();
            if still.is_some() {
                self.at_most_one(&own, budget)?;
            }
            self.clause(own);
        }
        let mut holds = vec![!self.truth, self.truth];
        for test in &network.tests {
            let here = self.formula.new_lit();
            for (literal, &branch) in network.literals(test.variable).zip(&test.branches) {
                if holds[branch] != !self.truth {
                    self.clause([!has(literal), !holds[branch], here]);
                }
            }
            holds.push(here);
        }
        for (m, step) in network.moves.iter().enumerate() {
            let is_off = !holds[step.guard];
            match still {
                None => step.assigns.iter().for_each(|&level| self.clause([is_off, has(level)])),
                Some(still) if still[m] => self.clause([is_off]),
                Some(_) => {}
            }
        }
        Ok(())
    }

    /// Returns the literal of a deadlock.
    pub(super) fn refuges(
        &mut self,
        refuges: &Refuges,
        marked: &[Lit],
        budget: &Budget,
    ) -> Result<Lit> {
        let Refuges { net, live, within, .. } = refuges;
        for p in net.place_ids() {
            if within.kept.contains(p) || !within.possible.contains(p) {
                self.clause([marked[p.index()] ^ !within.possible.contains(p)]);
            }
        }
        for variable in refuges.variables {
            self.at_most_one(&of(marked, &variable.places).collect_vec(), budget)?;
            self.clause(of(marked, &variable.places));
        }
        for places in refuges.lines.iter().chain(refuges.still.iter().map(|&t| &net[t].pre)) {
            self.clause(negated(of(marked, places)));
        }

        let fires = self.formula.new_lit_iter(live.len()).collect_vec();
        let filled = self.any_of_each(&by_place(net, live, &fires, Transition::added));
        let emptied = self.any_of_each(&by_place(net, live, &fires, Transition::removed));
        let taken = self.any_of_each(&by_place(net, live, &fires, |t| t.pre.iter().copied()));
        for (&filled, &emptied) in filled.iter().zip(&emptied) {
            self.clause([!filled, emptied]);
            self.clause([filled, !emptied]);
        }
        let moves = self.any(&fires);
        self.clause([moves, self.constant(refuges.may_rest)]);
        for (pre, &fires) in live.iter().map(|&t| &net[t].pre).zip(&fires) {
            budget.check()?;
            pre.iter().for_each(|p| self.clause([!fires, marked[p.index()], filled[p.index()]]));
            let exemptions = match refuges.staying {
                Staying::Anyhow => vec![moves],
                Staying::WithProgress => of(&taken, pre).collect(),
                Staying::InAnAttractor => vec![fires],
            };
            self.clause(negated(of(marked, pre)).chain(exemptions));
        }
        Ok(!moves)
    }
}
