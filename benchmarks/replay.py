"""Replays the witness of a `free` verdict on a model of `dynamics`.

A witness is refuted, or proves the verdict, or neither: whether its end is bad is a question of
reachability, which is answered here only where a bound or a short search settles it.
"""

from collections.abc import Iterable
from functools import cached_property
from typing import Any, Protocol

from dynamics import Box, Model, Net, Places, Refuted

# How many markings are visited one by one where boxes do not settle a question.
MOST_MARKINGS = 2000


class Bad(Protocol):
    def has(self, marking: Places) -> bool:
        """True only if the marking is bad."""

    def misses(self, box: Box) -> bool:
        """True only if no marking in the box is bad."""


class Deadlocks:
    """`--bad-deadlock`."""

    def __init__(self, model: Model):
        self.model = model

    def has(self, marking: Places) -> bool:
        return next(self.model.successors(marking), None) is None

    def misses(self, box: Box) -> bool:
        if box.kept == box.possible:
            return not self.has(box.kept)
        return isinstance(self.model, Net) and any(self.model.enabled(box.kept))


class Line:
    """`--bad-marking`, for a line that is a whole reachable marking.

    In a net, other reachable markings may have its places and more, and those are listed too.
    """

    def __init__(self, model: Model, line: Places):
        self.model, self.line = model, line

    @cached_property
    def listed(self) -> Box:
        return self.model.around(self.line)

    @cached_property
    def bound(self) -> Box:
        return self.model.closure(self.listed)

    @cached_property
    def reached(self) -> tuple[set[Places], bool]:
        return self.model.explore(self.line, MOST_MARKINGS)

    def has(self, marking: Places) -> bool:
        return self.line <= marking or (marking in self.bound and marking in self.reached[0])

    def misses(self, box: Box) -> bool:
        if not box.meets(self.bound):
            return True
        if self.listed.possible != self.line:
            return False
        markings, are_all = self.reached
        return are_all and not any(marking in box for marking in markings)


def fire(model: Model, marking: Places, names: Iterable[str]) -> Places:
    for name in names:
        step = model.transition(name)
        if not step.pre <= marking:
            raise Refuted(f"`{name}` is not enabled")
        if (step.post - step.pre) & marking:
            raise Refuted(f"`{name}` puts a second token on a place")
        marking = step.fire(marking)
    return marking


def closed_trap(model: Model, tests: list[str]) -> Box:
    kept = frozenset(test for test in tests if not test.startswith("!"))
    empty = {test[1:] for test in tests if test.startswith("!")}
    if not kept | empty <= model.places:
        raise Refuted("the trap has an unknown place")
    trap = Box(kept, model.places - empty)
    wider = model.widened(trap)
    if wider.kept != kept or not wider.possible.isdisjoint(empty):
        raise Refuted("a step leaves the trap")
    return trap


def stays_good(model: Model, bad: Bad, end: Places) -> bool:
    """Whether it is shown that no bad marking can be reached, which is free under every notion."""
    if bad.misses(model.closure(Box(end, end))):
        return True
    markings, are_all = model.explore(end, MOST_MARKINGS)
    if any(map(bad.has, markings)):
        raise Refuted("a bad marking can be reached after the stem")
    return are_all and all(bad.misses(Box(marking, marking)) for marking in markings)


def replay(model: Model, bad: Bad, fairness: str, witness: Any) -> bool:
    """Whether the witness is shown to prove the start free. Raises `Refuted` if it is false."""
    loop, trap = witness["loop"], witness.get("trap")
    end = fire(model, model.start, witness["stem"])
    # The bad set is closed under firing, so the end speaks for the stem and the loop as well.
    if bad.has(end):
        raise Refuted("the stem ends in a bad marking")
    if trap is not None and end not in closed_trap(model, trap):
        raise Refuted("the stem ends outside the trap")
    if loop is None:
        if trap is None:
            raise Refuted("there is neither a loop nor a trap")
        return stays_good(model, bad, end)
    if not loop and next(model.successors(end), None) is not None:
        raise Refuted("the stem does not end in a deadlock")
    if fire(model, end, loop) != end:
        raise Refuted("the loop does not return")

    starves: bool | None = False
    if fairness == "progress":
        # A starved transition has only tokens that the loop never takes, and so has them at `end`.
        starves = model.starves(end.difference(*(model.transition(name).pre for name in loop)))
        if starves:
            raise Refuted("the loop starves a transition")
    is_refuge = starves is False and (fairness != "situation" or not loop)
    is_proved = is_refuge and bad.misses(Box(end, end))
    # A trap, and the attractor that `situation` asks for, claim that nothing bad can follow.
    if trap is not None or fairness == "situation":
        return stays_good(model, bad, end) or is_proved
    return is_proved
