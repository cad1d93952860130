//! Each route of the `search` engine alone: right whenever it answers, and it does answer.

use std::collections::BTreeMap;

use cliffedge::{At, Engine, Error, Limit, Route, Solver, Status};
use fastrand::Rng;

use super::case::Case;
use super::states::verify_witness;
use crate::harness::seeds;

/// Each route, whether it can show doom, and whether a solver runs it. These cases seldom have
/// parts, so that route is tried in `search.rs`.
const ROUTES: [(Route, bool, bool); 8] = [
    (Route::Walk, false, false),
    (Route::Exhaustion, true, false),
    (Route::Refuges, true, true),
    (Route::Lasso, false, true),
    (Route::Trap, false, true),
    (Route::Local, true, false),
    (Route::Ahead, false, false),
    (Route::Whole, true, false),
];

/// The status that the route gives a marking, and whether that was its own proof.
fn ask(case: &Case, route: Route, marking: u64) -> Option<(Status, bool)> {
    let line = case.subject.user.line(case.world.seen(marking));
    let mut analysis = case.analysis();
    let check = match analysis.check(At::Marking(&line)) {
        Err(Error::Limit(Limit::Effort)) => return None,
        other => other.unwrap(),
    };
    assert_eq!(check.status, case.fates().status(marking), "{route:?} at {line} of {case}");
    check.witness.into_iter().for_each(|witness| verify_witness(case, marking, witness));
    Some((check.status, analysis.route() == Some(route)))
}

#[test]
fn each_route_alone_agrees_with_the_oracle_and_does_answer() {
    let mut answers = BTreeMap::<_, usize>::new();
    for seed in seeds(160) {
        let random = &mut Rng::with_seed(seed);
        let mut case = Case::draw(seed, random);
        if !case.harm.attractors.is_empty() {
            continue;
        }
        let fates = case.fates();
        let doomed = random.choice(Vec::from_iter(fates.doomed.difference(&fates.bad).copied()));
        let markings = [case.world.net().start, case.world.random_marking(random)];
        for (route, _, has_solver) in ROUTES {
            let solver = if has_solver && random.bool() { Solver::Asp } else { Solver::Sat };
            let options = &mut case.options;
            (options.engine, options.only_route) = (Engine::Search, Some(route));
            options.solver = Some(solver);
            for marking in markings.into_iter().chain(doomed) {
                if let Some((status, true)) = ask(&case, route, marking) {
                    *answers.entry(format!("{route:?} {solver:?} {status:?}")).or_default() += 1;
                }
            }
        }
    }
    println!("{answers:#?}");
    for (route, shows_doom, has_solver) in ROUTES {
        for solver in [Solver::Sat].into_iter().chain(has_solver.then_some(Solver::Asp)) {
            for status in [Status::Free].into_iter().chain(shows_doom.then_some(Status::Doomed)) {
                let key = format!("{route:?} {solver:?} {status:?}");
                assert!(answers.contains_key(&key), "no answer is {key}");
            }
        }
    }
}
