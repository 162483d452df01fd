"""Where end demand meets a site's stocks: what the site knows of it, and what it sells."""

from collections.abc import Sequence
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from ...network.daily import Daily, always
from ...network.demand import Moments
from ...network.fields import Quantities
from ...network.sources import Outlet, Station, replay_of
from ...network.stocks import Stock
from ...protocols.messages import Estimate
from ...protocols.requirements import Requirement, Source, Term
from ..rules.estimates import DemandForecast
from ..rules.forecasts import Forecast
from ..rules.lots.run_out import Survival
from ..supply.dispatch import Claim
from .account import Account
from .forecasting import forecast_of, start_forecast
from .outlook import Outlook

Kind = Literal["law", "revised", "estimated"]


class _EndAccount(Account):
    is_end = True

    def end_demand(self) -> Quantities | None:
        return self.latest if self.today > 1 else None


class Counter:
    """A stock that has a `forecast`, or whose demand has no law, forecasts and announces that."""

    is_final = True
    """Whether firm days are never revised."""

    def __init__(
        self,
        name: str,
        claim: Claim,
        stocks: Sequence[Stock],
        outlooks: Sequence[Sequence[Outlook]],
        source: Station | Outlet,
        is_watched: bool,
    ) -> None:
        """`is_watched` says that the site detects changes in this demand."""
        self.name, self.claim = name, claim
        self._accounts = [_EndAccount(claim.items, claim.usual, each) for each in outlooks]
        self._sold: Quantities | None = None
        self._estimate: Estimate | None = None
        self._survival: Survival | None = None
        self.ended: NDArray[np.bool_] | None = None
        self._forecasts: dict[int, tuple[str, Moments, Forecast]] = {}
        replications = outlooks[0][0].replications
        first_law = source.first_law
        is_market = isinstance(source, Outlet)
        replay = replay_of(source)
        self._is_guess = replay is not None or is_watched
        for row, stock in enumerate(stocks):
            # A line that is told of changes, or watches for them, plans on its volume and mix.
            is_alone = stock.settings.sizing == "observed" and not (is_watched or source.shifts)
            has_no_law = replay is not None and (is_market or is_alone)
            if stock.settings.forecast is not None or has_no_law:
                alone = [float(other == row) for other in range(len(stocks))]
                mean, variance = first_law.means[row], first_law.variance_of(alone)
                method = forecast_of(stock, lambda: self._accounts[0].today)
                start = stock.settings.forecast_start
                start_forecast(method, [start], [(mean, variance)], replications)
                self._forecasts[row] = f"{name}/{stock.item}", Moments(mean, variance), method

    def add_listener(self, listener: Any) -> None:
        """It is told all that the site's own accounts are."""
        self._accounts.append(listener)

    def open(self, day: int) -> None:
        sold = self._sold
        for account in self._accounts:
            account.open(day)
            if sold is not None:
                account.latest = sold
        for row, (name, _, method) in self._forecasts.items():
            if sold is not None:
                method.observe(sold[row : row + 1])
            self.revise(DemandForecast(name, method.snapshot(), day - 1))

    def announce(
        self,
        laws: Daily[Any],
        firm_days: int,
        forecast_days: float,
        firm_cut: Daily[int],
        kind: Kind,
    ) -> None:
        """The laws of the days to come, and how many of them, from today, are firm and forecast."""
        usual = self.claim.usual
        whole = Source(self.name, laws, forecast_days, kind, firm_cut, usual, self._is_guess)
        requirements = []
        for row in range(len(self.claim.items)):
            source, variant = whole, row
            if row in self._forecasts:
                name, start, _ = self._forecasts[row]
                source = Source(name, always(start), forecast_days, "estimated", firm_cut, (), True)
                variant = 0
            term = Term(source, variant, 1.0, horizon=firm_days - 1, settled=-1, lags=(0, 0))
            requirements.append(Requirement((term,), is_exact=self.is_final))
        for account in self._accounts:
            account.expect(requirements)

    def hear_of_run_out(self, coming: NDArray[np.bool_], ended: NDArray[np.bool_]) -> None:
        """Where a market's demand will end with its firm days, and where it has ended."""
        self.ended, alive = ended, (~coming).astype(float)
        self._survival = Survival.after(self._survival, self.name, alive, self._estimate)
        for account in self._accounts:
            account.revise(self._survival)

    def revise(self, estimate: Estimate) -> None:
        self._estimate = estimate
        for account in self._accounts:
            account.revise(estimate)

    def book(self, day: int, quantities: Quantities) -> None:
        """Add to the firm demand of today or of a later day."""
        for account in self._accounts:
            account.book(day, quantities)

    def sell(self, quantities: Quantities) -> None:
        self._sold = quantities
        self.claim.owe(quantities)
