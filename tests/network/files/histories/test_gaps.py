import numpy as np
import pandas as pd
import pytest
from scenario_files import CASES

import tierflow
from tierflow.network.errors import InputError, TierflowWarning
from tierflow.network.files.histories.reading import read_history

HOLIDAY = CASES / "tables" / "holiday.csv"


def dated(days):
    return " / ".join(["date,A", *(f"{day:%Y-%m-%d},5" for day in pd.to_datetime(days))])


def test_a_missing_day_is_refused_with_the_flag_that_mends_it():
    with pytest.raises(InputError, match=r"row 5.*--gaps zero.*--gaps closed"):
        read_history(HOLIDAY)
    with pytest.raises(InputError, match='gaps: "skip" is not a choice'):
        read_history(HOLIDAY, gaps="skip")


def test_a_missing_day_sells_nothing_or_is_closed():
    zero, closed = (read_history(HOLIDAY, gaps=gaps) for gaps in ("zero", "closed"))
    assert (zero.periods[3], zero.quantities[2:5, 0].tolist()) == ("2024-03-07", [22, 0, 24])
    assert (closed.periods[3], closed.quantities[2:4, 0].tolist()) == ("2024-03-08", [22, 24])


@pytest.mark.parametrize(
    ("rows", "periods"),
    [
        ("day,A / 1,5 / 4,5", 4),
        ("day,A / 1,5 / 2, / 3,5", 3),
        ("week,A / 202451,5 / 202502,5", 4),
        ("Part,Jan-24,Feb-24,May-24 / A,5,0,5", 5),
        (dated(["2024-01-31", "2024-02-29", "2024-04-30"]), 4),
        (dated(["2024-03-04", "2024-03-11", "2024-03-25"]), 4),
        # Three orders that merely lie in different months, on a Friday, a Saturday and a Sunday.
        (dated(["2024-01-05", "2024-02-17", "2024-04-28"]), 115),
    ],
)
def test_gaps_are_filled_in_the_unit_of_the_file(file, rows, periods):
    assert len(read_history(file(rows), gaps="zero").periods) == periods


@pytest.mark.parametrize(
    "days",
    [
        pd.bdate_range("2024-03-05", periods=24, freq="C", weekmask="Tue Wed Thu Fri Sat"),
        pd.date_range("2024-03-04", periods=5, freq="14D"),
        [
            "2023-12-11",
            "2023-12-18",
            "2023-12-26",
            "2024-01-02",
            "2024-01-08",
            "2024-01-15",
            "2024-01-22",
        ],
    ],
)
def test_a_regular_rhythm_has_no_gaps(file, days):
    assert read_history(file(dated(days))).quantities.tolist() == [[5]] * len(days)


def test_weeks_run_over_a_new_year(file):
    assert read_history(file("week,A / 51,1 / 52,2 / 1,3")).quantities[:, 0].tolist() == [1, 2, 3]


@pytest.mark.parametrize(
    "rows",
    [
        "day,A,B,C / 1,,1,1 / 2,0,2,1 / 3,4,,1",
        "Part,Jan-24,Feb-24,Mar-24,Apr-24 / A,NA,0,4, / B,1,2,NA, / C,1,1,1,",
        "day,item,qty / 2,A,0 / 3,A,4 / 1,B,1 / 2,B,2 / 1,C,1 / 2,C,1 / 3,C,1",
    ],
)
def test_a_series_runs_from_its_first_number_to_its_last(file, rows):
    history = read_history(file(rows))
    assert history.listed.T.tolist() == [[False, True, True], [True, True, False], [True] * 3]


def test_in_order_lines_only_a_silence_too_long_for_chance_ends_a_series(file):
    days = {"new": range(31, 61), "slow": range(9, 55, 9), "steady": range(1, 61)}
    rows = [f"{day},{item},2" for item in days for day in days[item]]
    history = read_history(file(" / ".join(["day,item,qty", *rows])))
    assert history.listed.sum(axis=0).tolist() == [30, 60, 60]


def test_the_blanks_of_a_pivot_table_are_zeros_at_its_ends_too(file):
    history = read_history(file("Part,W1,W2,W3,W4 / A,1,,2, / B,,4,1,1"), gaps="zero")
    assert history.quantities.T.tolist() == [[1, 0, 2, 0], [0, 4, 1, 1]]
    assert history.listed.all()


def test_a_scenario_replays_with_the_same_options_and_is_warned_once(file):
    keys = {"file": str(file("day,A,B / 1,5,1 / 3,4,2 / 4,-1,3")), "gaps": "zero", "returns": "net"}
    scenario = {
        "format": 2,
        "run": {"periods": 4},
        "lines": {"line": {"volume": 5, "stations": {"s": {"A": 0.5, "B": 0.5}}, "history": keys}},
        "markets": {
            i: {"at": "shop", "item": i, "demand": {"law": "history", **keys}} for i in "AB"
        },
        "plants": {"shop": {}},
        "links": {to: {"to": to, "items": ["A", "B"], "lead_time": 1} for to in ("line", "shop")},
    }
    with pytest.warns(TierflowWarning) as warned:
        loaded = tierflow.load(scenario)
    assert loaded.lines["line"].history.values == {"A": [5, 0, 3, 0], "B": [1, 0, 2, 3]}
    assert loaded.markets["A"].demand["values"] == [5, 0, 3, 0]
    assert sum("lacks 1 period" in str(warning.message) for warning in warned) == 1


@pytest.mark.parametrize("seed", range(12))
def test_any_shape_of_random_sales_keeps_each_items_running_total(tmp_path, seed):
    rng = np.random.default_rng(seed)
    days = pd.date_range("2024-01-01", periods=40)
    lines = pd.DataFrame(
        {
            "Order Date": rng.choice(days.delete(rng.integers(1, 39, 3)), 400),
            "Product Code": rng.choice(["007", "A-1", "tea", "1E5"], 400),
            "Order Qty": rng.integers(-100, 900, 400) / 100,
        }
    )
    daily = lines.pivot_table("Order Qty", "Order Date", "Product Code", aggfunc="sum")
    daily = daily.asfreq("D") if seed % 2 else daily
    sep, decimal = [(",", "."), (";", ",")][seed // 6]
    table = [
        lines.set_index("Order Date"),
        daily,
        daily.T.rename(columns=lambda d: f"{d:%d.%m.%Y}"),
    ]
    table[seed % 3].to_csv(tmp_path / "h.csv", sep=sep, decimal=decimal)

    history = read_history(tmp_path / "h.csv", gaps="zero", returns="net")
    read = pd.DataFrame(history.quantities, pd.to_datetime(history.periods), history.items)
    expected = daily.asfreq("D").fillna(0).cumsum()[::-1].cummin()[::-1].clip(lower=0)
    assert read.index.tolist() == expected.index.tolist()
    assert (read >= 0).all(axis=None)
    assert (read.cumsum()[expected.columns] - expected).abs().max(axis=None) <= 0.5 + 1e-9


def test_a_blank_among_order_lines_is_not_the_end_of_a_series(file):
    with pytest.raises(InputError, match=r"row 7.*blank"):
        read_history(file("day,item,qty / 1,A,1 / 1,B,1 / 2,B,1 / 3,A,1 / 4,B,1 / 4,A,"))
