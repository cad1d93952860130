use super::*;
use crate::api::values::{choose, variants};
use crate::{Solver, SolverProblem};

options! {
    /// Write a solver problem as a file for stock clingo, or as DIMACS
    pub struct Encode {
        /// The problem
        problem: SolverProblem = SolverProblem::Doom,
        /// How many steps the runs of lasso and trap have
        steps: u16 as "N" = crate::analysis::encode::STEPS as u16,
        /// The language [default: by the extension of {output}, else by {solver}, else lp]
        to: Option<Language>,
        place: Where,
        shared: Shared,
    }
}

#[derive(Clone, Copy, PartialEq, Eq, strum::VariantArray, strum::EnumMessage)]
pub enum Language {
    /// A logic program (.lp)
    #[strum(serialize = "lp", serialize = "asp")]
    Lp,
    /// DIMACS (.cnf)
    #[strum(serialize = "dimacs", serialize = "cnf")]
    Dimacs,
}

scalars!(Language as Kind::Choice(variants::<Self>) => choose;);

impl Command for Encode {
    fn keys(&self) -> String {
        self.shared.document_keys()
    }

    fn run(&self, context: Context) -> Result<Response> {
        let mut shared = self.shared.clone();
        shared.solving.solver = Some(match shared.output.format(self.to)? {
            Some(Language::Lp) => Solver::Asp,
            Some(Language::Dimacs) => Solver::Sat,
            None => shared.solving.solver.unwrap_or(Solver::Asp),
        });
        let session = shared.open(context, BadStates::Required)?;
        let text =
            session.analysis.encode_runs(self.problem, self.place.at(), self.steps.into())?;
        session.document(None, "the problem", text.into())
    }
}
