//! Nets whose reset arcs would need many variants, and so stay *folded*.
//!
//! A folded transition has no arcs for the places that it resets without needing them. It only
//! `sets` a token for each: the place, or its complement. The diagrams take that as it is. Whatever
//! needs a plain net gets the variants for the fillings that are wanted.

use super::{MAX_TRANSITIONS, Meaning, Net, PlaceId, TOO_MANY, Transition};
use crate::error::Result;

impl Net {
    /// For each place with a complement, and each complement, the other of the two.
    pub fn opposites(&self) -> Vec<Option<PlaceId>> {
        let mut opposites = vec![None; self.places.len()];
        for helper in self.place_ids() {
            if let Meaning::Empty(place) = self.meaning(helper) {
                (opposites[helper.index()], opposites[place.index()]) = (Some(place), Some(helper));
            }
        }
        opposites
    }

    /// How many transitions this folded net has with all its variants, as far as a number holds.
    pub fn variant_count(&self) -> usize {
        let variants = |t: &Transition| 2usize.saturating_pow(t.sets.len() as u32);
        self.transitions().iter().map(variants).fold(0, usize::saturating_add)
    }

    /// A plain net in which each reset is a step of its own. It can do all that this folded net
    /// can, so what its structure proves holds here too.
    pub fn skeleton(&self) -> Net {
        let opposites = self.opposites();
        let mut transitions = Vec::new();
        for transition @ Transition { rule, sets, .. } in self.transitions() {
            let reset = |&set: &PlaceId| {
                Transition::new(*rule, "", Vec::from_iter(opposites[set.index()]), vec![set])
            };
            transitions.extend(sets.iter().map(reset));
            // One that needs no token finds a place that it resets either marked or empty.
            let reads = match (&transition.pre[..], sets.first()) {
                ([], Some(&set)) => vec![Some(set), opposites[set.index()]],
                _ => vec![None],
            };
            for read in reads {
                let with_read = |places: &[PlaceId]| places.iter().copied().chain(read).collect();
                let (pre, post) = (with_read(&transition.pre), with_read(&transition.post));
                transitions.push(Transition::new(*rule, "", pre, post));
            }
        }
        Net::new(self.places.clone(), transitions)
    }

    /// The plain net with the variants that a filter lets through. `begin` gives the filter for a
    /// transition, or none if it never fires, and `narrow` the filter once a token is there too.
    ///
    /// The variants of a transition are in order: marked before empty, the last place first.
    pub fn unfolded<F>(
        &self,
        begin: impl Fn(&Transition) -> Result<Option<F>>,
        narrow: impl Fn(&F, PlaceId) -> Result<Option<F>>,
    ) -> Result<Net> {
        let (opposites, mut transitions) = (self.opposites(), Vec::new());
        for folded in self.transitions() {
            let mut stack = Vec::from_iter(begin(folded)?.map(|filter| (filter, Vec::new())));
            while let Some((filter, found)) = stack.pop() {
                let Some(&set) = folded.sets.iter().rev().nth(found.len()) else {
                    if transitions.len() >= MAX_TRANSITIONS.max(self.transitions().len()) {
                        return Err(TOO_MANY.into());
                    }
                    let (pre, post) = (
                        [found, folded.pre.clone()].concat(),
                        [&folded.post[..], &folded.sets].concat(),
                    );
                    transitions.push(Transition::new(folded.rule, &folded.name, pre, post));
                    continue;
                };
                // A complement comes after its place.
                let other = opposites[set.index()].expect("a place that is reset has a complement");
                for token in [set.max(other), set.min(other)] {
                    stack.extend(
                        narrow(&filter, token)?
                            .map(|filter| (filter, [&found[..], &[token]].concat())),
                    );
                }
            }
        }
        Ok(Net::new(self.places.clone(), transitions))
    }

    /// The plain net with every variant.
    pub fn with_all_variants(&self) -> Result<Net> {
        if self.variant_count() > MAX_TRANSITIONS.max(self.transitions().len()) {
            return Err(TOO_MANY.into());
        }
        self.unfolded(|_| Ok(Some(())), |(), _| Ok(Some(())))
    }
}
