//! A program written against release 0.1.0 (commit 73bc5fd). It uses each of its public items and
//! no other, so it must go on compiling and passing as it stands.

use std::fmt::{Debug, Display};
use std::hash::Hash;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use clap::ValueEnum;
use cliffedge::{
    Analysis, At, Attractor, Attractors, Avoidance, Bad, Basin, CandidateKind, Check, Conflicts,
    Count, Counting, Doom, DoomedConfiguration, Engine, Error, Fairness, Format, Goal,
    Intervention, Limit, Limits, Margin, Method, Minimal, Model, Options, Position, PrefixOrder,
    PrefixSize, Protectedness, Reads, Result, Ridge, Ridges, Selection, Solver, Stats, Status,
    Witness,
};
use serde::Serialize;
use serde_json::{Value, json};

/// Two genes that repress each other. Whichever comes on first stays on.
const TOGGLE: &str = "a, !b\nb, !a\n";
const A_WINS: &str = "a 0->1 when b=0";
const B_WINS: &str = "b 0->1 when a=0";

fn toggle_with(bad: &Bad, change: impl FnOnce(&mut Options)) -> Result<Analysis> {
    let mut options = Options::default();
    change(&mut options);
    Analysis::new(&Model::parse(TOGGLE, None)?, bad, &options)
}

/// The toggle, where it is bad that `b` wins.
fn toggle(change: impl FnOnce(&mut Options)) -> Analysis {
    toggle_with(&Bad::new().marking("b=1"), change).unwrap()
}

fn names(names: &[&str]) -> Vec<String> {
    names.iter().map(|name| name.to_string()).collect()
}

fn number(count: Count) -> u64 {
    count.to_string().parse().unwrap()
}

/// Asserts that the JSON has these keys with these values. Later releases may add keys.
#[track_caller]
fn assert_serialises(answer: &impl Serialize, expected: Value) {
    let found = serde_json::to_value(answer).unwrap();
    for (key, value) in expected.as_object().unwrap() {
        assert_eq!(found.get(key), Some(value), "`{key}` in {found}");
    }
}

/// Compiles only if each of the types has each of the traits.
macro_rules! implement {
    ([$($traits:tt)+] for $($types:ty),+) => {
        const _: () = {
            const fn has<T: $($traits)+>() {}
            $(has::<$types>();)+
        };
    };
}

