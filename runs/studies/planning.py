"""`plan`: every stock's lags, classes and level, as its own agent has derived them."""

import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from pathlib import Path
from typing import Any

import pandas as pd

from ...agents.stock_plan import StockPlan, echelon_levels, plans_of
from ...network.errors import InputError, TierflowWarning
from ...network.files.tables import write_csv
from ...network.graph.network import Network, longest_window
from ...network.plugins import Plugin, PluginFiles, load_plugins
from ...network.scenario.dates import DatedDay, date_of, day_of
from ..model import Model
from ..report.document import Report
from ..report.of_plan import plan_report
from ..report.reported import Reported, add_report
from ..results.folders import ResultFolder, result_folder
from ..results.provenance import described, own_laws, own_rules
from ..results.record import record_of, write_record
from ..scenarios import ScenarioLike, blaming, label_of, load, run_settings, warn_of_scenario


def plan(
    scenario: ScenarioLike,
    sharing: Any = None,
    *,
    day: int | str | date = 1,
    set: Mapping[str, Any] | None = None,
    out: str | Path | None = None,
    overwrite: bool = False,
    plugins: PluginFiles = None,
) -> pd.DataFrame:
    """Each stock's lags, classes, level and safety stock, indexed by site and item.

    They are what the agents hold on `day`, which may be a date, for their next review. `mean`,
    `level` and `safety_stock` are for the part of the window that is not firm. With `out`, the plan
    is also written to that folder.
    """
    with result_folder(out, "plan", overwrite, source=label_of(scenario)) as folder:
        files = load_plugins(plugins)
        model = model_on(day, scenario, sharing, set)
        frame = plan_of(model)
        if folder:
            write_plan(frame, model, scenario, files, folder)
    return frame


def model_on(
    day: Any, scenario: ScenarioLike, sharing: Any, set: Mapping[str, Any] | None
) -> Model:
    """A model of the first replication, run until its agents have decided on that day."""
    settings = run_settings(set, sharing=sharing)
    loaded = load(scenario, settings)
    day = day_of(day, loaded.run.start, "day")
    if type(day) not in (int, DatedDay) or not 1 <= day <= loaded.run.periods:
        problem = f"{day!r} is outside the run. Choose a day from 1 to {loaded.run.periods}."
        raise InputError("day", problem)
    with blaming(scenario, settings):
        model = Model(Network(loaded), replications=1, trace=0)
        for _ in range(day):
            model.step()
    warn_of_scenario(model.network, scenario, settings)
    _warn_of_expiry(model.network)
    return model


def _warn_of_expiry(network: Network) -> None:
    """Goods wait in stock too, so they can expire in a window that is shorter than their life."""
    for key, age in network.youngest_ages.items():
        stock = network.stocks[key]
        if (stock.settings.shelf_life or 0) - age < 2 * longest_window(stock):
            problem = f'"{stock.item}" at "{stock.site}" may expire within its window.'
            more = "A run adds what is about to expire to the level, which the plan leaves out."
            warnings.warn(f"{problem} {more}", TierflowWarning, stacklevel=4)
            return


def plan_of(model: Model) -> pd.DataFrame:
    """The plan that a model's agents now hold, with a row for each stock."""
    rows = [row for site in model.sites.values() for row in plans_of(site)]
    frame = pd.DataFrame(rows, columns=StockPlan._fields)
    frame.insert(frame.columns.get_loc("policy"), "tier", frame["site"].map(model.network.tiers))
    fractions = ["mean", "safety_stock", "peak_safety_stock"]
    frame[fractions] = frame[fractions].round(9) + 0.0
    whole = dict.fromkeys(("min_lag", "max_lag", "level"), "Int64")
    if echelons := [level for site in model.sites.values() for level in echelon_levels(site)]:
        frame["echelon_level"], whole["echelon_level"] = echelons, "Int64"
    if start := model.network.scenario.run.start:
        frame = frame.join(pd.DataFrame([dates_of(row, start) for row in rows]))
    place = {key: number for number, key in enumerate(model.network.stocks)}
    order = sorted(
        range(len(rows)), key=lambda n: (model.network.tiers[rows[n].site], place[rows[n][:2]])
    )
    return frame.iloc[order].astype(whole).set_index(["site", "item"])


def dates_of(plan: StockPlan, start: str | None) -> dict[str, pd.Timestamp]:
    """The dates of a stock's review and of its window's end, if the run has dates."""
    days = {"review_date": plan.review_day, "covers_through_date": plan.covers_through}
    return {name: pd.Timestamp(date_of(day, start)) for name, day in days.items()} if start else {}


def write_plan(
    frame: pd.DataFrame,
    model: Model,
    source: ScenarioLike,
    files: Sequence[Plugin],
    folder: ResultFolder,
) -> None:
    """Write plan.csv, run.json and the report."""
    scenario = model.network.scenario
    options = {"source": Path(label_of(source)).name, "seed": scenario.run.seed, "day": model.day}
    data = scenario.as_data()
    options |= {"plugins": described(files, own_rules(data)), "laws": own_laws(data)}
    record = record_of("plan", data, **options)
    with folder.draft() as draft:
        write_csv(frame.reset_index(), draft / "plan.csv")
        write_record(record, draft)
    add_report(_Plan(frame.reset_index(), record, model.network), folder.path)


@dataclass
class _Plan(Reported):
    """A plan with what its report needs."""

    table: pd.DataFrame
    record: dict[str, Any]
    network: Network

    def _build_report(self) -> Report:
        return plan_report(self.table, self.record, self.network)
