//! Sets of starts: how they are written and told, and attractors that avoid every trap space.

use std::collections::BTreeSet;

use cliffedge::{Analysis, Bad, Model, Solver};
use fastrand::Rng;
use itertools::Itertools;
use serde_json::json;

use crate::harness::{Folder, options, seeds, sorted};

const STRESS: &str = "stress, stress\ndrug, drug\ndeath, (stress & !drug) | death\n";

fn folder() -> Folder {
    let folder = Folder::new();
    folder.write("m.bnet", STRESS);
    folder
}

#[test]
fn the_doomed_starts_come_as_a_condition() {
    let (folder, question) = (folder(), "m.bnet --all-inputs --bad-phenotype death=1");
    for command in ["basin", "check", "ridges", "avoid", "attractors", "report -o r.html"] {
        let answer = folder.json(&format!("{command} {question}"));
        assert_eq!(answer["starts"], json!({"count": "4", "free": "3", "doomed": "1", "bad": "0"}));
        assert_eq!(answer["doomed_starts"], json!([["stress=1", "drug=0"]]), "{command}");
        assert_eq!((&answer["initial"], &answer["status"]), (&json!(null), &json!(null)));
        assert_eq!(
            json!([answer["start"], answer["open"]]),
            json!([["death=0"], ["stress", "drug"]])
        );
        let text = folder.run(&format!("{command} {question}")).expect(0).out;
        assert!(text.contains("doomed when stress=1 and drug=0"), "{text}");
    }
}

#[test]
fn tables_name_the_start_of_a_ridge_and_the_fate_of_a_phenotype() {
    let (folder, question) = (folder(), "m.bnet --all-inputs --bad-phenotype death=1");
    let ridges = folder.run(&format!("ridges {question} --csv")).expect(0).out;
    assert!(
        ridges.contains("run,start\n,0,1,the start is doomed,,\"stress=1,drug=0\""),
        "{ridges}"
    );
    let groups = folder.run(&format!("attractors {question} --by stress --csv")).expect(0).out;
    let fates = groups.lines().skip(1).filter_map(|row| row.rsplit(',').next());
    assert_eq!(fates.collect_vec(), ["no", "some"]);
    let replaced = folder.run(&format!("basin {question} --engine prefix")).expect(0).err;
    assert!(replaced.contains("only the `bdd` engine"), "{replaced}");
}

#[test]
fn a_screen_of_a_set_resumes_and_is_not_that_of_one_start() {
    let (folder, screen) = (folder(), "screen m.bnet --bad-phenotype death=1 --journal j");
    let first = folder.json(&format!("{screen} --all-inputs"));
    assert_eq!(first["rows"][0]["starts"]["doomed"], "1");
    assert_eq!(first["rows"][0]["status"], json!(null));
    assert_eq!(folder.json(&format!("{screen} --all-inputs"))["rows"], first["rows"]);
    assert!(folder.run(&format!("{screen} --all-inputs")).out.contains("mixed"));
    folder.run(screen).expect(2);
}

#[test]
fn later_items_override_earlier_ones_and_none_is_dropped_in_silence() {
    let folder = folder();
    let starts = |line: &str| {
        let answer = folder.json(&format!("attractors m.bnet {line}"));
        json!([answer["start"], answer["open"], answer["warnings"].as_array().unwrap().len()])
    };
    assert_eq!(starts("--init '*,drug=1'"), json!([["drug=1"], ["stress", "death"], 0]));
    assert_eq!(starts("--init 'drug=1,*'"), json!([[], ["stress", "drug", "death"], 1]));
    assert_eq!(starts("--init drug=1,drug=0"), json!([["stress=0", "drug=0", "death=0"], [], 1]));
    assert_eq!(starts("--init drug=1 --all-inputs"), json!([["drug=1", "death=0"], ["stress"], 0]));
    assert_eq!(starts("--init drug=1,stress=0 --all-inputs")[2], 1);
    folder.run("basin m.bnet --init 'stres=*'").refuses(&["--init", "unknown variable `stres`"]);
    folder.run("basin m.bnet --init drug=2").refuses(&["--init", "no level `2`", "0, 1"]);
    folder.run("attractors m.bnet --by deth").refuses(&["--by", "did you mean `death`"]);
    let at = "check m.bnet --all-inputs --bad-marking death=1 --at stress=1";
    folder.run(at).refuses(&["--at", "leaves drug open"]);
}

