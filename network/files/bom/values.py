"""The one value that a column gives each item, however many rows repeat it."""

from collections.abc import Iterable, Sequence
from typing import TypeVar

from ..tables.cells import quoted
from .columns import in_words
from .lines import Line
from .listing import Listing

V = TypeVar("V", str, float)


def by_item(
    listing: Listing,
    role: str,
    cells: Sequence[V | None],
    lines: Iterable[Line],
    of_parent: bool = False,
) -> dict[str, V]:
    """The value for the component of each line, or for its parent. Blanks say nothing."""
    values: dict[str, V] = {}
    first_rows: dict[str, int] = {}
    for line in lines:
        if (value := cells[line.row]) is None or value == "":
            continue
        item = line.parent if of_parent and line.parent else line.item
        rows = first_rows.setdefault(item, line.row), line.row
        if values.setdefault(item, value) != value:
            both = " and ".join(quoted(listing.texts(role)[row]) for row in rows)
            remedy = {
                "alternative": "Their rows would add up. Keep the rows of one.",
                "plant": "An item is made at one plant. Keep the rows of one.",
                "unit": "Convert its quantities to one unit.",
            }.get(role, "Make them agree.")
            raise listing.error(
                rows,
                f"{quoted(item)} has both {both} as its {in_words(role)}. {remedy} If the column "
                f"means something else, add --ignore {listing.header(role)}.",
                role,
            )
    return values
