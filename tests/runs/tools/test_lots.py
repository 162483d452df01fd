import pandas as pd
import pytest
from scenario_files import CASES

from tierflow.network.errors import TierflowWarning
from tierflow.runs.tools.lots import lots

FORECAST = [69, 29, 36, 61, 61, 26, 34, 67, 45, 67, 79, 56]
FRAME = pd.DataFrame({"period": range(1, 13), "quantity": FORECAST})
COSTS = {"setup_cost": 400, "holding_cost": 1, "unit_cost": 20, "run_out": 0.05}
OPTIONS = [f"--{name.replace('_', '-')}={value}" for name, value in COSTS.items()]


def optimal(frame):
    rows = frame[frame["method"] == "wagner-whitin"]
    return dict(zip(rows["period"], rows["quantity"], strict=True))


@pytest.fixture
def size(cli, tmp_path):
    def call(text, *options):
        (tmp_path / "forecast.csv").write_text(text)
        return cli("lots", tmp_path / "forecast.csv", *options)

    return call


def test_the_command_prints_the_methods_and_writes_the_lots(size, tmp_path):
    code, out, _ = size(FRAME.to_csv(index=False), *OPTIONS, "--out", tmp_path / "out")
    written = pd.read_csv(tmp_path / "out" / "lots.csv")
    assert code == 0
    assert "2,808.07" in out
    assert list(written) == ["item", "method", "period", "quantity"]
    assert list(written["method"].unique()) == ["wagner-whitin", "cost-per-period", "cost-per-unit"]
    assert optimal(written) == {1: 134, 4: 182, 8: 179, 11: 135}


def test_a_cost_column_goes_before_the_argument():
    setups = [85, 102, 102, 101, 98, 114, 105, 86, 119, 110, 98, 114]
    results = lots(FRAME.assign(setup_cost=setups, run_out=0), **COSTS)
    assert optimal(results.lots) == {1: 98, 3: 97, 5: 121, 8: 112, 10: 67, 11: 135}


def test_items_are_sized_apart_whatever_the_order_of_rows():
    both = pd.concat([FRAME.assign(item="007", run_out=0), FRAME.assign(item="7", run_out=0.15)])
    summary = lots(both.sample(frac=1, random_state=0), **COSTS).summary
    costs = summary.groupby("item")["expected_cost"].first().round(2).to_dict()
    assert costs == {"007": 2465.00, "7": 2740.12}


def test_a_period_without_a_row_has_no_demand():
    with pytest.warns(TierflowWarning, match="no demand"):
        results = lots(pd.DataFrame({"period": [1, 9], "quantity": [90, 80]}), **COSTS)
    assert optimal(results.lots) == {1: 90, 9: 80}


def test_periods_may_be_dates():
    months = FRAME.assign(period=pd.date_range("2025-01-01", periods=12, freq="MS"))
    assert optimal(lots(months, **COSTS).lots)["2025-04-01"] == 182


def test_the_curve_gives_the_first_lot_at_each_probability():
    results = lots(FRAME, **COSTS)
    curve = results.curve.set_index(["method", "run_out"])["first_lot"]
    assert curve["wagner-whitin"][[0, 0.05, 0.15]].tolist() == [195, 134, 98]
    assert curve[:, 0.05].tolist() == results.summary["first_lot"].tolist()


def test_a_near_end_of_life_adds_the_newsvendor_lot():
    with pytest.warns(TierflowWarning, match="left out"):
        results = lots(FRAME, **COSTS, end_of_life=3, forecast_error=0)
    assert results.lots.iloc[-1].tolist() == ["item", "newsvendor", 1, 134]


def test_a_far_end_of_life_says_why_it_adds_none():
    with pytest.warns(TierflowWarning, match="more than one lot away"):
        results = lots(FRAME, **COSTS, end_of_life=12, forecast_error=0.2)
    assert "newsvendor" not in set(results.summary["method"])


def test_an_items_name_stays_text(size, tmp_path):
    _, out, _ = size("item,period,quantity\n=[/b]:ok:,1,5\n", *OPTIONS, "--out", tmp_path / "out")
    assert "=[/b]:ok:" in out
    assert "\n'=[/b]" in (tmp_path / "out" / "lots.csv").read_text()


def test_a_forecast_of_nothing_costs_nothing():
    results = lots(FRAME.assign(quantity=0), **COSTS)
    assert results.lots.empty
    assert not results.summary["expected_cost"].any()


@pytest.mark.parametrize(
    ("rows", "options", "words"),
    [
        ("1,5\n2,-5", OPTIONS, 'row 3, column "quantity": is negative'),
        ("1,5\n2,", OPTIONS, "Write 0"),
        ("1,5\n1,6", OPTIONS, "repeats a period"),
        ("1,5\n20250101,6", OPTIONS, "the limit is"),
        ("2025-01-06,5\n2025-01-13,5\n2025-02-03,5", OPTIONS, "not evenly spaced after 2025-01-13"),
        ("1,5", OPTIONS[1:], "Give --setup-cost"),
        ("1,5", [*OPTIONS, "--run-out=5"], "--run-out: is a probability"),
        ("1,5", [*OPTIONS, "--unit-cost=nan"], "--unit-cost: cannot be nan"),
        ("1,5", [*OPTIONS, "--end-of-life=1"], "Give both"),
        ("1,5", [*OPTIONS, "--end-of-life=4", "--forecast-error=0.2"], "from 1 to 1"),
    ],
)
def test_bad_input_is_refused_with_its_place(size, rows, options, words):
    code, _, err = size(f"period,quantity\n{rows}\n", *options)
    assert code == 2
    assert words in err


def test_a_spreadsheets_serial_numbers_are_dates():
    serial = lots(CASES / "tables" / "serial-forecast.csv", **COSTS)
    assert serial.forecast["period"].tolist() == [
        str(day.date()) for day in pd.date_range("2024-03-04", periods=6, freq="7D")
    ]
    assert serial.lots.equals(lots(CASES / "tables" / "dated-forecast.csv", **COSTS).lots)


@pytest.mark.parametrize("periods", [[202411, 202412, 202501], [20240131, 20240229, 20240331]])
def test_months_written_as_numbers_follow_each_other(periods):
    forecast = pd.DataFrame({"period": periods, "quantity": [60, 30, 40]})
    assert lots(forecast, **COSTS).forecast["quantity"].tolist() == [60, 30, 40]


def test_a_total_row_is_left_out_with_a_notice():
    with pytest.warns(TierflowWarning, match="total in row 5"):
        results = lots(CASES / "tables" / "total-forecast.csv", **COSTS)
    assert results.forecast["quantity"].tolist() == [60, 30, 40]
