//! The library's choices as clap's values. Their help is their documentation.

use clap::builder::PossibleValue;
use strum::{EnumMessage, VariantArray};

pub fn possible((names, help): (&'static [&'static str], &'static str)) -> PossibleValue {
    PossibleValue::new(names[0]).aliases(&names[1..]).help(help.trim_end_matches('.'))
}

/// `clap::ValueEnum` is part of these enums' released interface. A new enum does not need it.
macro_rules! value_enums {
    ($($choice:ident),*) => {$(
        impl clap::ValueEnum for crate::$choice {
            fn value_variants<'a>() -> &'a [Self] {
                Self::VARIANTS
            }

            fn to_possible_value(&self) -> Option<PossibleValue> {
                Some(possible((self.get_serializations(), self.get_documentation().unwrap_or(""))))
            }
        }
    )*};
}

value_enums! {
    CandidateKind, Conflicts, Counting, Engine, Fairness, Format, Goal, Method, Minimal, NetFormat,
    PictureFormat, PrefixFormat, PrefixOrder, Reads, Route, Solver, SolverProblem
}
