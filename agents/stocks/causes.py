"""What each cause adds to a safety stock, found by sizing the stock again without the others."""

import copy
import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from ..rules.levels import ROUNDING
from ..rules.timing import Lead, Timing
from .insight import first_column, orders_up_to_cover, variant_of
from .replenishment import Replenishment


def causes_of(group: Replenishment, row: int, review: int) -> list[tuple[str, float]]:
    """Each cause is added to those before it, so that they sum to the safety stock."""
    if not orders_up_to_cover(group.policy):
        return []
    lump = group.targets.on(review).rows[row].lump
    removed = dict(_removals(group))
    added, before = [], 0.0
    for cause in ("demand", *removed):
        removed.pop(cause, None)
        changes = [change for each in removed.values() for change in each.items()]
        stock = _safety_stock(group, row, review, changes, lump)
        added.append((cause, stock - before))
        before = stock
    if lump:
        added.append(("lumps in the demand", _safety_stock(group, row, review, [], 0) - before))
    return added


def _removals(group: Replenishment) -> Iterator[tuple[str, dict[str, Any]]]:
    """The causes that this stock has, each with the settings that would take it away."""
    provision, timing = group.provision, group.provision.timing
    if any(len(lead.cases) > 1 for lead in timing.lead.values):
        usual = [Lead(((t.typical, 1.0),), t.typical, t.typical) for t in timing.lead.values]
        fixed = timing.lead._replace(values=tuple(usual))
        first_review = group.stocks[0].first_review
        yield "random lead time", {"timing": Timing(first_review, timing.review, fixed)}
    if provision.protection.defects:
        yield "defects", {"defects": 0}
    if provision.capacity or provision.overflow:
        yield "capacity", {"capacity": None, "overflow": None}
    if provision.protection.firm_days != "all":
        yield "firm days left unused", {"firm_days": "all"}
    if provision.constant_size:
        yield "constant delivery size", {"constant_size": None}
    if provision.margin:
        yield "margin", {"margin": None}


def _safety_stock(
    group: Replenishment, row: int, review: int, changes: list[tuple[str, Any]], lump: float
) -> float:
    provision = copy.copy(group.provision)
    for key, value in changes:
        if hasattr(provision, key):
            setattr(provision, key, value)
        else:
            provision.protection = replace(provision.protection, **{key: value})
    mean, level = (first_column(each, group)[row] for each in variant_of(group, provision, review))
    return float(math.ceil(level - lump - ROUNDING) - mean)
