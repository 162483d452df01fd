"""The future orders of stocks whose policy plans them itself."""

from ...network.fields import Quantities
from ...protocols.messages import SupplyPlan
from ...protocols.requirements import Requirement, Term
from ..rules.policies import Planner
from ..stocks.group import StockGroup
from ..stocks.targets import Targets
from .relay import Relay


class PlanRelay(Relay):
    """The relay of a `Planner`, which tells suppliers the policy's own plan.

    Each new plan goes out whole, and is firm until the next one replaces it.
    """

    message = SupplyPlan

    def __init__(self, group: StockGroup, targets: Targets) -> None:
        super().__init__(group, targets)
        assert isinstance(group.policy, Planner)
        self._policy = group.policy
        self._published: Quantities | None = None
        self._orders: dict[int, Quantities] = {}
        self._requirements = tuple(Requirement.unannounced(u.mean) for u in self.outlook.usual)

    def requirements(self) -> tuple[Requirement, ...]:
        planned, group = self._policy.planned, self._group
        if planned is not self._published and planned is not None:
            self._published, self.rescheduled_on = planned, group.day
            self._orders, review = {}, group.day
            for order in planned if group.ended is None else planned * ~group.ended:
                review = group.supply_terms.timing.next_review(review + 1)
                self._orders[review] = order
            # A plan is still firm that far on its last day, as nothing is ordered between reviews.
            found = tuple(
                Requirement(
                    (Term(None, 0, usual.mean, horizon=review - group.day),),
                    lump=group.supply_terms.lump,
                )
                for usual in self.outlook.usual
            )
            self._requirements = self._requirements if found == self._requirements else found
        return self._requirements

    def additions(self, whole: bool, way: int = 0) -> dict[int, Quantities]:
        today, share = self.outlook.today, self._group.supply.shares[way]
        return {day: order * share for day, order in self._orders.items() if whole and day > today}

    def expected_orders(self, through: int) -> Quantities:
        """Past the plan, they are taken to follow demand."""
        self.requirements()
        last = max(self._orders, default=self.outlook.today)
        total = self.outlook.expected(max(through, last)) - self.outlook.expected(last)
        coming = range(self.outlook.today + 1, through + 1)
        return sum((order for day, order in self._orders.items() if day in coming), total)


def relay_of(group: StockGroup, targets: Targets) -> Relay:
    """The kind of relay that the group's policy needs, for one of its views."""
    return (PlanRelay if isinstance(group.policy, Planner) else Relay)(group, targets)
