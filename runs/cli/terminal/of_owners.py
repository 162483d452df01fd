"""What the terminal shows of each owner's cost."""

from collections.abc import Iterator
from typing import Any

from ...report.owners import cells_of, note_on
from ...report.results import Results
from ...results.owners import most_affected
from .tables import text_table

_MOST_OWNERS = 12
_MOST_SETTINGS = 8


def owner_lines(results: Results) -> Iterator[Any]:
    """A comparison always has them. A run or a sweep has if it names owners or contracts."""
    scenario, cases = results.network.scenario, len(results._cautions.stocks)
    is_comparison = len(results.record["schemes"]) > 1 and "vary" not in results.record
    is_named = any(site.owner for site in scenario.sites.values()) or any(
        link.contract for link in scenario.links.values()
    )
    count = len(set(scenario.owners.values()))
    if count < 2 or not (is_comparison or (is_named and cases <= _MOST_SETTINGS)):
        return
    costs = results.owner_costs
    cells = cells_of(costs[costs["owner"].isin(most_affected(costs, _MOST_OWNERS))])
    left = next(n for n, name in enumerate(cells) if name.startswith(("Cost", "Stock")))
    headings = {name: name.replace(".", ".\n").replace(" received", "\nreceived") for name in cells}
    yield text_table(cells.rename(columns=headings), left)
    if note := note_on(costs):
        yield note
    if count > _MOST_OWNERS:
        yield f"These are {_MOST_OWNERS} of {count:,} owners. owner_costs.csv has them all."
    yield ""
