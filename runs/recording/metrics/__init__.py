"""Metrics that need more than a stock's own books. A new one is one class, listed here."""

from collections.abc import Callable

from ....agents.measuring.metric import Metric
from ....agents.population import Population
from ....network.graph.network import Network
from .customers import CustomerService
from .cycles import CycleRisk
from .lead_times import LeadTimes
from .load import Load
from .make_or_buy import Bought
from .messages import MessageCount
from .plans import Plans
from .products import Products
from .recovery import Recovery
from .stoppages import Stoppages
from .transit import TransitCost
from .working_days import WorkingDays

METRICS: list[Callable[[Network, Population], Metric]] = [
    WorkingDays,
    CycleRisk,
    LeadTimes,
    CustomerService,
    Products,
    Stoppages,
    Recovery,
    Load,
    TransitCost,
    Bought,
    Plans,
    MessageCount,
]
