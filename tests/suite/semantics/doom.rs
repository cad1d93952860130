//! `doom` and `protectedness`.

use cliffedge::{Analysis, At, Doom, Engine, Limit, Margin, Method};
use itertools::Itertools;

use super::Trial;
use super::case::Case;
use super::reasons::assert_core;
use super::ridges::assert_rules;
use super::states::walk;
use super::world::Sense;
use crate::harness::{extent, sorted};
use crate::oracle::unfolding::Prefix;
use crate::oracle::variants::user_name;
use crate::oracle::{Fates, Marking, edge};

/// The oracle's prefix is slow, and is given up beyond this many events.
const MOST_EVENTS: usize = 40;

/// A lower bound on protectedness is held against all runs of up to this many steps.
const LONGEST_RUN: usize = 5;

/// The configurations as sorted variants, each checked for being minimal doomed and for its crest,
/// marking and height.
fn verified(case: &Case, fates: &Fates, doom: &Doom) -> Vec<Vec<String>> {
    let net = case.world.net();
    assert_eq!(doom.initial, Some(fates.status(net.start)), "doom");
    case.assert_almost_sure(doom.almost_surely_doomed, net.start);
    let mut configurations = Vec::new();
    for one in &doom.minimal_doomed {
        let run = net.variants_along(net.start, &one.transitions);
        let (end, crest) = (net.replay(net.start, &run), edge::crest(net, &run));
        let is_needed = |t: &String| !fates.doomed.contains(&edge::undo(net, end, t));
        assert!(fates.doomed.contains(&end) && crest.iter().all(is_needed), "doom lists {run:?}");
        assert_eq!(
            (one.crest.clone(), case.subject.user.marking(&one.marking), one.height),
            (
                sorted(crest.iter().map(|t| user_name(t).to_string())),
                case.world.seen(end),
                edge::height(net, net.start, &run, case.options.counting)
            ),
            "doom, of {run:?}"
        );
        if !run.is_empty() {
            assert_core(case, one, &run);
        }
        assert_rules(&one.rules, &one.transitions);
        configurations.push(sorted(run));
    }
    configurations
}

pub fn refusals(_: &Case, analysis: &mut Analysis, _: &mut Trial) {
    let errors = [
        analysis.doom(Method::Complete).unwrap_err(),
        analysis.smallest_doom(extent(Some(2), None)).unwrap_err(),
        analysis.ridges(None).unwrap_err(),
        analysis.protectedness(At::Start).unwrap_err(),
    ];
    assert!(errors.iter().all(|error| error.to_string().contains("takes no --bad-visit")));
}

pub fn whole(case: &Case, analysis: &mut Analysis, trial: &mut Trial) {
    let (fates, doom) = (case.fates(), analysis.doom(Method::Complete).unwrap());
    let found = sorted(verified(case, &fates, &doom));
    assert_eq!(doom.limit, None, "doom");
    let Some(prefix) = Prefix::new(case.world.net(), false, MOST_EVENTS) else { return };
    trial.note("doom compared with a whole prefix", true);
    assert_eq!(found, prefix.minimal(&fates.doomed), "doom");

    // From a start that is not free, the answer need not wait for the prefix.
    let is_free = !fates.doomed.contains(&case.world.net().start);
    if is_free || doom.prefix.is_some() {
        let cutoffs = prefix.events.iter().filter(|event| event.is_cutoff).count();
        let size = doom.prefix.map(|size| (size.events, size.cutoffs));
        assert_eq!(size, Some((prefix.events.len(), cutoffs)), "the prefix of doom");
    }
    // Without the diagrams, there may be no set of the bad markings to give to a solver.
    let has_phenotype =
        !case.harm.phenotypes.is_empty() || case.harm.in_sense(Sense::Phenotype).next().is_some();
    let has_bad_set = !has_phenotype || case.options.auto_attempts != Some(0);
    if (is_free && has_bad_set) || doom.minimal_bad_configurations.is_some() {
        let expected = prefix.minimal(&fates.bad).len();
        assert_eq!(doom.minimal_bad_configurations, Some(expected), "bad configurations");
    }
}

