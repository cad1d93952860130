//! Ridges, decisional height and protectedness by exhaustive search.

use std::collections::{BTreeMap, BTreeSet, VecDeque};

use cliffedge::Counting;
use itertools::Itertools;

use super::{Fates, Marking, Net, Set, bits};

/// The transitions on a crest.
pub type Crest = BTreeSet<String>;

/// The crest after one more step.
pub fn crest_after(net: &Net, crest: &Crest, fired: &str) -> Crest {
    let kept = crest.iter().filter(|name| net.named(name).post & net.named(fired).pre == 0);
    kept.cloned().chain([fired.to_string()]).collect()
}

/// The crest of a whole run.
pub fn crest(net: &Net, run: &[String]) -> Crest {
    run.iter().fold(Crest::new(), |crest, fired| crest_after(net, &crest, fired))
}

pub fn undo(net: &Net, marking: Marking, name: &str) -> Marking {
    marking & !net.named(name).post | net.named(name).pre
}

/// For each ridge, the doomed markings of its cliffs and the length of a shortest run to one.
pub fn ridges(fates: &Fates) -> BTreeMap<Crest, (Set, usize)> {
    let net = &fates.graph.net;
    let mut ridges = BTreeMap::new();
    let mut seen = BTreeSet::from([(net.start, Crest::new())]);
    let mut queue = VecDeque::from([(net.start, Crest::new(), 0)]);
    while let Some((marking, crest, length)) = queue.pop_front() {
        if !fates.doomed.contains(&marking) {
            for (t, next) in net.transitions.iter().filter_map(|t| Some((t, t.fire(marking)?))) {
                let crest = crest_after(net, &crest, &t.name);
                queue.extend(seen.insert((next, crest.clone())).then_some((
                    next,
                    crest,
                    length + 1,
                )));
            }
        } else if crest.iter().all(|name| !fates.doomed.contains(&undo(net, marking, name))) {
            ridges.entry(crest).or_insert((Set::new(), length)).0.insert(marking);
        }
    }
    ridges
}

/// The steps of a run that are decisions, and the number of rival events. A rival is enabled at
/// the cut of some sub-configuration, so this goes through all of those.
pub fn decisions(net: &Net, start: Marking, run: &[String]) -> (Vec<usize>, usize) {
    // A condition is its place and how many tokens that has had.
    let mut tokens: Vec<usize> = (0..64).map(|p| (start >> p & 1) as usize).collect();
    let mut events = Vec::new();
    for t in run.iter().map(|name| net.named(name)) {
        let pre = bits(t.pre).map(|p| (p, tokens[p])).collect_vec();
        bits(t.post).for_each(|p| tokens[p] += 1);
        events.push((&t.name, pre, bits(t.post).map(|p| (p, tokens[p])).collect_vec()));
    }
    let initial: BTreeSet<_> = bits(start).map(|p| (p, 1)).collect();
    let (mut cuts, mut stack) = (BTreeSet::from([initial.clone()]), vec![initial]);
    let mut possible = BTreeSet::new();
    while let Some(cut) = stack.pop() {
        for t in &net.transitions {
            let pre = cut.iter().copied().filter(|(p, _)| t.pre >> p & 1 == 1).collect_vec();
            possible.extend((pre.len() == bits(t.pre).count()).then_some((&t.name, pre)));
        }
        for (_, pre, post) in
            events.iter().filter(|(_, pre, _)| pre.iter().all(|c| cut.contains(c)))
        {
            let next: BTreeSet<_> =
                cut.iter().filter(|c| !pre.contains(c)).chain(post).copied().collect();
            stack.extend(cuts.insert(next.clone()).then_some(next));
        }
    }
    let opposes = |(name, pre): &(&String, Vec<_>), e: usize| {
        (*name, pre) != (events[e].0, &events[e].1) && pre.iter().any(|c| events[e].1.contains(c))
    };
    let decisions =
        (0..run.len()).filter(|&e| possible.iter().any(|rival| opposes(rival, e))).collect();
    (decisions, possible.iter().filter(|rival| (0..run.len()).any(|e| opposes(rival, e))).count())
}

pub fn height(net: &Net, start: Marking, run: &[String], counting: Counting) -> usize {
    let (decisions, rivals) = decisions(net, start, run);
    if counting == Counting::Rivals { rivals } else { decisions.len() }
}

/// The least height among the runs into doom of at most `longest` steps.
pub fn least_height(
    fates: &Fates,
    start: Marking,
    longest: usize,
    counting: Counting,
) -> Option<usize> {
    let net = &fates.graph.net;
    let mut least = None;
    let mut stack = vec![(start, Vec::new())];
    while let Some((marking, run)) = stack.pop() {
        let height = height(net, start, &run, counting);
        if least.is_some_and(|least| height >= least)
            || fates.graph.futures[&marking].is_disjoint(&fates.doomed)
        {
            continue;
        } else if fates.doomed.contains(&marking) {
            least = Some(height);
        } else if run.len() < longest {
            stack.extend(net.transitions.iter().filter_map(|t| {
                Some((t.fire(marking)?, [&run[..], std::slice::from_ref(&t.name)].concat()))
            }));
        }
    }
    least
}
