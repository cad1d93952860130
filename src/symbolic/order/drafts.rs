//! First drafts of an order, each in time about linear in the graph. All but FORCE keep each
//! connected part together.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, VecDeque};

use fastrand::Rng;
use itertools::Itertools;

use super::graph::{Graph, positions};

const FORCE_ROUNDS: usize = 20;
/// Scores are whole numbers, so that they can be compared. This stands for one.
const UNIT: i64 = 1 << 20;
/// A larger tie draws its members only when it is begun, which keeps the work linear.
const LARGEST_FOLLOWED_TIE: usize = 64;

/// How a greedy draft picks its next variable.
#[derive(Clone, Copy)]
pub enum Heuristic {
    /// After Sloan: the one that begins the fewest ties and ends the most, on the way from one end
    /// of the graph to the other.
    Front,
    /// After Noack: the one whose ties are placed to the largest part.
    Share,
}

impl Graph {
    /// A random order that follows small ties first.
    pub fn depth_first(&self, random: &mut Rng) -> Vec<usize> {
        let mut stack = (0..self.variables()).collect_vec();
        random.shuffle(&mut stack);
        let (mut placed, mut followed) = (vec![false; stack.len()], vec![false; self.ties.len()]);
        let mut order = Vec::new();
        while let Some(v) = stack.pop() {
            if !std::mem::replace(&mut placed[v], true) {
                order.push(v);
                let is_fresh = |&&tie: &&usize| !std::mem::replace(&mut followed[tie], true);
                let mut fresh = self.incident[v].iter().filter(is_fresh).collect_vec();
                random.shuffle(&mut fresh);
                fresh.sort_by_key(|&&tie| Reverse(self.ties[tie].members.len()));
                stack.extend(fresh.into_iter().flat_map(|&tie| &self.ties[tie].members));
            }
        }
        order
    }

    /// FORCE (Aloul, Markov and Sakallah 2003) pulls each variable to the middle of its ties.
    pub fn force(&self, mut order: Vec<usize>) -> Vec<usize> {
        let mean = |members: &[usize], value: &[f64]| {
            members.iter().map(|&i| value[i]).sum::<f64>() / members.len().max(1) as f64
        };
        for _ in 0..FORCE_ROUNDS {
            let position = positions(&order).into_iter().map(|i| i as f64).collect_vec();
            let centre = self.ties.iter().map(|tie| mean(&tie.members, &position)).collect_vec();
            let pull = self.incident.iter().map(|ties| mean(ties, &centre)).collect_vec();
            order.sort_by(|&a, &b| pull[a].total_cmp(&pull[b]));
        }
        order
    }

    /// For each connected part, a variable at its rim; and for each variable, how many ties lie
    /// between the two.
    fn rims(&self, random: &mut Rng) -> (Vec<usize>, Vec<i64>) {
        let mut roots = (0..self.variables()).collect_vec();
        random.shuffle(&mut roots);
        let mut distance = Vec::new();
        for sweep in 0..2 {
            distance = vec![None; self.variables()];
            let mut followed = vec![false; self.ties.len()];
            let mut ends = Vec::new();
            for &root in &roots {
                if distance[root].is_some() {
                    continue;
                }
                distance[root] = Some(0);
                let (mut queue, mut last) = (VecDeque::from([root]), root);
                while let Some(v) = queue.pop_front() {
                    last = v;
                    let is_fresh = |&&tie: &&usize| !std::mem::replace(&mut followed[tie], true);
                    for &tie in self.incident[v].iter().filter(is_fresh) {
                        for &other in &self.ties[tie].members {
                            if distance[other].is_none() {
                                distance[other] = distance[v].map(|steps| steps + 1);
                                queue.push_back(other);
                            }
                        }
                    }
                }
                ends.push(if sweep == 0 { last } else { root });
            }
            roots = ends;
        }
        (roots, distance.into_iter().flatten().collect())
    }

    pub fn greedy(&self, heuristic: Heuristic, random: &mut Rng) -> Vec<usize> {
        let (rims, distance) = self.rims(random);
        let luck = (0..self.variables()).map(|_| random.u32(..)).collect_vec();
        // What a tie with some of its members placed adds to the score of each of the others.
        let pull = |size: usize, placed: usize| match heuristic {
            Heuristic::Front => UNIT * (i64::from(placed + 1 == size) - i64::from(placed == 0)),
            Heuristic::Share if size > LARGEST_FOLLOWED_TIE => UNIT * i64::from(placed > 0) / 2,
            Heuristic::Share => UNIT * placed as i64 / (size - 1) as i64,
        };
        let first_pull = |&tie: &usize| pull(self.ties[tie].members.len(), 0);
        let mut pulls: Vec<i64> =
            self.incident.iter().map(|ties| ties.iter().map(first_pull).sum()).collect();
        let score = |v: usize, pulls: &[i64]| match heuristic {
            Heuristic::Front => 2 * pulls[v] - UNIT * distance[v],
            Heuristic::Share => pulls[v] / self.incident[v].len().max(1) as i64,
        };
        let (mut placed, mut is_placed) = (vec![0; self.ties.len()], vec![false; luck.len()]);
        let mut order = Vec::new();
        for rim in rims {
            // Scores only rise, so a variable's latest entry comes out first.
            let mut front = BinaryHeap::from([(0, 0, rim)]);
            while let Some((_, _, v)) = front.pop() {
                if std::mem::replace(&mut is_placed[v], true) {
                    continue;
                }
                order.push(v);
                for &tie in &self.incident[v] {
                    let members = &self.ties[tie].members;
                    placed[tie] += 1;
                    let gain =
                        pull(members.len(), placed[tie]) - pull(members.len(), placed[tie] - 1);
                    if gain <= 0 {
                        continue;
                    }
                    for &other in members.iter().filter(|&&other| !is_placed[other]) {
                        pulls[other] += gain;
                        front.push((score(other, &pulls), luck[other], other));
                    }
                }
            }
        }
        order
    }
}
