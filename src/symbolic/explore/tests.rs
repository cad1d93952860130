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

fn sample(seed: u64) -> System {
    let random = &mut Rng::with_seed(seed);
    if seed.is_multiple_of(3) { samples::network(random) } else { samples::machines(random) }
}

fn reachable(system: &System) -> BTreeSet<Marking> {
    let net = crate::symbolic::live_net(system, &Budget::unlimited()).unwrap();
    let (mut seen, mut pending) = (BTreeSet::new(), vec![system.start().clone()]);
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
fn finish(planner: &Planner, strategy: Strategy) -> Option<Rc<Space>> {
    let turn = Turn::new(strategy, u64::MAX, 0);
    match turn.take(planner, &Budget::unlimited(), |_| Ok(([], ()))).unwrap() {
        Outcome::Done((space, _)) => Some(space),
        Outcome::FalseUnits => None,
        _ => panic!("the turn has no end"),
    }
}

#[test]
fn every_plan_finds_the_markings_and_goes_back_from_them() {
    for seed in 0..90 {
        let system = sample(seed);
        let (planner, expected) = (Planner::new(&system), reachable(&system));
        let mut answers = Vec::new();
        for number in 0..PLANS {
            let space = finish(&planner, Strategy::Fresh(number, None)).unwrap();
            assert_holds(&space, &expected, seed);
            let home = space.encoding.singleton(system.start()).unwrap();
            let returning = space.backward(&home, &space.reachable).unwrap();
            let cycling = space.reaching_cycles(&space.reachable, true).unwrap();
            answers.push([space.count(&returning), space.count(&cycling)]);
        }
        assert!(answers.iter().all_equal(), "seed {seed}");
    }
}

#[test]
fn a_paused_turn_is_finished_by_its_own_plan_or_another() {
    let mut paused = 0;
    for (seed, effort) in (0..90).cartesian_product([5, 20, 80]) {
        let system = sample(seed);
        let (planner, expected) = (Planner::new(&system), reachable(&system));
        let turn = Turn::new(Strategy::Fresh(0, None), effort, 0);
        let outcome = turn.take(&planner, &Budget::unlimited(), |_| Ok(([], ())));
        if let Outcome::Paused(leader) = outcome.unwrap() {
            for strategy in [Strategy::Leader(&leader), Strategy::Fresh(1, Some(&leader))] {
                assert_holds(&finish(&planner, strategy).unwrap(), &expected, seed);
            }
            paused += 1;
        }
    }
    assert!(paused >= 10, "{paused}");
}

#[test]
fn false_units_are_found_out_or_do_no_harm() {
    let mut refuted = 0;
    for seed in 0..1000 {
        let random = &mut Rng::with_seed(seed);
        let system = samples::machines(random);
        let mut places = (0..system.places.len()).map(PlaceId::new).collect_vec();
        random.shuffle(&mut places);
        let units = places.chunks(random.usize(2..=3)).take(random.usize(1..=5));
        let system = samples::with_units(&system, units.map(<[_]>::to_vec).collect());
        let (planner, expected) = (Planner::new(&system), reachable(&system));
        match finish(&planner, Strategy::Fresh(0, None)) {
            Some(space) => assert_holds(&space, &expected, seed),
            None => refuted += 1,
        }
        assert_holds(&Space::of(&system, &Budget::unlimited()).unwrap(), &expected, seed);
    }
    assert!(refuted > 10, "{refuted}");
}

#[test]
fn a_refuted_unit_does_not_shield_another() {
    let text = "PEP\nPL\n\"a1\"M1\n\"a2\"M1\n\"b1\"\n\"b2\"\n\"c\"\nTR\n\"fork\"\n\"t\"\n\"u\"\n\
                TP\n1<3\n1<4\n2<5\nPT\n1>1\n2>1\n3>2\n4>3\n";
    let units = [[0, 1], [2, 3]].map(|unit| unit.map(PlaceId::new).to_vec()).into();
    let system = samples::with_units(&crate::Model::parse(text, None).unwrap().system, units);
    assert_holds(&Space::of(&system, &Budget::unlimited()).unwrap(), &reachable(&system), 0);
}

#[test]
fn short_turns_end_alike_on_any_number_of_cores() {
    let mut later_winners = 0;
    for seed in 0..90 {
        let system = sample(seed);
        let expected = reachable(&system);
        let work = |space: &Rc<Space>| Ok(([space.image(&space.reachable)?], ()));
        let orders = [1, 2, 5].map(|jobs| {
            let budget =
                Budget::start(&Limits { jobs: NonZeroUsize::new(jobs), ..Limits::default() });
            let plans = PlanSearch { planner: Planner::new(&system), work: &work, budget: &budget };
            let (space, ([image], ())) = plans.run(usize::MAX, 1 + seed % 7).unwrap().unwrap();
            assert_holds(&space, &expected, seed);
            assert!(image == space.image(&space.reachable).unwrap(), "seed {seed}");
            space.encoding.plan.order.clone()
        });
        assert!(orders.iter().all_equal(), "seed {seed}");
        let first = Planner::new(&system).plan(0, &Budget::unlimited()).unwrap();
        later_winners += usize::from(first.order != orders[0]);
    }
    assert!(later_winners >= 3, "{later_winners}");
}
