"""Changes that nobody announced, mixes that vary too much, and schedules that are revised."""

import tomllib

import numpy as np
import pandas as pd
import pytest
from daily_figures import by_day
from scenario_files import THREE_TIERS
from scipy import stats

from tierflow import InputError, Model, TierflowWarning, check, fit, plan, run

# Camisullis, Giard and Mendy-Bilek (2011), section 3.1.2
MIX = {"engine": {"M1": 0.49, "M2": 0.10, "M3": 0.03, "M4": 0.25, "M5": 0.11, "M6": 0.02}}
SURPRISE = {"day": 30, "line": "assembly", "stations": MIX}
SERIES = {"volume": 200, "cannibalisation": 0.5, "stations": {"engine": {"M5": 0.8, "M6": 0.2}}}
LIMITED = {"day": 30, "until": 45, "line": "assembly", "series": SERIES}


def watched(detection, *changes, sharing=None, **line):
    settings = {"run.periods": 80, "run.warmup": 20, "changes": list(changes)}
    line = {"detection": detection, "forecast_horizon": 30, **line}
    settings |= {f"lines.assembly.{key}": value for key, value in line.items() if value is not None}
    return by_day(THREE_TIERS, settings, sharing=sharing)


def worst_risk(days, since=21):
    return days.short.loc[since:].mean().max()


def assert_false_alarms_at(rate, days):
    rates = days.total("false_alarm_rate")
    assert abs(rates.mean() - rate) < 4 * rates.sem() < rate / 3


@pytest.mark.parametrize(
    "detection",
    [
        {"false_alarm_rate": 0.01},
        {"false_alarm_rate": 0.05, "gamma": "adaptive"},
        {"false_alarm_rate": 0.02, "gamma": "fitted", "limits": "errors"},
    ],
    ids=str,
)
def test_with_no_change_alarms_come_at_the_set_rate_and_do_no_harm(detection):
    days = watched(detection)
    assert_false_alarms_at(detection["false_alarm_rate"], days)
    assert days.total("alarms").equals(days.total("false_alarms"))
    assert days.total("detection_delay").isna().all()
    assert worst_risk(days) < 0.02
    assert days.total("stock").mean() == pytest.approx(1370, rel=0.03)


@pytest.mark.parametrize("change", [{}, {"volume": 605}], ids=["mix", "mix and volume"])
def test_the_papers_new_mix_is_found_within_five_days_and_the_risk_returns(change):
    days = watched({}, SURPRISE | change)
    assert days.total("missed_changes").max() == 0
    assert days.total("detection_delay").max() < 5
    assert days.short.loc[25:40].max(axis=None) > 0.5
    assert days.short["piston-works"].loc[45:].mean(axis=None) == pytest.approx(0.01, rel=0.2)
    assert worst_risk(days, since=45) < 0.02


def test_without_detection_the_risk_never_returns():
    assert worst_risk(watched(None, SURPRISE), since=70) > 0.9


def test_the_upper_limit_buys_a_lower_risk_with_stock_while_the_mix_drifts():
    drift = SURPRISE | {"over": 50}
    plain, upper = watched({}, drift), watched({"upper_limit": True}, drift)
    assert worst_risk(upper) < worst_risk(plain) / 2
    assert upper.total("stock").mean() > 1.5 * plain.total("stock").mean()


def test_the_upper_limit_lasts_through_an_announced_change():
    days = watched({"upper_limit": True}, SURPRISE | {"announced": 1, "over": 10})
    assert worst_risk(days) < 0.01


def test_an_announced_series_raises_no_alarm():
    days = watched({}, LIMITED | {"announced": 1})
    assert_false_alarms_at(0.01, days)
    assert worst_risk(days) < 0.02


def test_an_unannounced_series_is_found_and_its_end_is_no_false_alarm():
    days = watched({}, LIMITED)
    assert days.total("detection_delay").max() == 0
    assert days.total("alarms").min() >= 2
    assert days.total("false_alarm_rate").mean() < 0.012
    assert worst_risk(days, since=65) < 0.02


def test_a_plant_on_orders_alone_finds_the_change_when_the_orders_bring_it():
    settings = {"plants.engine-works.detection": {}, "run.periods": 80, "run.warmup": 20}
    assert_false_alarms_at(0.01, by_day(THREE_TIERS, settings, sharing="orders"))
    days = by_day(THREE_TIERS, settings | {"changes": [SURPRISE]}, sharing="orders")
    # Day 30 is sequenced on day 25, and ordered on day 28.
    assert 3 <= days.total("detection_delay").median() <= 4
    assert days.total("missed_changes").max() == 0


def test_a_supplier_on_schedules_alone_recovers_from_a_new_mix():
    short = watched(None, SURPRISE, sharing="schedule").short
    for stock in ("engine-works", "P1"), ("piston-works", "P1"):
        assert short[stock].loc[60:].mean() < 0.05  # a forecast's own errors keep it above 1%


