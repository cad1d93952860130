//! The translation from rules to nets, and the engines on models that have no net yet.

use cliffedge::{Analysis, At, Bad, Method, Model, PrefixOrder, Status};
use itertools::Itertools;

use crate::harness::{Folder, METHODS, NOTIONS, dynamics, method, plain, seeds};
use crate::oracle::random::Network;
use crate::oracle::{Graph, Net, bits};

/// The net that `convert` makes of a network. Variable `v` at level `k` is place `2v + k`.
pub fn net_of(network: &Network, folder: &Folder) -> Net {
    Net::from_pep(&folder.pipe("convert - --to pep", network.bnet()).expect(0).out)
}

#[test]
fn transitions_are_an_irredundant_prime_cover_of_each_move() {
    let folder = Folder::new();
    for seed in seeds(80) {
        let network = Network::new(seed);
        let (net, count) = (net_of(&network, &folder), network.0.len());
        let marking =
            |state: u64| (0..count).map(|v| 1 << (2 * v as u64 + (state >> v & 1))).sum::<u64>();
        for (v, level) in (0..count).cartesian_product(0..2) {
            let moves =
                |state: &u64| state >> v & 1 == level && network.target(v, *state) != (level == 1);
            let own = 1 << (2 * v as u64 + level);
            let cubes = net
                .transitions
                .iter()
                .filter(|t| t.pre & !t.post == own)
                .map(|t| t.pre)
                .collect_vec();
            let covered = |cubes: &[u64]| {
                (0..1 << count)
                    .filter(|&state| cubes.iter().any(|cube| marking(state) & cube == *cube))
                    .collect_vec()
            };
            assert_eq!(covered(&cubes), (0..1 << count).filter(moves).collect_vec(), "seed {seed}");
            for (i, &cube) in cubes.iter().enumerate() {
                assert_ne!(
                    covered(&[&cubes[..i], &cubes[i + 1..]].concat()),
                    covered(&cubes),
                    "seed {seed}: irredundant"
                );
                assert!(
                    bits(cube & !own).all(|p| !covered(&[cube & !(1 << p)]).iter().all(moves)),
                    "seed {seed}: prime"
                );
            }
        }
    }
}

#[test]
fn engines_agree_with_the_oracle_on_boolean_networks() {
    let folder = Folder::new();
    for seed in seeds(100) {
        let network = Network::new(seed);
        let (net, model) = (net_of(&network, &folder), Model::parse(network.bnet(), None).unwrap());
        let graph = Graph::new(&net);
        let line = *graph.attractors().last().unwrap().last().unwrap();
        for (fairness, how) in NOTIONS.into_iter().cartesian_product([METHODS[1], METHODS[3]]) {
            let fates = graph.fates(&graph.listed(&[line]), fairness);
            let mut analysis =
                Analysis::new(&model, &net.bad(&[line]), &method(fairness, how)).unwrap();
            assert_eq!(
                analysis.basin().unwrap().doomed.unwrap().to_string(),
                fates.doomed.len().to_string(),
                "seed {seed}"
            );
            let ridges = analysis
                .ridges(None)
                .unwrap()
                .ridges
                .iter()
                .map(|ridge| ridge.cliffs.to_string().parse::<usize>().unwrap())
                .sorted()
                .collect_vec();
            assert_eq!(
                ridges,
                crate::oracle::edge::ridges(&fates)
                    .values()
                    .map(|(cliffs, _)| cliffs.len())
                    .sorted()
                    .collect_vec(),
                "seed {seed}"
            );
            analysis
                .check(At::Start)
                .unwrap()
                .witness
                .iter()
                .for_each(|witness| fates.verify(net.start, witness));
        }
    }
}

#[test]
fn transitions_are_named_after_their_move_and_condition() {
    let net = Net::from_pep(&Folder::new().pipe("convert -", "x, a & !b\n").out);
    let names = net.transitions.iter().map(|t| t.name.as_str()).collect_vec();
    assert_eq!(names, ["x 0->1 when a=1,b=0", "x 1->0 when a=0", "x 1->0 when b=1"]);
}

#[test]
fn a_rule_with_a_billion_cubes_needs_no_net() {
    let clauses = (0..30).map(|i| format!("(a{i} | b{i})")).join(" & ");
    let inputs = (0..30).map(|i| format!("a{i}, !a{i}\n")).join("");
    let model = Model::parse(format!("x, {clauses}\n{inputs}"), None).unwrap();
    assert_eq!(dynamics(&model), ((1u64 << 31).to_string(), vec![1 << 31]));
    // With every b at 0, one cube raises x and thirty lower it.
    let rise = (0..30).map(|i| format!("a{i} 0->1")).chain(["x 0->1".into()]).join(",");
    assert!(plain(&model).check(At::After(&rise)).unwrap().marking.contains(&"x=1".into()));
}

#[test]
fn rules_with_too_many_live_transitions_say_so() {
    let clauses = (0..20).map(|i| format!("(a{i} | b{i})")).join(" & ");
    let inputs = (0..20).map(|i| format!("a{i}, !a{i}\nb{i}, !b{i}\n")).join("");
    let model = Model::parse(format!("x, x | {clauses}\n{inputs}"), None).unwrap();
    let options = method(NOTIONS[2], METHODS[3]);
    let mut analysis = Analysis::new(&model, &Bad::new().marking("x=1"), &options).unwrap();
    assert!(analysis.unfold(PrefixOrder::Erv).unwrap_err().to_string().contains("transitions"));
    let doom = analysis.doom(Method::Complete).unwrap();
    assert_eq!((doom.initial, doom.limit, doom.prefix), (Some(Status::Doomed), None, None));
}

#[test]
fn witnesses_of_a_large_model_replay() {
    // Forty independent negative loops beside one switch, which is too much for breadth first.
    let loops = (0..40).map(|i| format!("a{i}, !b{i}\nb{i}, a{i}\n")).join("");
    let model = Model::parse(format!("on, !off\noff, !on\n{loops}"), None).unwrap();
    let mut analysis =
        Analysis::new(&model, &Bad::new().phenotype("off=1"), &method(NOTIONS[1], METHODS[3]))
            .unwrap();
    let witness = analysis.check(At::Start).unwrap().witness.unwrap();
    let home = analysis.check(At::After(&witness.stem.join(","))).unwrap().marking;
    let around = analysis
        .check(At::After(&[witness.stem, witness.cycle.clone()].concat().join(",")))
        .unwrap()
        .marking;
    assert!(home == around && home.contains(&"on=1".into()));
    assert!(
        (0..40).all(|i| witness.cycle.iter().any(|name| name.starts_with(&format!("a{i} ")))),
        "no loop starves"
    );
}
