"""Lot sizes for a forecast under the risk of run-out, by every method."""

import warnings
from collections.abc import Iterator
from dataclasses import asdict, dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from ...agents.rules.lots.average_cost import Average, average_cost_plan, best_cover
from ...agents.rules.lots.costs import LotCosts, LotPlan, checked_amounts
from ...agents.rules.lots.newsvendor import end_is_near, newsvendor
from ...agents.rules.lots.robustness import robustness
from ...agents.rules.lots.wagner_whitin import wagner_whitin
from ...network.errors import InputError, TierflowWarning
from ...network.files.tables import write_csv
from ..report.reported import Reported, add_report
from ..results.folders import ResultFolder, result_folder
from ..results.record import tool_record, write_record
from .lots_file import ItemForecast, read_forecasts

if TYPE_CHECKING:
    from ..report.document import Report

_HEURISTICS: dict[str, Average] = {"cost-per-period": "period", "cost-per-unit": "unit"}
_CURVE_END, _CURVE_POINTS = 0.15, 31  # the range that Egri and Váncza (2006) examine
_MOST_CURVES = 20


@dataclass(frozen=True)
class LotResults(Reported):
    """What `lots` found, as pandas frames with these columns.

    - `lots`: item, method, period, quantity; a row for each lot.
    - `summary`: item, method, first_lot, expected_cost, expected_setups.
    - `robustness`: item, first_lot, smallest, largest, needs_review; for `wagner-whitin`.
    - `curve`: item, method, run_out, first_lot, expected_setups (for `wagner-whitin` only); with
      one probability in all periods.
    - `forecast`: item, period, quantity, run_out; as it was understood.
    """

    lots: pd.DataFrame
    summary: pd.DataFrame
    robustness: pd.DataFrame
    forecast: pd.DataFrame
    _series: list[ItemForecast] = field(repr=False)
    _margin: float = field(repr=False)
    _source: str = field(repr=False)

    @cached_property
    def curve(self) -> pd.DataFrame:
        """Every item's first lot against the probability of run-out."""
        return self._curves(self._series)

    def _curves(self, items: list[ItemForecast]) -> pd.DataFrame:
        points = [point for series in items for point in _curve(series, self._margin)]
        return pd.DataFrame(
            points, columns=["item", "method", "run_out", "first_lot", "expected_setups"]
        )

    def write(self, folder: str | Path, overwrite: bool = False) -> None:
        """Write the folder that `--out` would have written."""
        with ResultFolder(folder, "lots", overwrite) as held:
            self._write_to(held)

    def _write_to(self, folder: ResultFolder) -> None:
        with folder.draft() as draft:
            for name, table in self._tables.items():
                write_csv(table, draft / f"{name}.csv")
            write_record(self._record, draft)
        add_report(self, folder.path)

    @cached_property
    def _tables(self) -> dict[str, pd.DataFrame]:
        """Those of the folder. Curves are slow, so of many items those to review come first."""
        checked = self.robustness.drop(columns="first_lot").assign(method="wagner-whitin")
        drawn = np.argsort(~checked["needs_review"].to_numpy(), kind="stable")[:_MOST_CURVES]
        return {
            "lots": self.lots,
            "summary": self.summary.merge(checked, how="left"),
            "forecast": self.forecast,
            "curve": self._curves([self._series[place] for place in drawn]),
        }

    @property
    def _record(self) -> dict[str, Any]:
        return tool_record("lots", ["numpy"], source=self._source, run_out_margin=self._margin)

    def _build_report(self) -> "Report":
        from ..report.of_lots import lots_report

        return lots_report(self._tables, self._record)


