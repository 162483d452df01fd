"""Attaches to the lines and plants that have `detection`."""

from collections import defaultdict

from ...line import Line
from ...population import Population
from .alarms import Alarms
from .events import EventLog
from .monitor import Monitor, StationMonitor
from .order_monitor import OrderMonitor


def attach(population: Population) -> None:
    """Give each of their stations, or each plant's orders, a monitor."""
    monitors: dict[str, list[Monitor]] = defaultdict(list)
    sites = population.network.scenario.sites
    for name, site in population.sites.items():
        if not (settings := sites[name].detection):
            continue
        if isinstance(site, Line):
            for book in site.order_books:
                book.attach(station := StationMonitor(book, settings))
                monitors[name].append(station)
        else:
            accounts = [sale.accounts[0] for sale in site.sales]
            site.attach(orders := OrderMonitor(name, settings, accounts, site.groups))
            monitors[name].append(orders)
    if monitors:
        population.metrics += [
            Alarms(population.network, monitors, population.streams.replications),
            EventLog(monitors),
        ]
