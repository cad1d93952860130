//! Hosts that limit address space or data, as a cluster's login node does.
#![cfg(target_os = "linux")]

use std::process::{Command, Stdio};

use crate::harness::{Folder, Outcome, finish, hopeless_network};

pub fn limited(folder: &Folder, ulimit: &str, arguments: &str) -> Outcome {
    let mut shell = Command::new("sh");
    shell.args(["-c", &format!("ulimit {ulimit} && exec \"$0\" {arguments}")]);
    shell.arg(env!("CARGO_BIN_EXE_cliffedge")).current_dir(folder.path(""));
    finish(shell.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap())
}

#[test]
fn every_command_runs_within_a_gigabyte() {
    let folder = Folder::new();
    let questions = [
        "examples/fig_running.ll --bad examples/fig_running.bad",
        "examples/phage_lambda.an --bad-phenotype CI=0",
        "examples/cell_fate.bnet --bad-attractor 1",
    ];
    let commands = [
        "info",
        "attractors",
        "basin --max-memory 1TB",
        "check",
        "doom",
        "doom --engine prefix --solver asp",
        "ridges",
        "protectedness",
        "avoid",
        "screen",
        "report -o page.html",
        "draw -o picture.svg",
        "convert -o net.pnml",
        "unfold",
        "encode -o problem.lp",
        "compare",
    ];
    for ulimit in ["-v 1000000", "-d 1000000"] {
        for question in questions {
            for command in commands {
                let outcome = limited(&folder, ulimit, &format!("{command} {question}"));
                assert_eq!(outcome.status, 0, "{ulimit}: {command} {question}\n{}", outcome.err);
            }
        }
    }
}

#[test]
fn reaching_the_hosts_limit_is_an_incomplete_answer() {
    let folder = Folder::new();
    folder.write("m.bnet", hopeless_network());
    for ulimit in ["-v 200000", "-d 150000"] {
        for command in ["attractors", "unfold", "basin --max-memory 1TB"] {
            let arguments = format!("{command} m.bnet --bad-marking x1=1 --json");
            let document = limited(&folder, ulimit, &arguments).expect(3).json();
            assert!(document["limit"].as_str().unwrap().contains("memory"), "{document}");
        }
    }
}

#[test]
fn clingo_gives_its_memory_back() {
    // Each set that is tried grounds a program, and a control that is not freed keeps 200 kB.
    let rules: String = (0..24).map(|v| format!("x{v}, x{v}\n")).collect();
    let folder = Folder::new();
    folder.write("m.bnet", format!("{rules}y, !y\n"));
    let question =
        "m.bnet --bad-marking y=1 --goal free --fairness none --engine prefix --solver asp";
    let answer = folder.json(&format!("avoid {question} --max-size 2 --max-memory 50M"));
    assert!(answer["proposals"].as_u64().unwrap() > 250, "{}", answer["proposals"]);
}
