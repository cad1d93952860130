//! The clauses of the runs into a goal: what `sweep.lp` and `goal.lp` say.

use itertools::Itertools;
use varisat::{ExtendFormula, Lit};

use super::cnf::Cnf;
use super::nets::{negated, of};
use crate::error::Result;
use crate::net::Cube;
use crate::portfolio::Budget;
use crate::solve::{Goal, Runs};

impl Cnf {
    /// Takes the marking before a sweep to the one after it. A place gets a new literal wherever a
    /// transition may change it (Ogata, Tsuchiya and Kikuno 2004).
    pub(super) fn sweep(
        &mut self,
        runs: &Runs,
        mut marked: Vec<Lit>,
        fires: &[Lit],
        budget: &Budget,
    ) -> Result<Vec<Lit>> {
        let never = self.constant(false);
        for (transition, &fires) in runs.live.iter().map(|&t| &runs.net[t]).zip(fires) {
            if of(&marked, &transition.pre).contains(&never) {
                self.clause([!fires]);
                continue;
            }
            of(&marked, &transition.pre).for_each(|token| self.clause([!fires, token]));
            for p in transition.removed() {
                let (before, after) = (marked[p.index()], self.formula.new_lit());
                self.clause([!after, before]);
                self.clause([!after, !fires]);
                self.clause([after, !before, fires]);
                marked[p.index()] = after;
            }
            for p in transition.added() {
                let before = marked[p.index()];
                self.clause([!fires, !before]);
                marked[p.index()] =
                    if before == never { fires } else { self.any(&[before, fires]) };
            }
        }
        for unit in runs.units {
            self.at_most_one(
                &of(&marked, unit).filter(|&token| token != never).collect_vec(),
                budget,
            )?;
        }
        Ok(marked)
    }

    pub(super) fn goals(&mut self, runs: &Runs, goals: &[Goal], last: &[Lit]) {
        let has_a_phenotype = goals.iter().any(|goal| matches!(goal, Goal::Keeping(_)));
        let siphon = if has_a_phenotype { self.empty_siphon(runs, last) } else { Vec::new() };
        let reached = self.formula.new_lit_iter(goals.len()).collect_vec();
        for (goal, &reached) in goals.iter().zip(&reached) {
            match goal {
                Goal::In(Cube { marked, empty }) => {
                    let wanted = of(last, marked).chain(negated(of(last, empty)));
                    wanted.for_each(|literal| self.clause([!reached, literal]));
                }
                Goal::Keeping(places) => {
                    of(last, places).for_each(|token| self.clause([!reached, token]));
                    let threats = runs.live.iter().map(|&t| &runs.net[t]);
                    for threat in threats.filter(|t| t.removed().any(|p| places.contains(&p))) {
                        self.clause(of(&siphon, &threat.pre).chain([!reached]));
                    }
                }
                Goal::Deadlock => {
                    for &t in runs.live {
                        self.clause(negated(of(last, &runs.net[t].pre)).chain([!reached]));
                    }
                }
            }
        }
        self.clause(reached);
    }
}
