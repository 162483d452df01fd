"""Named columns of cells, which know where they came from."""

from collections.abc import Collection, Sequence
from itertools import chain

import numpy as np
from numpy.typing import NDArray

from ...errors import InputError, suggest
from .cells import Cell, CellError, fold, quoted, stands_for_missing
from .dates import field_orders, parse_dates
from .formulas import Uncalculated, refusal
from .numbers import decimal_marks, doubtful_numbers, is_number, marks_of_counts, parse_numbers


class Table:
    """Named columns of cells, read from a file or a frame.

    Cells stay as they were typed until a column is asked for as numbers or as dates.
    """

    def __init__(
        self,
        source: str,
        cells: dict[str, Sequence[Cell]],
        row_numbers: Sequence[int],
        decimal: str | None = None,
    ) -> None:
        self.source = source
        self.columns = list(cells)
        self.row_numbers = row_numbers
        self._cells = cells
        self._decimal = decimal
        self._marks: set[str] | None = None
        self._marks_near: dict[str, set[str]] = {}
        self._counts: dict[str, list[float]] = {}
        self._folded: dict[str, list[str]] = {}
        for column in cells:
            self._folded.setdefault(fold(column), []).append(column)

    def __len__(self) -> int:
        return len(self.row_numbers)

    def find(self, *aliases: str) -> str | None:
        """The column that the first matching alias names, whatever its case and spacing."""
        for alias in aliases:
            matches = self._folded.get(fold(alias), [])
            if len(matches) > 1:
                raise InputError(
                    self.source,
                    f"the columns {quoted(matches[0])} and {quoted(matches[1])} both mean "
                    f"{quoted(alias)}. Rename or remove one.",
                )
            if matches:
                return matches[0]
        return None

    def require(self, *aliases: str) -> str:
        """As `find`, but a missing column is an error."""
        if (column := self.find(*aliases)) is None:
            raise InputError(
                self.source,
                f"has no column {quoted(aliases[0])}. {suggest(aliases[0], self.columns)}",
            )
        return column

    def texts(self, column: str) -> list[str]:
        """The cells as typed, with "" for a blank."""
        return [str(cell) for cell in self._calculated(column)]

    def preview(self, column: str) -> list[str]:
        """As `texts`, but refuses no formula: for a look at a column that may go unused."""
        return [str(cell) for cell in self._column(column)]

    def is_blank(self, row_index: int, column: str) -> bool:
        """Whether a cell is empty."""
        return self._column(column)[row_index] == ""

    def has_uncalculated(self, column: str) -> bool:
        """Whether the column holds a formula with no saved value."""
        return Uncalculated in map(type, self._column(column))

    def numbers(self, column: str, *, whole: bool = False) -> NDArray[np.float64]:
        """The cells as numbers, with nan for a blank. `whole` refuses fractions."""
        cells = self._calculated(column)
        try:
            return parse_numbers(cells, lambda: self._decimal_marks(cells), whole)
        except CellError as error:
            raise InputError(self.where(error.index, column), error.problem) from None

    def quantities(self, column: str) -> tuple[NDArray[np.float64], str | None]:
        """The cells as numbers that are usually whole, with nan for a blank or a mark such as NA.

        Also gives a cell such as 1,234 if nothing but that habit made it a thousand and more.
        """
        cells = ["" if stands_for_missing(cell) else cell for cell in self._calculated(column)]
        guessed: list[str] = []

        def marks() -> set[str]:
            if len(shown := self._decimal_marks(cells)) == 1:
                return shown
            guessed.extend(doubtful_numbers(cells))
            return marks_of_counts(guessed, cells)

        try:
            return parse_numbers(cells, marks, whole=False), next(iter(guessed), None)
        except CellError as error:
            raise InputError(self.where(error.index, column), error.problem) from None

    def text(self, row_index: int, column: str) -> str:
        """One cell as typed, with "" for a blank."""
        return str(self._cell(row_index, column))

    def number(self, row_index: int, column: str, *, whole: bool = False) -> float:
        """One cell as a number, for a column that also holds text."""
        cells, cell = self._column(column), self._cell(row_index, column)
        if not isinstance(cell, str) and not whole and abs(cell) < 1e308:
            return float(cell)
        if column not in self._marks_near:
            nearby = {mark for cell in set(cells) for mark in decimal_marks([cell])}
            self._marks_near[column] = nearby or self._decimal_marks(cells)
        marks = self._marks_near[column]
        # Whether 1.000 is a count of one or of a thousand shows only in the whole column.
        if whole and len(marks) != 1 and column not in self._counts:
            is_numeric = all(map(is_number, set(cells) - {""}))
            self._counts[column] = self.numbers(column, whole=True).tolist() if is_numeric else []
        if whole and self._counts.get(column):
            return float(self._counts[column][row_index])
        try:
            return float(parse_numbers([cell], lambda: marks, whole)[0])
        except CellError as error:
            raise InputError(self.where(row_index, column), error.problem) from None

    def dates(self, column: str) -> NDArray[np.datetime64]:
        """The cells as days (datetime64[D]), with NaT for a blank."""
        try:
            return parse_dates(
                self._calculated(column),
                lambda: set.intersection(*map(field_orders, self._cells.values())),
            )
        except CellError as error:
            raise InputError(self.where(error.index, column), error.problem) from None

    def where(self, row_index: int, column: str) -> str:
        """The place of a cell, with the row number that an editor or a spreadsheet shows."""
        return f"{self.source}, row {self.row_numbers[row_index]}, column {quoted(column)}"

    def rows_named(self, row_indices: Sequence[int]) -> str:
        """Some rows for a message, as in "rows 2, 3"."""
        listed = ", ".join(str(self.row_numbers[index]) for index in row_indices[:6])
        more = f" and {len(row_indices) - 6:,} more" if len(row_indices) > 6 else ""
        return f"row{'s' * (len(row_indices) > 1)} {listed}{more}"

    def without(self, row_indices: Collection[int]) -> "Table":
        """The table less some rows."""
        kept = sorted(set(range(len(self))).difference(row_indices))
        cells: dict[str, Sequence[Cell]] = {
            name: [column[index] for index in kept] for name, column in self._cells.items()
        }
        return Table(self.source, cells, [self.row_numbers[index] for index in kept], self._decimal)

    def with_column(self, column: str, cells: Sequence[Cell]) -> "Table":
        """The table with other cells in one column."""
        return Table(self.source, self._cells | {column: cells}, self.row_numbers, self._decimal)

    def _column(self, name: str) -> Sequence[Cell]:
        return self._cells[name if name in self._cells else self.require(name)]

    def _calculated(self, column: str) -> Sequence[Cell]:
        if self.has_uncalculated(column):
            for row_index in range(len(self)):
                self._cell(row_index, column)
        return self._column(column)

    def _cell(self, row_index: int, column: str) -> Cell:
        if isinstance(cell := self._column(column)[row_index], Uncalculated):
            raise refusal(self.where(row_index, column), chain(*self._cells.values()))
        return cell

    def _decimal_marks(self, cells: Sequence[Cell]) -> set[str]:
        if self._marks is None:
            self._marks = set().union(*map(decimal_marks, self._cells.values()))
        # A quoted "1,234" in a comma-separated file is what both conventions would write.
        if self._marks or not self._decimal or any("," in str(cell) for cell in cells):
            return self._marks
        return {self._decimal}
