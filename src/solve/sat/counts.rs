//! The clauses of the state equation: what `counts.lp` says.

use itertools::Itertools;
use varisat::{ExtendFormula, Lit};

use super::cnf::Cnf;
use crate::error::Result;
use crate::net::TransitionId;
use crate::portfolio::Budget;
use crate::solve::Counts;
use crate::solve::totalizer::{self, Clauses, Sum};

impl Cnf {
    pub(super) fn counts(
        &mut self,
        &Counts { net, live, start, cap, .. }: &Counts,
        fires: &[Lit],
        marked: &[Lit],
        budget: &Budget,
    ) -> Result<()> {
        let mut times = vec![Vec::new(); net.transitions().len()];
        live.iter().cycle().zip(fires).for_each(|(t, &fires)| times[t.index()].push(fires));
        for (&fewer, &more) in times.iter().flat_map(|own| own.iter().tuple_windows()) {
            self.clause([!more, fewer]);
        }
        let times_of = |t: TransitionId| times[t.index()].clone();
        let (always, never) = (self.constant(true), self.constant(false));
        let at_least = |number: &[Lit], k: usize| match k.checked_sub(1) {
            None => always,
            Some(k) => number.get(k).copied().unwrap_or(never),
        };
        for (p, &marked) in net.place_ids().zip(marked) {
            budget.check()?;
            let at_first = start.contains(p).then(|| vec![always]);
            let filled = net.adders(p).map(times_of).chain(at_first).collect_vec();
            let filled = totalizer::sum(self, &filled, cap, Sum::Exact)?;
            let emptied = net.removers(p).map(times_of).collect_vec();
            let emptied = totalizer::sum(self, &emptied, cap, Sum::Exact)?;
            for k in 1..=cap {
                let (fills, empties) = (at_least(&filled, k), at_least(&emptied, k));
                let has_room = at_least(&emptied, k - 1);
                self.clause([!empties, fills]);
                self.clause([!fills, has_room]);
                self.clause([!fills, empties, marked]);
                self.clause([!marked, !has_room, fills]);
            }
            for reader in net.consumers(p).iter().filter(|&&t| net[t].produces(p)) {
                self.clause([!at_least(&times[reader.index()], 1), at_least(&filled, 1)]);
            }
        }
        Ok(())
    }
}

impl Clauses for Cnf {
    type Literal = Lit;

    fn fresh(&mut self) -> Result<Lit> {
        Ok(self.formula.new_lit())
    }

    fn imply(&mut self, premises: &[Lit], conclusions: &[Lit]) -> Result<()> {
        self.clause(premises.iter().map(|&premise| !premise).chain(conclusions.iter().copied()));
        Ok(())
    }
}
