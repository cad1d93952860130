//! Long chains, many independent parts and wide rules. No test here measures time: each asks for
//! the right answer at a size where work that grows much faster than the model would not end.

use std::time::Duration;

use cliffedge::{
    Analysis, At, Bad, Engine, Error, Fairness, Limit, Limits, Model, Question, Solver, Status,
};
use itertools::Itertools;
use serde_json::{Value, json};

use crate::harness::{Folder, method, strings};

/// A transition's name, its pre-places and its post-places.
type Step = (String, Vec<String>, Vec<String>);

fn step(name: String, from: &str, to: &str) -> Step {
    (name, vec![from.into()], vec![to.into()])
}

/// The net in PEP's format, with its places in a random order.
fn net(marked: &[String], steps: &[Step]) -> String {
    let places = steps.iter().flat_map(|(_, pre, post)| pre.iter().chain(post));
    let mut places = places.unique().collect_vec();
    fastrand::Rng::with_seed(0).shuffle(&mut places);
    let number: std::collections::HashMap<_, _> = places.iter().copied().zip(1..).collect();
    let token = |place| if marked.contains(place) { "M1" } else { "" };
    let (mut outward, mut inward) = (String::new(), String::new());
    for (t, (_, pre, post)) in (1..).zip(steps) {
        inward.extend(pre.iter().map(|p| format!("{}>{t}\n", number[p])));
        outward.extend(post.iter().map(|p| format!("{t}<{}\n", number[p])));
    }
    let places = places.iter().map(|&p| format!("\"{p}\"{}\n", token(p))).join("");
    let names = steps.iter().map(|(name, ..)| format!("\"{name}\"\n")).join("");
    format!("PEP\nPL\n{places}TR\n{names}TP\n{outward}PT\n{inward}")
}

fn choice(place: &str) -> [Step; 2] {
    [step("fall".into(), place, "bad"), step("rest".into(), place, "ok")]
}

/// One step starts `n` voters, who each say yes or no.
fn voters(n: usize) -> String {
    let voting = (0..n).map(|i| format!("voting{i}")).collect_vec();
    let mut steps = vec![("start".into(), vec!["ready".into()], voting.clone())];
    for ((i, from), vote) in voting.iter().enumerate().cartesian_product(["yes", "no"]) {
        steps.push(step(format!("say_{vote}{i}"), from, &format!("{vote}{i}")));
    }
    net(&["ready".into()], &steps)
}

/// A network in which `go` waits for a `condition` on `n` inputs, and then sets off a switch.
fn wide_rule(n: usize, condition: &str) -> String {
    let inputs = (0..n).map(|i| format!("i{i}, i{i}\n")).join("");
    format!("{inputs}go, {condition}\nbad, bad | go & !ok\nok, ok | go & !bad\n")
}

/// The complete answer of a command. The timeout only turns a failure into a quick one.
fn answer(model: &str, command: &str) -> Value {
    let file = if model.starts_with("PEP") { "m.ll" } else { "m.bnet" };
    let (command, flags) = command.split_once(' ').unwrap_or((command, ""));
    let folder = Folder::new();
    folder.write(file, model);
    folder.run(&format!("{command} {file} {flags} --timeout 60 --json")).expect(0).json()
}

#[test]
fn a_wide_rule_has_the_heights_of_a_narrow_one() {
    let n = 4000;
    let literals = || (0..n).map(|i| format!("!i{i}"));
    let nested = "(".repeat(n - 1) + &literals().join(") & ");
    for condition in [literals().join(" & "), nested] {
        let model = wide_rule(n, &condition);
        for counting in ["decisions", "rivals"] {
            let flags = format!("--bad-phenotype bad=1 --count {counting}");
            let doom = answer(&model, &format!("doom {flags}"));
            let [only] = &doom["minimal_doomed"].as_array().unwrap()[..] else { panic!("{doom}") };
            assert_eq!((strings(&only["transitions"]).len(), &only["height"]), (2, &json!(1)));
            assert_eq!(answer(&model, &format!("protectedness {flags}"))["protectedness"], 1);
        }
    }
}

#[test]
fn a_long_formula_means_what_is_written() {
    let each = |operator: &str| (0..300).map(|i| format!("i{i}")).join(operator);
    let model = wide_rule(300, &format!("({}) & !({})", each(" ^ "), each(" & ")));
    for (on, markings) in [("i7=1", "4"), ("i7=1,i299=1", "1"), ("i0=1,i8=1,i150=1", "4")] {
        let basin = answer(&model, &format!("basin --bad-marking bad=1 --init {on}"));
        assert_eq!(basin["markings"], markings, "{on}");
    }
}

