"""The level that one stock needs, from plain arguments and with no scenario."""

import math
import warnings
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cache, partial
from typing import Literal, NamedTuple

import numpy as np
from scipy import special

from ....network.errors import InputError, TierflowWarning
from ....network.laws.distribution import Distribution, Term, difference, mixture, weighted_sum
from ..supply.containers import round_to_containers
from .demand_laws import (
    capacity_shortfall,
    orders_under_way,
    rejects_under_way,
    resulting_lead_time,
    station_terms,
    with_defects,
)
from .overtaking import effective_lead_time, in_whole_days, order_spacing, swapped_days
from .quantiles import Quantile
from .sizing_checks import check_choice, check_risks, lead_time_law, usable_capacity, whole_number

_NEGLIGIBLE = 1e-14
_AS_DRAWN = (
    "overtaking=True sizes on one lead time as drawn, which overstates the level and its risk, "
    'since a later order can cover for a late one. Give "outstanding" for the level that a run '
    'needs, or "as-drawn" to keep this one.'
)


@dataclass(frozen=True)
class StationDemand:
    """What one station of a line draws from a stock each day.

    `shares` are those of the variants that use the part, and `weights` the units that each takes.
    `firm_days` is how many days of the stock's window are already known; a variant with a longer
    lag has fewer. A single number stands for all variants. `dispersion` multiplies the variance.
    """

    volume: int
    shares: float | Sequence[float]
    weights: float | Sequence[float] = 1
    firm_days: int | Sequence[int] = 0
    dispersion: float = 1.0


Demand = StationDemand | Distribution | Sequence[StationDemand | Distribution]


@dataclass(frozen=True)
class Sizing:
    """A level and what it achieves. Quantities are for the part of the window that is not firm.

    `mean` and `sd` describe the window's demand and rejects, and `safety_stock` is level - mean.
    The shortage, the residual stock and `cycle_risk` are those just before a delivery, and
    `daily_risk` is the share of days that end short. All four hold under the true law, whichever
    quantile chose the level, and before any rounding to containers.
    """

    mean: float
    sd: float
    level: int
    safety_stock: float
    expected_shortage: float
    residual_stock: float
    tolerated_level: int
    cycle_risk: float
    daily_risk: float
    container: int = field(default=1, repr=False)
    capacity: int | None = field(default=None, repr=False)

    def order(self, position: int, firm: int = 0) -> int:
        """What to order at this position, given the firm demand in the window."""
        need = max(0, firm + self.level - position)
        order = int(round_to_containers(need, self.container, self.level - self.tolerated_level))
        return order if self.capacity is None else min(order, self.capacity)


