//! The verdicts so far. A free one carries its proof: the next step towards a refuge, or the
//! loop inside one. A step only ever points to an older verdict, so following steps ends.

use rustc_hash::FxHashMap;

use crate::net::{Lasso, Marking, Net, TransitionId};

enum Verdict {
    Doomed,
    Step(TransitionId),
    Refuge(Vec<TransitionId>),
}

#[derive(Default)]
pub struct Verdicts(FxHashMap<Marking, Verdict>);

impl Verdicts {
    /// Whether the marking is free, if that is known.
    pub fn get(&self, marking: &Marking) -> Option<bool> {
        self.0.get(marking).map(|verdict| !matches!(verdict, Verdict::Doomed))
    }

    pub fn doom(&mut self, marking: &Marking) {
        self.0.insert(marking.clone(), Verdict::Doomed);
    }

    /// Records a run from `start` to a marking known to be free.
    pub fn escape(&mut self, net: &Net, start: &Marking, run: &[TransitionId]) {
        let mut marking = net.after(start, run);
        for &t in run.iter().rev() {
            net.unfire(&mut marking, t);
            self.0.entry(marking.clone()).or_insert(Verdict::Step(t));
        }
    }

    /// Records a run from `start` into a refuge.
    pub fn refuge(&mut self, net: &Net, start: &Marking, lasso: &Lasso) {
        let home = net.after(start, &lasso.stem);
        self.0.entry(home.clone()).or_insert_with(|| Verdict::Refuge(lasso.cycle.clone()));
        self.escape(net, &home, &lasso.cycle);
        self.escape(net, start, &lasso.stem);
    }

    /// The proof for a marking known to be free.
    pub fn witness(&self, net: &Net, start: &Marking) -> Lasso {
        let (mut marking, mut stem) = (start.clone(), Vec::new());
        loop {
            match &self.0[&marking] {
                &Verdict::Step(t) => {
                    net.fire(&mut marking, t);
                    stem.push(t);
                }
                Verdict::Refuge(cycle) => return Lasso { stem, cycle: cycle.clone() },
                Verdict::Doomed => unreachable!("a free marking leads to free markings"),
            }
        }
    }
}
