"""The tree that the level column of an indented BOM draws."""

import re

from ..tables.cells import quoted
from .listing import Listing

_LEVEL = re.compile(r"(?:[.…*+>_ ]*|-{2,}|l|level ?)(\d{1,3})(?:\.*|[.,]0+)", re.IGNORECASE)
_OUTLINE = re.compile(r"\d{1,6}(\.\d{1,6})*")


def levels_of(listing: Listing) -> list[int]:
    """Each row's level, written as 2, as ..2 or as the outline number 1.3."""
    # A spreadsheet takes .1 for a number.
    texts = ["1" if text in ("0.1", "0,1") else text for text in listing.texts("level")]
    found = [_LEVEL.fullmatch(text) for text in texts]
    if not all(found) and all(map(_OUTLINE.fullmatch, texts)):
        return _outline_levels(listing, texts)
    for row, match in enumerate(found):
        if not match:
            problem = f"{quoted(texts[row])} is not a level. Write 0, 1, 2 or .1, ..2 or 1, 1.1."
            raise listing.error([row], problem, "level")
    return [int(match[1]) for match in found if match]


def _outline_levels(listing: Listing, texts: list[str]) -> list[int]:
    path: list[str] = []
    levels = []
    for row, text in enumerate(texts):
        *above, _ = steps = text.split(".")
        if above != path[: len(above)]:
            problem = f"{text} does not stand under {'.'.join(above)}. Restore the rows' order."
            raise listing.error([row], problem, "level")
        path = steps
        levels.append(0 if text == "0" else len(steps))
    return levels


def rows_above(listing: Listing, levels: list[int], products: list[str]) -> list[int | None]:
    """The row of each row's parent, or None at the top level. A new product starts a new tree."""
    top = min(levels)
    path: list[int] = []
    above: list[int | None] = []
    for row, level in enumerate(levels):
        if path and products[row] and products[row] != products[path[0]]:
            path = []
        if level - top > len(path):
            raise listing.error(
                [row],
                f"level {level} has no row of level {level - 1} above it. List each item's "
                "components straight after it, or name a column of parents with --parent.",
                "level",
            )
        del path[level - top :]
        above.append(path[-1] if path else None)
        path.append(row)
    return above
