//! The reference answers in the `shared` folder beside the checkout.

use std::path::PathBuf;
use std::time::Duration;

use cliffedge::{Analysis, At, Bad, Engine, Fairness, Method, Model, Options, PrefixOrder, Solver};
use itertools::Itertools;
use serde_json::{Value, json};

use crate::harness::{
    Folder, METHODS, NOTIONS, dynamics, extent, method, options, plain, root, sorted,
};

fn shared(path: &str) -> PathBuf {
    root().join("../shared").join(path)
}

fn read_json(path: &str) -> Value {
    serde_json::from_str(&std::fs::read_to_string(shared(path)).unwrap()).unwrap()
}

fn names(folder: &str) -> Vec<String> {
    sorted(
        shared(folder)
            .read_dir()
            .unwrap()
            .map(|entry| entry.unwrap().file_name().into_string().unwrap()),
    )
}

/// Each case's name, model, bad states and answers.
fn cases() -> impl Iterator<Item = (String, Model, Bad, Value)> {
    names("cases").into_iter().filter_map(|file| Some(file.strip_suffix(".json")?.to_string())).map(
        |name| {
            let (model, bad) = (
                Model::load(shared(&format!("cases/{name}.ll")), None),
                Bad::new().file(shared(&format!("cases/{name}.bad"))),
            );
            let answers = read_json(&format!("cases/{name}.json"));
            (name, model.unwrap(), bad.unwrap(), answers)
        },
    )
}

/// Asserts equality where the reference has a value.
#[track_caller]
fn agree(found: Value, expected: &Value, what: &str) {
    assert!(expected.is_null() || found == *expected, "{what}: {found} against {expected}");
}

fn transitions(doom: &cliffedge::Doom) -> Value {
    json!(sorted(doom.minimal_doomed.iter().map(|one| sorted(one.transitions.clone()))))
}

fn doom_matches(engine: Engine) {
    for ((name, model, bad, answers), fairness) in cases().cartesian_product(NOTIONS) {
        let expected = &answers[json!(fairness).as_str().unwrap()];
        for &how in METHODS.iter().filter(|how| how.0 == engine && !expected.is_null()) {
            let what = format!("{name} {fairness:?} {how:?}");
            let doom = Analysis::new(&model, &bad, &method(fairness, how))
                .unwrap()
                .doom(Method::Complete)
                .unwrap();
            assert_eq!(
                json!([doom.limit, doom.prefix, doom.initial]),
                json!([null, answers["prefix"], expected["initial"]]),
                "{what}"
            );
            agree(json!(doom.minimal_doomed.len()), &expected["minimal_doomed_count"], &what);
            agree(transitions(&doom), &expected["minimal_doomed"], &what);
            agree(
                json!(doom.minimal_bad_configurations),
                &answers["minimal_bad_configurations"],
                &what,
            );
        }
    }
}

#[test]
#[ignore = "reads ../shared"]
fn doom_matches_the_cases_with_the_prefix_engine() {
    doom_matches(Engine::Prefix);
}

#[test]
#[ignore = "reads ../shared"]
fn doom_matches_the_cases_with_the_bdd_engine() {
    doom_matches(Engine::Bdd);
}

#[test]
#[ignore = "reads ../shared"]
fn basins_ridges_and_protectedness_match_the_cases() {
    for ((name, model, bad, answers), fairness) in cases().cartesian_product(NOTIONS) {
        let (expected, what) =
            (&answers[json!(fairness).as_str().unwrap()], format!("{name} {fairness:?}"));
        if expected.is_null() {
            continue;
        }
        let mut analysis =
            Analysis::new(&model, &bad, &options(|o| o.fairness = fairness)).unwrap();
        let basin = analysis.basin().unwrap();
        assert_eq!(
            json!([basin.markings, basin.bad, basin.doomed]),
            json!([answers["markings"], answers["bad"], expected["doomed"]]),
            "{what}"
        );
        agree(json!(dynamics(&model).1), &answers["attractor_sizes"], &what);
        let ridges = analysis.ridges(None).unwrap().ridges;
        agree(
            json!(sorted(ridges.iter().map(|ridge| &ridge.transitions))),
            &expected["ridges"],
            &what,
        );
        agree(
            json!(
                ridges
                    .iter()
                    .map(|ridge| ridge.cliffs.to_string().parse::<u64>().unwrap())
                    .sum::<u64>()
            ),
            &expected["cliffs"],
            &what,
        );
        assert_eq!(
            json!(analysis.protectedness(At::Start).unwrap().protectedness),
            expected["protectedness"],
            "{what}"
        );
        let check = analysis.check(At::Start).unwrap();
        assert_eq!(
            json!([check.status, check.witness.is_some()]),
            json!([expected["initial"], expected["initial"] == "free"]),
            "{what}"
        );
    }
}

