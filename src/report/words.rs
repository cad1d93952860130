//! The phrases and rows that the text and the HTML page share.

use itertools::Itertools;

use super::table::cell;
use crate::analysis::{
    Count, Doom, DoomedConfiguration, Intervention, Margin, Phenotype, PrefixSize, Protectedness,
    ProvenRidge, Ridge, Starts, Tipping,
};
use crate::fate::{Fairness, Status};
use crate::message::{Message, message};
use crate::question::Mutant;

/// `1 ridge`, `2 ridges`.
pub fn counted(count: impl ToString, noun: &str) -> String {
    let count = count.to_string();
    format!("{count} {noun}{}", if count == "1" { "" } else { "s" })
}

/// `a, b and c`, with the last set apart by `and`.
pub fn listing(items: &[impl std::fmt::Display], and: &str) -> String {
    match items {
        [first @ .., last] if !first.is_empty() => {
            format!("{}{and}{last}", first.iter().format(", "))
        }
        _ => items.iter().join(""),
    }
}

/// At most so many items with commas between them, and how many more there are.
pub fn some(items: impl ExactSizeIterator<Item = String>, most: usize) -> String {
    let more = items.len().checked_sub(most).filter(|&more| more > 0);
    items.take(most).chain(more.map(|more| format!("and {more} more"))).join(", ")
}

/// At most so many characters of a text.
pub fn cut(text: &str, most: usize) -> String {
    let end = text.chars().nth(most).map(|_| '…');
    text.chars().take(most).chain(end).collect()
}

/// A count, as a power of ten if it is too long to read.
pub fn rounded(count: &Count) -> String {
    let digits = count.to_string();
    if digits.len() <= 12 {
        digits
    } else {
        format!("{}.{}e{}", &digits[..1], &digits[1..3], digits.len() - 1)
    }
}

/// A share that never rounds to all or to nothing unless it is so.
pub fn percent(part: &Count, whole: &Count) -> String {
    match part.share_of(whole) {
        _ if part == whole => "100%".into(),
        _ if part.0.bits() == 0 => "0%".into(),
        share => fraction(share),
    }
}

/// A share strictly between nothing and all.
pub fn fraction(share: f64) -> String {
    match 100.0 * share {
        ..0.1 => "<0.1%".into(),
        99.9.. => ">99.9%".into(),
        share => format!("{share:.1}%"),
    }
}

pub fn status(status: Status) -> &'static str {
    match status {
        Status::Free => "free",
        Status::Doomed => "doomed",
        Status::Bad => "bad",
        Status::Mixed => "mixed",
    }
}

/// `places` are those that the origin does not imply.
pub fn start(origin: impl Into<Message>, places: &[String]) -> Message {
    match places {
        [] => message!["Start: ", origin.into()],
        _ => message!["Start (", origin.into(), "): ", places.join(",")],
    }
}

/// `1`, or `0..2`.
pub fn range([lowest, highest]: [usize; 2]) -> String {
    if lowest == highest { lowest.to_string() } else { format!("{lowest}..{highest}") }
}

/// The levels of a phenotype, with the range of each that keeps changing.
pub fn levels(phenotype: &Phenotype) -> String {
    let shown = |level: &String| {
        let changing =
            level.strip_suffix("=*").and_then(|name| phenotype.ranges.get_key_value(name));
        changing.map_or(level.clone(), |(name, &known)| format!("{name}={}", range(known)))
    };
    phenotype.levels.iter().map(shown).join(",")
}

/// Where a mutant can end up.
pub fn fates(phenotypes: &[Phenotype]) -> String {
    /// Further ones are given only in JSON.
    const MOST_FATES: usize = 6;
    match phenotypes {
        [] => "no attractor".into(),
        [only] if only.levels.is_empty() => counted(&only.count, "attractor"),
        _ => {
            let more = phenotypes.len().checked_sub(MOST_FATES).filter(|&more| more > 0);
            let shown = phenotypes.iter().take(MOST_FATES).map(levels).sorted();
            shown.chain(more.map(|more| format!("{more} more"))).join(" or ")
        }
    }
}

