"""The points of a sweep: a grid of values, or a sample over ranges."""

import itertools
import math
import re
import warnings
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from numbers import Real
from typing import Any

import numpy as np

from ...network.errors import InputError, TierflowWarning, suggest
from ...network.files.overrides import parse_value, split_setting
from ...network.files.toml_writer import toml_value

SAMPLES = ("lhs", "sobol")
SCHEME = "run.sharing"
_NUMBER = r"[-+]?\d+(?:\.\d+)?(?:[eE][-+]?\d+)?"
_SPAN = re.compile(rf"\s*({_NUMBER})\s*\.\.\s*({_NUMBER})(:log)?\s*")
_TOKEN = re.compile(r""""(?:\\.|[^"\\])*"|'[^']*'|.""", re.DOTALL)


@dataclass(frozen=True)
class Span:
    """A range of values from `low` to `high`, both included."""

    low: float
    high: float
    is_logarithmic: bool = False

    @property
    def is_whole(self) -> bool:
        """Whether it holds whole numbers alone, as it does if both its ends are."""
        return isinstance(self.low, int) and isinstance(self.high, int)

    def at(self, share: float) -> float:
        """The value that lies this share of the way from `low` to `high`."""
        low, high = self.low, self.high + self.is_whole
        value = low * (high / low) ** share if self.is_logarithmic else low + (high - low) * share
        value = math.floor(value) if self.is_whole else float(f"{value:.9g}")
        return min(max(value, self.low), self.high)

    def __str__(self) -> str:
        return f"{self.low}..{self.high}{':log' * self.is_logarithmic}"


Axis = Span | Sequence[Any]


@dataclass(frozen=True)
class Variation:
    """The keys that a sweep varies, with their values. With none it has one unchanged point."""

    axes: Mapping[str, Axis]
    sample: str | None = None
    size: int = 0
    seed: int = 0

    @classmethod
    def of(cls, vary: Mapping[str, Any], sample: str | None, points: int | None) -> "Variation":
        """Check and read the arguments of `sweep`."""
        _check_names_keys(vary)
        if sample is not None and sample not in SAMPLES:
            raise InputError(
                "sample", f'"{sample}" is not a method. {suggest(str(sample), SAMPLES)}'
            )
        if (sample is None) != (points is None):
            raise InputError("sample", "a sample needs both --sample and --points. Give both.")
        if sample == "sobol" and points and points.bit_count() != 1:
            below = 1 << points.bit_length() - 1
            problem = f"a Sobol sample is balanced at a power of 2. Give {below} or {2 * below}."
            raise InputError("points", problem)
        keys = [key for key in vary if key != SCHEME]  # schemes are crossed with all the points
        if sample and not keys:
            raise InputError("sample", "has no key to draw. Add one with --vary.")
        axes = {key: _axis(key, vary[key], bool(sample)) for key in keys}
        return cls(axes, sample, points or 0)

    @classmethod
    def of_ranges(cls, vary: Mapping[str, Any]) -> "Variation":
        """Check and read the keys that `tune` is to search, each with a range or a list."""
        _check_names_keys(vary)
        return cls({key: _axis(key, given, True) for key, given in vary.items()})

    def ranges(self) -> dict[str, Any]:
        """Each key's range as text, or its list of values."""
        return {k: str(a) if isinstance(a, Span) else list(a) for k, a in self.axes.items()}

    @property
    def count(self) -> int:
        """The number of points, without listing them. A sample may turn out to repeat some."""
        return self.size or math.prod(_length(axis) for axis in self.axes.values())

    def seeded(self, seed: int) -> "Variation":
        """A copy that draws its sample with this seed."""
        return replace(self, seed=seed)

    def check_against(self, changed: Iterable[str], has_precision: bool) -> None:
        """Refuse keys that cannot be varied, or that clash with the `changed` keys of `--set`."""
        earlier = list(changed)
        for key in self.axes:
            if key == "run":
                raise InputError(key, "cannot be varied whole. Name a key, such as run.periods.")
            if key == f"{SCHEME}.scheme":
                raise InputError(key, "cannot be varied here. List the schemes with --sharing.")
            if key.endswith(".owner") and key.startswith(("plants.", "lines.")):
                raise InputError(key, "changes no decision, so cannot be varied. Use --set.")
            if key == "run.replications" and has_precision:
                raise InputError(key, "is decided by --precision, so cannot be varied. Keep one.")
            if key in earlier:
                raise InputError(key, "is both set and varied. Keep one.")
            if inner := [other for other in earlier if other.startswith(f"{key}.")]:
                raise InputError(inner[0], f"would be replaced by {key}. Vary it after that key.")
            earlier.append(key)

    def points(self) -> Iterator[tuple[dict[str, Any], dict[str, Any]]]:
        """The values to set at each point, and how the results show them."""
        rows = self._rows()
        labels = [_labels([row[place] for row in rows]) for place in range(len(self.axes))]
        seen = set()
        for number, row in enumerate(rows):
            if (shown := tuple(column[number] for column in labels)) not in seen:
                seen.add(shown)
                yield (
                    dict(zip(self.axes, row, strict=True)),
                    dict(zip(self.axes, shown, strict=True)),
                )

    def as_record(self) -> dict[str, Any]:
        """The entries for run.json. `vary` has the distinct values of each key."""
        if not self.axes:
            return {}
        points = list(self.points())
        if len(points) < self.size:
            warnings.warn(
                f"only {len(points):,} of the sample's {self.size:,} points differ, and each is "
                "run once. A range such as 1..2 holds whole numbers alone; 1.0..2.0 holds all.",
                TierflowWarning,
                stacklevel=4,
            )
        vary = {key: list({ls[key]: vs[key] for vs, ls in points}.values()) for key in self.axes}
        if not self.sample:
            return {"vary": vary}
        sample = {"method": self.sample, "points": self.size, "over": self.ranges()}
        return {"vary": vary, "sample": sample}

    def _rows(self) -> list[tuple[Any, ...]]:
        axes: list[Any] = list(self.axes.values())
        if not self.sample:
            return list(itertools.product(*axes))
        from scipy.stats import qmc

        method = qmc.Sobol if self.sample == "sobol" else qmc.LatinHypercube
        shares = method(len(axes), seed=np.random.default_rng(self.seed)).random(self.size)
        return [
            tuple(
                axis.at(share) if isinstance(axis, Span) else axis[int(share * _length(axis))]
                for axis, share in zip(axes, row, strict=True)
            )
            for row in shares.tolist()
        ]


