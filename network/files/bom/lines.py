"""The rows of a BOM as lines, each with its parent and its component, in either layout."""

import re
from collections import defaultdict
from typing import NamedTuple

from ...errors import InputError
from ..tables.cells import quoted
from .columns import flag
from .levels import depths_of, levels_of, rows_above
from .listing import Listing
from .notes import named

UNNAMED_END_ITEM = "product"


class Line(NamedTuple):
    """One row. With no parent it only describes its item, as the top row of a tree does."""

    row: int
    parent: str
    item: str
    above: int | None = None  # in an indented BOM, the row of its parent


def read_lines(listing: Listing, end_item: str | None) -> list[Line]:
    """A line for each row. `end_item` names what an indented BOM with no top row is of."""
    if "parent" in listing and "level" in listing and _parents_are_end_items(listing):
        listing.columns["end_item"] = listing.columns.pop("parent")
    if end_item is not None and ("parent" in listing or "end_item" in listing):
        raise InputError("--end-item", "is for a BOM that names no parents. Leave it out.")
    if "parent" not in listing:
        return _indented(listing, end_item)
    if "total_quantity" in listing:
        raise InputError(
            listing.table.source,
            "total quantities can be divided only in an indented BOM. Give the quantity for one "
            f"parent, or name the levels and add --ignore {listing.header('parent')}.",
        )
    lines = _paired(listing)
    _check_tree_columns(listing, lines)
    return lines


def _check_tree_columns(listing: Listing, lines: list[Line]) -> None:
    """Levels and end items add nothing to the parents, but show if those were misread."""
    parents, levels = {line.parent for line in lines}, depths_of(listing)
    for row, name in enumerate(listing.texts("end_item")):
        if name and name not in parents:
            raise listing.error(
                [row],
                f"{quoted(name)} is no row's parent, so what it uses is unknown. Add its rows, or "
                f"add --ignore {listing.header('end_item')}.",
                "end_item",
            )
    uses = [line for line in lines if line.parent]
    depths = {levels[line.row]: line.row for line in uses if levels[line.row] is not None}
    if len(depths) > 1 and parents.isdisjoint(line.item for line in uses):
        raise listing.error(
            sorted(depths.values()),
            f"these rows differ in level, but no component is in {listing.header('parent')}. Spell "
            "each item alike in both columns, or --ignore the column that does not apply.",
        )


def _quantity_cells(listing: Listing) -> list[str]:
    return listing.texts("quantity" if "quantity" in listing else "total_quantity")


def _parents_are_end_items(listing: Listing) -> bool:
    """Many a multi-level listing repeats the top material on every row, however deep."""
    parents, items = listing.names("parent"), listing.names("component")
    rows = [row for row, parent in enumerate(parents) if parent and items[row] not in ("", parent)]
    depths, components = depths_of(listing), {items[row] for row in rows}
    levels: dict[str, dict[int | None, int]] = defaultdict(dict)
    for row in rows:
        if depths[row] is not None:
            levels[parents[row]].setdefault(depths[row], row)
    deep = [each for each in levels if each not in components and len(levels[each]) > 1]
    if deep and not components.isdisjoint(levels):
        raise listing.error(
            levels[deep[0]].values(),
            f"{quoted(deep[0])} has components at several levels. If {listing.header('parent')} is "
            f"the top of each tree, give {flag('end_item', listing.columns['parent'])}. If it is "
            f"the direct parent, add --ignore {listing.header('level')}.",
        )
    return bool(deep)


def _paired(listing: Listing) -> list[Line]:
    parents, items = listing.names("parent"), listing.names("component")
    quantities, levels = _quantity_cells(listing), depths_of(listing)
    made = set(parents)
    lines = []
    for row, (parent, item) in enumerate(zip(parents, items, strict=True)):
        if not item and (quantities[row] or not parent):
            raise listing.error([row], "is blank. Fill it in, or remove the row.", "component")
        # A table whose first row has a parent may be one that names each parent only once.
        is_top = item in made and not parents[0] and levels[row] == levels[0]
        if not parent and quantities[row] and not is_top:
            problem = "is blank. Name the parent on every row, or remove the row."
            if "level" in listing:
                problem += f" To read the levels alone, add --ignore {listing.header('parent')}."
            raise listing.error([row], problem, "parent")
        if not item or (item == parent and levels[row] == 0):
            parent, item = "", parent
        lines.append(Line(row, parent, item))
    return lines


def _indented(listing: Listing, end_item: str | None) -> list[Line]:
    items, products = listing.names("component"), listing.names("end_item")
    if blank := [row for row, item in enumerate(items) if not item]:
        raise listing.error(blank, "is blank. Fill it in, or remove the row.", "component")
    levels = levels_of(listing)
    above = rows_above(listing, levels, products)
    tops = [row for row, parent in enumerate(above) if parent is None]
    if "end_item" in listing:
        if blank := [row for row in tops if not products[row] and levels[row]]:
            raise listing.error(blank, "is blank. Name the end item on every row.", "end_item")
        over = {row: products[row] if levels[row] else "" for row in tops}
        over = {row: "" if name == items[row] else name for row, name in over.items()}
    else:
        name = end_item or _name_over(listing, tops, above, levels, items)
        over = dict.fromkeys(tops, name)
    return [
        Line(row, over[row] if parent is None else items[parent], items[row], parent)
        for row, parent in enumerate(above)
    ]


def _name_over(
    listing: Listing, tops: list[int], above: list[int | None], levels: list[int], items: list[str]
) -> str:
    """A name for the end item if the top rows are its components, and else none."""
    if not min(levels):
        return ""
    quantities = _quantity_cells(listing)
    are_single = all(re.fullmatch(r"(1([.,]0*)?)?", quantities[row]) for row in tops)
    if are_single and set(above).issuperset(tops):
        if len(tops) > 1:
            listing.notes.questions.append(
                f"Are the top rows, {named(items[row] for row in tops)}, end items? They were "
                "read so. If they are the components of one product, add --end-item NAME."
            )
        return ""
    if UNNAMED_END_ITEM in items:
        raise listing.error(tops, "these top rows have no parent. Name it with --end-item NAME.")
    listing.notes.assumed.append(
        f"End item: no row has level 0, so the top rows are the components of one item, "
        f'"{UNNAMED_END_ITEM}". Name it with --end-item NAME.'
    )
    return UNNAMED_END_ITEM