#[test]
fn every_analysis_follows_a_long_chain() {
    let n = 5000;
    let link = |i| step(format!("t{i}"), &format!("p{i}"), &format!("p{}", i + 1));
    let model =
        net(&["p0".into()], &(0..n).map(link).chain(choice(&format!("p{n}"))).collect_vec());
    let ask = |command| answer(&model, &format!("{command} --bad-marking bad"));
    let basin = ask("basin");
    assert_eq!((&basin["markings"], &basin["doomed"]), (&json!("5003"), &json!("1")));
    assert_eq!(ask("attractors")["count"], "2");
    assert_eq!(strings(&ask("doom")["minimal_doomed"][0]["transitions"]).len(), n + 1);
    assert_eq!(strings(&ask("ridges")["ridges"][0]["run"]).len(), n + 1);
    assert_eq!(ask("protectedness")["protectedness"], 1);
}

#[test]
fn many_cycles_beside_a_choice_make_two_attractors() {
    let ends = (0..10_000).map(|i| (format!("a{i}"), format!("b{i}"))).collect_vec();
    let both_ways =
        |(a, b): &(String, String)| [step(format!("to_{b}"), a, b), step(format!("to_{a}"), b, a)];
    let steps = ends.iter().flat_map(both_ways).chain(choice("s")).collect_vec();
    let marked = ends.iter().map(|(a, _)| a.clone()).chain(["s".into()]).collect_vec();
    assert_eq!(answer(&net(&marked, &steps), "attractors")["count"], "2");
}

#[test]
fn the_diagrams_find_runs_through_a_wide_fork() {
    let model = voters(2000);
    let check = answer(&model, "check --bad-marking no1 --engine bdd");
    assert_eq!(check["status"], "free");
    assert_eq!(answer(&model, "protectedness --bad-marking no1")["protectedness"], 1);
    assert_eq!(answer(&model, "ridges --bad-marking no1")["ridges"][0]["run"][1], "say_no1");
}

#[test]
fn a_timeout_leaves_no_more_attractors_than_are_quickly_printed() {
    let outcome = Folder::new().pipe("attractors - --timeout 1 --json", voters(500));
    let listed = outcome.expect(3).json()["attractors"].as_array().map_or(0, Vec::len);
    assert!(listed < 1000, "{listed}");
}

#[test]
fn every_lock_along_a_cascade_is_found() {
    let n = 400;
    let genes = (1..n).map(|i| format!("x{}, x{i}\n", i + 1)).join("");
    let model = format!("x0, x0\nx1, !x0\n{genes}bad, bad | x{n} & !ok\nok, ok | x{n} & !bad\n");
    let sets = answer(&model, "avoid --bad-phenotype bad=1 --max-size 1")["interventions"].clone();
    let locks = sets.as_array().unwrap().iter().flat_map(|set| strings(&set["lock"])).collect_vec();
    let along = (1..=n).map(|i| format!("x{i}=0"));
    assert_eq!(
        locks,
        ["x0=1".into()].into_iter().chain(along).chain(["ok=1".into()]).collect_vec()
    );
}

#[test]
#[cfg(target_os = "linux")]
fn a_long_chain_fits_a_tight_address_space() {
    let link = |i| step(format!("t{i}"), &format!("p{i}"), &format!("p{}", i + 1));
    let folder = Folder::new();
    folder.write(
        "m.ll",
        net(&["p0".into()], &(0..3000).map(link).chain(choice("p3000")).collect_vec()),
    );
    let doom = crate::hosts::limited(&folder, "-v 204800", "doom m.ll --bad-marking bad --json");
    assert_eq!(doom.expect(0).json()["minimal_doomed"][0]["crest"], json!(["fall"]));
}

/// The prefix is large enough for clingo to ground it on a thread of its own.
#[test]
fn a_grounding_that_is_left_behind_does_not_spoil_the_next_call() {
    let model = Model::parse(voters(4000), None).unwrap();
    let options = method(Fairness::Progress, (Engine::Prefix, Solver::Asp));
    let question = Question::new(&model, &Bad::new().marking("no1"), &options).unwrap();
    let mut analysis = Analysis::of(&question, &Limits::default());
    let (mut limits, mut stops) = (Limits::default(), 0);
    // Each call gets a little further, until one has the time to finish.
    let status = loop {
        limits.timeout = Some(Duration::from_secs_f64(0.005 * 1.6f64.powi(stops)));
        analysis.set_limits(&limits);
        match analysis.check(At::After("start,say_no1")) {
            Err(Error::Limit(Limit::Time)) => stops += 1,
            other => break other.unwrap().status,
        }
    };
    assert_eq!(status, Status::Bad);
    assert!(stops > 0);
}
