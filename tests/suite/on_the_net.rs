//! `doom` without a prefix or a diagram, on nets of communicating processes. Those have what the
//! other random nets seldom do: chains, forks, loops that need few tokens, and doom far from the start.

use cliffedge::{Analysis, Bad, Engine, Fairness, Solver};
use fastrand::Rng;
use itertools::Itertools;

use crate::harness::{Folder, NOTIONS, extent, method, seeds};
use crate::oracle::{Graph, Marking, Net, Set, Transition};
use crate::smallest::assert_minimal;

const STATES: usize = 5;

/// Three processes, which one token forks into. Each goes round its states, alone or with another, and
/// has a few steps that lead elsewhere.
fn processes(random: &mut Rng) -> Net {
    let state = |process: usize, k: usize| -> Marking { 1 << (2 + process * STATES + k % STATES) };
    let mut arcs = vec![(1, 2 | state(0, 0)), (2, state(1, 0) | state(2, 0))];
    for (process, k) in (0..3).cartesian_product(0..STATES) {
        let detour = (random.u8(..3) == 0).then(|| random.usize(..STATES));
        for next in [k + 1].into_iter().chain(detour) {
            let (mut pre, mut post) = (state(process, k), state(process, next));
            if random.u8(..3) == 0 {
                let (partner, theirs) =
                    ((process + random.usize(1..3)) % 3, random.usize(..STATES));
                pre |= state(partner, theirs);
                post |= state(partner, theirs + random.usize(..3));
            }
            arcs.push((pre, post));
        }
    }
    let step = |(t, (pre, post))| Transition { name: format!("t{t}"), pre, post };
    let places = (0..2 + 3 * STATES).map(|p| format!("p{p}")).collect();
    Net { places, transitions: arcs.into_iter().enumerate().map(step).collect(), start: 1 }
}

#[test]
fn the_solvers_find_the_smallest_size_and_prove_it() {
    let (mut far, mut by_a_line, mut several) = (0, 0, 0);
    for seed in seeds(250) {
        let random = &mut Rng::with_seed(seed);
        let net = processes(random);
        let graph = Graph::new(&net);
        let is_dead =
            |&marking: &Marking| net.transitions.iter().all(|t| t.fire(marking).is_none());
        let deadlocks = graph.markings().filter(is_dead).collect_vec();
        let (bad, lines) = match random.choice(deadlocks.clone()) {
            Some(one) if seed % 3 == 0 => (net.bad(&[one]), vec![one]),
            _ => (Bad::new().deadlock(), deadlocks),
        };
        let fairness = random.choice(NOTIONS).unwrap();
        let fates = graph.fates(&Set::from_iter(lines.iter().copied()), fairness);
        if lines.is_empty() || fates.doomed.contains(&net.start) {
            continue;
        }
        let least = (1..).find(|&steps| !net.within(steps).is_disjoint(&fates.doomed)).unwrap();

        let solver = if seed % 4 == 0 { Solver::Asp } else { Solver::Sat };
        let mut options = method(fairness, (Engine::Search, solver));
        options.limits.max_events = Some(0);
        let mut analysis = Analysis::new(&net.model(), &bad, &options).unwrap();
        let doom = analysis.smallest_doom(extent(None, Some(3))).unwrap();
        doom.minimal_doomed.iter().for_each(|one| assert_minimal(&fates, one));
        let first = doom.minimal_doomed[0].transitions.len();
        assert_eq!((first, doom.complete_up_to), (least, Some(least - 1)), "seed {seed}");
        assert!(doom.minimal_doomed.iter().map(|one| &one.transitions).all_unique(), "seed {seed}");

        // The bound alone settles a size below it, also for an analysis that starts anew.
        let mut analysis = Analysis::new(&net.model(), &bad, &options).unwrap();
        let none = analysis.smallest_doom(extent(Some(least - 1), None)).unwrap();
        assert_eq!((none.minimal_doomed.len(), none.limit), (0, None), "seed {seed}");
        assert_eq!(none.complete_up_to, Some(least - 1), "seed {seed}");

        far += usize::from(least > 6 && fairness != Fairness::Situation);
        by_a_line += usize::from(seed % 3 == 0);
        several += usize::from(doom.minimal_doomed.len() > 1);
    }
    assert!(far > 10 && by_a_line > 10 && several > 10, "{far} {by_a_line} {several}");
}

/// Each process may go round its loop, or take a lock and halt. All must halt, which takes three events
/// each, and every order at the lock makes other events.
fn halting_processes(count: usize) -> String {
    let process = |i| {
        format!(
            "pl run{i} (1)\ntr out{i} run{i} -> away{i}\ntr back{i} away{i} -> run{i}\n\
             tr ask{i} run{i} lock -> held{i} lock\ntr wait{i} held{i} -> last{i}\n\
             tr retry{i} last{i} -> run{i}\ntr halt{i} last{i} lock -> lock\n"
        )
    };
    format!("pl lock (1)\n{}", (0..count).map(process).join(""))
}

#[test]
fn independent_choices_add_up_without_being_combined() {
    let folder = Folder::new();
    folder.write("m.net", halting_processes(30));
    for solver in ["sat", "asp"] {
        let options = format!("--engine search --max-events 2000 --solver {solver}");
        let answer = folder.run(&format!("doom m.net --bad-deadlock --limit 1 {options} --json"));
        let answer = answer.expect(3).json();
        let size = answer["minimal_doomed"][0]["transitions"].as_array().unwrap().len();
        assert_eq!((size, answer["complete_up_to"].as_u64()), (90, Some(89)), "{solver}");
    }
}

#[test]
fn a_list_with_gaps_says_where_they_begin() {
    let folder = Folder::new();
    folder.write("m.net", "pl p (1)\ntr spin p -> p\ntr fall p -> dead\ntr on p -> q\ntr on2 q -> r\ntr stay r -> r\ntr end r -> gone\n");
    let text = folder
        .run("doom m.net --bad-deadlock --limit 2 --max-events 0 --engine search")
        .expect(3)
        .out;
    assert!(text.contains("Listed: 2") && text.contains("need not be the next shortest"), "{text}");
    assert!(!text.contains("none left out is smaller"), "{text}");
    let command = "doom m.net --bad-deadlock --limit 5000 --max-events 0 --engine search --csv";
    let table = folder.run(command).expect(3).out;
    let last_cells = table.lines().map(|line| line.rsplit(',').next().unwrap()).collect_vec();
    assert_eq!(last_cells, ["smaller_may_be_missing", "", "true"], "{table}");
}

#[test]
fn a_run_that_an_encoding_makes_up_is_refused() {
    let folder = Folder::new();
    folder.write("m.net", halting_processes(2)).write("lp/goal.lp", "% Any end will do.\n");
    let command =
        "doom m.net --bad-deadlock --limit 1 --max-events 0 --engine search --encoding-dir lp";
    assert!(folder.run(command).err.contains("ends in no goal"));
}
