//! Seeds that need no solver, which would pay for the whole prefix with each model. Most crests have
//! one event or two, so the local configurations (the *primes*) and the unions of two of them lead
//! to most of the list.

use itertools::Itertools;

use super::MinDoo;
use super::undo::WaysBack;
use crate::error::Result;
use crate::fate::Region;
use crate::net::Marking;
use crate::unfold::{Cones, Configuration};

/// Up to this many events, the table of all pairs takes a few megabytes and milliseconds.
const MOST_EVENTS_TO_PAIR: usize = 4_096;
/// About how many markings a diagram can test in the time of one call to a solver.
const CHECKS_WORTH_A_CALL: usize = 100;

/// The pairs are tried for the time of so many calls before they must have found anything.
const CALLS_ON_CREDIT: usize = 3;

/// What the local configurations have shown.
pub struct Primes {
    /// The markings of the free ones.
    pub free: Vec<Marking>,
    /// For each event, false if it is on the crest of no configuration that is still missing.
    pub may_crest: Vec<bool>,
    /// Sought only where each check takes a search.
    pub ways_back: Option<WaysBack>,
}

impl MinDoo<'_> {
    pub(super) fn descend_from_primes(&mut self) -> Result<Primes> {
        let prefix = self.prefix.clone();
        let mut is_doomed = vec![false; prefix.event_count()];
        let mut free = vec![prefix.start().clone()];
        let are_checks_costly = self.checker.fate.doomed_diagram().is_none();
        let ways_back = are_checks_costly.then(|| WaysBack::new(self.checker.net, &prefix));
        let may_tip = self.checker.may_crest(&prefix, Region::Doomed)?;
        for e in prefix.events() {
            if prefix.causes(e).any(|cause| is_doomed[cause.index()]) {
                is_doomed[e.index()] = true;
                continue;
            }
            // A step that cannot tip leaves the free local configuration of its one cause free.
            if !are_checks_costly && !may_tip[e.index()] && prefix.causes(e).all_equal() {
                continue;
            }
            let prime = Configuration::closure(&prefix, [e]);
            // Without its last event, it is empty or a local configuration that was found free.
            let has_free_stump = || prime.without(&[e]).crest(&prefix).len() <= 1;
            let leads_back =
                |ways: &WaysBack| ways.undoes(prefix.transition(e), &prime.marking(&prefix));
            let is_plainly_free = ways_back.as_ref().is_some_and(leads_back) && has_free_stump();
            is_doomed[e.index()] =
                !is_plainly_free && (self.found.has_one_inside(&prime) || !self.is_free(&prime)?);
            if is_doomed[e.index()] {
                self.descend(vec![prime])?;
            } else if !prefix.is_cutoff(e) {
                free.push(prime.marking(&prefix));
            }
        }
        let may_crest =
            may_tip.into_iter().zip(is_doomed).map(|(may, is_doomed)| may && !is_doomed);
        Ok(Primes { free, may_crest: may_crest.collect(), ways_back })
    }

    /// Tries the pairs of at most `largest` events, for as long as that saves more than it costs.
    pub(super) fn descend_from_pairs(&mut self, primes: &Primes, largest: usize) -> Result<()> {
        let are_checks_cheap = self.checker.fate.doomed_diagram().is_some();
        // A user who brings an encoding wants to see what that finds.
        let tests_an_encoding = self.checker.solvers.directory.is_some();
        let prefix = self.prefix.clone();
        if !are_checks_cheap || tests_an_encoding || prefix.event_count() > MOST_EVENTS_TO_PAIR {
            return Ok(());
        }
        let cones = Cones::new(&prefix, &prefix.past_of(|e| primes.may_crest[e.index()]));
        let crests = prefix.events().filter(|e| primes.may_crest[e.index()]).collect_vec();
        let pairs = crests.iter().array_combinations().filter_map(|[&e, &f]| cones.join(e, f));

        let (known, mut checks) = (self.found().len(), 0);
        for pair in pairs.filter(|pair| pair.size() <= largest) {
            // Each configuration found here spares the solver a call.
            let calls_saved = CALLS_ON_CREDIT + self.found().len() - known;
            if checks > calls_saved * CHECKS_WORTH_A_CALL {
                break;
            }
            checks += 1;
            if !self.is_free(&pair)? {
                self.descend(vec![pair])?;
            }
        }
        Ok(())
    }
}
