"""Which days of which end demand fall in a stock's window and are not yet firm."""

import math
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from itertools import pairwise
from typing import Literal, NamedTuple

from ....network.laws.families import Law
from ....network.laws.mix import Mix
from ....protocols.requirements import Draws, Requirement, Source, Term
from .stretch import Stretch, law_over
from .timing import Timing

FirmDays = Literal["all", "whole-window", "when-ordered", "none"]


class Span(NamedTuple):
    """A term's end demand from day `first` through day `last`."""

    term: Term
    first: int
    last: int


class Unannounced(NamedTuple):
    """The days of a window that the stock has to forecast itself."""

    days: float
    most_days: float  # the variance is taken over these, which errs on the safe side
    days_variance: float  # from a random lead time
    skipped: float  # firm days that come before them


def unknown_spans(
    terms: Iterable[Term], today: int, through: int, ignored: Collection[int] = ()
) -> Iterator[Span]:
    """The end demand behind the days from today to `through`, less what is firm and used."""
    for term in terms:
        known, last = term.known_through(today), term.reached(through)
        if last > known and (not term.dating or term.days(known + 1, last)):
            yield Span(term, known + 1, last)
        for day in ignored:
            first, last = term.reached(day - 1) + 1, min(term.reached(day), known)
            if today + min(term.settled, 0) < day <= through and first <= last:
                yield Span(term, first, last)


def all_spans(terms: Iterable[Term], after: int, through: int) -> Iterator[Span]:
    """The end demand behind the days after `after`, firm or not."""
    for term in terms:
        first, last = term.reached(after) + 1, term.reached(through)
        if first <= last:
            yield Span(term, first, last)


def firm_spans(
    terms: Sequence[Term], today: int, through: int, ignored: Collection[int]
) -> list[Span]:
    """The end demand in the window that is firm, with today's even where it is already owed."""
    edges = [today - 1, *sorted(day for day in ignored if day <= through), through + 1]
    return [
        Span(term, first, min(last, known))
        for after, before in pairwise(edges)
        for term, first, last in all_spans(terms, after, before - 1)
        if first <= (known := term.known_through(today))
    ]


def draws_in(spans: Iterable[Span]) -> list[Draws]:
    """The announced spans as independent draws. Paths that meet on a day share that day's draw."""
    by_source: dict[str, list[Span]] = defaultdict(list)
    for span in spans:
        if span.term.source:
            by_source[span.term.source.name].append(span)
    return [draws for alike in by_source.values() for draws in _layers(alike)]


def _layers(spans: list[Span]) -> Iterator[Draws]:
    term, first, last = spans[0]
    source = term.source
    assert source
    # A belief about a mix amends each day's own.
    is_daily = source.kind != "law" and not source.laws.is_constant and type(source.laws(0)) is Mix
    if len(spans) == 1 and first <= last and not is_daily:
        for start, days in _runs(term, first, last):
            yield _draws([term], law_over(source, start - term.skew, days), start, days)
        return
    cuts: Sequence[int] = sorted({day for span in spans for day in (span.first, span.last + 1)})
    if is_daily or any(_differs(span.term, source, term.skew) for span in spans):
        cuts = range(cuts[0], cuts[-1] + 1)
    for first, days in [run for a, b in pairwise(cuts) for run in _runs(term, a, b - 1)]:
        by_law: dict[Law | Mix | Stretch, list[Term]] = {}
        for term, start, last in spans:
            if start <= first <= last and term.source:
                law = law_over(term.source, first - term.skew, days)
                by_law.setdefault(law, []).append(term)
        for law, terms in by_law.items():
            yield _draws(terms, law, first, days)


def _runs(term: Term, first: int, last: int) -> list[tuple[int, int]]:
    """A span's working days, as the first day and the length of each part that has to be apart."""
    source, calendar = term.source, term.calendar
    if not (source and calendar.ever_closes):
        return [(first, last + 1 - first)]
    if source.laws.is_constant and source.kind != "revised":
        days = calendar.count(first, last)
        return [(calendar.next_open(first), days)] if days else []
    if source.kind == "estimated":  # correlated days stay together, and their laws show the closed
        return [(first, last + 1 - first)]
    return [(start, end + 1 - start) for start, end in calendar.runs(first, last)]


