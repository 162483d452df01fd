"""What a supplier that manages a stock expects to deliver to it."""

from collections.abc import Iterator, Sequence

from ....network.daily import always, tabulate
from ....network.fields import Quantities
from ....network.graph.network import Usual
from ....network.graph.stocks import Stock
from ....network.laws.demand import Moments
from ....network.laws.randomness import Streams
from ....protocols.connection import Connection
from ....protocols.messages import EndDemand, Message, PlanningBom, Schedule
from ....protocols.requirements import Requirement, Source, Term
from ...demand.forecasting import forecast_of, start_forecast
from ...rules.forecasts.estimates import DemandForecast
from ...rules.levels.timing import Timing
from .stock_report import ReportedStock


class DeliveryOutlook:
    """Under VMI, tells the supplier's own stocks what deliveries to expect.

    It forecasts the consumption, and knows on which days and in what lots that is replaced.

    Its messages go to the supplier's own account of the customer, and so are never logged.
    """

    def __init__(
        self, connection: Connection, own: Sequence[Stock], usual: Sequence[Usual], streams: Streams
    ) -> None:
        """`own` are the supplier's stocks of the link's items, whose `forecast` it uses."""
        self._route, self._day, self._seen_through = connection.route, 1, 1
        self._sources = [
            Source(
                f"links.{self._route.name}/{stock.item}",
                always(Moments(*law)),
                kind="estimated",
                is_guess=True,
            )
            for stock, law in zip(own, usual, strict=True)
        ]
        self._forecasts = [forecast_of([stock], streams, lambda: self._day) for stock in own]
        for forecast, stock, law in zip(self._forecasts, own, usual, strict=True):
            start_forecast(forecast, [stock.settings.forecast_start], [law], streams.replications)
        self._latest: Quantities | None = None
        self._terms: object = None

    def observe(self, day: int, used: Quantities, delivered: Quantities) -> None:
        """Update the forecasts with a day's reported consumption, and what was delivered.

        The first morning's report comes before any end demand, and so says nothing.
        """
        if day > 1:
            self._latest, self._seen_through = used, day
            for row, forecast in enumerate(self._forecasts):
                forecast.observe_told(used[row : row + 1], delivered[row : row + 1])

    def news(self, day: int, timings: Sequence[Timing]) -> Iterator[Message]:
        """This morning's messages for the supplier's account of the customer."""
        self._day, container = day, self._route.container.on(day)
        if (timings, container) != self._terms or day in self._route.rescheduled_on:
            self._terms = timings, container
            for forecast, timing in zip(self._forecasts, timings, strict=True):
                forecast.is_rhythm_told = timing.period > 1
            pairs = zip(self._sources, timings, strict=True)
            yield PlanningBom(tuple(self._requirement(*pair, container) for pair in pairs))
        for source, forecast in zip(self._sources, self._forecasts, strict=True):
            yield DemandForecast(source.name, forecast.snapshot(), self._seen_through)
        if self._latest is not None:
            yield EndDemand(self._latest)

    def by_order_days(
        self, stocks: Sequence[ReportedStock], used: Sequence[Quantities]
    ) -> list[Message]:
        """The same where there are closed days, for which the customer's notice of them serves.

        Consumption is then forecast from only if it is end demand, whose working days are known.
        """
        messages: list[Message] = []
        if self._terms is not None:
            self._terms = None
            silent = (Requirement.unannounced(each.laws(0).means[0]) for each in self._sources)
            messages += PlanningBom(tuple(silent)), Schedule((), whole=True)
        if used and stocks[0].day > 1 and not any(stock.has_customers for stock in stocks):
            messages.append(EndDemand(used[-1]))
        return messages

    def _requirement(self, source: Source, timing: Timing, container: int) -> Requirement:
        day, last = self._day, timing.steady_from
        first = self._day - max(timing.review.values) if last else 0
        reach = tabulate(lambda day: timing.last_review(day) - day, first, last, timing.period)
        with_rejects = Term(source, 0, 1 / (1 - self._route.link.defects), reach)
        # It knows a delivery from the day on which it decides it, whatever the order delay.
        shipping = self._route.shipping(day)
        decided = Requirement((with_rejects,), lump=container - 1)
        return decided.shipped(shipping, shipping.day(day + 1) - 1 - day, day)
