//! Every engine and solver against the oracle, on seeded random nets.

use cliffedge::{
    Analysis, At, Bad, Conflicts, Counting, Engine, Error, Margin, Method, Minimal, PrefixOrder,
    Reads, Status,
};
use itertools::Itertools;

use crate::harness::{METHODS, NOTIONS, method, options, plain, seeds, sorted};
use crate::oracle::unfolding::Prefix;
use crate::oracle::{Graph, Net, Transition, bits, edge, random};

#[test]
fn prefixes_have_the_textbook_size() {
    let mut compared = 0;
    for seed in seeds(120) {
        let (net, _) = random::question(seed);
        for order in [PrefixOrder::Erv, PrefixOrder::Mcmillan] {
            let Some(expected) = Prefix::new(&net, order == PrefixOrder::Mcmillan, 60) else {
                continue;
            };
            let size = plain(&net.model()).unfold(order).unwrap();
            let cutoffs = expected.events.iter().filter(|event| event.is_cutoff).count();
            assert_eq!(
                (size.events, size.conditions, size.cutoffs),
                (expected.events.len(), expected.conditions().count(), cutoffs),
                "seed {seed}"
            );
            compared += 1;
        }
    }
    assert!(compared > 150);
}

#[test]
fn minimal_doomed_configurations_are_exact() {
    // How often `none` and `progress` differ, and how often `progress` and `situation` do.
    let mut differences = [0, 0];
    for seed in seeds(200) {
        let (net, lines) = random::question(seed);
        let Some(prefix) = Prefix::new(&net, false, 70) else { continue };
        let (graph, model) = (Graph::new(&net), net.model());
        let fates = NOTIONS.map(|fairness| graph.fates(&graph.listed(&lines), fairness));
        (0..2).for_each(|i| differences[i] += usize::from(fates[i].doomed != fates[i + 1].doomed));
        for fates in &fates {
            let (doomed, bad) = (prefix.minimal(&fates.doomed), prefix.minimal(&fates.bad).len());
            for how in METHODS {
                let mut options = method(fates.fairness, how);
                options.conflicts = [Conflicts::Linear, Conflicts::Pairwise][seed as usize % 2];
                options.minimal = [Minimal::Domain, Minimal::Shrink][seed as usize / 2 % 2];
                let doom = Analysis::new(&model, &net.bad(&lines), &options)
                    .unwrap()
                    .doom(Method::Complete)
                    .unwrap();
                let found =
                    sorted(doom.minimal_doomed.iter().map(|one| sorted(one.transitions.clone())));
                let answer = (doom.initial, &found, doom.minimal_bad_configurations);
                assert_eq!(
                    answer,
                    (Some(fates.status(net.start)), &doomed, Some(bad)),
                    "seed {seed} {options:?}"
                );
                for one in &doom.minimal_doomed {
                    assert_eq!(net.replay(net.start, &one.transitions), net.marking(&one.marking));
                    assert_eq!(
                        one.height,
                        edge::height(&net, net.start, &one.transitions, Counting::Decisions),
                        "seed {seed}"
                    );
                }
            }
        }
    }
    assert!(
        differences.iter().all(|&count| count >= 10),
        "the notions must differ often: {differences:?}"
    );
}

#[test]
fn every_marking_gets_its_fate_and_a_true_witness() {
    for seed in seeds(120) {
        let (net, lines) = random::question(seed);
        let (graph, model) = (Graph::new(&net), net.model());
        for (fairness, how) in NOTIONS.into_iter().cartesian_product(&METHODS[..3]) {
            let fates = graph.fates(&graph.listed(&lines), fairness);
            let mut analysis =
                Analysis::new(&model, &net.bad(&lines), &method(fairness, *how)).unwrap();
            let mut markings = graph.markings().collect_vec();
            fastrand::Rng::with_seed(seed).shuffle(&mut markings);
            for marking in markings {
                let check = analysis.check(At::Marking(&net.line(marking))).unwrap();
                assert_eq!(
                    check.status,
                    fates.status(marking),
                    "seed {seed} {fairness:?} {how:?} at {}",
                    net.line(marking)
                );
                assert_eq!(check.witness.is_some(), check.status == Status::Free);
                check.witness.iter().for_each(|witness| fates.verify(marking, witness));
            }
            let closure_adds =
                analysis.warnings().iter().any(|warning| warning.contains("adds markings"));
            assert_eq!(closure_adds, fates.bad != graph.listed(&lines), "seed {seed}");
            let unreachable = (0..)
                .find(|marking| !graph.futures.contains_key(marking))
                .filter(|marking| marking >> net.places.len() == 0);
            unreachable.iter().for_each(|&marking| {
                assert!(analysis.check(At::Marking(&net.line(marking))).is_err(), "seed {seed}")
            });
        }
    }
}

