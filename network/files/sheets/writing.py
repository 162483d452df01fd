"""From a scenario's plain data to the rows of its tables."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

from ..toml_writer import plain
from . import layout
from .keys import SCENARIO, Key, Shape, key_text
from .layout import Sheet
from .values import Written, write_value

LONGEST_CELL = 32_767  # in a spreadsheet

_TEXT = Shape("text")


@dataclass
class Grid:
    """The rows of a sheet, and what each column holds."""

    sheet: Sheet
    shapes: dict[str, Shape]
    rows: list[dict[str, Written]] = field(default_factory=list)

    @property
    def columns(self) -> list[str]:
        """The headers in order, with a choice's parameters beside it."""
        first: dict[str, int] = {}
        for place, column in enumerate(self.shapes):
            first.setdefault(column.partition(".")[0], place)
        return sorted(
            self.shapes, key=lambda column: (first[column.partition(".")[0]], "." in column)
        )


def grids_of(data: Mapping[str, Any]) -> list[Grid]:
    """The tables of a checked scenario. The usual ones come even if they have no row."""
    grids = _Splitter(plain(data)).grids.values()
    rare = layout.REPLAY, layout.IN_TRANSIT, layout.UNSHIPPED, layout.IN_PROGRESS
    return [grid for grid in grids if grid.rows or grid.sheet not in rare]


class _Splitter:
    """Takes from the data what each sheet holds. What is left goes to the settings."""

    def __init__(self, data: dict[str, Any]) -> None:
        self.grids = {sheet: Grid(sheet, _usual_shapes(sheet)) for sheet in layout.SHEETS}
        self.too_long: list[tuple[Key, Any]] = []
        for group in ("lines", "plants"):
            for name, site in _take(data, group).items():
                self._add_site(group, name, site)
        for name, link in _take(data, "links").items():
            for sheet in layout.IN_TRANSIT, layout.UNSHIPPED:
                for item, days in _take_series(link, sheet.name).items():
                    self._add_days(sheet, days, link=name, item=item)
            self._add(layout.LINKS, ("links", name), link, link=name)
        for name, market in _take(data, "markets").items():
            demand = market["demand"]
            if isinstance(demand, dict) and demand.get("law") == "history":
                self._add_days(layout.REPLAY, _take_counts(demand, "values"), market=name)
            self._add(layout.DEMAND, ("markets", name), market, market=name)
        for name, calendar in _take(data, "calendars").items():
            for each in _take(calendar, "closed"):
                days = each if isinstance(each, dict) else {"from": each}
                self._row(layout.CLOSED, calendar=name, **days)
            self._add(layout.CALENDARS, ("calendars", name), calendar, calendar=name)
        for sheet in (layout.CHANGES, layout.DISRUPTIONS):
            for index, entry in enumerate(_take(data, sheet.name)):
                self._add(sheet, (sheet.name, index), entry)
        for key, value in [*_leaves(data, SCENARIO), *self.too_long]:
            self._add_setting(key, value)

    def _add_site(self, group: str, name: str, site: dict[str, Any]) -> None:
        for station, shares in _take(site, "stations").items():
            for item, share in shares.items():
                self._row(layout.MIX, line=name, station=station, item=item, share=share)
        for item, share in _take(site, "options").items():
            self._row(layout.MIX, line=name, item=item, share=share)
        if history := site.get("history"):
            for item, days in _take_series(history, "values").items():
                self._add_days(layout.REPLAY, days, line=name, item=item)
            if not history:
                del site["history"]
        for item, recipe in _take(site, "makes").items():
            self._add_days(layout.IN_PROGRESS, _take(recipe, "in_progress"), plant=name, item=item)
            for component, quantity in _take(recipe, "uses").items():
                self._row(layout.BOM, plant=name, item=item, component=component, quantity=quantity)
            self._add(
                layout.PRODUCTION, (group, name, "makes", item), recipe, plant=name, item=item
            )
        for item, stock in _take(site, "stocks").items():
            self._add(layout.STOCKS, (group, name, "stocks", item), stock, site=name, item=item)
        self._add(layout.SITES, (group, name), site, site=name, kind=group[:-1])

    def _add(self, sheet: Sheet, at: Key, entry: dict[str, Any], **own: str) -> None:
        row, shape = self._row(sheet, **own), SCENARIO.at(at)
        for key, value in _leaves(entry, shape, sheet.within):
            cell = write_value(value, shape.at(key))
            if len(str(cell)) > LONGEST_CELL // 2:
                self.too_long.append(((*at, *key), value))
            else:
                column = sheet.column_of(key, shape)
                self.grids[sheet].shapes.setdefault(column, shape.at(key))
                row[column] = cell

    def _add_days(self, sheet: Sheet, quantities: list[int], **own: str) -> None:
        for day, quantity in enumerate(quantities, 1):
            self._row(sheet, **own, day=day, quantity=quantity)

    def _add_setting(self, key: Key, value: Any) -> None:
        """A list that is too long for a cell goes on in further rows of the same key."""
        cell = write_value(value, SCENARIO.at(key))
        if len(str(cell)) > LONGEST_CELL // 2 and isinstance(value, list) and len(value) > 1:
            self._add_setting(key, value[: len(value) // 2])
            self._add_setting(key, value[len(value) // 2 :])
        else:
            self.grids[layout.SETTINGS].rows.append({"key": key_text(key, SCENARIO), "value": cell})

    def _row(self, sheet: Sheet, **own: Any) -> dict[str, Written]:
        row = {column: write_value(value, _TEXT) for column, value in own.items()}
        self.grids[sheet].rows.append(row)
        return row


def _usual_shapes(sheet: Sheet) -> dict[str, Shape]:
    numeric = ("share", "quantity", "day", "value", "from", "to")
    shapes = {column: Shape("number") if column in numeric else _TEXT for column in sheet.own}
    if shape := sheet.shape:
        shapes |= {column: shape.at(sheet.key_of(column, shape)) for column in sheet.usual}
    return shapes


def _leaves(
    table: dict[str, Any], shape: Shape, spelt_out: str | None = None
) -> Iterator[tuple[Key, Any]]:
    """Each value under its key. The name of a choice with parameters stands for the choice."""
    for step, value in table.items():
        if not (isinstance(value, dict) and value):
            yield (step,), value
            continue
        inner = shape.at([step])
        named = inner.kind == "choice" and isinstance(value.get(inner.head), str)
        for key, leaf in _leaves(value, inner):
            shortened = named and key == (inner.head,) and len(value) > 1 and step != spelt_out
            yield (step,) if shortened else (step, *key), leaf


def _take(table: dict[str, Any], key: str) -> Any:
    """An empty table or list stays, since no row could stand for it."""
    return table.pop(key) if table.get(key) else {}


def _take_series(table: dict[str, Any], key: str) -> Any:
    return _take(table, key) if all(table.get(key, {}).values()) else {}


def _take_counts(table: dict[str, Any], key: str) -> Any:
    values = table.get(key)
    fits = isinstance(values, list) and all(type(value) is int for value in values)
    return _take(table, key) if fits else []
