"""Each stock's class and promise, kept so that a report needs neither a model nor a plug-in."""

import math
from collections.abc import Iterable
from typing import Any, NamedTuple

from ...agents.checks.policy import orders_up_to_cover
from ...agents.measuring.table import Columns, typed_columns
from ...agents.rules.levels.opp import at_least_local
from ...agents.site import Site
from ...agents.stock_plan import local_classes
from ...network.columns import in_column
from ...network.scenario.keys import StockSettings

_COLUMNS = {
    "site": "str",
    "item": "str",
    "opp_class": "str",
    "promised_risk": "float64",
    "shortage_cost": "float64",
}


def shortage_cost(settings: StockSettings) -> float:
    """What a unit that is lacking is charged."""
    return settings.lost_sale_cost if settings.lost_sales else settings.backlog_cost


class StockClasses(NamedTuple):
    """Each stock's class, promised risk and shortage cost, for the table `stocks`.

    A row for each stock. Its numbers may differ by column.
    """

    rows: list[tuple[Any, ...]]

    def of_column(self, column: int) -> Columns:
        """The table of the setting that a column belongs to."""
        rows = [(*row[:3], *(in_column(each, column) for each in row[3:])) for row in self.rows]
        return typed_columns(rows, _COLUMNS)


def classes_of(sites: Iterable[Site], is_tuned: bool) -> StockClasses:
    """The classes of these sites' stocks, as of their latest decisions.

    Only a level that was sized for a risk promises it, and not where `tune` chose the risks.
    """
    rows = []
    for site in sites:
        local = local_classes(site)
        for group in site.groups:
            supply_terms = group.supply_terms
            promises = (
                orders_up_to_cover(group.policy) and supply_terms.protection.percentage is None
            )
            promises = promises and not (group.adjustments or group.override or is_tuned)
            risk = supply_terms.protection.risk if promises else math.nan
            found = group.targets.opp_positions(supply_terms.timing.next_review(group.day))
            for stock, opp_position in zip(group.stocks, found, strict=True):
                opp_class = at_least_local(opp_position.opp_class, local[stock.item])
                rows.append((*stock.key, opp_class, risk, shortage_cost(stock.settings)))
    return StockClasses(rows)
