"""What batches cost a line that is built to order: the twin of `tierflow batches`."""

import warnings
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from numbers import Integral, Real
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ...agents.features.constant_size.batches import batch_safety_stocks, ranks, steady_state
from ...agents.features.constant_size.batches.mixes import draw_sequence
from ...agents.features.constant_size.batches.ranks import Integers
from ...network.errors import InputError, TierflowWarning, suggest
from ...network.files.tables import write_csv
from ..results.folders import result_folder
from .batch_demand import Demand, Source, demands

WARMUP = 12_000
# A stock for a risk is read off a sequence only if it should run out this many times there.
FEWEST_SHORTAGES = 5
_ROUGH_SHORTAGES = 30
_MOST_CARS = 50_000_000
_LARGEST_BATCH = 10_000
_MOST_WORK = 2_000_000  # variants² × batch size, to which the exact law's time is proportional


@dataclass(frozen=True, slots=True)
class _Settings:
    """The options that are the same in every case."""

    batch_size: int
    risk: float
    max_batches: int | None
    shared_parts: Mapping[str, str]
    group_size: int | None
    lookahead: int | None
    cars: int
    seed: int


def batches(
    source: Source | None = None,
    *,
    column: str | None = None,
    batch_size: int = 6,
    delivery_size: int | Iterable[int] | None = None,
    risk: float = 0.0001,
    variants: int | Iterable[int] | None = None,
    spread: float | Iterable[float] | None = None,
    max_batches: int | None = None,
    shared_parts: Mapping[str, str] | None = None,
    group_size: int | None = None,
    lookahead: int | None = None,
    cars: int = 6_000_000,
    seed: int = 0,
    out: str | Path | None = None,
    overwrite: bool = False,
) -> pd.DataFrame:
    """Rank changes and safety stocks, with a row for each case and variant.

    `source` is a mix (variant → share), the variant of each car in order, or a file: of a
    sequence if `column` is given, and otherwise of a mix. Without it, `variants` and `spread` make
    up mixes. Those two and `delivery_size` (20 batches by default) may each list several values.
    `risk` is the share of delivery cycles in which a variant runs out.

    `max_batches` limits what the supplier makes between two shipments. With `shared_parts`
    (variant → part) it makes `group_size` batches on one part in a row. `lookahead` is the number
    of cars that a batch may wait to be filled. `cars` and `seed` set the simulation of a mix.
    With `out`, the table is also written to that folder, as `batches.csv`.
    """
    parts = {str(name): str(part) for name, part in dict(shared_parts or {}).items()}
    settings = _Settings(batch_size, risk, max_batches, parts, group_size, lookahead, cars, seed)
    _check(settings)
    sizes = _as_list(delivery_size) or [20 * batch_size]
    for size in sizes:
        _check_whole("delivery size", size, 1)
        if max_batches and max_batches * batch_size < size:
            raise InputError(
                "max batches",
                f"{max_batches} batches of {batch_size} cannot keep up with {size} cars between "
                f"two shipments. Allow at least {-(-size // batch_size)}.",
            )
    for count in _as_list(variants):
        _check_whole("variants", count, 1, 1_000)
    cases = demands(source, column, _as_list(variants), _as_list(spread))
    for demand in cases:
        _check_case(demand, max(sizes), settings)
    with result_folder(out, "batches", overwrite) as folder:
        table = pd.concat(
            [frame for demand in cases for frame in _cases_of(demand, sizes, settings)],
            ignore_index=True,
        )
        _warn_of_few_cycles(table, settings, real=cases[0].sequence is not None)
        if folder:
            with folder.draft() as draft:
                write_csv(table, draft / "batches.csv")
    return table