pub fn smallest(case: &Case, analysis: &mut Analysis, trial: &mut Trial) {
    let fates = case.fates();
    let (max_size, most) = (trial.random.usize(..=4), trial.random.usize(1..=3));
    let by_size = analysis.smallest_doom(extent(Some(max_size), None)).unwrap();
    let by_number = analysis.smallest_doom(extent(None, Some(most))).unwrap();
    let [small, first] = [&by_size, &by_number].map(|doom| verified(case, &fates, doom));
    assert_eq!((by_size.limit, by_size.complete_up_to), (None, Some(max_size)), "--max-size");

    let Some(prefix) = Prefix::new(case.world.net(), false, MOST_EVENTS) else { return };
    let all = prefix.minimal(&fates.doomed);
    let expected = all.iter().filter(|one| one.len() <= max_size).cloned().collect_vec();
    assert_eq!(sorted(small), expected, "doom --max-size {max_size}");

    let sizes = all.iter().map(Vec::len).sorted().take(most).collect_vec();
    assert_eq!(first.iter().map(Vec::len).collect_vec(), sizes, "doom --limit {most}");
    let known = all.iter().counts();
    let is_known = |(one, count)| known.get(one).is_some_and(|&known| count <= known);
    assert!(first.iter().counts().into_iter().all(is_known), "doom --limit {most}: {first:?}");
    let is_cut = most < all.len();
    assert_eq!(by_number.limit, is_cut.then_some(Limit::Listing(most)), "doom --limit {most}");
    trial.note("doom cut short", is_cut);
}

/// With no room for a prefix, the solvers on the net itself must find the smallest size.
pub fn without_a_prefix(case: &Case, _: &mut Analysis, trial: &mut Trial) {
    let (net, fates, mut options) = (case.world.net(), case.fates(), case.options.clone());
    let Some(least) = (1..=fates.graph.markings().count())
        .find(|&steps| !net.within(steps).is_disjoint(&fates.doomed))
    else {
        return;
    };
    if fates.doomed.contains(&net.start) {
        return;
    }
    options.engine = trial.random.choice([Engine::Search, Engine::Search, Engine::Bdd]).unwrap();
    options.limits.max_events = Some(0);
    let (bad, most) = (case.harm.bad(&case.subject.user), trial.random.usize(1..=3));
    let mut analysis = Analysis::new(&case.subject.model, &bad, &options).unwrap();
    let doom = analysis.smallest_doom(extent(None, Some(most))).unwrap();
    let sizes = verified(case, &fates, &doom).iter().map(Vec::len).collect_vec();
    assert!(sizes.is_sorted() && sizes.len() <= most, "without a prefix: {sizes:?}");
    assert_eq!(
        (sizes.first(), doom.complete_up_to, doom.limit.is_some()),
        (Some(&least), Some(least - 1), true),
        "without a prefix, by {:?}",
        options.engine
    );
    let is_counted = analysis.engine() == Some(Engine::Search) && least > 2;
    trial.note("a smallest size that counting proves", is_counted);
    trial.note("several sizes without a prefix", sizes.last() > sizes.first());

    // What `doom` has found is now a lead for the others.
    protectedness(case, &mut analysis, trial);
}

/// Checks the bounds on a marking's protectedness as far as that needs no witness. Returns the
/// least height among the short runs into doom.
pub fn assert_bounds(
    case: &Case,
    fates: &Fates,
    marking: Marking,
    (lower, exact, upper): (Margin, Option<Margin>, Option<Margin>),
) -> Margin {
    let is_out_of_reach = fates.graph.futures[&marking].is_disjoint(&fates.doomed);
    assert_eq!(upper == Some(Margin::Infinite), is_out_of_reach, "protectedness");
    assert_eq!(exact, upper.filter(|&upper| upper == lower), "protectedness");
    let least = edge::least_height(fates, marking, LONGEST_RUN, case.options.counting);
    let least = least.map_or(Margin::Infinite, Margin::Finite);
    assert!(lower <= least && Some(lower) <= upper, "protectedness: {lower} against {least}");
    least
}

pub fn protectedness(case: &Case, analysis: &mut Analysis, trial: &mut Trial) {
    let (net, fates, (run, end)) = (case.world.net(), case.fates(), walk(case, trial));
    for (at, marking) in [(At::Start, net.start), (At::After(&run), end)] {
        let answer = analysis.protectedness(at).unwrap();
        assert_eq!(answer.status, fates.status(marking), "protectedness {at:?}");
        case.assert_almost_sure(answer.almost_surely_doomed, marking);
        assert_bounds(case, &fates, marking, (answer.lower, answer.protectedness, answer.upper));
        let Some(witness) = &answer.witness else {
            assert_eq!(answer.protectedness, Some(Margin::Infinite), "protectedness {at:?}");
            continue;
        };
        let witness = net.variants_along(marking, witness);
        assert!(fates.doomed.contains(&net.replay(marking, &witness)), "protectedness {at:?}");
        let height = edge::height(net, marking, &witness, case.options.counting);
        assert_eq!(
            (answer.upper, answer.decisions),
            (Some(Margin::Finite(height)), edge::decisions(net, marking, &witness).0),
            "protectedness {at:?}, by {witness:?}"
        );
        trial.note("a protectedness above one", answer.lower > Margin::Finite(1));
    }
}
