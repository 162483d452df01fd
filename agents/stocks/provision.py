"""How a group of stocks is refilled, as far as its site knows."""

from typing import NamedTuple

from ...network.daily import tabulate
from ...network.laws import Law
from ...network.stocks import Stock
from ...network.timeline import Timeline
from ..rules.levels import Protection
from ..rules.policies import Policy
from ..rules.timing import Lead, Timing, lead_of
from ..supply.constant_size import ConstantSize, refusal


class _Way(NamedTuple):
    times: Timeline[Law]
    wait: int
    overtaking: bool


class Provision:
    """With several suppliers, the window is that of the slowest one that has a share."""

    timing: Timing

    def __init__(self, stock: Stock, policy: Policy) -> None:
        self._stock, settings = stock, stock.settings
        if process := stock.process:
            recipe = process.recipe
            self._ways = [_Way(process.time, process.wait, recipe.overtaking)]
            defects, lump = recipe.defects, recipe.batch - 1
        else:
            used = [route for route, share in stock.routes.items() if share]
            self._ways = [_Way(r.lead_time, r.wait, r.link.overtaking) for r in used]
            defects = sum(route.link.defects * share for route, share in stock.routes.items())
            lump = 0
        tolerated = settings.tolerated_risk or settings.risk
        self.margin = settings.margin
        self.lump = lump + policy.lump
        lot = max([self.lump + 1, *(route.container.start for route in stock.routes)])
        self.protection = policy.protection(
            Protection(settings.risk, tolerated, defects=defects, lot=lot)
        )
        self.capacity: int | None = None
        """The most that one order of the whole group can bring."""
        self.memory = max((r.wait + r.cooperation.delay for r in stock.routes), default=0)
        """How many days back the suppliers may still ask about."""
        self.news_days = stock.review.news_days.union(*(way.times.news_days for way in self._ways))
        self._constant = next((r for r in stock.routes if r.link.constant_size), None)
        if route := self._constant:
            if len(stock.routes) > 1 or policy.name != "cover":
                needed = f'"{stock.item}" to have the policy "cover" and no other link. Change that'
                raise refusal(route, needed)
            self.news_days |= route.container.news_days
        self.update(1)

    def update(self, today: int) -> None:
        review, risk = self._stock.review.course(today), self.protection.risk
        self.constant_size = ConstantSize(self._constant, today) if self._constant else None
        courses = [(way, way.times.course(today)) for way in self._ways]

        def lead(day: int) -> Lead:
            leads = (
                lead_of(laws(day + way.wait), way.wait, risk, review(day), way.overtaking)
                for way, laws in courses
            )
            return max(leads, key=lambda each: each.covered)

        steady_from = max(review.steady_from, *(laws.steady_from for _, laws in courses))
        first = -max(way.wait for way in self._ways) if steady_from else 0
        self.timing = Timing(self._stock.first_review, review, tabulate(lead, first, steady_from))