pub fn assumption(fairness: Fairness) -> &'static str {
    match fairness {
        Fairness::None => "any run counts, even one that ignores an enabled transition for ever",
        Fairness::Progress => "a transition that stays enabled and undisturbed fires in the end",
        Fairness::Situation => "every run ends up in an attractor",
    }
}

/// `2`, `infinite`, `2 to 5` or `at least 2`.
pub fn bounds(lower: Margin, upper: Option<Margin>) -> String {
    match upper {
        Some(upper) if upper == lower => lower.to_string(),
        Some(upper) => format!("{lower} to {upper}"),
        None => format!("at least {lower}"),
    }
}

pub fn margin(answer: &Protectedness) -> String {
    bounds(answer.lower, answer.upper)
}

/// How far doom is from a free marking, as a clause.
pub fn distance(answer: &Protectedness) -> String {
    match answer.protectedness {
        Some(Margin::Infinite) => "no run leads to doom".into(),
        Some(Margin::Finite(0)) => "a race alone can doom it, without any decision".into(),
        None if answer.lower == Margin::Finite(0) => match answer.upper {
            Some(upper) => format!("doom is at most {} away", counted(upper, "decision")),
            None => "how far doom is away is not known".into(),
        },
        _ => format!("doom is {} away", counted(margin(answer), "decision")),
    }
}

/// Concurrent transitions.
pub fn together(transitions: &[String]) -> String {
    if transitions.is_empty() { "(empty)".into() } else { transitions.join("  +  ") }
}

/// Transitions in firing order. Names hold commas, so these are set apart by more.
pub fn sequence(run: &[String]) -> String {
    if run.is_empty() { "(no step)".into() } else { run.join(" → ") }
}

pub fn prefix(size: PrefixSize) -> String {
    let (events, cutoffs) = (counted(size.events, "event"), counted(size.cutoffs, "cut-off"));
    format!("The prefix has {events} ({cutoffs}) and {}.", counted(size.conditions, "condition"))
}

/// How far an incomplete list of configurations can be relied on.
pub fn reach(doom: &Doom) -> String {
    let largest = doom.minimal_doomed.iter().map(DoomedConfiguration::size).max();
    let least = doom.minimal_doomed.iter().map(DoomedConfiguration::size).min();
    match (doom.complete_up_to, largest) {
        (None, _) => String::new(),
        (Some(size), None) => format!("There is none up to size {size}."),
        (Some(size), Some(largest)) if largest <= size + 1 => {
            format!("The list is whole up to size {size}, and none left out is smaller than these.")
        }
        (Some(size), Some(_)) if least == Some(size + 1) => {
            let events = counted(size + 1, "event");
            format!(
                "No history is shorter than the first, of {events}. The others need not be the next shortest."
            )
        }
        (Some(size), Some(_)) if least <= Some(size) => {
            format!(
                "The list is whole up to size {size}. The larger ones need not be the next shortest."
            )
        }
        (Some(size), Some(_)) => {
            format!("There is none up to size {size}, but these need not be the smallest.")
        }
    }
}

pub fn context(ridge: &Ridge) -> Option<String> {
    if ridge.transitions.is_empty() && ridge.start.is_some() {
        return Some("the start is doomed".into());
    }
    Some(condition(ridge.context.as_ref()?, ridge.context_covers_all))
}

/// A ridge that is only proven has no cliffs and no context, and its run need not be the shortest.
pub struct RidgeRow<'a> {
    pub transitions: &'a [String],
    pub rules: &'a [String],
    pub cliffs: Option<&'a Count>,
    pub context: Option<String>,
    pub run: Option<&'a [String]>,
    /// If there are several starts, the one from which the run fires.
    pub start: Option<&'a [String]>,
}

pub fn ridge_rows<'a>(
    exact: &'a [Ridge],
    proven: impl IntoIterator<Item = &'a ProvenRidge>,
) -> Vec<RidgeRow<'a>> {
    let exact = exact.iter().map(|ridge| RidgeRow {
        transitions: &ridge.transitions,
        rules: &ridge.rules,
        cliffs: Some(&ridge.cliffs),
        context: context(ridge),
        run: ridge.run.as_deref(),
        start: ridge.start.as_deref(),
    });
    let proven = proven.into_iter().map(|ridge| RidgeRow {
        transitions: &ridge.transitions,
        rules: &ridge.rules,
        cliffs: None,
        context: None,
        run: Some(&ridge.run),
        start: None,
    });
    exact.chain(proven).collect()
}

