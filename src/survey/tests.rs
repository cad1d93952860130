//! The walks that stand in for a diagram which is too costly. A small model never needs them.

use super::*;
use crate::portfolio::Budget;
use crate::symbolic::attractors::find;
use crate::symbolic::samples;

#[test]
fn walks_find_the_constant_places_or_leave_them_to_the_diagrams() {
    let (budget, mut by_walks) = (Budget::unlimited(), 0);
    let solvers = Solvers::plain(&budget);
    for seed in 0..400 {
        let system = samples::network(&mut fastrand::Rng::with_seed(seed));
        let mut everywhere = system.starts().clone();
        everywhere.leave_open(
            &system,
            (0..system.declared.len()).map(|v| crate::system::Open::wholly(&system, v)).collect(),
        );
        let system = system.starting_at(everywhere);
        let (logic, mut expected) = (system.logic().unwrap(), Vec::new());
        find(&Space::of(&system, &budget).unwrap(), usize::MAX, &mut expected).unwrap();
        for attractor in expected.iter().filter(|one| one.cyclic.is_some()) {
            let nothing = Marking::new(system.places.len(), []);
            let mut one = Found::unmeasured(attractor.member.clone(), nothing);
            size::measure_one(&system, &logic, &mut one, 0, &solvers).unwrap();
            assert_eq!(one.constant, attractor.constant, "seed {seed}");
            assert!(one.size.is_none() || one.size == attractor.size, "seed {seed}");
            by_walks += usize::from(one.size.is_none());
        }
    }
    assert!(by_walks > 50, "{by_walks}");
}

#[test]
fn a_solver_finds_just_the_ways_that_there_are() {
    let (budget, mut found) = (Budget::unlimited(), [0, 0]);
    let solvers = Solvers::plain(&budget);
    for seed in 0..200 {
        let random = &mut fastrand::Rng::with_seed(seed);
        let system = samples::network(random);
        let space = Space::of(&system, &budget).unwrap();
        let levels = random.choose_multiple(system.start().places(), 2);
        let has_one = |level| space.encoding.covering(&[level]).unwrap();
        let without = levels
            .iter()
            .fold(space.reachable.clone(), |rest, &level| rest.minus(&has_one(level)).unwrap());
        let target = Cube { marked: Vec::new(), empty: levels };
        let mut way = NarrowWay::new(&system, system.start(), vec![target], &solvers).unwrap();
        let is_found = way.is_found().unwrap();
        assert_eq!(is_found, !without.is_empty(), "seed {seed}");
        found[usize::from(is_found)] += 1;
    }
    assert!(found.iter().all(|&count| count > 20), "{found:?}");
}
