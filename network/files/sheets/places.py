"""Which cell gave each key, so that an error about a key can name its sheet, row and column."""

import re
from typing import NamedTuple

from ...errors import InputError
from ...fields import dotted
from ..tables import Table
from ..tables.cells import fold
from .keys import Key

_MOST_ROWS_LISTED = 8


class Place(NamedTuple):
    """The cell that gave a key. Without a column, the whole row stands for the key."""

    key: Key
    table: Table
    row: int
    column: str | None

    def __str__(self) -> str:
        if self.column is None:
            return f"{self.table.source}, row {self.table.row_numbers[self.row]}"
        return self.table.where(self.row, self.column)


def placed(error: InputError, places: list[Place]) -> InputError | None:
    """The error with its place in the tables, if they gave its key."""
    inside, around = [], []
    for place in places:
        # Some messages put a name with a dot in quotes, and some do not.
        for text in {dotted(place.key), ".".join(map(str, place.key))}:
            if _is_under(text, error.where):
                inside.append((len(text), place))
            elif _is_under(error.where, text):
                around.append((len(text), place))
    if inside:
        exact = [place for length, place in inside if length == len(error.where)]
        found = _cell_quoted(error.problem, [place for _, place in inside])
        if found or (exact and exact[0].column):
            return InputError(str(found or exact[0]), error.problem)
        return error.within(str(exact[0]) if exact else _rows([place for _, place in inside]))
    if not around:
        return None
    length, place = max(around, key=lambda entry: entry[0])
    rest = error.where[length + 1 :]
    if place.column or error.where[length] != "." or ": " in rest:
        return error.within(str(place))
    column = next(filter(None, map(place.table.find, (rest, rest.partition(".")[2]))), rest)
    return InputError(str(place._replace(column=column)), error.problem)


def _is_under(key: str, other: str) -> bool:
    return key.startswith(other) and key[len(other) : len(other) + 1] in ("", ".", "[", ":")


def _cell_quoted(problem: str, inside: list[Place]) -> Place | None:
    """The cell that holds the name with which a message opens."""
    if not (name := re.match(r'"(.+?)" ', problem)):
        return None
    for place in inside:
        if place.column and fold(place.table.text(place.row, place.column)) == fold(name[1]):
            return place
    for place in inside:
        if place.key[-1] == name[1]:
            columns = reversed(place.table.columns)
            held = (c for c in columns if place.table.preview(c)[place.row] == name[1])
            return place._replace(column=next(held, place.column))
    return None


def _rows(places: list[Place]) -> str:
    table = places[0].table
    places = [place for place in places if place.table is table]
    rows = sorted({table.row_numbers[place.row] for place in places})
    listed = ", ".join(map(str, rows[:_MOST_ROWS_LISTED])) + ", …" * (len(rows) > _MOST_ROWS_LISTED)
    if len(rows) > 2 and rows[-1] - rows[0] == len(rows) - 1:
        listed = f"{rows[0]} to {rows[-1]}"
    return f"{table.source}, row{'s' * (len(rows) > 1)} {listed}"
