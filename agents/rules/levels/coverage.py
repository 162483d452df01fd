"""One stock on one review day: all that its level takes from what it has been told."""

from dataclasses import replace
from typing import NamedTuple

from ....network.laws.distribution import Distribution
from ....network.scenario.keys import Margin
from ....protocols.requirements import Draws, Requirement
from .crossing import Crossing
from .demand_laws import orders_under_way
from .quantiles import Case, Level, Protection, level_of, total_of, with_margin
from .timing import Cases, Timing
from .window import (
    Unannounced,
    all_spans,
    announced_mean,
    draws_in,
    firm_spans,
    ignored_days,
    unannounced_days,
    unknown_spans,
)


class Coverage(NamedTuple):
    """What one stock must cover at one review: the announced level, and what is to be added."""

    announced: Level
    planned: float  # the change of stock that the customers plan over the window
    lump: float
    unannounced: Unannounced | None
    estimated: tuple[tuple[float, float, list[Draws]], ...]  # chance, firm mean and draws
    only_estimated: bool  # some source has no law but its estimates
    ignored: tuple[int, ...]
    shortfall: tuple[Distribution, float] | None
    under_way: tuple[tuple[float, int, list[Draws]], ...]  # chance, days and draws behind them
    ends: Cases  # the law of the window's last day
    displaced: int = 0  # the part of the level for goods that come out of their turn
    ahead: float = 0  # what is built or ordered early because of a capacity

    @property
    def held(self) -> float:
        """What the stock plans to hold for the demand that is announced but not firm."""
        return self.announced.level + self.lump + self.ahead


def cover(
    requirement: Requirement,
    timing: Timing,
    review: int,
    protection: Protection,
    margin: Margin | None = None,
    shortfall: tuple[Distribution, float] | None = None,
    scheduled: Timing | None = None,
) -> Coverage:
    """Size one stock for one review, from what it has been told of its demand.

    No firm day is used beyond the window of `scheduled`.
    """
    terms, end = requirement.terms, timing.window_end(review)
    ignored = ignored_days(requirement, timing, review, protection.firm_days)
    if scheduled:
        ignored = tuple(sorted({*ignored, *range(scheduled.window_end(review) + 1, end + 1)}))
    cases, estimated = [], []
    crossing = Crossing.of(requirement, timing, review, protection, ignored)
    ends = crossing.window_ends if crossing else timing.window_ends(review)
    for through, chance in ends:
        draws = draws_in(unknown_spans(terms, review, through, ignored))
        draws = [with_margin(each, margin) for each in draws] if margin else draws
        firm = firm_spans(terms, review, through, ignored) if protection.window_defects else []
        cases.append(Case(chance, total_of(draws), total_of(draws_in(firm))))
        estimated.append((chance, announced_mean(firm), draws))
    kinds = {term.source.kind for term in terms if term.source}
    if "estimated" in kinds:
        protection = replace(protection, quantile="normal")
    under_way = []
    if protection.defects and protection.rejects == "under-way":
        interval = timing.review(review)
        counts = orders_under_way(
            timing.lead(review).cases, interval, shortfall[0] if shortfall else None
        )
        for count, chance in counts.items():
            days = count * interval
            under_way.append((chance, days, draws_in(all_spans(terms, end - days, end))))
    behind = tuple((chance, total_of(draws)) for chance, _, draws in under_way)
    unannounced, displaced = _unannounced(requirement, ends, review, ignored), 0
    if crossing and crossing.swaps_firm_days:
        plain = level_of(tuple(cases), replace(protection, quantile="normal"), shortfall, behind)
        swapped = level_of(crossing.cases(cases, margin), protection, shortfall, behind)
        announced = plain._replace(level=swapped.level, tolerated=swapped.tolerated)
        displaced = swapped.level - plain.level
    else:
        announced = level_of(tuple(cases), protection, shortfall, behind)
    if crossing and unannounced:
        unannounced = crossing.unannounced(unannounced, protection)
    return Coverage(
        announced,
        requirement.standing(end)
        - requirement.standing(review)
        + requirement.decided_ahead(review, end),
        sum(_lump(user, review, end, ignored) for user in requirement.lumpy_users),
        unannounced,
        tuple(estimated) if kinds - {"law"} else (),
        "estimated" in kinds,
        ignored,
        shortfall,
        tuple(under_way),
        ends,
        displaced,
    )


def _lump(user: Requirement, review: int, end: int, ignored: tuple[int, ...]) -> float:
    """What to hold against a user's rounding, unless the stock allows for it in another way.

    An exact schedule shows it, and a forecast of the user's orders has it in its errors.
    """
    if end <= review + min((term.settled for term in user.terms), default=0):
        return 0
    unknown = list(unknown_spans(user.terms, review, end, ignored))
    if (user.is_exact and not unknown) or any(span.term.source is None for span in unknown):
        return 0
    return user.largest_lump(review, end)


def _unannounced(
    requirement: Requirement, ends: Cases, review: int, ignored: tuple[int, ...]
) -> Unannounced | None:
    terms = [term for term in requirement.terms if term.source is None]
    if not terms:
        return None
    cases = [
        (chance, *unannounced_days(terms, review, through, ignored), through)
        for through, chance in ends
    ]
    days = sum(chance * mean for chance, mean, _, _ in cases)
    last_seen = review + min(0, *(term.settled for term in terms))
    window = sum(chance * terms[0].days(last_seen + 1, end) for chance, _, _, end in cases)
    if not terms[0].dating:
        window = sum(chance * end for chance, _, _, end in cases) - last_seen
    return Unannounced(
        days,
        sum(chance * most for chance, _, most, _ in cases),
        sum(chance * (mean - days) ** 2 for chance, mean, _, _ in cases),
        max(round(window - days, 9), 0),
    )