#[test]
#[ignore = "reads ../shared"]
fn the_published_method_matches_the_cases() {
    for ((name, model, bad, answers), solver) in cases()
        .filter(|case| !case.3["published"].is_null())
        .cartesian_product([Solver::Asp, Solver::Sat])
    {
        let doom = Analysis::new(&model, &bad, &options(|o| o.solver = Some(solver)))
            .unwrap()
            .doom(Method::Published)
            .unwrap();
        let found = json!({ "count": doom.minimal_doomed.len(), "found": transitions(&doom), "free_checks": doom.stats.free_checks, "seeds": doom.stats.seeds });
        assert_eq!(found, answers["published"], "{name} {solver:?}");
    }
}

#[test]
#[ignore = "reads ../shared"]
fn reproduce_explains_each_difference() {
    let table = Folder::new().json(&format!("reproduce '{}'", shared("cases").display()));
    let column = |source: &str| {
        table["models"]
            .as_array()
            .unwrap()
            .iter()
            .map(|entry| entry[source]["minimal_doomed"].clone())
            .collect_vec()
    };
    assert_eq!(
        [column("published"), column("rerun"), column("exact")],
        [[5, 0, 14, 28], [5, 0, 14, 28], [8, 1, 63, 234]]
    );
    for (model, reason) in [
        (1, "25 seeds"),
        (1, "empty configuration"),
        (2, "10 found by the re-run"),
        (2, "49 missed"),
        (3, "neither causes nor effects"),
        (3, "206 missed"),
    ] {
        assert!(table["models"][model]["differences"].to_string().contains(reason), "{reason}");
    }
}

#[test]
#[ignore = "reads ../shared"]
fn the_examples_behave_as_the_published_models() {
    for (example, init, case) in [
        ("phage_lambda.an", "", "lambdaswitch"),
        ("cell_fate.bnet", "TNF=1,ATP=1,cIAP=1", "celldeath"),
    ] {
        let model = Model::load(root().join("examples").join(example), None)
            .unwrap()
            .with_init(init)
            .unwrap();
        let answers = read_json(&format!("cases/{case}.json"));
        assert_eq!(
            json!(dynamics(&model)),
            json!([answers["markings"], answers["attractor_sizes"]])
        );
    }
}

#[test]
#[ignore = "reads ../shared"]
fn prefix_sizes_match_cunf() {
    for (file, expected) in read_json("unfolding/expected.json").as_object().unwrap() {
        let model = Model::load(shared(&format!("unfolding/{file}")), None).unwrap();
        assert_eq!(
            json!(plain(&model).unfold(PrefixOrder::Erv).unwrap()),
            expected["prefix"],
            "{file}"
        );
    }
}

