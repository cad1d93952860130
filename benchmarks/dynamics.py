"""Safe nets and Boolean networks, read and fired without cliffedge, so that they can check it.

A marking is a set of place names. A network's variable `x` has the places `x=0` and `x=1`.
The readers know only as much of PNML and .bnet as the benchmarks' models use.
"""

import gzip
import re
from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from xml.etree import ElementTree

Places = frozenset[str]


class Refuted(Exception):
    """A claim about a model is false."""


@dataclass(frozen=True)
class Transition:
    pre: Places
    post: Places

    def fire(self, marking: Places) -> Places:
        return marking - self.pre | self.post


@dataclass(frozen=True)
class Box:
    """The markings that have all of `kept`, and nothing outside `possible`."""

    kept: Places
    possible: Places

    def __contains__(self, marking: Places) -> bool:
        return self.kept <= marking <= self.possible

    def meets(self, other: "Box") -> bool:
        return self.kept | other.kept <= self.possible & other.possible


class Model(ABC):
    places: Places
    start: Places

    @abstractmethod
    def transition(self, name: str) -> Transition:
        """Raises `Refuted` if the model has none of that name."""

    @abstractmethod
    def successors(self, marking: Places) -> Iterator[Places]: ...

    @abstractmethod
    def widened(self, box: Box) -> Box:
        """A box that also holds what one step reaches from this one; the same if that is closed."""

    @abstractmethod
    def around(self, line: Places) -> Box:
        """A box that holds every reachable marking with these places."""

    @abstractmethod
    def starves(self, untouched: Places) -> bool | None:
        """Whether some transition takes all its tokens from these places; None if unknown."""

    def closure(self, box: Box) -> Box:
        """The smallest box around this one that no step leaves."""
        while (wider := self.widened(box)) != box:
            box = wider
        return box

    def explore(self, marking: Places, most: int) -> tuple[set[Places], bool]:
        """About `most` markings that this one reaches, and whether those are all."""
        seen, waiting = {marking}, [marking]
        while waiting and len(seen) <= most:
            new = set(self.successors(waiting.pop())) - seen
            seen |= new
            waiting += sorted(new, key=sorted)
        return seen, not waiting


class Net(Model):
    def __init__(self, places: Iterable[str], start: Places, transitions: dict[str, Transition]):
        self.places, self.start, self.transitions = frozenset(places), start, transitions

    @staticmethod
    def read(path: Path) -> "Net":
        """From gzipped PNML. Nodes go by their ids."""
        root = ElementTree.fromstring(gzip.decompress(path.read_bytes()))
        tokens = {
            place.attrib["id"]: int(place.findtext("{*}initialMarking/{*}text") or 0)
            for place in root.iterfind(".//{*}place")
        }
        arcs: dict[str, tuple[Counter[str], Counter[str]]] = {
            node.attrib["id"]: (Counter(), Counter()) for node in root.iterfind(".//{*}transition")
        }
        for arc in root.iterfind(".//{*}arc"):
            source, target = arc.attrib["source"], arc.attrib["target"]
            weight = int(arc.findtext("{*}inscription/{*}text") or 1)
            if source in tokens:
                arcs[target][0][source] += weight
            else:
                arcs[source][1][target] += weight
        # In a safe net, a transition that takes or gives two tokens at one place is never enabled.
        transitions = {
            name: Transition(frozenset(pre), frozenset(post))
            for name, (pre, post) in arcs.items()
            if all(weight == 1 for weight in (*pre.values(), *post.values()))
        }
        return Net(tokens, frozenset(place for place in tokens if tokens[place]), transitions)

    def transition(self, name: str) -> Transition:
        if name not in self.transitions:
            raise Refuted(f"no transition `{name}` can fire")
        return self.transitions[name]

    def enabled(self, places: Places) -> Iterator[Transition]:
        return (step for step in self.transitions.values() if step.pre <= places)

    def successors(self, marking: Places) -> Iterator[Places]:
        return (step.fire(marking) for step in self.enabled(marking))

    def widened(self, box: Box) -> Box:
        kept, possible = set(box.kept), set(box.possible)
        for step in self.transitions.values():
            if step.pre <= possible:
                kept -= step.pre - step.post
                possible |= step.post
        return Box(frozenset(kept), frozenset(possible))

    def around(self, line: Places) -> Box:
        """Leaves out the places that are never marked together with one of the line's."""
        number = {place: i for i, place in enumerate(sorted(self.places))}
        together = self.marked_together(number)
        wanted = sum(1 << number[place] for place in line)
        return Box(line, frozenset(p for p, i in number.items() if together[i] & wanted == wanted))

    def marked_together(self, number: Mapping[str, int]) -> list[int]:
        """For each place, a bit set with at least those that a reachable marking has beside it.

        This is the least relation that has the start's pairs, and that pairs a transition's
        postset with itself and with whatever can be marked beside its whole preset.
        """

        def bits(places: Places) -> int:
            return sum(1 << number[place] for place in places)

        start = bits(self.start)
        together = [start if start >> i & 1 else 0 for i in range(len(number))]
        steps = [
            ([number[p] for p in t.pre], bits(t.pre), [number[p] for p in t.post], bits(t.post))
            for t in self.transitions.values()
        ]
        before = None
        while together != before:
            before = list(together)
            for pre, pre_bits, post, post_bits in steps:
                beside = (1 << len(number)) - 1
                for p in pre:
                    beside &= together[p]
                if beside & pre_bits != pre_bits:
                    continue
                after = beside & ~pre_bits | post_bits
                for p in post:
                    new = after & ~together[p]
                    together[p] |= new
                    while new:
                        q = new.bit_length() - 1
                        together[q] |= 1 << p
                        new ^= 1 << q
        return together

    def starves(self, untouched: Places) -> bool:
        return any(self.enabled(untouched))


