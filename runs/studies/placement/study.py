"""`place`: from a scenario or a real chain to its placement, its scenario and its folder."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from numbers import Real
from pathlib import Path
from typing import Any

import pandas as pd

from ....network.errors import InputError
from ....network.files.tables import write_csv
from ....network.files.toml_writer import scenario_toml
from ....network.files.willems import YEAR, holds_chains, read_chain
from ....network.graph.network import Network
from ....network.plugins import PluginFiles, load_plugins
from ....protocols.schemes import SCHEMES
from ...execution.request import Progress, Request, check_count
from ...report.document import Report
from ...report.of_placement import placement_report
from ...report.reported import Reported, add_report
from ...results.folders import result_folder
from ...results.provenance import described, own_laws, own_rules, stored_network
from ...results.record import record_of, write_record
from ...scenarios import ScenarioLike, blaming, label_of, load, run_settings, warn_of_scenario
from .achieved import MOST_STOCK_DAYS, simulate
from .placed import has_other_rule, placed_scenario
from .solver import PROVED, Solution, solve
from .stages import (
    Stages,
    bounded,
    has_holding_costs,
    left_out,
    numbered,
    stages_of,
    stages_of_chain,
)

_ABOUT = (
    "The placement that `tierflow place` found. A link's `due` and a recipe's `notice` give each "
    "supplier and each input the service time that it quotes."
)


@dataclass
class Placement(Reported):
    """Where the safety stock should sit.

    `placement` and `achieved` are the tables of those names, and `scenario` is the data of
    placed.toml. No placement costs less than `lower_bound`.
    """

    placement: pd.DataFrame
    cost: float
    lower_bound: float
    scenario: dict[str, Any] = field(repr=False)
    achieved: pd.DataFrame | None = field(repr=False)
    record: dict[str, Any] = field(repr=False)

    def _build_report(self) -> Report:
        return placement_report(self.placement, self.record, stored_network(self.record))


def place(
    scenario: ScenarioLike,
    sharing: Any = None,
    *,
    chain: int | str | None = None,
    holding_rate: float | None = None,
    service_times: Any = None,
    replications: int | None = None,
    seed: int | None = None,
    set: Mapping[str, Any] | None = None,
    out: str | Path | None = None,
    overwrite: bool = False,
    plugins: PluginFiles = None,
    progress: Progress | None = None,
) -> Placement:
    """Choose the service time that each stock quotes, for the least cost of safety stock.

    `scenario` may be the workbook of Willems (2008), with a `chain`. A year's holding then costs
    `holding_rate` (1 by default) of an item's value. `service_times` maps a SITE or a SITE/ITEM to
    its days, or to a range (low, high). The placement is simulated with so many `replications`:
    by default the scenario's, and none on a large network.
    """
    if replications is not None:
        check_count("replications", replications, 0)
    changed = run_settings(set, sharing=sharing, seed=seed, replications=replications or None)
    with result_folder(out, "place", overwrite, source=label_of(scenario)) as folder:
        files = load_plugins(plugins)
        network, stages, options = _problem(scenario, chain, holding_rate, changed)
        limits = service_times.items() if isinstance(service_times, Mapping) else service_times
        stages = bounded(stages, limits := list(limits or ()))
        solution = solve(numbered(stages))
        table = _table(stages, solution)
        data = placed_scenario(network, dict(zip(stages, solution.service_times, strict=True)))

        gap = 1 - solution.lower_bound / solution.cost if solution.cost else 0.0
        record = record_of(
            "place",
            data,
            source=Path(label_of(scenario)).name,
            seed=network.scenario.run.seed,
            **options,
            service_times=[[str(name), days] for name, days in limits],
            cost=solution.cost,
            lower_bound=solution.lower_bound,
            gap=gap if gap > 2 * PROVED else 0.0,
            left_out=list(left_out(network)),
            free_stocks=sum(stock.settings.risk >= 0.5 for stock in network.stocks.values()),
            is_replayed=any(stock.is_behind_replay for stock in network.stocks.values()),
            rules_replaced=sum(map(has_other_rule, network.stocks.values())),
            plugins=described(files, own_rules(data)),
            laws=own_laws(data),
        )
        achieved, size = None, len(network.stocks) * network.scenario.run.periods
        if replications or (replications is None and size <= MOST_STOCK_DAYS):
            request = Request(trace=0, plugins=plugins, progress=progress)
            with blaming(scenario, changed):
                achieved, record["achieved"] = simulate(data, request, options["cost_days"])
        found = Placement(table, solution.cost, solution.lower_bound, data, achieved, record)
        if folder:
            with folder.draft() as draft:
                _fill(draft, found)
            add_report(found, folder.path)
    return found


def _problem(
    source: ScenarioLike, chain: int | str | None, rate: float | None, changed: Mapping[str, Any]
) -> tuple[Network, Stages, dict[str, Any]]:
    """The network, its stages, and what run.json is to say of them."""
    name = label_of(source)
    if chain is not None or holds_chains(Path(name)):
        network, stages, options = _of_chain(name, chain, 1 if rate is None else rate, changed)
    elif rate is not None:
        problem = "is for a chain of the workbook. In a scenario, give each stock a holding_cost."
        raise InputError("holding_rate", problem)
    else:
        with blaming(source, changed):
            network = Network(load(source, changed))
        warn_of_scenario(network, source, changed)
        stages, options = stages_of(network), {"cost_days": 1}
    with blaming(source, changed):
        if SCHEMES.build(network.scenario.run.sharing, "run.sharing")._is_network_wide:
            problem = "lets a planner set every level, so no placement would be kept."
            raise InputError(
                "run.sharing", f"{problem} Give another, as in --sharing planning-bom."
            )
        if not any(stage.spread * stage.holding_cost for stage in stages.values()):
            raise InputError(
                "",
                "there is nothing to minimise, since no stock that costs anything to hold needs "
                "safety stock. That takes a demand that varies, and a risk below 0.5.",
            )
    return (
        network,
        stages,
        options | {"objective": "cost" if has_holding_costs(network) else "stock"},
    )


def _of_chain(
    name: str, chain: int | str | None, rate: Any, changed: Mapping[str, Any]
) -> tuple[Network, Stages, dict[str, Any]]:
    if Path(name).suffix.lower() in ("", ".toml"):
        raise InputError("chain", "is for the workbook of Willems (2008). Name that, or remove it.")
    if isinstance(rate, bool) or not (isinstance(rate, Real) and 0 < float(rate) < 1e6):
        raise InputError("holding_rate", f"is {rate!r}. Give a share above 0, such as 0.25.")
    if key := next((key for key in changed if not key.startswith("run.")), None):
        problem = "cannot be set on the workbook. Use `tierflow import`, and place that scenario."
        raise InputError(key, problem)
    imported, figures = read_chain(Path(name), chain, float(rate))
    options = {"chain": chain and str(chain), "holding_rate": float(rate), "cost_days": YEAR}
    return Network(load(imported.data, changed)), stages_of_chain(figures, float(rate)), options


def _table(stages: Stages, solution: Solution) -> pd.DataFrame:
    """Customers come first, as in a plan."""
    rows = []
    for (key, stage), days, net in zip(stages.items(), *solution[:2], strict=True):
        safety = stage.spread * math.sqrt(net)
        rows.append((*key, days, net, safety, safety * stage.holding_cost))
    columns = ["site", "item", "service_time", "net_time", "safety_stock", "cost"]
    return pd.DataFrame(rows[::-1], columns=columns)


def _fill(folder: Path, found: Placement) -> None:
    write_csv(found.placement, folder / "placement.csv")
    if found.achieved is not None:
        write_csv(found.achieved, folder / "achieved.csv")
    (folder / "placed.toml").write_text(scenario_toml(found.scenario, _ABOUT), encoding="utf-8")
    write_record(found.record, folder)
