import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from tierflow.agents.rules import published
from tierflow.agents.rules.levels.sizing import StationDemand
from tierflow.network.errors import InputError
from tierflow.network.laws.distribution import Distribution

SHARES = [0.5446, 0.1329, 0.0358, 0.2151, 0.0513, 0.0203]
ENGINES = list(zip(SHARES, [2, 1, 1, 1, 1, 1], [1, 4, 4, 3, 4, 4], strict=True))
M1 = Distribution.from_scipy(stats.binom(962, 0.54))


def cycle(firm_days, **settings):
    return [
        published.size_cycle(
            StationDemand(962, share, firm_days=firm_days),
            cycle=5,
            time=time,
            launch_day=day,
            **settings,
        )
        for share, time, day in ENGINES
    ]


def test_a_call_off_orders_the_day_of_its_delivery():
    assert published.call_off([5, 6, 7, 8], lead_time=2) == 7


def test_a_call_off_beyond_the_firm_horizon_is_refused():
    with pytest.raises(InputError, match="needs 3 firm days"):
        published.call_off([5, 6], lead_time=2)


def test_an_order_up_to_a_level_is_never_negative():
    assert published.order_up_to(727, [125 + 111 + 126 + 132 + 118, 800]).tolist() == [115, 0]


def test_the_worked_mixed_order():
    schedule = [487, 9, 9, 9, 9, 492, 540, 9, 9, 9, 9, 506, 515]
    assert published.unknown_days(review=6, due=11, horizon=13) == 12
    assert published.mixed_order(6433, 2593 + 3109, schedule, review=6, due=11) == 3271


@given(st.integers(2, 9), st.integers(0, 30), st.data())
def test_counting_unknown_days_agrees_with_equation_4(review, due, data):
    horizon = data.draw(st.integers(due + 1, due + review - 1))
    k1, k2, k3 = due // review + 1, math.ceil((due + 1) / review), math.ceil(horizon / review)
    h = due + review - k1 * (horizon - due) - (k3 - k2) * (horizon - k2 * review)
    assert published.unknown_days(review, due, horizon) == h


@pytest.mark.parametrize(("defects", "level"), [(0, 6433), (0.01, 6525)])
def test_the_level_of_the_mixed_order(defects, level):
    assert published.mixed_level(M1, 6, 11, 13, defects=defects) == level


@pytest.mark.parametrize(("due", "follows"), [(12, True), (11, False)])
def test_equation_5_follows_only_where_the_due_date_is_a_multiple_of_the_review(due, follows):
    demand = np.random.default_rng(1).binomial(962, 0.54, 100)
    position, agree = 0, []
    for day in range(0, 80, 6):
        order = published.mixed_order(6433, position, demand[day : day + due + 2], 6, due)
        agree.append(order == demand[day + due : day + due + 2].sum() + demand[day - 4 : day].sum())
        position += order - demand[day : day + 6].sum()
    assert all(agree[1:]) == follows


@pytest.mark.parametrize(
    ("quantile", "levels"),
    [("normal", [2211, 452, 141, 703, 193, 87]), ("exact", [2210, 453, 142, 704, 194, 89])],
)
def test_levels_of_rule_1(quantile, levels):
    assert [sizing.level for sizing in cycle(3, quantile=quantile)] == levels


@pytest.mark.parametrize(
    ("firm_days", "decide", "total"),
    [(3, "at-launch", 377.09), (4, "at-launch", 315.09), (3, "at-start", 475.74)],
)
def test_total_safety_stock_on_a_cycle(firm_days, decide, total):
    sizings = cycle(firm_days, decide=decide, quantile="normal")
    assert sum(sizing.safety_stock for sizing in sizings) == pytest.approx(total, abs=0.005)


@pytest.mark.parametrize(("firm_days", "to_order"), [(3, False), (6, False), (7, True)])
def test_building_to_order_is_needing_no_stock(firm_days, to_order):
    assert published.builds_to_order(5, 2, firm_days) == to_order
    assert (cycle(firm_days)[0].level == 0) == to_order


def test_a_launch_day_outside_the_cycle_is_refused():
    with pytest.raises(InputError, match="launch_day"):
        published.size_cycle(M1, cycle=5, time=1, launch_day=6)


@pytest.mark.parametrize(("time", "deliveries"), [(5, (2, 3)), (2, (1, 2)), (3, (2, 2))])
def test_deliveries_when_cycle_and_review_are_out_of_step(time, deliveries):
    assert published.deliveries_in_window(cycle=5, time=time, review=4) == deliveries


def test_a_fixed_percentage_leaves_rare_variants_exposed():
    risks = published.percentage_risk(1000, [0.5, 0.02], days=2, margin=0.1)
    assert risks == pytest.approx(stats.binom.sf([1100, 44], 2000, [0.5, 0.02]))
