//! Every command against brute force on the user's own semantics.
//!
//! One seed draws one [`Case`]: a model of some kind, locks and blocks, what is bad, and options.
//! Each command's whole answer must then be what the oracle finds by interpreting the model as it
//! was written. An answer that names a helper place fails, since the oracle knows no such place.

mod case;
mod doom;
mod mutants;
mod reasons;
mod rewritten;
mod ridges;
mod routes;
mod starts;
mod states;
mod structure;
mod subject;
mod world;

use std::collections::BTreeMap;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Mutex;
use std::sync::atomic::Ordering::Relaxed;
use std::time::Duration;

use cliffedge::{Analysis, At, Engine, Error, Limit, Method};
use fastrand::Rng;
use itertools::Itertools;

use crate::harness::seeds;
use case::Case;

/// `CLIFFEDGE_SEEDS=200` makes it 160,000.
const SEEDS: u64 = 800;

/// Each feature must come up in at least one of this many seeds.
const RAREST: usize = 250;

/// What the generators must hit, since only then do the checks mean something.
const FEATURES: &[&str] = &[
    "a net",
    "a Boolean network",
    "a multi-valued network",
    "automata",
    "an ecosystem",
    "a lock and a block together",
    "a blocked constraint",
    "replicated reads",
    "--bad-marking",
    "--bad-phenotype",
    "--bad-visit",
    "--want",
    "--want-phenotype",
    "a free start that is almost surely doomed",
    "a phenotype that comes and goes",
    "several ways to be bad",
    "bad deadlocks",
    "a bad attractor under a lock",
    "doom that is not yet bad",
    "doom that depends on fairness",
    "a start that is not free",
    "a race that the search wins",
    "a race that the prefix wins",
    "a retry after a cancelled call",
    "a witness with a loop",
    "several reasons",
    "a range in a reason",
    "reasons without the diagrams",
    "doom compared with a whole prefix",
    "doom cut short",
    "a smallest size that counting proves",
    "several sizes without a prefix",
    "a concurrent ridge",
    "a ridge that is sometimes harmless",
    "a ridge with variants",
    "a protectedness above one",
    "a working lock",
    "a working block",
    "a working lock with a block",
    "a set that freezes",
    "an unsafe mutant",
    "a working rule",
    "a tag among the candidates",
    "a list of locks and blocks",
];

/// How the names of helper places begin in what `convert` writes.
const HELPERS: [&str; 2] = ["not(", "overflow("];

type Command = fn(&Case, &mut Analysis, &mut Trial);

const COMMANDS: [Command; 8] = [
    reasons::why,
    states::attractors,
    states::basin,
    states::check,
    mutants::avoid,
    mutants::screen,
    structure::info,
    structure::convert,
];

/// These refuse `--bad-visit`.
const ON_CONFIGURATIONS: [Command; 5] =
    [doom::whole, doom::smallest, doom::without_a_prefix, doom::protectedness, ridges::ridges];

/// The dice of one seed, and the features that it has shown.
pub struct Trial {
    pub random: Rng,
    features: Vec<&'static str>,
}

impl Trial {
    pub fn note(&mut self, feature: &'static str, has_come_up: bool) {
        assert!(FEATURES.contains(&feature), "`{feature}` is not counted");
        self.features.extend(has_come_up.then_some(feature));
    }
}

/// Cancels a call at some moment, which the next call must not notice.
fn cancel_a_call(case: &Case, analysis: &mut Analysis, trial: &mut Trial) {
    let cancel = &case.options.limits.cancel;
    let (delay, command) = (Duration::from_micros(trial.random.u64(..500)), trial.random.u8(..3));
    let limit = std::thread::scope(|scope| {
        scope.spawn(|| {
            std::thread::sleep(delay);
            cancel.store(true, Relaxed);
        });
        match command {
            0 => analysis.check(At::Start).map(|check| check.limit),
            1 => analysis.doom(Method::Complete).map(|doom| doom.limit),
            _ => analysis.protectedness(At::Start).map(|margin| margin.limit),
        }
    });
    cancel.store(false, Relaxed);
    let was_cancelled =
        matches!(limit, Ok(Some(Limit::Interrupted)) | Err(Error::Limit(Limit::Interrupted)));
    trial.note("a retry after a cancelled call", was_cancelled);
}

/// The commands come in any order, and in half of the cases reuse what earlier ones have built.
fn ask_everything(case: &Case, trial: &mut Trial) {
    case.note_features(trial);
    let mut commands = COMMANDS.to_vec();
    match case.harm.has_visit() {
        true => commands.push(doom::refusals),
        false => commands.extend(ON_CONFIGURATIONS),
    }
    trial.random.shuffle(&mut commands);
    let (mut analysis, is_reused) = (case.analysis(), trial.random.bool());
    for command in commands {
        if trial.random.u8(..4) == 0 {
            cancel_a_call(case, &mut analysis, trial);
        }
        command(case, &mut analysis, trial);
        let winner = analysis.engine().filter(|_| case.options.engine == Engine::Auto);
        trial.note("a race that the search wins", winner == Some(Engine::Search));
        trial.note("a race that the prefix wins", winner == Some(Engine::Prefix));
        let names_a_helper = |warning: &&String| HELPERS.iter().any(|word| warning.contains(word));
        assert_eq!(analysis.warnings().iter().find(names_a_helper), None);
        if !is_reused {
            analysis = case.analysis();
        }
    }
}

/// The features of a seed, or how to repeat its failure.
fn try_seed(seed: u64) -> Result<Vec<&'static str>, String> {
    let mut trial = Trial { random: Rng::with_seed(seed), features: Vec::new() };
    let mut story = format!("seed {seed}");
    let outcome = catch_unwind(AssertUnwindSafe(|| {
        let case = Case::draw(seed, &mut trial.random);
        story = format!("seed {seed}: {case}");
        ask_everything(&case, &mut trial);
    }));
    match outcome {
        Ok(()) => Ok(trial.features),
        Err(panic) => Err(format!("{story}\n{}", panic.downcast_ref().unwrap_or(&String::new()))),
    }
}

#[test]
fn every_answer_follows_the_users_semantics() {
    let queue = Mutex::new(seeds(SEEDS));
    let next = || queue.lock().unwrap().next();
    let outcomes = std::thread::scope(|scope| {
        let work = || std::iter::from_fn(next).map(try_seed).collect_vec();
        let cores = std::thread::available_parallelism().map_or(1, usize::from);
        let workers = (0..cores).map(|_| scope.spawn(work)).collect_vec();
        workers.into_iter().flat_map(|worker| worker.join().unwrap()).collect_vec()
    });
    let tried = outcomes.len();
    let (passed, failed): (Vec<_>, Vec<_>) = outcomes.into_iter().partition_result();
    let count = |feature| passed.iter().filter(|features| features.contains(&feature)).count();
    let counts = BTreeMap::from_iter(FEATURES.iter().map(|&feature| (feature, count(feature))));
    println!("{} of {tried} seeds agree. They had: {counts:#?}", passed.len());

    if let Some(shortest) = failed.iter().min_by_key(|story| story.len()) {
        panic!("{} of {tried} seeds fail. The shortest is {shortest}", failed.len());
    }
    assert!(counts.values().all(|count| count * RAREST >= tried), "a feature is too rare");
}