# A constant, a place, or whether all (True) or any (False) of the parts must hold. Negations are
# pushed down to the places: `!x` is the place `x=0`.
Formula = bool | str | tuple[bool, tuple["Formula", ...]]


def opposite(place: str) -> str:
    return place[:-1] + "10"[int(place[-1])]


def joined(needs_all: bool, parts: Iterable[Formula]) -> Formula:
    left: list[Formula] = []
    for part in parts:
        if isinstance(part, bool):
            if part != needs_all:
                return part
        elif isinstance(part, tuple) and part[0] == needs_all:
            left += part[1]
        else:
            left.append(part)
    return (needs_all, tuple(left)) if len(left) > 1 else left[0] if left else needs_all


def negated(formula: Formula) -> Formula:
    if isinstance(formula, tuple):
        return not formula[0], tuple(map(negated, formula[1]))
    return opposite(formula) if isinstance(formula, str) else not formula


def parse(text: str) -> Formula:
    """Without recursion, as published rules nest their parentheses hundreds deep."""
    # For each open parenthesis: whether it is negated, and its terms, each a list of factors.
    groups: list[tuple[bool, list[list[Formula]]]] = [(False, [[]])]
    is_negated = False
    for token in re.findall(r"\w+|\S", f"({text})"):
        if token == "!":
            is_negated = not is_negated
        elif token == "(":
            groups.append((is_negated, [[]]))
            is_negated = False
        elif token == "|":
            groups[-1][1].append([])
        elif token != "&":
            factor: Formula
            if token == ")":
                is_negated, terms = groups.pop()
                factor = joined(False, (joined(True, term) for term in terms))
            elif re.fullmatch(r"\w+", token):
                factor = {"0": False, "1": True}.get(token, f"{token}=1")
            else:
                raise ValueError(f"unknown operator `{token}`")
            groups[-1][1][-1].append(negated(factor) if is_negated else factor)
            is_negated = False
    [(_, [[formula]])] = groups
    return formula


def literals(formula: Formula) -> Iterator[str]:
    if isinstance(formula, tuple):
        for part in formula[1]:
            yield from literals(part)
    elif isinstance(formula, str):
        yield formula


def holds(formula: Formula, marking: Places) -> bool:
    if isinstance(formula, tuple):
        return (all if formula[0] else any)(holds(part, marking) for part in formula[1])
    return formula in marking if isinstance(formula, str) else formula


