//! Every way to the crest relation and its runs, against exhaustive search. Small nets take only
//! the first way by themselves.

use std::collections::{BTreeMap, BTreeSet, VecDeque};

use fastrand::Rng;

use super::*;
use crate::limits::Limits;
use crate::net::{Marking, Net};
use crate::portfolio::Budget;
use crate::symbolic::samples;

type Crest = BTreeSet<TransitionId>;

fn crest_after(net: &Net, crest: &Crest, fired: TransitionId) -> Crest {
    let stays = |t: &TransitionId| !net[*t].post.iter().any(|&p| net[fired].consumes(p));
    crest.iter().copied().filter(stays).chain([fired]).collect()
}

/// Each marking and crest that a run has, and the length of a shortest such run.
fn configurations(net: &Net, start: &Marking) -> BTreeMap<(Marking, Crest), usize> {
    let mut lengths = BTreeMap::new();
    let mut queue = VecDeque::from([((start.clone(), Crest::new()), 0)]);
    while let Some((state, length)) = queue.pop_front() {
        lengths.entry(state).or_insert_with_key(|(marking, crest)| {
            for t in net.enabled(marking) {
                let next = (net.after(marking, &[t]), crest_after(net, crest, t));
                queue.push_back((next, length + 1));
            }
            length
        });
    }
    lengths
}

/// Asks about the tokens of each transition, and of each two that follow in the list.
fn check(seed: u64, prepare: fn(&mut CrestRelation) -> Result<()>) -> Result<()> {
    let system = samples::machines(&mut Rng::with_seed(seed));
    let space = Space::of(&system, &Budget::start(&Limits::default()))?;
    let (net, encoding) = (space.net()?, &space.encoding);
    let expected = configurations(&net, system.start());
    let mut crests = CrestRelation::new(&space, space.starts.clone(), &space.reachable)?;
    prepare(&mut crests)?;
    // So little failures_left has the bounds tightened at once.
    (crests.turn, crests.failures_left) = (2, 2);

    for step in net.transitions().windows(1).chain(net.transitions().windows(2)) {
        let tokens = step.iter().flat_map(|t| t.pre.clone()).collect_vec();
        let is_under =
            |crest: &Crest| crest.iter().all(|&t| tokens.iter().any(|&p| net[t].produces(p)));
        let shortest = expected
            .iter()
            .filter(|((marking, crest), _)| marking.covers(&tokens) && is_under(crest))
            .map(|((marking, _), &length)| (marking, length))
            .into_grouping_map()
            .min();
        let found = crests.among(&space.reachable.and(&encoding.covering(&tokens)?)?, &tokens)?;
        assert_eq!(space.count(&found), shortest.len().into(), "seed {seed}");
        for (marking, length) in shortest.into_iter().sorted() {
            assert!(space.contains(&found, marking), "seed {seed}");
            let run = crests.shortest_run(&encoding.singleton(marking)?, &tokens)?;
            let (mut reached, mut crest) = (system.start().clone(), Crest::new());
            for &t in &run {
                assert!(net.is_enabled(&reached, t), "seed {seed}");
                net.fire(&mut reached, t);
                crest = crest_after(&net, &crest, t);
            }
            assert_eq!((run.len(), &reached), (length, marking), "seed {seed}");
            assert!(is_under(&crest), "seed {seed}");
        }
    }
    Ok(())
}

fn check_seeds(prepare: fn(&mut CrestRelation) -> Result<()>) {
    let factor = std::env::var("CLIFFEDGE_SEEDS").map_or(1, |factor| factor.parse().unwrap());
    (0..150 * factor).for_each(|seed| check(seed, prepare).unwrap());
}

#[test]
fn one_closure_is_right() {
    check_seeds(CrestRelation::saturate);
}

#[test]
fn cones_are_right() {
    check_seeds(|_| Ok(()));
}

#[test]
fn peeling_is_right() {
    check_seeds(CrestRelation::peel);
}

#[test]
fn peeling_is_right_when_small_stages_are_sifted() {
    check_seeds(|crests| crests.peel_sifting_from(0));
}
