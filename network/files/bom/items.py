"""What the optional columns of a BOM say about each item."""

import math
from collections import defaultdict
from dataclasses import dataclass
from typing import Any

from ...errors import InputError
from ...fields import LONGEST
from .columns import in_words
from .headers import days_in, has_odd_unit
from .lines import Line
from .listing import Listing
from .notes import named
from .values import by_item


@dataclass(frozen=True)
class ItemData:
    """Each field holds only the items for which the table gives a value."""

    days: dict[str, int]  # to make it or to buy it
    supplier: dict[str, str]
    plant: dict[str, str]  # of a made item
    cost: dict[str, float]
    lot_size: dict[str, int]
    min_order: dict[str, int]
    demand: dict[str, float]  # of an end item, a day


def item_data(listing: Listing, lines: list[Line], graph: Any) -> ItemData:
    """Read the optional columns, and note whose values they were taken to be."""
    made = {item for item in graph if graph.succ[item]}
    if own := [
        listing.header(role)
        for role in ("lead_time", "supplier", "unit_cost", "lot_size", "min_order")
        if role in listing and "parent" in listing
    ]:
        listing.notes.read.append(f"Taken as the component's, not the parent's: {', '.join(own)}.")
    return ItemData(
        _days(listing, lines, made),
        _suppliers(listing, lines, made),
        _plants(listing, lines, made),
        _costs(listing, lines),
        _lots(listing, lines, "lot_size"),
        _lots(listing, lines, "min_order"),
        _demand(listing, lines, graph),
    )


def _of_components(
    listing: Listing, role: str, cells: list[float | None], lines: list[Line]
) -> dict[str, float]:
    values = by_item(listing, role, cells, lines)
    by_parent = defaultdict(set)
    for line in lines:
        if line.parent and cells[line.row]:
            by_parent[line.parent].add(cells[line.row])
    is_even = all(len(found) == 1 for found in by_parent.values())
    varies = len(set(values.values()) - {0}) > 1 and len(values) > len(by_parent) + 1
    if "parent" in listing and is_even and varies:
        listing.notes.questions.append(
            f"Is {listing.header(role)} the component's? It was read so, but it is the same on "
            f"all the rows of each parent. If not, add --ignore {listing.header(role)}."
        )
    return values


def _unit_of_time(listing: Listing, role: str) -> float:
    if role not in listing:
        return 1
    header = listing.header(role)
    if has_odd_unit(listing.columns[role]):
        raise InputError(
            listing.table.source,
            f"the column {header} does not count in single days, weeks, months or years. Convert "
            f"it and rename it, or add --ignore {header}.",
        )
    if (days := days_in(listing.columns[role])) is None:
        unit, other = ("a day's", "per year") if role == "demand" else ("in days", "in weeks")
        listing.notes.assumed.append(
            f"Unit: {header} is {unit}. If not, say so in its name, as in "
            f'"{in_words(role)} {other}".'
        )
    elif days != 1:
        how = "divided" if role == "demand" else "multiplied"
        listing.notes.read.append(f"{header} was {how} by {days:.4g}, to count in days.")
    return days or 1


def _days(listing: Listing, lines: list[Line], made: set[str]) -> dict[str, int]:
    """A made item's lead time is its production time, unless a column gives that."""
    lead = _of_components(listing, "lead_time", listing.amounts("lead_time"), lines)
    cells = listing.amounts("production_time")
    # Nobody makes a bought item, so a time on its row is its parent's.
    of_parent = "parent" in listing and (
        any(cells[line.row] for line in lines if line.item not in made)
        or "parent" in listing.columns.get("production_time", "").casefold()
    )
    making = by_item(listing, "production_time", cells, lines, of_parent)
    if "production_time" in listing and "parent" in listing:
        whose = "parent" if of_parent else "component"
        listing.notes.read.append(f"Taken as the {whose}'s: {listing.header('production_time')}.")
    unit, making_unit = (_unit_of_time(listing, role) for role in ("lead_time", "production_time"))
    days = {item: value * unit for item, value in lead.items()}
    days |= {item: value * making_unit for item, value in making.items() if item in made}
    if endless := [line for line in lines if days.get(line.item, 0) > LONGEST / 10]:
        problem = f"a time of {days[endless[0].item]:,.0f} days is too long. Is it a date?"
        raise listing.error([line.row for line in endless], f"{problem} Give days.")
    if instant := [item for item, value in days.items() if not value and item not in made]:
        listing.notes.questions.append(
            f"Do these arrive on the day of the order: {named(instant)}? Their lead time is 0. If "
            "that stands for unknown, leave it blank."
        )
    return _rounded_up(listing, days, "Times", "days")


