"""How far apart dates are meant to be, and so which periods a history lacks."""

import numpy as np
from numpy.typing import NDArray

Days = NDArray[np.datetime64]
WEEKDAYS = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")
_MONTHS = {12: "year", 3: "quarter", 1: "month"}
_FEWEST_WEEKS = 3
_CHANCE = 0.01


def weekdays_of(days: Days) -> NDArray[np.intp]:
    """The weekday of each date, with 0 for Monday."""
    return (days.astype(np.intp) + 3) % 7  # 1970-01-01 was a Thursday


def absent_weekdays(days: Days, sure: tuple[int, ...] = (5, 6)) -> list[int]:
    """The weekdays that these sorted dates skip every time, and too often for it to be chance.

    Those that are `sure`, by default the weekend's, need to be skipped only once.
    """
    passed = np.bincount(weekdays_of(np.arange(days[0], days[-1] + 1)), minlength=7)
    seen = np.bincount(weekdays_of(days), minlength=7) > 0
    missed = 1 - len(days) / passed[seen].sum()
    unlikely = (passed >= _FEWEST_WEEKS) & (missed**passed < _CHANCE)
    return [
        day for day in range(7) if passed[day] and not seen[day] and (day in sure or unlikely[day])
    ]


def full_range(days: Days) -> tuple[str, Days]:
    """The unit that these sorted dates are apart, and the dates with those that are missing."""
    months = days.astype("datetime64[M]")
    steps, month_steps = np.diff(days).astype(int), np.diff(months).astype(int)
    if not steps.size:
        return "day", days
    if _is_monthly(days):
        step = next(step for step in _MONTHS if not (month_steps % step).any())
        missing = np.setdiff1d(np.arange(months[0], months[-1], step), months)
        return _MONTHS[step], np.union1d(days, missing.astype("datetime64[D]"))
    if not (steps % 7).any():
        step = int(steps[0]) if steps.size > 1 and set(steps) in ({14}, {28}) else 7
        return "week" if step == 7 else "period", np.arange(days[0], days[-1] + 1, step)
    if np.median(steps) == 7 and steps.size > 3 and (abs(steps - 7) <= 3).all():
        return "week", days  # some are dated a little early or late, as round a holiday
    every = np.arange(days[0], days[-1] + 1)
    return "day", every[~np.isin(weekdays_of(every), absent_weekdays(days))]


def _is_monthly(days: Days) -> bool:
    """Orders that merely lie far apart are not months: those keep to one day, or miss none."""
    months = days.astype("datetime64[M]")
    steps, month_steps = np.diff(days).astype(int), np.diff(months).astype(int)
    since_start, until_end = (days - months).astype(int), (months + 1 - days).astype(int)
    if not since_start.any():
        return True
    if steps.min() < 25 or not month_steps.min() or not (steps % 28).any():
        return False
    aligned = np.ptp(since_start) <= 3 or until_end.max() <= 4
    return bool(aligned or set(month_steps) in ({1}, {3}, {12}))