def test_sizing_accounts_for_an_overdispersed_mix():
    # M2 and M6 together are beta-binomial, with 5 times the binomial's variance.
    pull = (962 - 5) / (5 - 1)
    level = 4 * stats.betabinom.ppf(0.99, 962, 0.15 * pull, 0.85 * pull)
    sized = plan(THREE_TIERS, set={"lines.assembly.dispersion": 5})
    assert sized.loc[("piston-works", "P3"), "level"] == level
    days = watched({}, dispersion=5)
    assert days.short["piston-works", "P2"].loc[21:].mean() == pytest.approx(0.01, rel=0.2)
    assert_false_alarms_at(0.01, days)


def test_a_revision_hurts_those_who_have_acted_and_changes_nothing_that_is_assembled():
    def trace(settings):
        short = {"run.periods": 40, "run.warmup": 0}
        days = run(THREE_TIERS, set=short | settings, replications=2).trace
        return days.pivot(index="period", columns=["site", "item"])

    firm, revised = trace({}), trace({"lines.assembly.revisions": {"share": 0.2, "notice": 3}})
    assert revised["demand", "assembly"].equals(firm["demand", "assembly"])
    assert revised["ordered", "assembly"].equals(firm["ordered", "assembly"])
    # M1 is launched 3 days ahead, just after the revision; its pistons were ordered before it.
    assert revised["ordered", "engine-works", "M1"].equals(firm["ordered", "engine-works", "M1"])
    assert (firm["backlog", "engine-works", "P2"] > 0).mean() < 0.1
    assert (revised["backlog", "engine-works", "P2"] > 0).mean() > 0.25


def test_a_revision_that_comes_before_the_day_is_firm_is_refused():
    with pytest.raises(InputError, match="no day is firm before its revision"):
        check(THREE_TIERS, {"lines.assembly.revisions": {"share": 0.1, "notice": 5}})


@pytest.mark.parametrize("sharing", ["planning-bom", "schedule"])
def test_a_replication_meets_changes_alike_in_any_batch(sharing):
    settings = {
        "run.periods": 50,
        "run.warmup": 0,
        "lines.assembly.detection": {"gamma": "adaptive", "upper_limit": True},
        "lines.assembly.revisions": {"share": 0.1, "notice": 2},
        "changes": [SURPRISE, {"day": 20, "announced": 5, "link": "pistons", "lead_time": 1}],
    }

    def second(**batch):
        model = Model(THREE_TIERS, set=settings, sharing=sharing, trace=0, **batch)
        model.run_model()
        return model.metrics().query("replication == 2").reset_index(drop=True)

    alone, among = second(first_replication=2, replications=1), second(replications=9)
    pd.testing.assert_frame_equal(alone, among, check_exact=True)


def test_the_norway_history_drives_three_tiers(real_data, tmp_path):
    file = real_data / "norway-car-sales-by-make.csv"
    with pytest.warns(TierflowWarning):
        fit(file, replay=True, out=tmp_path / "line.toml")
    line = tomllib.loads((tmp_path / "line.toml").read_text())["lines"]["assembly"]
    makes = list(line["stations"]["variant"])
    scenario = {
        "format": 1,
        "run": {"periods": 120, "warmup": 24, "replications": 1},
        "defaults": {"risk": 0.05},
        "lines": {"assembly": line | {"history": str(file), "firm_horizon": 2}},
        "plants": {
            "kits": {"makes": {make: {"time": 1, "uses": {"wheel": 4}} for make in makes}},
            "wheels": {"makes": {"wheel": {"time": 1, "uses": {"rim": 1}}}},
            "rims": {"makes": {"rim": {"time": 1}}},
        },
        "links": {
            "kits": {"from": "kits", "to": "assembly", "items": makes, "lead_time": 1},
            "wheels": {"from": "wheels", "to": "kits", "items": ["wheel"], "lead_time": 1},
            "rims": {"from": "rims", "to": "wheels", "items": ["rim"], "lead_time": 1},
        },
    }
    with pytest.warns(TierflowWarning):
        watching, blind = (
            run(scenario, set=settings).trace.set_index(["site", "item", "period"]).sort_index()
            for settings in ({}, {"lines.assembly.detection": None})
        )
    sales = pd.read_csv(file).groupby(["Year", "Month"])["Quantity"].sum().to_numpy()[:120]
    assembled = watching.loc["assembly", "demand"].groupby("period").sum()
    np.testing.assert_array_equal(assembled, sales)
    assert watching.loc[("rims", "rim"), "ordered"].sum() == pytest.approx(
        4 * sales.sum(), rel=0.03
    )
    short = [
        (days.loc[("kits", "wheel"), "backlog"].loc[25:] > 0).mean() for days in (watching, blind)
    ]
    assert short[0] < short[1] / 2


def test_the_terminal_tells_of_alarms_only_where_a_site_watches(cli):
    out = cli("run", "limited-series", "--set", "changes.1.announced=50", "--replications", 5)[1]
    assert "a change found in 0 days" in " ".join(out.split())
    assert "Alarms" not in cli("run", "ramp-up", "--replications", 2)[1]
