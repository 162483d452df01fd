"""A group of made stocks: their launches, and what these mean for the inputs."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from ...network.fields import Quantities
from ...network.graph.shipping import Shipping
from ...network.laws.randomness import Streams
from ...protocols.requirements import after_notice, combined
from ...protocols.transport import production_pipeline
from ..books import Books
from ..demand.account import Account
from ..demand.outlook import Outlook
from ..placement import nothing
from ..rules.supply.containers import round_to_lots
from ..rules.supply.explosion import Explosion
from ..rules.supply.inspection import Inspection
from ..signals.plan_relay import relay_of
from ..signals.relay import Relay, RelayReader
from ..stocks.group import StockGroup
from ..stocks.opening import open_stocks
from .listed import listed_by_day


class Production:
    """Launches one group of made stocks, and tells their inputs. It is the group's `Supply`."""

    shares, allotted, is_limited, news_days = (1.0,), None, False, frozenset[int]()

    def __init__(
        self,
        group: StockGroup,
        books_of: Callable[[Sequence[str]], Books],
        outlooks_of: Callable[[Sequence[str]], list[list[Outlook]]],
        inputs: Sequence[str],
        streams: Streams,
    ) -> None:
        self.group, process = group, group.stocks[0].process
        assert process
        group.supply = self
        self.process, recipe = process, process.recipe
        self.recipes = [stock.process.recipe for stock in group.stocks if stock.process]
        name = f"plants.{group.site}.makes.{group.items[0]}"
        self.pipeline = production_pipeline(name, process, len(group.items), streams)
        group.add_inbound(process, self.pipeline, np.asarray, self.pipeline.arriving)
        self.nothing = nothing(len(group.items), streams.replications)
        self._lots, self.is_plain = (recipe.batch, process.least), process.least == 1
        begun = {
            item: each.in_progress for item, each in zip(group.items, self.recipes, strict=True)
        }
        for day, quantities in listed_by_day(begun, self.nothing, group.items).items():
            self.pipeline.preload(day, quantities)
            group.books.write_off(-quantities)
        self.scheduled: dict[int, Quantities] = {}
        """Launches by the day on which they may start."""
        self.inputs, self._notice = inputs, process.notice
        self.announced: dict[int, Quantities] = {}
        """What launches will take of the `inputs`, by the day on which their notice ends."""
        self._inspection = Inspection.of(name, recipe.defects, ["made"], streams)
        self._accounts: list[_InputAccount] = []
        if inputs:
            uses = [[recipe.uses.get(item, 0.0) for recipe in self.recipes] for item in inputs]
            self._explode, self._inputs = Explosion(np.array(uses)), books_of(inputs)
            self._accounts = [
                _InputAccount(
                    inputs, outlooks, relay_of(group, targets), self._explode, self._notice
                )
                for outlooks, targets in zip(outlooks_of(inputs), group.views, strict=True)
            ]

    def decide(self, day: int) -> None:
        """Launch what the policy asks for, reserve the inputs, and tell them what is to come."""
        group = self.group
        group.open(day)
        if day == 1:
            for review, quantities in open_stocks(group).items():
                if self._notice.day(review) >= 1:
                    self._schedule(review, quantities)
                else:
                    self.pipeline.preload(group.arrival_of(review), quantities)
        launch, needed = group.need(), None
        if launch is not None:
            if not self.is_plain:
                launch = round_to_lots(launch, *self._lots, group.targets.slack)
            group.books.commit(launch)
            needed = self._schedule(day, launch)
        for account in self._accounts:
            account.follow(day, needed, self.announced)
        if (due := self.announced.pop(day, None)) is not None:
            self._inputs.reserve(due)

    def _schedule(self, review: int, launch: Quantities) -> Quantities | None:
        """Enter the launch of a review, and return what it needs of the inputs."""
        self.scheduled[self.process.starts(review)] = launch
        if not self._accounts:
            return None
        needed = self.announced[self._notice.day(review)] = self._explode(launch)
        return needed

    def plan(self, review: int, need: Quantities, allotted: Any) -> tuple[Quantities, Any]:
        return round_to_lots(need, *self._lots)[None], None

    def work(self, day: int, started: Quantities) -> None:
        """Start these goods, and take in those that are finished today."""
        self.pipeline.send(day, started)
        made = self.pipeline.arrive(day)
        if made is None:
            return
        if self._inspection:
            rejects = self._inspection.rejects(day, made)
            self.group.books.write_off(rejects)
            made = made - rejects
        self.group.books.receive(made)


class _InputAccount(Account):
    """The BOM explosion: a plant tells its own inputs all that it knows of its launches."""

    def __init__(
        self,
        inputs: Sequence[str],
        outlooks: Sequence[Outlook],
        relay: Relay,
        explode: Explosion,
        notice: Shipping,
    ) -> None:
        super().__init__(inputs, [0.0] * len(inputs), outlooks, notice.longest)
        self._taken = notice
        self._reader, self._relay, self._explode = RelayReader(relay), relay, explode
        self._end_demand: tuple[int, Quantities | None] = 0, None

    def follow(
        self, day: int, needed: Quantities | None, announced: Mapping[int, Quantities]
    ) -> None:
        """Tell the inputs what today's launch needs, and what has changed in the coming ones."""
        self.open(day)
        if needed is not None:
            self.latest = needed
        if self._relay.outlook.is_told and not self.is_told:
            self._be_told()
        if not self._reader.rests(day):
            self._relay_changes(day)
        if self.notice:
            for due in range(max(self._confirmed_through, day) + 1, self._taken.day(day + 1)):
                self.confirm(due, announced.get(due, self._nothing))

    def _relay_changes(self, day: int) -> None:
        if self._reader.has_changed():
            products = [after_notice(each, self._taken, day) for each in self._relay.requirements()]
            self.expect(
                [
                    combined([p.scaled(q) for p, q in zip(products, row, strict=True) if q], day)
                    for row in self._explode.uses.tolist()
                ]
            )
        whole = self._reader.needs_whole(day)
        if whole:
            self.forget_bookings()
        for review, quantities in self._relay.additions(whole).items():
            self.book(self._taken.day(review), self._explode(quantities))

    def end_demand(self) -> Quantities | None:
        if self._end_demand[0] != self.today:
            seen = self._relay.outlook.end_demand()
            self._end_demand = self.today, None if seen is None else self._explode(seen)
        return self._end_demand[1]