#[test]
fn basins_attractors_and_phenotypes_are_exact() {
    for seed in seeds(200) {
        let (net, lines) = random::question(seed);
        let (graph, model) = (Graph::new(&net), net.model());
        for fairness in NOTIONS {
            let options = method(fairness, METHODS[1 + seed as usize % 3]);
            let found =
                Analysis::new(&model, &Bad::new(), &options).unwrap().attractors(true).unwrap();
            let summary = |set: &crate::oracle::Set| {
                (
                    set.len().to_string(),
                    set.iter().fold(!0, |all, marking| all & marking),
                    graph.fates(set, fairness).doomed.len().to_string(),
                )
            };
            let listed = found
                .attractors
                .iter()
                .map(|one| {
                    (
                        one.size.to_string(),
                        net.marking(&one.constant),
                        one.basin.clone().unwrap().to_string(),
                    )
                })
                .collect_vec();
            assert_eq!(
                sorted(listed.clone()),
                sorted(graph.attractors().iter().map(summary)),
                "seed {seed}"
            );

            let last = Analysis::new(&model, &Bad::new().attractor(listed.len()), &options)
                .unwrap()
                .basin()
                .unwrap();
            assert_eq!(last.doomed.unwrap().to_string(), listed[listed.len() - 1].2, "seed {seed}");

            for (bad, listed) in [
                (net.bad(&lines), graph.listed(&lines)),
                (Bad::new().phenotype(&net.line(lines[0])), graph.phenotype(lines[0])),
            ] {
                let (fates, basin) = (
                    graph.fates(&listed, fairness),
                    Analysis::new(&model, &bad, &options).unwrap().basin().unwrap(),
                );
                let counts = [basin.markings, basin.bad, basin.doomed.unwrap()]
                    .map(|count| count.to_string());
                assert_eq!(
                    counts,
                    [graph.futures.len(), fates.bad.len(), fates.doomed.len()]
                        .map(|count| count.to_string()),
                    "seed {seed} {fairness:?}"
                );
                assert_eq!(basin.initial, Some(fates.status(net.start)));
            }
        }
    }
}

#[test]
fn ridges_have_the_right_cliffs_contexts_and_runs() {
    let mut concurrent = 0;
    for (seed, fairness) in seeds(300).cartesian_product(NOTIONS) {
        let (net, lines) = random::question(seed);
        let graph = Graph::new(&net);
        let fates = graph.fates(&graph.listed(&lines), fairness);
        let expected = edge::ridges(&fates);
        let found =
            Analysis::new(&net.model(), &net.bad(&lines), &options(|o| o.fairness = fairness))
                .unwrap()
                .ridges(None)
                .unwrap();
        assert_eq!(found.limit, None);
        assert_eq!(
            sorted(found.ridges.iter().map(|ridge| ridge.transitions.clone())),
            sorted(expected.keys().map(|crest| sorted(crest.clone()))),
            "seed {seed}"
        );
        for ridge in &found.ridges {
            let (crest, run) =
                (edge::Crest::from_iter(ridge.transitions.clone()), ridge.run.as_ref().unwrap());
            let (cliffs, length) = &expected[&crest];
            assert_eq!(
                (ridge.cliffs.to_string(), run.len()),
                (cliffs.len().to_string(), *length),
                "seed {seed}"
            );
            assert!(cliffs.contains(&net.replay(net.start, run)));
            assert_eq!(
                run.iter().fold(edge::Crest::new(), |crest, fired| edge::crest_after(
                    &net, &crest, fired
                )),
                crest
            );
            concurrent += usize::from(crest.len() > 1);

            let holds = |marking| net.meets(ridge.context.as_ref().unwrap(), marking);
            let needed = crest.iter().fold(0, |all, name| all | net.named(name).pre);
            for marking in graph
                .markings()
                .filter(|marking| marking & needed == needed && !fates.doomed.contains(marking))
            {
                let after = net.replay(marking, &ridge.transitions);
                assert!(
                    !holds(marking) || fates.doomed.contains(&after),
                    "seed {seed}: the context is fatal"
                );
                assert!(
                    holds(marking) || !cliffs.contains(&after) || !ridge.context_covers_all,
                    "seed {seed}: the context covers the cliffs"
                );
            }
        }
    }
    assert!(concurrent >= 10, "some ridges must be concurrent: {concurrent}");
}

