"""`KEY=VALUE` settings laid over a scenario's data."""

import copy
import re
import tomllib
import warnings
from collections.abc import Mapping
from difflib import get_close_matches
from typing import Any

from ..errors import InputError, TierflowWarning, suggest

_STEP = re.compile(r"""\s*(?:"((?:[^"]|"")*)"|'([^']*)'|\[(\d+)\]|([^.\["']+))\s*\.?""")
_KEY = re.compile(r"""((?:"[^"]*"|'[^']*'|[^="'])*)(=)(.*)""", re.DOTALL)
_NAMED = ("lines", "plants", "links", "markets", "calendars")
_NAMING_KEYS = {"policy": "rule", "forecast": "method", "sharing": "scheme"}


def parse_value(text: str) -> Any:
    """A value typed on the command line: TOML, or else a bare word."""
    try:
        return tomllib.loads(f"value = {text}")["value"]
    except (ValueError, RecursionError):
        if text.strip()[:1] in ("{", "[", '"', "'", ""):
            problem = 'is not a TOML value. Write it like 4, "text", [1, 2] or { law = "poisson" }.'
            raise InputError(text.strip() or "an empty value", problem) from None
        return text.strip()


def split_setting(text: str) -> tuple[str, str]:
    """The key and the value, at the first "=" outside quotes. With no "=" both are empty."""
    found = _KEY.fullmatch(text)
    key, equals, value = found.groups() if found else text.partition("=")
    return (key.strip(), value.strip()) if equals else ("", "")


def parse_setting(text: str) -> tuple[str, Any]:
    """The dotted key and the value of a `--set KEY=VALUE` option."""
    key, value = split_setting(text)
    if not key:
        raise InputError(
            f"--set {text}", "is not KEY=VALUE. Write it like links.heads.lead_time=6."
        )
    return key, parse_value(value)


def overridden(data: Mapping[str, Any], settings: Mapping[str, Any]) -> dict[str, Any]:
    """A copy of the data with each dotted key set. A value of None removes its key."""
    result: dict[str, Any] = _copied(dict(data))
    for key, value in settings.items():
        *path, last = steps = steps_of(key)
        named = result.get(steps[0]) if len(steps) > 2 and steps[0] in _NAMED else None
        if isinstance(named, dict) and steps[1] not in named:
            known = suggest(steps[1], named)
            raise InputError(key, f'"{steps[1]}" is not among the {steps[0]}. {known}')
        table: Any = result
        for step in path:
            place = _place(table, step, key)
            if isinstance(table, dict) and place not in table:
                if value is None:
                    break
                is_scheme = steps[0] == "links" and steps[2:-1] == ["sharing"] and last != "scheme"
                # A parameter of a link's scheme amends the run's, where the link has none.
                table[place] = _copied(value_at(result, "run.sharing") or {}) if is_scheme else {}
            if isinstance(table[place], str) and step in _NAMING_KEYS:
                table[place] = {_NAMING_KEYS[step]: table[place]}
            table = table[place]
        else:
            place = _place(table, last, key)
        if value is None:
            _remove(table, place, key)
        else:
            table[place] = _copied(value)
    return result


def quoted(name: str) -> str:
    """A name as one step of a dotted key. A quote inside quotes is doubled."""
    return name if re.fullmatch(r"[\w-]+", name) else '"' + name.replace('"', '""') + '"'


def value_at(data: Mapping[str, Any], key: str) -> Any:
    """What the data has at a dotted key, or None."""
    value: Any = data
    for step in steps_of(key):
        if not isinstance(value, dict | list):
            return None
        place = _place(value, step, key)
        value = value.get(place) if isinstance(value, dict) else value[place]
    return value


def _copied(value: Any) -> Any:
    """Quicker than `deepcopy`, and a table that two keys share becomes two tables."""
    if type(value) is dict:
        return {key: _copied(entry) for key, entry in value.items()}
    if type(value) is list:
        return [_copied(entry) for entry in value]
    return value if type(value) in (str, int, float, bool) else copy.deepcopy(value)


def _remove(table: Any, place: Any, key: str) -> None:
    if isinstance(table, list) or place in table:
        del table[place]
    else:  # no error, since a sweep may try a key both absent and present
        # The key may well be spelt right, so only a very near one is offered.
        hint = suggest(place, table) if get_close_matches(place, table, cutoff=0.8) else ""
        note = f'{key}: "{place}" is not there, so nothing is removed. {hint}'
        warnings.warn(note.strip(), TierflowWarning, stacklevel=2)


def steps_of(key: str) -> list[str]:
    """The names that a dotted key is made of."""
    found = list(_STEP.finditer(key))
    if not found or "".join(match[0] for match in found) != key:
        raise InputError(key, "is not a dotted key. Write it like links.heads.lead_time.")
    return [
        match[1].replace('""', '"').strip() if match[1] else match[match.lastindex or 0].strip()
        for match in found
    ]


def _place(table: Any, step: str, key: str) -> Any:
    if isinstance(table, dict):
        return step
    if not isinstance(table, list):
        raise InputError(key, f'"{step}" is inside a plain value. Set that whole value instead.')
    if not (step.isdecimal() and 1 <= int(step) <= len(table)):
        raise InputError(key, f'"{step}" is not in the list. Give a number from 1 to {len(table)}.')
    return int(step) - 1
