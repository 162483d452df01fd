"""A group of made stocks: their launches, and what these mean for the inputs."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from ...network.fields import Quantities
from ...network.laws.randomness import Streams
from ...protocols.requirements import NOTHING, combined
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
from .link_terms import LinkTerms
from .listed import listed_by_day
from .sourcing import Sourcing


class Production:
    """Launches one group of made stocks, and tells their inputs.

    It is the group's `Supply`, unless they are also bought.
    """

    shares, allotted, is_limited, news_days = (1.0,), None, False, frozenset[int]()

    def __init__(
        self,
        group: StockGroup,
        books_of: Callable[[Sequence[str]], Books],
        outlooks_of: Callable[[Sequence[str]], list[list[Outlook]]],
        inputs: Sequence[str],
        streams: Streams,
        sourcing: Sourcing | None = None,
    ) -> None:
        self.group, process = group, group.stocks[0].process
        assert process
        group.supply, self._sourcing = sourcing or self, sourcing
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
        self.efforts = [
            max(group.supply.shares[-1], 1e-9) * each.effort / (1 - each.defects)
            for each in self.recipes
        ]
        """What one unit of each stock's need takes of the plant's capacity."""
        self.launched = self.waiting = self.nothing
        """Today's launch, and the earlier ones that could not start yet."""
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
                _InputAccount(inputs, outlooks, relay_of(group, targets), self._explode, self.terms)
                for outlooks, targets in zip(outlooks_of(inputs), group.views, strict=True)
            ]

    def terms(self, today: int) -> LinkTerms:
        """How the launches follow from the group's need, as a link's orders would."""
        if self._sourcing:
            return self._sourcing.terms(len(self._sourcing.shares) - 1, today)
        return LinkTerms(1.0, NOTHING, self._notice, False)

    def prepare(self, day: int) -> None:
        """Bring the group up to today, so that its policy can be asked."""
        self.group.open(day)
        if day == 1:
            for review, quantities in open_stocks(self.group).items():
                self.preload(review, quantities)

    def decide(self, day: int) -> None:
        """Launch what the policy asks for."""
        need = self.group.need()
        if need is not None and not self.is_plain:
            need = self.rounded(need, self.group.targets.slack)
        self.launch(day, need)

    def preload(self, review: int, quantities: Quantities) -> None:
        """Put a launch from before the run on its way, for a steady start."""
        process = self.process
        if self._notice.day(review) >= 1:
            self._schedule(review, quantities)
        elif self._sourcing:
            done = process.usable(process.starts(review), round(process.time.start.means[0]))
            self.pipeline.preload(max(done, 1), quantities)
        else:
            self.pipeline.preload(self.group.arrival_of(review), quantities)

    def rounded(self, need: Quantities, slack: Any) -> Quantities:
        """In whole batches, and nothing or at least the minimum."""
        return round_to_lots(need, *self._lots, slack)

    def launch(self, day: int, quantities: Quantities | None) -> None:
        """Enter today's launch, if any, reserve its inputs, and tell them what is to come."""
        self.launched, needed = self.nothing, None
        if quantities is not None:
            self.group.books.commit(quantities)
            self.launched, needed = quantities, self._schedule(day, quantities)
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
        return self.rounded(need, 0.0)[None], None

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
        terms: Callable[[int], LinkTerms],
    ) -> None:
        self._terms, notice = terms, terms(1).shipping
        super().__init__(inputs, [0.0] * len(inputs), outlooks, notice.longest)
        self._taken, self._share = notice, terms(1).share
        self._reader, self._relay, self._explode = RelayReader(relay), relay, explode
        self._end_demand: tuple[int, Quantities | None] = 0, None

    def follow(
        self, day: int, needed: Quantities | None, announced: Mapping[int, Quantities]
    ) -> None:
        """Tell the inputs what today's launch needs, and what has changed in the coming ones."""
        self.open(day)
        if needed is not None:
            self.latest = needed
        if self._taken.calendar.ever_closes:
            self.latest = announced.get(day + self.notice, self._nothing)
        if self._relay.outlook.is_told and not self.is_told:
            self._be_told()
        if not self._reader.rests(day):
            self._relay_changes(day)
        if self.notice:
            for due in range(max(self._confirmed_through, day) + 1, self._taken.day(day + 1)):
                self.confirm(due, announced.get(due, self._nothing))

    def _relay_changes(self, day: int) -> None:
        if self._reader.has_changed():
            products = [self._terms(day).applied(each, day) for each in self._relay.requirements()]
            self.expect(
                [
                    combined([p.scaled(q) for p, q in zip(products, row, strict=True) if q], day)
                    for row in self._explode.uses.tolist()
                ]
            )
        whole = self._reader.needs_whole(day)
        if whole:
            self.forget_bookings()
        for review, quantities in self._relay.additions(whole, -1).items():
            self.book(self._taken.day(review), self._explode(quantities))

    def end_demand(self) -> Quantities | None:
        if self._end_demand[0] != self.today:
            seen = self._relay.outlook.end_demand()
            self._end_demand = (
                self.today,
                None if seen is None else self._explode(seen * self._share),
            )
        return self._end_demand[1]
