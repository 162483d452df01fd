"""Who gains and who pays: each owner's cost in each case, as a table, a chart and a sentence."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd

from ..results.estimate import Estimate
from ..results.owners import most_affected
from ..wording import listed, number
from .cases import METRICS, Case, Experiment, as_in_toml
from .document import Chart, Choice, Section, Table
from .spreads import grouped_bars
from .style import Figure

_MOST_ROWS_IN_FULL = 32
_MOST_DRAWN = 16


def estimate_in(row: Mapping[str, Any], name: str) -> Estimate:
    """A figure of a table, with the interval that stands beside it."""
    return Estimate(*(row[name + end] for end in ("", "_ci_low", "_ci_high")))


def cells_of(costs: pd.DataFrame) -> pd.DataFrame:
    """The table of `owner_costs` as text, owner by owner."""
    metric, labels = "cost" if "cost" in costs else "stock", list(costs)
    labels = [key for key in labels[: labels.index("owner")] if costs[key].nunique() > 1]
    rows, has_changes = [], costs["change"].notna().any()
    for owner, own in costs.groupby("owner", sort=False):
        for place, row in enumerate(own.to_dict("records")):
            cells = {"Owner": "" if place else owner}
            cells |= {"Scheme" if key == "scheme" else key: as_in_toml(row[key]) for key in labels}
            cost = estimate_in(row, metric)
            cells[METRICS[metric]] = number(cost.mean) if has_changes else cost.text()
            if has_changes:
                change = estimate_in(row, "change")
                cells["Change"] = "" if np.isnan(change.mean) else change.text(is_signed=True)
            if "payment" in row:
                cells["Payments received"] = number(row["payment"])
            rows.append(cells)
    return pd.DataFrame(rows)


def note_on(costs: pd.DataFrame) -> str:
    """How to read that table."""
    schemes = costs["scheme"].unique()
    first = schemes[0] if len(schemes) > 1 else "the first setting"
    notes = [f"Changes are from {first}, paired by replication."] * bool(costs["change"].count())
    notes += ["Costs are after payments, which are negative for a payer."] * ("payment" in costs)
    return " ".join(notes)


def section(experiment: Experiment) -> Section:
    """It is empty where one company owns everything."""
    costs = experiment.owner_costs
    if costs["owner"].nunique() < 2:
        return Section("Owners", [])
    shown = cells_of(costs) if len(costs) <= _MOST_ROWS_IN_FULL else None
    caption = f"The sum over each company's sites. {note_on(costs)}"
    names = 1 if shown is None else list(shown).index(METRICS[experiment.objective])
    title = f"Each owner's {experiment.objective}"
    table = Table("owners", title, caption, costs, shown, ["scheme", "owner"], names)
    return Section("Owners", [_chart(experiment, costs), table])


def _chart(experiment: Experiment, costs: pd.DataFrame) -> Chart:
    views: dict[Choice, Figure] = {}
    owners = most_affected(costs, _MOST_DRAWN)
    if len(experiment.looks) > 1 and not experiment.varied:
        changed = costs[costs["owner"].isin(owners)].dropna(subset="change")
        found = {
            scheme: {row["owner"]: estimate_in(row, "change") for row in own.to_dict("records")}
            for scheme, own in changed.groupby("scheme", sort=False)
        }
        title = f"{METRICS[experiment.objective]}: change from {experiment.cases[0].scheme}"
        views[()] = grouped_bars(title, found, experiment.looks)
    caption = f"A bar to the left is a saving for that owner{experiment.with_intervals}."
    if (count := costs["owner"].nunique()) > len(owners):
        caption += f" These are the {len(owners)} most affected of {count:,}."
    return Chart("owner-changes", "Who gains and who pays", caption, views, is_wide=True)


def losers(experiment: Experiment, best: Case) -> Iterator[str]:
    """The owners that are clearly worse off under the best scheme than under the first."""
    costs = experiment.owner_costs
    if experiment.varied or "cost" not in costs:
        return
    is_worse = costs["change_ci_low"].fillna(costs["change"] * experiment.is_certain) > 0
    rows = costs[is_worse & (costs["scheme"] == best.scheme)].sort_values("change")[::-1]
    if len(rows):
        parts = [
            f"{row['owner']} (by {estimate_in(row, 'change').text()} a day)"
            for row in rows.to_dict("records")
        ]
        yield (
            f"Not every owner gains: {best.scheme} costs more than {experiment.cases[0].scheme} "
            f"for {listed(parts, 3)}."
        )
