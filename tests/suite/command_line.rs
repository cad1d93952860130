//! What scripts rely on: keys, files, exit status, and names that stay text.

use std::io::Write;

use cliffedge::api::{Opt, Request};
use itertools::Itertools;
use serde_json::{Value, json};
use strum::VariantArray;

use crate::harness::{Folder, finish, hopeless_network, interrupt, root};

const RUNNING: &str = "examples/fig_running.ll --bad examples/fig_running.bad";

#[test]
fn every_document_has_its_keys_and_is_deterministic() {
    let promised = [
        ("unfold", "/prefix/events /prefix/conditions /prefix/cutoffs"),
        (
            "doom",
            "/initial /prefix /minimal_bad_configurations /minimal_doomed/0/events /minimal_doomed/0/transitions /minimal_doomed/0/crest /minimal_doomed/0/marking /minimal_doomed/0/height /stats/seeds /stats/free_checks /stats/solver_calls /engine",
        ),
        ("check", "/status /witness/stem /witness/loop"),
        ("basin", "/markings /bad /doomed /initial"),
        ("attractors", "/markings /attractors/0/number /attractors/0/size /attractors/0/constant"),
        ("ridges", "/ridges/0/transitions /ridges/0/cliffs /ridges/0/context /ridges/0/run"),
        ("protectedness", "/protectedness /lower /upper /witness /decisions"),
        ("avoid", "/interventions/0/block /interventions/0/lock /interventions/0/freezes"),
        ("screen", "/rows/0/status /rows/0/doomed_share /rows/0/protectedness"),
        ("info", "/variables /inputs /places /transitions"),
    ];
    let folder = Folder::new();
    for (command, keys) in promised {
        let document = folder.json(&format!("{command} {RUNNING}"));
        assert_eq!(
            json!([document["format_version"], document["complete"], document["start"]]),
            json!([1, true, ["p1", "p2"]]),
            "{command}"
        );
        keys.split(' ').for_each(|key| {
            assert!(
                document.pointer(key).is_some_and(|value| !value.is_null()),
                "{command} lacks {key}"
            )
        });
        assert_eq!(document, folder.json(&format!("{command} {RUNNING}")));
        let table = folder.run(&format!("{command} {RUNNING} --csv")).expect(0).out;
        assert!(
            csv::Reader::from_reader(table.as_bytes()).records().all(|row| row.is_ok()),
            "{command}"
        );
    }
}

#[test]
fn a_closed_pipe_is_no_panic() {
    let folder = Folder::new();
    let mut child = folder.command("doom - --bad-marking p8").spawn().unwrap();
    drop(child.stdout.take());
    std::io::Write::write_all(
        &mut child.stdin.take().unwrap(),
        folder.read("examples/fig_running.ll").as_bytes(),
    )
    .unwrap();
    assert_eq!(finish(child).expect(0).err, "");
}

#[test]
fn inputs_are_never_overwritten_and_failures_leave_no_file() {
    let folder = Folder::new();
    let before = folder.read("examples/fig_running.ll");
    folder
        .run("convert examples/fig_running.ll -o ./examples/fig_running.ll")
        .refuses(&["never overwritten"]);
    folder
        .run(&format!("doom {RUNNING} -o examples/fig_running.bad"))
        .refuses(&["never overwritten"]);
    folder
        .run(&format!("doom {RUNNING} -o absent/out.json"))
        .refuses(&["absent/out.json: cannot write"]);
    folder.run("unfold examples/fig_running.ll -o out.xyz").refuses(&["names no format"]);
    folder
        .write("out.dot", "old")
        .run("unfold examples/fig_running.ll --max-events 2 -o out.dot")
        .expect(3);
    assert_eq!(
        (folder.read("examples/fig_running.ll"), folder.read("out.dot")),
        (before, "old".into())
    );
    assert_eq!(folder.path("").read_dir().unwrap().count(), 2);
}

