"""A forecast table for lot sizing: one series of quantities and costs for each item."""

import warnings
from dataclasses import dataclass, fields
from pathlib import Path

import numpy as np
import pandas as pd

from ...agents.rules.lots.costs import LotCosts, checked_amounts
from ...network.errors import InputError, TierflowWarning
from ...network.fields import Floats
from ...network.files.histories.periods import dates_in
from ...network.files.histories.totals import without_total_rows
from ...network.files.tables import Table, read_table, table_from_frame

MOST_PERIODS = 2_000
_COSTS = [field.name for field in fields(LotCosts)]
_ALIASES = {
    "period": ["period", "week", "month", "date"],
    "quantity": ["quantity", "forecast", "demand"],
    "item": ["item", "product", "sku"],
    "setup_cost": ["setup_cost", "setup"],
    "holding_cost": ["holding_cost", "holding"],
    "unit_cost": ["unit_cost"],
    "run_out": ["run_out", "run_out_probability"],
}


@dataclass(frozen=True)
class ItemForecast:
    """One item's demand and costs, period by period."""

    item: str
    periods: np.ndarray  # whole numbers, or dates as text
    quantities: Floats
    costs: LotCosts


def read_forecasts(
    source: str | Path | pd.DataFrame,
    defaults: dict[str, float | None],
    last_period: int | str | None = None,
    sheet: str | None = None,
) -> list[ItemForecast]:
    """Each item's forecast, from the table's first period. `defaults` fill in missing costs."""
    if isinstance(source, str | Path):
        table = read_table(source, sheet=sheet, expect=_ALIASES)
    else:
        table = table_from_frame(source, "forecast")
    for name in "period", "quantity":
        table.require(*_ALIASES[name])
    found = {name: column for name, names in _ALIASES.items() if (column := table.find(*names))}
    if not len(table):
        raise InputError(table.source, "has no rows. Add one for each period.")
    notes: list[str] = []
    table = without_total_rows(table, notes, [found[k] for k in ("period", "item") if k in found])
    for note in notes:
        warnings.warn(note, TierflowWarning, stacklevel=3)
    if unread := [column for column in table.columns if column not in found.values()]:
        _warn(table, f'column "{unread[0]}" is not read. The columns are {", ".join(_ALIASES)}.')

    labels, places = _periods(table, found["period"])
    amounts = {name: _amounts(table, found.get(name), name) for name in ("quantity", *_COSTS)}
    _refuse(
        table, found["quantity"], np.isnan(amounts["quantity"]), "is blank. Write 0 for no demand."
    )
    items = table.texts(found["item"]) if "item" in found else ["item"] * len(table)
    _refuse(table, found.get("item", ""), np.equal(items, ""), "is blank. Name the item.")
    rows = pd.DataFrame(amounts | {"item": items, "place": places})
    repeated = rows.duplicated(["item", "place"]).to_numpy()
    _refuse(table, found["period"], repeated, "repeats a period. Give an item one row per period.")

    kept = len(labels) if last_period is None else _periods_until(last_period, labels)
    if (rows["quantity"][places >= kept] > 0).any():
        _warn(table, f"the forecast after the end of life, {last_period}, is left out.")
    forecasts, gaps = [], 0
    for item, listed in rows.groupby("item", sort=False):
        count = min(listed["place"].max() + 1, kept)
        series = listed.set_index("place").reindex(range(count))
        gaps += series["quantity"].isna().sum()
        costs = [
            _filled(series[name], listed[name], defaults[name], f'{table.source}, item "{item}"')
            for name in _COSTS
        ]
        quantities = series["quantity"].fillna(0).to_numpy()
        forecasts.append(ItemForecast(item, labels[:count], quantities, LotCosts(*costs)))
    if gaps:
        _warn(table, f"periods without a row ({gaps:,} in all) are taken to have no demand.")
    return forecasts


def _periods(table: Table, column: str) -> tuple[np.ndarray, np.ndarray]:
    """The label of every period from first to last, and each row's place among them."""
    texts = table.texts(column)
    _refuse(table, column, np.equal(texts, ""), "is blank. Give the period.")
    dates = dates_in(table, column)
    if dates is None and pd.notna(pd.to_numeric(texts[0], errors="coerce")):
        numbers = table.numbers(column, whole=True)
        places, count = numbers - numbers.min(), int(np.ptp(numbers)) + 1
        labels = int(numbers.min()) + np.arange(min(count, MOST_PERIODS))
    else:
        days, places = np.unique(
            table.dates(column) if dates is None else dates, return_inverse=True
        )
        labels, count, steps = days.astype(str), len(days), np.diff(days).astype(int)
        # Months differ in length by a ninth at most.
        if len(steps) and (uneven := steps > 1.2 * steps.min()).any():
            raise InputError(
                table.source,
                f"the dates are not evenly spaced after {labels[uneven.argmax()]}. "
                "Give every period a row, or number the periods.",
            )
    if count > MOST_PERIODS:
        raise InputError(
            table.source,
            f"spans {count:,.0f} periods; the limit is {MOST_PERIODS:,}. Number them 1, 2, 3, …",
        )
    return labels, places.astype(int)


def _periods_until(last: int | str, labels: np.ndarray) -> int:
    matches = np.flatnonzero(labels.astype(str) == str(last))
    if not len(matches):
        raise InputError(
            "--end-of-life",
            f"{last} is not in the forecast. Give a period from {labels[0]} to {labels[-1]}.",
        )
    return int(matches[0]) + 1


def _amounts(table: Table, column: str | None, name: str) -> Floats:
    if column is None:
        return np.full(len(table), np.nan)
    values = table.numbers(column)
    _refuse(table, column, values < 0, "is negative. Give 0 or more.")
    if name == "run_out":
        _refuse(table, column, values > 1, "is a probability per period. Write 5% as 0.05.")
    return values


def _filled(values: pd.Series, listed: pd.Series, default: float | None, where: str) -> Floats:
    """A cost in every period: the cell, else the default, else the one value that the item has."""
    option = f"--{values.name}".replace("_", "-")
    if default is not None:
        checked_amounts(default, option)
        if values.name == "run_out" and default > 1:
            raise InputError(option, "is a probability per period. Write 5% as 0.05.")
    elif listed.nunique() == 1:
        default = listed.max()
    elif values.isna().any():
        raise InputError(
            where,
            f"lacks a {values.name}. Give {option}, or a column with a value in every period.",
        )
    return np.where(values.isna(), default or 0.0, values)


def _refuse(table: Table, column: str, wrong: np.ndarray, problem: str) -> None:
    if wrong.any():
        raise InputError(table.where(int(wrong.argmax()), column), problem)


def _warn(table: Table, doubt: str) -> None:
    warnings.warn(f"{table.source}: {doubt}", TierflowWarning, stacklevel=4)
