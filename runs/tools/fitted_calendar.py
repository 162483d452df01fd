"""The days on which a history shows that the business was closed."""

from dataclasses import dataclass
from datetime import date

import numpy as np
from numpy.typing import NDArray

from ...network.files.histories.history import History
from ...network.files.histories.spacing import WEEKDAYS, absent_weekdays, weekdays_of

_CHANCE = 0.01
_MOST_IDLE = 0.1  # a share of the days. More than that is how lumpy demand looks


@dataclass(frozen=True)
class ClosedDays:
    """The weekdays, from 0 for Monday, and the other dates on which a business is closed."""

    weekdays: tuple[int, ...] = ()
    dates: tuple[date, ...] = ()

    def __bool__(self) -> bool:
        return bool(self.weekdays or self.dates)

    def as_calendar(self) -> dict[str, object]:
        """The keys of a scenario's calendar."""
        days = [name[:3].lower() for day, name in enumerate(WEEKDAYS) if day not in self.weekdays]
        spells: list[list[date]] = []
        for day in self.dates:
            if spells and (day - spells[-1][-1]).days == 1:
                spells[-1].append(day)
            else:
                spells.append([day])
        closed = [
            {"from": spell[0], "to": spell[-1]} if spell[1:] else spell[0] for spell in spells
        ]
        return {"days": days if self.weekdays else None, "closed": closed or None}


def closed_days(history: History, working: History) -> ClosedDays:
    """The days from the first to the last of `history` that are not among the `working` ones."""
    if history.days is None or working.days is None:
        return ClosedDays()
    weekdays = absent_weekdays(working.days)
    others = np.setdiff1d(np.arange(history.days[0], history.days[-1] + 1), working.days)
    return ClosedDays(
        tuple(weekdays), tuple(others[~np.isin(weekdays_of(others), weekdays)].tolist())
    )


def working_days(history: History, zeros_are_open: bool) -> History:
    """The history less the days that it lists with nothing sold, where that cannot be chance.

    Those are a weekday that never sells and, unless `zeros_are_open`, single days.
    """
    if history.days is None:
        return history
    totals = history.quantities.sum(axis=1)
    shut = np.isin(weekdays_of(history.days), absent_weekdays(history.days[totals > 0], sure=()))
    idle = (totals == 0) & ~shut
    if not zeros_are_open and 0 < idle.sum() <= _MOST_IDLE * (~shut).sum():
        sold = totals[totals > 0]
        if len(sold) * _chance_of_nothing(sold) < _CHANCE * idle.sum():
            shut |= idle
    return history.only(~shut)


def _chance_of_nothing(sold: NDArray[np.int64]) -> float:
    """Under the negative-binomial or Poisson law that has the mean and variance of these days."""
    mean, variance = float(sold.mean()), float(sold.var())
    if variance <= mean:
        return float(np.exp(-mean))
    return float((mean / variance) ** (mean**2 / (variance - mean)))
