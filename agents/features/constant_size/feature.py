"""Attaches to the links that have `constant_size`."""

from functools import partial

from ...population import Population
from .link import ConstantSize, constant_delivery, refusal


def attach(population: Population) -> None:
    """Fill each delivery of those links by the schedule, and hold stock for what that delays."""
    for purchase in (each for site in population.sites.values() for each in site.purchases):
        route = purchase.route
        if not route.link.constant_size:
            continue
        groups = [part.group for part in purchase.parts]
        for group in groups:
            if len(group.stocks[0].routes) > 1 or group.policy.name != "cover":
                needed = 'to have the policy "cover" and no other link. Change that'
                raise refusal(route, f'"{group.items[0]}" {needed}')
        group, *others = groups
        if others:
            items = f'"{group.items[0]}" and "{others[0].items[0]}"'
            raise refusal(route, f"the same settings for {items}. Make them alike")
        group.supply_terms.allowance = ConstantSize(route, 1)
        group.supply_terms.news_days |= route.container.news_days
        group.is_adjusted = group.supply.is_limited = True
        purchase.pack = partial(constant_delivery, purchase.parts[0], route)
        population.needs_a_day_to_check = True  # only the messages show what is built to order
