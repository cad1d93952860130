//! What the commands do, through the library alone.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use cliffedge::{
    Analysis, At, Bad, Comparing, Counting, Engine, Error, Fairness, Format, Limit, Limits, Method,
    Model, Mutant, NetFormat, Options, Outcome, PictureFormat, PrefixFormat, PrefixOrder, Progress,
    Question, Reads, Screening, Selection, SolverProblem, Status, Subject, compare,
};
use itertools::Itertools;
use serde_json::json;

use crate::harness::{Folder, extent, hopeless_network, options, root};

const LAMBDA: &str = "examples/phage_lambda.an --bad-phenotype CI=0";

fn lambda() -> (Model, Question) {
    let model = Model::load(root().join("examples/phage_lambda.an"), None).unwrap();
    let question = Question::new(&model, &Bad::new().phenotype("CI=0"), &Options::default());
    (model, question.unwrap())
}

fn limits(change: impl FnOnce(&mut Limits)) -> Limits {
    let mut limits = Limits::default();
    change(&mut limits);
    limits
}

#[test]
fn the_library_gives_what_the_commands_print() {
    let ((model, question), folder, none) = (lambda(), Folder::new(), Limits::default());
    let printed = |command: &str| folder.run(&format!("{command} {LAMBDA}")).expect(0).out;
    let mut analysis = Analysis::of(&question, &none);

    assert_eq!(question.convert(NetFormat::Pnml, &none).unwrap(), printed("convert --to pnml"));
    let drawing = analysis.draw(Subject::Merged(extent(Some(4), None)), PictureFormat::Dot);
    assert_eq!(drawing.unwrap().content, printed("draw --merged --max-size 4 --to dot"));
    let (_, facts) = analysis.export_prefix(PrefixOrder::Erv, PrefixFormat::Lp).unwrap();
    assert_eq!(facts, printed("unfold --to lp").as_bytes());
    let problem = analysis.encode(SolverProblem::Bad, At::Start).unwrap();
    assert_eq!(problem, printed("encode --problem bad --to dimacs"));

    let report = analysis.report("phage_lambda.an", Some(&Selection::default())).unwrap();
    printed("report --interventions -o page.html");
    assert_eq!((report.html, report.limit), (folder.read("page.html"), None));

    let screen = question.screen(&Screening::default(), &none).unwrap();
    let info = model.info(&Options::default()).unwrap();
    for (command, answer) in [("screen", json!(screen)), ("info", json!(info))] {
        let document = folder.json(&format!("{command} {LAMBDA}"));
        assert!(answer.as_object().unwrap().iter().all(|(key, value)| document[key] == *value));
    }
}

#[test]
fn each_mutant_is_a_question_of_its_own() {
    let ((_, question), none) = (lambda(), Limits::default());
    let mutants = question.mutants(&Selection::default(), false, &none).unwrap();
    let screen = question.screen(&Screening::default(), &none).unwrap();
    assert_eq!(mutants[0], Mutant::default());
    // Each on a thread of its own, from the one question.
    std::thread::scope(|scope| {
        for (mutant, row) in mutants.iter().zip_eq(&screen.rows) {
            scope.spawn(|| {
                let basin =
                    Analysis::of(&question.with(mutant, &none).unwrap(), &none).basin().unwrap();
                assert_eq!(
                    (&mutant.lock, basin.initial, &basin.doomed),
                    (&row.lock, row.status, &row.doomed)
                );
            });
        }
    });
}

#[test]
fn workers_are_the_program_that_the_caller_names() {
    let ((_, question), none) = (lambda(), Limits::default());
    let mut how = Screening::default();
    let on_threads = question.screen(&how, &none).unwrap();
    how.worker = Some(env!("CARGO_BIN_EXE_cliffedge").into());
    assert_eq!(json!(question.screen(&how, &none).unwrap()), json!(on_threads));
    how.worker = Some(root().join("no-such-program"));
    assert!(question.screen(&how, &none).unwrap_err().to_string().contains("no-such-program"));
}

#[test]
fn a_comparison_has_a_row_for_a_question_that_could_not_be_put() {
    let (model, question) = lambda();
    let wrong = Question::new(&model, &Bad::new().marking("Cl=0"), &Options::default());
    let mut how = Comparing::default();
    how.engines = vec![Engine::Bdd];
    let questions = [("lambda".into(), Ok(question)), ("typo".into(), wrong)];
    let comparison = compare(&questions, &how, &Limits::default()).unwrap();
    let (right, wrong) = comparison.rows.split_at(6);
    assert!(right.iter().all(|row| (row.outcome, row.minimal_doomed) == (Outcome::Ok, Some(7))));
    assert!(wrong.iter().all(|row| row.detail.as_ref().unwrap().contains("unknown place `Cl=0`")));
    assert_eq!((comparison.agree, comparison.limit), (true, Some(Limit::Rows(6))));
    assert_eq!(comparison.plot().matches("<polyline").count(), 6);
}

