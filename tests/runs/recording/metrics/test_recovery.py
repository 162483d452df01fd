"""The time to recover. A shop with a lead time of 1 needs 2 calm days to close an episode."""

import pytest
from shops import base_stock, constant, days, link, mean, shop

import tierflow


def stopped(*stops, periods=30, **settings):
    disruptions = [{"link": "supply", "day": day, "days": length} for day, length in stops]
    return shop(constant(5), periods, **settings) | {"disruptions": disruptions}


@pytest.mark.parametrize(("level", "expected"), [(10, 5), (25, 5), (30, 0)])
def test_it_runs_from_the_stop_through_the_last_day_short(level, expected):
    """Nothing leaves on days 6 to 9, so nothing comes on days 7 to 10."""
    results = tierflow.run(stopped((6, 4), **base_stock(level)))
    assert mean(results, "recovery_days") == expected
    assert mean(results, "unrecovered") == 0


def test_a_tight_capacity_draws_it_out():
    """The 20 units missed by day 9 are made up at 1 a day, and the last comes on day 30."""
    scenario = stopped((6, 4), periods=40, **base_stock(10))
    results = tierflow.run(scenario, set={"links.supply.capacity": 6})
    assert mean(results, "recovery_days") == 29 - 5


def test_a_lost_sale_counts_as_a_shortage():
    assert mean(tierflow.run(stopped((6, 1), lost_sales=True)), "recovery_days") == 2


def test_separate_shocks_are_averaged_and_close_ones_are_one():
    assert mean(tierflow.run(stopped((6, 4), (20, 1))), "recovery_days") == (5 + 2) / 2
    assert mean(tierflow.run(stopped((6, 4), (12, 1))), "recovery_days") == 13 - 5


def test_a_shock_that_began_in_the_warm_up_is_left_out():
    assert mean(tierflow.run(stopped((6, 4), (20, 1), warmup=7)), "recovery_days") == 2
    assert "recovery_days" not in set(tierflow.run(stopped((6, 4), warmup=7)).summary["metric"])


def test_an_episode_that_the_run_cuts_off_counts_its_days_so_far_and_is_flagged():
    results = tierflow.run(stopped((6, 1), (27, 9)))
    assert mean(results, "recovery_days") == (2 + 4) / 2
    assert mean(results, "unrecovered") == 1 / 2


def test_a_shortage_is_awaited_until_it_can_have_crossed_the_network():
    """The depot lacks day 6's delivery on day 10, and the shop its own on day 15."""
    scenario = stopped((6, 1))
    scenario["plants"]["depot"] = {}
    scenario["links"] = {"down": link("shop", 5, "depot"), "supply": link("depot", 4)}
    results = tierflow.run(scenario)
    assert mean(results, "recovery_days", "depot", "*") == 5
    assert mean(results, "recovery_days", "*", "*") == 10


@pytest.mark.parametrize(("announced", "expected"), [({"announced": 1}, 0), ({}, 4)])
def test_an_announced_change_needs_no_recovery(announced, expected):
    """Unannounced, a moving average of 3 has caught up by day 13, whose order comes on day 14."""
    forecast = {} if announced else {"forecast": {"method": "moving-average", "window": 3}}
    scenario = shop(constant(6), 30, risk=0.5, **forecast)
    scenario["changes"] = [{"day": 10, "market": "town", "demand": constant(12), **announced}]
    assert mean(tierflow.run(scenario), "recovery_days") == expected


def test_a_step_in_demand_is_a_change():
    scenario = shop(constant(6) | {"step": {"day": 10, "by": 6}}, 30, **base_stock(12))
    results = tierflow.run(scenario)
    assert (mean(results, "recovery_days"), mean(results, "unrecovered")) == (21, 1)


def test_random_stops_are_timed_in_each_replication():
    """A stopped shop is short just while it is stopped, so the trace shows each episode."""
    scenario = shop(constant(5), 300)
    scenario["disruptions"] = [{"plant": "shop", "rate": 0.1, "days": 3}]
    results = tierflow.run(scenario)
    episodes = []
    for day in (day for day, owed in enumerate(days(results, "backlog")) if owed):
        if episodes and day - episodes[-1][-1] <= 2:
            episodes[-1].append(day)
        else:
            episodes.append([day])
    lengths = [episode[-1] - episode[0] + 1 for episode in episodes]
    assert len(set(lengths)) > 1
    assert mean(results, "recovery_days") == pytest.approx(sum(lengths) / len(lengths))
