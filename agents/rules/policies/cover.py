"""The default rule, and the published ones that are the same rule on a poorer outlook."""

from dataclasses import dataclass, replace
from typing import ClassVar

from ....network.fields import Amount
from ..levels.quantiles import Protection, Quantile, Rejects
from ..levels.window import FirmDays
from .policy import Policy


@dataclass
class Cover(Policy):
    """Order the firm demand in the window + the (1 - risk) quantile of the rest - position."""

    name = "cover"
    follows = "outlook"
    is_foreseeable = True
    firm_days: ClassVar[FirmDays] = "all"
    quantile: Quantile = "exact"
    rejects: Rejects = "window"

    def protection(self, asked: Protection) -> Protection:
        return replace(
            asked, quantile=self.quantile, firm_days=self.firm_days, rejects=self.rejects
        )


class CallOff(Cover):
    """Call off the schedule if the whole window is firm, and otherwise use none of it.

    Camisullis and Giard (2008), relations 4 to 7.
    """

    name = "call-off"
    firm_days = "whole-window"


class OrderUpTo(Cover):
    """Order up to the quantile of the whole window, firm or not.

    Camisullis and Giard (2008), relation 5.
    """

    name = "order-up-to"
    firm_days = "none"


class MixedOrder(Cover):
    """Use a firm day only if it was firm when the order that covers it was placed.

    Camisullis, Giard and Mendy-Bilek (2011), equations 4 and 6.
    """

    name = "mixed-order"
    firm_days = "when-ordered"


@dataclass
class Percentage(Policy):
    """Hold `percent` of the mean demand that is not firm as safety stock, whatever the risk."""

    name = "percentage"
    follows = "outlook"
    is_foreseeable = True
    percent: Amount

    def protection(self, asked: Protection) -> Protection:
        return replace(asked, percentage=self.percent)
