"""The rules of two papers as they print them, to set beside `cover`.

Relations are those of Camisullis and Giard; equations and sections those of Camisullis, Giard and
Mendy-Bilek (2011). A `schedule` is firm demand, day by day along its first axis, from today.
"""

import math
from collections.abc import Sequence
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ...network.errors import InputError, suggest
from ...network.laws.distribution import Distribution, weighted_sum
from .levels.demand_laws import station_terms, with_defects
from .levels.quantiles import Quantile
from .levels.sizing import Demand, Sizing, size_stock


def call_off(schedule: ArrayLike, lead_time: int, review: int = 1) -> NDArray:
    """Order exactly what the days after the delivery will use. Relation 4."""
    firm = np.asarray(schedule)
    if len(firm) < lead_time + review:
        raise InputError(
            "schedule",
            f"a call-off needs {lead_time + review} firm days and has {len(firm)}. "
            "Lengthen the firm horizon, or order up to a level.",
        )
    return firm[lead_time : lead_time + review].sum(axis=0)


def order_up_to(level: ArrayLike, position: ArrayLike, firm: ArrayLike = 0) -> NDArray:
    """firm + level - position, or nothing. Relation 5, and with firm demand relations 8 and 10.

    In steady state it orders what was used since the last order (relation 7). `size_stock` gives
    the level and the safety stock (relations 2 and 6).
    """
    return np.maximum(np.subtract(np.add(firm, level), position), 0)


def known_days(review: int, due: int, horizon: int) -> NDArray[np.bool_]:
    """Which of the next due + review days were firm when the order that serves them was placed.

    Each order knows only the horizon - due days that follow its delivery. Section 2.2.2.
    """
    if review < 1 or due < 0:
        raise InputError("review", "must be 1 day or more, and the due date 0 or more.")
    return (np.arange(due + review) - due) % review < horizon - due


def unknown_days(review: int, due: int, horizon: int) -> int:
    """The days that the mixed order covers by a level: h in equation 4."""
    return int(np.count_nonzero(~known_days(review, due, horizon)))


def mixed_order(
    level: ArrayLike, position: ArrayLike, schedule: ArrayLike, review: int, due: int
) -> NDArray:
    """The demand of the known days, plus the level, less the position. Equation 4.

    The horizon is the length of `schedule`. Its other firm days go unused, as in the paper.
    """
    firm = np.asarray(schedule)
    known = np.flatnonzero(known_days(review, due, len(firm)))
    return order_up_to(level, position, firm[known].sum(axis=0))


def mixed_level(
    daily: Distribution,
    review: int,
    due: int,
    horizon: int,
    *,
    risk: float = 0.0001,
    defects: float = 0.0,
) -> int:
    """The level of the mixed order, given one day's demand. Equations 4 and 6.

    Equation 6 draws the rejects of the whole window apart from the unknown demand. In fact more
    demand brings more rejects, so `size_stock`, which knows this, may ask for a few units more.
    """
    window = weighted_sum([(daily, 1, due + review)])
    rejects = with_defects(Distribution.constant(0), defects, firm=window)
    unknown = (daily, 1, unknown_days(review, due, horizon))
    return weighted_sum([unknown, (rejects, 1, 1)]).quantile(risk)


def size_cycle(
    demand: Demand,
    *,
    cycle: int,
    time: int,
    launch_day: int = 1,
    decide: Literal["at-launch", "at-start"] = "at-launch",
    risk: float = 0.0001,
    quantile: Quantile = "exact",
) -> Sizing:
    """The level of an item made once a cycle: cycle + lead time - firm days are unknown.

    Rule 1 decides at the item's launch, with the production time as lead time (relations 8 and 9).
    Rule 2 decides all items on the cycle's first day, launch_day - 1 days earlier (relation 10).
    """
    if decide not in (rules := ("at-launch", "at-start")):
        raise InputError("decide", f'"{decide}" is not known. {suggest(decide, rules)}')
    if not 1 <= launch_day <= cycle:
        raise InputError("launch_day", f"is {launch_day}; give a day of the cycle, 1 to {cycle}.")
    wait = launch_day - 1 if decide == "at-start" else 0
    return size_stock(demand, lead_time=wait + time, review=cycle, risk=risk, quantile=quantile)


def builds_to_order(cycle: int, time: int, firm_days: int) -> bool:
    """Whether a launch sees all the demand that it must serve: h >= H + production time.

    h >= 2 H ensures it (section 2.3.2). Camisullis and Giard print H <= 2 h, which their own
    example, with H = 5 and h = 3, contradicts.
    """
    return firm_days >= cycle + time


def deliveries_in_window(cycle: int, time: int, review: int) -> tuple[int, int]:
    """The fewest and most deliveries, `review` days apart, that one launch covers. Section 2.3.1.

    Where they differ the level changes from launch to launch, and production oscillates.
    """
    if review < 1:
        raise InputError("review", f"is {review}; give 1 day or more.")
    return (cycle + time) // review, math.ceil((cycle + time) / review)


def percentage_risk(
    volume: int, shares: Sequence[float], days: int, margin: float
) -> NDArray[np.float64]:
    """Each variant's risk when its safety stock is `margin` times its mean demand over `days`.

    The level is rounded up. A margin that holds the risk would grow as the share shrinks, like
    sqrt((1 - p) / (n p)): equation 1.
    """
    if not 0 <= margin < math.inf:
        raise InputError("margin", f"is {margin}; give 0 or more, such as 0.1 for 10%.")
    laws = [weighted_sum(station_terms(volume, [share], [1], days)) for share in shares]
    return np.array([law.risk(math.ceil(law.mean * (1 + margin) - 1e-6)) for law in laws])
