"""A BOM's table, read by the roles of its columns."""

import math
import re
from collections.abc import Iterable
from dataclasses import dataclass

from ...errors import InputError
from ...fields import LARGEST
from ..tables import Table
from ..tables.cells import quoted
from ..tables.numbers import decimal_marks, readings
from .notes import Notes, first_few

_ROUNDED_BY_A_SPREADSHEET = re.compile(r"\d([.,]\d+)?[eE]\+\d\d")


@dataclass(frozen=True)
class Listing:
    """The table, the column of each role, and the notes that reading it adds to."""

    table: Table
    columns: dict[str, str]
    named: frozenset[str]  # the columns whose role the user gave
    notes: Notes
    is_text: bool  # so that no cell is a number already
    decimal: str | None  # the mark, if the user gave it

    def __contains__(self, role: str) -> bool:
        return role in self.columns

    def __len__(self) -> int:
        return len(self.table)

    def header(self, role: str) -> str:
        """The name of a role's column, in quotes."""
        return quoted(self.columns[role])

    def texts(self, role: str) -> list[str]:
        """The cells as typed, or blanks if no column has the role."""
        return self.table.texts(self.columns[role]) if role in self else [""] * len(self)

    def names(self, role: str) -> list[str]:
        """The cells as names that a scenario can hold."""
        names = self.texts(role)
        for row, name in enumerate(names):
            if name == "*" or not name.isprintable():
                problem = "cannot be a name. Use printable text on one line, other than *."
                raise self.error([row], f"{quoted(name)} {problem}", role)
            if _ROUNDED_BY_A_SPREADSHEET.fullmatch(name) or name in ("#N/A", "#REF!", "#VALUE!"):
                problem = "is what a spreadsheet left of a name. Export the column again, as text."
                raise self.error([row], f"{quoted(name)} {problem}", role)
        return names

    def numbers(self, role: str) -> list[float | None]:
        """The cells as numbers, with None for a blank."""
        if role not in self:
            return [None] * len(self)
        column, table = self.columns[role], self.table
        if self.decimal:
            # The reader settles 1.000 by the other columns, so it gets one that leaves no doubt.
            cells = {column: self.texts(role), "": [f"0{self.decimal}5"] * len(self)}
            table = Table(table.source, dict(cells), table.row_numbers)
        try:
            values = table.numbers(column).tolist()
        except InputError as error:
            remedy = ""
            if "does not say which" in error.problem:
                remedy = ' Or give --decimal "," or --decimal ".".' * self.is_text
            elif "quantity" not in role:
                remedy = f" Or add --ignore {quoted(column)}."
            raise InputError(error.where, error.problem + remedy) from None
        self._ask_about_marks(role, values)
        return [None if math.isnan(value) else value for value in values]

    def amounts(self, role: str) -> list[float | None]:
        """As `numbers`, but none may be negative."""
        values = self.numbers(role)
        if wrong := [row for row, value in enumerate(values) if not 0 <= (value or 0) <= LARGEST]:
            cell = quoted(self.texts(role)[wrong[0]])
            raise self.error(wrong, f"{cell} is negative or too large. Correct it.", role)
        return values

    def rows(self, rows: Iterable[int]) -> str:
        """Such as "rows 2, 7", by the numbers that an editor or a spreadsheet shows."""
        numbers = [str(self.table.row_numbers[row]) for row in dict.fromkeys(rows)]
        return f"row{'s' * (len(numbers) > 1)} {first_few(numbers)}"

    def error(self, rows: Iterable[int], problem: str, role: str | None = None) -> InputError:
        """An error that is placed in some rows, and in a role's column."""
        column = f", column {self.header(role)}" if role else ""
        return InputError(f"{self.table.source}, {self.rows(rows)}{column}", problem)

    def _ask_about_marks(self, role: str, values: list[float]) -> None:
        """A column of part numbers such as 10.25 can pass for proof of a decimal point."""
        texts = self.texts(role)
        if self.decimal or not self.is_text or decimal_marks(texts):
            return
        for row, text in enumerate(texts):
            if len(set(readings(text).values())) > 1:
                self.notes.questions.append(
                    f"Is {quoted(text)} in {self.rows([row])} of {self.header(role)} "
                    f'{values[row]:.10g}? It was read so. If not, give --decimal "," or '
                    '--decimal ".".'
                )
                return
