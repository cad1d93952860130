//! Every kind of plan and turn, against exhaustive search. A small model by itself ends in the
//! first turn.

use std::collections::BTreeSet;
use std::num::NonZeroUsize;

use fastrand::Rng;

use super::*;
use crate::limits::Limits;
use crate::net::{Marking, PlaceId};
use crate::symbolic::samples;

/// Enough to meet each choice of a planner with each direction of an order.
const PLANS: usize = 12;

fn sample(seed: u64) -> Model {
    let random = &mut Rng::with_seed(seed);
    if seed.is_multiple_of(3) { samples::network(random) } else { samples::machines(random) }
}

fn reachable(model: &Model) -> BTreeSet<Marking> {
    let net = crate::symbolic::live_net(model, &Budget::unlimited()).unwrap();
    let (mut seen, mut pending) = (BTreeSet::new(), vec![model.start.clone()]);
    while let Some(marking) = pending.pop() {
        if seen.insert(marking.clone()) {
            pending.extend(net.enabled(&marking).map(|t| net.after(&marking, &[t])));
        }
    }
    seen
}

#[track_caller]
fn assert_holds(space: &Space, expected: &BTreeSet<Marking>, seed: u64) {
    assert_eq!(space.count(&space.reachable), expected.len().into(), "seed {seed}");
    let is_found = |marking| space.contains_foreign(&space.reachable, marking);
    assert!(expected.iter().all(is_found), "seed {seed}");
}

/// `None` if the units are false.
fn finish(planner: &Planner, entrant: Entrant) -> Option<Rc<Space>> {
    let turn = Turn::new(entrant, u64::MAX, 0);
    match turn.take(planner, &Budget::unlimited(), |_| Ok(([], ()))).unwrap() {
        Outcome::Done((space, _)) => Some(space),
        Outcome::FalseUnits => None,
        _ => panic!("the turn has no end"),
    }
}

#[test]
fn every_plan_finds_the_markings_and_goes_back_from_them() {
    for seed in 0..90 {
        let model = sample(seed);
        let (planner, expected) = (Planner::new(&model), reachable(&model));
        let mut answers = Vec::new();
        for number in 0..PLANS {
            let space = finish(&planner, Entrant::Fresh(number, None)).unwrap();
            assert_holds(&space, &expected, seed);
            let home = space.encoding.singleton(&model.start).unwrap();
            let returning = space.backward(&home, &space.reachable).unwrap();
            let cycling = space.reaching_cycles(&space.reachable, true).unwrap();
            answers.push([space.count(&returning), space.count(&cycling)]);
            if space.encoding.plan.method != Method::Binary {
                let listed = finish(&planner, Entrant::Enumerator(&space.encoding.plan));
                assert_holds(&listed.unwrap(), &expected, seed);
            }
        }
        assert!(answers.iter().all_equal(), "seed {seed}");
    }
}

#[test]
fn false_units_are_found_out_or_do_no_harm() {
    let mut refuted = 0;
    for seed in 0..300 {
        let random = &mut Rng::with_seed(seed);
        let mut model = samples::machines(random);
        let unit = |_| (0..3).map(|_| PlaceId::new(random.usize(..model.places.len()))).collect();
        model.units = (0..2).map(unit).collect();
        let (planner, expected) = (Planner::new(&model), reachable(&model));
        let plan = planner.plan(0, &Budget::unlimited()).unwrap();
        let enumerator = (plan.method != Method::Binary).then_some(Entrant::Enumerator(&plan));
        for entrant in [Entrant::Fresh(0, None)].into_iter().chain(enumerator) {
            match finish(&planner, entrant) {
                Some(space) => assert_holds(&space, &expected, seed),
                None => refuted += 1,
            }
        }
        assert_holds(&Space::of(&model, &Budget::unlimited()).unwrap(), &expected, seed);
    }
    assert!(refuted > 20, "{refuted}");
}

#[test]
fn short_turns_end_alike_on_any_number_of_cores() {
    let mut later_winners = 0;
    for seed in 0..90 {
        let model = sample(seed);
        let expected = reachable(&model);
        let work = |space: &Rc<Space>| Ok(([space.image(&space.reachable)?], ()));
        let orders = [1, 2, 5].map(|jobs| {
            let budget =
                Budget::start(&Limits { jobs: NonZeroUsize::new(jobs), ..Limits::default() });
            let contest = Contest { planner: Planner::new(&model), work: &work, budget: &budget };
            let (space, ([image], ())) = contest.hold(usize::MAX, 1 + seed % 7).unwrap().unwrap();
            assert_holds(&space, &expected, seed);
            assert!(image == space.image(&space.reachable).unwrap(), "seed {seed}");
            space.encoding.plan.order.clone()
        });
        assert!(orders.iter().all_equal(), "seed {seed}");
        let first = Planner::new(&model).plan(0, &Budget::unlimited()).unwrap();
        later_winners += usize::from(first.order != orders[0]);
    }
    assert!(later_winners > 10, "{later_winners}");
}
