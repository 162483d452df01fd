"""A placement as a scenario: service times become the `due` of links and the `notice` of recipes.

Each stock then hears of its demand that many days ahead, and `cover` holds safety stock only for
the rest of its window, which is its net time.
"""

from collections.abc import Mapping
from typing import Any

from ....agents.rules.building import built
from ....agents.rules.policies import POLICIES
from ....network.graph.network import Network
from ....network.graph.routes import Route
from ....network.graph.stocks import Stock, StockKey
from .stages import is_one_delivery


def placed_scenario(network: Network, service_times: Mapping[StockKey, int]) -> dict[str, Any]:
    """The scenario's data with these service times. A stock with none passes its source's on."""
    data = network.scenario.as_data()

    def quoted(key: StockKey) -> int:
        if key in service_times:
            return service_times[key]
        suppliers = [route.link.supplier for route in network.stocks[key].routes]
        return max((quoted((site, key[1])) for site in suppliers if site), default=0)

    for (site, item), stock in network.stocks.items():
        table = data["lines" if site in network.scenario.lines else "plants"][site]
        if stock.process:
            notice = max((quoted((site, each)) for each in stock.process.recipe.uses), default=0)
            notice = round(notice * stock.calendar.share)  # it counts working days
            table["makes"][item].pop("notice", None)
            table["makes"][item] |= {"notice": notice} if notice else {}
        if has_other_rule(stock):
            table.setdefault("stocks", {}).setdefault(item, {})["policy"] = "cover"

    links: dict[str, Any] = {}
    for name, route in network.routes.items():
        by_wait: dict[int, list[str]] = {}
        for item in route.link.items:
            is_usual = (
                route.link.supplier and network.stocks[route.link.customer, item].routes[route]
            )
            wait = quoted((route.link.supplier or "", item)) if is_usual else 0
            by_wait.setdefault(wait, []).append(item)
        if len(by_wait) > 1 and is_one_delivery(route, network):
            by_wait = {max(by_wait): route.link.items}
        for place, (wait, items) in enumerate(sorted(by_wait.items())):
            own = f"{name}-{wait}" if place else name
            while place and (own in network.routes or own in links):
                own += "+"
            links[own] = _link(data["links"][name], route, items, wait)
    return data | ({"links": links} if links else {})


def has_other_rule(stock: Stock) -> bool:
    """Whether the stock's policy has to be replaced, since only `cover` uses all its notice."""
    return bool(built(POLICIES, stock.settings.policy, stock.where("policy")).name != "cover")


def _link(given: dict[str, Any], route: Route, items: list[str], wait: int) -> dict[str, Any]:
    link: dict[str, Any] = given | {"items": items}
    for key in link.keys() & {"in_transit", "unshipped"}:
        link[key] = {item: days for item, days in link[key].items() if item in items}
    if wait or "due" in link:
        link["due"] = route.link.order_delay + wait + route.lead_time.start.exact.end
    return link
