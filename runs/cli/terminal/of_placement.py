"""What the terminal shows of a placement."""

from pathlib import Path

from rich.text import Text

from ...report.of_placement import comparison, finding_of
from ...studies.placement.study import Placement
from ...wording import cell_number
from .tables import plain_console, plain_table

_MOST_ROWS = 30


def show_placement(found: Placement, out: Path | None) -> None:
    """Print the stocks, the finding, and the model's figures beside the simulated ones."""
    console, rows, record = plain_console(), found.placement, found.record
    if len(rows) > _MOST_ROWS:
        rows = rows[rows["safety_stock"] > 0].nlargest(_MOST_ROWS, "cost")
        console.print(f"The {len(rows)} stocks whose safety stock counts for most:\n")
    costs = ["Cost"] * (record["objective"] == "cost")
    table = plain_table(
        "Site", "Item", "Service\ntime", "Net\ntime", "Safety\nstock", *costs, left=2
    )
    for site, item, days, net, safety, cost in rows.itertuples(index=False):
        cells = site, item, str(days), str(net), cell_number(safety), cell_number(cost)
        table.add_row(*map(Text, cells[: len(table.columns)]))
    console.print(table)
    finding = finding_of(found.placement, record)
    console.print("", finding.headline, *finding.sentences, *finding.cautions, "", sep="\n")
    if "achieved" in record:
        shown = comparison(found.placement, record)
        table = plain_table("", *shown.columns[1:])
        for row in shown.itertuples(index=False):
            table.add_row(*map(Text, row))
        console.print(table)
        console.print()
    ending = f"Wrote {out}" if out else "Add --out DIR to keep the placement, and placed.toml."
    console.print(ending, soft_wrap=True)
