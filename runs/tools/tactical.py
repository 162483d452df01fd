"""The experiment of Genin, Lamouri and Thomas (2007): rolling plans against uncertain demand."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from ...agents.features.tactical.forecast import roll_forecast
from ...agents.features.tactical.infeasibility import InfeasiblePlan
from ...agents.features.tactical.planner import RollingPlanner
from ...agents.features.tactical.programme import Policy
from ...agents.features.tactical.service import service
from ...network.errors import InputError
from ...network.fields import Floats
from ...network.files.tables import write_csv
from ..report.reported import Reported, add_report
from ..results.folders import ResultFolder, result_folder
from ..results.record import tool_record, write_parquet, write_record
from .tactical_file import Reading, TacticalCase, load_case

if TYPE_CHECKING:
    from ..report.document import Report

_KEYS = ["demand", "policy", "replication"]


@dataclass(frozen=True)
class TacticalResults(Reported):
    """What `tactical` found, as pandas frames.

    `replications` has a row for each reading of demand, policy and replication. `summary` gives
    each metric's mean, 95% interval and deviation. `differences` gives the same for each policy
    less the first, paired by replication. `plan` is the first plan, which all share.
    """

    summary: pd.DataFrame
    differences: pd.DataFrame
    replications: pd.DataFrame
    plan: pd.DataFrame
    settings: dict[str, Any]
    _source: str = field(repr=False)

    def write(self, folder: str | Path, overwrite: bool = False) -> None:
        """Write the folder that `--out` would have written."""
        with ResultFolder(folder, "tactical", overwrite) as held:
            self._write_to(held)

    def _write_to(self, folder: ResultFolder) -> None:
        with folder.draft() as draft:
            write_csv(self.summary, draft / "summary.csv")
            write_csv(self.differences, draft / "differences.csv")
            write_csv(self.plan, draft / "plan.csv")
            write_parquet(self.replications, draft / "replications.parquet")
            write_record(self._record, draft)
        add_report(self, folder.path)

    @property
    def _record(self) -> dict[str, Any]:
        packages = ["highspy", "numpy"]
        return tool_record("tactical", packages, source=self._source, settings=self.settings)

    def _build_report(self) -> "Report":
        from ..report.of_tactical import tactical_report

        return tactical_report(self.replications, self.plan, self._record)


def tactical(
    source: str | Path | Mapping[str, Any],
    *,
    replications: int | None = None,
    seed: int | None = None,
    policies: str | Sequence[str] | None = None,
    out: str | Path | None = None,
    overwrite: bool = False,
) -> TacticalResults:
    """Run every policy on the same demand. `source` is a file, an example's name, or a mapping.

    `policies` is a list, or text such as "free,frozen". With `out`, the results are also written
    to that folder.
    """
    if isinstance(policies, str):
        policies = [name.strip() for name in policies.split(",")]
    chosen = None if policies is None else list(policies)
    with result_folder(out, "tactical", overwrite) as folder:
        results = _compared(source, replications, seed, chosen)
        if folder:
            results._write_to(folder)
    return results


def _compared(
    source: str | Path | Mapping[str, Any],
    replications: int | None,
    seed: int | None,
    policies: list[str] | None,
) -> TacticalResults:
    try:
        case = load_case(source, replications=replications, seed=seed, policies=policies)
        runs = pd.concat(
            [
                _simulate(case, reading, policy)
                for reading in dict.fromkeys(case.demand.around)
                for policy in dict.fromkeys(case.run.policies)
            ],
            ignore_index=True,
        )
    except InputError as error:
        raise error.within("" if isinstance(source, Mapping) else str(source)) from None

    metrics = runs.set_index(_KEYS)
    is_first = (runs["policy"] == case.run.policies[0]).to_numpy()
    baseline = metrics[is_first].droplevel("policy")
    others = metrics[~is_first]
    gaps = others - baseline.reindex(others.index.droplevel("policy")).to_numpy()
    settings = case.model_dump(exclude_none=True)
    # JSON has no infinity, and a limit that is left out is unlimited.
    settings["plan"] = {key: value for key, value in settings["plan"].items() if value != np.inf}
    name = "" if isinstance(source, Mapping) else Path(source).name
    tables = _summarise(metrics), _summarise(gaps), runs, _first_plan(case)
    return TacticalResults(*tables, settings, name)


def _simulate(case: TacticalCase, reading: Reading, policy: Policy) -> pd.DataFrame:
    count, periods = case.run.replications, case.run.periods
    planner = RollingPlanner(parameters := case.parameters(), policy, count)
    # Drawn a replication at a time, so that each keeps its numbers however many follow it.
    noise = np.random.default_rng(case.run.seed).standard_normal((count, periods)).T
    first = np.array(case.demand.forecast)
    forecast = np.tile(first[:, None], count)
    stock, backlog, raw = (np.full(count, float(units)) for _, units in case.opening)
    costs: dict[str, Floats] = defaultdict(lambda: np.zeros(count))
    served, changes = np.zeros(count), np.zeros(count, dtype=int)

    for period in range(periods):
        try:
            plan = planner.replan(forecast, stock, backlog, raw)
        except InfeasiblePlan as error:
            case_name = f"policy {policy}, {reading} forecast, replication {error.column}"
            raise InputError(f"plan.{error.where}", f"{error.problem} ({case_name})") from None
        expected = first[period % len(first)] if reading == "first" else forecast[0]
        demand = np.maximum(expected + case.demand.sd * noise[period], 0)
        due = backlog + demand
        net = stock + plan.production[0] - due
        stock, backlog = np.maximum(net, 0), np.maximum(-net, 0)
        raw = np.maximum(raw + plan.supply[0] - parameters.raw_per_unit * plan.production[0], 0)

        for kind, cost in (planner.stock_costs(stock, backlog, raw) | plan.costs).items():
            costs[kind] += cost
        served += service(due, backlog)
        changes += plan.changes
        forecast = roll_forecast(forecast, demand, case.demand.smoothing)

    total = sum(costs.values())
    return pd.DataFrame(
        {
            "demand": reading,
            "policy": policy,
            "replication": np.arange(count),
            "cost": total,
            "cost_without_changes": total - costs["change"],
            "service": served / periods,
            "changes": changes,
            "closing_backlog": backlog,
        }
        | {f"{kind}_cost": cost for kind, cost in costs.items()}
    )


def _first_plan(case: TacticalCase) -> pd.DataFrame:
    forecast = case.demand.forecast
    plan = RollingPlanner(case.parameters(), "free", 1).replan(forecast, **dict(case.opening))
    decided = ["production", "supply"]
    # Where labour is free, any workforce is as good as another.
    if any(np.any(cost) for cost in (case.plan.wage, case.plan.hiring_cost, case.plan.layoff_cost)):
        decided += ["workers", "overtime"]
    return pd.DataFrame(
        {"period": np.arange(1, len(forecast) + 1), "forecast": forecast}
        | {name: getattr(plan, name)[:, 0] for name in decided}
    )


def _summarise(metrics: pd.DataFrame) -> pd.DataFrame:
    values = metrics.rename_axis(columns="metric").stack()
    table = values.groupby(["demand", "policy", "metric"], sort=False).agg(["mean", "std", "size"])
    half = stdtrit(table["size"] - 1, 0.975) * table["std"] / np.sqrt(table["size"])
    mean = table["mean"]
    return pd.DataFrame(
        {"mean": mean, "ci_low": mean - half, "ci_high": mean + half, "sd": table["std"]}
    ).reset_index()
