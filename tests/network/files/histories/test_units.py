import pytest
from scenario_files import CASES

from tierflow.network.errors import InputError
from tierflow.network.files.histories.reading import read_history

RETURNS = CASES / "tables" / "returns.csv"


def test_a_return_is_refused_with_the_flag_that_mends_it():
    with pytest.raises(InputError, match=r"row 10.*--returns net.*--returns drop"):
        read_history(RETURNS)


@pytest.mark.parametrize(("returns", "sold"), [("net", 20), ("drop", 22)])
def test_a_return_is_netted_or_dropped(returns, sold):
    history = read_history(RETURNS, returns=returns)
    assert history.quantities[history.periods.index("2024-03-06"), 0] == sold


@pytest.mark.parametrize(
    ("booked", "netted"),
    [
        (["5", "3", "-4", "9"], [4, 0, 0, 9]),
        (["5", "3", "(4)", "9"], [4, 0, 0, 9]),
        (["2-", "1", "6"], [0, 0, 5]),
    ],
)
def test_returns_beyond_a_periods_sales_come_off_other_periods(file, booked, netted):
    history = read_history(file(" / ".join(["demand", *booked])), returns="net")
    assert history.quantities[:, 0].tolist() == netted


def test_returns_beyond_all_sales_get_a_notice(file):
    history = read_history(file("day,A,B / 1,1,5 / 2,-4,5"), returns="net")
    assert history.quantities.tolist() == [[0, 5], [0, 5]]
    assert 'of "A". The excess, 3 in all' in history.notes[-1]


def test_the_noise_of_floats_is_no_decimal():
    history = read_history(CASES / "tables" / "float-noise.csv")
    assert (history.quantities[:, 0].tolist(), history.notes) == ([120, 226, 130, 99], [])


def test_decimals_are_rounded_with_the_remainder_carried(file):
    history = read_history(file("demand / 0.4 / 0.4 / 0.4 / 0.4 / 2.4"))
    assert history.quantities[:, 0].tolist() == [0, 1, 0, 1, 2]
    assert "carried" in history.notes[-1]


def test_a_mark_that_may_be_decimal_gets_a_notice(file):
    assert "thousands separator" in read_history(file("day;A / 1;1,250 / 2;900")).notes[0]
    assert read_history(file("day;A / 1;1,250 / 2;0,75")).quantities[:, 0].tolist() == [1, 1]