def _draws(terms: list[Term], law: Law | Mix | Stretch, first: int, days: int) -> Draws:
    source = terms[0].source
    assert source
    weights, beyond = [0.0] * len(source.laws.values[0].means), 0
    for term in terms:
        weights[term.variant] += term.weight
        if term.dating:
            beyond = max(beyond, term.dating.beyond)
        elif term.lags:
            beyond = max(beyond, term.lags[1] - max(term.reach.values))
    return Draws(source, law, tuple(weights), first, days, beyond)


def _differs(term: Term, source: Source, skew: int) -> bool:
    """Whether it was told of other laws for some days, so that they must be matched day by day."""
    assert term.source
    if term.source.laws.is_constant and source.laws.is_constant:
        return False
    return term.source is not source or term.skew != skew


def announced_mean(spans: Iterable[Span]) -> float:
    """The mean of the announced spans, by their laws."""
    total = 0.0
    for term, first, last in spans:
        if term.source is None:
            continue
        laws = term.source.laws
        if laws.is_constant:
            total += term.weight * laws.values[0].means[term.variant] * term.days(first, last)
            continue
        for start, days in _runs(term, first, last):
            stretch = Stretch(term.source, start - term.skew, days)
            total += term.weight * stretch.total_mean(term.variant)
    return total


def usual_mean(spans: Sequence[Span]) -> float:
    """The mean of the spans, with what is not announced at its usual size."""
    unannounced = (t.weight * t.days(first, last) for t, first, last in spans if t.source is None)
    return announced_mean(spans) + sum(unannounced)


def unannounced_days(
    terms: Sequence[Term], today: int, through: int, ignored: Collection[int] = ()
) -> tuple[float, int]:
    """How many working days the stock must forecast: on average over its users, and at most.

    The average includes the days that customers will order ahead for, as before a closure.
    """
    counts, weighted, total, is_even = [], 0.0, 0.0, True
    for term in terms:
        if term.source is None:
            if ignored:
                spans = unknown_spans([term], today, through, ignored)
                days = sum(term.days(first, last) for _, first, last in spans)
            else:
                days = max(term.days(term.known_through(today) + 1, term.reached(through)), 0)
            counts.append(days)
            if term.dating:
                is_even, days = False, days + _ordered_ahead(term, today, through)
            weighted, total = weighted + term.weight * days, total + term.weight
    most = max(counts, default=0)
    return (weighted / total if total and not (is_even and min(counts) == most) else most), most


def _ordered_ahead(term: Term, today: int, through: int) -> int:
    decided = term.decided_through(today)
    return term.days_ahead(through) - term.days_ahead(decided) if through > decided else 0


def rhythm_of(term: Term) -> int:
    """The days after which a user's orders repeat their sizes, or 1 if each is for a day."""
    if not term.dating:
        return term.reach.period
    tables = term.reach, *term.dating.tables
    start, period = max(t.steady_from for t in tables) + 1, math.lcm(*(t.period for t in tables))
    days = range(start, start + period)
    is_even = all(term.days(term.covered(day - 1) + 1, term.covered(day)) < 2 for day in days)
    return 1 if is_even else period


def ignored_days(
    requirement: Requirement, timing: Timing, review: int, firm_days: FirmDays
) -> tuple[int, ...]:
    """The days of the window that a published rule treats as unknown, even if they are firm.

    "whole-window" is relations 4 and 5 of Camisullis and Giard (2008). "when-ordered" is equation 4
    of Camisullis, Giard and Mendy-Bilek (2011): a day counts only if it was firm when the order
    that covers it was placed.
    """
    if firm_days == "all":
        return ()
    end = timing.window_end(review)

    def is_firm(day: int, on: int) -> bool:
        return all(term.reached(day) <= term.known_through(on) for term in requirement.terms)

    if firm_days != "none" and is_firm(end, review):
        return ()
    window = range(review, end + 1)
    if firm_days != "when-ordered" or len(timing.lead(review).cases) > 1:
        return tuple(window)
    long_ago = 2 * review - end - 1
    return tuple(d for d in window if not is_firm(d, timing.covering_review(d, long_ago)))


def counted_edges(past: int, end: int, ignored: Collection[int]) -> list[int]:
    """The days at which counting starts or ends, for a sum over the firm days that are used.

    All days through `past` count, and those through `end` that are not ignored. They are the days
    through the first edge, less those through the second, plus those through the third, and so on.
    """

    def counts(day: int) -> bool:
        return day <= past or (day <= end and day not in ignored)

    return [day for day in range(past, max(past, end) + 1) if counts(day) != counts(day + 1)]
