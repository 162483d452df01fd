import pytest
from scenario_files import CASES
from scipy import stats
from shops import base_stock, mean, replay, shop

import tierflow

pytestmark = pytest.mark.filterwarnings("ignore::tierflow.TierflowWarning")


@pytest.mark.parametrize(
    ("demand", "short"),
    [
        ([1, 1, 1, 9, 0, 0, 1, 1, 1, 1], 1),
        ([1, 1, 1, 9, 9, 9, 1, 1, 1, 1], 1),
        ([1, 1, 9, 9, 0, 0, 1, 1, 1, 1], 2),
        ([1, 1, 1, 1, 1, 1, 1, 1, 1, 9], 0),
    ],
)
def test_a_cycle_that_loses_a_sale_on_any_day_counts_once(demand, short):
    """Orders come on days 1, 4, 7 and 10, so three cycles end."""
    scenario = shop(replay(demand), lead_time=0, review=3, lost_sales=True, **base_stock(5))
    assert mean(tierflow.run(scenario), "cycle_risk") == pytest.approx(short / 3)


def test_a_slow_item_loses_sales_in_the_cycles_whose_demand_passes_its_level():
    exact = stats.poisson.sf(6, 4)
    assert exact == pytest.approx(0.1107, abs=5e-5)
    found = tierflow.run(CASES / "lost-slow.toml").summary.query("metric == 'cycle_risk'").iloc[0]
    assert 0.1 < found["ci_low"] < exact < found["ci_high"] < 0.12


def test_a_depot_that_is_asked_once_a_cycle_is_short_in_as_many_cycles_as_days():
    results = tierflow.run(CASES / "lost-cycle.toml")
    risk = mean(results, "cycle_risk", "depot", "pump")
    assert risk == pytest.approx(5 * mean(results, "stockout_risk", "depot", "pump"), rel=0.01)
    assert risk == pytest.approx(0.098, abs=0.008)


def test_under_daily_review_each_day_that_loses_a_sale_is_a_short_cycle():
    scenario = shop(replay([1, 9, 1, 1]), lead_time=0, lost_sales=True, **base_stock(5))
    assert mean(tierflow.run(scenario), "cycle_risk") == 1 / 4
