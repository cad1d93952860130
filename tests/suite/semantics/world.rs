//! One safe mutant as the oracle sees it, and what is bad in it.

use cliffedge::{Bad, Fairness, Reads};
use fastrand::Rng;
use itertools::Itertools;

use super::subject::Subject;
use crate::oracle::{Changes, Fates, Graph, Marking, Net, Set, bits};

/// Why a mutant has no [`World`].
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Unfit {
    Unsafe,
    /// Its replicas are more than the oracle's markings can hold.
    TooWide,
}

pub struct World {
    /// That of the token net, which is known to be the interpreter's.
    pub graph: Graph,
    user_places: Marking,
}

impl World {
    pub fn new(subject: &Subject, changes: &Changes, reads: Reads) -> Result<Self, Unfit> {
        let interpreted = subject.interpret(changes).ok_or(Unfit::Unsafe)?;
        let mut net = subject.tokens(changes);
        if reads == Reads::Replicate {
            net = net.with_replicas().ok_or(Unfit::TooWide)?;
        }
        assert_eq!(subject.steps_of(&net), interpreted, "{changes:?} of\n{}", subject.text);
        Ok(World { graph: Graph::new(&net), user_places: subject.user_places() })
    }

    /// The same from each of some starts, which it returns with their helper places.
    pub fn from_starts(
        subject: &Subject,
        changes: &Changes,
        reads: Reads,
        starts: &Set,
    ) -> Option<(Self, Set)> {
        let (plain, frozen) = (subject.tokens(changes), changes.frozen(&subject.variables));
        let net_from = |start: &Marking| {
            let net = Net { start: start & !frozen | changes.locks, ..plain.clone() };
            if reads == Reads::Replicate { net.with_replicas() } else { Some(net) }
        };
        let nets: Vec<_> = starts.iter().map(net_from).collect::<Option<_>>()?;
        let (net, starts) = (nets[0].clone(), Set::from_iter(nets.iter().map(|net| net.start)));
        let futures = net.reach(starts.clone()).into_iter().map(|m| (m, net.reach([m]))).collect();
        Some((World { graph: Graph { net, futures }, user_places: subject.user_places() }, starts))
    }

    pub fn net(&self) -> &Net {
        &self.graph.net
    }

    /// A marking without its helper places.
    pub fn seen(&self, marking: Marking) -> Marking {
        marking & self.user_places
    }

    /// In the manual's order: by size, by the names of the constant places, by the first marking.
    pub fn attractors(&self) -> Vec<Set> {
        let by_name =
            bits(self.user_places).sorted_by_key(|&p| &self.net().places[p]).collect_vec();
        let gaps = |marking: Marking| by_name.iter().map(|p| marking >> p & 1 == 0).collect_vec();
        let key = |set: &Set| (set.len(), gaps(constant(set)), set.iter().map(|&m| gaps(m)).min());
        self.graph.attractors().into_iter().sorted_by_key(key).collect()
    }

    pub fn listed(&self, harm: &Harm) -> Set {
        let mut listed = self.graph.listed(&harm.lines);
        listed.extend(harm.phenotypes.iter().flat_map(|&line| self.graph.phenotype(line)));
        let in_attractor = |&marking: &Marking| {
            harm.attractors.iter().any(|(_, markings)| markings.contains(&self.seen(marking)))
        };
        listed.extend(self.graph.markings().filter(in_attractor));
        listed.extend(self.graph.deadlocks().filter(|_| harm.deadlocks));
        listed
    }

    pub fn fates(&self, harm: &Harm, fairness: Fairness) -> Fates<'_> {
        self.graph.fates(&self.listed(harm), fairness)
    }

    pub fn random_marking(&self, random: &mut Rng) -> Marking {
        random.choice(self.graph.markings().collect_vec()).unwrap()
    }
}

/// The places marked throughout.
pub fn constant(set: &Set) -> Marking {
    set.iter().fold(Marking::MAX, |all, marking| all & marking)
}

/// What the user calls bad.
#[derive(Default)]
pub struct Harm {
    pub lines: Vec<Marking>,
    pub phenotypes: Vec<Marking>,
    /// Attractors of the unchanged model, each with its number.
    pub attractors: Vec<(usize, Set)>,
    pub deadlocks: bool,
}

impl Harm {
    /// One or two entries. Lines are parts of markings of `mutant`, so that they match something.
    pub fn draw(unchanged: &World, mutant: &World, random: &mut Rng) -> Self {
        let mut harm = Harm::default();
        for _ in 0..if random.u8(..3) == 0 { 2 } else { 1 } {
            let marking = mutant.seen(mutant.random_marking(random));
            let count = random.usize(1..=3);
            let line = random.choose_multiple(bits(marking), count).iter().map(|p| 1 << p).sum();
            match random.u8(..6) {
                0..=2 if line != 0 => harm.lines.push(line),
                3 if line != 0 => harm.phenotypes.push(line),
                4 => harm.deadlocks = true,
                _ => {
                    let numbered = (1..).zip(unchanged.attractors()).collect_vec();
                    let (number, markings) = random.choice(numbered).unwrap();
                    let markings = markings.iter().map(|&marking| unchanged.seen(marking));
                    harm.attractors.push((number, markings.collect()));
                }
            }
        }
        harm
    }

    pub fn bad(&self, user: &Net) -> Bad {
        let lines = user.bad(&self.lines);
        let lines = if self.deadlocks { lines.deadlock() } else { lines };
        let both = self.phenotypes.iter().fold(lines, |bad, &line| bad.phenotype(&user.line(line)));
        self.attractors.iter().fold(both, |bad, &(number, _)| bad.attractor(number))
    }

    /// In how many of the four ways it speaks.
    pub fn ways(&self) -> usize {
        let counts = [self.lines.len(), self.phenotypes.len(), self.attractors.len()];
        counts.into_iter().filter(|&count| count > 0).count() + usize::from(self.deadlocks)
    }
}
