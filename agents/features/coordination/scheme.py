"""Schemes that make arrangements before the first day, and what they need for that."""

from collections.abc import Sequence

from ....protocols.channel import Channel
from ....protocols.connection import Connection
from ....protocols.schemes import Scheme
from ...population import Population
from ...supply.sale import Sale


class Coordinated(Scheme):
    """A scheme that needs more than signals from a customer to its supplier."""

    @classmethod
    def arrange(cls, population: Population, connections: Sequence[Connection]) -> None:
        """Called once, with the links that are under this scheme."""
        raise NotImplementedError


def open_channel(
    population: Population, sender: str, receiver: str, items: Sequence[str]
) -> Channel:
    """Open a direct channel. What a site tells itself is neither logged nor counted."""
    channel = Channel(sender, receiver, items)
    if sender != receiver:
        population.channels.append(channel)
    return channel


def sale_of(population: Population, connection: Connection) -> Sale:
    """The supplier's end of a link."""
    sales = population.sites[connection.channel.supplier].sales
    return next(sale for sale in sales if sale.connection is connection)
