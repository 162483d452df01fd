"""The demand that `batches` starts from: a mix, made-up mixes or a real sequence."""

import math
import os
import re
import warnings
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ...agents.features.constant_size.batches.mixes import LEAST_SHARE, geometric_shares
from ...network.errors import InputError, TierflowWarning, suggest
from ...network.files.histories.reading import read_sequence
from ...network.files.tables import read_table
from ...network.files.tables.cells import is_total

Source = str | os.PathLike[str] | Mapping[str, float] | Iterable[str]


@dataclass(frozen=True, slots=True)
class Demand:
    """Variants with shares above 0. `sequence` holds each car's variant, as an index of `names`."""

    names: list[str]
    shares: NDArray[np.float64]
    sequence: NDArray[np.int64] | None = None
    spread: float | None = None


def demands(
    source: Source | None, column: str | None, variants: list[int], spreads: list[float]
) -> list[Demand]:
    """The cases to study: one for a source, or one for each number of variants and each spread."""
    if column is not None and not isinstance(source, str | os.PathLike):
        raise InputError("column", "names a station in a file of vehicles. Give that file too.")
    if source is None:
        if not variants:
            raise InputError(
                "", "There is nothing to study. Give a mix, a file, or a number of variants."
            )
        return [_made_up(count, spread) for count, spread in product(variants, spreads or [1.0])]
    if variants or spreads:
        raise InputError(
            "variants and spread", "make up a mix of their own. Give them, or a mix or a file."
        )
    if isinstance(source, str | os.PathLike):
        path = Path(source)
        return [_read_mix(path) if column is None else _sequence(read_sequence(path, column))]
    if isinstance(source, Mapping):
        return [_mix(source.items(), "mix")]
    numeric = isinstance(source, pd.Series) and source.dtype.kind in "iuf"
    if numeric and not isinstance(getattr(source, "index", None), pd.RangeIndex):
        raise InputError(
            "source", "could be a mix or a sequence. Give its .to_dict() or its .tolist()."
        )
    if isinstance(source, pd.DataFrame) or not isinstance(source, Iterable):
        raise InputError("source", "must be a mix (a dict), one column of variants, or a file.")
    return [_sequence(source)]


def _made_up(count: int, spread: float) -> Demand:
    if not 0 < spread <= 1:
        raise InputError("spread", f"is {spread}. Give a number above 0, up to 1 (equal shares).")
    if spread < 1 and count * LEAST_SHARE >= 1:
        raise InputError(
            "variants", f"is {count}, but with a spread each has over 0.5%. Give fewer than 200."
        )
    names = [f"V{number}" for number in range(1, count + 1)]
    return Demand(names, geometric_shares(count, spread), spread=float(spread))


def _read_mix(path: Path) -> Demand:
    table = read_table(path, expect=("variant", "share"))
    variant, share = table.find("variant", "item"), table.find("share")
    if variant is None or share is None:
        raise InputError(
            table.source,
            'lacks the columns "variant" and "share" of a mix. If it lists vehicles, name the '
            f"station's column with --column. {suggest('', table.columns)}",
        )
    if len(table) > 1 and is_total(table.texts(variant)[-1]):
        _warn(f"{table.source}: the total in row {table.row_numbers[-1]} was left out.")
        table = table.without([len(table) - 1])
    return _mix(zip(table.texts(variant), table.numbers(share), strict=True), table.source)


def _mix(pairs: Iterable[tuple[Any, Any]], where: str) -> Demand:
    given: dict[str, float] = {}
    for variant, share in pairs:
        name = "" if pd.isna(variant) else str(variant).strip()
        if not name or name in given:
            problem = f'"{name}" stands twice' if name else "a share has no variant"
            raise InputError(where, f"{problem}. Name each variant once.")
        try:
            given[name] = float(share)
        except (TypeError, ValueError):
            given[name] = math.nan
        if not 0 <= given[name] < math.inf:
            raise InputError(where, f'"{name}" needs a share of 0 or more, such as 0.25.')
    total = sum(given.values())
    if not 0 < total < math.inf:
        raise InputError(where, f"the shares sum to {total:g}. Give shares that sum to 1.")
    if not (math.isclose(total, 1, rel_tol=1e-6) or math.isclose(total, 100, rel_tol=1e-6)):
        _warn(f"{where}: the shares sum to {total:g}, not 1 or 100, and are scaled to sum to 1.")
    used = {name: share / total for name, share in given.items() if share > 0}
    if unused := [name for name in given if name not in used]:
        _warn(f"{where}: left out, with a share of 0: {', '.join(unused)}.")
    return Demand(list(used), np.array(list(used.values())))


def _sequence(cars: Iterable[Any]) -> Demand:
    labels = pd.Series(list(cars), dtype=object)
    if labels.empty or labels.isna().any():
        raise InputError("sequence", "is empty or has gaps. Give the variant of every car.")
    labels = labels.astype(str)
    names = sorted(labels.unique(), key=_natural_order)
    sequence = pd.Index(names).get_indexer(labels).astype(np.int64)
    shares = np.bincount(sequence) / len(sequence)
    _warn_unless_random(sequence, shares)
    return Demand(names, shares, sequence)


def _natural_order(name: str) -> list[Any]:
    return [int(part) if odd % 2 else part for odd, part in enumerate(re.split(r"(\d+)", name))]


def _warn_unless_random(sequence: NDArray[np.int64], shares: NDArray[np.float64]) -> None:
    """Compare the repeats of neighbouring cars with chance, at four standard errors."""
    pairs, chance = len(sequence) - 1, float(shares @ shares)
    repeats = int((sequence[1:] == sequence[:-1]).sum())
    if abs(repeats - pairs * chance) > 4 * math.sqrt(pairs * chance * (1 - chance)):
        _warn(
            f"The sequence is not in random order: {repeats / pairs:.0%} of cars repeat the "
            f"variant before them, where chance gives {chance:.0%}. Figures for a random order "
            "are a comparison, and do not hold for it."
        )


def _warn(text: str) -> None:
    warnings.warn(text, TierflowWarning, stacklevel=5)
