"""What the terminal shows of a run: a progress bar, and then a short table."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import pandas as pd
from rich.console import Console
from rich.progress import Progress as Bar
from rich.table import Table
from rich.text import Text

from ....agents.measuring.table import TOTAL
from ....network.scenario.dates import date_of
from ...execution.precision import Precision
from ...execution.request import Progress
from ...report.results import Results
from ...results.columns import settings_in
from ...results.estimate import Estimate
from ...wording import cell_number, cell_percent, counted, value_text
from .of_owners import owner_lines
from .tables import plain_console, plain_table

_MOST_SETTINGS_SHOWN = 24
_SERVICES = {"customer_fill_rate": "Served\non time", "product_fill_rate": "Products\non time"}
_OF_PLANNING = {"waste": "Waste\na day", "obsolete": "Obsolete", "plan_changes": "Plan\nchanges"}


@contextmanager
def progress_bar(title: str = "Simulating") -> Iterator[Progress]:
    """Yield a function that reports progress: on a terminal as a bar, and otherwise not at all."""
    console = Console(stderr=True)
    if not console.is_terminal:
        yield lambda done, total: None
        return
    with Bar(console=console, transient=True) as bar:
        task = bar.add_task(title, total=None)
        yield lambda done, total: bar.update(task, completed=done, total=total)


def show(results: Results, out: Path | None) -> None:
    """Print the main figures of an experiment, and where its results were written."""
    console = plain_console()
    console.print(f"{results.record['source']}: {extent_of(results)}\n")
    if "vary" in results.record:
        table, notes = _sweep_table(results)
        for part in *owner_lines(results), table:
            console.print(part)
    else:
        console.print(_tier_table(results))
        console.print(_risk_note(results), end="\n\n")
        for part in *owner_lines(results), total_table(results):
            console.print(part)
        notes = [*_interval_note(results), *_no_winner(results), *_alarms(results)]
    console.print()
    if "precision" in results.record:
        notes += _precision(results)
    for line in notes:
        console.print(line)
    console.print(f"Wrote {out}" if out else "Add --out DIR to keep the results.", soft_wrap=True)


def extent_of(results: Results) -> str:
    """How many replications and days the results rest on."""
    run, varied = results.network.scenario.run, results.record.get("vary", {})
    if any(key.startswith("run.") and not key.startswith("run.sharing") for key in varied):
        return "settings that differ in their [run]"
    days = f"{run.periods - run.warmup:,} measured days"
    if run.start:
        days += f" from {date_of(run.warmup + 1, run.start)} to {date_of(run.periods, run.start)}"
    if len(results.record.get("one_path", ())) == len(results._cautions.stocks):
        return f"nothing is random, so one path of {days}"
    count = int(results.replications["replication"].max()) + 1
    return f"{counted(count, 'replication')} of {days}, seed {run.seed}"


def _precision(results: Results) -> Iterator[str]:
    asked = results.record["precision"]
    if results.summary["ci_low"].isna().all():
        yield f"Precision {asked['target']}: not needed, since one path is exact."
        return
    precision = Precision.parse(asked["target"])
    rows = pd.concat(precision.rows(rows) for _, rows in settings_in(results.summary, "site"))
    if rows["ci_low"].notna().any():  # a sweep's settings that are one path have none
        rows = rows.dropna(subset="ci_low")
    row = rows.loc[precision.excesses(rows).idxmax()]
    place = "the network" if row["site"] == TOTAL else f"{row['site']}/{row['item']}"
    mean, low, high = (f"{row[name]:.5g}" for name in ("mean", "ci_low", "ci_high"))
    yield f"Precision {asked['target']}: {'not ' * (not asked['reached'])}reached."
    yield f"  The widest interval is at {place}: {mean}, from {low} to {high}."


def _sweep_table(results: Results) -> tuple[Table, list[str]]:
    """A row for each setting, or where there are many, for the cheapest."""
    settings = list(enumerate(settings_in(results.summary, "site")))
    overall, metric = results.summary[results.summary["site"] == TOTAL], _objective(results)
    notes = [*_interval_note(results), _risk_note(results)]
    totals = overall.loc[overall["metric"] == metric, "mean"].to_numpy()
    if len(settings) > _MOST_SETTINGS_SHOWN:
        notes.append(f"These have the least {metric} of the {len(settings):,} settings.")
        settings = [settings[n] for n in totals.argsort(kind="stable")[:_MOST_SETTINGS_SHOWN]]
    keys = list(results.record["vary"]) + ["scheme"] * (len(results.record["schemes"]) > 1)
    names = [key.replace(".", ".\n") if key != "scheme" else "Scheme" for key in keys]
    figures = metric.capitalize(), "Served\non time", "Worst\nrisk", "Worst\nbullwhip"
    seen = set(overall.loc[overall["mean"] > 0, "metric"])
    extras = [name for name in _OF_PLANNING if name in seen]
    table = plain_table(*names, *figures, *(_OF_PLANNING[name] for name in extras), left=len(keys))
    for setting, (labels, rows) in settings:
        total = rows[rows["site"] == TOTAL].set_index("metric")
        cells = (
            *(value_text(labels[key], 4) for key in keys),
            _with_interval(total.loc[metric]),
            cell_percent(total["mean"].get("customer_fill_rate", math.nan)),
            _achieved(results._cautions.worst(setting)),
            cell_number(rows.loc[rows["metric"] == "bullwhip", "mean"].max()),
            *(cell_number(total["mean"].get(name, math.nan)) for name in extras),
        )
        table.add_row(*map(Text, cells))
    return table, notes


def _tier_table(results: Results) -> Table:
    """Where the width is short, only the name of a tier's site gives way."""
    tiers, cautions = results.tiers, results._cautions
    settings = {scheme: place for place, scheme in enumerate(tiers["scheme"].unique())}
    rows = []
    for tier, group in tiers.groupby("tier"):
        sites = [site for site, its_tier in results.network.tiers.items() if its_tier == tier]
        name = f"{tier} {sites[0] if len(sites) == 1 else f'({len(sites):,} sites)'}"
        for row in group.itertuples():
            worst = cautions.worst(settings[row.scheme], sites)
            rows.append(
                {
                    "Tier": name,
                    "Scheme": row.scheme,
                    "Stock": cell_number(row.stock),
                    "Promised\nrisk": cell_percent(worst.promised_risk),
                    "Worst\nrisk": _achieved(worst),
                    "Fill\nrate": cell_percent(row.fill_rate),
                    "Worst\nbullwhip": cell_number(row.bullwhip),
                    "Cost": cell_number(row.cost) if tiers["cost"].any() else "",
                }
            )
            name = ""
    table = _filled_table(rows, left=2)
    for column in table.columns[1:]:
        column.no_wrap = True
    return table


