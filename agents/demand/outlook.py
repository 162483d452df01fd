"""The demand on some stocks over the coming days: a firm part, and a law for the rest."""

from collections.abc import Collection, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from ...network.columns import by_row
from ...network.fields import Quantities
from ...network.graph.network import Usual
from ...network.scenario.keys import ForecastStart
from ...protocols.messages import Estimate
from ...protocols.requirements import Draws, Requirement, combined
from ..placement import Placement
from ..rules.forecasts import Forecast
from ..rules.levels.pace import Pace
from ..rules.levels.window import rhythm_of
from .account import Account, planned_change
from .forecasting import start_forecast
from .working_days import WorkingDays

News = tuple[int, Quantities, bool]
"""A day, what was added to its firm demand, and whether that is end demand."""


class Outlook:
    """The demand that some stocks expect: firm days, then announced laws, then a forecast.

    It adds up the accounts of the stocks' users, and forecasts what they do not announce.
    """

    def __init__(
        self,
        items: Sequence[str],
        usual: Sequence[Usual],
        method: Forecast,
        estimates: dict[str, Estimate],
        replications: int,
    ) -> None:
        self.items, self.usual, self.replications = items, usual, replications
        self.estimates = estimates
        self.accounts: list[tuple[Account, Placement]] = []
        self.requirements: tuple[Requirement, ...] = ()
        self.is_stale, self.is_told = True, False
        self.has_firm = False
        """False only if no demand is booked."""
        self.today = 0
        self.forecast = method
        self.starts: Sequence[ForecastStart | None] = [None] * len(items)
        self.news: Sequence[News] = ()
        self.seen_in_all: Quantities | None = None
        """The running total of what it forecasts from, once somebody has asked for it."""
        self._fresh: list[News] = []
        self._forecast_accounts: list[tuple[Account, Placement]] = []
        self._working_days: WorkingDays | None = None
        self._firm_orders: dict[int, Quantities] = {}
        self._firm_end: dict[int, Quantities] = {}
        self._foreseen: tuple[Any, Any] = 0.0, 0.0

    @property
    def has_customers(self) -> bool:
        """Whether some of the demand comes from other stocks, and so may be signalled."""
        return not all(account.is_end for account, _ in self.accounts)

    @cached_property
    def has_end_demand(self) -> bool:
        """Whether a market or a station draws on the stocks. Ask only once the site is built."""
        return any(account.is_end for account, _ in self.accounts)

    @property
    def is_end_demand_guessed(self) -> bool:
        """Whether it serves end demand whose law nobody knows."""
        ends = (account.requirements for account, _ in self.accounts if account.is_end)
        return any(t.source and t.source.is_guess for each in ends for r in each for t in r.terms)

    def book(self, day: int, quantities: Quantities, is_end: bool) -> None:
        self.has_firm = True
        booked = self._firm_end if is_end else self._firm_orders
        held = booked.get(day)
        booked[day] = quantities if held is None else held + quantities
        self._fresh.append((day, quantities, is_end))

    def open(self, day: int) -> None:
        """Take in this morning's news, once every account has had its own."""
        self.today = day
        if self.is_stale:
            self._combine()
        if self._fresh or self.news:
            self.news, self._fresh = self._fresh, []
        if self.has_firm:
            self.has_firm = bool(self._firm_orders or self._firm_end)
            self._foreseen = self._firm_orders.pop(day, 0.0), self._firm_end.pop(day - 1, 0.0)
        if not self._forecast_accounts:
            return
        if self._working_days:
            self._working_days.observe()
            return
        seen: Any = None
        for account, place in self._forecast_accounts:
            own = account.observation() if place.is_same else place(account.observation())
            seen = own if seen is None else seen + own
        if self.is_told and any(account.is_told for account, _ in self._forecast_accounts):
            orders = [
                place(account.unannounced_orders()) for account, place in self._forecast_accounts
            ]
            self.forecast.observe_told(seen, sum(orders[1:], orders[0]))
        else:
            self.forecast.observe(seen)
        if self.seen_in_all is not None:
            self.seen_in_all = self.seen_in_all + seen

    def sold(self) -> Quantities | None:
        """Yesterday's end demand at this site, if the stocks serve any."""
        if not self.has_end_demand:
            return None
        parts = [place(account.latest) for account, place in self.accounts if account.is_end]
        return sum(parts[1:], parts[0])

    def firm(self) -> list[News]:
        """All firm demand that is not yet owed."""
        books = (self._firm_orders, False), (self._firm_end, True)
        return [(day, q, is_end) for booked, is_end in books for day, q in booked.items()]

    def plus_firm(self, total: Any, through: int, ignored: Collection[int] = ()) -> Any:
        """Add to `total` the firm demand through a day, but for the `ignored` days."""
        for booked in self._firm_orders, self._firm_end:
            for day, quantities in booked.items():
                if day <= through and day not in ignored:
                    total = total + quantities
        return total

    def foreseen(self) -> Quantities:
        """What was known ahead of this morning's orders and yesterday's end demand."""
        return planned_change(self.requirements, self.today) + self._foreseen[0] + self._foreseen[1]

    def expected(self, through: int) -> Quantities:
        """The mean of the demand that is not yet owed, through a day."""
        today, paces = self.today, self.paces
        total = np.zeros((len(paces), self.replications))
        total += by_row([pace.announced(today, through) for pace in paces])
        if self._forecast_accounts:
            skipped, days = zip(*(pace.unannounced(today, through) for pace in paces), strict=True)
            total += self.forecast_over(by_row(skipped), by_row(days))
        for row, pace in enumerate(paces):
            for draws in pace.estimated(today, through):
                total[row : row + 1] += self.moments(draws)[0] - draws.mean
        return self.plus_firm(total, through)

    def forecast_over(self, skipped: Any, days: Any) -> Quantities:
        """The forecast's total over `days` days that come after `skipped` ones."""
        return self.forecast.total(skipped + days) - self.forecast.total(skipped)

    def moments(self, draws: Draws) -> tuple[Any, Any]:
        """The mean and variance of some end demand, by the latest estimate of its source."""
        estimate = self.estimates.get(draws.source.name)
        return estimate.moments(draws) if estimate else (draws.mean, draws.variance)

    def end_demand(self) -> Quantities | None:
        """Yesterday's end demand, with the orders of any customer who does not report it."""
        reports = [(account.end_demand(), account, place) for account, place in self.accounts]
        if all(report is None for report, _, _ in reports):
            return None
        parts = [place(a.latest if report is None else report) for report, a, place in reports]
        return sum(parts[1:], parts[0])

    @cached_property
    def paces(self) -> list[Pace]:
        """Each item's requirement, in the form in which its mean is quick to find."""
        return [Pace(requirement) for requirement in self.requirements]

    def _combine(self) -> None:
        parts: list[list[Requirement]] = [[] for _ in self.items]
        for account, place in self.accounts:
            for from_row, row in place.pairs:
                parts[row].append(account.requirements[from_row])
        self.requirements = tuple(combined(each, self.today) for each in parts)
        self.is_stale = False
        vars(self).pop("paces", None)
        was_forecasting = bool(self._forecast_accounts)
        self._forecast_accounts = [
            (account, place)
            for account, place in self.accounts
            if any(account.is_open[from_row] for from_row, _ in place.pairs)
        ]
        terms = [term for each in self.requirements for term in each.terms if not term.source]
        self.forecast.is_rhythm_told = any(rhythm_of(term) > 1 for term in terms)
        earlier, self._working_days = self._working_days, None
        if any(term.dating for term in terms):
            self._working_days = WorkingDays(self._forecast_accounts, self.forecast, earlier)
        if self._forecast_accounts and not was_forecasting:
            self._start_forecast()

    def _start_forecast(self) -> None:
        """From the usual end demand, or the part of it that nobody announces."""
        means = [sum(t.weight for t in r.terms if t.source is None) for r in self.requirements]
        variances = [
            usual.variance * mean / usual.mean if usual.mean else 0.0
            for mean, usual in zip(means, self.usual, strict=True)
        ]
        usual = list(zip(means, variances, strict=True))
        start_forecast(self.forecast, self.starts, usual, self.replications)
