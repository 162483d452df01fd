"""What is to be searched in a scenario: its parameters, and which count under each scheme."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from ....network.files.overrides import quoted, value_at
from ....network.files.tables.cells import int_if_whole
from ....network.graph.network import Network
from ....network.graph.stocks import StockKey
from ....protocols.schemes import SCHEMES
from ...execution.simulator import network_under, under
from ...execution.variation import Variation
from .buffers import Buffer, Size, buffers_among
from .directions import Directions
from .parameters import Parameter, Point, Space, choice_among, coordinate_of, named_parameters
from .starts import Factors, starting_factors
from .stock_parameters import (
    effective_names,
    groups_under,
    priced_stocks,
    stock_parameters,
)

_LEAD_TIME_RISKS = (None, 0.5, 0.2, 0.05, 0.005)
_RUGGED = ("reorder_point", "gain")
_MOST_SUPPLIERS = 8  # that each choose what to ignore. More choose tier by tier


class Problem:
    """The parameters of a scenario, which all schemes share so that their settings compare.

    A *switch* is a parameter whose values cannot share a model, and so is tried sparingly: what
    some suppliers listen to, or the days that stocks plan for a random lead time.
    """

    def __init__(
        self,
        network: Network,
        schemes: Sequence[Any],
        variation: Variation,
        service: float | None,
        selfish_starts: Mapping[str, Any] | None = None,
    ) -> None:
        """`selfish_starts` has the value in force of each varied key, if each owner is to choose.

        Switches are then left out, since they are the choice of no single owner.
        """
        is_joint = selfish_starts is None
        self.network, self._service, self.is_named = network, service, bool(variation.axes)
        self._names: dict[str, dict[StockKey, set[str]]] = {}
        self._sizes: dict[StockKey, Size] = {}
        self._factors: dict[tuple[StockKey, ...], list[Factors]] = {}
        self._tuned = set(network.stocks) if service else priced_stocks(network, not is_joint)
        self.left_alone: list[StockKey] = []
        """The stocks that have parameters, but whose shortages cost nothing."""
        may_ignore = is_joint and len(schemes) > 1
        poorer = [name for scheme in schemes for name in poorer_than(scheme)] if may_ignore else []
        self._poorer = [None, *dict.fromkeys(poorer)]
        if self.is_named:
            data = network.scenario.as_data()
            given = {key: value_at(data, key) for key in variation.axes}
            parameters = named_parameters(variation, selfish_starts or given)
        else:
            parameters = self._of_stocks([*schemes, *self._poorer[1:]])
        self._count = len(parameters)
        self.is_rugged = self.is_named or any(each.name in _RUGGED for each in parameters)
        """Whether the cost may have several valleys, as it has where orders come in lots."""
        planned = [key for each in parameters for key in each.needs if key.endswith("_time_risk")]
        parameters += [choice_among(planned, _LEAD_TIME_RISKS)] if planned and is_joint else []
        self._listening = slice(len(parameters), None)
        parameters += [
            choice_among(keys, self._poorer) for keys in self._links(variation) if poorer
        ]
        self.space = Space(parameters)
        self.switches = slice(self._count, None)

    def _of_stocks(self, schemes: Sequence[Any]) -> list[Parameter]:
        names: dict[StockKey, set[str]] = {}
        for scheme in schemes:
            for key, own in self._names_under(scheme).items():
                names[key] = names.get(key, set()) | own
        network = self._under("orders")
        found: list[Parameter] = []
        for group in groups_under(network):
            self._sizes |= {stock.key: Size.of(group, stock, network) for stock in group.stocks}
            found += stock_parameters(group, network, names)
        self.left_alone = list(
            {p.stock: 0 for p in found if p.stock and p.stock not in self._tuned}
        )
        return [each for each in found if each.stock in self._tuned]

    def _under(self, scheme: Any) -> Network:
        return network_under(self.network, under(self.network.scenario, scheme))

    def _names_under(self, scheme: Any) -> dict[StockKey, set[str]]:
        if (label := repr(scheme)) not in self._names:
            network = self._under(scheme)
            found = (effective_names(group, network) for group in groups_under(network))
            self._names[label] = {key: names for each in found for key, names in each.items()}
        return self._names[label]

    def _links(self, variation: Variation) -> list[list[str]]:
        """The keys by which each supplier, or each tier, hears a poorer scheme than the run's."""
        by_supplier: dict[str, list[str]] = {}
        for name, link in self.network.scenario.links.items():
            key = f"links.{quoted(name)}.sharing"
            if link.supplier and link.sharing is None and key not in variation.axes:
                by_supplier.setdefault(link.supplier, []).append(key)
        if len(by_supplier) <= _MOST_SUPPLIERS:
            return list(by_supplier.values())
        by_tier: dict[int, list[str]] = {}
        for supplier, keys in by_supplier.items():
            by_tier.setdefault(self.network.tiers[supplier], []).extend(keys)
        return list(by_tier.values())

    def active(self, scheme: Any, point: Point) -> Any:
        """For each parameter but the switches, whether it can matter at a point's switches."""
        is_active = np.arange(len(point)) < self._count
        if self.is_named:
            return is_active
        heard = [self._poorer[int(place)] or scheme for place in point[self._listening]] or [scheme]
        names = [self._names_under(each) for each in {repr(s): s for s in heard}.values()]
        for place, each in enumerate(self.space.parameters[: self._count]):
            is_active[place] = each.stock and any(each.name in own[each.stock] for own in names)
        return is_active

    def settings(self, scheme: Any, point: Point) -> dict[str, Any]:
        """The keys to set for a point."""
        settings = self.space.settings(point, self.active(scheme, point))
        return settings | (
            {"run.tuned": True} if any(k.endswith(".risk") for k in settings) else {}
        )

    def directions(self, scheme: Any, point: Point, among: Any = True) -> Directions:
        """Those of the parameters that can matter at a point, or of some `among` them."""
        is_active = self.active(scheme, point) & among
        return Directions(self.space, is_active, self._buffers(is_active), self.network)

    def plain(self, scheme: Any, point: Point) -> tuple[Point, Directions]:
        """The point with full gains and calm forecasts, and the directions that keep those."""
        plain, is_active = point.copy(), self.active(scheme, point)
        for place, each in enumerate(self.space.parameters[: self._count]):
            if (
                is_active[place]
                and each.name in ("gain", "supply_line", "gamma")
                and not each.choices
            ):
                value = each.limits[0] if each.name == "gamma" else coordinate_of(1, each.scale)
                plain[place], is_active[place] = value, False
        return plain, Directions(self.space, is_active, self._buffers(is_active), self.network)

    def _buffers(self, is_active: Any) -> dict[StockKey, Buffer]:
        return buffers_among(self.space.parameters, self._sizes, is_active, self.network)

    def at_ends(self, point: Point) -> list[int]:
        """The parameters that rest on an end of their range, other than an end of 0 or 1."""
        return [
            place
            for place, each in enumerate(self.space.parameters)
            if (self.is_named or each.scale == "risk")
            and point[place] in each.limits
            and not each.choices
            and each.value(point[place]) not in (0, 1)
        ]

    def starts(self, scheme: Any) -> Iterator[Point]:
        """The scenario's own setting, and those that theory suggests."""
        yield (origin := self.space.origin)
        is_active = self.active(scheme, origin)
        buffers, plain = self._buffers(is_active), np.where(is_active, self.space.textbook, origin)
        if tuple(buffers) not in self._factors:
            found = starting_factors(self.network, buffers, self._service)
            self._factors[tuple(buffers)] = list(found)
        for factors in self._factors[tuple(buffers)] or [{}]:
            yield plain + sum(factor * buffers[key].raising for key, factor in factors.items())

    def switched(self, scheme: Any, point: Point) -> Iterator[Point]:
        """The point with one switch turned, or with all suppliers listening alike."""
        places = range(len(point))
        heard = [n for n, name in enumerate(self._poorer) if not n or name in poorer_than(scheme)]
        turns: list[tuple[Any, int]] = [(self._listening, n) for n in heard]
        turns += [
            (p, n)
            for p in places[self._count : self._listening.start]
            for n in range(len(_LEAD_TIME_RISKS))
        ]
        turns += [(place, n) for place in places[self._listening] for n in heard]
        for where, choice in turns:
            turned = point.copy()
            turned[where] = choice
            yield turned

    def ignoring(self, point: Point, poorer: str) -> Point:
        """The setting under which a richer scheme does just what a poorer one does at a point."""
        same, heard = point.copy(), point[self._listening]
        same[self._listening] = np.where(heard, heard, self._poorer.index(poorer))
        return same

    def heeding(self, point: Point) -> Point:
        """The same, with every supplier listening to all that it is told."""
        same = point.copy()
        same[self._listening] = 0
        return same

    def rows(self, settings: Mapping[str, Any], scheme: str) -> list[list[Any]]:
        """For tuning.csv: each key that was searched, with its start and its best value."""
        rows = []
        for place, each in enumerate(self.space.parameters):
            for key in (key for key in each.keys if key in settings):
                start = scheme if place >= self._listening.start else each.start
                if self._count <= place < self._listening.start:
                    start = next(p.needs[key] for p in self.space.parameters if key in p.needs)
                if place < self._count or settings[key] != start:
                    rows.append(
                        [key, int_if_whole(start) if type(start) is float else start, settings[key]]
                    )
        return rows


def poorer_than(scheme: Any) -> tuple[str, ...]:
    """The schemes that tell a part of what this one tells, and nothing else."""
    poorer: tuple[str, ...] = SCHEMES.build(scheme, "sharing")._includes
    return poorer
