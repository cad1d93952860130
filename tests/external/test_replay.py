"""The benchmarks' replay accepts true witnesses and refutes corrupted ones."""

import gzip
import itertools
import random
import sys
from pathlib import Path

import pytest

sys.path.insert(0, str(Path(__file__).resolve().parents[2] / "benchmarks"))

import replay as replaying  # noqa: E402
from dynamics import Net, Network, Refuted, Transition, can_hold, holds, parse  # noqa: E402
from measure import Run  # noqa: E402
from replay import Deadlocks, Line, replay  # noqa: E402
from verdicts import Verdict  # noqa: E402


def places(line):
    return frozenset(line.split(",")) - {""}


def net(start, **arcs):
    steps = {name: Transition(*map(places, ends.split(">"))) for name, ends in arcs.items()}
    every = {place for step in steps.values() for place in step.pre | step.post}
    return Net(every, places(start), steps)


def witness(stem, loop, trap=None):
    return {"stem": stem, "loop": loop, "trap": trap}


# A clock beside a choice. What follows `bad` is bad as well.
CLOCKED = net("a,s", tick="a>b", tock="b>a", fall="s>bad", rot="bad>worse", rest="s>ok")
CLOCK = ["tick", "tock"]


def on_the_net(fairness, *parts):
    return replay(CLOCKED, Line(CLOCKED, places("a,bad")), fairness, witness(*parts))


@pytest.mark.parametrize(
    "case",
    [
        ("progress", ["rest"], CLOCK),
        ("situation", ["rest"], CLOCK),
        ("none", [], CLOCK),
        ("situation", ["rest"], None, ["ok", "!s", "!bad", "!worse"]),
    ],
)
def test_true_witnesses_of_a_net(case):
    assert on_the_net(*case)


@pytest.mark.parametrize(
    ("why", "case"),
    [
        ("no transition", ("progress", ["sleep"], CLOCK)),
        ("not enabled", ("progress", ["rest", "rest"], CLOCK)),
        ("not enabled", ("progress", ["rest"], ["tock", "tick"])),
        ("does not return", ("progress", ["rest"], ["tick"])),
        ("starves", ("progress", [], CLOCK)),
        ("not end in a deadlock", ("progress", ["rest"], [])),
        ("ends in a bad", ("none", ["fall"], CLOCK)),
        ("ends in a bad", ("progress", ["fall", "rot"], CLOCK)),
        ("can be reached", ("situation", [], CLOCK)),
        ("neither", ("progress", ["rest"], None)),
        ("leaves the trap", ("progress", ["rest"], None, ["ok", "a"])),
        ("leaves the trap", ("progress", ["rest"], None, ["ok", "!bad"])),
        ("outside the trap", ("progress", [], None, ["ok"])),
        ("unknown place", ("progress", ["rest"], None, ["fine"])),
        ("can be reached", ("progress", [], None, [])),
    ],
)
def test_corrupted_witnesses_of_a_net(why, case):
    with pytest.raises(Refuted, match=why):
        on_the_net(*case)


def test_a_deadlock_is_a_refuge_unless_it_is_bad():
    choice = net("s", left="s>l", right="s>r")
    assert replay(choice, Line(choice, places("r")), "progress", witness(["left"], []))
    with pytest.raises(Refuted, match="ends in a bad"):
        replay(choice, Deadlocks(choice), "progress", witness(["left"], []))


def test_what_follows_a_larger_listed_marking_is_not_called_good():
    model = net("s", stop="s>l", fork="s>l,m", join="l,m>end")
    assert not replay(model, Line(model, places("l")), "progress", witness(["fork", "join"], []))


def test_a_search_that_is_cut_short_proves_nothing(monkeypatch):
    monkeypatch.setattr(replaying, "MOST_MARKINGS", 1)
    model = net("p", one="p>q", two="q>r", three="r>end")
    run = witness(["one", "two", "three"], [])
    assert not replay(model, Line(model, places("p")), "progress", run)


def test_a_second_token_is_refuted():
    model = net("p,q", move="p>q")
    with pytest.raises(Refuted, match="second token"):
        replay(model, Deadlocks(model), "none", witness(["move"], []))


