"""From tables to a scenario's plain data."""

from collections.abc import Container, Mapping
from typing import Any

from ...errors import InputError, suggest
from ...fields import dotted
from ...scenario.keys import UNSTATED_FORMAT
from ..tables import Table
from ..tables.cells import is_remark, quoted
from . import layout
from .keys import SCENARIO, Key, Shape, parse_key
from .layout import Sheet
from .places import Place
from .values import read_value

_TEXT, _WHOLE, _DAY = Shape("text"), Shape("whole"), Shape("day")
_SERIAL_DATES = range(30_000, 80_000)  # a date that has lost its format
_GROUPS = {"line": "lines", "assembly line": "lines", "plant": "plants"}


def data_from_tables(tables: Mapping[Sheet, Table]) -> tuple[dict[str, Any], list[Place]]:
    """The data, not yet checked, and the place of each of its keys."""
    draft = _Draft()
    for sheet in layout.SHEETS:
        if sheet in tables:
            _SheetReader(draft, sheet, tables[sheet]).read()
    return {"format": UNSTATED_FORMAT} | draft.data, draft.places


def unused_name(name: str, taken: Container[str]) -> str:
    """The name, with a number added if it is already taken."""
    number, unused = 1, name
    while unused in taken:
        number += 1
        unused = f"{name}-{number}"
    return unused


class _Draft:
    """The data so far. No key may be given twice."""

    def __init__(self) -> None:
        self.data: dict[str, Any] = {}
        self.places: list[Place] = []

    def put(self, place: Place, value: Any, joining: bool = False) -> None:
        """Set the key of a place to a value, making the tables and lists that lead to it."""
        holder: Any = self.data
        shape = SCENARIO
        for depth, step in enumerate(place.key, 1):
            shape, last = shape.at([step]), depth == len(place.key)
            if isinstance(step, int):
                if not (isinstance(holder, list) and 0 <= step <= len(holder)):
                    raise InputError(str(place), f"the list has no entry {step + 1}. Count from 1.")
                if step == len(holder):
                    holder.append(None)
            elif isinstance(holder, dict):
                holder.setdefault(step, None)
            else:
                raise self._clash(place, depth - 1)
            held = holder[step]
            if held is None:
                holder[step] = value if last else [] if shape.kind == "list" else {}
            elif not last:
                if shape.head and isinstance(held, str):
                    holder[step] = {shape.head: held}
            elif (
                shape.head and type(value) is str and type(held) is dict and shape.head not in held
            ):
                holder[step] = {shape.head: value} | held
            elif joining and isinstance(held, list) and isinstance(value, list):
                held.extend(value)
            else:
                raise self._clash(place, depth)
            holder = holder[step]
        self.places.append(place)

    def _clash(self, place: Place, depth: int) -> InputError:
        key = place.key[:depth]
        others = (p for p in reversed(self.places) if p.key[:depth] == key[: len(p.key)])
        other = max(others, key=lambda p: (p.key == key, len(p.key)))
        shown = str(other).removeprefix(f"{place.table.source}, ")
        return InputError(str(place), f"{dotted(key)} is already given in {shown}. Keep one.")


