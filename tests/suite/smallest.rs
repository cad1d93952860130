//! `doom` by size, against the oracle's whole list.

use cliffedge::{
    Analysis, Bad, Doom, DoomedConfiguration, Extent, Limit, Method, Minimal, Options,
};
use itertools::Itertools;
use serde_json::json;

use crate::harness::{Folder, METHODS, NOTIONS, extent, method, root, seeds, sorted};
use crate::oracle::unfolding::Prefix;
use crate::oracle::{Fates, Graph, Net, Set, Transition, edge, random};

fn names(doom: &Doom) -> Vec<Vec<String>> {
    sorted(doom.minimal_doomed.iter().map(|one| sorted(one.transitions.clone())))
}

fn runs(doom: &Doom) -> Vec<Vec<String>> {
    doom.minimal_doomed.iter().map(|one| one.transitions.clone()).collect()
}

/// Replays a configuration, and checks that it is doomed and that each last event is needed.
pub fn assert_minimal(fates: &Fates, one: &DoomedConfiguration) {
    let net = &fates.graph.net;
    let end = net.replay(net.start, &one.transitions);
    let steps = one.transitions.iter();
    let crest = steps.fold(edge::Crest::new(), |crest, t| edge::crest_after(net, &crest, t));
    assert_eq!((end, &sorted(crest.clone())), (net.marking(&one.marking), &one.crest));
    assert!(fates.doomed.contains(&end));
    assert!(crest.iter().all(|t| !fates.doomed.contains(&edge::undo(net, end, t))));
}

/// Passes each random question under each notion to `test`, with the oracle's list.
fn each_question(count: u64, mut test: impl FnMut(u64, &Net, &[u64], &Fates, &[Vec<String>])) {
    for seed in seeds(count) {
        let (net, lines) = random::question(seed);
        let Some(prefix) = Prefix::new(&net, false, 70) else { continue };
        let graph = Graph::new(&net);
        for fairness in NOTIONS {
            let fates = graph.fates(&graph.listed(&lines), fairness);
            test(seed, &net, &lines, &fates, &prefix.minimal(&fates.doomed));
        }
    }
}

#[test]
fn a_size_cuts_the_oracles_list() {
    let mut cut = 0;
    each_question(120, |seed, net, lines, fates, all| {
        let largest = all.iter().map(Vec::len).max().unwrap_or(0);
        for how in METHODS {
            let mut options = method(fates.fairness, how);
            options.minimal = [Minimal::Domain, Minimal::Shrink][seed as usize % 2];
            let mut analysis = Analysis::new(&net.model(), &net.bad(lines), &options).unwrap();
            for size in (0..=largest).chain([usize::MAX]) {
                let doom = analysis.smallest_doom(extent(Some(size), None)).unwrap();
                let expected = all.iter().filter(|one| one.len() <= size).cloned().collect_vec();
                cut += usize::from(!expected.is_empty() && expected.len() < all.len());
                assert_eq!(
                    (names(&doom), doom.limit, doom.complete_up_to),
                    (expected, None, Some(size)),
                    "seed {seed} {options:?}"
                );
            }
        }
    });
    assert!(cut > 200, "a size must often cut the list: {cut}");
}

#[test]
fn a_limit_leaves_out_nothing_smaller_whoever_solves() {
    let mut ties = 0;
    each_question(120, |seed, net, lines, fates, all| {
        let sizes = sorted(all.iter().map(Vec::len));
        let ask = |how, most| {
            Analysis::new(&net.model(), &net.bad(lines), &method(fates.fairness, how))
                .unwrap()
                .smallest_doom(extent(None, Some(most)))
                .unwrap()
        };
        let whole = ask(METHODS[3], usize::MAX);
        assert_eq!(names(&whole), all, "seed {seed}");
        assert_eq!(runs(&whole).iter().map(Vec::len).collect_vec(), sizes);
        for (most, how) in (0..=all.len().min(4)).cartesian_product(METHODS) {
            let doom = ask(how, most);
            assert_eq!(runs(&doom), runs(&whole)[..most], "seed {seed} {how:?}");
            assert_eq!(
                doom.limit,
                (most < all.len()).then_some(Limit::Listing(most)),
                "seed {seed}"
            );
            if let Some(&next) = sizes.get(most) {
                assert_eq!(doom.complete_up_to, next.checked_sub(1), "seed {seed} {how:?}");
                ties += usize::from(most > 0 && sizes[most - 1] == next);
            }
        }
    });
    assert!(ties > 100, "a limit must often fall inside one size: {ties}");
}

