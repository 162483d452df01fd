"""A scenario's data as TOML that a person would write: a table for each site and link.

tomli-w spells every key, text and number. Only the layout is chosen here, since tomli-w would give
each small table a header and each entry of a list a line.
"""

import os
import textwrap
from collections.abc import Iterator, Mapping
from datetime import date
from numbers import Integral, Real
from typing import Any, get_origin

import tomli_w

from ..catalogue import Named
from ..errors import InputError
from ..scenario.dates import DatedDay, DateText, as_date_text
from ..scenario.keys import Scenario
from .tables.cells import int_if_whole, printable

_WIDTH = 100


def scenario_toml(data: Mapping[str, Any], comment: str = "") -> str:
    """The text of a scenario file, under a comment. A key whose value is None is left out."""
    opening = [
        f"# {line}".rstrip()
        for paragraph in comment.splitlines()
        for line in textwrap.wrap(printable(paragraph), _WIDTH - 2, break_on_hyphens=False) or [""]
    ]
    blocks = [opening]
    for key, value in _given(data).items():
        if _is_named(key) and _holds_tables(value):
            blocks += [[f"[{key}.{toml_key(name)}]", *_body(value[name])] for name in value]
        elif isinstance(value, Mapping):
            blocks.append([f"[{toml_key(key)}]", *_body(value)])
        elif isinstance(value, list) and _holds_tables(dict(enumerate(value))):
            blocks += [[f"[[{toml_key(key)}]]", *_body(entry)] for entry in value]
        else:
            opening.extend(_body({key: value}))
    return "\n\n".join("\n".join(block) for block in blocks if block) + "\n"


def toml_key(name: str) -> str:
    """A key, in quotes if it needs them."""
    return _line(name, 0).removesuffix(" = 0")


def toml_value(value: Any) -> str:
    """A value on one line."""
    value = plain(value)
    if isinstance(value, dict):
        pairs = ", ".join(f"{toml_key(key)} = {toml_value(entry)}" for key, entry in value.items())
        return f"{{ {pairs} }}" if pairs else "{}"
    if isinstance(value, list):
        return f"[{', '.join(map(toml_value, value))}]"
    if isinstance(value, DateText):
        return str(value)
    return _line("key", value).removeprefix("key = ")


def plain(value: Any) -> Any:
    """The same data in the types that a file can hold. A whole float becomes an integer."""
    if isinstance(value, Named):
        value = value.as_table()
    elif hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, str | bool):
        return value
    if isinstance(value, date | DatedDay):
        return value.date if isinstance(value, DatedDay) else as_date_text(value)
    if isinstance(value, Integral):
        return int(value)
    if isinstance(value, Real):
        return int_if_whole(float(value))
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if isinstance(value, Mapping):
        return {str(key): plain(entry) for key, entry in _given(value).items()}
    if isinstance(value, list | tuple):
        return [plain(entry) for entry in value]
    raise InputError(
        f"{value!r:.60}", "cannot be written to a file. Give numbers, text, lists and tables."
    )


def _line(key: str, value: str | float) -> str:
    # tomli-w leaves a tab as it is, which a cell of a table would not keep.
    return tomli_w.dumps({key: value}).removesuffix("\n").replace("\t", "\\t")


def _body(table: Mapping[str, Any], prefix: str = "") -> Iterator[str]:
    for key, value in plain(table).items():
        path = prefix + toml_key(key)
        line = f"{path} = {toml_value(value)}"
        too_long = len(line) > _WIDTH
        if (
            isinstance(value, dict)
            and value
            and (too_long or (not prefix and _holds_tables(value)))
        ):
            yield from _body(value, f"{path}.")
        elif isinstance(value, list) and value and too_long:
            yield from (f"{path} = [", *_filled([toml_value(entry) for entry in value]), "]")
        else:
            yield line


def _filled(entries: list[str]) -> Iterator[str]:
    line = ""
    for entry in entries:
        if line and len(line) + len(entry) + 5 > _WIDTH:
            yield f"   {line}"
            line = ""
        line += f" {entry},"
    yield f"   {line}"


def _given(table: Mapping[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in table.items() if value is not None}


def _is_named(key: str) -> bool:
    return (
        key in Scenario.model_fields and get_origin(Scenario.model_fields[key].annotation) is dict
    )


def _holds_tables(value: Any) -> bool:
    return (
        isinstance(value, Mapping)
        and bool(value)
        and all(isinstance(entry, Mapping) for entry in value.values())
    )
