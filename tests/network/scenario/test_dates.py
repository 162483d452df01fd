"""Dates in place of days, in every form of a scenario and in its results."""

import tomllib
from datetime import date

import pandas as pd
import pytest
from shops import constant, days, shop

import tierflow
from tierflow import InputError

WEEK = ["mon", "tue", "wed", "thu", "fri"]


def dated(**tables):
    """Day 1 is Thursday 1 January 2026."""
    scenario = shop(constant(10), 20, calendar="week") | {"calendars": {"week": {"days": WEEK}}}
    scenario["run"]["start"] = date(2026, 1, 1)
    return scenario | tables


def test_a_date_serves_wherever_a_day_does():
    def scenario(day):
        found = dated(
            changes=[
                {
                    "market": "town",
                    "demand": constant(30),
                    "day": day(8),
                    "until": day(13),
                    "announced": day(5),
                }
            ],
            disruptions=[{"link": "supply", "day": day(15), "days": 2, "announced": day(9)}],
        )
        found["run"] |= {"periods": day(20), "warmup": day(2)}
        found["calendars"]["week"]["closed"] = [day(2), {"from": day(19), "to": day(19)}]
        found["markets"]["town"]["demand"] |= {"step": {"day": day(6), "by": 5}}
        found["links"]["supply"]["unshipped"] = {"A": {day(7): 9}}
        return found

    by_number = tierflow.run(scenario(int)).trace
    for spelt in lambda n: date(2026, 1, n), "2026-01-{:02}".format:
        pd.testing.assert_frame_equal(tierflow.run(scenario(spelt)).trace, by_number)
    assert by_number["demand"].tolist()[:9] == [10, 0, 0, 0, 10, 15, 15, 30, 30]


def test_with_no_start_day_1_is_a_monday():
    scenario = dated()
    del scenario["run"]["start"]
    assert days(tierflow.run(scenario), "demand")[:8] == [10] * 5 + [0, 0, 10]


def test_results_plans_and_the_report_show_dates(tmp_path, cli):
    results = tierflow.run(dated(), out=tmp_path / "out")
    for found in results, tierflow.Results.read(tmp_path / "out"):
        assert found.trace["date"].tolist() == list(pd.date_range("2026-01-01", periods=20))
        assert found.messages["date"].dt.day.tolist() == found.messages["day"].tolist()
    assert '"2026-01-01"' in (tmp_path / "out" / "report.html").read_text(encoding="utf-8")
    row = tierflow.plan(dated(), day="2026-01-03").iloc[0]
    assert (row["review_day"], row["review_date"]) == (5, pd.Timestamp("2026-01-05"))
    _, shown, _ = cli("plan", "furniture", "--day", "2026-01-09", "--explain", "table-line/top-oak")
    assert "day 5 (Fri 2026-01-09) covers through day 8 (Mon 2026-01-12)" in shown


@pytest.mark.parametrize("form", ["copy.toml", "copy.xlsx", "copy"])
@pytest.mark.parametrize("example", ["furniture", "beer-game-board"])
def test_every_form_keeps_dates_calendars_and_open_orders(tmp_path, form, example):
    path = tierflow.export(example, tmp_path / form)
    assert tierflow.load(path) == tierflow.load(example)
    text = tierflow.export(path, tmp_path / "again.toml").read_text(encoding="utf-8")
    assert tomllib.loads(text)["run"].get("start") == (
        date(2026, 1, 5) if example == "furniture" else None
    )


def test_tables_take_dates_as_an_office_writes_them(tmp_path):
    folder = tierflow.export(dated(), tmp_path / "tables")
    (folder / "calendars.csv").write_text("calendar,days\nweek,Monday-Friday\n")
    (folder / "closed.csv").write_text(
        "calendar,from,to\nweek,06/01/2026,\nweek,12/01/2026,13/01/2026\n"
    )
    rows = "".join(
        f"supply,A,{day},{n}\n" for day, n in [("30.12.2025", 1), ("8.1.2026", 2), ("8.1.2026", 3)]
    )
    (folder / "unshipped.csv").write_text("link,item,date,qty\n" + rows)
    scenario = tierflow.load(folder)
    assert scenario.links["supply"].unshipped == {"A": [1, 0, 0, 0, 0, 0, 0, 5]}
    sold = days(tierflow.run(scenario), "demand")
    assert [day for day in range(1, 15) if not sold[day - 1]] == [3, 4, 6, 10, 11, 12, 13]
    (folder / "closed.csv").write_text("calendar,from,to\nweek,06/01/2026,\n")
    with pytest.raises(InputError, match=r'row 2, column "from".*several dates'):
        tierflow.load(folder)
    (folder / "closed.csv").write_text("calendar,from,to\nweek,46028,\n")
    with pytest.raises(InputError, match="lost its format"):
        tierflow.load(folder)


@pytest.mark.parametrize(
    ("changed", "where", "problem"),
    [
        ({"calendars.week.days": []}, "calendars.week.days", "no working day"),
        ({"calendars.week.closed": [{"from": 1, "to": 99}]}, "calendars.week", "no working day"),
        ({"calendars.week.days": ["mno"]}, r"days\[1\]", "not a day of the week"),
        ({"calendars.week.closed": [{"from": 9, "to": 5}]}, r"closed\[1\]", "Swap"),
        ({"calendars.week.closed": ["2026-02-30"]}, r"closed\[1\]", "Write it like"),
        ({"calendars.week.closed": [{"form": 9}]}, r"closed\[1\]", "from"),
        ({"plants.shop.calendar": "weak"}, "plants.shop.calendar", 'mean "week"'),
        ({"plants.shop.review_on": ["sat"]}, "plants.shop.review_on", 'never open on "sat"'),
        ({"plants.shop.review_on": ["mon"], "plants.shop.review": 2}, "review_on", "in place of"),
        (
            {"run.start": None, "calendars.week.closed": [date(2026, 1, 6)]},
            "closed",
            "Add run.start",
        ),
        ({"run.start": "soon"}, "run.start", "not a date"),
        ({"run.periods": date(2025, 1, 1)}, "run.periods", "before run.start"),
        (
            {"links.supply.min_order": 90, "links.supply.capacity": 80},
            "min_order",
            "above the capacity",
        ),
        ({"links.supply.review_on": ["mon"], "links.supply.capacity": 45}, "capacity", "50.0"),
        (
            {"disruptions": [{"link": "supply", "rate": 0.1, "days": 1, "announced": 1}]},
            "announced",
            "random",
        ),
        (
            {"disruptions": [{"link": "supply", "day": 3, "days": 1, "announced": 4}]},
            "announced",
            "after",
        ),
        (
            {"disruptions": [{"link": "supply", "day": 3, "days": 1, "item": "B"}]},
            "item",
            "not an item",
        ),
        (
            {"changes": [{"plant": "shop", "day": 3, "capacity": 5}]},
            "capacity",
            "no capacity to change",
        ),
    ],
)
def test_bad_input_says_where_and_how_to_mend_it(changed, where, problem):
    with pytest.raises(InputError, match=f"{where}.*{problem}"):
        tierflow.check(dated(), set=changed)


def test_a_review_of_7_working_days_is_warned_of():
    with pytest.warns(tierflow.TierflowWarning, match="For whole weeks give 5"):
        tierflow.check(dated(), set={"plants.shop.review": 7})
