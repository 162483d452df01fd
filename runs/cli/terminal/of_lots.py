"""What the terminal shows of `lots`."""

from ....network.files.tables.cells import printable
from ...tools.lots import LotResults
from ...wording import cell_units
from .tables import plain_console, plain_table

_MOST_ITEMS_IN_FULL = 10


def show_lots(results: LotResults, margin: float) -> None:
    """Print each item's lots under every method, and whether its first lot needs review."""
    console = plain_console()
    in_full = len(results.robustness) <= _MOST_ITEMS_IN_FULL
    for robust in results.robustness.itertuples():
        summary, made, forecast = (
            frame[frame["item"] == robust.item]
            for frame in (results.summary, results.lots, results.forecast)
        )
        methods = list(summary["method"])
        table = plain_table("Period" * in_full, *methods, has_margin=True)
        if in_full:
            sizes = made.set_index(["period", "method"])["quantity"].to_dict()
            for period in forecast["period"]:
                if any(cells := [sizes.get((period, method), 0) for method in methods]):
                    table.add_row(str(period), *(cell_units(lot) if lot else "" for lot in cells))
            table.add_section()
        else:
            table.add_row("First lot", *map(cell_units, summary["first_lot"]))
        table.add_row("Expected cost", *(f"{cost:,.2f}" for cost in summary["expected_cost"]))
        table.add_row("Expected setups", *(f"{count:.3f}" for count in summary["expected_setups"]))

        name = printable(robust.item)
        console.print(
            f"{name}: {cell_units(forecast['quantity'].sum())} units in {len(forecast)} periods"
        )
        console.print(table)
        span = " to ".join(dict.fromkeys(map(cell_units, (robust.smallest, robust.largest))))
        advice = "Review" if robust.needs_review else "Robust"
        console.print(f"{advice}: with run-out off by up to {margin:g}, the first lot is {span}.")
        if "newsvendor" in methods:
            console.print("The end is near: follow newsvendor, whose cost counts forecast error.")
        console.print()
    if not in_full:
        console.print("With many items only first lots are shown; --out writes them all.")
