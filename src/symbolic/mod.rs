//! Sets of markings as decision diagrams.
//!
//! A [`Space`] fixes how one model's markings are coded, and knows which are reachable. Every
//! set passed between its modules holds reachable markings only.

pub mod attractors;
mod components;
mod cycles;
mod encoding;
mod funnel;
mod lanes;
mod layers;
mod live;
mod need;
mod order;
mod pairs;
mod paths;
mod peel;
mod retreat;
mod slots;
mod steps;

use std::cell::{OnceCell, RefCell};
use std::rc::Rc;
use std::sync::Arc;

use itertools::Itertools;
use num_bigint::BigUint;

pub use encoding::Encoding;
pub use funnel::Funnel;
pub use live::{live_net, without_diagrams as net_without_diagrams};
pub use need::Need;
pub use slots::Purpose;
pub use steps::Step;

use crate::diagram::{Bdd, Diagrams, Saturation};
use crate::error::Result;
use crate::limits::{Budget, Limit};
use crate::net::{Decisions, Dynamics, Marking, Model, Net, PlaceId, TransitionId};

/// The effort allowed to the first variable order, in steps of the diagram operators.
const FIRST_EFFORT: u64 = 2_000_000;

/// On a large model, merely setting up each transition takes a pass over a long diagram.
fn quick_effort(model: &Model) -> u64 {
    FIRST_EFFORT + 4 * (model.places.len() as u64).pow(2)
}

pub struct Space {
    pub model: Model,
    pub diagrams: Diagrams,
    pub encoding: Encoding,
    pub steps: Vec<Step>,
    pub reachable: Bdd,
    net: OnceCell<Result<Arc<Net>, Limit>>,
    forward: RefCell<Saturation>,
    backward: RefCell<Saturation>,
}

impl Space {
    /// Explores the model and runs `work` on it. The cost of a variable order varies a
    /// thousandfold and cannot be foreseen, so this starts afresh with a new order and a larger
    /// allowance until one succeeds, or `attempts` have failed.
    pub fn explore<T>(
        model: &Model,
        attempts: usize,
        budget: &Budget,
        mut work: impl FnMut(&Rc<Space>) -> Result<T>,
    ) -> Result<(Rc<Space>, T)> {
        let mut effort = quick_effort(model);
        for attempt in 0..attempts {
            budget.report("variable orders tried", attempt);
            let encoding = Encoding::new(model, Purpose::Markings, attempt, budget)?;
            let outcome = encoding.diagrams.clone().attempt(effort, || {
                let space = Rc::new(Space::new(model, encoding)?);
                work(&space).map(|result| (space, result))
            })?;
            if let Some(done) = outcome {
                return Ok(done);
            }
            effort = effort.saturating_add(effort / 3);
        }
        Err(Limit::Effort.into())
    }

    /// The same model and reachable markings in another variable order.
    pub fn reordered(
        &self,
        purpose: Purpose,
        attempt: usize,
        effort: u64,
    ) -> Result<Option<Rc<Space>>> {
        let encoding = Encoding::new(&self.model, purpose, attempt, &self.budget())?;
        encoding.diagrams.clone().attempt(effort, || Space::new(&self.model, encoding).map(Rc::new))
    }

    fn new(model: &Model, encoding: Encoding) -> Result<Self> {
        let diagrams = encoding.diagrams.clone();
        let steps = steps::of_model(model, &encoding)?;
        let mut forward = Saturation::new(&diagrams, steps.iter().map(|step| step.rule.clone()));
        let backward = Saturation::new(&diagrams, steps.iter().map(|step| step.rule.reversed()));
        let reachable =
            forward.close(&encoding.singleton(&model.start)?, &diagrams.constant(true))?;
        let (forward, backward) = (forward.into(), backward.into());
        let space = Space {
            model: model.clone(),
            diagrams,
            encoding,
            steps,
            reachable,
            net: OnceCell::new(),
            forward,
            backward,
        };
        if let Dynamics::Net(net) | Dynamics::Resets(net, _) = &model.dynamics {
            space.require_safe(net)?;
        }
        Ok(space)
    }

