"""Where end demand meets a site's stocks: what the site knows of it, and what it sells."""

from collections.abc import Sequence
from typing import Any, Literal

from ...network.calendars import Calendar
from ...network.daily import Daily, always, derived
from ...network.fields import Quantities
from ...network.graph.sources import Outlet, Station, replay_of
from ...network.graph.stocks import Stock
from ...network.laws.demand import Moments
from ...network.laws.randomness import Streams
from ...protocols.messages import Estimate
from ...protocols.requirements import SAME_DAY, Dating, Requirement, Source, Term
from ..rules.forecasts import Forecast
from ..rules.forecasts.estimates import DemandForecast
from .account import Account
from .claim import Claim
from .forecasting import forecast_of, start_forecast
from .outlook import Outlook

Kind = Literal["law", "revised", "estimated"]


class _EndAccount(Account):
    """The account of a market or a station, whose demand is itself end demand."""

    is_end = True

    def end_demand(self) -> Quantities | None:
        return self.latest if self.today > 1 else None


class EndDemandPoint:
    """Where one market or station draws on a site: it tells the stocks what to expect of it.

    A stock that has a `forecast`, or whose demand has no law, forecasts and announces that.
    """

    is_final = True
    """Whether firm days are never revised."""
    has_detection = False
    """Whether the site estimates this demand in another way than by the stocks' forecasts."""

    def __init__(
        self,
        name: str,
        claim: Claim,
        stocks: Sequence[Stock],
        outlooks: Sequence[Sequence[Outlook]],
        source: Station | Outlet,
        streams: Streams,
    ) -> None:
        self.name, self.claim, self.replications = name, claim, streams.replications
        self.calendar = source.calendar
        self._stocks, self._source, self._streams = stocks, source, streams
        self._accounts = [_EndAccount(claim.items, claim.usual, each) for each in outlooks]
        claim.account = self._accounts[0]
        self._sold: Quantities | None = None
        self.estimate: Estimate | None = None
        self._forecasts: dict[int, tuple[str, Moments, Forecast]] = {}

    def today(self) -> int:
        """The day that the site has reached."""
        return self._accounts[0].today

    def start_forecasts(self) -> None:
        """Start a forecast for each stock that needs one, once, before the first day."""
        source, stocks = self._source, self._stocks
        law, replay = source.first_law, replay_of(source)
        self._is_guess = replay is not None or self.has_detection
        # A line that is told of changes, or detects them, plans on its volume and mix.
        is_planned = self.has_detection or source.shifts
        for row, stock in enumerate(stocks):
            is_alone = stock.settings.sizing == "observed" and not is_planned
            has_no_law = replay is not None and (isinstance(source, Outlet) or is_alone)
            if stock.settings.forecast is not None or has_no_law:
                alone = [float(other == row) for other in range(len(stocks))]
                usual = law.means[row], law.variance_of(alone)
                method = forecast_of([stock], self._streams, self.today)
                start_forecast(method, [stock.settings.forecast_start], [usual], self.replications)
                self._forecasts[row] = f"{self.name}/{stock.item}", Moments(*usual), method

    def add_listener(self, listener: Any) -> None:
        """Tell this listener all that the site's own accounts are told."""
        self._accounts.append(listener)

    def open(self, day: int) -> None:
        """Start a day: pass yesterday's demand to the accounts, and update the forecasts."""
        sold = self._sold
        for account in self._accounts:
            account.open(day)
            if sold is not None:
                account.latest = sold
        for row, (name, _, method) in self._forecasts.items():
            if sold is not None and self.calendar.is_open(day - 1):
                method.observe(sold[row : row + 1])
            elif sold is not None and self.calendar.is_weekday(day - 1):
                method.skip()
            self.revise(DemandForecast(name, method.snapshot(), day - 1, self.calendar))

    def announce(
        self,
        laws: Daily[Any],
        firm_days: int,
        forecast_days: float,
        firm_cut: Daily[int],
        kind: Kind,
    ) -> None:
        """Tell the stocks the coming days' laws, and how many days are firm and forecast."""
        usual, dating, calendar = self.claim.usual, None, self.calendar
        if calendar.ever_closes:
            dating, firm_cut = Dating(calendar, _firm_days(calendar, firm_days, firm_cut)), SAME_DAY
            forecast_days = forecast_days / calendar.share
        whole = Source(self.name, laws, forecast_days, kind, firm_cut, usual, self._is_guess)
        requirements = []
        for row in range(len(self.claim.items)):
            source, variant = whole, row
            if row in self._forecasts:
                name, start, _ = self._forecasts[row]
                source = Source(name, always(start), forecast_days, "estimated", firm_cut, (), True)
                variant = 0
            term = Term(
                source, variant, 1.0, horizon=firm_days - 1, settled=-1, lags=(0, 0), dating=dating
            )
            requirements.append(Requirement((term,), is_exact=self.is_final))
        for account in self._accounts:
            account.expect(requirements)

    def revise(self, estimate: Estimate) -> None:
        """Replace the estimate of the demand to come."""
        self.estimate = estimate
        self.tell(estimate)

    def tell(self, estimate: Estimate) -> None:
        """Have the stocks go by this estimate, which may be one that amends `self.estimate`."""
        for account in self._accounts:
            account.revise(estimate)

    def book(self, day: int, quantities: Quantities) -> None:
        """Add to the firm demand of today or of a later day."""
        for account in self._accounts:
            account.book(day, quantities)

    def sell(self, quantities: Quantities) -> None:
        """Enter today's end demand as owed."""
        self._sold = quantities
        self.claim.owe(quantities)


def last_firm_day(calendar: Calendar, today: int, firm_days: int) -> int:
    """The eve of the first working day that is not firm. A closed day makes no other firm."""
    if firm_days <= 0 or not calendar.ever_closes:
        return today + firm_days - 1
    return calendar.day(calendar.number(today) + firm_days) - 1


def _firm_days(calendar: Calendar, firm_days: int, cuts: Daily[int]) -> Daily[int]:
    """By day, what closed days add to the firm horizon, less what a change will cut from it."""

    def added(day: int) -> int:
        return last_firm_day(calendar, day, firm_days - cuts(day)) - (day + firm_days - 1)

    return derived(added, [calendar, cuts], 2 * calendar.longest(firm_days) + 1)