#[test]
fn names_stay_text() {
    let folder = Folder::new();
    let name = r#"=1+"</script><b>\ é"#;
    folder.write(
        "m.ll",
        folder.read("examples/fig_running.ll").replace("\"alpha\"", &format!("'{name}'")),
    );
    let out = |command: &str| folder.run(&format!("{command} m.ll --bad-marking p8")).expect(0).out;
    assert!(out("ridges --csv").contains(r#""'=1+""</script><b>\ é; gamma""#));
    assert!(out("unfold --to lp").contains(r#"label(1,"=1+\"</script><b>\\ é")."#));
    assert!(out("draw --to dot").contains(r#"label="=1+\"</script><b>\\ é""#));
    for command in
        ["draw", "draw --prefix", "draw --configuration 1", "draw --merged", "unfold --to pnml"]
    {
        let text = out(command);
        let document = roxmltree::Document::parse(&text).unwrap();
        assert!(
            document.descendants().any(|node| node.text().is_some_and(|text| text.ends_with(name))),
            "{command}"
        );
    }
    out("report -o m.html");
    assert_eq!(folder.read("m.html").matches("</script>").count(), 1);
}

#[test]
fn an_exported_prefix_is_the_prefix() {
    let folder = Folder::new();
    folder.run("unfold examples/fig_running.ll -o p.pnml").expect(0);
    assert_eq!(
        folder.json("unfold p.pnml")["prefix"],
        json!({ "events": 9, "conditions": 12, "cutoffs": 0 })
    );
    folder.run("unfold examples/fig_running.ll -o p.mci").expect(0);
    let bytes = std::fs::read(folder.path("p.mci")).unwrap();
    assert_eq!(bytes[..12], [12, 0, 0, 0, 9, 0, 0, 0, 0, 0, 0, 0]);
    assert!(bytes.ends_with(b"\x09\0\0\0kappa\0\0"));
}

/// A copy of `encodings/` in which one file is edited.
fn with_encoding(file: &str, edit: impl Fn(String) -> String) -> Folder {
    let folder = Folder::new();
    folder.write(
        &format!("mine/{file}"),
        edit(std::fs::read_to_string(root().join("encodings").join(file)).unwrap_or_default()),
    );
    folder
}

#[test]
fn a_users_encoding_is_used_and_checked() {
    let doom = format!("doom {RUNNING} --encoding-dir mine");
    let same = with_encoding("conflict_linear.lp", |_| {
        ":- pre(C,E), pre(C,F), E != F, in(E), in(F).".into()
    });
    assert_eq!(
        same.json(&doom)["minimal_doomed"],
        same.json(&format!("doom {RUNNING}"))["minimal_doomed"]
    );
    with_encoding("extra.lp", |_| "% fine\na :- b c.\n".into())
        .run(&doom)
        .refuses(&["extra.lp:2", "syntax error"]);
    with_encoding("doom.lp", |text| text + "p(X) :- not q(X).")
        .run(&doom)
        .refuses(&["doom.lp:", "unsafe"]);
    let wrong =
        with_encoding("doom.lp", |text| text + "inside(S) :- root(S,_).").run(&doom).expect(1);
    assert!(wrong.err.contains("outside the set"));
}

#[test]
fn compare_tabulates_and_fails_loudly_on_disagreement() {
    let folder = with_encoding("extra.lp", |_| ":- in(1), in(3).".into());
    let table = folder.json("compare examples/fig_running.ll examples/fig_race.ll --plot c.svg");
    let rows = table["rows"].as_array().unwrap();
    assert!(table["agree"] == true && rows.len() == 24);
    assert!(rows.iter().all(|row| {
        row["minimal_doomed"] == 2
            && ["ground_size", "solver_calls", "peak_memory"]
                .iter()
                .all(|key| row[key].as_u64() > Some(0))
    }));
    assert_eq!(folder.read("c.svg").matches("<polyline").count(), 12);

    let loud =
        folder.run("compare examples/fig_running.ll --engine bdd --encoding-dir mine").expect(1);
    assert!(loud.out.contains("DISAGREE") && loud.err.contains("DISAGREE"));

    let limited = folder.run("compare examples/fig_running.ll examples/fig_race.ll --solver sat --conflicts linear --max-events 6 --json").expect(3).json();
    assert_eq!(
        limited["rows"]
            .as_array()
            .unwrap()
            .iter()
            .map(|row| row["outcome"].as_str().unwrap())
            .collect_vec(),
        ["limit", "limit", "ok", "ok"]
    );
}

#[test]
fn a_report_names_what_it_could_not_compute() {
    let folder = Folder::new();
    let summary = folder.run("report examples/phage_lambda.an --bad-phenotype CI=0 --max-events 10 --interventions -o r.html --json").expect(3).json();
    assert_eq!(summary["missing"], json!(["The minimal doomed configurations"]));
    let page = folder.read("r.html");
    assert!(
        ["The start is free", "id=\"ridge-table\"", "more than 10 events", "lock Cro=0"]
            .iter()
            .all(|part| page.contains(part))
    );
}

/// Every command that takes a model, and the options that add keys to an answer.
const QUESTIONS: [&str; 21] = [
    "info",
    "attractors",
    "attractors --by a",
    "basin",
    "basin --init a=*",
    "check",
    "doom",
    "ridges",
    "protectedness",
    "protectedness --along 'a 0->1 when b=0'",
    "avoid",
    "screen",
    "report -o r.html",
    "draw",
    "draw -o d.svg",
    "convert",
    "unfold",
    "unfold --to dot",
    "unfold -o u.dot",
    "encode",
    "compare --engine bdd --solver sat",
];

fn keys(document: &Value) -> Vec<String> {
    document.as_object().unwrap().keys().cloned().collect()
}

fn with_a_toggle_switch() -> Folder {
    let folder = Folder::new();
    folder.write("m.bnet", "a, !b\nb, !a\n");
    folder
}

#[test]
fn a_limit_leaves_out_no_key() {
    let folder = with_a_toggle_switch();
    for question in QUESTIONS {
        let line = format!("{question} m.bnet --bad-marking b=1");
        let stopped = folder.run(&format!("{line} --timeout 0 --json")).json();
        let missing = keys(&folder.json(&line)).into_iter().find(|key| stopped.get(key).is_none());
        assert_eq!(missing, None, "{question}");
    }
    folder.write("hard.bnet", hopeless_network());
    let stopped = folder.run("basin hard.bnet --bad-marking x0=1 --timeout 0.001 --json").expect(3);
    assert_eq!(stopped.json().get("markings"), Some(&Value::Null));
}

#[test]
fn the_watchdog_prints_each_key_as_null() {
    let folder = with_a_toggle_switch();
    let stalled = QUESTIONS.map(|question| {
        let line = format!("{question} - --bad-marking b=1 --json");
        let mut child = folder.command(&line).spawn().unwrap();
        // This is more than a pipe holds, so the child is reading by the time it is interrupted.
        let mut input = child.stdin.take().unwrap();
        input.write_all(&[b'\n'; 1 << 20]).unwrap();
        interrupt(&child);
        (question, child, input)
    });
    for (question, child, _input) in stalled {
        let stopped = finish(child).expect(3).json();
        let answered = folder.json(&format!("{question} m.bnet --bad-marking b=1"));
        assert_eq!(keys(&stopped), keys(&answered), "{question}");
        assert!(stopped.as_object().unwrap().values().skip(3).all(Value::is_null), "{stopped}");
    }
}

#[test]
fn options_mention_and_exclude_only_options_that_exist() {
    let mut known = Vec::new();
    for (command, _, default) in Request::COMMANDS {
        let own = default().fields().into_iter().map(|field| field.about).collect_vec();
        for about in &own {
            let mentioned = about.help.split(['{', '}']).skip(1).step_by(2);
            for other in mentioned.chain(about.excludes.iter().copied()) {
                assert!(own.iter().any(|about| about.name == other), "{command}: {other}");
            }
        }
        assert!(own.iter().map(|about| about.name).all_unique(), "{command}");
        known.extend(own.iter().map(|about| about.name));
    }
    assert_eq!(Opt::VARIANTS.iter().find(|&&option| !known.contains(&option.into())), None);
}

#[test]
fn other_spellings_lists_and_conflicts_of_flags_hold() {
    let folder = Folder::new();
    let same = |one: &str, other: &str| {
        let answer = |line: &str| folder.json(&format!("{line} {RUNNING}"));
        assert_eq!(answer(one), answer(other));
    };
    same("attractors --basin --threads 1 --format LL", "attractors --basins -j1 --format pep");
    same("avoid --only alpha --timeout 60s", "avoid --candidates alpha --timeout 60");
    same("basin --bad-attractor 1,1", "basin --bad-attractor 1 --bad-attractor 1");
    for conflict in ["check --at p1 --after alpha", "draw --merged --prefix", "basin --json --csv"]
    {
        folder.run(&format!("{conflict} {RUNNING}")).refuses(&["cannot be used with"]);
    }
    folder.run(&format!("screen {RUNNING} --shard 3/2")).refuses(&["--shard <I/N>", "such as 2/8"]);
}
