"""What each cause adds to a safety stock, found by sizing the stock again without the others."""

import copy
import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from ...agents.checks.policy import orders_up_to_cover
from ...agents.rules.levels.timing import Lead
from ...agents.stock_plan import cover_sizes_under, first_column
from ...agents.stocks.group import StockGroup
from ...network.fields import ROUNDING


def causes_of(group: StockGroup, row: int, review: int) -> list[tuple[str, float]]:
    """What each cause adds to those before it, so that together they make the safety stock."""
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


def _removals(group: StockGroup) -> Iterator[tuple[str, dict[str, Any]]]:
    """The causes that this stock has, each with the settings that would take it away."""
    supply_terms, timing = group.supply_terms, group.supply_terms.timing
    if any(len(lead.cases) > 1 for lead in timing.lead.values):
        fixed = timing.with_leads(lambda t: Lead(((t.typical, 1.0),), t.typical, t.typical))
        yield "random lead time", {"timing": fixed}
    if supply_terms.protection.defects:
        yield "defects", {"defects": 0}
    if supply_terms.capacity or supply_terms.overflow or supply_terms.shortfalls:
        yield "capacity", {"capacity": None, "overflow": None, "shortfalls": ()}
    if supply_terms.ahead:
        yield "built ahead of a peak or a closure", {"ahead": ()}
    if supply_terms.protection.firm_days != "all":
        yield "firm days left unused", {"firm_days": "all"}
    if supply_terms.allowance:
        yield supply_terms.allowance.cause, {"allowance": None}
    if supply_terms.margin:
        yield "margin", {"margin": None}


def _safety_stock(
    group: StockGroup, row: int, review: int, changes: list[tuple[str, Any]], lump: float
) -> float:
    supply_terms = copy.copy(group.supply_terms)
    for key, value in changes:
        if hasattr(supply_terms, key):
            setattr(supply_terms, key, value)
        else:
            supply_terms.protection = replace(supply_terms.protection, **{key: value})
    mean, level = (
        first_column(each, group)[row] for each in cover_sizes_under(group, supply_terms, review)
    )
    return float(math.ceil(level - lump - ROUNDING) - mean)
