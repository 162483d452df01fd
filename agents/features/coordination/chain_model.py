"""The leader's double transformation: end demand exploded and shifted by what plants reported."""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from types import SimpleNamespace
from typing import Any

from ....protocols.requirements import (
    NEVER_FIRM,
    SAME_DAY,
    Requirement,
    Term,
    bare_term,
    combined,
)
from ...demand.outlook import Outlook
from ...rules.forecasts import Forecast
from ...signals.relay import Relay
from ...stocks.supply_terms import SupplyTerms
from ...stocks.targets import Targets
from .demand_record import DemandRecord
from .profiles import Profile, Stage


class ChainModel:
    """The leader's model of the chain, which turns end demand into each link's requirements.

    Each stage is shifted by the relay that its own plant would use, on the reported lags.
    """

    def __init__(self, led: Collection[str]) -> None:
        self._led = led
        self._relays: dict[tuple[str, int, str | None], Relay] = {}
        self.steady_from = 0
        """The last day on which a reported change of lag takes effect."""

    def update(
        self, day: int, profiles: Mapping[str, Profile], demand_records: Mapping[str, DemandRecord]
    ) -> dict[str, dict[str, Requirement]]:
        """What is to be expected on each link, by item."""
        known = {name for record in demand_records.values() for name, _ in record.rows()}
        users: dict[tuple[str, str], list[Requirement]] = defaultdict(list)
        told: dict[str, dict[str, Requirement]] = defaultdict(dict)
        for site, profile in profiles.items():
            for name, usual in profile.ends.items():
                for row, (item, mean) in enumerate(usual.items()):
                    heard = (
                        demand_records[name].requirements[row] if name in demand_records else None
                    )
                    users[site, item].append(heard or Requirement.unannounced(mean))
            for place, stage in enumerate(profile.stages):
                demands = tuple(combined(users[site, item], day) for item in stage.items)
                if stage.launches:
                    launches = self._orders(
                        (site, place, None), stage, stage.supply_terms, demands, day
                    )
                    for launch, uses in zip(launches, stage.uses, strict=True):
                        drawn = stage.launches.applied(launch, day)
                        for item, quantity in uses.items():
                            users[site, item].append(drawn.scaled(quantity))
                for supply in stage.supplies:
                    key = site, place, supply.link
                    orders = self._orders(key, stage, supply.supply_terms, demands, day)
                    for item, usual_flow, order in zip(
                        stage.items, stage.usual, orders, strict=True
                    ):
                        sent = supply.terms.applied(order, day)
                        if supply.link in self._led:
                            notice = supply.terms.shipping.notice(day)
                            sent = told[supply.link][item] = _as_seen(sent, known, notice)
                        elif sent.is_dated and not supply.carries_plans:
                            sent = sent.bare()
                        elif not supply.carries_plans:
                            sent = Requirement.unannounced(usual_flow.mean * supply.terms.share)
                        users[supply.supplier, item].append(sent)
        return told

    def _orders(
        self,
        key: tuple[str, int, str | None],
        stage: Stage,
        supply_terms: SupplyTerms,
        demands: tuple[Requirement, ...],
        day: int,
    ) -> Sequence[Requirement]:
        if stage.follows is None:
            return [Requirement.unannounced(usual.mean) for usual in stage.usual]
        if key not in self._relays:
            policy = SimpleNamespace(follows=stage.follows)
            outlook = Outlook(stage.items, stage.usual, Forecast(), {}, 1)
            group: Any = SimpleNamespace(
                site=key[0],
                items=stage.items,
                policy=policy,
                outlooks=[outlook],
                is_foreseeable=stage.is_foreseeable,
                stocks=(),  # the leader is told of no stock and no open order
                open_orders=None,
                waste_sources={},
            )
            self._relays[key] = Relay(group, Targets(outlook, supply_terms))
        relay = self._relays[key]
        relay.targets.supply_terms, relay.outlook.today = supply_terms, day
        if demands != relay.outlook.requirements:
            relay.outlook.requirements = demands
        if not supply_terms.timing.is_dated:
            self.steady_from = max(self.steady_from, supply_terms.timing.steady_from)
        return relay.requirements()


def _as_seen(requirement: Requirement, known: Collection[str], notice: int) -> Requirement:
    """Only the end demand that the leader is told of can be firm before it is ordered.

    Its schedules are of that demand, and so show nobody's rounding.
    """

    def seen(term: Term) -> Term:
        if term.source is None:
            return bare_term(term._replace(settled=notice))
        if term.source.name in known:
            return term
        dating = term.dating and term.dating._replace(firm=SAME_DAY)
        return term._replace(horizon=NEVER_FIRM, dating=dating)

    is_exact = requirement.is_exact and not requirement.lumpy_users
    return requirement._replace(terms=tuple(map(seen, requirement.terms)), is_exact=is_exact)
