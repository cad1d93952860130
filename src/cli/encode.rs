//! `cliffedge encode`

use super::Exit;
use super::arguments::{Shared, Where};
use super::host::Context;
use super::session::BadStates;
use crate::SolverProblem;
use crate::analysis::encode::STEPS;
use crate::error::Result;
use crate::solve::Solver;

/// Write a solver problem as a file for stock clingo, or as DIMACS
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  cliffedge encode examples/fig_running.ll --bad-marking p8 --problem doom -o doom.lp"
)]
pub struct Arguments {
    /// The problem
    #[arg(long, value_enum, default_value = "doom")]
    problem: SolverProblem,
    /// How many steps the runs of lasso and trap have
    #[arg(long, value_name = "N", default_value_t = STEPS as u16)]
    steps: u16,
    /// The language [default: by the extension of -o, else by --solver, else lp]
    #[arg(long, value_enum)]
    to: Option<Language>,
    #[command(flatten)]
    place: Where,
    #[command(flatten)]
    shared: Shared,
}

impl Arguments {
    pub fn run(mut self, context: Context) -> Result<Exit> {
        let by_name = self
            .shared
            .output
            .format(self.to)?
            .map(|language| if language == Language::Lp { Solver::Asp } else { Solver::Sat });
        self.shared.solving.solver = by_name.or(self.shared.solving.solver).or(Some(Solver::Asp));
        let session = self.shared.open(context, BadStates::Required)?;
        let text =
            session.analysis.encode_runs(self.problem, self.place.at(), self.steps.into())?;
        session.deliver("the problem", text.as_bytes())
    }
}

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum, strum::VariantArray, strum::EnumMessage)]
#[strum(serialize_all = "kebab-case")]
enum Language {
    /// A logic program (.lp)
    #[value(alias = "asp")]
    Lp,
    /// DIMACS (.cnf)
    #[value(alias = "cnf")]
    Dimacs,
}
