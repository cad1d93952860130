//! Configurations apart from any one prefix.
//!
//! An event of the unfolding is its transition and its pre-conditions. So in a safe net a firing
//! sequence names one configuration, which can be found again in any prefix that holds it.

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::{ConditionId, Configuration, EventId, Prefix};
use crate::error::Result;
use crate::net::{Marking, Net, TransitionId};

/// Events by their transition and their sorted pre-conditions.
type Index = FxHashMap<(TransitionId, Vec<ConditionId>), EventId>;

/// The condition on each marked place, as a run goes on.
struct Tokens(Vec<ConditionId>);

impl Tokens {
    fn at_start(prefix: &Prefix) -> Self {
        let mut tokens = Tokens(vec![ConditionId(0); prefix.start().width()]);
        tokens.put(prefix, prefix.initial());
        tokens
    }

    fn put(&mut self, prefix: &Prefix, conditions: impl Iterator<Item = ConditionId>) {
        conditions.for_each(|c| self.0[prefix.place(c).index()] = c);
    }

    fn taken_by(&self, net: &Net, t: TransitionId) -> impl Iterator<Item = ConditionId> {
        net[t].pre.iter().map(|p| self.0[p.index()])
    }

    fn key(&self, net: &Net, t: TransitionId) -> (TransitionId, Vec<ConditionId>) {
        (t, self.taken_by(net, t).sorted_unstable().collect())
    }
}

impl Prefix {
    /// The occurrence net of one firing sequence, whose step `i` is event `i`.
    pub fn of_run(net: &Net, start: &Marking, run: &[TransitionId]) -> Self {
        let mut prefix = Prefix::new(start);
        let mut tokens = Tokens::at_start(&prefix);
        for &t in run {
            let e = prefix.push(net, t, tokens.taken_by(net, t));
            tokens.put(&prefix, prefix.post(e));
        }
        prefix
    }

    /// A run of a minimal configuration inside that of `run`, whose marking is in a set closed
    /// under firing. The end of `run` must be in it.
    pub fn shrunk_run(
        net: &Net,
        start: &Marking,
        run: &[TransitionId],
        contains: &mut impl FnMut(&Marking) -> Result<bool>,
    ) -> Result<Vec<TransitionId>> {
        let process = Prefix::of_run(net, start, run);
        let whole = Configuration::new(process.events().collect());
        Ok(whole.shrink(&process, contains)?.run(&process))
    }

    /// The least prefix that holds some firing sequences, and the configuration of each.
    pub fn of_runs<'r>(
        net: &Net,
        start: &Marking,
        runs: impl IntoIterator<Item = &'r [TransitionId]>,
    ) -> (Self, Vec<Configuration>) {
        let (mut prefix, mut index) = (Prefix::new(start), Index::default());
        let mut configurations = Vec::new();
        for run in runs {
            let (mut tokens, mut events) = (Tokens::at_start(&prefix), Vec::new());
            for &t in run {
                let entry = index.entry(tokens.key(net, t));
                let e = *entry.or_insert_with(|| prefix.push(net, t, tokens.taken_by(net, t)));
                tokens.put(&prefix, prefix.post(e));
                events.push(e);
            }
            configurations.push(Configuration::new(events));
        }
        (prefix, configurations)
    }

    /// The configuration of each firing sequence, if this prefix holds it.
    pub fn find_runs<'r>(
        &self,
        net: &Net,
        runs: impl IntoIterator<Item = &'r [TransitionId]>,
    ) -> Vec<Option<Configuration>> {
        let key = |e| (self.transition(e), self.pre(e).iter().copied().sorted_unstable().collect());
        let index = std::cell::LazyCell::new(|| self.events().map(|e| (key(e), e)).collect());
        let find = |run: &[TransitionId]| {
            let (mut tokens, mut events) = (Tokens::at_start(self), Vec::new());
            for &t in run {
                let &e = Index::get(&index, &tokens.key(net, t))?;
                tokens.put(self, self.post(e));
                events.push(e);
            }
            Some(Configuration::new(events))
        };
        runs.into_iter().map(find).collect()
    }

    /// For each event, its position in a total order that extends causality and is the same in
    /// every prefix: by Foata level, then by transition, then by the causes, place by place.
    pub fn ranks(&self) -> Vec<u32> {
        let mut level = Vec::with_capacity(self.event_count());
        for e in self.events() {
            level.push(self.causes(e).map(|cause| level[cause.index()] + 1).max().unwrap_or(0u32));
        }
        let mut events = self.events().sorted_by_key(|e| level[e.index()]).collect_vec();
        let (mut ranks, mut next) = (vec![0; self.event_count()], 0);
        for peers in events.chunk_by_mut(|a, b| level[a.index()] == level[b.index()]) {
            peers.sort_by_cached_key(|&e| {
                let pre = self.pre(e).iter().sorted_by_key(|&&c| self.place(c));
                let causes = pre.map(|&c| self.producer(c).map(|cause| ranks[cause.index()]));
                (self.transition(e), causes.collect_vec())
            });
            for e in peers {
                ranks[e.index()] = next;
                next += 1;
            }
        }
        ranks
    }
}

impl Configuration {
    /// Sorts configurations the same way in every prefix: by size, then by the greatest event in
    /// which they differ. `ranks` are those of [`Prefix::ranks`].
    pub fn sort_key(&self, ranks: &[u32]) -> (usize, Vec<u32>) {
        let own = self.events().iter().map(|e| ranks[e.index()]);
        (self.size(), own.sorted_unstable().rev().collect())
    }

    /// The same firing sequence in every prefix.
    pub fn canonical_run(&self, prefix: &Prefix, ranks: &[u32]) -> Vec<TransitionId> {
        let ordered = self.events().iter().sorted_by_key(|e| ranks[e.index()]);
        ordered.map(|&e| prefix.transition(e)).collect()
    }
}
