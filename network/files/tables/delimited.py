"""Rows of text whose cells are separated by commas, semicolons, tabs or bars."""

import csv
import io
import re
from collections import Counter
from itertools import islice

from ...errors import InputError
from .cells import Cell, Row, clean, fold
from .limits import MOST_CELLS, check_extent
from .numbers import is_number

_SEPARATORS = "\t;,|"  # on a tie the first wins: commas also stand inside numbers and names
_DECLARED = re.compile(r'"?sep=([^\w\s"]|\t)"?[,;\t]*(?=[\r\n])', re.IGNORECASE)
_SAMPLED_LINES = 200
_NO_SEPARATOR = "\x1f"  # refused in text, so it never occurs


def split_rows(text: str, where: str, expected: set[str]) -> tuple[list[Row], str]:
    """The rows that are not blank, and their separator."""
    if declared := _DECLARED.match(text):
        text, separator = text[declared.end() :], declared[1]
    else:
        separator = _choose_separator(text, expected)
    lines = max(text.count("\n"), text.count("\r"))
    if lines + text.count(separator) > MOST_CELLS:
        raise InputError(where, f"has more than the limit of {MOST_CELLS:,} cells. Split it.")
    try:
        rows = _split(text, separator, where)
    except InputError:
        # Strict reading catches a quote left open, but also refuses spaces after a closing one.
        text = re.sub(rf'" +(?=[{re.escape(separator)}\r\n]|\Z)', '"', text)
        rows = _split(text, separator, where)
    check_extent(where, len(rows), max((len(cells) for _, cells in rows), default=0))
    return rows, separator


def _split(text: str, separator: str, where: str) -> list[Row]:
    reader = csv.reader(
        io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=True, strict=True
    )
    rows: list[Row] = []
    line = 1
    try:
        for raw in reader:
            cells: list[Cell] = [clean(cell) for cell in raw]
            if any(cells):
                rows.append((line, cells))
            line = reader.line_num + 1
    except csv.Error as error:
        raise InputError(
            f"{where}, row {line}",
            f"cannot be split into cells ({error}). Close every quotation mark, and double those "
            "inside a quoted cell.",
        ) from None
    return rows


def _choose_separator(text: str, expected: set[str]) -> str:
    """The separator that shows the expected names, or else gives the most rows of one width."""
    filled = (line for line in io.StringIO(text[:1_000_000], newline="") if line.strip())
    lines = list(islice(filled, _SAMPLED_LINES))
    if len(lines) > 1 and _is_one_column_of_numbers(lines):
        return _NO_SEPARATOR

    def merit(separator: str) -> tuple[bool, int]:
        try:
            rows = list(csv.reader(lines, delimiter=separator, skipinitialspace=True))
        except csv.Error:
            return False, 0
        split = [row for row in rows if len(row) > 1]
        named = any(fold(clean(cell)) in expected for row in split for cell in row)
        return named, max(Counter(map(len, split)).values(), default=0)

    best = max(_SEPARATORS, key=merit)
    return best if merit(best)[1] else _NO_SEPARATOR


def _is_one_column_of_numbers(lines: list[str]) -> bool:
    """Whether commas are decimal or thousands marks: a lone name stands above lone numbers."""
    names = [index for index, line in enumerate(lines) if not is_number(line.strip())]
    return (
        0 < len(names) < len(lines)
        and names[-1] == len(names) - 1
        and not any(separator in lines[names[-1]] for separator in _SEPARATORS)
    )
