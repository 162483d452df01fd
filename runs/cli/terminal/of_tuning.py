"""What the terminal shows of `tune`."""

from pathlib import Path

from rich.text import Text

from ...report import selfish
from ...report.tuned import gains_of, method_of, sentences_of
from ...studies.tuning.results import Tuning
from ...wording import value_text
from .of_experiment import extent_of, total_table
from .of_owners import owner_lines
from .tables import plain_console, plain_table, text_table

_MOST_KEYS = 12
_MOST_OWNERS = 8
_MOST_ABREAST = 4  # outcomes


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
    gains.columns = ["Scheme", start, "Gain", "Served at\nthe start", "Still\nimproving"]
    at_best = "\nAt the best settings:", *owner_lines(results), total_table(results), ""
    for part in text_table(gains), *at_best:
        console.print(part)
    console.print(*sentences_of(record), method_of(record), sep="\n")
    kept = "the tuned scenarios" if is_short else f"the {len(rows):,} values, and the scenarios"
    console.print(f"Wrote {out}" if out else f"Add --out DIR to keep {kept}.", soft_wrap=True)


def show_selfish(results: Tuning, out: Path | None) -> None:
    """Print each scheme's outcomes: the choices if they are few, and what they cost each owner."""
    console, record = plain_console(), results.record
    console.print(f"{record['source']}: {extent_of(results)}\n")
    for scheme in record["outcomes"]:
        choices = selfish.choice_cells(record, scheme)
        console.print(f"Under {scheme}:\n")
        for start in (
            range(1, choices.shape[1], _MOST_ABREAST) if 0 < len(choices) <= _MOST_KEYS else ()
        ):
            some = choices.iloc[:, [0, *range(choices.shape[1])[start : start + _MOST_ABREAST]]]
            console.print(text_table(some.rename(columns=_broken)), "")
        costs = selfish.cost_cells(record, scheme, _MOST_OWNERS)
        console.print(text_table(costs.rename(columns=_broken), left=2), "")
    if len(record["outcomes"]) > 1:
        for part in *owner_lines(results), total_table(results), "":
            console.print(part)
    console.print(*selfish.headlines_of(record), *selfish.sentences_of(record), sep="\n")
    console.print(selfish.method_of(record))
    kept = "Add --out DIR to keep all the choices, and the scenarios."
    console.print(f"Wrote {out}" if out else kept, soft_wrap=True)


def _broken(heading: str) -> str:
    return heading.replace(", ", ",\n") if ", " in heading else heading.replace(" ", "\n", 1)
