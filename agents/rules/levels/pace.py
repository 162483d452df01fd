"""The mean of a requirement through any day, quickly however many end items lie behind it."""

from collections import defaultdict
from typing import Any

from ....protocols.requirements import Draws, Requirement, Term
from .window import announced_mean, draws_in, unannounced_days, unknown_spans


class Pace:
    """A requirement's terms, sorted by kind so that its mean over any days is quick to find."""

    def __init__(self, requirement: Requirement) -> None:
        self._standing = requirement.standing
        self._dated = requirement if requirement.is_dated else None
        self._open = [term for term in requirement.terms if term.source is None]
        self._changing: list[Term] = []
        self._estimated: list[Term] = []
        steady: dict[Any, float] = defaultdict(float)
        for term in requirement.terms:
            if term.source is None:
                continue
            if term.source.laws.is_constant:
                steady[term.reach, term.horizon, term.settled, 0, None, term.dating] += term.usual()
            else:
                self._changing.append(term)
            if term.source.kind != "law":
                self._estimated.append(term)
        self._steady = [Term(None, 0, mean, *dates) for dates, mean in steady.items()]

    def announced(self, today: int, through: int) -> float:
        """The mean, by the announced laws, of what is not firm."""
        spans = unknown_spans(self._steady, today, through)
        total = sum(term.weight * term.days(first, last) for term, first, last in spans)
        total += announced_mean(unknown_spans(self._changing, today, through))
        if self._dated:
            total += self._dated.decided_ahead(today, through)
        return total + self._standing(max(through, today)) - self._standing(today)

    def unannounced(self, today: int, through: int) -> tuple[float, float]:
        """The firm days that come first, and the days after them that have to be forecast."""
        days, _ = unannounced_days(self._open, today, through)
        window = self._open[0].days(today + 1, through) if self._open else through - today
        return max(window - days, 0), days

    def estimated(self, today: int, through: int) -> list[Draws]:
        """The demand that is not firm, of the sources whose estimates amend their laws."""
        return draws_in(unknown_spans(self._estimated, today, through)) if self._estimated else []
