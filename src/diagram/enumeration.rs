//! Reachability state by state, for a net with few states and no good variable order.

use std::hash::BuildHasher;

use hashbrown::HashTable;
use itertools::Itertools;
use rustc_hash::FxBuildHasher;

use super::kernel::Kernel;
use super::store::{Node, ONE, ZERO};
use super::{Bdd, Change, Code, Diagrams, Level};
use crate::error::Result;

/// So many events are tested against a state in the time of one step.
const TESTS_PER_STEP: usize = 32;

/// An event's part in one word of a state.
struct Mask {
    word: usize,
    bits: u64,
    from: u64,
    to: u64,
}

/// The states found, each as the bits of the codes in order, the first the highest of its word.
struct States {
    words: Vec<u64>,
    width: usize,
    /// The level of each bit.
    levels: Vec<Level>,
}

impl States {
    fn state(&self, number: u32) -> &[u64] {
        &self.words[number as usize * self.width..][..self.width]
    }

    fn masks(&self, codes: &[Code], changes: &[Change]) -> Vec<Mask> {
        let mut masks: Vec<Mask> = Vec::new();
        for change in changes {
            let code = codes[change.variable as usize];
            for level in code.bits() {
                let (word, bit) = locate(self.levels.partition_point(|&other| other < level));
                if masks.last().is_none_or(|last| last.word != word) {
                    masks.push(Mask { word, bits: 0, from: 0, to: 0 });
                }
                let mask = masks.last_mut().expect("there is one for the word");
                mask.bits |= bit;
                mask.from |= bit * u64::from(code.bit(change.from as usize, level));
                mask.to |= bit * u64::from(code.bit(change.to as usize, level));
            }
        }
        masks
    }

    /// Adds all that the events reach from the one state that there is.
    fn explore(&mut self, kernel: &mut Kernel, events: &[Vec<Mask>]) {
        let hash = |state: &[u64]| FxBuildHasher.hash_one(state);
        let mut seen = HashTable::new();
        seen.insert_unique(hash(&self.words), 0, |_| 0);
        let (mut next, mut after) = (0, Vec::new());
        while (next as usize) < seen.len()
            && kernel.steps_on(1 + (events.len() / TESTS_PER_STEP) as u64)
        {
            for masks in events {
                let state = self.state(next);
                if !masks.iter().all(|mask| state[mask.word] & mask.bits == mask.from) {
                    continue;
                }
                kernel.step();
                after.clear();
                after.extend_from_slice(state);
                masks.iter().for_each(|mask| after[mask.word] ^= mask.from ^ mask.to);
                if seen.find(hash(&after), |&known| self.state(known) == after).is_none() {
                    let number = seen.len() as u32;
                    self.words.extend_from_slice(&after);
                    seen.insert_unique(hash(&after), number, |&known| hash(self.state(known)));
                }
            }
            next += 1;
        }
    }

    /// The diagram of some states, in order, that agree on the bits before `position`.
    fn diagram(&self, kernel: &mut Kernel, numbers: &[u32], position: usize) -> Node {
        if numbers.is_empty() || !kernel.step() {
            return ZERO;
        }
        let Some(&level) = self.levels.get(position) else { return ONE };
        let (word, bit) = locate(position);
        let clear = numbers.partition_point(|&number| self.state(number)[word] & bit == 0);
        let (low, high) = numbers.split_at(clear);
        let [low, high] = [low, high].map(|half| self.diagram(kernel, half, position + 1));
        kernel.make(level, low, high)
    }
}

/// The word and the bit at a position.
fn locate(position: usize) -> (usize, u64) {
    (position / 64, 1 << (63 - position % 64))
}

impl Diagrams {
    /// All that the events reach from the state with the bits `start`. Codes and events are as for
    /// a [`Multiway`](super::Multiway).
    pub fn enumerate<'a>(
        &self,
        codes: &[Code],
        events: impl Iterator<Item = &'a Vec<Change>>,
        start: impl Fn(Level) -> bool,
    ) -> Result<Bdd> {
        let levels = codes.iter().flat_map(|code| code.bits()).collect_vec();
        let width = levels.len().div_ceil(64).max(1);
        let mut words = vec![0; width];
        for (word, bit) in levels.iter().positions(|&level| start(level)).map(locate) {
            words[word] |= bit;
        }
        let mut states = States { words, width, levels };
        let events = events.map(|changes| states.masks(codes, changes)).collect_vec();
        self.run(|kernel| {
            states.explore(kernel, &events);
            if kernel.is_stopped() {
                return ZERO;
            }
            let mut numbers = (0..(states.words.len() / width) as u32).collect_vec();
            numbers.sort_unstable_by_key(|&number| states.state(number));
            states.diagram(kernel, &numbers, 0)
        })
    }
}
