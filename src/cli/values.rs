//! The library's choices as values of options. Their help is their documentation.

use clap::builder::PossibleValue;

use crate::choice::Choice;

fn possible_value(choice: impl Choice) -> PossibleValue {
    let help = choice.get_documentation().unwrap_or_default();
    let help = help.strip_suffix('.').unwrap_or(help);
    PossibleValue::new(choice.name()).aliases(&choice.get_serializations()[1..]).help(help)
}

macro_rules! value_enums {
    ($($choice:ident),*) => {$(
        impl clap::ValueEnum for crate::$choice {
            fn value_variants<'a>() -> &'a [Self] {
                strum::VariantArray::VARIANTS
            }

            fn to_possible_value(&self) -> Option<PossibleValue> {
                Some(possible_value(*self))
            }
        }
    )*};
}

value_enums! {
    CandidateKind, Conflicts, Counting, Engine, Fairness, Format, Goal, Method,
    Minimal, NetFormat, PictureFormat, PrefixFormat, PrefixOrder, Reads,
    Route, Solver, SolverProblem
}
