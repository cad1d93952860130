//! Nets whose reset arcs have too many variants to list, against a search on their own arcs.

use std::collections::{BTreeMap, BTreeSet};

use cliffedge::{Analysis, At, Bad, Engine, Fairness, Model, Solver, Status};
use itertools::Itertools;

use crate::harness::{Folder, METHODS, NOTIONS, dynamics, method, seeds, sorted};

/// One transition that resets nearly all of them has thousands of variants.
const PLACES: usize = 16;
type Marking = u32;

struct Step {
    pre: Marking,
    post: Marking,
    reset: Marking,
}

fn places(marking: Marking) -> impl Iterator<Item = usize> {
    (0..Marking::BITS as usize).filter(move |p| marking >> p & 1 == 1)
}

fn pep(start: Marking, steps: &[Step]) -> String {
    wider_pep(PLACES, start, steps)
}

fn wider_pep(width: usize, start: Marking, steps: &[Step]) -> String {
    let declared = (0..width).map(|p| format!("\"p{p}\"M{}\n", start >> p & 1)).join("");
    let named = (0..steps.len()).map(|t| format!("\"t{t}\"\n")).join("");
    let arcs = |side: fn(&Step) -> Marking| {
        (1..).zip(steps).flat_map(move |(t, step)| places(side(step)).map(move |p| (t, p + 1)))
    };
    let post = arcs(|step| step.post).map(|(t, p)| format!("{t}<{p}\n")).join("");
    let pre = arcs(|step| step.pre).map(|(t, p)| format!("{p}>{t}\n")).join("");
    let reset = arcs(|step| step.reset).map(|(t, p)| format!("{p}>{t}\n")).join("");
    format!("PEP\nPL\n{declared}TR\n{named}TP\n{post}PT\n{pre}RS\n{reset}")
}

/// Each step resets what it fills, so the net is safe.
fn random_steps(random: &mut fastrand::Rng) -> Vec<Step> {
    // Few places are ever marked, so that steps enable each other.
    let mut place = || 1 << random.u32(..6);
    let step = |index| {
        let (pre, post) = (place(), place() | place());
        let others = if index == 0 { ((1 << PLACES) - 1) & !place() } else { place() };
        Step { pre, post, reset: (post | others) & !pre }
    };
    (0..7).map(step).collect()
}

fn reachable(from: Marking, steps: &[Step]) -> BTreeSet<Marking> {
    let (mut seen, mut pending) = (BTreeSet::from([from]), vec![from]);
    while let Some(marking) = pending.pop() {
        let enabled = steps.iter().filter(|step| marking & step.pre == step.pre);
        let next = enabled.map(|step| marking & !step.pre & !step.reset | step.post);
        pending.extend(next.filter(|&next| seen.insert(next)));
    }
    seen
}

#[test]
fn folded_resets_agree_with_a_search_on_the_arcs() {
    let mut verdicts = BTreeSet::new();
    for seed in seeds(150) {
        let mut random = fastrand::Rng::with_seed(seed);
        let (steps, start) = (random_steps(&mut random), random.u32(..1 << PLACES));
        let futures: BTreeMap<_, _> =
            reachable(start, &steps).into_iter().map(|m| (m, reachable(m, &steps))).collect();
        let is_attractor =
            |future: &&BTreeSet<Marking>| future.iter().all(|m| futures[m] == **future);
        let attractors: BTreeSet<_> = futures.values().filter(is_attractor).collect();
        let sizes = sorted(attractors.iter().map(|attractor| attractor.len() as u64));
        let model = Model::parse(pep(start, &steps), None).unwrap();
        assert_eq!(dynamics(&model), (futures.len().to_string(), sizes), "seed {seed}");

        let line = *random.choice(futures.keys()).unwrap();
        let covering = futures.iter().filter(|&(m, _)| m & line == line);
        let bad: BTreeSet<_> = covering.flat_map(|(_, future)| future).collect();
        let expected = if bad.contains(&start) {
            Status::Bad
        } else if attractors.iter().all(|attractor| attractor.iter().all(|m| bad.contains(m))) {
            Status::Doomed
        } else {
            Status::Free
        };
        verdicts.insert(format!("{expected:?}"));
        let line = Bad::new().marking(&places(line).map(|p| format!("p{p}")).join(","));
        let (marking, future) = random.choice(&futures).unwrap();
        let is_free = attractors
            .iter()
            .flat_map(|one| one.iter())
            .any(|m| future.contains(m) && !bad.contains(m));
        let at = places(*marking).map(|p| format!("p{p}")).join(",");
        for how in METHODS.into_iter().chain([(Engine::Search, Solver::Sat)]) {
            let mut analysis =
                Analysis::new(&model, &line, &method(Fairness::Situation, how)).unwrap();
            assert_eq!(analysis.check(At::Start).unwrap().status, expected, "seed {seed}");
            let status = analysis.check(At::Marking(&at)).unwrap().status;
            assert_eq!(
                (status == Status::Free, status == Status::Bad),
                (is_free, bad.contains(marking)),
                "seed {seed}"
            );
        }
    }
    assert_eq!(verdicts.len(), 3);
}

