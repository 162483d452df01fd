"""The report of `tactical`."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd

from ..results.estimate import Estimate
from ..wording import counted, listed, number
from . import facts
from .cautions import ONE_REPLICATION
from .document import Chart, Choice, Finding, Report, Section, Table
from .spreads import bars, histograms
from .style import MUTED, Figure, axis, figure, looks, series

_METRICS = {
    "cost": "Cost",
    "cost_without_changes": "Cost less charges for changes",
    "service": "Service",
    "changes": "Changes",
    "closing_backlog": "Closing backlog",
}
Policies = dict[str, pd.DataFrame]


def tactical_report(runs: pd.DataFrame, plan: pd.DataFrame, record: Mapping[str, Any]) -> Report:
    """The report of the policies' replications and their first plan."""
    run, policies = record["settings"]["run"], looks(runs["policy"])
    readings: dict[str, Policies] = {
        f"Around the {reading} forecast": dict(list(rows.groupby("policy", sort=False)))
        for reading, rows in runs.groupby("demand", sort=False)
    }
    heaps: dict[Choice, Figure] = {}
    means: dict[Choice, Figure] = {}
    for reading, by_policy in readings.items():
        for metric, title in _METRICS.items():
            samples = {name: rows[metric].to_numpy(dtype=float) for name, rows in by_policy.items()}
            if metric != "service":
                found = {name: Estimate.of(values) for name, values in samples.items()}
                means[title, reading] = bars(title, found, policies)
            if metric.startswith("cost") and run["replications"] > 1:
                heaps[title, reading] = histograms(f"{title} of a run", samples, policies)
    narrow = "How many replications ended with each cost. A narrow heap is a robust policy."
    filters, exact = ("Show", "Demand"), "All policies start from it."
    return Report(
        record.get("source") or "Tactical plan",
        f"{counted(run['replications'], 'replication')} of {counted(run['periods'], 'period')}"
        f" · seed {run['seed']}",
        _finding(readings, run["replications"]),
        [
            _table(runs),
            Chart("distribution", "The distribution of plan costs", narrow, heaps, filters),
            Chart(
                "policies",
                "The policies side by side",
                "Means, with 95% intervals.",
                means,
                filters,
            ),
        ],
        [Section("First plan", [_plan(plan), Table("plan", "Period by period", exact, plan)])],
        {"Method": "Genin, Lamouri and Thomas (2007).", "Intervals": facts.INTERVALS}
        | facts.origin(record),
    )


def _gap(policies: Policies, name: str, other: str, metric: str = "cost") -> Estimate:
    return Estimate.paired(*(policies[p][metric].to_numpy(dtype=float) for p in (name, other)))


def _differs(gap: Estimate) -> bool:
    return gap.is_clear or (np.isnan(gap.low) and gap.mean != 0)


def _ranked(policies: Policies) -> list[str]:
    return sorted(policies, key=lambda name: policies[name]["cost"].mean())


def _claim(policies: Policies) -> str:
    best, *others = _ranked(policies)
    if not others:
        return f"the {best} plan costs {number(policies[best]['cost'].mean())}"
    tied = [name for name in others if not _differs(_gap(policies, name, best))]
    if tied == others:
        return "no policy is ahead on cost"
    gaps = [_gap(policies, name, best, "service") for name in others]
    claim = f"the {best} plan costs least" + f", within noise of {listed(tied)}" * bool(tied)
    return claim + ", but serves worse" * any(gap.mean > 0 and _differs(gap) for gap in gaps)


def _finding(readings: Mapping[str, Policies], replications: int) -> Finding:
    claims = {reading: _claim(policies) for reading, policies in readings.items()}
    headline = next(iter(claims.values()))
    if len(set(claims.values())) > 1:
        headline = "; ".join(f"{reading.lower()}, {claim}" for reading, claim in claims.items())
    headline = f"in one replication, {headline}" if replications == 1 else headline
    sentences = [" ".join(_sentences(*entry)) for entry in readings.items()]
    cautions = [ONE_REPLICATION] * (replications == 1)
    return Finding(f"{headline[0].upper()}{headline[1:]}.", sentences, cautions)


def _sentences(reading: str, policies: Policies) -> Iterator[str]:
    best, *others = _ranked(policies)
    own = policies[best]
    yield (
        f"With demand {reading.lower()}, {best} costs {Estimate.of(own['cost']).text()} and its "
        f"service is {own['service'].mean():.1%}."
    )
    for name in others:
        gap, service = _gap(policies, name, best), policies[name]["service"].mean()
        noise = f", {'beyond' if gap.is_clear else 'within'} noise" * (gap.high > gap.low)
        yield f"{name.capitalize()} costs {gap.text()} more{noise}, with {service:.1%}."
    if others and len(own) > 1:
        steadiest = min(policies, key=lambda name: policies[name]["cost"].std())
        if policies[steadiest]["cost"].std() < max(p["cost"].std() for p in policies.values()):
            yield f"In these replications, cost varies least under {steadiest}."
    owed = [_gap(policies, best, name, "closing_backlog") for name in others]
    if any(gap.mean > 0 and _differs(gap) for gap in owed):
        yield f"{best.capitalize()} ends with more backlog, and making it is not in the cost."


def _table(runs: pd.DataFrame) -> Table:
    rows, shown = [], []
    for (reading, policy), own in runs.groupby(["demand", "policy"], sort=False):
        row = {"demand": reading, "policy": policy, "cost_sd": own["cost"].std()}
        cells = {"Demand around": f"{reading} forecast", "Policy": policy}
        for metric, title in _METRICS.items():
            found = Estimate.of(own[metric])
            row |= dict(zip((metric, f"{metric}_ci_low", f"{metric}_ci_high"), found, strict=True))
            cells[title] = found.text(metric == "service")
            cells |= {"Its sd": number(own["cost"].std())} if metric == "cost" else {}
        rows.append(row)
        shown.append(cells)
    caption = "Means for the whole run, with their 95% intervals. Making the closing backlog "
    caption += "is not in the cost, which flatters a policy that lags."
    return Table(
        "totals", "The policies", caption, pd.DataFrame(rows), pd.DataFrame(shown), names=2
    )


def _plan(plan: pd.DataFrame) -> Chart:
    drawn = looks(["production", "supply", "forecast"])
    traces = [
        series(n, look, plan["period"], plan[n], "lines+markers") for n, look in drawn.items()
    ]
    traces[-1] |= {"mode": "lines", "line": {"color": MUTED, "dash": "dot"}}
    layout: dict[str, Any] = {
        "xaxis": axis("Period", tickformat="d"),
        "yaxis": axis("Units", rangemode="tozero"),
    }
    views: dict[Choice, Figure] = {(): figure(traces, hovermode="x unified", **layout)}
    caption = "Production and the supply of raw material, as planned before any demand is seen."
    return Chart("first-plan", "The first plan", caption, views, is_wide=True)
