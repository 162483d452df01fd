"""What the terminal shows of a plan."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import islice, pairwise
from pathlib import Path
from typing import get_args

import pandas as pd
from rich.table import Table
from rich.text import Text

from ....agents.rules.levels.opp import OppClass
from ....network.scenario.dates import date_of
from ...studies.explanation import Explanation
from ...wording import cell, cell_amount, cell_range, day_named
from .tables import plain_console, plain_table

MOST_ROWS = 60
MOST_DETAILS = 8
_COVERS = ("cover", "call-off", "order-up-to", "mixed-order")
_CLASSES = get_args(OppClass)


def show_plan(frame: pd.DataFrame, title: str, out: Path | None) -> None:
    """Print a row for each stock, or of a large network for the largest safety stocks."""
    console = plain_console()
    console.print(f"{title}\n", soft_wrap=True)
    shown = frame if len(frame) <= MOST_ROWS else frame.nlargest(20, "safety_stock")
    if len(shown) < len(frame):
        console.print(f"The {len(shown)} largest safety stocks of {len(frame):,}:\n")
    console.print(_table(shown))
    counts = frame["opp_class"].value_counts()
    classes = ", ".join(f"{counts[name]:,} {name}" for name in _CLASSES if name in counts)
    console.print(f"\n{classes}. Safety stock in all: {cell_amount(frame['safety_stock'].sum())}")
    console.print("Mean, level and safety stock are for the part of the window that is not firm.")
    if "echelon_level" in frame:
        console.print("An echelon level also counts all that lies between a stock and end demand.")
    elif not frame["policy"].isin((*_COVERS, "percentage")).all():
        console.print("A policy with a level of its own has them for the whole window.")
    if varying := int((frame["peak_safety_stock"] > frame["safety_stock"] + 0.5).sum()):
        console.print(f"Later reviews need more for {varying:,} of these stocks: see --explain.")
    console.print(f"Wrote {out}" if out else "Add --out DIR to keep the plan.", soft_wrap=True)


def _start_of(explanation: Explanation) -> str | None:
    plan = explanation.plan
    if "review_date" not in plan:
        return None
    return str(date_of(2 - plan.review_day, str(plan.review_date.date())))


def show_explanation(explanation: Explanation, out: Path | None) -> None:
    """Print one stock's class and level, with the tables that explain them."""
    console, plan = plain_console(), explanation.plan
    lags, start = cell_range(plan.min_lag, plan.max_lag), _start_of(explanation)
    risk = f" at a risk of {100 * plan.risk:g}%" * (plan.policy in (*_COVERS, "echelon"))
    console.print(
        f"{plan.site}/{plan['item']} is {plan.opp_class}.\n"
        f"By its own customers' firm orders alone: {plan.local_class}.\n"
        f"Days from its order to final use: {lags or 'not told'}.\n"
        f'Under "{plan.policy}"{risk}, the order of '
        f"{day_named(plan.review_day, start)} covers through {day_named(plan.covers_through, start)}.",
        soft_wrap=True,
    )
    for table, count in _details(explanation):
        console.print()
        console.print(table)
        if count > table.row_count:
            console.print(f"and {count - table.row_count:,} more")
    if pd.isna(plan.level):
        console.print("\nThis policy has no level.")
    else:
        sizes = f"{cell_amount(plan.level, 0)} = mean {cell_amount(plan['mean'])}"
        console.print(f"\nLevel {sizes} + safety stock {cell_amount(plan.safety_stock)}")
    if early := explanation.ordered_early:
        more = cell_amount(early)
        console.print(f"Firm demand is ordered for the longest lead time, which holds {more} more.")
    if out:
        console.print(f"Wrote {out}", soft_wrap=True)


def _details(explanation: Explanation) -> Iterator[tuple[Table, int]]:
    """Each table, with the number of rows that it would have in full."""
    paths = (
        (
            _short(row.path),
            cell(row.quantity, ",.6g"),
            cell_amount(row.flow),
            cell_range(row.min_lag, row.max_lag),
        )
        for row in explanation.paths.itertuples()
    )
    yield _filled(("Pegging path", "Units", "A day", "Lag"), paths), explanation.path_count
    days = (
        (f"{row.source} {row.item}", *(cell(value, ",.6g") for value in row[-3:]))
        for row in explanation.days.itertuples()
    )
    headings = "Demand in the window", "Units", "Firm days", "Unknown days"
    yield _filled(headings, days), len(explanation.days)
    if explanation.causes.notna().all():
        causes = ((str(cause), cell_amount(stock)) for cause, stock in explanation.causes.items())
        yield _filled(("Cause", "Safety stock"), causes), 0
    if explanation.reviews["level"].nunique() > 1:
        reviews = (
            (
                day_named(day, _start_of(explanation)),
                cell_amount(mean),
                cell_amount(level, 0),
                cell_amount(stock),
            )
            for day, mean, level, stock in explanation.reviews.itertuples(index=False)
        )
        headings = "Review", "Mean", "Level", "Safety stock"
        yield _filled(headings, reviews), len(explanation.reviews)


def _filled(headings: Sequence[str], rows: Iterable[Sequence[str]]) -> Table:
    table = plain_table(*headings)
    for row in islice(rows, MOST_DETAILS):
        table.add_row(*map(Text, row))
    return table


def _short(path: str) -> str:
    """Without the stock itself, and with each site named once."""
    steps = [step.partition("/") for step in path.split(" > ")]
    names = (
        item if site == before[0] else f"{site}/{item}"
        for before, (site, _, item) in pairwise(steps)
    )
    return " > ".join(names) or "its own end demand"


def _table(frame: pd.DataFrame) -> Table:
    """Under a central planner no site decides locally, so the echelon level takes that room."""
    is_central = "echelon_level" in frame
    local, echelon = ([], ["Echelon\nlevel"]) if is_central else (["Local\nclass"], [])
    headings = "Site", "Item", "Class", *local, "Lags", "Mean", "Level", "Safety\nstock", *echelon
    table, last_site = plain_table(*headings, left=3 + len(local)), None
    for row in frame.itertuples():
        site, item = row.Index
        names = [site if site != last_site else "", item, row.opp_class]
        figures = [cell_amount(row.mean), cell_amount(row.level, 0), cell_amount(row.safety_stock)]
        if is_central:
            figures.append(cell_amount(row.echelon_level, 0))
        else:
            names.append(row.local_class)
        table.add_row(*map(Text, (*names, cell_range(row.min_lag, row.max_lag), *figures)))
        last_site = site
    return table