def size_stock(
    demand: Demand,
    *,
    lead_time: int | Mapping[int, float] | Distribution = 0,
    review: int = 1,
    risk: float = 0.0001,
    defects: float = 0.0,
    capacity: int | None = None,
    container: int = 1,
    tolerated_risk: float | None = None,
    overtaking: bool | Literal["outstanding", "as-drawn"] = False,
    quantile: Quantile = "exact",
    rejects: Literal["window", "under-way"] = "window",
    per: Literal["cycle", "day"] = "cycle",
    level: int | None = None,
) -> Sizing:
    """The smallest level that demand over lead time + review exceeds with probability `risk`.

    Camisullis, Giard and Mendy-Bilek (2011), sections 2.1 and 2.2, computed and not sampled.

    Args:
        demand: A station, the law of one day's demand, or a list of independent ones.
        lead_time: Days, or a table from days to probabilities.
        review: Days between two orders.
        risk: The accepted probability of a shortage.
        defects: The share of units rejected on receipt.
        capacity: The most that one shipment carries. Only whole containers count.
        container: Orders are multiples of this.
        tolerated_risk: The risk up to which an order is rounded down to whole containers.
        overtaking: Where a shipment may arrive before an earlier one, size on the orders
            "outstanding", as a run does; or on one lead time "as-drawn", like the paper. True is
            "as-drawn", with a warning where that overstates the level.
        quantile: "exact", "independent" (a binomial per variant) or "normal" (mean + z sd).
        rejects: Count them on the demand of the "window", as the paper does, which errs on the
            safe side; or on the orders "under-way", which is the law that a run follows.
        per: Whether `risk` is a share of review cycles or of days.
        level: Judge this level, in place of the one that `risk` calls for.
    """
    sources = _sources(demand)
    review, container = whole_number("review", review, 1), whole_number("container", container, 1)
    check_choice("quantile", quantile, ["exact", "independent", "normal"])
    check_choice("rejects", rejects, ["window", "under-way"])
    check_choice("per", per, ["cycle", "day"])
    tolerated_risk = risk if tolerated_risk is None else tolerated_risk
    check_risks(risk, tolerated_risk)
    capacity = usable_capacity(capacity, container)
    lead, crossing = lead_time_law(lead_time), None
    if isinstance(overtaking, str):
        check_choice("overtaking", overtaking, ["outstanding", "as-drawn"])
    elif overtaking and lead.end - lead.start > review:
        warnings.warn(_AS_DRAWN, TierflowWarning, stacklevel=2)
    if overtaking == "outstanding":
        crossing = _Crossing(lead, review + effective_lead_time(lead, review).quantile(risk))
        ordered = _demand(sources, review, lambda firm: np.full_like(firm, review), False).mean
        lead = effective_lead_time(lead, order_spacing([ordered], review, container))
    elif not overtaking:
        lead = resulting_lead_time(lead, review)

    exposure = partial(_exposure, sources, lead, crossing, review, defects, rejects, capacity)
    true = exposure(independent=False)
    assumed = exposure(independent=True) if quantile == "independent" else true
    sized_on = assumed.cycle if per == "cycle" else assumed.day

    def level_for(risk: float) -> int:
        found = normal_level(sized_on, risk) if quantile == "normal" else sized_on.quantile(risk)
        return max(found, 0) if crossing else found  # firm demand is always ordered in full

    level = level_for(risk) if level is None else whole_number("level", level, 0)
    return Sizing(
        mean=assumed.window.mean,
        sd=math.sqrt(assumed.window.variance),
        level=level,
        safety_stock=level - assumed.window.mean,
        expected_shortage=true.cycle.expected_shortage(level),
        residual_stock=true.cycle.residual_stock(level),
        tolerated_level=min(level, level_for(tolerated_risk)) if tolerated_risk > risk else level,
        cycle_risk=true.cycle.risk(level),
        daily_risk=true.day.risk(level),
        container=container,
        capacity=capacity,
    )


def normal_level(law: Distribution, risk: float) -> int:
    """mean + z * sd, rounded up. Camisullis and Giard, relation 1."""
    return math.ceil(law.mean - special.ndtri(risk) * math.sqrt(law.variance) - 1e-9)


@dataclass(frozen=True)
class _Exposure:
    """The laws of the demand that a level has to meet."""

    window: Distribution  # demand and rejects until the next delivery
    cycle: Distribution  # the same, plus what the capacity left unordered
    day: Distribution  # what the level must have met by the end of a day taken at random


class _Crossing(NamedTuple):
    """Orders that may overtake each other."""

    drawn: Distribution  # the lead time of each
    covered: int  # the days of the window for which firm demand is ordered