/// No run marks all of a ring that holds two tokens, though any two of it can be marked. From that
/// marking a step would overflow which the start's own net lacks.
#[test]
fn a_line_that_is_not_reachable_has_a_net_of_its_own() {
    let (taken, free) = (|i: usize| 1 << (i % 3), |i: usize| 8 << (i % 3));
    let plain = |pre, post| Step { pre, post, reset: 0 };
    let pass = (0..3).map(|i| plain(taken(i) | free(i + 1), taken(i + 1) | free(i)));
    let drop = (0..3).map(|i| plain(taken(i), free(i)));
    let wipe = Step { pre: taken(0), post: free(0), reset: (1 << PLACES) - (1 << 6) };
    let (once, spare, held) = (1 << 16, 1 << 17, 1 << 18);
    let overflow = [plain(0b111 | once, 0b111 | spare), plain(spare, held)];
    let steps = pass.chain(drop).chain(overflow).chain([wipe]).collect_vec();
    let model = Model::parse(wider_pep(PLACES + 3, 0b100_011 | once | held, &steps), None).unwrap();
    let bad = Bad::new().marking("p0,p1,p2").deadlock();
    let options = method(Fairness::Situation, (Engine::Search, Solver::Sat));
    let mut analysis = Analysis::new(&model, &bad, &options).unwrap();
    assert_eq!(analysis.check(At::Start).unwrap().status, Status::Doomed);
}

#[test]
fn a_converted_net_has_only_the_variants_that_can_fire() {
    let wipe = Step { pre: 1, post: 2, reset: (1 << PLACES) - 2 };
    let folder = Folder::new();
    folder.write("m.ll", pep(0b1101, &[wipe]));
    assert_eq!(folder.json("unfold m.ll")["prefix"]["events"], 1);
    folder.run("convert m.ll -o plain.pnml").expect(0);
    assert_eq!(folder.json("attractors plain.pnml")["markings"], "2");
}

#[test]
fn resetting_empty_places_for_ever_is_a_loop() {
    let clean = Step { pre: 1, post: 1, reset: (1 << PLACES) - 4 };
    let model = Model::parse(pep(1, &[clean, Step { pre: 1, post: 2, reset: 0 }]), None).unwrap();
    let statuses = [Status::Free, Status::Free, Status::Doomed];
    for ((fairness, expected), how) in NOTIONS.into_iter().zip(statuses).cartesian_product(METHODS)
    {
        let bad = Bad::new().marking("p1");
        let mut analysis = Analysis::new(&model, &bad, &method(fairness, how)).unwrap();
        assert_eq!(analysis.check(At::Start).unwrap().status, expected, "{fairness:?} {how:?}");
    }
}

#[test]
fn a_transition_that_only_resets_and_produces_is_unsafe() {
    let folder = Folder::new();
    folder.write("m.ll", pep(1, &[Step { pre: 0, post: 2, reset: (1 << PLACES) - 4 }]));
    for command in ["attractors", "unfold"] {
        folder.run(&format!("{command} m.ll")).refuses(&["not safe", "t0, t0", "p1"]);
    }
    assert_eq!(folder.json("attractors m.ll --block t0")["markings"], "1");
}

#[test]
fn a_weight_matters_only_if_the_net_proves_unsafe() {
    let net = |post: &str, pre: &str| {
        format!("PEP\nPL\n\"p\"M1\n\"q\"\nTR\n\"t\"\nTP\n1<2{post}\nPT\n1>1{pre}\n")
    };
    let folder = Folder::new();
    folder.write("idle.ll", net("w2", "w2")).write("unsafe.ll", net("w2", ""));
    let idle = folder.json("attractors idle.ll");
    assert_eq!(idle["markings"], "1");
    assert!(idle["warnings"][0].as_str().unwrap().contains("as `t` does"));
    folder.run("attractors unsafe.ll").refuses(&["safe", "q"]);
}
