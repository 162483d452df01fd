"""Attaches a seat to each site whose policy, or that of one of its stocks, sits in one."""

from functools import partial

from ....network.errors import InputError
from ...population import Population
from .policy import Seated
from .seat import Seat


def attach(population: Population) -> None:
    """Such a policy takes all the stocks that it was made for, even those that name another."""
    network = population.network
    chosen = [(name, site.policy) for name, site in network.scenario.sites.items()]
    chosen += [(stock.site, stock.settings.policy) for stock in network.stocks.values()]
    policies: dict[str, Seated] = {}
    for site, policy in chosen:
        if isinstance(policy, Seated) and policies.setdefault(site, policy) is not policy:
            problem = "has two policies that each decide for the whole site. Keep one."
            raise InputError(f'"{site}"', problem)
    # A planner that decides every order replaces this policy, as it does any other.
    if not population.scheme._is_network_wide:
        population.on_settled += [partial(_seat, population, *each) for each in policies.items()]


def _seat(population: Population, name: str, policy: Seated) -> None:
    site, seat = population.sites[name], Seat(population, policy.terms_at(name))
    site.before_ordering = lambda: policy.decide(seat, site.model.day)
