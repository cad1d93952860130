//! Mutants: the model with variables locked and transitions blocked. Places keep their numbers,
//! so a bad specification carries over unchanged.

use std::sync::{Arc, OnceLock};

use super::{Dynamics, Model, Net, PlaceId, Transition};
use crate::error::{Error, Result};
use crate::limits::Budget;

impl Model {
    /// The model in which each of these places is marked at the start and stays marked.
    pub(crate) fn locked(&self, locks: &[PlaceId]) -> Result<Model> {
        let mut mutant = self.clone();
        if locks.is_empty() {
            return Ok(mutant);
        }
        mutant.trimmed = OnceLock::new();
        let (variables, originals) = (self.variables(), self.originals());
        let locks: Vec<_> = locks.iter().map(|lock| originals[lock.index()]).collect();
        let mut frozen: Vec<usize> = Vec::new();
        for &lock in &locks {
            let name = self.name(lock);
            let Some(v) = variables.iter().position(|v| v.places.contains(&lock)) else {
                return Err(Error::input(format!(
                    "`{name}` cannot be locked: it is not a level of a variable; block transitions instead"
                )));
            };
            if let Some(&other) =
                locks.iter().find(|&&p| p != lock && variables[v].places.contains(&p))
            {
                let other = self.name(other);
                return Err(Error::input(format!(
                    "the locks `{name}` and `{other}` contradict each other"
                )));
            }
            variables[v].assign(&mut mutant.start, lock);
            frozen.push(v);
        }
        for (p, &original) in originals.iter().enumerate() {
            mutant.start.set(PlaceId::new(p), mutant.start.contains(original));
        }
        self.complete(&mut mutant.start);
        mutant.open.retain(|v| !frozen.contains(v));
        let is_frozen = |p| frozen.iter().any(|&v| variables[v].places.contains(&p));
        let still = |net: &Arc<Net>| without(net, |transition| transition.removed().any(is_frozen));
        mutant.dynamics = match &self.dynamics {
            Dynamics::Net(net) => Dynamics::Net(still(net)),
            Dynamics::Logic(logic, built) => {
                let inherited = built.get().filter(|_| logic.is_asynchronous()).map(still);
                Dynamics::Logic(
                    Arc::new(logic.freeze(&frozen)),
                    inherited.map(OnceLock::from).unwrap_or_default(),
                )
            }
        };
        Ok(mutant)
    }

    /// The model without the transitions of these exact names.
    pub(crate) fn blocked(&self, names: &[String], budget: &Budget) -> Result<Model> {
        let mut mutant = self.clone();
        if !names.is_empty() {
            mutant.dynamics =
                Dynamics::Net(without(&*self.net(budget)?, |t| names.contains(&t.name)));
        }
        Ok(mutant)
    }
}

fn without(net: &Net, is_dropped: impl Fn(&Transition) -> bool) -> Arc<Net> {
    let kept = net.transitions().iter().filter(|transition| !is_dropped(transition));
    Arc::new(Net::new(net.places.clone(), kept.cloned().collect()))
}