#[test]
fn each_call_can_have_its_own_limits_and_progress() {
    let (_, question) = lambda();
    let mut analysis = Analysis::of(&question, &limits(|l| l.timeout = Some(Duration::ZERO)));
    assert!(matches!(analysis.unfold(PrefixOrder::Erv), Err(Error::Limit(Limit::Time))));

    let heard = Arc::new(Mutex::new(Vec::new()));
    let log = heard.clone();
    let listen = Progress::new(move |phase, done, total| {
        log.lock().unwrap().push((phase.to_string(), done, total))
    });
    let listening = limits(|l| l.progress = Some(listen));
    analysis.set_limits(&listening);
    let doom = analysis.smallest_doom(extent(Some(2), None)).unwrap();
    assert_eq!((doom.initial, doom.limit), (Some(Status::Free), None));
    let rows = question.screen(&Screening::default(), &listening).unwrap().mutants;
    let heard = heard.lock().unwrap();
    assert!(heard.iter().any(|(phase, ..)| phase.starts_with("size 2")));
    assert_eq!(heard.last(), Some(&("rows".into(), rows, Some(rows))));
}

#[test]
fn cancelling_a_screen_stops_its_workers() {
    let model = Model::parse(hopeless_network(), None).unwrap();
    let question = Question::new(&model, &Bad::new().marking("x1=1"), &Options::default()).unwrap();
    for worker in [None, Some(env!("CARGO_BIN_EXE_cliffedge").into())] {
        // No row would end by itself.
        let endless = limits(|l| l.timeout = Some(Duration::MAX));
        let mut how = Screening::default();
        how.worker = worker;
        let screen = std::thread::scope(|scope| {
            let screening = scope.spawn(|| question.screen(&how, &endless));
            std::thread::sleep(Duration::from_millis(300));
            endless.cancel.store(true, Relaxed);
            screening.join().unwrap().unwrap()
        });
        assert_eq!((screen.rows.len(), screen.limit), (0, Some(Limit::Interrupted)));
    }
}

#[test]
fn a_serialised_answer_says_whether_it_is_complete() {
    let (_, question) = lambda();
    let mut analysis = Analysis::of(&question, &Limits::default());
    let completeness = |answer: serde_json::Value| json!([answer["complete"], answer["limit"]]);
    let cut = json!([false, "the listing was cut at 1 entries"]);
    assert_eq!(completeness(json!(analysis.ridges(Some(1)).unwrap())), cut);
    assert_eq!(completeness(json!(analysis.smallest_doom(extent(None, Some(1))).unwrap())), cut);
    let whole = [
        json!(analysis.doom(Method::Complete).unwrap()),
        json!(analysis.attractors(false).unwrap()),
        json!(analysis.basin().unwrap()),
        json!(analysis.check(At::Start).unwrap()),
        json!(analysis.protectedness(At::Start).unwrap()),
        json!(analysis.avoid(1, Default::default(), &Selection::default()).unwrap()),
    ];
    assert!(whole.into_iter().all(|answer| completeness(answer) == json!([true, null])));
}

#[test]
fn the_fingerprint_covers_what_can_change_an_answer_and_no_more() {
    let (text, folder) = ("a, !b\nb, !a\nk, k\n", Folder::new());
    folder.write("one/extra.lp", ":- in(1).").write("two/extra.lp", ":- in(2).");
    let print = |model: &Model, bad: &Bad, change: &dyn Fn(&mut Options)| {
        Question::new(model, bad, &options(change)).unwrap().fingerprint()
    };
    let (model, bad) = (Model::parse(text, None).unwrap(), Bad::new().marking("b=1"));
    let with_k = model.clone().with_init("k=1").unwrap();
    let changes: [&dyn Fn(&mut Options); 9] = [
        &|_| {},
        &|o| o.fairness = Fairness::None,
        &|o| o.reads = Reads::Replicate,
        &|o| o.counting = Counting::Rivals,
        &|o| o.lock = vec!["k=1".into()],
        &|o| o.block = vec!["a 0->1".into()],
        &|o| o.encoding_dir = Some(folder.path("one")),
        &|o| o.encoding_dir = Some(folder.path("two")),
        &|o| (o.encoding_dir, o.engine) = (Some(folder.path("two")), Engine::Prefix),
    ];
    let models = [model.clone(), with_k, Model::parse(text.replace("k, k", "k, a"), None).unwrap()];
    let bads = [bad.clone(), Bad::new().phenotype("b=1"), Bad::new().attractor(1)];
    let all = itertools::iproduct!(&models, &bads, changes);
    assert!(all.map(|(model, bad, change)| print(model, bad, change)).all_unique());

    let same = |o: &mut Options| {
        (o.engine, o.limits.max_events, o.lock) = (Engine::Prefix, Some(9), vec!["k+".into()])
    };
    let named = Model::parse(text, Some(Format::Bnet)).unwrap();
    assert_eq!(print(&named, &bad, &same), print(&model, &bad, changes[4]));
}
