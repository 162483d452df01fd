"""Which stocks of which sites get a seat, and on what terms."""

from collections.abc import Callable, Sequence
from functools import partial
from itertools import chain
from typing import NamedTuple

import networkx as nx
import numpy as np

from ....network.errors import InputError, suggest
from ....network.fields import Quantities
from ....network.graph.network import Network
from ...population import Population
from ...stocks.group import StockGroup
from .observation import Observer
from .seat import Action, SeatTerms, obstacle

_WINDOWS = 5  # of usual demand: more than a sensible level or order, even under a bullwhip


class Seating(NamedTuple):
    """The seats of one environment."""

    seats: dict[str, SeatTerms]
    behind: set[str]  # the sites that supply a seat, directly or not
    largest: dict[str, Quantities]  # by seat, each item's largest sensible action


def seating_of(
    population: Population,
    run_first_morning: Callable[[], None],
    control: Sequence[str] | None,
    action: Action,
    days: int,
) -> Seating:
    """Find the terms from a new model, which this uses up. None controls all that can be."""
    groups = _controlled(population, control)
    behind = _suppliers_of(population.network, list(groups))
    # An order by a seat's own rule could betray its demand to the openings of those behind it.
    for group in chain.from_iterable(groups.values()):
        group.override = partial(_usual_order, group)
    run_first_morning()
    seats, largest = {}, {}
    for name, own in groups.items():
        site = population.sites[name]
        first = () if name in behind else site.first_groups
        scales = np.maximum(np.concatenate([_usual_demand(group) for group in own]), 1.0)
        seats[name] = SeatTerms(
            name,
            tuple(item for group in own for item in group.items),
            action,
            days,
            scales,
            frozenset(item for group in own if group not in first for item in group.items),
            np.concatenate([Observer(group, site.sales, days).opening() for group in own], axis=1),
        )
        spans = np.array([(g.window + 1, g.policy.lump) for g in own for _ in g.items], float).T
        largest[name] = np.ceil(_WINDOWS * scales[:, 0] * spans[0] + spans[1])
    return Seating(seats, behind, largest)


def _usual_demand(group: StockGroup) -> Quantities:
    """The daily mean that the group's forecasts start from, as items x 1."""
    pairs = zip(group.outlook.starts, group.outlook.usual, strict=True)
    return np.array(
        [[(start.applied_to(*each) if start else each)[0]] for start, each in pairs], float
    )


def _usual_order(group: StockGroup, own: Quantities) -> Quantities:
    return np.rint(_usual_demand(group) * group.review)


def _controlled(
    population: Population, control: Sequence[str] | None
) -> dict[str, list[StockGroup]]:
    sites, found, problem = population.sites, {}, "it has no stock"
    for name in sites if control is None else control:
        if name not in sites:
            raise InputError("control", f'"{name}" is not a site. {suggest(str(name), sites)}')
        if name in found:
            raise InputError("control", f'names "{name}" twice. Remove one.')
        obstacles = {
            group: obstacle(population, sites[name], group) for group in sites[name].groups
        }
        problem = next(filter(None, obstacles.values()), problem)
        if free := [group for group, each in obstacles.items() if not each]:
            found[name] = free
        elif control is not None:
            remedy = "Choose another site, scheme or policy."
            raise InputError("control", f'"{name}" has nothing to decide: {problem}. {remedy}')
    if control is not None and not found:
        raise InputError("control", "names no site. Give one or more, or leave it out for all.")
    if not found:
        remedy = "Choose another scheme or policy."
        raise InputError("control", f"no site has anything to decide: {problem}. {remedy}")
    return found


def _suppliers_of(network: Network, sites: Sequence[str]) -> set[str]:
    direct = {supplier for site in sites for supplier in network.graph.pred[site]}
    layers = nx.bfs_layers(network.graph.reverse(copy=False), list(direct))
    return {site for layer in layers for site in layer}
