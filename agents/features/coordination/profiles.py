"""What a site reports of itself to a coordinator: its lags, its coefficients and its rules."""

import copy
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from ....network.graph.network import Usual
from ....network.scenario.keys import Cooperation, StockSettings
from ....protocols.channel import Channel
from ....protocols.messages import Message
from ....protocols.schemes import SharedPlanningBom
from ...rules.levels.timing import Lead
from ...rules.policies import Planner
from ...site import Site
from ...stocks.group import StockGroup
from ...stocks.supply_terms import SupplyTerms
from ...supply.link_terms import LinkTerms
from ...supply.purchase import Purchase


class Supply(NamedTuple):
    """The part of a stage's orders that goes over one link."""

    link: str
    supplier: str
    terms: LinkTerms
    supply_terms: SupplyTerms
    carries_plans: bool  # the link's own scheme tells the supplier the planning BOM


class Stage(NamedTuple):
    """Stocks that are decided together. Made ones have `uses`, and bought ones `supplies`."""

    items: Sequence[str]
    usual: Sequence[Usual]
    settings: Sequence[StockSettings]
    follows: str | None  # None where the policy makes plans that nobody else can work out
    is_foreseeable: bool
    supply_terms: SupplyTerms
    least_launch: int
    launches: LinkTerms | None
    uses: Sequence[Mapping[str, float]]
    supplies: Sequence[Supply]


@dataclass(frozen=True, slots=True)
class Profile(Message):
    """A site's description of itself to a coordinator: its stocks, lags and end demand.

    It is sent when it changes. The stages come finished goods first.
    """

    stages: tuple[Stage, ...]
    ends: Mapping[str, Mapping[str, float]]  # each station's or market's usual demand, by item

    def content(self, items: Sequence[str], column: int) -> dict[str, Any]:
        shown = {}
        for stage in self.stages:
            timing = (stage.supplies[0] if stage.supplies else stage).supply_terms.timing
            review = timing.next_review(timing.steady_from)
            lags = {"lag": timing.lead(review).typical, "review": timing.review(review)}
            sources = {supply.supplier: supply.terms.share for supply in stage.supplies}
            for row, item in enumerate(stage.items):
                shown[item] = lags | (
                    {"uses": stage.uses[row]} if stage.uses else {"from": sources}
                )
        return shown


class Profiler:
    """Sends a coordinator one site's `Profile`, with any errors that its `cooperation` asks.

    A silent site reports only how it stood on the first day.
    """

    def __init__(self, site: Site, channel: Channel, is_truthful: bool) -> None:
        self._site, self._channel, self._is_truthful = site, channel, is_truthful
        self._is_silent = not all(self._faults(each).relays for each in site.purchases)
        # The site takes in today's changes only when it decides, which is after the report.
        self._supply_terms = [copy.copy(group.supply_terms) for group in site.groups]
        pairs = zip(site.groups, self._supply_terms, strict=True)
        self._limited = [(g.supply_terms, told) for g, told in pairs if g.stocks[0].is_limited]
        self._news_days = {1}.union(
            *(supply_terms.news_days for supply_terms in self._supply_terms),
            *(purchase.route.container.news_days for purchase in site.purchases),
            *(purchase.route.rescheduled_on for purchase in site.purchases),
        )

    def report(self, day: int) -> None:
        """Send the profile on the first day, and whenever a change becomes known."""
        is_new = day in self._news_days
        for own, told in self._limited:  # a plan for a capacity is made after the morning's report
            if own.ahead is not told.ahead or own.shortfalls is not told.shortfalls:
                is_new = True
                told.plan_for_capacity(own.ahead, own.shortfalls)
                told.ahead, told.shortfalls = own.ahead, own.shortfalls
        if not is_new or (day > 1 and self._is_silent):
            return
        for supply_terms in self._supply_terms:
            if day in supply_terms.news_days:
                supply_terms.update(day)
        site = self._site
        pairs = zip(site.groups, self._supply_terms, strict=True)
        stages = tuple(self._stage(group, supply_terms, day) for group, supply_terms in pairs)
        ends = {
            each.name: {
                item: usual * each.calendar.share
                for item, usual in zip(each.claim.items, each.claim.usual, strict=True)
            }
            for each in site.demand_points
        }
        self._channel.signal(day, Profile(stages, ends))

    def _faults(self, purchase: Purchase) -> Cooperation:
        return Cooperation() if self._is_truthful else purchase.route.cooperation

    def _stage(self, group: StockGroup, supply_terms: SupplyTerms, day: int) -> Stage:
        recipes = [stock.process.recipe for stock in group.stocks if stock.process]
        process = group.stocks[0].process
        supplies = [
            _supply(purchase, part.terms(day), supply_terms, self._faults(purchase))
            for purchase in self._site.purchases
            for part in purchase.parts
            if part.group is group
        ]
        return Stage(
            group.items,
            group.outlook.usual,
            [stock.settings for stock in group.stocks],
            None if isinstance(group.policy, Planner) else group.policy.follows,
            group.is_foreseeable,
            copy.copy(supply_terms),
            process.least if process else 1,
            next((each.terms(day) for each in self._site.productions if each.group is group), None),
            [recipe.uses for recipe in recipes],
            supplies,
        )


def _supply(
    purchase: Purchase, terms: LinkTerms, supply_terms: SupplyTerms, faults: Cooperation
) -> Supply:
    route, connection = purchase.route, purchase.connection
    told = copy.copy(supply_terms)
    if faults.lag_error:
        told.timing = told.timing.with_leads(lambda lead: _longer(lead, faults.lag_error))
    return Supply(
        route.name,
        connection.channel.supplier,
        terms._replace(share=terms.share * (1 + faults.inflation)),
        told,
        faults.relays and isinstance(connection.scheme, SharedPlanningBom),
    )


def _longer(lead: Lead, days: int) -> Lead:
    days = max(days, -lead.cases[0][0])
    cases = tuple((time + days, chance) for time, chance in lead.cases)
    return lead._replace(cases=cases, covered=lead.covered + days, typical=lead.typical + days)
