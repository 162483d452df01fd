"""How a group of stocks is refilled, as far as its site knows."""

from typing import NamedTuple

from ...network.daily import tabulate
from ...network.laws import Fixed, Law
from ...network.routes import Process, Route
from ...network.stocks import Stock
from ...network.timeline import Timeline
from ..rules.levels import Protection
from ..rules.policies import Policy
from ..rules.timing import Lead, Timing, lead_of
from ..supply.constant_size import ConstantSize, refusal


class Overflow(NamedTuple):
    """A fallback brings `share` of what an order of the whole group has above `capacity`."""

    route: Route
    capacity: int
    share: float


class Provision:
    """With several suppliers, the window is that of the slowest one that has a share."""

    timing: Timing
    _ways: list[Process | Route]

    def __init__(self, stock: Stock, policy: Policy) -> None:
        self._stock, settings = stock, stock.settings
        if process := stock.process:
            recipe = process.recipe
            self._ways = [process]
            defects, lump = recipe.defects, recipe.batch - 1
        else:
            self._ways = [route for route, share in stock.routes.items() if share]
            defects = sum(route.link.defects * share for route, share in stock.routes.items())
            lump = 0
        tolerated = settings.tolerated_risk or settings.risk
        self.margin = settings.margin
        self.lump = lump + policy.lump
        containers = [route.container.start for route in stock.routes]
        self.step = max([lump + 1, policy.position_step, *containers])
        """The lot that all orders are multiples of."""
        lot = max([self.lump + 1, *containers])
        self.protection = policy.protection(
            Protection(settings.risk, tolerated, defects=defects, lot=lot)
        )
        self.capacity: int | None = None
        """The most that one order of the whole group can bring."""
        self.overflow: Overflow | None = None
        self.memory = max((_longest_wait(r) + r.cooperation.delay for r in stock.routes), default=0)
        """How many days back the suppliers may still ask about."""
        ways: list[Process | Route] = [*self._ways, *stock.routes]
        self.news_days = stock.review.news_days.union(*(_times(way).news_days for way in ways))
        self._constant = next((r for r in stock.routes if r.link.constant_size), None)
        if route := self._constant:
            if len(stock.routes) > 1 or policy.name != "cover":
                needed = f'"{stock.item}" to have the policy "cover" and no other link. Change that'
                raise refusal(route, needed)
            self.news_days |= route.container.news_days
        self.update(1)

    def update(self, today: int) -> None:
        self._today, review = today, self._stock.review.course(today)
        self.constant_size = ConstantSize(self._constant, today) if self._constant else None

        def lead(day: int) -> Lead:
            leads = (self._lead_by(way, day, review(day)) for way in self._ways)
            return max(leads, key=lambda each: each.covered)

        ends = [_times(way).course(today).steady_from for way in self._ways]
        ends += [r.shipping(today).waits.steady_from for r in self._stock.routes]
        steady_from = max(review.steady_from, *ends)
        first = -max(map(_longest_wait, self._ways)) if steady_from else 0
        self.timing = Timing(self._stock.first_review, review, tabulate(lead, first, steady_from))

    def overflow_delay(self, review: int) -> int:
        """How many days after the rest of an order its overflow comes."""
        assert self.overflow
        lead = self._lead_by(self.overflow.route, review, self.timing.review(review))
        return max(lead.covered - self.timing.lead(review).covered, 0)

    def _lead_by(self, way: Process | Route, day: int, interval: int) -> Lead:
        """That of a day's order, as far as is known. Goods do not come before they are due."""
        risk, today = self.protection.risk, self._today
        if isinstance(way, Route) and way.link.due is not None:
            return lead_of(Fixed(way.promised(day, today)), 0, risk, interval, False)
        overtaking = (way.link if isinstance(way, Route) else way.recipe).overtaking
        return lead_of(_times(way).on(day + way.wait, today), way.wait, risk, interval, overtaking)


def _times(way: Process | Route) -> Timeline[Law]:
    return way.lead_time if isinstance(way, Route) else way.time


def _longest_wait(way: Process | Route) -> int:
    return way.link.due if isinstance(way, Route) and way.link.due else way.wait
