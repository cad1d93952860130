//! The problems in SAT, solved by varisat or CaDiCaL.

mod cadical;
mod cnf;
mod counts;
mod nets;
mod sweeps;
mod token_sets;

use std::io;
use std::sync::Arc;

use varisat::{ExtendFormula, Lit, ProofFormat};

pub(super) use self::cadical::Cadical;
pub use cnf::Cnf;
pub use token_sets::TokenSets;

use super::stop::Stop;
use super::{Atom, Backend, Choice, Literal, Problem, Solvers};
use crate::error::{Error, Result};
use crate::portfolio::Budget;

pub(super) struct Varisat {
    solver: varisat::Solver<'static>,
    cnf: Cnf,
    stop: Arc<Stop>,
}

/// varisat cannot be interrupted, but it stops when its proof cannot be written. So the proof
/// goes to this sink, which fails once the budget is spent.
struct ProofSink(Arc<Stop>);

impl io::Write for ProofSink {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.poll().map(|()| bytes.len()).map_err(|limit| io::Error::other(limit.to_string()))
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Varisat {
    pub fn new(problem: &Problem, options: &Solvers) -> Result<Self> {
        Varisat::of(Cnf::new(problem, options.conflicts, &options.budget)?, &options.budget)
    }

    fn of(cnf: Cnf, budget: &Budget) -> Result<Self> {
        let mut solver = varisat::Solver::new();
        let stop = Stop::new(budget);
        solver.write_proof(ProofSink(stop.clone()), ProofFormat::Varisat);
        // A variable that is in no clause must still appear in the models.
        solver.new_var_iter(cnf.formula.var_count()).for_each(drop);
        cnf.each_clause(budget, |clause| solver.add_clause(clause))?;
        Ok(Varisat { solver, cnf, stop })
    }

    fn literals(&self, literals: &[Literal]) -> Vec<Lit> {
        literals.iter().map(|&literal| self.cnf.literal(literal)).collect()
    }
}

impl Backend for Varisat {
    fn new_guard(&mut self) -> Result<Atom> {
        Ok(self.cnf.new_guard())
    }

    fn add_clause(&mut self, clause: &[Literal]) -> Result<()> {
        self.solver.add_clause(&self.literals(clause));
        Ok(())
    }

    fn solve(&mut self, assumptions: &[Literal]) -> Result<Option<Choice>> {
        self.solver.assume(&self.literals(assumptions));
        let outcome = self.solver.solve();
        self.stop.outcome()?;
        outcome.map_err(|error| Error::Solver(error.to_string()))?;
        Ok(self.solver.model().map(|model| self.cnf.choice(&model)))
    }

    fn minimal(&mut self, _: &[Literal], _: &mut dyn FnMut(Choice) -> bool) -> Option<Result<()>> {
        None
    }

    fn size(&self) -> usize {
        self.cnf.formula.len()
    }
}