RULES = "targets,factors\nc, !c\nbad, bad | !(ok | off)\nok, ok | (!bad & !off)\n"
BLINK = ["c 0->1", "c 1->0"]
SETTLE = "ok 0->1 when bad=0,off=0"


def on_the_network(fairness, *parts):
    model = Network(RULES, frozenset())
    return replay(model, Line(model, places("c=0,bad=1,ok=0,off=0")), fairness, witness(*parts))


def test_true_witnesses_of_a_network():
    assert on_the_network("progress", [SETTLE], BLINK)
    assert on_the_network("situation", [SETTLE], None, ["ok=1"])


@pytest.mark.parametrize(
    ("why", "case"),
    [
        ("no move", ("progress", ["ok"], BLINK)),
        ("does not allow", ("progress", ["ok 0->1 when bad=0"], BLINK)),
        ("does not allow", ("progress", ["off 0->1"], BLINK)),
        ("needless read", ("progress", [], ["c 0->1 when off=0", "c 1->0"])),
        ("starves", ("progress", [], BLINK)),
        ("not end in a deadlock", ("progress", [SETTLE], [])),
        ("ends in a bad", ("progress", ["bad 0->1 when ok=0,off=0", "c 0->1"], BLINK[::-1])),
        ("leaves the trap", ("situation", [SETTLE], None, ["bad=0"])),
    ],
)
def test_corrupted_witnesses_of_a_network(why, case):
    with pytest.raises(Refuted, match=why):
        on_the_network(*case)


def test_a_reader_disturbs_another():
    model = Network("c, !c & on\nbad, bad | on", places("on=1"))
    run = witness([], ["c 0->1 when on=1", "c 1->0"])
    assert replay(model, Line(model, places("c=0,bad=1,on=1")), "progress", run)


def test_formulas_mean_what_python_says():
    chance = random.Random(1)

    def text(depth):
        if depth == 0:
            return chance.choice(["", "!"]) + chance.choice("abcd")
        shape = chance.choice(["{} & {}", "{} | {}", "({} | {})", "!({} & {})"])
        return shape.format(text(depth - 1), text(depth - 1))

    states = [dict(zip("abcd", row, strict=True)) for row in itertools.product((0, 1), repeat=4)]
    for rule in (text(4) for _ in range(200)):
        python = rule.replace("!", " not ").replace("&", "and").replace("|", "or").strip()
        values = [bool(eval(python, {}, state)) for state in states]
        markings = [frozenset(f"{v}={k}" for v, k in state.items()) for state in states]
        assert [holds(parse(rule), marking) for marking in markings] == values
        assert can_hold(parse(rule), places("a=0")) == any(values[:8])


def test_pnml_is_read(tmp_path):
    path = tmp_path / "net.pnml.gz"
    path.write_bytes(
        gzip.compress(b"""<pnml xmlns="urn:pnml"><net><page>
            <place id="p"><initialMarking><text>1</text></initialMarking></place><place id="q"/>
            <transition id="t"/><arc source="p" target="t"/><arc source="t" target="q"/>
            <transition id="heavy"/>
            <arc source="p" target="heavy"><inscription><text>2</text></inscription></arc>
        </page></net></pnml>""")
    )
    model = Net.read(path)
    assert model.start == {"p"}
    assert model.transitions == {"t": Transition(places("p"), places("q"))}


def answered(status, engine):
    output = f'{{"status": "{status}", "engine": "{engine}", "route": null, "solver": null}}'
    return Run(0, 0, output, 0)


@pytest.mark.parametrize(
    ("reference", "second", "faults"),
    [("doomed", "doomed", 0), ("bad", "doomed", 1), (None, "bad", 1)],
)
def test_a_disagreement_is_a_fault(reference, second, faults):
    class Question:
        def reference(self):
            return reference

        def ask(self, setup, option, engine, timeout):
            assert engine != "search"
            return answered(second, engine)

    verdict = Verdict(Question(), answered("doomed", "search"))
    verdict.confirm(None)
    assert len(verdict.faults) == faults
