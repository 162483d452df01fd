import numpy as np
import pytest

import tierflow
from tierflow.network.laws.families import Poisson
from tierflow.runs.streams import KeyedStreams


def draws(seed=1, name="demand", first=0, count=70, days=40):
    stream = KeyedStreams(seed, np.arange(first, first + count)).daily(name, Poisson(1000))
    return np.array([stream(day)[0] for day in range(1, days + 1)])


def test_a_replication_draws_the_same_in_any_batch():
    np.testing.assert_array_equal(draws(first=60, count=7), draws()[:, 60:67])


@pytest.mark.parametrize("other", [{"seed": 2}, {"name": "other"}, {"first": 128}])
def test_another_seed_name_or_block_draws_independently(other):
    one, two = draws().ravel(), draws(**other).ravel()
    assert abs(np.corrcoef(one, two)[0, 1]) < 4 / np.sqrt(one.size)


def line_demand(results):
    return results.trace.query("site == 'cars'").groupby("scheme", observed=True)["demand"]


def test_every_scheme_faces_the_same_demand():
    results = tierflow.compare("automotive", replications=1, set={"run.periods": 45})
    assert len({tuple(days) for _, days in line_demand(results)}) == 1


def test_adding_a_line_and_a_plant_changes_no_other_draws():
    short = {"run.periods": 45}
    more = {
        "lines.bikes": {"volume": 9, "firm_horizon": 1, "options": {"bell": 0.5}},
        "plants.bell-works": {"makes": {"bell": {"time": {"law": "uniform", "low": 1, "high": 3}}}},
        "links.bells": {"from": "bell-works", "to": "bikes", "items": ["bell"], "lead_time": 1},
    }
    alone, widened = (
        tierflow.run("automotive", replications=1, set=keys).trace for keys in (short, short | more)
    )
    kept = widened[~widened["site"].isin(["bikes", "bell-works"])]
    order = ["period", "site", "item"]
    one, other = (f.astype({"site": str, "item": str}).sort_values(order) for f in (alone, kept))
    np.testing.assert_array_equal(one[["demand", "stock"]], other[["demand", "stock"]])
