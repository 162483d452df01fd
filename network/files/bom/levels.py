"""The tree that the level column of an indented BOM draws."""

import re

from ..tables.cells import quoted
from .listing import Listing

_LEVEL = re.compile(r"(?:[.…*+>_ ]*|-{2,}|l|level ?)(\d{1,3})(?:\.*|[.,]0+)", re.IGNORECASE)
_FEW_ROWS = 8  # so few may rise in level by chance
_OUTLINE = re.compile(r"\d{1,6}(\.\d{1,6})*")


def depths_of(listing: Listing) -> list[int | None]:
    """Each row's level, written as 2, as ..2 or as the outline number 1.3. None for other text."""
    texts = _texts(listing)
    if _is_outline(texts):
        return [None if not text else 0 if text == "0" else text.count(".") + 1 for text in texts]
    return [int(match[1]) if (match := _LEVEL.fullmatch(text)) else None for text in texts]


def levels_of(listing: Listing) -> list[int]:
    """As `depths_of`, where the levels alone give the tree, so that each must be sound."""
    texts, depths = _texts(listing), depths_of(listing)
    if None in depths:
        row = depths.index(None)
        problem = f"{quoted(texts[row])} is not a level. Write 0, 1, 2 or .1, ..2 or 1, 1.1."
        raise listing.error([row], problem, "level")
    path: list[str] = []
    for row, text in enumerate(texts if _is_outline(texts) else ()):
        *above, _ = steps = text.split(".")
        if above != path[: len(above)]:
            problem = f"{text} does not stand under {'.'.join(above)}. Restore the rows' order."
            raise listing.error([row], problem, "level")
        path = steps
    levels = [depth or 0 for depth in depths]
    if len(levels) > _FEW_ROWS and levels == sorted(levels) and levels[-1] > max(levels[0], 1):
        listing.notes.questions.append(
            "Were the rows sorted by level? Each was put under the last row of the level before. "
            "If they were, export them again with each item's components straight after it."
        )
    return levels


def _texts(listing: Listing) -> list[str]:
    # A spreadsheet takes .1 for a number.
    return ["1" if text in ("0.1", "0,1") else text for text in listing.texts("level")]


def _is_outline(texts: list[str]) -> bool:
    filled = set(texts) - {""}
    return all(map(_OUTLINE.fullmatch, filled)) and not all(map(_LEVEL.fullmatch, filled))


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
