"""The plants, links and markets that make, bring and buy the items of a BOM."""

from collections import defaultdict
from functools import cached_property
from typing import Any, NamedTuple

import networkx as nx

from ...scenario.keys import FORMAT
from .assumptions import Assumptions
from .headers import YEAR
from .items import ItemData

ONE_PLANT = "factory"
REPLICATIONS = 20


class _Terms(NamedTuple):
    """What the items of one link have in common."""

    source: str
    is_plant: bool
    customer: str
    lead_time: int
    is_assumed: bool
    container: int | None = None
    min_order: int | None = None


class BomNetwork:
    """A product structure with its items' data, and assumptions for the rest."""

    def __init__(self, graph: Any, items: ItemData, assumed: Assumptions) -> None:
        self.graph, self.items, self.assumed = graph, items, assumed
        self.made = [item for item in graph if graph.succ[item]]
        self.bought = [item for item in graph if not graph.succ[item]]
        self.end_items = [item for item in graph if not graph.pred[item]]
        self.plant = {item: items.plant.get(item, ONE_PLANT) for item in self.made}
        self.plants = list(dict.fromkeys(self.plant.values()))
        self._components_first = list(nx.topological_sort(graph))[::-1]

    def data(self) -> dict[str, Any]:
        """The scenario, with what is most often edited at the top."""
        run = {"periods": self.warmup + YEAR, "warmup": self.warmup}
        return {
            "format": FORMAT,
            "run": run | {"replications": REPLICATIONS, "seed": 1},
            "defaults": {"risk": self.assumed.risk},
            "markets": self._markets(),
            "links": self._links(),
            "plants": self._plants(),
        }

    @cached_property
    def transfers(self) -> dict[tuple[str, str], list[tuple[str, str]]]:
        """For each plant that supplies another, the parents and components that make it so."""
        found = defaultdict(list)
        for parent, item in self.graph.edges:
            if self.plant.get(item, self.plant[parent]) != self.plant[parent]:
                found[self.plant[item], self.plant[parent]].append((parent, item))
        return dict(found)

    @cached_property
    def warmup(self) -> int:
        """The longest way through the BOM, with a day's review at each stock."""
        lags: dict[str, int] = {}
        for item in self._components_first:
            own = self._days(item) + 1
            if item not in self.plant and self.assumed.supplier_time is not None:
                own += self.assumed.supplier_time + 1
            lags[item] = own + max(
                (lags[each] + self._transfer_days(each, item) for each in self.graph.succ[item]),
                default=0,
            )
        return max(lags.values())

    @cached_property
    def costs(self) -> dict[str, float]:
        """Each item's unit cost: as given, or else that of its components."""
        costs: dict[str, float] = {}
        for item in self._components_first:
            parts = [costs[each] * edge["quantity"] for each, edge in self.graph.succ[item].items()]
            costs[item] = self.items.cost.get(item, sum(parts) if parts else self.assumed.unit_cost)
        return costs

    def _transfer_days(self, item: str, parent: str) -> int:
        is_moved = self.plant.get(item, self.plant[parent]) != self.plant[parent]
        return (self.assumed.transfer_time + 1) * is_moved

    def _days(self, item: str) -> int:
        usual = self.assumed.production_time if item in self.plant else self.assumed.lead_time
        return self.items.days.get(item, usual)

    def _supplier(self, item: str) -> str:
        name = self.items.supplier.get(item, "supplier")
        return f"{name} (supplier)" if name in self.plants else name

    def _markets(self) -> dict[str, Any]:
        sites = {*self.plants, *map(self._supplier, self.bought)}
        markets = {}
        for item in self.end_items:
            mean = _digits(self.items.demand.get(item, self.assumed.demand))
            law = {"law": "poisson", "mean": mean} if mean else {"law": "constant", "value": 0}
            name = _unused_name(item, sites)
            markets[name] = {"at": self.plant[item], "item": item, "demand": law}
        return markets

    @cached_property
    def _supplies(self) -> dict[_Terms, list[str]]:
        """Items on the same terms share a link, so that they are simulated as one array."""
        supplies = defaultdict(list)
        for item in self.bought:
            for plant in dict.fromkeys(self.plant[parent] for parent in self.graph.pred[item]):
                terms = _Terms(
                    self._supplier(item),
                    self.assumed.supplier_time is not None,
                    plant,
                    self._days(item),
                    item not in self.items.days,
                    self.items.lot_size.get(item),
                    self.items.min_order.get(item),
                )
                supplies[terms].append(item)
        for (source, plant), pairs in self.transfers.items():
            terms = _Terms(source, True, plant, self.assumed.transfer_time, True)
            supplies[terms] = list(dict.fromkeys(item for _, item in pairs))
        return supplies

    def _links(self) -> dict[str, Any]:
        links, taken = {}, set[str]()
        for terms, items in self._supplies.items():
            name = terms.source + f"-to-{terms.customer}" * (len(self.plants) > 1)
            name += "-assumed" if terms.is_assumed else f"-{terms.lead_time}d"
            links[_unused_name(name, taken)] = {
                "from": terms.source if terms.is_plant else None,
                "to": terms.customer,
                "lead_time": terms.lead_time,
                "container": terms.container,
                "min_order": terms.min_order,
                "items": items,
            }
        return links

    def _plants(self) -> dict[str, Any]:
        recipes: dict[str, dict[str, Any]] = defaultdict(dict)
        for item in self.made:
            recipes[self.plant[item]][item] = {
                "time": self._days(item),
                "batch": self.items.lot_size.get(item),
                "min_batch": self.items.min_order.get(item),
                "uses": {c: _digits(edge["quantity"]) for c, edge in self.graph.succ[item].items()},
            }
        received: dict[str, list[str]] = defaultdict(list)
        for terms, items in self._supplies.items():
            received[terms.customer] += items
            for item in items if terms.is_plant else ():
                recipes[terms.source].setdefault(item, {"time": self.assumed.supplier_time})
        rate = self.assumed.holding_rate / YEAR
        return {
            name: {
                "makes": makes,
                "stocks": {
                    item: {"holding_cost": _digits(self.costs[item] * rate, 6)}
                    for item in [*makes, *received[name]]
                },
            }
            for name, makes in recipes.items()
        }


def _unused_name(wanted: str, taken: set[str]) -> str:
    name, number = wanted, 1
    while name in taken:
        name = f"{wanted}-{(number := number + 1)}"
    taken.add(name)
    return name


def _digits(value: float, digits: int = 15) -> float:
    return float(f"{value:.{digits}g}")
