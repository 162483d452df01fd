"""The arguments of `size_stock`, checked and put in the form that it works with."""

from collections.abc import Mapping, Sequence
from numbers import Real
from typing import Any

from ....network.errors import InputError, suggest
from ....network.laws.distribution import Distribution


def lead_time_law(lead_time: int | Mapping[int, float] | Distribution) -> Distribution:
    """The law of a lead time that is given as days, as a table or as a law."""
    if isinstance(lead_time, Distribution):
        whole_number("lead_time", lead_time.start, 0)
        return lead_time
    if not isinstance(lead_time, Mapping):
        return Distribution.constant(whole_number("lead_time", lead_time, 0))
    chances = list(lead_time.values())
    if not (all(isinstance(p, Real) and p >= 0 for p in chances) and abs(sum(chances) - 1) < 1e-6):
        raise InputError("lead_time", "its probabilities must be 0 or more, and sum to 1.")
    return Distribution.from_table(
        [whole_number("lead_time", days, 0) for days in lead_time], chances
    )


def usable_capacity(capacity: int | None, container: int) -> int | None:
    """The part of a capacity that whole containers can fill."""
    if capacity is None:
        return None
    capacity = whole_number("capacity", capacity, 1)
    if container > capacity:
        raise InputError(
            "container",
            f"{container:,} is more than the capacity, {capacity:,}, so nothing could be shipped. "
            "Use a smaller container or a larger capacity.",
        )
    return capacity - capacity % container


def check_risks(risk: float, tolerated_risk: float) -> None:
    """Refuse a risk that is out of range, or a tolerated risk below it."""
    for name, value in [("risk", risk), ("tolerated_risk", tolerated_risk)]:
        if not (isinstance(value, Real) and 1e-9 <= value < 1):
            raise InputError(
                name, f"is {value!r}; give a probability from 1e-9 to below 1, such as 0.01 for 1%."
            )
    if tolerated_risk < risk:
        raise InputError(
            "tolerated_risk", f"{tolerated_risk} is below the risk, {risk}; raise it or omit it."
        )


def whole_number(name: str, value: Any, least: int) -> int:
    """The argument as an int, once it is known to be whole and at least `least`."""
    if not (isinstance(value, Real) and float(value) >= least and float(value).is_integer()):
        raise InputError(name, f"is {value!r}; give a whole number of {least} or more.")
    return int(float(value))


def check_choice(name: str, value: str, known: Sequence[str]) -> None:
    """Refuse an argument that is none of the known words, and suggest one."""
    if value not in known:
        raise InputError(name, f'"{value}" is not known. {suggest(str(value), known)}')
