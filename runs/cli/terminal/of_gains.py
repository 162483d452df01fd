"""What the terminal shows of `gains`."""

from pathlib import Path

from ...report.of_gains import method_of, owner_cells, rollout_cells, sentences_of
from ...studies.gains.results import Gains
from .of_experiment import extent_of, total_table
from .tables import plain_console, text_table

_MOST_ROWS = 20


def show_gains(results: Gains, out: Path | None) -> None:
    """Print the two schemes, each owner's part, and the order of the roll-out."""
    console, record = plain_console(), results.record
    console.print(f"{record['source']}: {extent_of(results)}\n")
    owners, steps = owner_cells(record), rollout_cells(record)
    owners.columns = ["\n".join(name.rsplit(" ", 1)) for name in owners]
    largest = results.owners["shapley"].abs().nlargest(_MOST_ROWS).index.sort_values()
    for table in total_table(results), text_table(owners.loc[largest]):
        console.print(table)
        console.print()
    console.print(*sentences_of(record), "", sep="\n")
    console.print(text_table(steps[:_MOST_ROWS], left=2))
    console.print(f"\n{method_of(record)}")
    if max(len(owners), len(steps)) > _MOST_ROWS:
        console.print(f"The tables stop at {_MOST_ROWS} rows. The files have them all.")
    console.print(f"Wrote {out}" if out else "Add --out DIR to keep the results.", soft_wrap=True)
