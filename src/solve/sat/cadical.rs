//! The same clauses for CaDiCaL.

use std::sync::Arc;

use varisat::Lit;

use super::Cnf;
use crate::error::{Error, Result};
use crate::solve::stop::Stop;
use crate::solve::{Atom, Backend, Choice, Literal, Outcome, Problem, Solvers};

pub struct Cadical {
    solver: cadical::Solver<Terminator>,
    cnf: Cnf,
    stop: Arc<Stop>,
}

struct Terminator(Arc<Stop>);

impl cadical::Callbacks for Terminator {
    fn terminate(&mut self) -> bool {
        self.0.poll().is_err()
    }
}

/// CaDiCaL tries true first, and the encodings count on false. So it gets every literal negated.
fn number(literal: Lit) -> i32 {
    -(literal.to_dimacs() as i32)
}

impl Cadical {
    pub fn new(problem: &Problem, options: &Solvers) -> Result<Self> {
        let cnf = Cnf::new(problem, options.conflicts, &options.budget)?;
        let (mut solver, stop) = (cadical::Solver::new(), Stop::new(&options.budget));
        solver.set_callbacks(Some(Terminator(stop.clone())));
        solver.reserve(cnf.formula.var_count() as i32);
        cnf.each_clause(&options.budget, |clause| {
            solver.add_clause(clause.iter().copied().map(number))
        })?;
        Ok(Cadical { solver, cnf, stop })
    }

    fn search(&mut self, assumptions: &[Literal]) -> Result<Outcome> {
        let of = |&literal: &Literal| number(self.cnf.literal(literal));
        let has_model = self.solver.solve_with(assumptions.iter().map(of));
        self.stop.outcome()?;
        let holds = |choice| self.solver.value(number(Lit::from_index(choice, true))) == Some(true);
        Ok(match has_model {
            Some(true) => Outcome::Model((0..self.cnf.choices).filter(|&i| holds(i)).collect()),
            Some(false) => {
                let failed = assumptions.iter().filter(|literal| self.solver.failed(of(literal)));
                Outcome::Core(failed.copied().collect())
            }
            None => Outcome::Unknown,
        })
    }
}

impl Backend for Cadical {
    fn new_guard(&mut self) -> Result<Atom> {
        Ok(self.cnf.new_guard())
    }

    fn add_clause(&mut self, clause: &[Literal]) -> Result<()> {
        self.solver.add_clause(clause.iter().map(|&literal| number(self.cnf.literal(literal))));
        Ok(())
    }

    fn solve(&mut self, assumptions: &[Literal]) -> Result<Option<Choice>> {
        match self.search(assumptions)? {
            Outcome::Model(choice) => Ok(Some(choice)),
            Outcome::Core(_) => Ok(None),
            Outcome::Unknown => Err(Error::Solver("CaDiCaL gave up without a limit".into())),
        }
    }

    fn try_for(&mut self, conflicts: usize, assumptions: &[Literal]) -> Result<Outcome> {
        let limited = self.solver.set_limit("conflicts", conflicts.try_into().unwrap_or(i32::MAX));
        limited.map_err(|error| Error::Solver(error.to_string()))?;
        self.search(assumptions)
    }

    fn minimal(&mut self, _: &[Literal], _: &mut dyn FnMut(Choice) -> bool) -> Option<Result<()>> {
        None
    }

    fn size(&self) -> usize {
        self.cnf.formula.len()
    }
}
