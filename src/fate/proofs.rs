//! What an engine hands over with a verdict: how it was proved, and the runs that show it.

use serde::{Deserialize, Serialize};
use strum::{EnumMessage, VariantArray};

use crate::net::{Lasso, TransitionId};
use crate::solve::Solver;
use crate::structure::closed::Closed;

/// How the `search` engine proved a verdict.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, VariantArray, EnumMessage)]
#[strum(serialize_all = "kebab-case")]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Route {
    /// The marking is listed as bad, or is known to follow one that is.
    Listed,
    /// A random run found a witness.
    Walk,
    /// Every run that matters was followed to its end.
    Exhaustion,
    /// A solver ruled out every refuge, or proposed one that a run then reached.
    Refuges,
    /// A solver found a run into a loop or a deadlock.
    Lasso,
    /// A solver found a closed set with nothing bad in it.
    Trap,
    /// Diagrams of the independent parts, or of what lies upstream of a phenotype.
    Parts,
    /// Diagrams of what the marking reaches.
    Local,
    /// Diagrams of what the end of a random run reaches.
    Ahead,
    /// Diagrams of the whole model.
    Whole,
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct Proof {
    pub route: Route,
    pub solver: Option<Solver>,
}

/// A run that shows a marking to be free: into a refuge and once around it, or into a `trap` that
/// holds no bad marking, or both.
pub(crate) struct Certificate {
    pub stem: Vec<TransitionId>,
    pub cycle: Option<Vec<TransitionId>>,
    pub trap: Option<Closed>,
}

impl From<Lasso> for Certificate {
    fn from(Lasso { stem, cycle }: Lasso) -> Self {
        Certificate { stem, cycle: Some(cycle), trap: None }
    }
}