def _cases_of(demand: Demand, sizes: list[int], settings: _Settings) -> Iterator[pd.DataFrame]:
    count, batch, risk = len(demand.names), settings.batch_size, settings.risk
    real = demand.sequence is not None
    skip = 0 if real else max(WARMUP, count * batch)
    sequence = demand.sequence
    if sequence is None:
        sequence = draw_sequence(demand.shares, skip + settings.cars, batch, settings.seed)
    assembly, arrival = np.arange(len(sequence)), ranks.arrival_ranks(sequence, batch)
    if real:
        mean, sd = ranks.rank_changes(sequence, arrival, count)
    else:
        mean, sd = steady_state.rank_change_moments(demand.shares, batch)
    if settings.group_size:
        parts = _part_numbers(demand.names, settings.shared_parts)
        made = ranks.grouped_ranks(sequence, arrival, batch, parts, settings.group_size)

    for size in sizes:
        due = np.arange(size, len(sequence) + 1, size)
        shipped = -(-due // batch) * batch
        if settings.max_batches:
            shipped = ranks.limited_shipments(arrival, batch, due, settings.max_batches)
        cycles = (len(sequence) - skip) // size
        due, shipped = due[-cycles:], shipped[-cycles:]
        lacking = ranks.shortfalls(sequence, count, (assembly, due), (arrival, shipped))
        stock, worst = _observe(lacking, risk)
        exact = not real and not settings.max_batches
        in_random_order = (tuple(demand.shares), batch, size, risk)
        if exact:
            stock = pd.array(batch_safety_stocks(*in_random_order), dtype="Int64")
        columns = {
            "variants": count,
            **({} if demand.spread is None else {"spread": demand.spread}),
            "batch_size": batch,
            "delivery_size": size,
            "risk": risk,
            "cycles": cycles,
            "variant": demand.names,
            "share": demand.shares,
            "rank_change_mean": mean,
            "rank_change_sd": sd,
            "safety_stock": stock,
            "method": "exact" if exact else "observed" if real else "simulated",
            "worst_shortfall": worst,
        }
        if real and not settings.max_batches:
            columns["random_order_stock"] = batch_safety_stocks(*in_random_order)
        if settings.group_size:
            lacking = ranks.shortfalls(sequence, count, (arrival, shipped), (made, shipped))
            stock, worst = _observe(lacking, risk)
            columns |= {"supplier_safety_stock": stock, "supplier_worst_shortfall": worst}
        if settings.lookahead is not None:
            columns["incomplete_risk"] = steady_state.incomplete_batch_risk(
                demand.shares, batch - 1, settings.lookahead
            )
        yield pd.DataFrame(columns)


def _observe(lacking: Iterable[Integers], risk: float) -> tuple[Any, list[int]]:
    """Per variant, the stock for the risk if the cycles are enough to tell, and the worst case."""
    stocks, worst = [], []
    for shortfall in lacking:
        telling = len(shortfall) >= _cycles_needed(risk)
        stocks.append(ranks.observed_safety_stock(shortfall, risk) if telling else None)
        worst.append(int(shortfall.max()))
    return pd.array(stocks, dtype="Int64"), worst


def _cycles_needed(risk: float) -> float:
    return float(np.ceil(FEWEST_SHORTAGES / risk - 1e-6))


def _part_numbers(names: list[str], shared_parts: Mapping[str, str]) -> Integers:
    """A number for each variant's part. A variant with none named is grouped only with itself."""
    keys = [(name in shared_parts, shared_parts.get(name, name)) for name in names]
    return np.array([keys.index(key) for key in keys])


def _warn_of_few_cycles(table: pd.DataFrame, settings: _Settings, real: bool) -> None:
    if not (real or settings.max_batches or settings.group_size):
        return
    risk, cycles = settings.risk, int(table["cycles"].min())
    seen = f"{cycles:,} cycles of {table['delivery_size'].max():,} cars"
    remedy = f"Give a larger risk, or {'a longer sequence' if real else 'simulate more cars'}."
    if cycles < _cycles_needed(risk):
        text = (
            f"{seen} cannot show a risk of {risk:g}, which takes {_cycles_needed(risk):,.0f}, so "
            "the safety stock that would rest on them is left empty. The worst shortfall is no "
            f"substitute: a further cycle like these may exceed it 1 time in {cycles + 1:,}."
        )
    elif cycles * risk < _ROUGH_SHORTAGES:
        text = f"{seen} hold only about {cycles * risk:.0f} shortages at a risk of {risk:g}, so "
        text += "the safety stock that rests on them is rough."
    else:
        return
    warnings.warn(f"{text} {remedy}", TierflowWarning, stacklevel=3)


def _as_list(values: Any) -> list[Any]:
    if values is None:
        return []
    several = isinstance(values, Iterable) and not isinstance(values, str)
    return list(dict.fromkeys(values)) if several else [values]


def _check_whole(name: str, value: Any, least: int, most: int = _MOST_CARS) -> None:
    if not isinstance(value, Integral) or not least <= int(value) <= most:
        raise InputError(name, f"is {value!r}. Give a whole number from {least} to {most:,}.")


def _check(settings: _Settings) -> None:
    _check_whole("batch size", settings.batch_size, 1, _LARGEST_BATCH)
    _check_whole("cars", settings.cars, 1)
    _check_whole("seed", settings.seed, 0, 2**63 - 1)
    for name, value, least, most in [
        ("max batches", settings.max_batches, 1, _MOST_CARS),
        ("group size", settings.group_size, 1, _LARGEST_BATCH),
        ("lookahead", settings.lookahead, 0, _MOST_CARS),
    ]:
        if value is not None:
            _check_whole(name, value, least, most)
    risk: Any = settings.risk
    if not isinstance(risk, Real) or not 1e-12 <= float(risk) < 1:
        raise InputError("risk", f"is {risk!r}. Give a probability from 1e-12 to below 1.")
    if bool(settings.shared_parts) != bool(settings.group_size):
        raise InputError("shared parts", "and the group size go together. Give both, or neither.")


def _check_case(demand: Demand, delivery_size: int, settings: _Settings) -> None:
    count = len(demand.names)
    if count**2 * settings.batch_size > _MOST_WORK:
        raise InputError(
            "variants",
            f"{count:,} are too many for batches of {settings.batch_size:,}. Give at most "
            f"{int((_MOST_WORK / settings.batch_size) ** 0.5):,}; for a sequence, check that the "
            "column names a station.",
        )
    cars = settings.cars if demand.sequence is None else len(demand.sequence)
    if delivery_size > cars:
        raise InputError(
            "delivery size",
            f"is {delivery_size:,}, but there are only {cars:,} cars. Give a smaller one.",
        )
    for name in settings.shared_parts:
        if name not in demand.names:
            raise InputError(
                "shared parts", f'"{name}" is no variant in use. {suggest(name, demand.names)}'
            )