    /// The steps never double a token, so a net is unsafe exactly if a marking found with them
    /// enables a transition that would.
    fn require_safe(&self, net: &Net) -> Result<()> {
        for t in net.transition_ids() {
            let slot = |place: &PlaceId| self.encoding.slots.of_place[place.index()].0;
            // A variable that loses a token cannot overflow, and a replica does so with its original.
            let emptied = net[t].removed().map(|place| slot(&place)).sorted().dedup().collect_vec();
            for place in net[t]
                .added()
                .filter(|place| emptied.binary_search(&slot(place)).is_err())
                .unique_by(slot)
            {
                let overflowing = self.encoding.covering(&[&net[t].pre[..], &[place]].concat())?;
                if self.reachable.meets(&overflowing)? {
                    let mut run = self.run_to(
                        &self.model.start,
                        &self.reachable.and(&overflowing)?,
                        &self.reachable,
                    )?;
                    // The variants of a folded transition have other numbers.
                    let plain = self.net()?;
                    let end = plain.after(&self.model.start, &run);
                    let overflows = |&u: &TransitionId| {
                        plain[u].rule == net[t].rule && plain[u].added().contains(&place)
                    };
                    run.extend(plain.enabled(&end).find(overflows));
                    plain.after_safely(&self.model.start, &run)?;
                }
            }
        }
        Ok(())
    }

    pub fn budget(&self) -> Budget {
        self.diagrams.budget()
    }

    /// Runs `work` with another budget for the diagrams.
    pub fn with_budget<T>(&self, budget: Budget, work: impl FnOnce() -> T) -> T {
        let outer = self.budget();
        self.diagrams.set_budget(budget);
        let outcome = work();
        self.diagrams.set_budget(outer);
        outcome
    }

    /// The markings one changing step after `set`.
    pub fn image(&self, set: &Bdd) -> Result<Bdd> {
        self.forward.borrow_mut().image(set)
    }

    /// All that `set` can reach.
    pub fn forward(&self, set: &Bdd) -> Result<Bdd> {
        self.forward_within(set, &self.diagrams.constant(true))
    }

    pub fn forward_within(&self, set: &Bdd, within: &Bdd) -> Result<Bdd> {
        self.forward.borrow_mut().close(set, within)
    }

    /// All that can reach `set` without leaving `within`.
    pub fn backward(&self, set: &Bdd, within: &Bdd) -> Result<Bdd> {
        self.backward.borrow_mut().close(set, within)
    }

    /// The markings with a step into `set` that changes something. Not all are reachable.
    pub fn predecessors(&self, set: &Bdd) -> Result<Bdd> {
        self.backward.borrow_mut().image(set)
    }

    /// The markings from which every attractor lies in `closed`, a set closed under firing.
    pub fn strong_basin(&self, closed: &Bdd) -> Result<Bdd> {
        let weak = self.backward(closed, &self.reachable)?;
        self.reachable.minus(&self.backward(&self.reachable.minus(&weak)?, &self.reachable)?)
    }

    /// A set for a solver or another space. They see reachable markings only, so the diagram may
    /// be simpler.
    pub fn export(&self, set: &Bdd) -> Result<Decisions> {
        let simpler = set.simplified_within(&self.reachable)?;
        Ok(self.encoding.export(std::cmp::min_by_key(&simpler, set, |set| set.nodes().0.len())))
    }

    pub fn contains(&self, set: &Bdd, marking: &Marking) -> bool {
        self.encoding.contains(set, marking)
    }

    /// Like [`Space::contains`], for a marking that this space's start may rule out.
    pub fn contains_foreign(&self, set: &Bdd, marking: &Marking) -> bool {
        self.contains(set, marking) && self.encoding.can_hold(marking)
    }

    pub fn count(&self, set: &Bdd) -> BigUint {
        self.encoding.count(set)
    }
}
