"""A calendar's arithmetic against a plain list of its days."""

from hypothesis import given
from hypothesis import strategies as st

from tierflow.network.calendars import Calendar
from tierflow.network.daily import derived

WEEKDAYS = st.sets(st.integers(1, 7), min_size=1)
CLOSED = st.sets(st.integers(-20, 40), max_size=25)


@given(WEEKDAYS, CLOSED, st.integers(-30, 50), st.integers(0, 12))
def test_it_counts_as_a_list_of_its_working_days_does(weekdays, closed, day, count):
    calendar = Calendar(weekdays, closed)
    days = [d for d in range(-400, 400) if (d - 1) % 7 + 1 in weekdays and d not in closed]
    later = [d for d in days if d >= day]
    assert calendar.is_open(day) == (day in days)
    assert calendar.next_open(day) == later[0]
    assert calendar.last_open(day) == max(d for d in days if d <= day)
    assert calendar.after(day, count) == later[count] <= day + calendar.longest(count)
    within = [d for d in later if d <= day + count]
    assert calendar.count(day, day + count) == len(within)
    assert [d for a, b in calendar.runs(day, day + count) for d in range(a, b + 1)] == within


@given(WEEKDAYS, CLOSED)
def test_a_table_derived_from_it_holds_long_before_and_long_after_its_closures(weekdays, closed):
    calendar = Calendar(weekdays, closed)
    table = derived(lambda day: calendar.next_open(day) - day, [calendar], calendar.longest(0) + 1)
    assert all(day + table(day) == calendar.next_open(day) for day in range(-300, 300))