implement!([Debug + Clone + Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + 'static] for
    At<'static>, Attractor, Attractors, Avoidance, Bad, Basin, CandidateKind, Check, Conflicts,
    Count, Counting, Doom, DoomedConfiguration, Engine, Error, Fairness, Format, Goal, Intervention,
    Limit, Limits, Margin, Method, Minimal, Model, Options, Position, PrefixOrder, PrefixSize,
    Protectedness, Reads, Ridge, Ridges, Selection, Solver, Stats, Status, Witness);
implement!([Copy] for
    At<'static>, CandidateKind, Conflicts, Counting, Engine, Fairness, Format, Goal, Limit, Margin,
    Method, Minimal, PrefixOrder, PrefixSize, Reads, Solver, Stats, Status);
implement!([Default] for
    At<'static>, Avoidance, Bad, CandidateKind, Conflicts, Counting, Doom, Engine, Fairness, Goal,
    Limits, Method, Minimal, Options, Position, PrefixOrder, Reads, Selection, Solver, Stats);
implement!([Eq] for
    CandidateKind, Conflicts, Count, Counting, Engine, Fairness, Format, Goal, Limit, Margin,
    Method, Minimal, Position, PrefixOrder, PrefixSize, Reads, Solver, Status);
implement!([Serialize] for
    Attractor, Attractors, Avoidance, Basin, Check, Conflicts, Count, Counting, Doom,
    DoomedConfiguration, Engine, Fairness, Goal, Intervention, Limit, Margin, Method, Minimal,
    PrefixOrder, PrefixSize, Protectedness, Reads, Ridge, Ridges, Solver, Stats, Status, Witness);
implement!([ValueEnum] for
    CandidateKind, Conflicts, Counting, Engine, Fairness, Format, Goal, Method, Minimal,
    PrefixOrder, Reads, Solver);
implement!([Display] for Count, Error, Limit, Margin, Position);
implement!([Ord] for Count, Margin);
implement!([Hash] for Fairness);
implement!([std::error::Error + From<Limit>] for Error);
implement!([Unpin + 'static] for Analysis);

/// The entry point reads the arguments of the process, so only the binary can call it.
const _: fn() -> std::process::ExitCode = cliffedge::run_command_line;

/// Asserts the word for each variant, on the command line and in JSON. The first is the default.
#[track_caller]
fn assert_words<T: ValueEnum + Serialize + Default + Debug + PartialEq>(words: &[(T, &str)]) {
    assert_eq!(T::default(), words[0].0);
    for (variant, word) in words {
        assert_eq!((T::from_str(word, false).as_ref(), json!(variant)), (Ok(variant), json!(word)));
    }
}

#[test]
fn choices_keep_their_words_and_defaults() {
    assert_words(&[
        (Fairness::Progress, "progress"),
        (Fairness::None, "none"),
        (Fairness::Situation, "situation"),
    ]);
    assert_words(&[(Engine::Auto, "auto"), (Engine::Prefix, "prefix"), (Engine::Bdd, "bdd")]);
    assert_words(&[(Solver::Sat, "sat"), (Solver::Asp, "asp")]);
    assert_words(&[(Conflicts::Linear, "linear"), (Conflicts::Pairwise, "pairwise")]);
    assert_words(&[(Minimal::Domain, "domain"), (Minimal::Shrink, "shrink")]);
    assert_words(&[(Reads::Loop, "loop"), (Reads::Replicate, "replicate")]);
    assert_words(&[(Counting::Decisions, "decisions"), (Counting::Rivals, "rivals")]);
    assert_words(&[(Goal::Unreachable, "unreachable"), (Goal::Free, "free")]);
    assert_words(&[(Method::Complete, "complete"), (Method::Published, "published")]);
    assert_words(&[(PrefixOrder::Erv, "erv"), (PrefixOrder::Mcmillan, "mcmillan")]);
    assert_eq!(
        json!([Status::Free, Status::Doomed, Status::Bad]),
        json!(["free", "doomed", "bad"])
    );
}

#[test]
fn formats_keep_their_words() {
    use Format::{Aeon, An, Bnet, Booleannet, Ginsim, Pep, Pnml, Rr, Sbml};
    let words = ["pep", "pnml", "bnet", "sbml", "ginsim", "aeon", "booleannet", "an", "rr"];
    assert_eq!(
        words.map(|word| Format::from_str(word, false).unwrap()),
        [Pep, Pnml, Bnet, Sbml, Ginsim, Aeon, Booleannet, An, Rr]
    );
}

#[test]
fn models_and_bad_states_are_read() -> Result<()> {
    let folder = tempfile::tempdir().unwrap();
    let [model_file, bad_file] = ["toggle.txt", "toggle.bad"].map(|name| folder.path().join(name));
    std::fs::write(&model_file, TOGGLE).unwrap();
    std::fs::write(&bad_file, "b=1\n").unwrap();

    let model: Model = Model::load(&model_file, Some(Format::Bnet))?;
    let warnings: &[String] = model.warnings();
    assert_eq!((model.start(), warnings.len()), (names(&["a=0", "b=0"]), 0));
    assert_eq!(model.with_init("b=1")?.start(), ["a=0", "b=1"]);
    assert_eq!(Model::parse(TOGGLE.as_bytes(), Some(Format::Bnet))?.start(), ["a=0", "b=0"]);

    let ways = [
        Bad::new().marking("b=1"),
        Bad::new().phenotype("b=1"),
        Bad::new().attractor(1),
        Bad::default().file(&bad_file)?,
    ];
    for bad in ways {
        assert_eq!(toggle_with(&bad, |_| {})?.check(At::After(B_WINS))?.status, Status::Bad);
    }
    Ok(())
}

#[test]
fn options_take_effect() -> Result<()> {
    let no_encodings = tempfile::tempdir().unwrap();
    let mut analysis = toggle(|options| {
        options.fairness = Fairness::Situation;
        options.engine = Engine::Prefix;
        options.solver = Some(Solver::Asp);
        options.conflicts = Conflicts::Pairwise;
        options.minimal = Minimal::Shrink;
        options.encoding_dir = None::<PathBuf>;
        options.reads = Reads::Replicate;
        options.counting = Counting::Rivals;
        options.block = names(&[B_WINS]);
        options.limits = Limits::default();
    });
    assert_eq!(analysis.engine(), None::<Engine>);
    assert_eq!(analysis.check(At::default())?.status, Status::Free);
    assert_eq!(analysis.engine(), Some(Engine::Prefix));
    let warnings: &[String] = analysis.warnings();
    assert!(warnings[0].contains("matches no reachable marking"), "{warnings:?}");

    let locked = toggle(|options| options.lock = names(&["a=0"])).basin()?;
    assert_eq!(locked.initial, Some(Status::Doomed));

    let asp_for_varisat = toggle_with(&Bad::new(), |options| {
        options.encoding_dir = Some(no_encodings.path().to_path_buf());
        options.solver = Some(Solver::Sat);
    });
    assert!(matches!(asp_for_varisat, Err(Error::Input { .. })));
    Ok(())
}

#[test]
fn limits_stop_the_work() {
    let unfold = |change: &dyn Fn(&mut Limits)| {
        let analysis = toggle_with(&Bad::new(), |options| change(&mut options.limits));
        match analysis.and_then(|mut analysis| analysis.unfold(PrefixOrder::Erv)) {
            Err(Error::Limit(limit)) => Some(limit),
            other => other.map(|_| None).unwrap(),
        }
    };
    assert_eq!(unfold(&|limits| limits.max_events = Some(1_usize)), Some(Limit::Events(1)));
    assert_eq!(unfold(&|limits| limits.timeout = Some(Duration::ZERO)), Some(Limit::Time));
    assert_eq!(unfold(&|limits| limits.max_memory = Some(1_u64 << 40)), None);

    let cancel: Arc<AtomicBool> = Limits::default().cancel;
    cancel.store(true, Ordering::Relaxed);
    assert_eq!(unfold(&|limits| limits.cancel = cancel.clone()), Some(Limit::Interrupted));
}

#[test]
fn limits_and_errors_say_what_happened() {
    let limits = [
        (Limit::Time, "time limit"),
        (Limit::Memory(1_u64 << 30), "memory limit"),
        (Limit::Events(7_usize), "7 events"),
        (Limit::Transitions(7_usize), "7 transitions"),
        (Limit::Listing(7_usize), "7 entries"),
        (Limit::Rows(7_usize), "7 of the rows"),
        (Limit::Effort, "allowance"),
        (Limit::Interrupted, "interrupted"),
    ];
    for (limit, words) in limits {
        assert!(limit.to_string().contains(words), "{limit}");
        assert_eq!(json!(limit), json!(Error::from(limit).to_string()));
    }
    assert_eq!(Error::Solver(String::from("why")).to_string(), "the solver failed: why");

    let twice: Result<Model, Error> = Model::parse("a, a\na, !a\n", Some(Format::Bnet));
    let Err(Error::Input { position, cause, .. }) = twice else { panic!("{twice:?}") };
    let (mut position, cause): (Position, String) = (position, cause);
    assert!(cause.contains("twice"), "{cause}");
    assert_eq!(position.line, Some(2_usize));
    position.file = Some(String::from("m.bnet"));
    assert_eq!(position.to_string(), "m.bnet:2: ");

    let doubling = "PEP\nPL\n\"p\"M1\n\"q\"M1\nTR\n\"t\"\nTP\n1<2\nPT\n1>1\n";
    let model = Model::parse(doubling, Some(Format::Pep)).unwrap();
    let answer = Analysis::new(&model, &Bad::new(), &Options::default()).unwrap().basin();
    let Err(Error::Unsafe { place, run, .. }) = answer else { panic!("{answer:?}") };
    assert_eq!((place, run), (String::from("q"), names(&["t"])));
}

#[test]
fn attractors_are_listed() -> Result<()> {
    let answer: Attractors = toggle(|_| {}).attractors(true)?;
    assert_serialises(&answer, json!({ "markings": "3", "count": "2" }));
    let Attractors { markings, count, attractors, limit, .. } = answer;
    assert_eq!((number(markings), count.map(number), limit), (3, Some(2), None::<Limit>));

    let attractors: Vec<Attractor> = attractors;
    assert_serialises(
        &attractors[0],
        json!({ "number": 1, "size": "1", "constant": ["a=0", "b=1"], "basin": "1", "bad": true }),
    );
    let Attractor { number: position, size, constant, basin, bad, .. } = attractors[1].clone();
    assert_eq!(
        (position, number(size), constant, basin.map(number), bad),
        (Some(2_usize), 1, names(&["a=1", "b=0"]), Some(1), Some(false))
    );
    Ok(())
}

#[test]
fn the_basin_is_counted() -> Result<()> {
    let answer: Basin = toggle(|options| options.block = names(&[A_WINS])).basin()?;
    assert_serialises(
        &answer,
        json!({ "markings": "2", "bad": "1", "doomed": "2", "initial": "doomed" }),
    );
    let Basin { markings, bad, doomed, initial, limit, .. } = answer;
    assert_eq!((bad.share_of(&markings), bad < markings), (0.5_f64, true));
    assert_eq!(
        (doomed.map(number), initial, limit),
        (Some(2), Some(Status::Doomed), None::<Limit>)
    );
    Ok(())
}

#[test]
fn markings_are_checked() -> Result<()> {
    let mut analysis = toggle(|_| {});
    let answer: Check = analysis.check(At::Start)?;
    assert_serialises(
        &answer,
        json!({
            "status": "free",
            "marking": ["a=0", "b=0"],
            "witness": { "stem": [A_WINS], "loop": [] },
        }),
    );
    let Check { status, marking, witness, limit, .. } = answer;
    assert_eq!((status, marking, limit), (Status::Free, names(&["a=0", "b=0"]), None::<Limit>));
    let Witness { stem, cycle, .. } = Option::unwrap(witness);
    assert_eq!((stem, cycle), (names(&[A_WINS]), names(&[])));

    assert_eq!(analysis.check(At::Marking("b=1"))?.status, Status::Bad);
    Ok(())
}

#[test]
fn the_prefix_is_measured() -> Result<()> {
    for order in [PrefixOrder::Erv, PrefixOrder::Mcmillan] {
        let size: PrefixSize = toggle(|_| {}).unfold(order)?;
        assert_serialises(&size, json!({ "events": 2, "conditions": 6, "cutoffs": 0 }));
        assert_eq!([size.events, size.conditions, size.cutoffs], [2_usize, 6, 0]);
    }
    Ok(())
}

#[test]
fn doom_is_listed() -> Result<()> {
    let answer: Doom = toggle(|options| options.engine = Engine::Prefix).doom(Method::Complete)?;
    assert_serialises(&answer, json!({ "initial": "free", "minimal_bad_configurations": 1 }));
    let Doom { method, initial, prefix, minimal_bad_configurations, limit, .. } = answer;
    assert_eq!((method, initial, limit), (Method::Complete, Some(Status::Free), None::<Limit>));
    let events = prefix.map(|size: PrefixSize| size.events);
    assert_eq!((events, minimal_bad_configurations), (Some(2), Some(1_usize)));

    let listed: Vec<DoomedConfiguration> = answer.minimal_doomed;
    assert_eq!(listed.len(), 1);
    assert_serialises(&listed[0], json!({ "events": [2], "crest": [B_WINS], "height": 1 }));
    let DoomedConfiguration { events, transitions, crest, marking, height, .. } = listed[0].clone();
    assert_eq!((events, height, marking), (vec![2_usize], 1_usize, names(&["a=0", "b=1"])));
    assert_eq!((transitions, crest), (names(&[B_WINS]), names(&[B_WINS])));

    let published = toggle(|_| {}).doom(Method::Published)?;
    let Stats { seeds, free_checks, solver_calls, ground_size, .. } = published.stats;
    assert_eq!((published.method, seeds), (Method::Published, 1_usize));
    assert!([free_checks, solver_calls, ground_size].iter().all(|&count: &usize| count > 0));
    Ok(())
}

#[test]
fn ridges_are_listed() -> Result<()> {
    let answer: Ridges = toggle(|_| {}).ridges(None::<usize>)?;
    assert_serialises(&answer, json!({ "initial": "free" }));
    let Ridges { initial, ridges, limit, .. } = answer;
    let ridges: Vec<Ridge> = ridges;
    assert_eq!((initial, ridges.len(), limit), (Status::Free, 1, None::<Limit>));

    assert_serialises(&ridges[0], json!({ "transitions": [B_WINS], "cliffs": "1" }));
    let Ridge { transitions, cliffs, context, context_covers_all, run, .. } = ridges[0].clone();
    assert_eq!((transitions, number(cliffs), run), (names(&[B_WINS]), 1, Some(names(&[B_WINS]))));
    assert_eq!((context, context_covers_all), (Some(vec![names(&[])]), true));
    Ok(())
}

#[test]
fn protectedness_is_measured() -> Result<()> {
    let (mut analysis, one) = (toggle(|_| {}), Margin::Finite(1_usize));
    let answer: Protectedness = analysis.protectedness(At::Start)?;
    assert_serialises(&answer, json!({ "protectedness": 1, "lower": 1, "upper": 1 }));
    let Protectedness { status, protectedness, lower, upper, witness, decisions, limit, .. } =
        answer;
    assert_eq!((protectedness, lower, upper), (Some(one), one, Some(one)));
    assert_eq!((witness, decisions), (Some(names(&[B_WINS])), vec![0_usize]));
    assert_eq!((status, limit), (Status::Free, None::<Limit>));

    let along: Vec<(Option<String>, Protectedness)> =
        analysis.protectedness_along(At::Start, A_WINS)?;
    let along: Vec<_> = along.iter().map(|(fired, at)| (fired.as_deref(), at.lower)).collect();
    assert_eq!(along, [(None, one), (Some(A_WINS), Margin::Infinite)]);
    assert!(one < Margin::Infinite);
    assert_eq!((one.to_string(), json!(Margin::Infinite)), ("1".into(), json!("infinite")));
    Ok(())
}

#[test]
fn interventions_are_found() -> Result<()> {
    let mut analysis = toggle_with(&Bad::new().phenotype("b=1"), |_| {})?;
    let mut selection = Selection::default();
    assert_eq!(selection.kind, CandidateKind::Auto);
    let answer: Avoidance = analysis.avoid(1_usize, Goal::Unreachable, &selection)?;
    assert_serialises(&answer, json!({ "goal": "unreachable", "max_size": 1, "candidates": 2 }));
    let Avoidance { goal, max_size, searched_size, candidates, proposals, limit, .. } = answer;
    assert_eq!((goal, limit), (Goal::Unreachable, None::<Limit>));
    assert_eq!((max_size, searched_size, candidates), (1_usize, Some(1_usize), 2_usize));
    assert!((2_usize..=3).contains(&proposals));

    let sets: Vec<Intervention> = answer.interventions;
    assert_serialises(&sets[0], json!({ "block": [], "lock": ["a=1"], "freezes": true }));
    let Intervention { block, lock, freezes, .. } = sets[0].clone();
    assert_eq!((sets.len(), block, lock, freezes), (1, names(&[]), names(&["a=1"]), true));

    let mut count =
        |selection: &Selection| analysis.avoid(1, Goal::Free, selection).unwrap().candidates;
    selection.with_phenotype = true;
    let kinds = [CandidateKind::Locks, CandidateKind::Blocks, CandidateKind::Both];
    let counts = kinds.map(|kind| {
        selection.kind = kind;
        count(&selection)
    });
    assert_eq!(counts, [4, 4, 8]);
    (selection.only, selection.except) = (names(&["a"]), names(&["a=0"]));
    assert_eq!(count(&selection), 1);
    Ok(())
}