class _SheetReader:
    """Puts the rows of one table into the draft, with one method for each kind of sheet."""

    def __init__(self, draft: _Draft, sheet: Sheet, table: Table) -> None:
        self.draft, self.sheet, self.table = draft, sheet, table
        self.own = {name: table.find(name, *sheet.aliases.get(name, ())) for name in sheet.own}
        self.others = [c for c in table.columns if c not in self.own.values() and not is_remark(c)]
        self.keys: dict[tuple[str, Shape], Key] = {}
        self.series: dict[Key, dict[int, tuple[int, Any]]] = {}
        self.dated: dict[Key, dict[str, Any]] = {}
        self.row = 0

    def read(self) -> None:
        """Take in every row, and refuse a filled column that the sheet does not have."""
        read_row = getattr(self, f"_{self.sheet.name}")
        for row in range(len(self.table)):
            self.row = row
            filled = [column for column in self.others if self.table.text(self.row, column)]
            if filled and not self.sheet.shape:
                hint = suggest(filled[0], [*self.sheet.own, "note"])
                raise self._error(filled[0], f"is not a column of this table. {hint}")
            if filled or any(map(self._is_filled, self.own)):
                self._fill(read_row(), filled)
        for key, days in self.series.items():
            self._put_series(key, days)

    def _fill(self, key: Key | None, columns: list[str]) -> None:
        if key is None:
            return
        self.draft.put(Place(key, self.table, self.row, None), {})
        shape = SCENARIO.at(key)
        for column in columns:
            self._put((*key, *self._key_of(column, shape)), column)

    def _key_of(self, column: str, shape: Shape) -> Key:
        if (column, shape) not in self.keys:
            try:
                key = self.sheet.key_of(column, self.sheet.shape or shape)
            except InputError as error:
                remark = 'A column of remarks is named "note", or starts with "#".'
                raise self._error(column, f"{error.problem} {remark}") from None
            if key[0] not in shape.fields:
                raise self._error(column, "does not apply to this kind of site. Leave it blank.")
            self.keys[column, shape] = key
        return self.keys[column, shape]

    def _put(self, key: Key, column: str, joining: bool = False) -> None:
        value = read_value(self.table, self.row, column, SCENARIO.at(key))
        self.draft.put(Place(key, self.table, self.row, column), value, joining)

    # A method for each sheet. It returns the key under which the row's other columns go.

    def _sites(self) -> Key:
        name, volume = self._name("site"), self.table.find("volume")
        kind = "line" if volume and self.table.text(self.row, volume) else "plant"
        if self._is_filled("kind"):
            kind = self._name("kind").lower()
        if kind not in _GROUPS:
            problem = f'{quoted(kind)} is not a kind of site. Write "line" or "plant".'
            raise self._error(self._column("kind"), f"{problem} A plant need not make anything.")
        return _GROUPS[kind], name

    def _links(self) -> Key:
        return "links", self._name_or_ends("link", "links", ("from", "to"))

    def _demand(self) -> Key:
        return "markets", self._name_or_ends("market", "markets", ("at", "item"))

    def _production(self) -> Key:
        return *self._known("plant", "plants"), "makes", self._name("item")

    def _bom(self) -> None:
        group, plant = self._known("plant", "plants")
        item, made = self._name("item"), self.draft.data[group][plant].get("makes")
        if not (isinstance(made, dict) and item in made):
            hint = f"{suggest(item, made)} " if made and isinstance(made, dict) else ""
            raise self._error(
                self._column("item"),
                f'"{plant}" does not make "{item}". {hint}What a plant makes has a row in '
                '"production", with its time.',
            )
        key = group, plant, "makes", item, "uses", self._name("component")
        self._put(key, self._column("quantity"))

    def _mix(self) -> None:
        at = ("stations", self._name("station")) if self._is_filled("station") else ("options",)
        self._put((*self._known("line", "lines"), *at, self._name("item")), self._column("share"))

    def _stocks(self) -> Key:
        return *self._known("site", "lines", "plants"), "stocks", self._name("item")

    def _changes(self) -> Key:
        return self.sheet.name, len(self.draft.data.get(self.sheet.name, ()))

    _disruptions = _changes

    def _replay(self) -> None:
        if not self._is_filled("market"):
            self._add_day((*self._known("line", "lines"), "history", "values", self._name("item")))
        elif self._is_filled("line"):
            raise self._error(self._column("market"), "the row also names a line. Keep one.")
        else:
            self._add_day((*self._known("market", "markets"), "demand", "values"))

    def _in_transit(self) -> None:
        self._add_open((*self._known("link", "links"), self.sheet.name, self._name("item")))

    _unshipped = _in_transit

    def _in_progress(self) -> None:
        self._add_open(
            (*self._known("plant", "plants"), "makes", self._name("item"), "in_progress")
        )

    def _calendars(self) -> Key:
        return "calendars", self._name("calendar")

    def _closed(self) -> None:
        at = self._known("calendar", "calendars")
        key = *at, "closed", len(self.draft.data[at[0]][at[1]].get("closed", ()))
        days = {
            end: self._day(end) for end in ("from", "to") if end == "from" or self._is_filled(end)
        }
        place = Place(key, self.table, self.row, self.own["from"])
        self.draft.put(place, days if "to" in days else days["from"])

    def _settings(self) -> None:
        column = self._column("key")
        try:
            key = parse_key(self.table.text(self.row, column), SCENARIO)
        except InputError as error:
            usual = (f"{top}.{k}" for top in ("run", "defaults") for k in SCENARIO.at([top]).fields)
            text = self.table.text(self.row, column)
            problem = f"{quoted(text)} is not a setting. {suggest(text, usual)}"
            raise self._error(column, error.problem if "." in text else problem) from None
        if self.own["value"] is None or self._is_filled("value"):
            self._put(key, self._column("value"), joining=True)

    def _day(self, own: str) -> Any:
        day = read_value(self.table, self.row, self._column(own), _DAY)
        if isinstance(day, int) and day in _SERIAL_DATES:
            problem = f"{day} looks like a date that has lost its format. Write it like 2026-08-03."
            raise self._error(self._column(own), problem)
        return day

    def _add_open(self, key: Key) -> None:
        """An ERP lists open orders by date, and may have several for one."""
        if isinstance(day := self._day("day"), int):
            self._add_day(key)
            return
        quantity = read_value(self.table, self.row, self._column("quantity"), _WHOLE)
        if key not in self.dated:
            self.dated[key] = {}
            self.draft.put(Place(key, self.table, self.row, None), self.dated[key])
        self.dated[key][day] = self.dated[key].get(day, 0) + quantity

    def _add_day(self, key: Key) -> None:
        day = read_value(self.table, self.row, self._column("day"), _WHOLE)
        days = self.series.setdefault(key, {})
        if day < 1 or day in days:
            problem = (
                "is given twice. Keep one row" if day in days else "is too early. Count from 1"
            )
            raise self._error(self._column("day"), f"day {day} {problem}.")
        days[day] = self.row, read_value(self.table, self.row, self._column("quantity"), _WHOLE)

    def _put_series(self, key: Key, days: dict[int, tuple[int, Any]]) -> None:
        ordered = sorted(days)
        for due, day in enumerate(ordered, 1):
            if day != due:
                self.row = days[day][0]
                problem = f"day {due} is missing before day {day}. Add it, with 0 if need be."
                raise self._error(self._column("day"), problem)
        rows, values = zip(*map(days.get, ordered), strict=True)
        self.draft.put(Place(key, self.table, rows[0], None), list(values))
        for index, row in enumerate(rows):
            self.draft.places.append(Place((*key, index), self.table, row, self.own["quantity"]))

    def _name_or_ends(self, own: str, group: str, ends: tuple[str, str]) -> str:
        """A row without a name takes one from two of its cells."""
        if self._is_filled(own):
            return self._name(own)
        columns = (self.table.find(end, *self.sheet.aliases.get(end, ())) for end in ends)
        parts = (self.table.text(self.row, column) for column in columns if column)
        return unused_name("-".join(filter(None, parts)) or own, self.draft.data.get(group, ()))

    def _known(self, own: str, *groups: str) -> tuple[str, str]:
        name = self._name(own)
        for group in groups:
            if name in self.draft.data.get(group, ()):
                return group, name
        home = {"markets": "demand", "links": "links", "calendars": "calendars"}.get(
            groups[0], "sites"
        )
        hint = suggest(name, (other for g in groups for other in self.draft.data.get(g, ())))
        raise self._error(self._column(own), f'"{name}" is not a {own} of "{home}". {hint}')

    def _name(self, own: str) -> str:
        return str(read_value(self.table, self.row, self._column(own), _TEXT))

    def _is_filled(self, own: str) -> bool:
        return bool((column := self.own[own]) and self.table.text(self.row, column))

    def _column(self, own: str) -> str:
        """One of the sheet's own columns, which this row must fill."""
        column = self.own[own] or self.table.require(own)
        if not self.table.text(self.row, column):
            raise self._error(column, f"is blank. Give the {own} in every row.")
        return column

    def _error(self, column: str, problem: str) -> InputError:
        return InputError(self.table.where(self.row, column), problem)
