"""The order in which to connect the links, so that the savings come as early as they can."""

from collections.abc import Mapping

from ....network.scenario.keys import Link
from .savings import Links, Savings
from .shapley import all_coalitions

MOST_FOR_BEST = 7
"""Links, of which every set is simulated."""


def best_order(savings: Savings) -> list[str]:
    """The order whose savings after each step sum highest. A link may only open another."""
    sets = list(all_coalitions(list(savings.links)))
    savings.simulate(sets)
    best: dict[Links, tuple[float, list[str]]] = {frozenset(): (0, [])}
    for links in sets[1:]:
        last = max(
            (name for name in reversed(savings.links) if name in links),
            key=lambda name: best[links - {name}][0],
        )
        earlier, order = best[links - {last}]
        best[links] = earlier + savings.total(links).mean(), [*order, last]
    return best[sets[-1]][1]


def greedy_order(savings: Savings, links: Mapping[str, Link]) -> list[str]:
    """At each step the link that adds most.

    A step changes what the links just before and after it can pass on, and what its supplier's
    other links add to it. Only those are measured again.
    """
    order: list[str] = []
    added, stale = dict.fromkeys(savings.links, 0.0), list(savings.links)
    while added:
        connected = frozenset(order)
        savings.simulate([connected, *(connected | {name} for name in stale)])
        for name in stale:
            added[name] = (savings.total(connected | {name}) - savings.total(connected)).mean()
        order.append(max(added, key=added.__getitem__))
        del added[order[-1]]
        last = links[order[-1]]
        stale = [
            name
            for name in added
            if links[name].customer == last.supplier
            or links[name].supplier in (last.customer, last.supplier)
        ]
    return order
