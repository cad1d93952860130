//! A model's state variables as the diagrams see them, without what is constant from the start.
//!
//! A slot is a variable of the model, or one place of a plain net that belongs to none. It keeps
//! only the values that a cheap over-approximation of reachability allows, so an input, and all
//! that the inputs decide, costs no diagram level.

use std::collections::BTreeMap;

use itertools::Itertools;

use super::order::{self, Dependency};
use crate::error::Result;
use crate::limits::Budget;
use crate::net::logic::Move;
use crate::net::{Dynamics, Marking, Model, PlaceId, Transition, possible};

/// `(slot, new value)` pairs, sorted.
pub type Effect = Vec<(usize, usize)>;

/// What a variable order should suit.
#[derive(Clone, Copy)]
pub enum Purpose<'a> {
    Markings,
    /// Relations on the tokens that these transitions touch. Even a constant's token counts.
    Tokens(&'a [Transition]),
}

pub struct Slot {
    /// The place marked at each value. `None` is a lone place's being empty.
    pub values: Vec<Option<PlaceId>>,
}

impl Slot {
    pub fn value(&self, marking: &Marking) -> usize {
        let marked =
            self.values.iter().position(|value| value.is_some_and(|p| marking.contains(p)));
        marked.unwrap_or(0)
    }
}

pub struct Slots {
    pub slots: Vec<Slot>,
    /// The slot of each place, and its value there if the place can be marked at all. A replica
    /// shares the entry of its original.
    pub of_place: Vec<(usize, Option<usize>)>,
    /// For each slot, the replicas of its places.
    pub replicas: Vec<Vec<PlaceId>>,
}

impl Slots {
    pub fn new(model: &Model) -> Self {
        let (may_mark, may_empty) = match &model.dynamics {
            Dynamics::Net(net) => possible::in_net(net, &model.start),
            Dynamics::Resets(folded, _) => possible::in_net(&folded.skeleton(), &model.start),
            Dynamics::Logic(logic, _) => (possible::in_logic(model, logic), Vec::new()),
        };
        let mut slots = Vec::new();
        let mut of_place = vec![None; model.places.len()];
        let mut add = |places: &[PlaceId], can_be_empty: bool, of_place: &mut [Option<_>]| {
            let mut values = Vec::from_iter(can_be_empty.then_some(None));
            for &p in places {
                of_place[p.index()] =
                    Some((slots.len(), may_mark[p.index()].then_some(values.len())));
                values.extend(may_mark[p.index()].then_some(Some(p)));
            }
            slots.push(Slot { values });
        };
        for variable in model.variables() {
            add(&variable.places, false, &mut of_place);
        }
        let originals = model.originals();
        for (p, original) in originals.iter().enumerate() {
            if original.index() != p {
                of_place[p] = of_place[original.index()];
            } else if of_place[p].is_none() {
                add(&[*original], may_empty[p], &mut of_place);
            }
        }
        let mut replicas = vec![Vec::new(); slots.len()];
        let of_place: Vec<_> = of_place.into_iter().flatten().collect();
        for p in originals
            .iter()
            .enumerate()
            .filter(|(p, original)| original.index() != *p)
            .map(|(p, _)| p)
        {
            replicas[of_place[p].0].push(PlaceId::new(p));
        }
        Slots { slots, of_place, replicas }
    }

    pub fn varies(&self, slot: usize) -> bool {
        self.slots[slot].values.len() > 1
    }

    /// The slot and value of a place that can be marked.
    pub fn entry(&self, place: PlaceId) -> Option<(usize, usize)> {
        let (slot, value) = self.of_place[place.index()];
        Some((slot, value?))
    }

    /// What a transition does, or `None` if the start rules it out.
    pub fn effect(&self, transition: &Transition) -> Option<Effect> {
        transition.pre.iter().try_for_each(|&p| self.entry(p).map(|_| ()))?;
        let emptied = transition.removed().map(|p| self.entry(p).map(|(slot, _)| (slot, 0)));
        let filled = transition.added().chain(transition.sets.iter().copied());
        let effect: BTreeMap<_, _> =
            emptied.chain(filled.map(|p| self.entry(p))).collect::<Option<_>>()?;
        Some(effect.into_iter().collect())
    }

    /// The slots from the root down, those that play no part last.
    pub fn order(
        &self,
        model: &Model,
        purpose: Purpose,
        attempt: usize,
        budget: &Budget,
    ) -> Result<Vec<usize>> {
        let mut matters = (0..self.slots.len()).map(|slot| self.varies(slot)).collect_vec();
        let dependencies = match purpose {
            Purpose::Markings => self.dependencies(model),
            Purpose::Tokens(uses) => {
                let slot = |p: PlaceId| self.of_place[p.index()].0;
                uses.iter()
                    .flat_map(|transition| &transition.pre)
                    .for_each(|&p| matters[slot(p)] = true);
                let dependency = |t: &Transition| Dependency {
                    writes: t.removed().chain(t.added()).map(slot).collect(),
                    reads: t.pre.iter().copied().map(slot).collect(),
                };
                uses.iter().map(dependency).collect()
            }
        };
        let (varying, constant): (Vec<_>, Vec<_>) =
            (0..self.slots.len()).partition(|&slot| matters[slot]);
        let renumber = |slots: Vec<usize>| {
            slots
                .iter()
                .filter_map(|slot| varying.binary_search(slot).ok())
                .sorted()
                .dedup()
                .collect_vec()
        };
        let dependencies = dependencies.into_iter().map(|Dependency { writes, reads }| {
            let (writes, mut reads) = (renumber(writes), renumber(reads));
            reads.retain(|slot| writes.binary_search(slot).is_err());
            Dependency { writes, reads }
        });
        let dependencies = dependencies
            .filter(|step| !step.writes.is_empty())
            .sorted_unstable()
            .dedup()
            .collect_vec();
        let order = order::choose(
            varying.len(),
            &dependencies,
            matches!(purpose, Purpose::Tokens(_)),
            attempt,
            budget,
        )?;
        Ok(order.into_iter().map(|i| varying[i]).chain(constant).collect())
    }

    fn dependencies(&self, model: &Model) -> Vec<Dependency> {
        match &model.dynamics {
            Dynamics::Net(net) | Dynamics::Resets(net, _) => {
                let dependency = |transition: &Transition| {
                    let writes =
                        self.effect(transition)?.into_iter().map(|(slot, _)| slot).collect();
                    Some(Dependency {
                        writes,
                        reads: transition.pre.iter().map(|p| self.of_place[p.index()].0).collect(),
                    })
                };
                net.transitions().iter().filter_map(dependency).collect()
            }
            Dynamics::Logic(logic, _) => {
                let known =
                    |v: usize, level: usize| match self.entry(model.declared[v].places[level]) {
                        None => Some(false),
                        Some((slot, _)) => (!self.varies(slot)).then_some(true),
                    };
                let dependency = |step: &Move| Dependency {
                    writes: step.assigns.iter().map(|&(v, _)| v).collect(),
                    reads: logic.formulas.relevant_variables(step.condition, known),
                };
                logic.moves.iter().map(dependency).collect()
            }
        }
    }
}
