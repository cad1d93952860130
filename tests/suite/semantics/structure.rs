//! `info` and `convert`.

use cliffedge::{Analysis, Bad, Limits, Model, NetFormat, Options, Question};
use itertools::Itertools;

use super::Trial;
use super::case::Case;
use super::subject::Written;
use crate::harness::sorted;
use crate::oracle::{Changes, Marking, Net};

/// The net that `convert` writes, unless it has more places than the oracle's markings can hold.
fn converted(question: &Question) -> Option<Net> {
    let text = question.convert(NetFormat::Pep, &Limits::default()).unwrap();
    let places = text.lines().skip_while(|&line| line != "PL").skip(1);
    let fits = places.take_while(|&line| line != "TR").count() <= Marking::BITS as usize;
    fits.then(|| Net::from_pep(&text))
}

pub fn info(case: &Case, _: &mut Analysis, _: &mut Trial) {
    let (subject, net) = (&case.subject, case.world.net());
    let info = subject.model.info(&case.options).unwrap();
    let variables = info.variables.iter().map(|one| subject.user.marking(&one.places));
    let variables = variables.collect_vec();
    assert_eq!(variables, subject.variables, "a mutant has the variables of the unchanged model");
    match &subject.written {
        Written::Rules(rules) => {
            assert_eq!(
                (info.kind, sorted(variables.clone())),
                ("logical", rules.variables.clone())
            );
        }
        Written::Net(_) => {
            assert_eq!(info.kind, "net");
            assert!(variables.iter().array_combinations().all(|[one, other]| one & other == 0));
            let markings = subject.interpret(&Changes::default()).unwrap().into_keys();
            for (marking, levels) in markings.cartesian_product(&variables) {
                assert_eq!((marking & levels).count_ones(), 1, "{:?}", subject.names(*levels));
            }
        }
    }

    let changing = net.transitions.iter().fold(0, |all, t| all | (t.pre ^ t.post));
    let inputs =
        info.variables.iter().zip(&variables).filter(|&(_, levels)| levels & changing == 0);
    assert_eq!(info.inputs, inputs.map(|(one, _)| one.name.clone()).collect_vec(), "inputs");
    assert_eq!(
        (info.places, subject.user.marking(&info.start), info.open.len(), info.named_states.len()),
        (subject.user.places.len(), case.world.seen(net.start), 0, 0),
        "info"
    );
    if let Some(Net { transitions, .. }) = converted(&case.question()) {
        let arcs = transitions.iter().map(|t| (t.pre.count_ones() + t.post.count_ones()) as usize);
        assert_eq!((info.transitions, info.arcs), (Some(transitions.len()), Some(arcs.sum())));
    }
}

pub fn convert(case: &Case, _: &mut Analysis, _: &mut Trial) {
    let (subject, question) = (&case.subject, case.question());
    let expected = subject.interpret(&case.changes).unwrap();
    if let Written::Rules(rules) = &subject.written {
        let names = |net: &Net| net.transitions.iter().map(|t| t.name.clone()).collect_vec();
        assert_eq!(names(&subject.translation(rules, &case.changes)), names(case.world.net()));
    }
    let Some(net) = converted(&question) else { return };
    assert!(net.is_safe(), "convert to PEP");
    assert_eq!(subject.steps_of(&net), expected, "convert to PEP");

    let pnml = question.convert(NetFormat::Pnml, &Limits::default()).unwrap();
    let model = Model::parse(pnml, None).unwrap();
    let net = converted(&Question::new(&model, &Bad::new(), &Options::default()).unwrap()).unwrap();
    assert_eq!(subject.steps_of(&net), expected, "convert to PNML");
}
