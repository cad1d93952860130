//! Bad, doomed or free: one interface over the engines.
//!
//! A marking is *bad* if it can be reached from a listed one. It is *free* if it can reach a
//! refuge, a non-bad strongly connected component in which a run may stay for good, and *doomed*
//! otherwise. [`Fairness`] says which components are refuges.

pub mod bdd;
pub mod listed;
mod parts;
pub mod prefix;
mod proofs;
pub mod search;

use std::rc::Rc;

use serde::{Deserialize, Serialize};
use strum::{EnumMessage, VariantArray};

pub(crate) use listed::Counterexample;
pub use proofs::Route;
pub(crate) use proofs::{Certificate, Proof};

use crate::diagram::Bdd;
use crate::error::Result;
use crate::net::bad::Remarks;
use crate::net::{Cube, Marking, Net, PlaceId, TransitionId};
use crate::solve::MarkingSet;
use crate::symbolic::Space;

/// Which runs count as staying away from the bad states for good. Each notion dooms at least
/// what the one before it does.
#[derive(
    Debug,
    Clone,
    Copy,
    Default,
    PartialEq,
    Eq,
    Hash,
    Serialize,
    Deserialize,
    VariantArray,
    EnumMessage,
)]
#[strum(serialize_all = "kebab-case")]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Fairness {
    /// Any cycle or deadlock will do (the paper's "strongly doomed")
    None,
    /// An enabled transition must fire or lose a token in the end (the paper's "doomed")
    #[default]
    Progress,
    /// Only an attractor will do (the "strong basin")
    Situation,
}

/// What decides whether a marking is doomed.
#[derive(
    Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize, VariantArray, EnumMessage,
)]
#[strum(serialize_all = "kebab-case")]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Engine {
    /// Decision diagrams, and if they take long, the other two beside them
    #[default]
    Auto,
    /// Unfolding prefixes and the solver
    Prefix,
    /// Binary decision diagrams
    Bdd,
    /// Runs, solvers and small diagrams, outward from the marking asked about
    Search,
}

/// The fate of a marking.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Status {
    /// Some fair run never meets a bad marking.
    Free,
    /// Not bad yet, but every fair run gets there.
    Doomed,
    /// Listed as bad, or reachable from a marking that is.
    Bad,
    /// Of a set of starts: they differ. In JSON this is null.
    #[serde(untagged)]
    Mixed,
}

/// A set of markings that no step leaves.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Region {
    Bad,
    /// With the bad.
    Doomed,
}

pub(crate) trait Counterexamples {
    /// Another run into a bad marking at each call, or `None` if there surely is none.
    fn next_from(&mut self, marking: &Marking) -> Result<Option<Counterexample>>;
}

/// Every marking passed in must be reachable, except to [`Fate::is_reachable`] and [`Fate::generalise`].
pub(crate) trait Fate {
    fn remarks(&self) -> &Remarks;

    fn is_reachable(&mut self, marking: &Marking) -> Result<bool>;

    /// Whether some reachable marking has all these places.
    fn can_cover(&mut self, places: &[PlaceId]) -> Result<bool>;

    fn is_bad(&mut self, marking: &Marking) -> Result<bool>;

    /// The paper's FreeCheck.
    fn is_free(&mut self, marking: &Marking) -> Result<bool>;

    /// The marking must be free.
    fn witness(&mut self, marking: &Marking) -> Result<Certificate>;

    /// Whether no reachable marking is bad, and so none is doomed.
    fn is_nothing_bad(&self) -> bool;

    /// The bad markings, if the engine knows them all.
    fn bad_set(&self) -> Result<Option<Rc<MarkingSet>>>;

    /// The doomed markings, if the engine knows them all.
    fn doomed_set(&mut self) -> Result<Option<Rc<MarkingSet>>>;

    /// How the latest verdict was proved, if the engine has several ways.
    fn proof(&self) -> Option<Proof> {
        None
    }

    /// False if only the markings visited are known to be safe.
    fn is_safety_proved(&self) -> bool {
        true
    }

    /// Its source of runs into bad markings, if those are cheaper for it than sets of markings.
    fn counterexamples(&mut self) -> Option<&mut dyn Counterexamples> {
        None
    }

    /// Cubes in which every reachable marking is free. The list only grows.
    fn free_cubes(&self) -> &[Cube] {
        &[]
    }

    /// Sees to it that one of the [`Fate::free_cubes`] holds the marking, and returns false if that
    /// does not come quickly. The marking need not be reachable.
    fn generalise(&mut self, _: &Marking) -> Result<bool> {
        Ok(false)
    }

    /// The doomed markings as a diagram, if the engine has that.
    fn doomed_diagram(&self) -> Option<(Rc<Space>, Bdd)> {
        None
    }

    /// False only if the transition never leads into the region from outside.
    fn may_enter(&mut self, _: &Net, _: TransitionId, _: Region) -> Result<bool> {
        Ok(true)
    }

    fn status(&mut self, marking: &Marking) -> Result<Status> {
        Ok(if self.is_bad(marking)? {
            Status::Bad
        } else if self.is_free(marking)? {
            Status::Free
        } else {
            Status::Doomed
        })
    }
}