#[test]
fn what_needs_one_start_says_so() {
    let folder = folder();
    for command in ["doom", "protectedness", "unfold", "convert", "draw", "check --after x"] {
        let asked = format!("{command} m.bnet --all-inputs --bad-phenotype death=1");
        folder.run(&asked).refuses(&["needs one start", "--init 'stress="]);
    }
    for option in ["--init '*'", "--init 'p1,p2=*'", "--all-inputs"] {
        let asked = format!("attractors examples/fig_running.ll {option}");
        folder.run(&asked).refuses(&["no variables", "--init 'p1,p2'"]);
    }
}

#[test]
fn an_offered_start_comes_with_its_own_numbers_of_the_bad_attractors() {
    let folder = Folder::new();
    folder.write("m.bnet", "on, on\na, on & !b\nb, on & !a\n");
    let all = folder.json("attractors m.bnet --all-inputs");
    assert_eq!(all["attractors"][2]["constant"], json!(["on=1", "a=1", "b=0"]));
    let offer = "--init 'on=1,a=0,b=0' --bad-attractor 2";
    folder.run("doom m.bnet --all-inputs --bad-attractor 3").refuses(&[offer]);
    let doom = folder.json(&format!("doom m.bnet {offer}"));
    assert_eq!(doom["minimal_doomed"][0]["marking"], all["attractors"][2]["constant"]);
}

#[test]
fn a_lock_helps_by_taking_away_the_starts_at_a_level_that_nothing_reads() {
    let folder = Folder::new();
    folder.write("m.bnet", "drug, drug\nalive, alive | drug\n");
    let answer = folder.json("avoid m.bnet --all-inputs --bad-phenotype alive=0 --goal free");
    assert_eq!(answer["interventions"][0]["lock"], json!(["drug=1"]));
}

#[test]
fn a_joint_start_that_is_no_product_is_widened_with_a_warning() {
    let warnings = |starts: &str| {
        let text =
            format!("Node a {{ logic = a; }}\nNode b {{ logic = b; }}\n[a, b].istate = {starts};");
        let model = Model::parse(text, None).unwrap();
        (
            model.open_variables().len(),
            model.warnings().iter().filter(|w| w.contains("joint")).count(),
        )
    };
    assert_eq!(warnings("1 [0, 1], 1 [1, 0]"), (2, 1));
    assert_eq!(warnings("1 [0, 1], 1 [1, 1], 0 [0, 0]"), (1, 0));
}

#[test]
fn only_a_start_for_want_of_another_gets_the_hint() {
    let hints = |line: &str| folder().run(&format!("attractors {line}")).out.contains("--init '*'");
    assert!(hints("m.bnet"));
    assert!(!hints("m.bnet --init drug=0") && !hints("examples/fig_running.ll"));
}

#[test]
fn more_fixed_points_than_are_listed_are_still_grouped() {
    let rules = (0..40).map(|v| format!("x{v}, x{v}\n")).join("") + "y, x0 & x1\n";
    let outcome = Folder::new().pipe("attractors - --format bnet --init '*' --by y --json", rules);
    let answer = outcome.expect(3).json();
    let counts = answer["phenotypes"]
        .as_array()
        .unwrap()
        .iter()
        .map(|one| json!([one["levels"], one["count"]]));
    let expected =
        [json!([["y=0"], (3u64 << 38).to_string()]), json!([["y=1"], (1u64 << 38).to_string()])];
    assert_eq!(counts.collect_vec(), expected);
}

/// For each variable, its regulators and the truth table of its rule.
struct Tables(Vec<(Vec<usize>, Vec<bool>)>);

impl Tables {
    fn random(random: &mut Rng) -> Self {
        let count = random.usize(3..=8);
        let rule = |_| {
            let degree = random.usize(2..=3);
            let regulators = random.choose_multiple(0..count, degree);
            (regulators, (0..1 << degree).map(|_| random.bool()).collect())
        };
        Tables((0..count).map(rule).collect())
    }

