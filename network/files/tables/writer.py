"""CSV files in which no name can run as a formula."""

import re
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING

from .cells import FORMULA

if TYPE_CHECKING:
    import pandas as pd

_NEEDS_QUOTES = re.compile(r'[,;|"\t\r\n]')


def write_csv(frame: "pd.DataFrame", path: str | Path) -> None:
    """Write the columns of a frame as UTF-8, with numbers in full and missing values empty.

    Text that starts like a formula gets a leading apostrophe, which `read_table` takes off again.
    """
    rows = frame.astype(object).where(frame.notna(), "").to_numpy().tolist()
    write_rows([frame.columns, *rows], path)


def write_rows(rows: Iterable[Iterable[object]], path: str | Path, encoding: str = "utf-8") -> None:
    """Write rows of values as CSV, with text guarded so that it cannot run as a formula."""
    with Path(path).open("w", encoding=encoding, newline="") as file:
        for row in rows:
            file.write(",".join(map(_field, row)) + "\n")


def _field(value: object) -> str:
    text = str(value)
    if isinstance(value, str) and FORMULA.match(text):
        text = "'" + text
    return '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES.search(text) else text