def _filled_table(rows: list[dict[str, str]], left: int) -> Table:
    """Without the columns that are empty throughout."""
    headings = [heading for heading in rows[0] if any(row[heading] for row in rows)]
    table = plain_table(*headings, left=left)
    for row in rows:
        table.add_row(*(Text(row[heading]) for heading in headings))
    return table


def _achieved(stock: Any) -> str:
    return "!" * bool(stock.is_missed) + cell_percent(stock.risk)


def _risk_note(results: Results) -> str:
    cautions = results._cautions
    is_marked = any(map(cautions.misses, range(len(cautions.stocks))))
    return "Risk is the share of cycles that end short." + " ! marks a missed promise." * is_marked


def _overall(table: pd.DataFrame, metric: str) -> pd.DataFrame:
    return table[(table["site"] == TOTAL) & (table["metric"] == metric)].set_index("scheme")


def _objective(results: Results) -> str:
    return "cost" if _overall(results.summary, "cost")["mean"].any() else "stock"


def total_table(results: Results) -> Table:
    """Each scheme's totals, and its difference from the first."""
    metric = _objective(results)
    totals, gaps = _overall(results.summary, metric), _overall(results.differences, metric)
    shares = {heading: _overall(results.summary, name) for name, heading in _SERVICES.items()}
    waste = _overall(results.summary, "waste")["mean"]
    rows = [
        {
            "Scheme": scheme,
            f"{'Cost a day' if metric == 'cost' else 'Stock'}\nin all": _with_interval(row),
            f"Difference\nfrom {totals.index[0]}": (
                _with_interval(gaps.loc[scheme], is_signed=True) if scheme in gaps.index else ""
            ),
        }
        | {
            name: cell_percent(share["mean"].get(scheme, math.nan))
            for name, share in shares.items()
        }
        | {_OF_PLANNING["waste"]: cell_number(waste.get(scheme, math.nan))}
        for scheme, row in totals.iterrows()
    ]
    return _filled_table(rows, left=1)


def _interval_note(results: Results) -> Iterator[str]:
    totals = _overall(results.summary, _objective(results))
    if totals["ci_low"].notna().any():
        yield "Totals come with their 95% intervals."


def _no_winner(results: Results) -> Iterator[str]:
    totals = _overall(results.summary, _objective(results))["mean"]
    if results._cautions.unfair_lead(int(totals.argmin())):
        yield f"No winner: {totals.idxmin()} is lowest, but runs short far more often."
        yield "For a fair comparison, with each scheme at its best, use `tierflow tune`."


def _alarms(results: Results) -> Iterator[str]:
    """What the sites that watch their mix found, if any does."""
    overall = results.summary[results.summary["site"] == TOTAL]
    for scheme, rows in overall.groupby("scheme", sort=False):
        means = rows.set_index("metric")["mean"].dropna()
        if "alarms" not in means:
            continue
        parts = [f"{cell_number(means['alarms'])} a run"]
        if "false_alarm_rate" in means:
            parts.append(f"false on {cell_percent(means['false_alarm_rate'])} of quiet days")
        if "detection_delay" in means:
            parts.append(f"a change found in {cell_number(means['detection_delay'])} days")
        if means.get("missed_changes"):
            parts.append(f"{cell_number(means['missed_changes'])} missed")
        yield f"Alarms under {scheme}: {', '.join(parts)}."


def _with_interval(row: Any, is_signed: bool = False) -> str:
    """In the report's digits."""
    found = Estimate(row["mean"], row["ci_low"], row["ci_high"])
    return found.text(is_signed=is_signed).replace("−", "-")
