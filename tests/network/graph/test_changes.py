import pytest
from scenario_files import SCENARIOS

from tierflow import InputError, check

SCENARIO = SCENARIOS / "ramp-up.toml"
LINE = {"day": 50, "line": "assembly"}
LINK = {"day": 50, "link": "heads"}
SERIES = {"volume": 200, "cannibalisation": 0.25, "stations": {"engine": {"M5": 1}}}


def station_under(*changes):
    return check(SCENARIO, {"changes": list(changes)}).stations["assembly"][0]


def test_a_gradual_change_takes_equal_steps_and_a_temporary_one_ends():
    station = station_under(LINE | {"volume": 1005, "over": 4, "until": 55})
    volumes = [station.actual(day).volume for day in range(49, 57)]
    assert volumes == [605, 705, 805, 905, 1005, 1005, 1005, 605]


def test_a_variant_left_out_of_a_new_mix_fades_to_nothing():
    station = station_under(LINE | {"stations": {"engine": {"M1": 1}}, "over": 2})
    assert station.actual(50).shares == pytest.approx([0.745, 0.05, 0.015, 0.125, 0.055, 0.01])
    assert station.actual(51).shares == (1, 0, 0, 0, 0, 0)


def test_a_series_adds_what_it_does_not_cannibalise():
    law = station_under(LINE | {"series": SERIES}).actual(50)
    assert law.volume == 605 - 50 + 200
    assert law.means[0] == pytest.approx(555 * 0.49)
    assert law.means[4] == pytest.approx(555 * 0.11 + 200)


def test_a_change_is_unknown_until_it_is_announced():
    station = station_under(LINE | {"volume": 900, "announced": 20})
    assert [station.on(50, today).volume for today in (19, 20)] == [605, 900]
    assert station_under(LINE | {"volume": 900}).on(60, 60).volume == 605


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ([LINE | {"day": 131, "volume": 1}], r"changes\[1\].day.*outside the run.*1 to 130"),
        ([LINE | {"day": 0, "volume": 1}], r"changes\[1\].day"),
        ([LINE | {"announced": 51, "volume": 1}], "announced.*after the change"),
        ([LINE | {"until": 52, "over": 5, "volume": 1}], "until.*Give 54"),
        ([LINE | {"volume": 1}, LINE | {"volume": 2}], r"conflicts with changes\[1\].*volume"),
        ([LINE | {"volume": 1, "over": 9}, LINE | {"day": 58, "volume": 2}], "conflicts"),
        (
            [LINE | {"series": SERIES, "until": 60}, LINE | {"day": 60, "series": SERIES}],
            "conflicts",
        ),
        (
            [LINK | {"review": 2}, {"day": 50, "plant": "piston-works", "review": 3}],
            'review of "H1" at "piston-works" on day 50',
        ),
        ([LINE | {"stations": {"engine": {"M1": 0.5, "M2": 0.4}}}], "stations.engine.*0.9"),
        ([LINE | {"series": {"volume": 9, "stations": {"engine": {"M1": 0.5}}}}], "series.*0.5"),
        ([LINE | {"stations": {"engine": {"M7": 1}}}], "starts in the line with a share of 0"),
        ([LINE | {"stations": {"engines": {"M1": 1}}}], 'Did you mean "engine"'),
        ([LINE | {"options": {"roof": 1}}], "not an option"),
        ([LINE | {"firm_horizon": 31}], "day 50.*forecast horizon of 30"),
        ([LINE | {"lead_time": 1}], "cannot change on a line"),
        ([LINE | LINK | {"review": 2}], "exactly one"),
        ([LINE], "changes nothing"),
        ([LINK | {"link": "head", "lead_time": 1}], 'Did you mean "heads"'),
        ([LINK | {"lead_time": {"law": "poisson", "mean": 3}, "over": 2}], "gradually"),
        ([{"day": 5, "plant": "foundry", "makes": {"P1": {"time": 1}}}], "not made by"),
    ],
)
def test_a_bad_change_is_refused_with_its_place(changes, message):
    with pytest.raises(InputError, match=message):
        station_under(*changes)


def test_an_unannounced_change_to_a_replayed_line_is_refused():
    history = {"values": {f"M{n}": [9] * 140 for n in range(1, 7)}}
    with pytest.raises(InputError, match="would do nothing"):
        check(SCENARIO, {"lines.assembly.history": history, "changes.1.announced": None})


def test_the_command_line_refuses_a_bad_change_without_a_traceback(cli):
    code, _, error = cli("run", SCENARIO, "--set", "changes.1.announced=101")
    assert code == 2
    assert "after the change" in error