#[test]
fn what_is_found_without_the_prefix_is_minimal_and_the_smallest() {
    let (mut by_runs, mut by_parts) = (0, 0);
    each_question(200, |seed, net, lines, fates, all| {
        for (events, how) in [0, 4, 9].into_iter().cartesian_product(&METHODS[2..]) {
            let mut options = method(fates.fairness, *how);
            options.limits.max_events = Some(events);
            let mut analysis = Analysis::new(&net.model(), &net.bad(lines), &options).unwrap();
            let doom = analysis.doom(Method::Complete).unwrap();
            doom.minimal_doomed.iter().for_each(|one| assert_minimal(fates, one));
            if doom.limit.is_none() {
                assert_eq!(names(&doom), all, "seed {seed}");
                continue;
            }
            assert!(doom.prefix.is_none());
            assert!(doom.minimal_doomed.iter().all(|one| one.events.is_empty()));
            let size = doom.complete_up_to.unwrap();
            let up_to = |list: &[Vec<String>]| {
                list.iter().filter(|one| one.len() <= size).cloned().collect_vec()
            };
            assert_eq!(up_to(&names(&doom)), up_to(all), "seed {seed}");
            assert!(doom.minimal_doomed.iter().all(|one| one.transitions.len() <= size + 1));

            let least = all.iter().map(Vec::len).min().unwrap();
            let nearest = doom.minimal_doomed.iter().filter(|one| one.transitions.len() == least);
            let nearest: Set = nearest.map(|one| net.marking(&one.marking)).collect();
            assert_eq!(nearest, &net.within(least) & &fates.doomed, "seed {seed}");
            *if size < least { &mut by_runs } else { &mut by_parts } += 1;
        }
    });
    assert!(by_runs > 200 && by_parts > 50, "{by_runs} {by_parts}");
}

#[test]
fn tipping_transitions_have_true_contexts() {
    let mut conditional = 0;
    each_question(200, |seed, net, lines, fates, _| {
        let options = method(fates.fairness, METHODS[3]);
        let ridges = Analysis::new(&net.model(), &net.bad(lines), &options).unwrap().ridges(None);
        let tipping = ridges.unwrap().tipping.unwrap();
        let free = fates.graph.markings().filter(|marking| !fates.doomed.contains(marking));
        let free = free.collect_vec();
        let is_fatal =
            |name: &str, marking| Some(fates.doomed.contains(&net.named(name).fire(marking)?));
        let expected = net.transitions.iter().map(|t| &t.name);
        let expected = expected.filter(|t| free.iter().any(|&m| is_fatal(t, m) == Some(true)));
        assert_eq!(
            tipping.iter().map(|one| &one.transition).collect_vec(),
            sorted(expected),
            "seed {seed}"
        );
        for (one, &marking) in tipping.iter().cartesian_product(&free) {
            let Some(is_fatal) = is_fatal(&one.transition, marking) else { continue };
            let holds = net.meets(one.context.as_ref().unwrap(), marking);
            assert!(holds == is_fatal || (is_fatal && !one.context_covers_all), "seed {seed}");
            conditional += usize::from(!is_fatal);
        }
    });
    assert!(conditional > 100);
}

/// A small prefix with 3^20 + 1 minimal doomed configurations: `fall` alone, or each of twenty
/// parts takes one of three wrong turns. Returns the folder and the question.
fn wrong_turns() -> (Folder, String) {
    let mut places = ["ready", "dead", "alive"].map(String::from).to_vec();
    let arc =
        |name: String, from: usize, to: usize| Transition { name, pre: 1 << from, post: 1 << to };
    let mut transitions = vec![arc("fall".into(), 0, 1), arc("stand".into(), 0, 2)];
    for part in 0..20 {
        let open = places.len();
        places.extend(["open", "wrong", "right"].map(|state| format!("{state}{part}")));
        transitions.extend((0..3).map(|turn| arc(format!("turn{part}_{turn}"), open, open + 1)));
        transitions.push(arc(format!("keep{part}"), open, open + 2));
    }
    let start = (0..=20).map(|part| 1 << (3 * part)).sum();
    let folder = Folder::new();
    folder.write("m.ll", Net { places, transitions, start }.pep());
    let all_wrong = (0..20).map(|part| format!("wrong{part}")).join(",");
    (folder, format!("m.ll --bad-marking dead --bad-marking {all_wrong}"))
}

fn sizes(document: &serde_json::Value) -> Vec<usize> {
    let listed = document["minimal_doomed"].as_array().unwrap();
    listed.iter().map(|one| one["transitions"].as_array().unwrap().len()).collect()
}