pub fn tipping_context(tipping: &Tipping) -> Option<String> {
    Some(condition(tipping.context.as_ref()?, tipping.context_covers_all))
}

/// How the starts fare, in a sentence.
pub fn starts(starts: &Starts) -> String {
    let all = rounded(&starts.count);
    let are = |count: &Count| if count.0 == 1u8.into() { "is" } else { "are" };
    match (starts.status(), &starts.free, &starts.doomed, &starts.bad) {
        (Some(Status::Mixed), Some(free), Some(doomed), Some(bad)) => format!(
            "Of {all} starts, {} {} free and {} {} doomed ({} bad already).",
            rounded(free),
            are(free),
            rounded(doomed),
            are(doomed),
            rounded(bad)
        ),
        (Some(fate), ..) => format!("All {all} starts are {}.", status(fate)),
        (None, ..) => format!("The {all} starts have not been decided."),
    }
}

/// How many starts are almost surely doomed, as a sentence, if that is more than are doomed.
pub fn almost_sure_starts(starts: &Starts) -> Option<String> {
    let sure = starts
        .almost_surely_doomed
        .as_ref()
        .filter(|&sure| Some(sure) != starts.doomed.as_ref())?;
    let all = rounded(&starts.count);
    let which = starts.almost_surely_doomed_when.as_ref();
    let which = cell(which.map(|which| format!(", namely when {}", condition(which, true))));
    Some(match rounded(sure) {
        _ if *sure == starts.count => format!("All {all} starts are doomed with probability 1."),
        one if one == "1" => format!("Of {all} starts, 1 is doomed with probability 1{which}."),
        some => format!("Of {all} starts, {some} are doomed with probability 1{which}."),
    })
}

/// Which starts are doomed, as a short condition.
pub fn doomed_starts(starts: &Starts) -> Option<String> {
    /// Further alternatives are given only in JSON.
    const MOST_ALTERNATIVES: usize = 8;
    let all = starts.doomed_when.as_ref()?;
    let shown = &all[..all.len().min(MOST_ALTERNATIVES)];
    Some(match shown {
        [] => "never".into(),
        _ => condition(shown, starts.covers_all && shown.len() == all.len()),
    })
}

/// Which starts are doomed, as a sentence, if some starts are doomed and some are not.
pub fn doomed_when(starts: &Starts) -> Option<String> {
    let is_some = |count: &Option<Count>| count.as_ref().is_some_and(|count| count.0.bits() > 0);
    let condition =
        doomed_starts(starts).filter(|_| is_some(&starts.free) && is_some(&starts.doomed));
    condition.map(|condition| format!("A start is doomed when {condition}."))
}

pub fn condition(alternatives: &[Vec<String>], covers_all: bool) -> String {
    let each = alternatives.iter().map(|tests| match &tests[..] {
        [] => "always".into(),
        [_, _, ..] if alternatives.len() > 1 => format!("({})", tests.join(" and ")),
        _ => tests.join(" and "),
    });
    each.chain((!covers_all).then(|| "in further cases".into())).join(" or ")
}

pub fn change(Mutant { block, lock, stored }: &Mutant) -> String {
    let kinds = [("mutant", stored), ("lock", lock), ("block", block)];
    let each = kinds
        .iter()
        .flat_map(|(kind, names)| names.iter().map(move |name| format!("{kind} {name}")));
    let each = each.collect_vec();
    if each.is_empty() { "(unchanged)".into() } else { each.join("  +  ") }
}

/// What a reader must know before trusting a set of interventions.
pub fn caveats(set: &Intervention) -> Vec<&'static str> {
    let all = [
        (set.freezes, "the whole system freezes"),
        (set.almost_surely_doomed == Some(true), "doom still has probability 1"),
        (set.comes_and_goes == Some(true), "the bad phenotype oscillates: it still comes and goes"),
    ];
    all.into_iter().filter(|(holds, _)| *holds).map(|(_, text)| text).collect()
}

pub fn mutant(set: &Intervention) -> Mutant {
    Mutant { block: set.block.clone(), lock: set.lock.clone(), stored: Vec::new() }
}