#[test]
#[ignore = "reads ../shared"]
fn every_sample_loads_and_converts() {
    let (all, folder) = (read_json("formats/expected.json"), Folder::new());
    for file in names("formats")
        .into_iter()
        .filter(|file| !file.ends_with(".json") && !file.ends_with(".bad"))
    {
        let (path, expected) = (shared(&format!("formats/{file}")), &all[&file]);
        if let Some(error) = expected["error"].as_str() {
            folder.run(&format!("info '{}'", path.display())).refuses(&[&file, error]);
            continue;
        }
        let by_content = Model::parse(std::fs::read(&path).unwrap(), None).unwrap();
        assert_eq!(by_content.start(), Model::load(&path, None).unwrap().start(), "{file}");
        if expected.is_null() {
            continue;
        }
        let init =
            expected["init"].as_str().map(|init| format!("--init {init}")).unwrap_or_default();
        let model = expected["init"]
            .as_str()
            .map_or(by_content.clone(), |init| by_content.with_init(init).unwrap());
        let (markings, sizes) = dynamics(&model);
        assert_eq!(markings, expected["markings"], "{file}");
        agree(json!(sizes), &expected["attractor_sizes"], &file);
        agree(json!(sizes.len()), &expected["attractor_count"], &file);
        for to in ["pep", "pnml", "pep --reads replicate"] {
            let converted =
                folder.run(&format!("convert '{}' {init} --to {to}", path.display())).expect(0).out;
            assert_eq!(
                dynamics(&Model::parse(converted, None).unwrap()),
                (markings.clone(), sizes.clone()),
                "{file} as {to}"
            );
        }
    }
    let termites = format!(
        "basin '{}' --bad '{}'",
        shared("formats/termites_pr.ll_net").display(),
        shared("formats/termites_pr.bad").display()
    );
    assert_eq!(folder.json(&termites)["bad"], "2");
}

#[test]
#[ignore = "reads ../shared"]
fn one_model_has_the_same_basins_in_every_format() {
    let bbm = ["bbm003.aeon", "bbm003.bnet", "bbm003.booleannet.txt", "bbm003.sbml"];
    let families = [
        (&bbm[..], "v_EGF=0,v_ERa=1,v_p21=1"),
        (&["bird.sbml", "bird.zginml"], "Z1=1,Z2=1"),
        (&["phageLambda.an", "phageLambda4.zginml"], ""),
    ];
    for (files, init) in families {
        let basins = files.iter().map(|file| {
            let model = Model::load(shared(&format!("formats/{file}")), None)
                .unwrap()
                .with_init(init)
                .unwrap();
            let found = Analysis::new(&model, &Bad::new(), &options(|o| o.fairness = NOTIONS[2]))
                .unwrap()
                .attractors(true)
                .unwrap();
            found
                .attractors
                .into_iter()
                .map(|one| (one.size, sorted(one.constant), one.basin))
                .collect_vec()
        });
        assert!(
            basins.clone().all_equal() && basins.clone().all(|basin| basin.len() > 1),
            "{files:?}"
        );
    }
}

#[test]
#[ignore = "reads ../shared"]
fn a_size_and_a_limit_cut_the_lists_of_the_cases() {
    for ((name, model, bad, answers), fairness) in cases().cartesian_product(NOTIONS) {
        let expected = &answers[json!(fairness).as_str().unwrap()]["minimal_doomed"];
        let Ok(all) = serde_json::from_value::<Vec<Vec<String>>>(expected.clone()) else {
            continue;
        };
        let sizes = sorted(all.iter().map(Vec::len));
        let (most, median) = (sizes.len() / 2, sizes.get(sizes.len() / 2).copied().unwrap_or(3));
        for how in METHODS {
            let what = format!("{name} {fairness:?} {how:?}");
            let mut analysis = Analysis::new(&model, &bad, &method(fairness, how)).unwrap();
            let cut = analysis.smallest_doom(extent(Some(median), None)).unwrap();
            let small = all.iter().filter(|one| one.len() <= median).collect_vec();
            assert_eq!((transitions(&cut), cut.limit), (json!(small), None), "{what}");

            let first = analysis.smallest_doom(extent(None, Some(most))).unwrap().minimal_doomed;
            assert_eq!(
                first.iter().map(|one| one.transitions.len()).collect_vec(),
                sizes[..most],
                "{what}"
            );
            assert!(
                first.iter().all(|one| all.contains(&sorted(one.transitions.clone()))),
                "{what}"
            );
        }
    }
}