#[test]
fn the_first_few_of_billions_are_the_same_for_both_solvers() {
    let (folder, question) = wrong_turns();
    let [asp, sat] = ["asp", "sat"].map(|solver| {
        folder.run(&format!("doom {question} --limit 4 --solver {solver} --json")).expect(3).json()
    });
    assert_eq!((sizes(&asp), &asp["complete_up_to"]), (vec![1, 20, 20, 20], &json!(19)));
    assert_eq!(asp["minimal_doomed"], sat["minimal_doomed"]);
    assert_eq!(sizes(&folder.json(&format!("doom {question} --max-size 19"))), [1]);
}

#[test]
fn a_timeout_leaves_the_smallest() {
    let (folder, question) = wrong_turns();
    let document = folder.run(&format!("doom {question} --timeout 3 --json")).expect(3).json();
    let (sizes, whole) = (sizes(&document), document["complete_up_to"].as_u64().unwrap());
    assert!(sizes[0] == 1 && sizes.iter().all(|&size| size as u64 <= whole + 1), "{sizes:?}");
}

const LAMBDA: &str = "examples/phage_lambda.an --bad-phenotype CI=0";

#[test]
fn none_up_to_a_size_is_an_answer() {
    let folder = Folder::new();
    let none = folder.json(&format!("doom {LAMBDA} --max-size 1"));
    assert_eq!(
        json!([none["minimal_doomed"], none["complete"], none["complete_up_to"]]),
        json!([[], true, 1])
    );
    assert!(
        folder
            .run(&format!("doom {LAMBDA} --max-size 1"))
            .expect(0)
            .out
            .contains("None up to size 1")
    );
    for flag in ["--max-size many", "--limit 1.5", "--limit=-1"] {
        folder.run(&format!("doom {LAMBDA} {flag}")).refuses(&["invalid value"]);
    }
    folder.run(&format!("doom {LAMBDA} --limit 1 --method published")).refuses(&["--limit"]);
}

#[test]
fn size_0_is_not_settled_before_the_start_is() {
    let command = format!("doom {LAMBDA} --max-size 0 --engine prefix --max-events 1 --json");
    let document = Folder::new().run(&command).expect(3).json();
    assert_eq!(json!([document["initial"], document["complete_up_to"]]), json!([null, null]));
}

#[test]
fn a_rule_that_sets_what_holds_already_can_tip() {
    let model = "v:\n a+: a\n b-: b\n c-: c\nrules:\n a+, c- >> a-, b-\n a+ >> c+\n";
    let ridges = Folder::new().pipe("ridges - --bad-marking a=0 --json", model).expect(0).json();
    assert_eq!(ridges["tipping"][0]["transition"], "R1: a 1->0 when b=0,c=0");
}

#[test]
fn a_start_past_the_edge_needs_no_prefix() {
    for (bad, initial) in [("p8 --init p3,p5", "doomed"), ("p1", "bad")] {
        let doom = Folder::new()
            .json(&format!("doom examples/fig_running.ll --max-events 0 --bad-marking {bad}"));
        assert_eq!(
            json!([doom["initial"], doom["prefix"], sizes(&doom)]),
            json!([initial, null, [0]])
        );
    }
}

#[test]
fn a_part_of_the_list_keeps_the_event_numbers_of_the_whole() {
    let model = cliffedge::Model::load(root().join("examples/phage_lambda.an"), None).unwrap();
    let (bad, options) = (Bad::new().phenotype("CI=0"), Options::default());
    let events = |extent| {
        let doom = Analysis::new(&model, &bad, &options).unwrap().smallest_doom(extent).unwrap();
        sorted(doom.minimal_doomed.into_iter().map(|one| one.events))
    };
    let (whole, part) = (events(Extent::default()), events(extent(None, Some(3))));
    assert!(part.len() == 3 && part.iter().all(|one| whole.contains(one)));
}

#[test]
fn pictures_need_no_complete_prefix() {
    let folder = Folder::new();
    let boxes = |options: &str, status| {
        let picture = folder.run(&format!("draw {LAMBDA} --to dot {options}")).expect(status).out;
        // One box is the point of no return.
        picture.matches("shape=box").count() - 1
    };
    let smallest = sizes(&folder.run(&format!("doom {LAMBDA} --limit 1 --json")).json())[0];
    assert_eq!(boxes("--configuration 1 --max-events 1", 0), smallest);
    assert_eq!(boxes("--merged --limit 1", 3), smallest);
    assert!(boxes("--merged", 0) > smallest);
    folder.run(&format!("draw {LAMBDA} --limit 1")).refuses(&["--merged"]);
}
