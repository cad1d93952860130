//! What `auto` and `search` say at the edge of their reach: beside a hard part, on a net that is not
//! safe, and with clingo on several threads.

use cliffedge::{
    Analysis, At, Bad, Engine, Error, Fairness, Limits, Margin, Method, Model, Question, Route,
    Solver,
};
use itertools::Itertools;
use serde_json::json;

use crate::harness::{Folder, hopeless_network, method, root};
use crate::oracle::{Net, Transition};

fn step(name: &str, pre: u64, post: u64) -> Transition {
    Transition { name: name.into(), pre, post }
}

/// Every run passes `c=1,d=0`, and leaves it.
const SMALL_PART: &str = "a, a | !b & !c\nb, !a & !c\nc, c | a | b\nd, d | a & c | b & c & !d\n";

#[test]
fn a_small_part_decides_beside_a_hard_one() {
    let folder = Folder::new();
    folder.write("small.bnet", SMALL_PART).write("both.bnet", hopeless_network() + SMALL_PART);
    let mut statuses = Vec::new();
    for after in ["a 0->1", "b 0->1", "b 0->1,c 0->1,b 1->0", "a 0->1,c 0->1,d 0->1"] {
        let question = format!("--bad-marking c=1,d=0 --after '{after}' --fairness situation");
        let [alone, beside] = ["small", "both"]
            .map(|model| folder.json(&format!("check {model}.bnet {question} --timeout 100")));
        assert_eq!(alone["status"], beside["status"], "{after}");
        statuses.push(alone["status"].clone());
    }
    assert!(
        statuses.contains(&json!("doomed")) && statuses.contains(&json!("bad")),
        "{statuses:?}"
    );
}

#[test]
fn a_marking_past_a_line_is_bad_beside_a_hard_part() {
    // One of `a` and `b` comes on first. Only after `a` does the token of `c` pass on to `d`.
    let small = "a, a | !b\nb, b | !a\nc, a & !b & !d\nd, d | c\n";
    let folder = Folder::new();
    folder.write("m.bnet", hopeless_network() + small);
    let question = "--bad-marking c=1,d=0 --after 'a 0->1,c 0->1,d 0->1,c 1->0' --timeout 100";
    assert_eq!(folder.json(&format!("check m.bnet {question}"))["status"], "bad");
}

/// A binary counter of `bits` that puts a second token on a place when it is full, beside a loop.
fn late_overflow(bits: usize) -> String {
    let places = (0..bits).map(|i| format!("\"z{i}\"M1\n\"o{i}\"\n")).join("")
        + "\"full\"M1\n\"idle\"M1\n\"bad\"\n";
    let (zero, one, full) = (|i| 2 * i + 1, |i| 2 * i + 2, 2 * bits + 1);
    let carry = |i: usize| {
        (
            (0..i).map(one).chain([zero(i)]).collect_vec(),
            (0..i).map(zero).chain([one(i)]).collect_vec(),
        )
    };
    let overflow = ((0..bits).map(one).collect(), (0..bits).map(zero).chain([full]).collect());
    let arcs = (0..bits)
        .map(carry)
        .chain([overflow, (vec![1, full + 1], vec![1, full + 1])])
        .collect_vec();
    let names = (0..arcs.len()).map(|t| format!("\"t{t}\"\n")).join("");
    let outward = (1..)
        .zip(&arcs)
        .flat_map(|(t, (_, post))| post.iter().map(move |p| format!("{t}<{p}\n")))
        .join("");
    let inward = (1..)
        .zip(&arcs)
        .flat_map(|(t, (pre, _))| pre.iter().map(move |p| format!("{p}>{t}\n")))
        .join("");
    format!("PEP\nPL\n{places}TR\n{names}TP\n{outward}PT\n{inward}")
}

#[test]
fn an_answer_says_whether_the_net_was_proved_safe() {
    let folder = Folder::new();
    folder.write("late.ll", late_overflow(40));
    let unproved = folder.json("check late.ll --bad-marking bad --engine search");
    assert_eq!(json!([unproved["status"], unproved["safety_proved"]]), json!(["free", false]));
    let proved = folder.json("check examples/fig_running.ll --bad-marking p8 --engine search");
    assert_eq!(proved["safety_proved"], true);
}

#[test]
fn an_overflow_that_a_route_meets_is_told_from_the_start() {
    const CHAIN: usize = 30;
    let chain = (0..CHAIN).map(|t| step(&format!("t{t}"), 1 << t, 1 << (t + 1)));
    let last = [step("twice", 1 << CHAIN, 3 << (CHAIN + 1)), step("over", 2 << CHAIN, 4 << CHAIN)];
    let places = (0..CHAIN + 3).map(|p| format!("p{p}")).collect();
    let net = Net { places, transitions: chain.chain(last).collect(), start: 1 };
    let mut options = method(Fairness::Progress, (Engine::Search, Solver::Sat));
    options.only_route = Some(Route::Walk);
    let mut analysis = Analysis::new(&net.model(), &Bad::new().deadlock(), &options).unwrap();
    let Err(Error::Unsafe { place, run, .. }) = analysis.check(At::After("t0,t1")) else {
        panic!("it is not refused")
    };
    assert_eq!((place, run.len(), &run[0][..]), (format!("p{}", CHAIN + 2), CHAIN + 2, "t0"));
}

#[test]
fn the_search_sees_that_a_marking_cannot_be_doomed() {
    let model = Model::parse("a, !b\nb, !a\n", None).unwrap();
    let options = method(Fairness::Progress, (Engine::Search, Solver::Sat));
    let mut analysis = Analysis::new(&model, &Bad::new().phenotype("b=1"), &options).unwrap();
    let answer = analysis.protectedness(At::Marking("a=1")).unwrap();
    assert_eq!(
        (answer.protectedness, analysis.engine()),
        (Some(Margin::Infinite), Some(Engine::Search))
    );
}

#[test]
fn threads_use_clingo_at_once() {
    let model = Model::load(root().join("examples/cell_fate.bnet"), None).unwrap();
    let model = model.with_init("TNF=1,ATP=1,cIAP=1").unwrap();
    let options = method(Fairness::Progress, (Engine::Bdd, Solver::Asp));
    let question = Question::new(&model, &Bad::new().phenotype("C3=1"), &options).unwrap();
    let list = || {
        Analysis::of(&question, &Limits::default())
            .doom(Method::Complete)
            .unwrap()
            .minimal_doomed
            .len()
    };
    let counts = std::thread::scope(|scope| {
        [(); 4].map(|()| scope.spawn(list)).map(|thread| thread.join().unwrap())
    });
    assert_eq!(counts, [list(); 4]);
}
