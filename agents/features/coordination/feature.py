"""Offers the schemes "central", "leader" and "vmi"."""

from ....protocols.connection import Connection
from ...population import Population
from . import central, leader, vmi
from .scheme import Coordinated

__all__ = ["attach", "central", "leader", "vmi"]


def attach(population: Population) -> None:
    """Let each of these schemes that is in use make its arrangements."""
    under: dict[type, list[Connection]] = {type(population.scheme): []}
    for connection in population.connections.values():
        under.setdefault(type(connection.scheme), []).append(connection)
    for scheme, connections in under.items():
        if issubclass(scheme, Coordinated):
            scheme.arrange(population, connections)
