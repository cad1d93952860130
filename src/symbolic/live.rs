//! The plain net of a model whose rules or resets would need too many transitions: only those
//! that some reachable marking enables. It has the same runs, names and prefix as the whole net.

use std::rc::Rc;
use std::sync::Arc;

use itertools::Itertools;

use super::Space;
use crate::diagram::Bdd;
use crate::error::{Error, Result};
use crate::limits::Limit;
use crate::logic::cover::{self, Wanted};
use crate::net::{Net, PlaceId};
use crate::portfolio::Budget;
use crate::system::{Dynamics, System};

/// A plain net with every transition of the model that can fire. The markings are explored only
/// if that is the one way to keep it small.
pub fn live_net(system: &System, budget: &Budget) -> Result<Arc<Net>> {
    match without_diagrams(system, budget)? {
        Some(net) => Ok(net),
        None => {
            let work = |space: &Rc<Space>| Ok(([], space.net()?));
            Space::explore(system, usize::MAX, budget, work).map(|(_, ([], net))| net)
        }
    }
}

/// The net of [`live_net`], if it can be had without exploring the markings.
pub fn without_diagrams(system: &System, budget: &Budget) -> Result<Option<Arc<Net>>> {
    if matches!(system.dynamics, Dynamics::Resets(_)) {
        return Ok(system.trimmed());
    }
    match system.net_from_start(budget) {
        Err(Error::Limit(Limit::Transitions(_))) => Ok(None),
        other => other.map(Some),
    }
}

impl Space {
    /// As [`live_net`].
    pub fn net(&self) -> Result<Arc<Net>> {
        if let Some(known) = self.net.get() {
            return known.clone().map_err(Error::from);
        }
        let net = match without_diagrams(&self.system, &self.budget())? {
            Some(net) => Ok(net),
            None => match self.reachable_transitions() {
                Ok(net) => Ok(self.system.keep_trimmed(net)),
                Err(Error::Limit(too_many @ Limit::Transitions(_))) => Err(too_many),
                Err(other) => return Err(other),
            },
        };
        self.net.get_or_init(|| net).clone().map_err(Error::from)
    }

    fn reachable_transitions(&self) -> Result<Net> {
        let places = (0..self.system.places.len()).map(PlaceId::new);
        let with_place: Vec<_> = places.map(|p| self.encoding.covering(&[p])).try_collect()?;
        let unless_empty = |set: Bdd| (!set.is_empty()).then_some(set);
        match &self.system.dynamics {
            Dynamics::Net(net) => Ok(Net::clone(net)),
            Dynamics::Resets(folded) => folded.unfolded(
                |transition| {
                    self.reachable.and(&self.encoding.covering(&transition.pre)?).map(unless_empty)
                },
                |markings, token| markings.and(&with_place[token.index()]).map(unless_empty),
            ),
            Dynamics::Logic(logic) => {
                let wanted = Wanted::among(self.system.may_mark())
                    .and_reachable(&self.reachable, &with_place);
                cover::net_of(logic, Some(&wanted), &self.budget())
            }
        }
    }
}
