"""Each stock's class and promise, kept so that a report needs neither a model nor a plug-in."""

import math
from collections.abc import Iterable

import pandas as pd

from ...agents.rules.opp import at_least_local
from ...agents.site import Site
from ...agents.stocks.insight import local_classes, orders_up_to_cover
from ...network.scenario import StockSettings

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


def standings_of(sites: Iterable[Site]) -> pd.DataFrame:
    """As of the latest decisions. Only a level that was sized for a risk promises it."""
    rows = []
    for site in sites:
        local = local_classes(site)
        for group in site.groups:
            provision = group.provision
            promises = orders_up_to_cover(group.policy) and provision.protection.percentage is None
            risk = provision.protection.risk if promises else math.nan
            found = group.targets.standings(provision.timing.next_review(group.day))
            for stock, standing in zip(group.stocks, found, strict=True):
                opp_class = at_least_local(standing.opp_class, local[stock.item])
                rows.append((*stock.key, opp_class, risk, shortage_cost(stock.settings)))
    return pd.DataFrame(rows, columns=list(_COLUMNS)).astype(_COLUMNS)
