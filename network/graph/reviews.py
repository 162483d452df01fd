"""The days on which a stock is reviewed, where its site keeps a calendar."""

import math
from bisect import bisect_right
from functools import lru_cache

from ..calendars import WEEK, Calendar
from ..daily import Daily, derived, recurring


@lru_cache(maxsize=256)
def days_to_review(
    calendar: Calendar, first_review: int, review: Daily[int], weekdays: tuple[int, ...]
) -> Daily[int]:
    """From each day, the days until the next review after it.

    Reviews fall on the named `weekdays` that are open, or else every `review` working days.
    """
    if weekdays or review.values == (1,):
        days = calendar
        if weekdays:
            shut = range(calendar.first, calendar.steady_from)
            days = Calendar(weekdays, (day for day in shut if not calendar.is_open(day)))
        return derived(lambda day: days.next_open(day + 1) - day, [days], days.longest(0) + 1)
    marks = [calendar.number(first_review - 1) + 1]  # as numbers of working days
    while calendar.day(marks[-1]) < review.steady_from:
        marks.append(marks[-1] + review(calendar.day(marks[-1])))

    def gap(day: int) -> int:
        number = calendar.number(day)
        place = bisect_right(marks, number) - 1
        mark = marks[max(place, 0)]
        step = review(calendar.day(mark) if place >= 0 else 0)
        return calendar.day(number + step - (number - mark) % step) - day

    worked = calendar.days_a_week
    period = math.lcm(*review.values[:1], review.values[-1], worked) // worked * WEEK
    if calendar.period == 1:
        period = math.lcm(review.values[0], review.values[-1])
    first = min(calendar.first, 0) - calendar.longest(review.values[0])
    return recurring(gap, first, max(calendar.steady_from, calendar.day(marks[-1])), period)