    /// Every step can be undone, so that there are many attractors, and seldom a trap space.
    fn reversible(random: &mut Rng) -> Self {
        let count = random.usize(4..=5);
        let states = 0..1usize << count;
        let keeping = |v: usize| states.clone().map(|state| state >> v & 1 == 1).collect_vec();
        let mut tables = (0..count).map(keeping).collect_vec();
        for state in states.clone() {
            let v = random.usize(..count);
            (tables[v][state & !(1 << v)], tables[v][state | 1 << v]) = (true, false);
        }
        Tables(tables.into_iter().map(|table| ((0..count).collect(), table)).collect())
    }

    fn bnet(&self) -> String {
        let rule = |(v, (regulators, table)): (usize, &(Vec<usize>, Vec<bool>))| {
            let cube = |row: usize| {
                let literal = |(i, w)| format!("{}x{w}", ["!", ""][row >> i & 1]);
                regulators.iter().enumerate().map(literal).join(" & ")
            };
            let cubes = table.iter().positions(|&is_on| is_on).map(cube);
            format!("x{v}, {}\n", cubes.chain(["0".into()]).join(" | "))
        };
        self.0.iter().enumerate().map(rule).collect()
    }

    fn successors(&self, state: usize) -> impl Iterator<Item = usize> {
        self.0.iter().enumerate().map(move |(v, (regulators, table))| {
            let row: usize =
                regulators.iter().enumerate().map(|(i, w)| (state >> w & 1) << i).sum();
            state & !(1 << v) | usize::from(table[row]) << v
        })
    }

    fn future(&self, state: usize) -> BTreeSet<usize> {
        let (mut seen, mut pending) = (BTreeSet::from([state]), vec![state]);
        while let Some(state) = pending.pop() {
            pending.extend(self.successors(state).filter(|&next| seen.insert(next)));
        }
        seen
    }

    /// The variables that are free in the least trap space around a state.
    fn freed(&self, state: usize) -> usize {
        let mut free = 0;
        loop {
            let inside = (0..1 << self.0.len()).filter(|other| (other ^ state) & !free == 0);
            let wider = inside
                .flat_map(|other| self.successors(other))
                .fold(free, |all, next| all | (next ^ state));
            if std::mem::replace(&mut free, wider) == wider {
                return free;
            }
        }
    }
}

#[test]
fn no_attractor_is_missed_outside_the_minimal_trap_spaces_or_beside_another() {
    let (mut outside, mut shared) = (0, 0);
    for seed in seeds(1500) {
        let draw = if seed.is_multiple_of(5) { Tables::reversible } else { Tables::random };
        let network = draw(&mut Rng::with_seed(seed));
        let states = 0..1 << network.0.len();
        let futures = states.clone().map(|state| network.future(state)).collect_vec();
        let is_terminal =
            |future: &&BTreeSet<usize>| future.iter().all(|&s| futures[s].len() == future.len());
        let expected = futures.iter().filter(is_terminal).unique().collect_vec();
        let spaces = expected
            .iter()
            .map(|set| (*set.first().unwrap(), network.freed(*set.first().unwrap())));
        let spaces = spaces.map(|(state, free)| (state & !free, free)).collect_vec();
        let holds_a_smaller = |&(fixed, free): &(usize, usize)| {
            spaces
                .iter()
                .any(|&(other, fewer)| fewer != free && (fewer | (other ^ fixed)) & !free == 0)
        };
        outside += usize::from(spaces.iter().any(holds_a_smaller));
        shared += usize::from(!spaces.iter().filter(|space| !holds_a_smaller(space)).all_unique());

        let summary = |set: &&BTreeSet<usize>| {
            let level = |v: usize| {
                Some(format!("x{v}={}", set.iter().map(|s| s >> v & 1).all_equal_value().ok()?))
            };
            (set.len().to_string(), sorted((0..network.0.len()).filter_map(level)))
        };
        let model = Model::parse(network.bnet(), None).unwrap().with_init("*").unwrap();
        let solver = if seed.is_multiple_of(4) { Solver::Asp } else { Solver::Sat };
        let analysis = Analysis::new(&model, &Bad::new(), &options(|o| o.solver = Some(solver)));
        let found = analysis.unwrap().attractors(false).unwrap();
        assert_eq!((found.markings.to_string(), found.limit), (states.len().to_string(), None));
        let listed =
            found.attractors.into_iter().map(|one| (one.size.to_string(), sorted(one.constant)));
        assert_eq!(sorted(listed), sorted(expected.iter().map(summary)), "seed {seed}");
    }
    assert!(outside >= 20 && shared >= 10, "{outside} outside, {shared} shared");
}