def given(formula: Formula, marked: Places) -> Formula:
    if isinstance(formula, tuple):
        return joined(formula[0], (given(part, marked) for part in formula[1]))
    if isinstance(formula, str) and (formula in marked or opposite(formula) in marked):
        return formula in marked
    return formula


def can_hold(formula: Formula, marked: Places) -> bool:
    """Whether it holds in some state that has these places."""
    formula = given(formula, marked)
    if not isinstance(formula, tuple):
        return bool(formula)
    if not formula[0]:
        return any(can_hold(part, frozenset()) for part in formula[1])
    uses = Counter(literals(formula))
    forced = [part for part in formula[1] if isinstance(part, str)][:1]
    if chosen := forced or [place for place in uses if opposite(place) not in uses]:
        return can_hold(formula, frozenset(chosen))
    [(place, _)] = uses.most_common(1)
    return any(can_hold(formula, frozenset([one])) for one in (place, opposite(place)))


class Network(Model):
    """Asynchronous. A variable without a rule is constant, and one that `init` omits is at 0."""

    def __init__(self, text: str, init: Places):
        # For each place, the condition under which its variable leaves that level.
        self.leaves: dict[str, Formula] = {}
        for line in text.splitlines():
            name, _, rule = (part.strip() for part in line.partition("#")[0].partition(","))
            if name and (name, rule) != ("targets", "factors"):
                formula = parse(rule)
                self.leaves[f"{name}=0"] = given(formula, frozenset([f"{name}=0"]))
                self.leaves[f"{name}=1"] = given(negated(formula), frozenset([f"{name}=1"]))
        read = {place for formula in self.leaves.values() for place in literals(formula)}
        for place in sorted(read | init | set(map(opposite, read | init))):
            self.leaves.setdefault(place, False)
        self.places = frozenset(self.leaves)
        self.start = init | {p for p in self.places if p[-1] == "0" and opposite(p) not in init}
        self.checked: dict[str, Transition] = {}

    @cached_property
    def stays(self) -> dict[str, Formula]:
        return {place: negated(formula) for place, formula in self.leaves.items()}

    def transition(self, name: str) -> Transition:
        """In `x 0->1 when a=1,b=0`, the reads must be a prime implicant of the move's condition.

        A needless read would let a loop disturb a transition that in truth it starves.
        """
        if name not in self.checked:
            match = re.fullmatch(r"(\w+) (0->1|1->0)(?: when (.+))?", name)
            if not match:
                raise Refuted(f"`{name}` is no move")
            place = f"{match[1]}={match[2][0]}"
            reads = frozenset(match[3].split(",") if match[3] else ())
            if not reads | {place} <= self.places or can_hold(self.stays[place], reads):
                raise Refuted(f"the rule does not allow `{name}`")
            if not all(can_hold(self.stays[place], reads - {read}) for read in reads):
                raise Refuted(f"`{name}` has a needless read")
            self.checked[name] = Transition(reads | {place}, reads | {opposite(place)})
        return self.checked[name]

    def successors(self, marking: Places) -> Iterator[Places]:
        moving = (place for place in marking if holds(self.leaves[place], marking))
        return (marking ^ {place, opposite(place)} for place in moving)

    def widened(self, box: Box) -> Box:
        kept = box.kept
        for place in box.kept:
            if can_hold(self.leaves[place], kept):
                kept -= {place}
        return self.around(kept)

    def around(self, line: Places) -> Box:
        return Box(line, self.places - set(map(opposite, line)))

    def starves(self, untouched: Places) -> bool | None:
        """A move's transitions are an irredundant prime cover of its condition.

        Such a cover has every prime implicant if no variable is read at both levels. Otherwise
        the one among the untouched places may be left out, which is cliffedge's choice.
        """
        forced = [place for place in untouched if not can_hold(self.stays[place], untouched)]
        for place in forced:
            reads = set(literals(self.leaves[place]))
            if reads.isdisjoint(map(opposite, reads)):
                return True
        return None if forced else False