#[test]
#[ignore = "reads ../shared"]
fn the_smallest_configurations_reach_the_nearest_doom_in_the_atlas() {
    let questions = read_json("atlas/questions.json");
    for (name, nearest) in read_json("atlas/nearest.json").as_object().unwrap() {
        let (model, bad) = atlas_question(name, &questions[name]);
        let events = nearest["events"].as_u64().unwrap() as usize;
        let doom = Analysis::new(&model, &bad, &options(|o| o.fairness = NOTIONS[2]))
            .unwrap()
            .smallest_doom(extent(Some(events), None))
            .unwrap();
        let listed = &doom.minimal_doomed;
        assert!(listed.iter().all(|one| one.transitions.len() == events), "{name}");
        let markings = listed.iter().map(|one| &one.marking).unique().count();
        assert_eq!(json!([markings, doom.limit]), json!([nearest["markings"], null]), "{name}");
    }
}

fn atlas_question(name: &str, question: &Value) -> (Model, Bad) {
    let model = Model::load(shared(&format!("atlas/{name}.bnet")), None).unwrap();
    let bad = Bad::new().marking(question["bad"].as_str().unwrap());
    (model.with_init(question["init"].as_str().unwrap()).unwrap(), bad)
}

#[test]
#[ignore = "reads ../shared"]
fn the_atlas_matches_aeon() {
    let mut ordered = 0;
    for (name, question) in read_json("atlas/questions.json").as_object().unwrap() {
        let ((model, bad), answer) = (atlas_question(name, question), &question["answer"]);
        if answer.is_null() {
            continue;
        }
        let doomed = NOTIONS.map(|fairness| {
            let expected = &answer[json!(fairness).as_str().unwrap()];
            // Only what has no reference value may be cut short.
            let timeout = expected.is_null().then_some(Duration::from_secs(1));
            let options: Options =
                options(|o| (o.fairness, o.limits.timeout) = (fairness, timeout));
            let basin = Analysis::new(&model, &bad, &options).unwrap().basin();
            if !expected.is_null() {
                let basin = basin.as_ref().unwrap();
                assert_eq!(
                    json!([basin.markings, basin.bad, basin.doomed, basin.initial]),
                    json!([
                        answer["markings"],
                        answer["bad"],
                        expected["doomed"],
                        expected["initial"]
                    ]),
                    "{name}"
                );
            }
            basin.ok().and_then(|basin| basin.doomed)
        });
        assert!(doomed.iter().flatten().is_sorted(), "{name}");
        ordered += usize::from(doomed.iter().all(Option::is_some));
    }
    assert!(ordered > 100);
}

#[test]
#[ignore = "reads ../shared"]
fn the_known_wrong_answers_are_right() {
    let ask = |file: &str, command: &str| {
        Folder::new()
            .json(&format!("{command} '{}'", shared(&format!("faults/answers/{file}")).display()))
    };
    let locks = |answer: Value| {
        let sets = answer["interventions"].as_array().unwrap().iter();
        json!(sets.map(|set| [&set["lock"], &set["block"]]).collect_vec())
    };
    let avoid = "avoid --bad-marking dead --max-size 1";
    assert_eq!(
        locks(ask("avoid_inhibitor.pnml", &format!("{avoid} --candidates x"))),
        json!([[["x_1"], []]])
    );
    let safe = ask("lock_false_unsafe.pnml", &format!("{avoid} --kind locks"));
    assert_eq!(locks(safe), json!([[["x1"], []], [["ok"], []]]));
    let constraint =
        ask("block_constraint.rr", "avoid --bad-marking dead=1 --kind blocks --max-size 1");
    assert_eq!(locks(constraint), json!([[[], ["R1: dead 0->1 when a=1,b=1"]]]));

    let r1 = "R1: b 0->1; c 0->1 when a=1";
    let both = locks(ask("avoid_both.rr", "avoid --bad-marking c=1 --kind both --exclude a,c"));
    assert!(both.as_array().unwrap().contains(&json!([["b=0"], [r1]])));
    let blocked = ask("lock_block.rr", &format!("attractors --lock b- --block '{r1}'"));
    assert_eq!(blocked["attractors"][0]["constant"], json!(["a=1", "b=0", "c=0"]));

    let reset = ask("ridge_reset.pnml", "ridges --bad-marking dead");
    assert_eq!(reset["ridges"][0]["context"], json!([["armed"]]));
    let line = "f0,v0_0,v1_1,v2_1,v3_0";
    let helper = ask(
        "context_helper_name.pnml",
        &format!("ridges --bad-marking {line} --reads replicate --fairness none"),
    );
    assert!(
        helper["ridges"].to_string().contains("\"v3_0\"") && !helper.to_string().contains("not(")
    );
    assert_eq!(ask("progress_reset.pnml", "check --bad-marking dead")["status"], "free");
}

