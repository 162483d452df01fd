"""Whose choice each key is, and which value it has before anybody chooses."""

from collections.abc import Collection, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .....agents.rules.forecasts import FORECASTS
from .....agents.rules.policies import POLICIES
from .....network.errors import InputError, suggest
from .....network.files.overrides import steps_of
from .....network.graph.network import Network
from .....network.scenario.keys import Contract, StockSettings
from .....protocols.schemes import SCHEMES
from ...trials import has_costs
from ..problem import Problem

Places = NDArray[np.bool_]
"""Some of a problem's parameters."""

_OF_SUPPLIER = ("heeds", "discounts", "priority")
_CATALOGUES = {"policy": POLICIES, "forecast": FORECASTS, "sharing": SCHEMES}


def is_term(key: str) -> bool:
    """Whether a dotted key is of a contract, and so agreed by two owners and chosen by neither."""
    steps = steps_of(key)
    return steps[0] == "links" and steps[2:3] == ["contract"]


def owner_of(key: str, network: Network) -> str:
    """A site's keys are its owner's, and a link's are the customer's but for how it is heard."""
    scenario, (table, *rest) = network.scenario, steps_of(key)
    owners, named = scenario.owners, {"plants", "lines", "links"}
    if table in named and rest[1:]:
        if rest[0] not in (known := getattr(scenario, table)):
            raise InputError(
                key, f'"{rest[0]}" is not among the {table}. {suggest(rest[0], known)}'
            )
        if table != "links":
            return owners[rest[0]]
        link = scenario.links[rest[0]]
        return owners[
            link.supplier if link.supplier and rest[-1] in _OF_SUPPLIER else link.customer
        ]
    if table == "run" and rest[:1] == ["sharing"]:
        told = (link for link in scenario.links.values() if link.supplier and link.sharing is None)
        if len(telling := {owners[link.customer] for link in told}) == 1:
            return telling.pop()
        remedy = f"Give a link that `sharing` of its own, and vary links.NAME.sharing.{rest[-1]}."
    else:
        remedy = f"Name a key of one site or link, as in plants.NAME.{(rest or [table])[-1]}."
    raise InputError(key, f"is not the choice of one owner. {remedy}")


def places_by_owner(problem: Problem, terms: Collection[str]) -> dict[str, Places]:
    """The parameters of each owner that has any, customers first. `terms` are being searched."""
    network, parameters = problem.network, problem.space.parameters
    owners = network.scenario.owners
    found = np.array([owner_of(each.keys[0], network) for each in parameters], dtype=object)
    in_turn = dict.fromkeys(owners[site] for site in sorted(owners, key=network.tiers.__getitem__))
    if len(in_turn) == 1:
        problem_text = f'has nobody to play against: "{next(iter(in_turn))}" owns every site.'
        raise InputError("selfish", f"{problem_text} Leave out --selfish, or give another `owner`.")
    places = {owner: found == owner for owner in in_turn}
    for owner in in_turn:
        if places[owner].any() or not problem.is_named:
            _check_has_cost(owner, network, {steps_of(key)[1] for key in terms})
    return {owner: own for owner, own in places.items() if own.any()}


def _check_has_cost(owner: str, network: Network, searched: Collection[str]) -> None:
    scenario = network.scenario
    sites = [site for site, its_owner in scenario.owners.items() if its_owner == owner]
    if has_costs(network, sites) or not any(site in sites for site, _ in network.stocks):
        return
    for name, link in scenario.links.items():
        is_agreed = (link.contract or Contract()) != Contract() or name in searched
        if is_agreed and {link.supplier, link.customer} & {*sites}:
            return
    raise InputError(
        f"{'lines' if sites[0] in scenario.lines else 'plants'}.{sites[0]}",
        f'its owner, "{owner}", has no cost to minimise. Give it a holding_cost and a '
        "backlog_cost, a contract, or the `owner` of another site.",
    )


def value_in_force(key: str, network: Network) -> Any:
    """What a key amounts to, whether it is given, inherited or a default. None if nothing."""
    scenario, steps = network.scenario, steps_of(key)
    value: Any = scenario
    if steps[0] == "links" and steps[2:3] == ["cooperation"] and steps[1] in network.routes:
        value, steps = network.routes[steps[1]], steps[2:]
    elif steps[0] == "links" and steps[2:3] == ["sharing"] and steps[1] in network.routes:
        link = scenario.links[steps[1]]
        value, steps = scenario.run if link.sharing is None else link, steps[2:]
    elif steps[0] in ("plants", "lines") and len(steps) > 2:
        item, inner = (steps[3:4], steps[4:]) if steps[2] == "stocks" else ([], steps[2:])
        keys = [each for each in network.stocks if each[0] == steps[1] and item in ([], [each[1]])]
        if keys and inner and inner[0] in StockSettings.model_fields:
            value, steps = network.stocks[keys[0]].settings, inner
    for earlier, step in zip(["", *steps], steps, strict=False):
        if earlier in _CATALOGUES and value is not None:
            value = _CATALOGUES[earlier].build(value, key)
        value = value.get(step) if isinstance(value, Mapping) else getattr(value, step, None)
    return value if isinstance(value, int | float | str | dict | list) else None
