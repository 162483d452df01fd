"""The level that covers the announced part of a window, from its exact law or its moments."""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from operator import mul
from typing import Any, Literal, NamedTuple

from scipy.special import ndtri

from ....network.fields import ROUNDING
from ....network.laws.distribution import Distribution, difference, mixture, weighted_sum
from ....network.laws.distribution import Term as Summand
from ....network.laws.families import Law, Normal
from ....network.laws.mix import Mix
from ....network.scenario.keys import Margin
from ....protocols.requirements import Draws, Source
from .demand_laws import rejects_under_way, station_terms, with_defects
from .inversion import Inverted, Part, Role, Window, inverted
from .law_cache import LawCache
from .stretch import Stretch
from .window import FirmDays

Quantile = Literal["exact", "independent", "normal"]
Rejects = Literal["window", "under-way"]
Total = tuple[tuple[tuple[Any, tuple[float, ...]], int], ...]
"""A sum of independent draws: each law, mix or stretch with its weights, and its days."""


@dataclass(frozen=True)
class Protection:
    """What a stock is to be protected against, and how its level is found."""

    risk: float
    tolerated_risk: float
    quantile: Quantile = "exact"
    firm_days: FirmDays = "all"
    percentage: float | None = None
    defects: float = 0
    rejects: Rejects = "window"
    lot: float = 1  # the least that an order brings, which matters where orders overtake
    lead_time_risk: float | None = None

    @property
    def timing_risk(self) -> float:
        """The accepted chance that a random lead time is longer than the one planned on."""
        return self.risk if self.lead_time_risk is None else self.lead_time_risk

    @property
    def window_defects(self) -> float:
        """The rate at which the demand of the whole window is taken to meet rejects."""
        return self.defects if self.rejects == "window" else 0

    @property
    def z(self) -> float:
        """The safety factor: how many standard deviations a normal demand needs at this risk."""
        return float(-ndtri(self.risk))


class Case(NamedTuple):
    """The window under one value of the lead time."""

    chance: float
    unknown: Total
    firm: Total  # needs no cover, but has rejects
    early: Total = ()  # firm demand whose goods have come before their day


class Level(NamedTuple):
    """The levels at the risk and at the tolerated risk, with the moments of the demand covered."""

    level: int
    tolerated: int
    mean: float
    variance: float


def total_of(draws: Iterable[Draws]) -> Total:
    """The draws as one sum, with the days of equal laws and weights added together."""
    days: dict[tuple[Any, tuple[float, ...]], int] = {}
    for each in draws:
        key = each.law, each.weights
        days[key] = days.get(key, 0) + each.days
    return tuple(days.items())


def day_by_day(total: Total) -> Total:
    """The same sum, with each stretch taken apart into the laws of its days."""
    days: dict[tuple[Law | Mix, tuple[float, ...]], int] = defaultdict(int)
    for (law, weights), count in total:
        if isinstance(law, Stretch):
            for each, n in law.laws().items():
                days[each, weights] += n * count // law.days
        else:
            days[law, weights] += count
    return tuple(days.items())


def with_margin(draws: Draws, margin: Margin) -> Draws:
    """The draws with the volume raised, and the shares of the variants that the part goes into."""
    law, weights = draws.law, draws.weights
    if isinstance(law, Mix):
        return draws._replace(law=_raised_mix(law, weights, margin))
    if isinstance(law, Stretch) and isinstance(law.source.laws(0), Mix):
        return draws._replace(law=law._replace(source=_raised_source(law.source, weights, margin)))
    return draws._replace(weights=(weights[0] * (1 + margin.volume),))


@lru_cache(maxsize=256)
def _raised_source(source: Source, weights: tuple[float, ...], margin: Margin) -> Source:
    mixes = (_raised_mix(law, weights, margin) for law in source.laws.values if type(law) is Mix)
    return replace(source, laws=source.laws._replace(values=tuple(mixes)))


def _raised_mix(law: Mix, weights: tuple[float, ...], margin: Margin) -> Mix:
    used = [share if weight else 0.0 for share, weight in zip(law.shares, weights, strict=True)]
    raised = min(1 + margin.shares, 1 / sum(used)) if sum(used) else 1
    volume = math.ceil(law.volume * (1 + margin.volume) - ROUNDING)
    return replace(law, volume=volume, shares=tuple(s * raised for s in used))


