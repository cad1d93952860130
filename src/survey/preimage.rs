//! From one run into a target, a whole cube of states that can reach the target: a part of its
//! preimage under reachability.
//!
//! Going back along the run, keep the variables whose levels are *needed*. A move that sets none of
//! them can be left out. A move that sets one needs, in its place, enough levels for its guard to
//! hold. A variable of two levels is then no longer needed: it has the right level already, or the
//! move gives it that.

use itertools::Itertools;

use super::simulation::Simulation;
use crate::error::Result;
use crate::logic::network::{Guard, Literal, Move, NEVER, Network, State};
use crate::portfolio::Budget;

pub struct Preimage<'a> {
    network: &'a Network,
    budget: &'a Budget,
    /// The moves that set one variable of two levels, each before those of the variables it reads.
    downstream_first: Vec<&'a Move>,
    state: State,
    is_needed: Vec<bool>,
    /// By guard, the number of the last search that visited it.
    visits: Vec<u64>,
    searches: u64,
}

/// For a move of one variable of two levels, the guard without its test of that variable.
fn cofactor(network: &Network, step: &Move) -> Option<Guard> {
    let (&[(v, level)], test) = (&step.assigns[..], network.test(step.guard)?) else { return None };
    (test.variable == v && test.branches.len() == 2).then(|| test.branches[usize::from(1 - level)])
}

impl<'a> Preimage<'a> {
    pub fn new(network: &'a Network, budget: &'a Budget) -> Self {
        let mut graph = petgraph::graphmap::DiGraphMap::<usize, ()>::new();
        let mut moves_of = vec![Vec::new(); network.variables.len()];
        for step in network.moves.iter().filter(|step| cofactor(network, step).is_some()) {
            graph.extend(step.reads.iter().map(|&read| (read, step.assigns[0].0)));
            moves_of[step.assigns[0].0].push(step);
        }
        let mut search = petgraph::visit::DfsPostOrder::empty(&graph);
        let mut downstream_first = Vec::new();
        for root in graph.nodes() {
            search.move_to(root);
            while let Some(v) = search.next(&graph) {
                downstream_first.append(&mut moves_of[v]);
            }
        }
        let (state, is_needed, visits) = (Vec::new(), Vec::new(), vec![0; network.tests.len() + 2]);
        Preimage { network, budget, downstream_first, state, is_needed, visits, searches: 0 }
    }

    /// A cube around the first state of the simulation's history. Each state of the cube can reach
    /// one that agrees with the current state on the variables of `target`.
    pub fn cube(
        &mut self,
        simulation: &Simulation,
        target: impl Iterator<Item = usize>,
    ) -> Result<Vec<Literal>> {
        self.state = simulation.state.clone();
        self.is_needed = vec![false; self.state.len()];
        target.for_each(|v| self.is_needed[v] = true);
        self.drop_implied()?;
        let mut levels = simulation.history.levels.iter().rev();
        for step in simulation.history.moves.iter().rev().map(|&m| &self.network.moves[m as usize])
        {
            let mut matters = false;
            for (&(v, _), &before) in step.assigns.iter().rev().zip(&mut levels) {
                self.state[v] = before;
                matters |= std::mem::take(&mut self.is_needed[v]);
            }
            if matters {
                self.budget.check()?;
                self.require(cofactor(self.network, step).unwrap_or(step.guard));
            }
        }
        self.drop_implied()?;
        let needed = self.is_needed.iter().positions(|&is_needed| is_needed);
        Ok(needed.map(|v| (v, self.state[v])).collect())
    }

    /// Drops the variables that a move would give their level anyway.
    fn drop_implied(&mut self) -> Result<()> {
        for i in 0..self.downstream_first.len() {
            let step = self.downstream_first[i];
            let (v, level) = step.assigns[0];
            if self.is_needed[v] && self.state[v] == level {
                self.budget.check()?;
                self.is_needed[v] =
                    !self.is_implied(cofactor(self.network, step).expect("it has one"));
            }
        }
        Ok(())
    }

    /// Marks a few more variables as needed, so that their levels imply a guard that holds in `state`.
    fn require(&mut self, guard: Guard) {
        let (mut rest, mut added) = (guard, Vec::new());
        while let Some(test) = self.network.test(rest) {
            let was_needed = std::mem::replace(&mut self.is_needed[test.variable], true);
            added.extend((!was_needed).then_some(test.variable));
            rest = test.branches[usize::from(self.state[test.variable])];
        }
        for v in added {
            self.is_needed[v] = false;
            self.is_needed[v] = !self.is_implied(guard);
        }
    }

    /// Whether a guard holds at any levels of the variables that are not needed.
    fn is_implied(&mut self, guard: Guard) -> bool {
        self.searches += 1;
        let mut pending = vec![guard];
        while let Some(guard) = pending.pop() {
            if guard == NEVER {
                return false;
            }
            let is_new = std::mem::replace(&mut self.visits[guard], self.searches) != self.searches;
            match self.network.test(guard).filter(|_| is_new) {
                Some(test) if self.is_needed[test.variable] => {
                    pending.push(test.branches[usize::from(self.state[test.variable])])
                }
                Some(test) => pending.extend(&test.branches),
                None => {}
            }
        }
        true
    }
}
