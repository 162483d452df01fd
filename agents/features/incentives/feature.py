"""Attaches to the links that have a `contract`, or whose supplier `discounts`."""

import numpy as np

from ....network.columns import by_row
from ...population import Population
from .announcements import Announcements
from .discounting import Discounting
from .payments import LinkAccount, Payments


def attach(population: Population) -> None:
    """Keep a record of announcements only where it is charged for or learnt from."""
    accounts = []
    for site in population.sites.values():
        for sale in site.sales:
            route, contract = sale.connection.route, sale.connection.route.link.contract
            # A customer announces nothing if its supplier or a planner decides the orders.
            announces = not (sale.filter_signals or population.scheme._is_network_wide)
            if announces and route.cooperation.discounts:
                sale.filter_signals = Discounting(sale).filter_signals
            if contract:
                is_charged = announces and np.any(by_row([contract.deviation_charge]))
                record = Announcements(sale, contract.deviation_notice) if is_charged else None
                accounts.append(LinkAccount(site, sale, contract, record))
    if accounts:
        population.metrics.append(Payments(population.network, accounts))