def moments_of(total: Total) -> tuple[float, float]:
    """The mean and the variance of the sum."""
    mean = variance = 0.0
    for (law, weights), days in total:
        mean += days * sum(map(mul, weights, law.means))
        variance += days * law.variance_of(weights)
    return mean, variance


def law_of(total: Total, independent: bool = False) -> Distribution:
    """The exact law of the sum. `independent` draws each variant of a mix apart from the others."""
    return _law_of(total, independent)


@LawCache
def _law_of(total: Total, independent: bool) -> Distribution:
    summands: list[Summand] = []
    for (law, weights), days in day_by_day(total):
        if isinstance(law, Mix):
            summands += station_terms(
                law.volume,
                law.shares,
                weights,
                days,
                independent=independent,
                dispersion=law.dispersion,
            )
        else:
            summands.append((law.exact, weights[0], days))
    return weighted_sum(summands)


def mixed_moments(cases: Sequence[tuple[float, float, float]]) -> tuple[float, float]:
    """The mean and variance of a mixture of (chance, mean, variance). They may be arrays."""
    if len(cases) == 1:
        return cases[0][1:]
    mean = sum(chance * each for chance, each, _ in cases)
    return mean, sum(chance * (variance + (each - mean) ** 2) for chance, each, variance in cases)


def with_rejects(mean: float, variance: float, firm: float, rate: float) -> tuple[float, float]:
    """Moments of the units needed for a demand, and for the rejects among `firm` more."""
    good = 1 - rate
    return (mean + rate * firm) / good, (variance + rate * (mean + firm)) / good**2


def rejects_among(mean: Any, variance: Any, rate: float) -> tuple[Any, Any]:
    """Moments of the rejects among the orders under way, from those of the demand behind them."""
    odds = rate / (1 - rate)
    return odds * mean, rate * mean + odds**2 * (variance + rate * mean)


def level_of(
    cases: tuple[Case, ...],
    protection: Protection,
    shortfall: tuple[Distribution, float] | None,
    under_way: tuple[tuple[float, Total], ...] = (),
) -> Level:
    """The level that covers a window's announced demand, over all cases of its lead time.

    `shortfall` is the law of what a capacity holds back, with this item's part of it.
    `under_way` gives the chances of the demand behind the orders that are still to be inspected.
    """
    # A stretch belongs to one window, so its level is not worth keeping.
    find = _level_of if _has_stretch(cases) else _kept_level_of
    return find(cases, protection, shortfall, under_way)


def _level_of(
    cases: tuple[Case, ...],
    protection: Protection,
    shortfall: tuple[Distribution, float] | None,
    under_way: tuple[tuple[float, Total], ...],
) -> Level:
    moments = [(case.chance, *_moments(case, protection)) for case in cases]
    mean, variance = mixed_moments(moments)
    if under_way:
        behind = mixed_moments([(chance, *moments_of(total)) for chance, total in under_way])
        rejects = rejects_among(*behind, protection.defects)
        mean, variance = mean + rejects[0], variance + rejects[1]
    if protection.percentage is not None:
        level = _whole(mean * (1 + protection.percentage / 100))
        return Level(level, level, mean, variance)
    risks = protection.risk, protection.tolerated_risk
    if protection.quantile == "normal":
        raised = uplift(variance, protection.risk, shortfall)
        levels = [_whole(mean - ndtri(risk) * math.sqrt(variance) + raised) for risk in risks]
    elif shortfall or under_way or any(case.unknown or case.firm for case in cases):
        added: list[Summand] = []
        if under_way:
            orders = tuple(Case(chance, total, ()) for chance, total in under_way)
            each = [(chance, *moments_of(total)) for chance, total in under_way]
            good = _window_law(orders, each, Protection(*risks))
            good = good.table() if isinstance(good, Inverted) else good
            added.append((_rejects_under_way(good, protection.defects), 1, 1))
        added += [(*shortfall, 1)] if shortfall else []
        law = _window_law(cases, moments, protection, added)
        found = {risk: max(law.quantile(risk), 0) for risk in set(risks)}
        levels = [found[risk] for risk in risks]
    else:
        levels = [0, 0]
    return Level(levels[0], levels[1], mean, variance)