def _exposure(
    sources: Sequence[StationDemand | Distribution],
    lead: Distribution,
    crossing: _Crossing | None,
    review: int,
    defects: float,
    rejects: str,
    capacity: int | None,
    *,
    independent: bool,
) -> _Exposure:
    part = partial(_demand, sources, independent=independent)

    @cache
    def parts(days: int) -> tuple[Distribution, Distribution]:
        unknown = part(days, lambda firm: days - firm)
        return unknown, part(days if defects else 0, lambda firm: firm)

    def whole(days: int) -> Distribution:
        return part(days, lambda firm: np.full_like(firm, days))

    held_back = None
    if capacity is not None:
        held_back = capacity_shortfall(with_defects(whole(review), defects), capacity)

    @cache
    def found() -> Distribution:
        cases = zip(lead.values.tolist(), lead.pmf, strict=True)
        counts = orders_under_way(cases, review, held_back)
        good = mixture((whole(count * review), p) for count, p in counts.items() if p)
        return rejects_under_way(good, defects)

    def over(lengths: Distribution) -> Distribution:
        table = [(parts(int(n)), p) for n, p in zip(lengths.values, lengths.pmf, strict=True) if p]
        if defects and rejects == "under-way":
            demand = mixture((unknown, p) for (unknown, _), p in table)
            return weighted_sum([(demand, 1, 1), (found(), 1, 1)])
        if not any(firm.end for (_, firm), _ in table):
            return with_defects(mixture((unknown, p) for (unknown, _), p in table), defects)
        return mixture((with_defects(unknown, defects, firm), p) for (unknown, firm), p in table)

    def with_swaps(crossing: _Crossing, days: int) -> Distribution:
        """What is late, less the firm demand that has come early."""
        firm = np.arange(crossing.covered + 1)
        swapped = np.zeros(len(firm))
        for known in np.minimum(firm_days, crossing.covered):
            swapped[known] = swapped_days(crossing.drawn, review, days, known)
        laws = []
        for chance, rounded in in_whole_days(swapped.tolist()):
            late = part(crossing.covered, (np.maximum(days - firm, 0) + rounded).take)
            early = part(crossing.covered, (np.maximum(firm - days, 0) + rounded).take)
            if defects and rejects == "under-way":
                late = weighted_sum([(late, 1, 1), (found(), 1, 1)])
            else:
                late = with_defects(late, defects, parts(days)[1])
            laws.append((difference(late, early), chance))
        return mixture(laws)

    def lacking(lengths: Distribution) -> Distribution:
        if not crossing or max(firm_days) <= crossing.drawn.start + 1:
            return over(lengths)
        pairs = zip(lengths.values.tolist(), lengths.pmf, strict=True)
        return mixture((with_swaps(crossing, n), p) for n, p in pairs if p > _NEGLIGIBLE)

    stations = [source for source in sources if isinstance(source, StationDemand)]
    firm_days = [0, *(int(days) for station in stations for days in _variants(station)[2])]
    lengths = replace(lead, start=lead.start + review)
    window = over(lengths)
    cycle = lacking(lengths) if crossing else window
    # On a day taken at random, the last order that is there has served 1 to `review` days.
    served = Distribution(1, np.full(review, 1 / review))
    day = cycle if review == 1 else lacking(weighted_sum([(lead, 1, 1), (served, 1, 1)]))
    if held_back is None:
        return _Exposure(window, cycle, day)
    shortfall = (held_back, 1, 1)
    return _Exposure(
        window, weighted_sum([(cycle, 1, 1), shortfall]), weighted_sum([(day, 1, 1), shortfall])
    )


def _demand(
    sources: Sequence[StationDemand | Distribution],
    window: int,
    count: Callable[[np.ndarray], np.ndarray],
    independent: bool,
) -> Distribution:
    return weighted_sum(
        term for source in sources for term in _terms(source, window, count, independent)
    )


def _terms(
    source: StationDemand | Distribution,
    window: int,
    count: Callable[[np.ndarray], np.ndarray],
    independent: bool,
) -> list[Term]:
    """The demand of `count(firm days in the window)` days of each variant.

    The unknown days of all variants begin on the same day of assembly, the first that is not
    sequenced, so the variants are drawn together for as long as both are counted.
    """
    if isinstance(source, Distribution):
        return [(source, 1, int(count(np.zeros(1, dtype=int))[0]))]
    shares, weights, firm = _variants(source)
    days = count(np.minimum(firm, window).astype(int))
    ends = np.unique(days).astype(int).tolist()
    return [
        term
        for begin, end in zip([0, *ends], ends, strict=False)
        for term in station_terms(
            source.volume,
            shares.tolist(),
            (weights * (days >= end)).tolist(),
            end - begin,
            independent=independent,
            dispersion=source.dispersion,
        )
    ]


def _variants(station: StationDemand) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    whole_number("volume", station.volume, 0)
    try:
        shares = np.atleast_1d(np.asarray(station.shares, dtype=float))
        weights = np.broadcast_to(np.asarray(station.weights, dtype=float), len(shares))
        firm = np.broadcast_to(np.asarray(station.firm_days, dtype=float), len(shares))
    except (TypeError, ValueError):
        raise InputError(
            "demand",
            "shares, weights and firm_days must each be a number, or a list of one per variant.",
        ) from None
    if shares.ndim > 1 or not len(shares):
        raise InputError("shares", "give a number, or a list of one per variant.")
    for days in firm.tolist():
        whole_number("firm_days", days, 0)
    return shares, weights, firm


def _sources(demand: Demand) -> list[StationDemand | Distribution]:
    sources = list(demand) if isinstance(demand, Sequence) else [demand]
    if not (sources and all(isinstance(one, StationDemand | Distribution) for one in sources)):
        raise InputError(
            "demand",
            "give a StationDemand(volume, shares), a Distribution of one day's demand, "
            "or a list of them.",
        )
    return sources
