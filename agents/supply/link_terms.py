"""What one link does to a stock's orders, as known on some day."""

from typing import NamedTuple

from ...network.daily import Daily
from ...network.graph.shipping import Shipping
from ...protocols.requirements import NOTHING, Requirement, summed


class LinkTerms(NamedTuple):
    """How one link changes a stock's orders: by its share, its containers and its delay."""

    share: float
    lumps: Daily[float]  # how far containers can take its orders from that share, by day
    shipping: Shipping
    takes_overflow: bool  # it brings what another link's capacity cuts

    def applied(self, orders: Requirement, today: int) -> Requirement:
        """The stock's orders as the link's supplier will have them."""
        sent = orders.scaled(self.share)
        if not sent.is_unannounced and self.lumps is not NOTHING:
            first = self.lumps.values[0]
            resizing = self.lumps._replace(values=tuple(n - first for n in self.lumps.values))
            change = summed([sent.lump_change, resizing], today)
            sent = sent._replace(lump=sent.lump + first, lump_change=change)
        if self.takes_overflow:  # no share of the law describes that, so it has to be forecast
            sent = sent.concealed()
        return sent.shipped(self.shipping, self.shipping.notice(today), today)
