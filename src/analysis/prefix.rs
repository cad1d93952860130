//! The complete prefix for its own sake.

use serde::Serialize;
use strum::{EnumMessage, VariantArray};

use super::Engines;
use super::engines::Rivals;
use crate::error::Result;
use crate::fate::Status;
use crate::portfolio::Budget;
use crate::question::Question;
use crate::unfold::{Configuration, Cutoffs, Prefix, Unfolder};

/// Which cut-offs end a prefix.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, VariantArray, EnumMessage)]
#[strum(serialize_all = "kebab-case")]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum PrefixOrder {
    /// Esparza, Römer and Vogler's total order, as in Mole
    #[default]
    Erv,
    /// Inclusion, the paper's "McMillan prefix": only a loop is cut off
    Mcmillan,
}

/// The size of a prefix. Cut-offs and their post-conditions count.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct PrefixSize {
    /// All events.
    pub events: usize,
    /// All conditions.
    pub conditions: usize,
    /// The events that are cut-offs.
    pub cutoffs: usize,
}

impl PrefixSize {
    pub(crate) fn of(prefix: &Prefix) -> Self {
        PrefixSize {
            events: prefix.event_count(),
            conditions: prefix.condition_count(),
            cutoffs: prefix.cutoff_count(),
        }
    }
}

/// No solver gets this prefix, so only the user's limits bound it.
pub fn unfold(question: &Question, order: PrefixOrder, budget: &Budget) -> Result<Prefix> {
    let cutoffs = if order == PrefixOrder::Erv { Cutoffs::Erv } else { Cutoffs::Loops };
    Unfolder::new(&*question.net(budget)?, cutoffs, budget).unfold(question.system().start())
}

/// For each event of `prefix`, the fate of its local configuration.
pub fn fates_of_events(engines: &mut Engines, prefix: &Prefix) -> Result<Vec<Status>> {
    engines.race(Rivals::Both, |engines| {
        let markings = prefix.events().map(|e| Configuration::closure(prefix, [e]).marking(prefix));
        engines.with_fate(|_, fate| markings.map(|marking| fate.status(&marking)).collect())
    })
}
