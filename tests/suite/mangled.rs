//! Seeded damage to every reader's input: it may refuse, but never panic or hang.

use std::time::Duration;

use cliffedge::{Analysis, Bad, Error, Format, Model, PrefixOrder};
use fastrand::Rng;

use crate::formats::{GINML, SAMPLES, zipped};
use crate::harness::{options, seeds};

fn mangle(bytes: &mut Vec<u8>, random: &mut Rng) {
    const PIECES: [&str; 20] = [
        "\"",
        "'",
        "(",
        ")",
        "<",
        ">",
        "\n",
        "\0",
        "é",
        "-",
        "*",
        "#",
        ",",
        ":",
        "=",
        "0",
        "2",
        "99999999999999999999",
        "(*",
        "&#",
    ];
    let at = random.usize(..=bytes.len());
    let span = at..(at + random.usize(1..12)).min(bytes.len());
    match random.u8(..6) {
        0 => bytes.truncate(at),
        1 => drop(bytes.drain(span)),
        2 => bytes.insert(at, random.u8(..)),
        3 => {
            let (copy, to) = (bytes[span].to_vec(), random.usize(..=bytes.len()));
            bytes.splice(to..to, copy);
        }
        4 => drop(
            bytes.splice(at..(at + 1).min(bytes.len()), random.choice(PIECES).unwrap().bytes()),
        ),
        _ => drop(bytes.splice(at..at, random.choice(PIECES).unwrap().bytes())),
    }
}

#[test]
fn no_reader_panics() {
    let archive = zipped(&[("regulatoryGraph.ginml", GINML.as_bytes())]);
    for (original, format) in SAMPLES
        .map(|(text, format)| (text.as_bytes(), format))
        .into_iter()
        .chain([(&archive[..], Format::Ginsim)])
    {
        let (mut read, mut refused) = (0, 0);
        for seed in seeds(1500) {
            let (random, mut bytes) = (&mut Rng::with_seed(seed), original.to_vec());
            (0..random.usize(1..4)).for_each(|_| mangle(&mut bytes, random));
            match Model::parse(&bytes, (seed % 3 > 0).then_some(format)) {
                Ok(model) => {
                    read += 1;
                    let options = options(|o| o.limits.timeout = Some(Duration::from_secs(30)));
                    let outcome =
                        Analysis::new(&model, &Bad::new(), &options).and_then(|mut analysis| {
                            analysis.unfold(PrefixOrder::Erv).and(analysis.attractors(false))
                        });
                    assert!(
                        matches!(outcome, Ok(_) | Err(Error::Unsafe { .. } | Error::Input { .. })),
                        "{format:?}, seed {seed}"
                    );
                }
                Err(error) => {
                    refused += 1;
                    assert!(
                        matches!(error, Error::Input { .. }),
                        "{format:?}, seed {seed}: {error}"
                    );
                }
            }
        }
        assert!(read > 0 && refused > 0, "{format:?}: {read} read, {refused} refused");
    }
}