def lots(
    forecast: str | Path | pd.DataFrame,
    *,
    setup_cost: float | None = None,
    holding_cost: float | None = None,
    unit_cost: float | None = None,
    run_out: float | None = None,
    run_out_margin: float = 0.02,
    end_of_life: int | str | None = None,
    forecast_error: float | None = None,
    sheet: str | None = None,
    out: str | Path | None = None,
    overwrite: bool = False,
) -> LotResults:
    """Size the lots of a table with `period`, `quantity`, and optionally `item` and cost columns.

    A cost in the table goes before the argument. Given the last period with demand, `end_of_life`,
    and the deviation of all remaining demand as a share of its forecast, `forecast_error`, an item
    whose end is near also gets a `newsvendor` lot. With `out`, the results are also written to
    that folder.
    """
    checked_amounts(run_out_margin, "--run-out-margin")
    if (end_of_life is None) != (forecast_error is None):
        raise InputError(
            "--end-of-life and --forecast-error", "go together. Give both, or neither."
        )
    if checked_amounts(forecast_error or 0, "--forecast-error") > 1:
        raise InputError("--forecast-error", "is a share of the forecast. Write 20% as 0.2.")
    defaults = {
        "setup_cost": setup_cost,
        "holding_cost": holding_cost,
        "unit_cost": unit_cost,
        "run_out": run_out,
    }
    with result_folder(out, "lots", overwrite) as folder:
        items = read_forecasts(forecast, defaults, end_of_life, sheet)
        source = "" if isinstance(forecast, pd.DataFrame) else Path(forecast).name
        results = _sized(items, run_out_margin, forecast_error, source)
        if folder:
            results._write_to(folder)
    return results


def _sized(
    items: list[ItemForecast], margin: float, forecast_error: float | None, source: str
) -> LotResults:
    made: list[tuple] = []
    demand: list[tuple] = []
    summary, robust = [], []
    for series in items:
        item = series.item
        for method, plan in _plans(series, forecast_error):
            sized = zip(series.periods, plan.lots, strict=True)
            made += [(item, method, period, lot) for period, lot in sized if lot > 0]
            summary.append((item, method, plan.first_lot, plan.expected_cost, plan.expected_setups))
        robust.append({"item": item} | asdict(robustness(series.quantities, series.costs, margin)))
        chances = np.broadcast_to(series.costs.run_out, len(series.periods))
        rows = zip(series.periods, series.quantities, chances, strict=True)
        demand += [(item, *row) for row in rows]
    return LotResults(
        pd.DataFrame(made, columns=["item", "method", "period", "quantity"]),
        pd.DataFrame(
            summary, columns=["item", "method", "first_lot", "expected_cost", "expected_setups"]
        ),
        pd.DataFrame(robust),
        pd.DataFrame(demand, columns=["item", "period", "quantity", "run_out"]),
        items,
        margin,
        source,
    )


def _plans(series: ItemForecast, forecast_error: float | None) -> Iterator[tuple[str, LotPlan]]:
    demand, costs = series.quantities, series.costs
    yield "wagner-whitin", wagner_whitin(demand, costs)
    for method, per in _HEURISTICS.items():
        yield method, average_cost_plan(demand, costs, per)
    if forecast_error is None or not demand.any():
        return
    if end_is_near(demand, costs):
        yield "newsvendor", newsvendor(demand, costs, forecast_error * demand.sum())
    else:
        warnings.warn(
            f'"{series.item}" gets no newsvendor lot: its end of life is more than one lot away. '
            "Follow wagner-whitin for now.",
            TierflowWarning,
            stacklevel=4,
        )


def _curve(series: ItemForecast, margin: float) -> Iterator[tuple]:
    demand, costs = series.quantities, series.costs
    highest = min(max(_CURVE_END, np.max(costs.run_out) + margin), 1)
    chances = np.linspace(0, highest, _CURVE_POINTS).round(10)
    copies, run_out = np.broadcast_arrays(demand[:, None], chances)
    plans = wagner_whitin(copies, replace(costs, run_out=run_out))
    for point in zip(chances, plans.first_lot, plans.expected_setups, strict=True):
        yield series.item, "wagner-whitin", *point
    start = np.argmax(demand > 0)
    ahead = LotCosts(*(table[start:] for table in costs.by_period(len(demand))))
    for method, per in _HEURISTICS.items():
        for chance in chances:
            cover = best_cover(demand[start:], replace(ahead, run_out=chance), per)
            yield series.item, method, chance, cover.quantity, np.nan