_kept_level_of = lru_cache(maxsize=8192)(_level_of)
_rejects_under_way = LawCache(rejects_under_way)


def _has_stretch(cases: Sequence[Case]) -> bool:
    return any(type(key[0]) is Stretch for case in cases for total in case[1:] for key, _ in total)


def _window_law(
    cases: Sequence[Case],
    moments: Sequence[tuple[float, float, float]],
    protection: Protection,
    added: Sequence[Summand] = (),
) -> Distribution | Inverted:
    """The mixture of the cases, which have these chances and moments, plus what is `added`."""
    if _has_stretch(cases) and not _splits_a_mix(cases, protection):
        more: list[Part] = [(law, (weight,), 1, "good") for law, weight, _ in added]
        raised = sum(weight * law.mean for law, weight, _ in added)
        spread = sum(weight**2 * law.variance for law, weight, _ in added)
        windows = [
            Window(chance, mean + raised, variance + spread, _parts(case, protection) + more)
            for (chance, mean, variance), case in zip(moments, cases, strict=True)
        ]
        if found := inverted(windows, protection.window_defects, protection.risk):
            return found
    # The table does not depend on the risks, so that all risks can share it.
    return _window_table(tuple(cases), replace(protection, risk=0, tolerated_risk=0), tuple(added))


@LawCache
def _window_table(
    cases: Sequence[Case], protection: Protection, added: Sequence[Summand]
) -> Distribution:
    law = mixture([(_less_early(case, protection), case.chance) for case in cases])
    for summand in added:
        law = weighted_sum([(law, 1, 1), summand])
    return law


def _splits_a_mix(cases: Sequence[Case], protection: Protection) -> bool:
    """Whether a published rule draws several variants apart."""
    weights = (key[1] for case in cases for total in case[1:] for key, _ in total)
    return protection.quantile == "independent" and any(sum(map(bool, w)) > 1 for w in weights)


def _parts(case: Case, protection: Protection) -> list[Part]:
    """What `_less_early` sums."""
    roles: list[tuple[Total, Role]] = [(case.unknown, "needed"), (case.early, "early")]
    if protection.firm_days == "when-ordered" and case.firm:
        roles[:1] = (case.unknown, "good"), (case.unknown, "rejects")
    roles.append((case.firm, "rejects"))
    return [(*key, days, role) for total, role in roles for key, days in total]


def uplift(variance: float, risk: float, shortfall: tuple[Distribution, float] | None) -> float:
    """How far a capacity raises the level of a normal demand with this variance."""
    if shortfall is None:
        return 0.0
    sd = math.sqrt(variance)
    demand = Normal(math.ceil(9 * sd), sd).exact
    return weighted_sum([(demand, 1, 1), (*shortfall, 1)]).quantile(risk) - demand.quantile(risk)


def _moments(case: Case, protection: Protection) -> tuple[float, float]:
    if not (case.early or protection.defects):
        return moments_of(case.unknown)
    firm, early = moments_of(case.firm)[0], moments_of(case.early)
    mean, variance = with_rejects(*moments_of(case.unknown), firm, protection.window_defects)
    return mean - early[0], variance + early[1]


def _less_early(case: Case, protection: Protection) -> Distribution:
    law = _exact(case, protection)
    return difference(law, law_of(case.early)) if case.early else law


def _exact(case: Case, protection: Protection) -> Distribution:
    independent = protection.quantile == "independent"
    unknown = law_of(case.unknown, independent)
    if not protection.window_defects:
        return unknown
    if protection.firm_days == "when-ordered" and case.firm:
        # Equation 6 of Camisullis, Giard and Mendy-Bilek (2011) draws the rejects apart.
        window = law_of(case.unknown + case.firm, independent)
        rejects = with_defects(Distribution.constant(0), protection.defects, window)
        return weighted_sum([(unknown, 1, 1), (rejects, 1, 1)])
    firm = law_of(case.firm, independent) if case.firm else None
    return with_defects(unknown, protection.defects, firm)


def _whole(level: float) -> int:
    return max(math.ceil(level - ROUNDING), 0)
