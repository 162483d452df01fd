"""What sizing has found for a group of stocks on one review day, as arrays."""

from collections.abc import Sequence
from functools import lru_cache
from typing import Any

import numpy as np

from ...network.columns import PerColumn, by_column, by_row
from ...network.compiling import Given, Layers, Written, compiled, dense
from ...network.fields import Quantities
from ..rules.levels.coverage import Coverage, Unannounced
from ..rules.levels.quantiles import Protection

_ALL_ANNOUNCED = Unannounced(0, 0, 0, 0)


class Sized:
    """The result of sizing a group of stocks for a review, from which its levels follow.

    It holds that day's coverages as columns, and also serves the days that repeat that one. Where
    replications share a law, `fixed` is the whole level. Where each has its own estimate, it is
    what the exact level adds to the normal one, which is then found from the moments.
    """

    def __init__(
        self,
        review: int,
        through: int,
        rows: Sequence[Coverage],
        protection: Protection,
        raised: Sequence[float],
    ) -> None:
        self.review, self.days_ahead, self.rows = review, through - review, rows
        self.ignored = [day - review for day in rows[0].ignored]
        self.estimated = [(row, each) for row, each in enumerate(rows) if each.estimated]
        opens = [each.unannounced or _ALL_ANNOUNCED for each in rows]
        self.is_forecast = any(each.most_days or each.days for each in opens) or (
            protection.defects > 0 and any(each.unannounced for each in rows)
        )
        self.is_by_moments = self.is_forecast or bool(self.estimated)
        self.days, self.most_days, self.days_variance, self.skipped = map(
            as_column, zip(*opens, strict=True)
        )
        self.raised = as_column(raised)
        self.split: Any = None
        """1 for the rows with a partly firm day whose forecast `Split` can correct, if any."""
        self.is_plain = not any(
            each.skipped or each.days_variance or factor != 1 or protection.defects
            for each, factor in zip(opens, raised, strict=True)
        )
        self.slack = as_column([each.announced.level - each.announced.tolerated for each in rows])
        self.fixed = as_column(
            [self._base(each, protection) + each.planned + each.lump + each.ahead for each in rows]
        )
        lawful = [(0, 0) if each.estimated else each.announced[2:] for each in rows]
        self.mean, self.variance = map(as_column, zip(*lawful, strict=True))
        self.has_law = any(any(moments) for moments in lawful)
        self.has_fixed = bool(np.any(self.fixed))
        self.is_linear = not (self.estimated or rows[0].under_way or protection.defects)
        """Whether the window's moments follow from those of one day's forecast, and no more."""
        z, skipped = z_of(protection.risk), 0.0 if self.is_plain else self.skipped
        of_day = skipped + self.days, skipped, self.raised, self.most_days, self.days_variance
        if self.is_by_moments:
            self._of_day = _stacked(*of_day, self.mean, self.variance, z, self.fixed)
            self._of_window = _stacked(1.0, 0.0, 1.0, 1.0, 0.0, 0.0, 0.0, z, self.fixed)

    @property
    def has_announced_days(self) -> bool:
        """Whether a law or an estimate stands for some day of the window that is not firm."""
        estimated = (draws for _, row in self.estimated for *_, draws in row.estimated)
        return self.has_law or any(estimated)

    def level(self, mean: Quantities, variance: Quantities, is_of_a_day: bool) -> Quantities:
        """mean + z sd + `fixed`, from the moments of the window, or else of one day's forecast."""
        level = np.empty(mean.shape)
        _normal_level(self._of_day if is_of_a_day else self._of_window, mean, variance, level)
        return level

    def _base(self, row: Coverage, protection: Protection) -> float:
        level, _, mean, variance = row.announced
        if not self.is_by_moments:
            return level
        if row.only_estimated and not row.shortfall:
            return row.displaced
        if protection.percentage is not None:
            return level - mean * (1 + protection.percentage / 100)
        return level - mean - z_of(protection.risk) * np.sqrt(variance)


def as_column(values: Sequence[float]) -> Any:
    """A value for each row, as a column, or as one number if all agree, which is quicker."""
    is_one = len(set(values)) == 1 and not isinstance(values[0], PerColumn)
    return float(values[0]) if is_one else by_row(values)


@lru_cache(maxsize=1024)
def z_of(risk: float) -> float:
    """The standard normal quantile that is exceeded with that probability."""
    return by_column(lambda each: Protection(each, each).z, risk)


def _stacked(*factors: Any) -> Quantities:
    if all(isinstance(each, float) for each in factors):
        return np.array(factors).reshape(-1, 1, 1)
    arrays = [each if isinstance(each, np.ndarray) else by_row([each]) for each in factors]
    return np.array(np.broadcast_arrays(*arrays))


@compiled
def _level_from(mean: float, variance: float, factors: Any) -> float:
    """It rounds as `Targets.moments` does, so that a level does not depend on who asks."""
    through, skipped, raised, most_days, days_variance, law_mean, law_variance, z, fixed = factors
    spread = (most_days * variance + days_variance * (mean * mean)) * raised + law_variance
    total = (through * mean - skipped * mean) * raised + law_mean
    level: float = total + (z * np.sqrt(spread) if z else 0.0) + fixed
    return level


@compiled
def _factors_at(table: Any, i: int, j: int) -> Any:
    at = table[:, min(i, table.shape[1] - 1), j]
    return at[0], at[1], at[2], at[3], at[4], at[5], at[6], at[7], at[8]


@compiled
def _normal_level(table: Layers, means: Given, variances: Given, level: Written) -> None:
    rows, columns = level.shape
    mean, variance = dense(means, rows, columns), dense(variances, rows, columns)
    for i in range(rows):
        if table.shape[2] > 1:
            for j in range(columns):
                level[i, j] = _level_from(mean[i, j], variance[i, j], _factors_at(table, i, j))
        else:
            factors = _factors_at(table, i, 0)
            for j in range(columns):
                level[i, j] = _level_from(mean[i, j], variance[i, j], factors)
