//! The fewest contested steps on any path into doom. A step is contested if a rival is enabled
//! when it fires. It is then a decision in every configuration that holds it, against a rival
//! that no other step can claim, so this bounds both ways of counting from below.

use crate::diagram::{Bdd, Saturation};
use crate::error::Result;
use crate::net::{Marking, Net, TransitionId};
use crate::symbolic::{Space, Step};

/// The work that telling where one transition is unopposed may take.
const GUARD_EFFORT: u64 = 30_000;

pub struct Distance<'a> {
    space: &'a Space,
    /// The markings that can reach doom.
    exposed: Bdd,
    /// For each transition, at least the markings where it is enabled and no rival is. Erring
    /// towards more only weakens the bound.
    unopposed: Vec<Bdd>,
    calm: Vec<Step>,
    calm_backward: Saturation,
    /// For each `k`: the markings that are doomed or have a step to distance `k - 1`, and all
    /// those at distance `k` or less.
    layers: Vec<(Bdd, Bdd)>,
}

impl<'a> Distance<'a> {
    pub fn new(space: &'a Space, net: &Net, doomed: &Bdd, exposed: Bdd) -> Result<Self> {
        space.diagrams.on_a_deep_stack(|| Distance::of(space, net, doomed, exposed))
    }

    fn of(space: &'a Space, net: &Net, doomed: &Bdd, exposed: Bdd) -> Result<Self> {
        let encoding = &space.encoding;
        let enabled = net
            .transitions()
            .iter()
            .map(|t| encoding.covering(&t.pre))
            .collect::<Result<Vec<_>>>()?;
        let (mut unopposed, mut guards) = (Vec::new(), Vec::new());
        for t in net.transition_ids() {
            let mut alone = encoding.guard(&net[t])?;
            space.diagrams.attempt(GUARD_EFFORT, || {
                for u in net.rivals(t).into_iter().filter(|&u| u != t) {
                    if !alone.is_empty() {
                        alone = alone.minus(&enabled[u.index()])?;
                    }
                }
                Ok(())
            })?;
            guards.extend(encoding.slots.effect(&net[t]).map(|effect| (effect, alone.clone())));
            unopposed.push(alone);
        }
        let calm = Step::merge(encoding, guards)?;
        let mut calm_backward =
            Saturation::new(&space.diagrams, calm.iter().map(|step| step.rule.reversed()));
        let layers = vec![(doomed.clone(), calm_backward.close(doomed, &exposed)?)];
        Ok(Distance { space, exposed, unopposed, calm, calm_backward, layers })
    }

    pub fn unopposed(&self, t: TransitionId) -> &Bdd {
        &self.unopposed[t.index()]
    }

    /// The distance of a marking or less; `None` if it cannot reach doom.
    pub fn at_least(&self, marking: &Marking) -> Option<usize> {
        let distance =
            self.layers.partition_point(|(_, layer)| !self.space.contains(layer, marking));
        (distance < self.layers.len() || self.space.contains(&self.exposed, marking))
            .then_some(distance)
    }

    /// Raises `lower` to the distance of `start`, and returns a run that attains it. Gives up
    /// when `lower` reaches `upper`.
    pub fn nearest_doom(
        &mut self,
        start: &Marking,
        upper: usize,
        lower: &mut usize,
    ) -> Result<Option<Vec<TransitionId>>> {
        let space = self.space;
        let distance = loop {
            let distance = self.at_least(start).expect("the start is exposed");
            *lower = distance.max(*lower);
            if *lower >= upper {
                return Ok(None);
            }
            if distance < self.layers.len() {
                break distance;
            }
            let (_, last) = &self.layers[distance - 1];
            let entry = space.predecessors(last)?.and(&self.exposed)?.or(last)?;
            let layer = self.calm_backward.close(&entry, &self.exposed)?;
            self.layers.push((entry, layer));
        };
        let mut path = vec![start.clone()];
        for k in (0..=distance).rev() {
            let (entry, layer) = &self.layers[k];
            let here = path.pop().expect("the path is not empty");
            path.extend(space.some_path(&self.calm, &here, entry, layer)?);
            if let Some((_, nearer)) = k.checked_sub(1).map(|k| &self.layers[k]) {
                let next = space
                    .successors(&space.steps, &path[path.len() - 1])
                    .find(|next| space.contains(nearer, next));
                path.extend(next);
            }
        }
        space.run_along(&path).map(Some)
    }

    /// The markings within 0, 1, … contested steps of `start`, for fewer than `most` steps.
    pub fn layers_from(&self, start: &Marking, most: usize) -> Result<Vec<Bdd>> {
        let space = self.space;
        let mut calm_forward =
            Saturation::new(&space.diagrams, self.calm.iter().map(|step| step.rule.clone()));
        let mut layers: Vec<Bdd> = Vec::new();
        let mut entry = space.encoding.singleton(start)?;
        while layers.len() < most.min(self.layers.len() + 2) {
            let layer = calm_forward.close(&entry, &self.exposed)?;
            entry = space.image(&layer)?.or(&layer)?;
            layers.push(layer);
        }
        Ok(layers)
    }
}
