"""One link as both of its ends hold it."""

from dataclasses import dataclass

from ..network.graph.routes import Route
from ..network.laws.randomness import Streams
from ..network.scenario.keys import Cooperation
from .channel import Channel, ImperfectChannel, is_faulty
from .schemes import Scheme
from .transport import Transport

OUTSIDE = "(outside)"


@dataclass(frozen=True, eq=False)
class Connection:
    """A link in a running model: its scheme, its channel for messages and its transport."""

    route: Route
    scheme: Scheme
    channel: Channel
    transport: Transport
    usual: tuple[float, ...]  # each item's mean daily flow before the run
    overdue: tuple[int, ...] = ()  # what the supplier owes of each on day 1, if anything
    needs_order_days: bool = False  # closed days may shape its orders, and no signal says how

    @property
    def carries_signals(self) -> bool:
        """Whether the customer tells the supplier anything beside its orders."""
        is_mute = type(self.scheme).signals is Scheme.signals
        return bool(self.route.link.supplier) and self.route.cooperation.relays and not is_mute


def channel_for(route: Route, sender: str, faults: Cooperation, streams: Streams) -> Channel:
    """A channel from `sender` to the link's supplier, with these faults."""
    link = route.link
    kind = ImperfectChannel if is_faulty(faults) else Channel
    channel = kind(sender, link.supplier or OUTSIDE, link.items, link.order_delay)
    if isinstance(channel, ImperfectChannel):
        channel.set_faults(f"links.{route.name}", faults, streams)
    return channel
