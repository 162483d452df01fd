"""A run that is changed while it is watched."""

import re

import numpy as np
import pytest
from episodes import chain

import tierflow
from tierflow.runs.live.levers import levers_of
from tierflow.runs.live.network_view import network_html
from tierflow.runs.live.setup import Setup, keys_for
from tierflow.runs.live.watched import Choices, WatchedRun

SHORT = {"run.periods": 20, "run.warmup": 0, "run.replications": 1}


def watched(scenario, days, **options):
    setup = Setup(tierflow.load(scenario, SHORT if isinstance(scenario, str) else {}), "")
    return stepped(WatchedRun(setup, Choices(setup), **options), days)


def stepped(run, days):
    for _ in range(days):
        run.step()
    return run


def assert_shows_run_of(run, scenario, **changed):
    trace = tierflow.run(scenario, set=SHORT | changed).trace.query(f"period <= {run.day}")
    for name in "stock", "backlog", "ordered":
        np.testing.assert_allclose(run.history.figures()[name].ravel(), trace[name], atol=1e-6)


def test_a_new_scheme_setting_or_seed_shows_the_same_days_as_run_would_give_them():
    run = watched("forecast-updating", 6, seed=" 9")
    run.choose("schedule", {"review": 2})
    run.choose("demand", {"risk": 20})
    assert stepped(run, 3).day == 9
    changed = {"run.sharing": "demand", "defaults.risk": 0.2, "run.seed": 9}
    assert_shows_run_of(run, "forecast-updating", **changed)


def test_a_setting_replaces_the_values_that_sites_and_stocks_have():
    own = {"plants.shop.risk": 0.3, "plants.depot.stocks.A.risk": 0.4}
    scenario = tierflow.load(chain(), own)
    assert keys_for(scenario, "risk", 2) == dict.fromkeys(["defaults.risk", *own], 0.02)
    assert keys_for(scenario, "firm_horizon", 3.0) == {"markets.town.firm_horizon": 3}


def test_a_stop_and_a_new_mix_leave_the_past_and_the_firm_days_as_they_were():
    run = watched("automotive", 4)
    before, lever = run.history.figures(), levers_of(run.setup.scenario)["Mix of gearbox on cars"]
    run.stop("foundry", 3)
    run.change(lever, dict(zip(lever.numbers, (30, 90), strict=True)), is_announced=True)
    np.testing.assert_equal(run.history.figures(), before)

    first = 4 + run.setup.scenario.lines["cars"].firm_horizon
    assert [day for day, _ in run.events] == [5, first]
    mix = {"gearbox": {"manual": 0.25, "automatic": 0.75}}
    assert_shows_run_of(
        stepped(run, 12),
        "automotive",
        disruptions=[{"plant": "foundry", "day": 5, "days": 3}],
        changes=[{"line": "cars", "day": first, "announced": 5, "stations": mix}],
    )


def test_a_markets_mean_changes_from_tomorrow():
    run = watched("beer-game", 6)
    run.change(levers_of(run.setup.scenario)["Demand of drinkers"], {"Mean a day": 11.0}, False)
    assert stepped(run, 2).history.figures()["end_demand"][:, 0].tolist() == [4] * 4 + [
        8,
        8,
        11,
        11,
    ]


@pytest.mark.parametrize(
    ("change", "problem"),
    [
        (lambda run: run.choose("demand", {"risk": 150}), "must lie between 0 and 100"),
        (lambda run: run.choose("demand", {"review": 0}), "defaults.review"),
        (lambda run: run.stop("factory", 0.5), "Days: is 0.5"),
        (lambda run: run.choose("vmi", {}), 'cannot be under "vmi"'),
        (lambda run: run.stop("factory", 2), "on day 21, after the run"),
    ],
)
def test_a_change_that_is_refused_says_why_and_changes_nothing(change, problem):
    run = watched("beer-game-board", 25)
    with pytest.raises(tierflow.InputError, match=problem):
        change(run)
    assert (run.day, run.running, run.events) == (20, False, [])
    assert (run.choices.scheme, run.choices.numbers) == ("orders", {})
    assert_shows_run_of(run, "beer-game-board")


def test_a_bad_seed_is_refused_and_the_scenarios_is_kept():
    run = watched("forecast-updating", 3, seed="x")
    assert run.problem.startswith("run.seed")
    assert_shows_run_of(run, "forecast-updating")


def test_the_map_has_the_days_goods_orders_and_stocks_as_worked_by_hand():
    """The shop reorders its sales of 5 and 9 on days 2 and 3, and both are still under way."""
    html = network_html(watched(chain(sharing="demand"), 3), None)
    texts = re.findall(r"<text[^>]*>([^<]*)", html[: html.index("</svg>")])
    assert texts == ["14 ▸", "◂ 9 ●", "shop", "4 held", "depot", "21 held"]
    assert "has cost 63 so far" in html  # 15 + 6 + 4 at the shop, and (30 + 25 + 21) / 2


def test_an_order_of_nothing_has_no_sign():
    assert '<td class="name">0 × A</td>' in network_html(watched(chain(), 1), None)


def test_a_large_network_is_drawn_by_tier():
    scenario = chain()
    for n in range(30):
        scenario["plants"][f"s{n}"] = scenario["plants"]["shop"]
        scenario["links"][f"l{n}"] = scenario["links"]["supply"] | {"to": f"s{n}"}
        scenario["markets"][f"m{n}"] = scenario["markets"]["town"] | {"at": f"s{n}"}
    html = network_html(watched(scenario, 2), None)
    assert re.findall(r'class="name" y="-18">([^<]*)', html) == ["tier 0", "tier 1"]
    assert f"◂ {31 * 5}<" in html
