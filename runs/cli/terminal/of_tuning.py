"""What the terminal shows of `tune`."""

from pathlib import Path

from rich.text import Text

from ...report.tuned import gains_of, method_of, sentences_of
from ...studies.tuning.results import Tuning
from ...wording import value_text
from .of_experiment import extent_of, total_table
from .tables import plain_console, plain_table

_MOST_KEYS = 12


def show_tuning(results: Tuning, out: Path | None) -> None:
    """Print the best settings if they are few, what was gained, and the schemes side by side."""
    console, record, rows = plain_console(), results.record, results.tuning
    console.print(f"{record['source']}: {extent_of(results)}\n")
    if is_short := len(rows) <= _MOST_KEYS:
        table = plain_table("Scheme", "Key", "Start", "Best", left=2)
        for row in rows.itertuples(index=False):
            table.add_row(*(Text("" if each is None else value_text(each, 6)) for each in row))
        console.print(table)
        console.print()
    gains = gains_of(record).drop(columns=["Best", "Served at best"])
    start = f"{'Cost' if record['objective'] == 'cost' else 'Stock'} at\nthe start"
    table = plain_table("Scheme", start, "Gain", "Served at\nthe start", "Still\nimproving")
    for row in gains.itertuples(index=False):
        table.add_row(*(Text(cell.replace("−", "-")) for cell in row))
    for part in table, "\nAt the best settings:", total_table(results), "":
        console.print(part)
    console.print(*sentences_of(record), method_of(record), sep="\n")
    kept = "the tuned scenarios" if is_short else f"the {len(rows):,} values, and the scenarios"
    console.print(f"Wrote {out}" if out else f"Add --out DIR to keep {kept}.", soft_wrap=True)
