//! The transitions that lead from a free marking to a doomed one. They need the doomed set only.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;
use serde::Serialize;

use crate::analysis::context;
use crate::diagram::Bdd;
use crate::error::Result;
use crate::net::{Net, TransitionId};
use crate::symbolic::Space;

/// A transition that leads from some free marking to a doomed one.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct Tipping {
    /// Its name.
    pub transition: String,
    /// Where it does, written as in [`Ridge::context`](crate::Ridge::context). `None` if a limit
    /// came first.
    pub context: Option<Vec<Vec<String>>>,
    /// Whether the alternatives cover every free marking at which it is fatal.
    pub context_covers_all: bool,
}

/// The free markings, by where one effect takes them.
struct Outcomes {
    fatal: Bdd,
    harmless: Bdd,
}

struct Brink<'a> {
    space: &'a Space,
    net: &'a Net,
    doomed: &'a Bdd,
    free: Bdd,
    /// The transitions of one rule are many, and share their effect.
    by_effect: FxHashMap<Vec<(usize, usize)>, Outcomes>,
}

impl Brink<'_> {
    /// The guard of a transition that can fire, and the outcomes of its effect.
    fn outcomes(&mut self, t: TransitionId) -> Result<Option<(Bdd, &Outcomes)>> {
        let encoding = &self.space.encoding;
        let Some(effect) = encoding.slots.effect(&self.net[t]) else { return Ok(None) };
        if !self.by_effect.contains_key(&effect) {
            let step = self.space.steps.iter().find(|step| step.effect == effect);
            let Some(step) = step else { return Ok(None) };
            let sources = self.free.and(&step.rule.before)?;
            let fatal =
                sources.and(&self.doomed.given(&encoding.valued(effect.iter().copied())?)?)?;
            let harmless = sources.minus(&fatal)?;
            self.by_effect.insert(effect.clone(), Outcomes { fatal, harmless });
        }
        Ok(Some((encoding.guard(&self.net[t])?, &self.by_effect[&effect])))
    }

    fn tips(&mut self, t: TransitionId) -> Result<bool> {
        self.outcomes(t)?.map_or(Ok(false), |(guard, outcomes)| outcomes.fatal.meets(&guard))
    }

    /// The context of the transitions that share one name.
    fn context(&mut self, variants: &[TransitionId]) -> Result<(Vec<Vec<String>>, bool)> {
        let nothing = self.space.diagrams.constant(false);
        let (mut fatal, mut harmless) = (nothing.clone(), nothing);
        for &t in variants {
            if let Some((guard, outcomes)) = self.outcomes(t)? {
                fatal = fatal.or(&outcomes.fatal.and(&guard)?)?;
                harmless = harmless.or(&outcomes.harmless.and(&guard)?)?;
            }
        }
        context::separate(self.space, &fatal, &harmless)
    }
}

/// Sets `tipping` once the transitions are all known, and then adds their contexts.
pub fn list(space: &Space, doomed: &Bdd, tipping: &mut Option<Vec<Tipping>>) -> Result<()> {
    let (net, free) = (&*space.net()?, space.reachable.minus(doomed)?);
    let mut brink = Brink { space, net, doomed, free, by_effect: FxHashMap::default() };
    let mut by_name: BTreeMap<&str, (Vec<TransitionId>, bool)> = BTreeMap::new();
    for t in net.transition_ids() {
        space.budget().report("transitions tested", t.index());
        let (variants, tips) = by_name.entry(&net[t].name).or_default();
        variants.push(t);
        *tips = *tips || brink.tips(t)?;
    }
    by_name.retain(|_, (_, tips)| *tips);

    let bare = |name: &&str| Tipping {
        transition: name.to_string(),
        context: None,
        context_covers_all: false,
    };
    let listed = tipping.insert(by_name.keys().map(bare).collect());
    for (done, (one, (variants, _))) in listed.iter_mut().zip(by_name.values()).enumerate() {
        space.budget().report("contexts of tipping transitions", done);
        let (alternatives, covers_all) = brink.context(variants)?;
        (one.context, one.context_covers_all) = (Some(alternatives), covers_all);
    }
    Ok(())
}
