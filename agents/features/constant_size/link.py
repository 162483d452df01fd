"""A link that is built to order in whole containers, and keeps the size of each delivery."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ....network.errors import InputError
from ....network.fields import ROUNDING, Quantities
from ....network.graph.routes import Route
from ....network.laws.distribution import Distribution
from ....protocols.requirements import Requirement
from ...rules.levels.coverage import Coverage, cover
from ...rules.levels.quantiles import Protection, uplift, with_rejects
from ...rules.levels.timing import Timing
from ...rules.levels.window import all_spans, unknown_spans, usual_mean
from ...supply.purchase import Part
from .batches import batch_safety_stocks, fill_delivery, shortfall_law


class ConstantSize(NamedTuple):
    """The `Allowance` of a link with deliveries of a constant size: the stock that they need.

    `today` is the day as of which the link's changes of container are known.
    """

    route: Route
    today: int
    cause: str = "constant delivery size"

    @property
    def steady_from(self) -> int:
        return self.route.container.steady_from

    def as_of(self, today: int) -> "ConstantSize":
        return self._replace(today=today)

    def raised(
        self,
        rows: Sequence[Coverage],
        requirements: Sequence[Requirement],
        timing: Timing,
        review: int,
        protection: Protection,
    ) -> list[Coverage]:
        """The coverages, with the stock that each variant needs for being pushed back by others."""
        end, means = timing.window_end(review), []
        before = timing.window_end(review - 1) if timing.is_dated else end - timing.review(review)
        for requirement in requirements:
            if any(unknown_spans(requirement.terms, review, end)):
                raise refusal(
                    self.route,
                    f"a link that is built to order, but the order of day {review} has to cover "
                    f"through day {end}, which is not yet firm. Lengthen the firm horizon, share "
                    "the schedule",
                )
            spans = list(all_spans(requirement.terms, before, end))
            means.append(round(usual_mean(spans), 6))
        if not any(means):
            return list(rows)
        container = self.route.container.on(review, self.today)
        size = max(round(sum(means)), 1)
        stocks = batch_safety_stocks(tuple(means), container, size, protection.risk).tolist()
        if protection.defects and protection.percentage is None:
            for row in np.flatnonzero(means).tolist():
                # With rejects to replace, the total is a multiple of the container by chance only.
                law = shortfall_law(means[row] / sum(means), np.count_nonzero(means), container, 1)
                stocks[row] = _pooled(law, rows[row], requirements[row], timing, review, protection)
        return [
            row._replace(
                announced=row.announced._replace(level=row.announced.level + stock), displaced=stock
            )
            for row, stock in zip(rows, stocks, strict=True)
        ]


def _pooled(
    lacking: Distribution,
    row: Coverage,
    requirement: Requirement,
    timing: Timing,
    review: int,
    protection: Protection,
) -> int:
    """What rank changes add to the level for rejects, since the two seldom peak together.

    Camisullis and Giard (2008), end of section 2.
    """
    if row.unannounced is None:
        # The paper's law counts too many rejects, which would use up what pooling saves.
        as_run = replace(protection, rejects="under-way")
        both = cover(requirement, timing, review, as_run, shortfall=(lacking, 1))
        return both.announced.level - row.announced.level
    window = usual_mean(list(all_spans(requirement.terms, review - 1, timing.window_end(review))))
    _, variance = with_rejects(0, 0, window, protection.defects)
    return round(uplift(variance, protection.risk, (lacking, 1)))


def refusal(route: Route, needed: str) -> InputError:
    """The error for a link that cannot have `constant_size`, saying what it needs."""
    return InputError(f"links.{route.name}.constant_size", f"needs {needed}, or remove it.")


def constant_delivery(part: Part, route: Route, today: int, need: Quantities) -> Quantities:
    """The containers that are needed soonest, as many as all the variants need together."""
    group, targets, container = part.group, part.group.targets, route.container.on(today)
    sized = targets.on(today)
    days = np.zeros((sized.days_ahead + 1, *group.position.shape))
    for day, quantities, _ in group.outlook.firm():
        if day - today < len(days):
            days[max(day - today, 0)] += quantities
    position = group.position - targets.level(sized, today)
    for negative in np.minimum(days, 0):  # a customer's correction frees what was held for it
        position = position - negative
    days = np.maximum(days, 0)
    lacking = np.cumsum(np.cumsum(days, axis=0)[-1] - position, axis=0)[-1]
    containers = np.ceil(lacking / container - ROUNDING).astype(np.int64)
    return part.to_link(fill_delivery(days, position, container, containers).astype(float))
