"""Metrics that need more than a stock's own books. A new one is one class, listed here."""

from .alarms import Alarms
from .customers import CustomerService
from .cycles import CycleRisk
from .lead_times import LeadTimes
from .load import Load
from .messages import MessageCount
from .obsolete import Obsolete
from .plans import Plans
from .products import Products
from .recovery import Recovery
from .stoppages import Stoppages
from .transit import TransitCost
from .watch import Watch

WATCHES: list[type[Watch]] = [
    CycleRisk,
    LeadTimes,
    CustomerService,
    Products,
    Stoppages,
    Recovery,
    Load,
    TransitCost,
    Obsolete,
    Plans,
    MessageCount,
    Alarms,
]
