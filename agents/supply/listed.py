"""The orders and goods that a scenario lists as open on day 1, as arrays."""

from collections.abc import Mapping, Sequence

from ...network.fields import Quantities
from ...network.graph.routes import Route

ByDay = dict[int, Quantities]


def listed_by_day(
    listed: Mapping[str, Sequence[int]], nothing: Quantities, items: Sequence[str]
) -> ByDay:
    """Each item's list from day 1 as a row of that day's quantities. Empty days are left out."""
    found: ByDay = {}
    for item, quantities in listed.items():
        for day, quantity in enumerate(quantities, 1):
            if quantity:
                found.setdefault(day, nothing.copy())[items.index(item)] = quantity
    return found


def unshipped_orders(route: Route, nothing: Quantities) -> tuple[ByDay, ByDay]:
    """A link's `unshipped` orders in two parts.

    Those that a review before the run would have placed, by that review, reach the supplier as
    any order does. The later ones, by their day of shipment, it holds from the start.
    """
    recent: ByDay = {}
    later: ByDay = {}
    for day, quantities in listed_by_day(route.link.unshipped, nothing, route.link.items).items():
        if day <= route.wait:
            recent[day - route.wait] = quantities
        else:
            leaves = route.departures.next_open(day)
            later[leaves] = later.get(leaves, 0.0) + quantities
    return recent, later
