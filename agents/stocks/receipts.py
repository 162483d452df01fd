"""What a group of stocks has received, and the lead times that it learns from that."""

from collections.abc import Callable
from typing import Any

import numpy as np

from ...network.fields import Quantities
from ...network.graph.routes import Process, Route, times_of
from ...protocols.transport import Pipeline, Receipt
from ..rules.levels.lead_times import LeadTimeSample, law_of
from .targets import Targets

_MOST_KEPT = 512  # sets of levels, each for one learnt law


class Receipts:
    """Keeps what a group of stocks has received, and learns its lead times from that.

    It counts the days from dispatch, so that a supplier's shortage is not taken for distance.
    """

    def __init__(self, targets: Targets) -> None:
        self._targets = targets
        self._ways: list[tuple[Process | Route, Pipeline, Callable[[Quantities], Quantities]]] = []
        self._samples: dict[Process | Route, LeadTimeSample] = {}
        self._told_since: dict[Process | Route, int] = {}
        self._learnt: dict[tuple[int, ...], Targets] = {}
        self._timing: object = None
        self.latest: list[Receipt] = []
        """Those since the review before today."""
        self.added_cover: Any = 0.0
        """What the learnt lead times add to the latest review's level."""

    def add_inbound(
        self,
        way: Process | Route,
        pipeline: Pipeline,
        place: Callable[[Quantities], Quantities],
        learns: bool,
    ) -> None:
        """Keep the receipts of one source. `place` takes the group's rows from the pipeline's."""
        due = way.link.due if isinstance(way, Route) else None
        pipeline.keep_receipts(least=due - way.wait if due else 0)
        self._ways.append((way, pipeline, place))
        if learns:
            self._trust(way, 1)

    def read(self, today: int) -> None:
        """Take in yesterday's receipts, once the outlook has had this morning's news."""
        timing = self._targets.supply_terms.timing
        if timing.is_review(today - 1):
            self.latest = []
        for way, pipeline, place in self._ways:
            sample = self._samples.get(way)
            if sample and times_of(way).on(today, today) != sample.told:
                sample = self._trust(way, today + sample.told.exact.end)
            for sent, day, quantities in pipeline.receipts(today - 1):
                own = place(quantities)
                if own.any():
                    self.latest.append(Receipt(sent, day, own))
                    if sample and sent >= self._told_since[way]:
                        is_made = isinstance(way, Process)
                        days = way.calendar.count(sent + 1, day) if is_made else day - sent
                        sample.add(days, own.any(axis=0))
        if self._samples and timing.is_review(today):
            self.added_cover = self._added_cover(today)

    def _trust(self, way: Process | Route, since: int) -> LeadTimeSample:
        """Start again from what is told. What leaves before `since` may wait for older goods."""
        outlook = self._targets.outlook
        told = times_of(way).on(outlook.today, outlook.today)
        self._samples[way], self._told_since[way] = (
            LeadTimeSample(told, outlook.replications),
            since,
        )
        return self._samples[way]

    def _added_cover(self, today: int) -> Any:
        """Replications that have learnt the same share their levels."""
        summaries = np.vstack([sample.summaries() for sample in self._samples.values()])
        if summaries.max() < 0:
            return 0.0
        kinds, kind_of = np.unique(summaries, axis=1, return_inverse=True)
        told, added = self._targets.cover(today), 0.0
        for number, kind in enumerate(kinds.T.tolist()):
            if max(kind) >= 0:
                more = self._targets_for(tuple(kind)).cover(today) - told
                added = np.where(kind_of.reshape(1, -1) == number, more, added)  # type: ignore[assignment]
        return added

    def _targets_for(self, kind: tuple[int, ...]) -> Targets:
        supply_terms = self._targets.supply_terms
        if supply_terms.timing is not self._timing or len(self._learnt) > _MOST_KEPT:
            self._timing, self._learnt = supply_terms.timing, {}
        if kind not in self._learnt:
            each = zip(
                self._samples, np.reshape(kind, (len(self._samples), -1)).tolist(), strict=True
            )
            laws = {way: law_of(*summary) for way, summary in each if summary[0] >= 0}
            self._learnt[kind] = self._targets.under(supply_terms.with_times(laws))
        return self._learnt[kind]
