"""Quotation marks around a cell keep text that a table would otherwise change or misread."""

import re
import tomllib
from typing import Any

from ...errors import InputError
from ..tables.cells import clean, quoted
from ..toml_reader import check_bounds
from ..toml_writer import toml_value

SPREADSHEET_ERROR = re.compile(r"#(?:N/A|N/D|NV|ERROR|[A-Z¡¿/0_]+[!?])|Err:\d+")
# An xlsx file gives the last two a meaning of their own.
_SPECIAL = re.compile(r'^["\[{]|^<r>|_x[\dA-Fa-f]{4}_')


def is_safe(text: str) -> bool:
    """Whether a cell gives this text back as it is."""
    return (
        bool(text)
        and text.isprintable()
        and clean(text) == text
        and not (_SPECIAL.search(text) or SPREADSHEET_ERROR.fullmatch(text))
    )


def quote(value: Any) -> str:
    """A value as TOML, with escapes wherever a cell would not keep a character."""
    text = re.sub(r"_(?=x[\dA-Fa-f]{4}_[^\"]*\")", r"\\u005f", toml_value(value))
    if text.isprintable() and clean(text) == text:
        return text
    return "".join(sign if sign.isascii() else f"\\U{ord(sign):08x}" for sign in text)


def unquote(text: str) -> Any:
    """The value of a cell that is written as TOML."""
    check_bounds(text, "")
    try:
        (value,) = tomllib.loads(f"value = {text}").values()
    except ValueError:
        raise InputError(
            "",
            f'{quoted(text)} cannot be read. Write it like "text", [1, 2.5] or {{ mean = 4 }}, '
            "with decimal points.",
        ) from None
    return value
