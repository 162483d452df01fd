"""The one look of the tables that commands print."""

from typing import Any

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from ...console import as_shown


class _RespeltTable(Table):
    """A table that spells its cells for the console before measuring them, to keep them in line."""

    def add_row(self, *cells: Any, **options: Any) -> None:
        super().add_row(*map(_respelt, cells), **options)


def _respelt(cell: Any) -> Any:
    if isinstance(cell, Text) and as_shown(cell.plain) != cell.plain:
        return Text(as_shown(cell.plain), cell.style)
    return as_shown(cell) if isinstance(cell, str) else cell


def plain_console() -> Console:
    """A console that prints text as it is, with no markup or highlighting."""
    return Console(highlight=False, markup=False, emoji=False)


def plain_table(*headings: str, left: int = 1, has_margin: bool = False) -> Table:
    """An empty table, whose first `left` columns hold names and the others figures."""
    table = _RespeltTable(
        box=box.SIMPLE_HEAD, collapse_padding=True, pad_edge=False, show_edge=has_margin
    )
    for place, heading in enumerate(headings):
        table.add_column(
            Text(as_shown(heading)), justify="left" if place < left else "right", overflow="fold"
        )
    return table


def text_table(cells: Any, left: int = 1) -> Table:
    """The table of a frame whose cells are already text, as a report has them."""
    table = plain_table(*cells.columns, left=left)
    for row in cells.itertuples(index=False):
        table.add_row(*(Text(cell.replace("−", "-")) for cell in row))
    return table
