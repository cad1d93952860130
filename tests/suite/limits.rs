//! Limits end the work with status 3 and say so. No test here measures time.

use std::io::Write;

use itertools::Itertools;
use serde_json::json;

use crate::harness::{Folder, Outcome, finish, hopeless_network, interrupt};

#[track_caller]
fn stopped(outcome: Outcome, cause: &str) -> serde_json::Value {
    let document = outcome.expect(3).json();
    assert!(
        document["complete"] == false && document["limit"].as_str().unwrap().contains(cause),
        "{document}"
    );
    document
}

/// The bad line needs `n + 1` pigeons in `n` holes: a tiny prefix, and hopeless for a solver.
fn pigeons(n: usize) -> (String, String) {
    let names = |prefix: &str, count: usize, token: &str| {
        (0..count).map(|i| format!("\"{prefix}{i}\"{token}\n")).join("")
    };
    let moves = || (1..).zip((1..=n + 1).cartesian_product(1..=n));
    let outward = moves().map(|(t, (pigeon, _))| format!("{t}<{}\n", 2 * n + 1 + pigeon)).join("");
    let inward =
        moves().map(|(t, (pigeon, hole))| format!("{pigeon}>{t}\n{}>{t}\n", n + 1 + hole)).join("");
    let places = names("pigeon", n + 1, "M1") + &names("hole", n, "M1") + &names("home", n + 1, "");
    (
        format!("PEP\nPL\n{places}TR\n{}TP\n{outward}PT\n{inward}", names("t", n * (n + 1), "")),
        (0..=n).map(|i| format!("home{i}")).join(","),
    )
}

#[test]
fn a_timeout_reaches_into_both_solvers() {
    let (net, line) = pigeons(24);
    for solver in ["asp", "sat"] {
        let command = format!(
            "doom - --bad-marking {line} --engine prefix --solver {solver} --timeout 1.5 --json"
        );
        let document = stopped(Folder::new().pipe(&command, &net), "time");
        assert_eq!(document["prefix"]["events"], 600, "what was finished is still reported");
    }
}

#[test]
fn time_and_memory_limits_reach_into_the_unfolder_and_the_diagrams() {
    let folder = Folder::new();
    folder.write("m.bnet", hopeless_network());
    for command in ["unfold", "basin", "attractors", "ridges", "protectedness", "check", "avoid"] {
        stopped(
            folder.run(&format!("{command} m.bnet --bad-marking x1=1 --timeout 0.3 --json")),
            "time",
        );
    }
    for command in ["unfold", "basin"] {
        stopped(
            folder.run(&format!("{command} m.bnet --bad-marking x1=1 --max-memory 60M --json")),
            "memory",
        );
    }
}

#[test]
fn ctrl_c_ends_with_status_3() {
    let mut child = Folder::new()
        .command("basin - --bad-marking x1=1 --json")
        .current_dir(".")
        .spawn()
        .unwrap();
    // More than a pipe holds, so the write returns only once the program is reading.
    let padded = hopeless_network() + &"#\n".repeat(200_000);
    child.stdin.take().unwrap().write_all(padded.as_bytes()).unwrap();
    interrupt(&child);
    stopped(finish(child), "interrupted");
}

#[test]
fn a_large_prefix_points_to_what_still_works() {
    let folder = Folder::new();
    let outcome =
        folder.run("doom examples/phage_lambda.an --bad-phenotype CI=0 --max-events 10 --json");
    assert!(outcome.err.contains("`ridges`"));
    let document = stopped(outcome, "more than 10 events");
    assert_eq!(
        json!([document["initial"], document["prefix"], document["minimal_doomed"][0]["events"]]),
        json!(["free", null, []])
    );
    assert_eq!(folder.json("unfold examples/fig_running.ll --max-events 9")["prefix"]["events"], 9);
    stopped(folder.run("unfold examples/fig_running.ll --max-events 8 --json"), "events");
}

#[test]
fn a_cut_listing_of_ridges_says_so() {
    let (folder, question) = (Folder::new(), "ridges examples/fig_running.ll --bad-marking p8");
    assert_eq!(
        stopped(folder.run(&format!("{question} --limit 1 --json")), "cut at 1")["ridges"]
            .as_array()
            .unwrap()
            .len(),
        1
    );
    assert_eq!(folder.json(&format!("{question} --limit 2"))["complete"], true);
}