def parse_vary(texts: Iterable[str]) -> dict[str, str]:
    """The keys and values of the command line's `--vary KEY=VALUES`."""
    vary: dict[str, str] = {}
    for text in texts:
        key, values = split_setting(text)
        if not key:
            problem = "is not KEY=V1,V2. Write it like links.heads.lead_time=2,4,6."
            raise InputError(f"--vary {text}", problem)
        if key in vary:
            raise InputError(key, "is varied twice. Give all its values in one --vary.")
        vary[key] = values
    return vary


def split_values(text: str) -> list[Any]:
    """The values of a list in text, split at the commas outside brackets and quotes."""
    parts, depth = [""], 0
    for token in _TOKEN.findall(text):
        depth += (token in ("[", "{")) - (token in ("]", "}"))
        if token == "," and not depth:
            parts.append("")
        else:
            parts[-1] += token
    return [parse_value(part) for part in parts]


def _check_names_keys(vary: Any) -> None:
    if not (isinstance(vary, Mapping) and vary):
        raise InputError("vary", "names no key. Give one like --vary defaults.risk=0.01,0.001.")


def _axis(key: str, given: Any, is_sampled: bool) -> Axis:
    if isinstance(given, str) and (found := _SPAN.fullmatch(given)):
        low, high = (int(t) if t.lstrip("+-").isdigit() else float(t) for t in found.group(1, 2))
        return _spanned(key, Span(low, high, bool(found[3])), is_sampled)
    if is_sampled and isinstance(given, tuple) and len(given) == 2 and all(map(_is_number, given)):
        return _spanned(key, Span(*(np.asarray(end).item() for end in given)), is_sampled)
    if isinstance(given, range) and given:
        return given
    try:
        values = split_values(given) if isinstance(given, str) else given
    except InputError as error:
        raise error.within(key) from None
    if isinstance(values, Mapping) or not isinstance(values, Iterable):
        raise InputError(key, f"is to take {given!r:.60}. Give a list of values.")
    values = [v.tolist() if isinstance(v, np.generic | np.ndarray) else v for v in values]
    if not values:
        raise InputError(key, "has no value to take. Give one or more.")
    if repeated := [label for label, count in Counter(_labels(values)).items() if count > 1]:
        raise InputError(key, f"takes {repeated[0]} twice. Remove one.")
    return values


def _spanned(key: str, span: Span, is_sampled: bool) -> Axis:
    if not (0 if span.is_logarithmic else -math.inf) < span.low < span.high < 1e18:
        problem = f"{span} is not a range. Give the lower end first, and above 0 with :log."
        raise InputError(key, problem)
    if is_sampled:
        return span
    if span.is_logarithmic or not span.is_whole:
        raise InputError(
            key, f"{span} has no steps. List the values, or add --sample and --points."
        )
    return range(int(span.low), int(span.high) + 1)


def _length(axis: Any) -> int:
    return (axis[-1] - axis[0]) // axis.step + 1 if isinstance(axis, range) else len(axis)


def _is_number(value: Any) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool)


def _labels(values: Sequence[Any]) -> Sequence[Any]:
    """A column holds one type: numbers if all are, and otherwise text as `--set` would take it."""
    if all(map(_is_number, values)):
        return values if all(isinstance(v, int) for v in values) else list(map(float, values))
    return [v if isinstance(v, str) else "none" if v is None else toml_value(v) for v in values]
