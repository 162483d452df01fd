"""A look inside a zipped workbook before calamine opens it.

Calamine lays a sheet out as a full grid, so two distant cells in a tiny file would exhaust the
memory. It also reads an error such as #DIV/0!, and a formula with no saved value, as a blank.
"""

import re
from collections.abc import Callable
from dataclasses import dataclass, field
from xml.parsers import expat
from zipfile import ZipFile

from ...errors import InputError
from .formulas import Formulas, Position
from .limits import MOST_CELLS, MOST_UNPACKED_BYTES

Attributes = dict[str, str]


@dataclass
class Survey:
    """What calamine does not tell of a sheet."""

    formulas: Formulas = field(default_factory=Formulas)
    errors: dict[Position, str] = field(default_factory=dict)


def check_archive(archive: ZipFile, source: str) -> None:
    """Refuse a zip file that unpacks too large, or that is not a workbook."""
    if sum(part.file_size for part in archive.infolist()) > MOST_UNPACKED_BYTES:
        raise InputError(
            source,
            f"unpacks to more than the limit of {MOST_UNPACKED_BYTES // 10**6} MB. "
            "Save the table in a workbook of its own.",
        )
    names = archive.namelist()
    if "content.xml" not in names and "xl/workbook.xml" not in names:
        raise InputError(source, "is not an xlsx or ods workbook. Save it as one, or as CSV.")
    for name in names:
        # Reading to the end fails on a part that is larger than it claims.
        if name.lower().endswith(("sharedstrings.xml", "styles.xml")):
            count = re.search(rb'uniqueCount="(\d+)"', archive.read(name)[:2000])
            if count and int(count[1]) > MOST_CELLS:
                raise InputError(source, f"has more than {MOST_CELLS:,} texts. Split it.")


def scan(
    archive: ZipFile,
    part: str,
    enter: Callable[[str, Attributes], None],
    text: Callable[[str], None] | None = None,
    leave: Callable[[str], None] | None = None,
) -> None:
    """Stream one XML file of the archive, calling back at each tag and each text."""
    parser = expat.ParserCreate()
    parser.StartElementHandler = enter
    parser.CharacterDataHandler = text
    parser.EndElementHandler = leave
    with archive.open(part) as stream:
        parser.ParseFile(stream)


def number_or_text(text: str) -> float | str:
    """A saved value as a float if it spells one, and otherwise as it is."""
    try:
        return float(text)
    except ValueError:
        return text
