//! The ERV prefix by the textbook: try every transition on every set of conditions, and add the
//! least extension.

use std::collections::BTreeSet;

use itertools::Itertools;

use super::{Marking, Net, Set, bits};

/// A set of events.
pub type Events = u128;

/// Its producer, if it is not initial, and its place.
type Condition = (Option<usize>, usize);

#[derive(Clone, PartialEq)]
pub struct Event {
    pub transition: usize,
    pre: Vec<Condition>,
    /// The events strictly before it.
    stump: Events,
    level: usize,
    pub is_cutoff: bool,
}

pub struct Prefix<'a> {
    net: &'a Net,
    pub events: Vec<Event>,
}

fn members(events: Events) -> impl Iterator<Item = usize> {
    (0..128).filter(move |e| events >> e & 1 == 1)
}

impl<'a> Prefix<'a> {
    /// With `by_inclusion`, only an event that closes a loop is a cut-off. `None` if the prefix
    /// has more than `most` events.
    pub fn new(net: &'a Net, by_inclusion: bool, most: usize) -> Option<Self> {
        let mut prefix = Prefix { net, events: Vec::new() };
        let mut markings = Vec::new();
        while let Some(mut event) = prefix.extensions().min_by_key(|event| prefix.rank(event)) {
            let marking =
                net.transitions[event.transition].fire(prefix.marking(event.stump)).unwrap();
            let is_earlier =
                |e: usize| markings[e] == marking && (!by_inclusion || event.stump >> e & 1 == 1);
            event.is_cutoff = marking == net.start || (0..markings.len()).any(is_earlier);
            markings.push(marking);
            prefix.events.push(event);
            if prefix.events.len() > most {
                return None;
            }
        }
        Some(prefix)
    }

    pub fn conditions(&self) -> impl Iterator<Item = Condition> {
        let produced = self.events.iter().enumerate().flat_map(|(e, event)| {
            bits(self.net.transitions[event.transition].post).map(move |p| (Some(e), p))
        });
        bits(self.net.start).map(|p| (None, p)).chain(produced)
    }

    fn extensions(&self) -> impl Iterator<Item = Event> {
        let usable = self
            .conditions()
            .filter(|(producer, _)| producer.is_none_or(|e| !self.events[e].is_cutoff))
            .collect_vec();
        let presets = self.net.transitions.iter().enumerate().flat_map(move |(t, transition)| {
            let mut presets = vec![Vec::new()];
            for p in bits(transition.pre) {
                let choices = presets.iter().cartesian_product(usable.iter().filter(|c| c.1 == p));
                let longer = choices.map(|(pre, &c)| [&pre[..], &[c]].concat());
                presets = longer.filter(|pre| self.are_concurrent(pre)).collect();
            }
            presets.into_iter().map(move |pre| (t, pre))
        });
        presets.filter_map(|(transition, pre)| {
            let causes = pre.iter().filter_map(|c| c.0);
            let level = causes.map(|e| self.events[e].level + 1).max().unwrap_or(0);
            let stump = self.past(&pre);
            let is_new =
                !self.events.iter().any(|old| old.transition == transition && old.pre == pre);
            is_new.then_some(Event { transition, pre, stump, level, is_cutoff: false })
        })
    }

    fn past(&self, conditions: &[Condition]) -> Events {
        conditions.iter().filter_map(|c| c.0).fold(0, |all, e| all | self.events[e].stump | 1 << e)
    }

    /// Whether their past consumes none of them, and no condition twice.
    fn are_concurrent(&self, conditions: &[Condition]) -> bool {
        let consumed = members(self.past(conditions)).flat_map(|e| &self.events[e].pre);
        consumed.chain(conditions).all_unique()
    }

    fn rank(&self, event: &Event) -> impl Ord + use<> {
        let cone = members(event.stump).map(|e| &self.events[e]).chain([event]).collect_vec();
        let word = |level: Option<usize>| {
            cone.iter()
                .filter(|e| level.is_none_or(|level| e.level == level))
                .map(|e| e.transition)
                .sorted()
                .collect_vec()
        };
        let foata = (0..=event.level)
            .map(|level| word(Some(level)))
            .map(|word| (word.len(), word))
            .collect_vec();
        (cone.len(), word(None), foata)
    }

    fn marking(&self, configuration: Events) -> Marking {
        members(configuration).fold(self.net.start, |marking, e| {
            self.net.transitions[self.events[e].transition].fire(marking).unwrap()
        })
    }

    /// The minimal configurations with a marking in `set`, each as its sorted transitions.
    pub fn minimal(&self, set: &Set) -> Vec<Vec<String>> {
        let mut outside = BTreeSet::new();
        let mut reached = BTreeSet::from([0]);
        let mut stack = vec![0];
        while let Some(configuration) = stack.pop() {
            if !set.contains(&self.marking(configuration)) {
                outside.insert(configuration);
                let consumed =
                    members(configuration).flat_map(|e| &self.events[e].pre).collect_vec();
                let is_enabled = |event: &Event| {
                    event.stump & !configuration == 0
                        && !event.pre.iter().any(|c| consumed.contains(&c))
                };
                stack.extend(
                    self.events
                        .iter()
                        .positions(is_enabled)
                        .map(|e| configuration | 1 << e)
                        .filter(|&next| reached.insert(next)),
                );
            }
        }
        let inside = reached.difference(&outside).copied().collect_vec();
        let minimal = inside
            .iter()
            .filter(|&&one| !inside.iter().any(|&other| other != one && other & !one == 0));
        let names = |&one: &Events| {
            members(one)
                .map(|e| self.net.transitions[self.events[e].transition].name.clone())
                .sorted()
                .collect()
        };
        minimal.map(names).sorted().collect()
    }
}