def _rounded_up(listing: Listing, values: dict[str, float], what: str, unit: str) -> dict[str, int]:
    whole = {item: math.ceil(round(value, 9)) for item, value in values.items()}
    if raised := [item for item, value in values.items() if whole[item] > round(value, 9)]:
        listing.notes.assumed.append(f"{what} were rounded up to whole {unit} for {named(raised)}.")
    return whole


def _suppliers(listing: Listing, lines: list[Line], made: set[str]) -> dict[str, str]:
    cells = listing.names("supplier")
    if both := dict.fromkeys(x.item for x in lines if x.item in made and cells[x.row]):
        listing.notes.questions.append(
            f"Are these made here: {named(both)}? They have components, so their supplier was "
            "ignored. To buy one, remove the rows of its components."
        )
    return by_item(listing, "supplier", cells, [line for line in lines if line.item not in made])


def _plants(listing: Listing, lines: list[Line], made: set[str]) -> dict[str, str]:
    cells = listing.names("plant")
    if len(distinct := set(cells) - {""}) < 2:
        return {item: name for name in distinct for item in made}
    if "parent" in listing:
        plants = by_item(listing, "plant", cells, lines, of_parent=True)
    else:
        plants = by_item(listing, "plant", cells, [line for line in lines if line.item in made])
    for line in lines:
        if line.parent and line.parent not in plants:
            problem = f"{named([line.parent])} has no plant. Name the one that makes it."
            raise listing.error([line.row if line.above is None else line.above], problem, "plant")
    return {item: name for item, name in plants.items() if item in made}


def _costs(listing: Listing, lines: list[Line]) -> dict[str, float]:
    if "unit_cost" not in listing:
        listing.columns.pop("price_unit", None)
        return {}
    costs, units = listing.amounts("unit_cost"), listing.amounts("price_unit")
    if listing.columns["unit_cost"].casefold().split("(")[0].strip() in ("cost", "price", "preis"):
        listing.notes.questions.append(
            f"Is {listing.header('unit_cost')} for one unit? It was read so. If it is for the "
            "row's whole quantity, divide it in the table."
        )
    # An ERP writes 0 where it has no cost.
    cells = [cost / (unit or 1) if cost else None for cost, unit in zip(costs, units, strict=True)]
    return _of_components(listing, "unit_cost", cells, lines)


def _lots(listing: Listing, lines: list[Line], role: str) -> dict[str, int]:
    values = _of_components(listing, role, [cell or None for cell in listing.amounts(role)], lines)
    whole = _rounded_up(listing, values, f"{in_words(role).capitalize()}s", "units")
    return {item: value for item, value in whole.items() if value > 1}


def _demand(listing: Listing, lines: list[Line], graph: Any) -> dict[str, float]:
    """Only an end item's counts: an ERP's demand for a component is mostly its parents' again."""
    cells, days = listing.amounts("demand"), _unit_of_time(listing, "demand")
    owned = [line for line in lines if not graph.pred[line.item] and cells[line.row] is not None]
    if not owned and ("parent" in listing or "end_item" in listing):
        owned = [line for line in lines if line.parent and not graph.pred[line.parent]]
        if any(cells[line.row] is not None for line in owned):
            listing.notes.read.append(f"Taken as the parent's: {listing.header('demand')}.")
    rows = {line.row for line in owned}
    if others := [row for row, cell in enumerate(cells) if cell and row not in rows]:
        listing.notes.questions.append(
            f"Is the demand in {listing.rows(others)} for spare parts? It was ignored, since a "
            "component's demand follows from its parents'. If so, add a [markets.NAME] for each."
        )
    demand = by_item(listing, "demand", cells, owned, of_parent=True)
    return {item: value / days for item, value in demand.items()}
