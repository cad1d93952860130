//! The paper's worked examples. `docs/concepts.md` notes where its text slips.

use serde_json::{Value, json};

use crate::harness::{Folder, sorted, strings};

fn ask(command: &str, figure: &str, options: &str) -> Value {
    Folder::new()
        .json(&format!("{command} examples/{figure}.ll --bad examples/{figure}.bad {options}"))
}

/// The height of a run of a figure, got by making its end the only bad marking.
fn height(figure: &str, line: &str, run: &[&str], count: &str) -> Value {
    let doom = Folder::new().json(&format!(
        "doom examples/{figure}.ll --bad-marking {line} --fairness none --count {count}"
    ));
    let is_run = |one: &&Value| sorted(strings(&one["transitions"])) == sorted(run.iter().copied());
    doom["minimal_doomed"]
        .as_array()
        .unwrap()
        .iter()
        .find(is_run)
        .expect("the run is minimal doomed")["height"]
        .clone()
}

#[test]
fn two_independent_choices_doom_the_running_example() {
    let doom = ask("doom", "fig_running", "");
    let summary: Vec<_> = doom["minimal_doomed"]
        .as_array()
        .unwrap()
        .iter()
        .map(|one| json!([one["crest"], one["marking"], one["height"]]))
        .collect();
    assert_eq!(
        summary,
        [json!([["alpha", "gamma"], ["p3", "p5"], 2]), json!([["beta", "delta"], ["p4", "p6"], 2])]
    );
    for (run, status) in [
        ("alpha", "free"),
        ("alpha,gamma", "doomed"),
        ("alpha,gamma,xi", "bad"),
        ("beta,gamma", "free"),
    ] {
        assert_eq!(ask("check", "fig_running", &format!("--after {run}"))["status"], status);
    }
    assert_eq!(height("fig_running", "p4 --block zeta", &["beta"], "decisions"), 1);
}

#[test]
fn the_figures_separate_the_three_notions() {
    let statuses = |figure| {
        ["none", "progress", "situation"].map(|fairness| {
            ask("check", figure, &format!("--fairness {fairness}"))["status"].clone()
        })
    };
    assert_eq!(statuses("fig_progress"), ["free", "doomed", "doomed"]);
    assert_eq!(statuses("fig_fairness"), ["free", "free", "doomed"]);
}

#[test]
fn the_margin_shrinks_along_the_wreath() {
    let along = ask("protectedness", "fig_wreath", "--along x,y,z,beta,gamma,u");
    let margins: Vec<_> = along["along"]
        .as_array()
        .unwrap()
        .iter()
        .map(|step| step["protectedness"].clone())
        .collect();
    assert_eq!(margins, [2, 2, 2, 2, 1, 0, 0]);
    assert_eq!(ask("protectedness", "fig_wreath", "--after x,z")["protectedness"], 2);
    assert_eq!(ask("protectedness", "fig_wreath", "--after x,y,z,gamma")["protectedness"], 1);
    assert_eq!(
        ask("doom", "fig_wreath", "")["minimal_doomed"][0]["crest"],
        json!(["beta", "gamma"])
    );
}

#[test]
fn the_worked_heights_count_rivals() {
    assert_eq!(height("fig_conflicts", "b7", &["x", "y", "beta"], "rivals"), 3);
    assert_eq!(height("fig_conflicts", "b7", &["x", "y", "beta"], "decisions"), 2);
    assert_eq!(height("fig_conflicts", "b6,b8", &["x", "y", "alpha"], "rivals"), 2);
    assert_eq!(ask("protectedness", "fig_conflicts", "--count rivals")["protectedness"], 3);
    // The paper says 1 here, but after z nothing leads to beta.
    assert_eq!(
        ask("protectedness", "fig_conflicts", "--after x,z,alpha")["protectedness"],
        "infinite"
    );
    let alpha = Folder::new().json("protectedness examples/fig_conflicts.ll --bad-marking b5,b6");
    assert_eq!((&alpha["protectedness"], &alpha["witness"]), (&json!(1), &json!(["z"])));
}

#[test]
fn a_race_dooms_without_a_decision() {
    let answer = ask("protectedness", "fig_race", "");
    assert_eq!(
        json!([answer["status"], answer["protectedness"], answer["decisions"]]),
        json!(["free", 0, []])
    );
}

#[test]
fn the_published_method_keeps_its_faults_and_says_so() {
    let published = ask("doom", "fig_wreath", "--method published");
    assert_eq!(
        json!([
            published["method"],
            published["minimal_doomed"],
            published["stats"]["free_checks"]
        ]),
        json!(["published", [], 2])
    );
    let text = Folder::new()
        .run("doom examples/fig_running.ll --bad-marking p8 --method published")
        .expect(0);
    assert!(text.out.contains("not exact") && text.err.contains("not exact"));
}
