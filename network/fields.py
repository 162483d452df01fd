"""The kinds of value that a scenario holds, and the wording of what is wrong with them."""

from collections.abc import Iterable, Mapping
from functools import cache
from typing import Annotated, Any, TypeVar

import numpy as np
from numpy.typing import NDArray
from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, ValidationError, model_validator
from pydantic_core import ErrorDetails, PydanticCustomError

from .errors import InputError, suggest

Floats = NDArray[np.float64]
ROUNDING = 1e-6
"""What floating-point arithmetic may leave over a whole number."""

Quantities = Floats
"""Items x replications. Floats hold whole numbers exactly, and cannot wrap round in a runaway."""

LARGEST = 10**12
LONGEST = 100_000


def _not_text_or_flag(value: Any) -> Any:
    if isinstance(value, str) and value.endswith("%"):
        raise PydanticCustomError("number", "must be a number. Write 1% as 0.01")
    if isinstance(value, str | bool):
        problem = "must be a number. Write it in digits, without quotes or a unit"
        raise PydanticCustomError("number", problem)
    return value


_NUMBER = BeforeValidator(_not_text_or_flag)
Whole = Annotated[int, Field(ge=0, le=LARGEST), _NUMBER]
Count = Annotated[int, Field(ge=1, le=LARGEST), _NUMBER]
Days = Annotated[int, Field(ge=0, le=LONGEST), _NUMBER]
SomeDays = Annotated[int, Field(ge=1, le=LONGEST), _NUMBER]
SignedDays = Annotated[int, Field(ge=-LONGEST, le=LONGEST), _NUMBER]
Number = Annotated[float, Field(ge=-LARGEST, le=LARGEST, allow_inf_nan=False), _NUMBER]
Amount = Annotated[float, Field(ge=0, le=LARGEST, allow_inf_nan=False), _NUMBER]
Positive = Annotated[float, Field(gt=0, le=LARGEST, allow_inf_nan=False), _NUMBER]
Share = Annotated[float, Field(ge=0, le=1, allow_inf_nan=False), _NUMBER]
Weight = Annotated[float, Field(gt=0, le=1, allow_inf_nan=False), _NUMBER]
Rate = Annotated[float, Field(ge=0, lt=1, allow_inf_nan=False), _NUMBER]
Risk = Annotated[float, Field(ge=1e-12, lt=1, allow_inf_nan=False), _NUMBER]


class Section(BaseModel):
    """A table of a scenario. It refuses keys that it does not know."""

    model_config = ConfigDict(
        extra="forbid",
        frozen=True,
        allow_inf_nan=False,
        arbitrary_types_allowed=True,
        defer_build=True,  # a command pays only for the sections that it checks
    )

    @model_validator(mode="before")
    @classmethod
    def _refuse_unknown_keys(cls, given: Any) -> Any:
        if isinstance(given, Mapping):
            known = keys_of(cls)
            for key in given:
                if key not in known:
                    hint = suggest(str(key), known) if known else "No key is taken here."
                    raise PydanticCustomError("unknown_key", "", {"key": key, "hint": hint})
        return given


@cache
def keys_of(section: type[Section]) -> dict[str, str]:
    """The keys of a section as a file spells them, each with the name of its attribute."""
    return {field.alias or name: name for name, field in section.model_fields.items()}


S = TypeVar("S", bound=Section)


def validate(section: type[S], given: Any, where: str = "") -> S:
    """Build a section, or raise an `InputError` for the first thing that is wrong with it."""
    try:
        return section.model_validate(given)
    except ValidationError as error:
        problem = error.errors()[0]
        path = list(problem["loc"])
        if problem["type"] == "unknown_key":
            path.append(problem["ctx"]["key"])
        raise InputError(dotted(path, where), _describe(problem)) from None


def dotted(path: Iterable[str | int], where: str = "") -> str:
    """A key as the user would write it. Entries of a list count from 1."""
    for step in path:
        if isinstance(step, int):
            where += f"[{step + 1}]"
        elif step != "[key]":
            name = f'"{step}"' if "." in step else step
            where += f".{name}" if where else name
    return where


def check_shares(shares: Iterable[float], where: str) -> None:
    """Refuse shares that do not sum to 1."""
    total = sum(shares)
    if abs(total - 1) > 1e-6:
        raise InputError(where, f"the shares sum to {total:.7g}. Change them to sum to 1.")


_BOUNDS = {
    "greater_than_equal": "too small. Give {:g} or more",
    "greater_than": "too small. Give more than {:g}",
    "less_than_equal": "too large. Give {:g} or less",
    "less_than": "too large. Give less than {:g}",
}
_WANTED = {
    "int": "a whole number",
    "float": "a number",
    "string": "text, in quotes",
    "bool": "true or false",
    "dict": "a table, such as { key = value }",
    "model": "a table, such as { key = value }",
    "list": "a list, in square brackets",
    "tuple": "a list, in square brackets",
}


def _describe(problem: ErrorDetails) -> str:
    kind, context, given = problem["type"], problem.get("ctx", {}), problem["input"]
    shown = f'"{given[:60]}"' if isinstance(given, str) else f"{given!r:.60}"
    if kind == "unknown_key":
        return f"unknown key. {context['hint']}"
    if kind == "missing":
        return "is missing. Add it."
    if kind == "finite_number" or (isinstance(given, float) and not np.isfinite(given)):
        return f"{shown} is not a finite number. Give a finite one."
    if kind in _BOUNDS:
        (bound,) = context.values()
        if bound == 0 and isinstance(given, int | float) and given < 0:
            return f"{shown} is negative. Give {'0 or more' if 'equal' in kind else 'more than 0'}."
        return f"{shown} is {_BOUNDS[kind].format(bound)}."
    if kind == "literal_error":
        choices = context["expected"].replace(" or ", ", ").replace("'", "").split(", ")
        return f"{shown} is not a choice here. {suggest(str(given), choices)}"
    if kind == "too_short":
        return "is empty. Give at least one entry."
    if wanted := _WANTED.get(kind.split("_")[0]):
        return f"{shown} does not fit here. Give {wanted}."
    text = problem["msg"].removeprefix("Value error, ")
    return f"{shown} {text}" if text.endswith((".", "?")) else f"{shown} {text}."
