"""What the terminal shows of `batches`."""

from typing import Any

import pandas as pd
from rich.text import Text

from .tables import plain_console, plain_table

_STOCKS = {
    "safety_stock": "safety\nstock",
    "worst_shortfall": "worst\nseen",
    "random_order_stock": "stock if\nrandom",
    "supplier_safety_stock": "maker\nstock",
    "supplier_worst_shortfall": "maker\nworst",
}
_PER_VARIANT = {
    "variant": ("variant", "{}"),
    "share": ("share", "{:.1%}"),
    "rank_change_mean": ("rank\nchange", "{:+,.1f}"),
    "rank_change_sd": ("its sd", "{:,.1f}"),
    **{name: (heading, "{:,}") for name, heading in _STOCKS.items()},
    "incomplete_risk": ("not\nfilled", "{:.2%}"),
}
_PER_CASE = {
    "variants": ("variants", "{}"),
    "spread": ("spread", "{:g}"),
    "delivery_size": ("delivery\nsize", "{:,}"),
    "cycles": ("cycles", "{:,}"),
    **{name: (heading, "{:,.1f}") for name, heading in _STOCKS.items()},
}


def show_batches(table: pd.DataFrame) -> None:
    """Print one case by variant, or several cases with a line each."""
    first = table.iloc[0]
    keys = [name for name in _PER_CASE if name in table and name not in _STOCKS]
    stocks = [name for name in _STOCKS if name in table]
    cases = table.groupby(keys, sort=False)[stocks].mean().reset_index()
    print(
        f"Batches of {first.batch_size}, risk {first.risk:g} a cycle; safety stock {first.method}."
    )
    if len(cases) == 1:
        print(f"Cycles seen: {first.cycles:,}, of {first.delivery_size:,} cars each.")
        total = {"variant": "total", **table[stocks].sum(min_count=1).to_dict()}
        layout, rows = _PER_VARIANT, [*table.to_dict("records"), total]
    else:
        print("Means over the variants; --out writes each of them.")
        layout, rows = _PER_CASE, cases.to_dict("records")

    def cell(row: dict[str, Any], name: str) -> Text:
        if name not in row:
            return Text()
        text = "-" if pd.isna(row[name]) else layout[name][1].format(row[name])
        return Text("".join(char if char.isprintable() else "?" for char in text))

    names = [name for name in layout if name in table]
    shown = plain_table(*(layout[name][0] for name in names), left=int("variant" in names))
    for row in rows:
        shown.add_row(*(cell(row, name) for name in names))
    plain_console().print(shown)
    if "supplier_safety_stock" in table:
        print('"maker" is the supplier\'s own stock, read off the cycles seen.')
    if first.method == "exact" and table["delivery_size"].nunique() > 1:
        print("A larger delivery leaves fewer cycles to see, which lowers the worst seen.")
