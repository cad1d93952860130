//! Checks on the markings found that the net is safe, and that its units hold.
//!
//! A step fires only where each token that it adds finds an empty slot. So the markings found are
//! reachable, and they are all of them unless one enables a transition that finds a slot taken.

use itertools::Itertools;

use super::Space;
use crate::diagram::Bdd;
use crate::error::Result;
use crate::net::{Net, PlaceId, TransitionId};
use crate::system::Dynamics;

impl Space {
    /// Fails if the net is not safe. Returns false if two places of one slot can be marked at once,
    /// in which case markings are missing.
    pub(super) fn has_room_for_every_token(&self) -> Result<bool> {
        let (Dynamics::Net(net) | Dynamics::Resets(net)) = &self.system.dynamics else {
            return Ok(true);
        };
        let encoding = &self.encoding;
        let arrivals = net.transition_ids().flat_map(|t| {
            encoding.slots.newcomers(&net[t]).into_iter().map(move |place| (place, t))
        });
        let arrivals = arrivals.sorted_unstable().collect_vec();
        let mut crowding = Vec::new();
        for alike in arrivals.chunk_by(|a, b| a.0 == b.0) {
            let enabled = alike.iter().map(|&(_, t)| encoding.covering(&net[t].pre));
            for enabled in self.diagrams.bundled(enabled.try_collect()?)? {
                crowding.push(enabled.minus(&encoding.room_for(alike[0].0)?)?);
            }
        }
        if !self.reachable.meets_each(&crowding)?.contains(&true) {
            return Ok(true);
        }
        for (place, t) in arrivals.into_iter().sorted_by_key(|&(_, t)| t) {
            let doubling = encoding.covering(&[&net[t].pre[..], &[place]].concat())?;
            if self.reachable.meets(&doubling)? {
                self.overflow(net, t, place, &doubling)?;
            }
        }
        Ok(false)
    }

    /// The error for a transition that puts a second token on a place.
    fn overflow(&self, net: &Net, t: TransitionId, place: PlaceId, at: &Bdd) -> Result<()> {
        let start = self.system.start();
        let mut run = self.run_to(start, &self.reachable.and(at)?, &self.reachable)?;
        // The variants of a folded transition have other numbers.
        let plain = self.net()?;
        let end = plain.after(start, &run);
        let overflows =
            |&u: &TransitionId| plain[u].rule == net[t].rule && plain[u].added().contains(&place);
        run.extend(plain.enabled(&end).find(overflows));
        plain.after_safely(start, &run).map(drop)
    }
}