#[test]
fn protectedness_is_proved_or_bounded() {
    let (mut finite, mut exact) = (0, 0);
    for (seed, counting) in seeds(200).cartesian_product([Counting::Decisions, Counting::Rivals]) {
        let (net, lines) = random::question(seed);
        let (graph, fairness) = (Graph::new(&net), NOTIONS[seed as usize / 3 % 3]);
        let fates = graph.fates(&graph.listed(&lines), fairness);
        let mut analysis = Analysis::new(
            &net.model(),
            &net.bad(&lines),
            &options(|o| (o.fairness, o.counting) = (fairness, counting)),
        )
        .unwrap();
        for marking in [net.start, graph.markings().last().unwrap()] {
            let answer = analysis.protectedness(At::Marking(&net.line(marking))).unwrap();
            let Some(witness) = &answer.witness else {
                assert!(
                    graph.futures[&marking].is_disjoint(&fates.doomed)
                        && answer.protectedness == Some(Margin::Infinite),
                    "seed {seed}"
                );
                continue;
            };
            assert!(fates.doomed.contains(&net.replay(marking, witness)), "seed {seed}");
            assert_eq!(
                answer.upper,
                Some(Margin::Finite(edge::height(&net, marking, witness, counting))),
                "seed {seed}"
            );
            assert_eq!(answer.decisions, edge::decisions(&net, marking, witness).0, "seed {seed}");
            let least = edge::least_height(&fates, marking, 6, counting)
                .map_or(Margin::Infinite, Margin::Finite);
            assert!(answer.lower <= least, "seed {seed}: {answer:?} against {least}");
            assert_eq!(answer.protectedness, answer.upper.filter(|&upper| upper == answer.lower));
            (finite, exact) = (finite + 1, exact + usize::from(answer.protectedness.is_some()));
        }
    }
    assert!(finite > 300 && exact * 100 >= finite * 98, "{exact} of {finite} are exact");
}

#[test]
fn both_engines_show_how_an_unsafe_net_overflows() {
    let nets = seeds(200).map(|seed| random::arbitrary(&mut fastrand::Rng::with_seed(seed)));
    let unsafe_nets = nets.filter(|net| !net.is_safe()).collect_vec();
    assert!(unsafe_nets.len() > 50);
    for net in unsafe_nets {
        let model = net.model();
        for error in [
            plain(&model).unfold(PrefixOrder::Erv).unwrap_err(),
            plain(&model).attractors(false).unwrap_err(),
        ] {
            let Error::Unsafe { place, run, .. } = error else { panic!("{error}") };
            let (last, before) = run.split_last().unwrap();
            let (marking, last) = (net.replay(net.start, before), net.named(last));
            assert!(
                last.fire(marking).is_some()
                    && marking & !last.pre & last.post & net.marking(&[place]) != 0
            );
        }
    }
}

/// The net with a copy of each place for each transition that reads it.
fn replicated(net: &Net) -> Net {
    let mut copy = net.clone();
    for (t, Transition { pre, post, .. }) in net.transitions.iter().enumerate() {
        for p in bits(pre & post) {
            let own = 1 << copy.places.len();
            copy.places.push(format!("copy{own}"));
            copy.start |= own * (net.start >> p & 1);
            for (u, (old, new)) in net.transitions.iter().zip(&mut copy.transitions).enumerate() {
                new.pre |= own * u64::from(u == t || (old.pre & !old.post) >> p & 1 == 1);
                new.post |= own * u64::from(u == t || (old.post & !old.pre) >> p & 1 == 1);
            }
            copy.transitions[t].pre &= !(1 << p);
            copy.transitions[t].post &= !(1 << p);
        }
    }
    copy
}

#[test]
fn replicated_reads_are_the_net_with_copies() {
    for seed in seeds(100) {
        let (net, lines) = random::question(seed);
        let graph = Graph::new(&replicated(&net));
        let fates = graph.fates(&graph.listed(&lines), NOTIONS[1]);
        let options = options(|o| {
            (o.reads, o.engine) =
                (Reads::Replicate, [Engine::Bdd, Engine::Prefix][seed as usize % 2])
        });
        let mut analysis = Analysis::new(&net.model(), &net.bad(&lines), &options).unwrap();
        assert_eq!(
            analysis.basin().unwrap().doomed.unwrap().to_string(),
            fates.doomed.len().to_string(),
            "seed {seed}"
        );
        let ridges = analysis
            .ridges(None)
            .unwrap()
            .ridges
            .into_iter()
            .map(|ridge| (ridge.transitions, ridge.cliffs.to_string()));
        assert_eq!(
            sorted(ridges),
            sorted(
                edge::ridges(&fates)
                    .into_iter()
                    .map(|(crest, (cliffs, _))| (sorted(crest), cliffs.len().to_string()))
            ),
            "seed {seed}"
        );
        let check = analysis.check(At::Start).unwrap();
        assert_eq!(net.marking(&check.marking), net.start, "only the user's places are named");
        check.witness.iter().for_each(|witness| fates.verify(graph.net.start, witness));
    }
}