#[test]
#[ignore = "reads ../shared"]
fn the_known_slow_answers_come() {
    let ask = |file: &str, command: &str| {
        let path = shared(&format!("faults/answers/{file}"));
        Folder::new().json(&format!("{command} '{}' --timeout 120", path.display()))
    };
    let choices = ask("prefix_exponential.ll", "check --bad-marking c3 --engine prefix");
    assert_eq!(choices["status"], "doomed");
    let avoid = "avoid --init s=1 --bad-phenotype g2400=1 --max-size 1";
    assert_eq!(ask("feedforward2500.bnet", avoid)["interventions"][0]["lock"], json!(["s=0"]));
}

#[test]
#[ignore = "reads ../shared"]
fn the_search_matches_aeon_on_the_atlas() {
    let questions = read_json("atlas/questions.json");
    for (name, question) in questions.as_object().unwrap() {
        let (model, bad) = atlas_question(name, question);
        let known = question["answer"]["situation"]["initial"].as_str();
        // The slowest take seconds, and say no more than the others.
        if known.is_some() && question["answer"]["aeon_seconds"].as_f64() < Some(1.0) {
            let options = method(Fairness::Situation, (Engine::Search, cliffedge::Solver::Sat));
            let check = Analysis::new(&model, &bad, &options).unwrap().check(cliffedge::At::Start);
            assert_eq!(json!(check.unwrap().status).as_str(), known, "{name}");
        }
    }
}

#[test]
#[ignore = "reads ../shared"]
fn counts_and_deadlocks_match_the_contest() {
    // Larger nets are for the benchmark.
    const MOST_NODES: u64 = 600;
    let mut answered = 0;
    for (name, question) in read_json("contest/questions.json").as_object().unwrap() {
        let size = |key: &str| question[key].as_u64().unwrap();
        if size("places") + size("transitions") > MOST_NODES {
            continue;
        }
        let model = Model::load(shared(&format!("contest/{name}.pnml.gz")), None).unwrap();
        let options = options(|options| {
            (options.fairness, options.limits.timeout) =
                (Fairness::Situation, Some(Duration::from_secs(5)))
        });
        match Analysis::new(&model, &Bad::new().deadlock(), &options).unwrap().basin() {
            Ok(basin) => {
                assert_eq!(json!(basin.markings), question["markings"], "{name}");
                assert_eq!(basin.bad.to_string() != "0", question["deadlock"], "{name}");
                answered += 1;
            }
            Err(error) => assert!(matches!(error, cliffedge::Error::Limit(_)), "{name}: {error}"),
        }
    }
    assert!(answered >= 30, "{answered}");
}

#[test]
#[ignore = "reads ../shared"]
fn the_attractors_of_all_starts_match_the_atlas() {
    for (name, known) in read_json("atlas/attractors.json").as_object().unwrap() {
        let Some(count) = known["attractors"].as_u64() else { continue };
        let model = Model::load(shared(&format!("atlas/{name}.bnet")), None).unwrap();
        let model = model.with_init(&format!("*,{}", known["inputs"].as_str().unwrap())).unwrap();
        let found = plain(&model).attractors(false).unwrap();
        assert_eq!((found.attractors.len() as u64, found.limit), (count, None), "{name}");
    }
}
