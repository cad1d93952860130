//! Faulty input gets status 2 and a message that names the file, the line and the cause.

use crate::formats::{AEON, GINML, PNML, SBML, zipped};
use crate::harness::Folder;

const NET: &str = "PEP\nPL\n\"p\"M1\n\"q\"\nTR\n\"t\"\nTP\n1<2\nPT\n1>1\n";

#[test]
fn faulty_models_are_refused() {
    let folder = Folder::new();
    let entity = format!(
        "<!DOCTYPE pnml [<!ENTITY x SYSTEM \"{}\">]>\n{}",
        folder.path("examples/fig_race.bad").display(),
        PNML.replace("über", "&x;")
    );
    let cases = [
        ("m.ll", String::new(), "m.ll: the file is empty"),
        ("m.ll", NET.replace("1>1", "1>1w0"), "m.ll:10: the arc between `p` and `t` has weight 0"),
        ("m.ll", NET.replace("1<2", "1<2w2"), "firing t puts a second token on `q`"),
        ("m.ll", NET.replace("1<2", "1<9"), "m.ll:8: the arc names place 9"),
        (
            "m.ll",
            NET.replace("M1", "M3"),
            "m.ll:3: the net is not safe: place `p` starts with 3 tokens",
        ),
        ("m.ll", NET.replace("\"q\"", "\"q"), "m.ll:4: a quote is not closed"),
        ("m.ll", NET.replace("\"q\"", "\"q\"s\"\""), "m.ll:4: text follows the name"),
        (
            "m.ll",
            NET.replace("\"q\"", "1\"q\""),
            "m.ll:4: place 1 is defined twice, on lines 3 and 4",
        ),
        ("m.ll", NET.replace("1>1\n", ""), "m.ll:6: the net is not safe: `t` has an empty preset"),
        ("m.ll", NET.replace("PT\n1>1\n", ""), "m.ll:8: the file ends without a `PT` section"),
        ("m.ll", NET.replace("TP", "RT\n\"p\"\nTP"), "m.ll:8: Ecofolder's restrictions"),
        ("m.ll", NET.replace("\"q\"", "\"q\"M1"), "firing t puts a second token on `q`"),
        (
            "m.bnet",
            "a, b\n\nb, a\na, !b".into(),
            "m.bnet:4: `a` is defined twice, on lines 1 and 4",
        ),
        ("m.bnet", "a, b &".into(), "m.bnet:1: expected a variable"),
        ("m.bnet", "a, b c".into(), "m.bnet:1: expected an operator at `c`"),
        ("m.bnet", "a, b, 0.4".into(), "m.bnet:1: probabilistic"),
        ("m.bnet", "a, b[-1]".into(), "m.bnet:1: `b[…]` refers to an earlier time"),
        (
            "m.bnet",
            format!("a, {}a", "any(".repeat(100_000)),
            "m.bnet:1: nested deeper than the limit",
        ),
        ("m.aeon", AEON.replace("(c => c)", "f(c)"), "m.aeon:5: unknown function `f`"),
        ("m.aeon", AEON.replace("(c => c)", "k"), "m.aeon:5: unknown function `k`"),
        ("m.aeon", "a -> b\n".into(), "m.aeon:1: unknown function: `b` is regulated"),
        ("m.txt", "1: a* = b\n2: b* = a".into(), "m.txt:2: rules of different ranks"),
        ("m.an", "a [0, 1]\na 0 -> 2".into(), "m.an:2: `a` has no level `2`"),
        ("m.an", "a [0, 1]\n\na [0]".into(), "m.an:3: `a` is defined twice, on lines 1 and 3"),
        (
            "m.rr",
            "v:\n Ant+: a\nrules:\n Ant+ >> Anz-".into(),
            "m.rr:4: unknown variable `Anz`; did you mean `Ant`?",
        ),
        (
            "m.sbml",
            "<sbml>\n<model/></sbml>".into(),
            "m.sbml:2: this SBML file has no qualitative species",
        ),
        ("m.sbml", SBML.replace("<lt/>", "<sin/>"), "m.sbml:7: the MathML element <sin>"),
        (
            "m.sbml",
            SBML.replace("q:id=\"theta\"", "q:transitionEffect=\"consumption\""),
            "m.sbml:5: the transition effect `consumption`",
        ),
        ("m.ginml", GINML.replace("!b", "!c"), "m.ginml:5: `c` is not an interaction into `ä`"),
        ("m.pnml", PNML.replace("ptnet", "symmetricnet"), "m.pnml:1: this is a coloured net"),
        (
            "m.pnml",
            PNML.replace("<text>1</text></inscription>", "<text>0</text></inscription>"),
            "m.pnml:4: the arc between `über` and `go` has weight 0",
        ),
        ("m.pnml", PNML.replace("ref=\"p1\"", "ref=\"r\""), "m.pnml:4: the arc leads into a cycle"),
        ("m.pnml", PNML.replace("</page>\n</page>", "\n</page>"), "m.pnml:5: malformed XML"),
        (
            "m.pnml",
            format!("<pnml>{}", "<a>".repeat(100_000)),
            "m.pnml:1: nested deeper than the limit",
        ),
        ("m.pnml", entity, "m.pnml:1: XML entity declarations are not supported"),
        (
            "m.dat",
            "what is this".into(),
            "m.dat: the format is not recognised; name it with --format",
        ),
    ];
    for (file, text, message) in cases {
        folder.write(file, text).run(&format!("unfold {file}")).refuses(&[message]);
    }
    folder.run("unfold absent.ll").refuses(&["absent.ll"]);
}

