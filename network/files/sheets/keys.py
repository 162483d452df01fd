"""What each key of a scenario holds, read from the model, and how a column names a key."""

import re
import types
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Annotated, Any, Literal, Union, get_args, get_origin

from pydantic import BaseModel

from ...errors import InputError, suggest
from ...laws.demand import Replay
from ...scenario.keys import LineHistory, Scenario
from ..tables.cells import fold
from ..toml_reader import DEEPEST
from .quoting import is_safe, quote, unquote

Key = tuple[str | int, ...]
Kind = Literal[
    "text", "word", "whole", "number", "flag", "day", "choice", "table", "named", "list", "any"
]

# By the mark on a field, the key that names its choice: `policy = { rule = "cover" }`.
_HEADS = {
    "duration": "law",
    "demand": "law",
    "policy": "rule",
    "forecast": "method",
    "scheme": "scheme",
    "rationing": "rule",
}
_KINDS: dict[Any, Kind] = {str: "text", int: "whole", float: "number", bool: "flag"}
_STEP = re.compile(r'\s*(?:("(?:[^"\\]|\\.)*")|\[(\d{1,9})\]|([^."\[\]]+))\s*\.?')


@dataclass(frozen=True, eq=False)
class Shape:
    """The kind of value that a scenario key holds, with the shapes of the keys inside it.

    `head` is the key that a lone text stands for, and `mark` the catalogue of a choice.
    """

    kind: Kind
    fields: dict[str, "Shape"] = field(default_factory=dict)
    entry: "Shape | None" = None
    head: str | None = None
    mark: str | None = None

    def at(self, key: Iterable[str | int]) -> "Shape":
        """The shape of a key inside this one."""
        shape = self
        for step in key:
            shape = shape.entry or shape.fields.get(str(step), ANY)
        return shape


ANY = Shape("any")


def _shape_of(hint: Any, marks: Iterable[Any] = ()) -> Shape:
    origin, arguments = get_origin(hint), get_args(hint)
    if origin is Annotated:
        return _shape_of(arguments[0], [*marks, *arguments[1:]])
    if any(isinstance(mark, str) and mark in ("day", "date") for mark in marks):
        return Shape("day")
    if mark := next((mark for mark in marks if isinstance(mark, str) and mark in _HEADS), None):
        replay = _shape_of(Replay).fields if mark == "demand" else {}
        fields = {key: shape for key, shape in replay.items() if shape.kind == "text"}
        head = _HEADS[mark]
        return Shape("choice", fields | {head: Shape("choice", mark=mark)}, head=head, mark=mark)
    if origin in (Union, types.UnionType):
        options = [option for option in arguments if option is not type(None)]
        return _shape_of(options[0]) if len(options) == 1 else ANY
    if origin is Literal:
        return Shape("word") if all(isinstance(option, str) for option in arguments) else ANY
    if origin is dict:
        return Shape("named", entry=_shape_of(arguments[1]))
    if origin is list:
        return Shape("list", entry=_shape_of(arguments[0]))
    if isinstance(hint, type) and issubclass(hint, BaseModel):
        fields = {
            info.alias or name: _shape_of(info.annotation, info.metadata)
            for name, info in hint.model_fields.items()
        }
        return Shape("table", fields, head="file" if hint is LineHistory else None)
    return Shape(_KINDS.get(hint, "any"))


SCENARIO = _shape_of(Scenario)


def parse_key(text: str, shape: Shape) -> Key:
    """The key that a dotted text names under a shape. Only the user's own names keep their case."""
    steps = list(_STEP.finditer(text))
    if not steps or "".join(step[0] for step in steps) != text or len(steps) > DEEPEST:
        raise InputError("", "is not a key. Write it like lead_time or policy.level.")
    key: list[str | int] = []
    for exact, number, bare in (step.groups() for step in steps):
        if bool(number) != (shape.kind == "list"):
            raise InputError("", "is not a key. Only a list takes a number, as in changes[1].day.")
        if number:
            key.append(int(number) - 1)
        else:
            key.append(unquote(exact) if exact else _step(bare.strip(), shape))
        shape = shape.at(key[-1:])
    return tuple(key)


def _step(name: str, shape: Shape) -> str:
    if shape.kind == "named":
        return name
    if known := next((key for key in shape.fields if fold(key) == fold(name)), None):
        return known
    if shape.kind == "table":
        raise InputError("", f'"{name}" is not a key here. {suggest(name, shape.fields)}')
    return re.sub(r"[\s-]+", "_", name.lower())


def key_text(key: Key, shape: Shape) -> str:
    """The text that `parse_key` reads as this key."""
    text = ""
    for step in key:
        if isinstance(step, int):
            text += f"[{step + 1}]"
        else:
            bare = is_safe(step) and not re.search(r'[."\[\]]', step) and _step(step, shape) == step
            text += ("." if text else "") + (step if bare else quote(step))
        shape = shape.at([step])
    return text
