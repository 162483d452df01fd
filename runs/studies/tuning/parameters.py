"""What a search can vary. A setting is a point, with a coordinate for each parameter."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from numbers import Real
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtr, ndtri

from ....network.errors import InputError
from ....network.graph.stocks import StockKey
from ...execution.variation import Span, Variation

Point = NDArray[np.float64]
Scale = Literal["linear", "whole", "log", "risk"]


@dataclass(frozen=True)
class Parameter:
    """One value to search for. All but `start` and `choices` are in its coordinate.

    That is the value itself, its logarithm, a risk's safety factor, or a place among `choices`.
    """

    keys: tuple[str, ...]  # dotted. All get the same value
    start: Any  # the scenario's own, or None
    scale: Scale
    limits: tuple[float, float]
    likely: tuple[float, float]  # where a first, wide look is taken
    step: float  # a move that clearly changes the result
    textbook: float  # a sound value, with no safety stock
    choices: Sequence[Any] = ()  # None among them leaves the scenario as it is
    is_whole: bool = False  # on a log scale
    stock: StockKey | None = None
    needs: Mapping[str, Any] = field(default_factory=dict)  # keys that must be set before it

    @property
    def name(self) -> str:
        """The last part of its key."""
        return self.keys[0].rpartition(".")[2]

    @property
    def origin(self) -> float:
        """The coordinate of the scenario's own value, or the nearest that is allowed."""
        if self.choices:
            return self.choices.index(self.start) if self.start in self.choices else self.textbook
        if not is_number(self.start) or (self.scale == "log" and self.start <= 0):
            return self.textbook
        return min(max(coordinate_of(self.start, self.scale), self.limits[0]), self.limits[1])

    def value(self, coordinate: float) -> Any:
        """With no more digits than can matter."""
        if self.choices:
            return self.choices[round(coordinate)]
        if is_number(self.start) and (self.scale != "log" or self.start > 0):  # noqa: SIM102
            if coordinate == coordinate_of(self.start, self.scale):
                return int(self.start) if self.start == int(self.start) else self.start
        if self.scale == "whole":
            return round(coordinate)
        if self.scale == "linear":
            if coordinate in self.limits:
                return coordinate
            rounded = round(coordinate, 3 - math.floor(math.log10(self.step)))
            return min(max(rounded, self.limits[0]), self.limits[1])
        plain = float(ndtr(-coordinate)) if self.scale == "risk" else math.exp(coordinate)
        digits = 12 if coordinate in self.limits else 3
        return round(plain) if self.is_whole else float(f"{plain:.{digits}g}")


def coordinate_of(value: float, scale: Scale) -> float:
    """Where a value lies on a scale."""
    if scale == "risk":
        return float(-ndtri(value))
    return math.log(value) if scale == "log" else value


def is_number(value: Any) -> bool:
    """Whether it is a number, and not true or false."""
    return isinstance(value, Real) and not isinstance(value, bool)


def choice_among(keys: Sequence[str], choices: Sequence[Any], start: Any = None) -> Parameter:
    """A parameter that takes one of some values."""
    span = 0, len(choices) - 1
    return Parameter(tuple(keys), start, "whole", span, span, max(len(choices) // 8, 1), 0, choices)


def named_parameters(variation: Variation, starts: Mapping[str, Any]) -> list[Parameter]:
    """Those of `--vary`. `starts` has each key's value in the scenario, or None."""
    found = []
    for key, axis in variation.axes.items():
        if key.split(".")[0] in ("run", "format") and not key.startswith("run.sharing."):
            raise InputError(key, "says how to simulate, so cannot be tuned. Give it with --set.")
        start = starts[key]
        if isinstance(axis, range):
            axis = Span(axis[0], axis[-1]) if axis.step == 1 and len(axis) > 1 else list(axis)
        if not isinstance(axis, Span):
            if len(axis) < 2:
                raise InputError(key, "has one value, so nothing to vary. Give a range, LOW..HIGH.")
            values = sorted(axis) if all(map(is_number, axis)) else list(axis)
            found.append(choice_among([key], values, start))
            continue
        scale: Scale = "log" if axis.is_logarithmic else "whole" if axis.is_whole else "linear"
        if key.endswith("risk") and axis.low > 0 and axis.high < 1:
            scale = "risk"
        low, high = sorted(coordinate_of(end, scale) for end in (axis.low, axis.high))
        step = max((high - low) / 8, scale == "whole")
        span, middle = (low, high), (low + high) / 2
        found.append(Parameter((key,), start, scale, span, span, step, middle, (), axis.is_whole))
    return found


class Space:
    """The parameters of a search, and the arithmetic of its points."""

    def __init__(self, parameters: Sequence[Parameter]) -> None:
        self.parameters = parameters
        self.steps = np.array([each.step for each in parameters], dtype=float)
        self.is_whole = np.array([each.scale == "whole" for each in parameters], dtype=bool)
        self._limits = np.array([each.limits for each in parameters], dtype=float).reshape(-1, 2).T
        self.origin = np.array([each.origin for each in parameters], dtype=float)
        self.textbook = np.array([each.textbook for each in parameters], dtype=float)

    def allowed(self, point: Point) -> Point:
        """The nearest point within the limits, and whole where it has to be."""
        nearest: Point = np.clip(np.where(self.is_whole, np.rint(point), point), *self._limits)
        return nearest

    def stride(self, direction: Point, size: float) -> Point:
        """So many times a direction. A whole number that is in it moves by at least 1."""
        move = direction * size
        counts = self.is_whole & (np.abs(direction) > 0.2 * self.steps)
        return np.where(counts, np.sign(move) * np.maximum(np.rint(np.abs(move)), 1), move)

    def settings(self, point: Point, is_active: NDArray[np.bool_]) -> dict[str, Any]:
        """The keys to set for a point: those of the active parameters, and any that has moved."""
        settings: dict[str, Any] = {}
        taken: set[tuple[str, str, float]] = set()
        is_set = is_active | (point != self.origin)
        for place in np.argsort(is_set, kind="stable"):
            parameter = self.parameters[place]
            value = parameter.value(float(point[place]))
            if parameter.stock and parameter.scale != "whole":
                value = _unlike(taken, parameter, value)
            if is_set[place] and value is not None:
                settings |= {k: v for k, v in parameter.needs.items() if k not in settings}
                settings |= dict.fromkeys(parameter.keys, value)
        return settings


def _unlike(taken: set[tuple[str, str, float]], parameter: Parameter, value: float) -> float:
    """A site's stocks decide as one array if their values are equal, and apart if not.

    So that all settings have one shape, and can share a model, equal values part in a late digit.
    """
    assert parameter.stock
    site = parameter.stock[0]
    while (site, parameter.name, value) in taken and value:
        value = float(f"{value - 10.0 ** (math.floor(math.log10(value)) - 4):.6g}")
    taken.add((site, parameter.name, value))
    return value