#[test]
fn deep_nesting_within_the_limit_is_read() {
    let folder = Folder::new();
    folder.write("m.bnet", format!("a, {}!a{}", "(".repeat(9_000), ")".repeat(9_000)));
    let negations = format!("{}<true/>{}", "<apply><not/>".repeat(9_001), "</apply>".repeat(9_001));
    folder.write("m.sbml", SBML.replace("<false/>", &negations));
    assert_eq!(
        [
            folder.json("attractors m.bnet")["markings"].clone(),
            folder.json("attractors m.sbml")["markings"].clone()
        ],
        ["2", "3"]
    );
}

#[test]
fn oversized_files_are_refused() {
    let (folder, huge) = (Folder::new(), vec![b' '; 65 << 20]);
    folder
        .write("m.zginml", zipped(&[("regulatoryGraph.ginml", &huge)]))
        .run("info m.zginml")
        .refuses(&["once unzipped", "64 MiB"]);
    folder.pipe("info -", huge).refuses(&["standard input", "64 MiB"]);
}

#[test]
fn unknown_names_get_a_suggestion() {
    let folder = Folder::new();
    let model = "examples/phage_lambda.an";
    folder
        .write("x.bad", "CI=2\n\nCor=3\n")
        .run(&format!("doom {model} --bad x.bad"))
        .refuses(&["x.bad:3: unknown place `Cor=3`; did you mean `Cro=3`?"]);
    folder
        .write("x.bad", "# nothing\n")
        .run(&format!("doom {model} --bad x.bad"))
        .refuses(&["x.bad: the file lists no marking"]);
    folder.run(&format!("doom {model} --bad-marking ''")).refuses(&["names no place"]);
    folder.run(&format!("doom {model}")).refuses(&["--bad-phenotype", "attractors"]);
    folder.run(&format!("basin {model} --bad-attractor 3")).refuses(&["numbered 1 to 2"]);
    folder
        .run(&format!("check {model} --bad-marking CI=0 --at CI=1,CI=2"))
        .refuses(&["--at", "contradict"]);
}

#[test]
fn impossible_markings_and_runs_name_the_missing_token() {
    let folder = Folder::new();
    for command in ["check --engine prefix", "check --engine bdd", "protectedness"] {
        let question = format!("{command} examples/fig_running.ll --bad-marking p8");
        folder
            .run(&format!("{question} --after alpha,xi"))
            .refuses(&["step 2 cannot fire: `xi` needs a token on `p5`"]);
        folder.run(&format!("{question} --at p3,p4")).refuses(&[
            "not reachable",
            "`p3`",
            "token on `p4`",
        ]);
    }
}

#[test]
fn odd_but_lawful_nets_are_handled() {
    let folder = Folder::new();
    let twins =
        folder.pipe("doom - --bad-marking 'p#2' --json", NET.replace("\"q\"", "\"p\"")).expect(0);
    assert!(twins.err.contains("duplicate name") && twins.json()["initial"] == "doomed");
    assert_eq!(
        folder.pipe("attractors - --json", NET.replace("1<2\n", "")).json()["markings"],
        "2",
        "an empty postset"
    );
    for engine in ["prefix", "bdd"] {
        let question = format!("doom examples/fig_running.ll --engine {engine} --bad-marking");
        assert!(
            folder
                .run(&format!("{question} p1,p3"))
                .expect(0)
                .err
                .contains("`p1,p3` matches no reachable marking")
        );
        let closed = folder.run(&format!("{question} p7")).expect(0).err;
        assert!(closed.contains("adds markings") && closed.contains("initial marking is bad"));
    }
}
