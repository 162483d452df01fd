"""TOML as any editor saves it, with a quick refusal of what would take long to parse."""

import re
import tomllib
from pathlib import Path
from typing import Any

from ..errors import InputError
from .tables import read_text
from .tables.cells import quoted

MOST_CHARACTERS = 20_000_000
DEEPEST = 32

# No closing mark is required, so that a string left open is not scanned again and again.
_TEXT_OR_COMMENT = re.compile(
    r'"""(?:[^"\\]|\\.|"(?!""))*+"{0,5}'
    r"|'''(?:[^']|'(?!''))*+'{0,5}"
    r'|"(?:[^"\\\n]|\\.)*+"?'
    r"|'[^'\n]*+'?|#[^\n]*+",
    re.DOTALL,
)
_LONG_KEY = re.compile(rf"(?:\.[\w \t-]++){{{DEEPEST + 1}}}")
_LONG_NUMBER = re.compile(r"\b\d[\dA-Fa-f_xo]{400}")
_REMEDIES = {
    r"[“”‘’]": "Use straight quotation marks.",
    r"\xa0": "Replace its no-break spaces with plain ones.",
    r'"[^"]*\\': "Write a path with forward slashes, or in single quotes.",
    r"= *-?\d+,\d+ *(#|$)": "Write numbers with a decimal point and no thousands separator.",
    r"\d *%": "Write 12% as 0.12.",
}


def read_toml(path: str | Path) -> dict[str, Any]:
    """The data of a TOML file. A mistake in it is reported with its line and a remedy."""
    text = re.sub(r"\r+\n|\r", "\n", read_text(path))
    check_bounds(text, str(path))
    try:
        return tomllib.loads(text)
    except ValueError as error:
        where, cause, remedy = str(path), str(error), "Mend that."
        if found := re.fullmatch(r"(.*) \(at line (\d+), column \d+\)", cause, re.DOTALL):
            line = text.split("\n")[int(found[2]) - 1].strip()
            remedy = next(
                (say for sign, say in _REMEDIES.items() if re.search(sign, line[:500])), ""
            )
            where, cause = f"{path}, line {found[2]}", found[1]
            remedy = f"The line is {quoted(line)}. {remedy or 'Mend it.'}"
        raise InputError(where, f"is not valid TOML: {cause}. {remedy}") from None


def check_bounds(text: str, where: str) -> None:
    """Refuse TOML or JSON that is too long or too deep, before it is parsed."""
    if len(text) > MOST_CHARACTERS:
        raise InputError(
            where,
            f"is larger than the limit of {MOST_CHARACTERS // 10**6} MB. "
            "Move long histories to files of their own.",
        )
    bare = _TEXT_OR_COMMENT.sub("s", text)
    depth = 0
    for bracket in re.finditer(r"[\[\]{}]", bare):
        depth += 1 if bracket[0] in "[{" else -1
        if depth > DEEPEST:
            break
    if depth > DEEPEST or _LONG_KEY.search(bare):
        problem = f"is nested more than {DEEPEST} deep. Close every bracket, and shorten the keys."
        raise InputError(where, problem)
    if _LONG_NUMBER.search(bare):
        raise InputError(where, "has a number of more than 400 digits. Shorten it.")
