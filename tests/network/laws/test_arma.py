"""ARMA and IMA demand: as it is drawn, and as a site that knows its law plans for it."""

import numpy as np
import pytest
from scipy import signal, stats
from shops import link, market, mean, network, shop

import tierflow

NORMAL = {"law": "normal", "mean": 5000, "sd": 100}
PROCESSES = [([0.5, 0.3], []), ([], [0.8, -0.3]), ([0.7], [-0.4]), ([-0.3, 0.2], [0.5])]


def weights(ar, ma):
    """What a shock adds to each later day, for a variance of 1."""
    responses = signal.lfilter([1, *ma], [1, *-np.array(ar)], np.eye(1, 400)[0])
    return responses / np.linalg.norm(responses)


def drawn(demand, periods):
    trace = tierflow.run(shop(demand, periods, 6000), trace=6000).trace
    return trace["demand"].to_numpy().reshape(-1, periods).T


@pytest.mark.parametrize(("ar", "ma"), PROCESSES)
def test_arma_demand_is_stationary_from_the_first_day(ar, ma):
    demand, each = drawn(NORMAL | {"ar": ar, "ma": ma}, 12), weights(ar, ma)
    assert demand.std(axis=1) == pytest.approx(100, rel=0.04)
    for first, lag in (0, 1), (0, 2), (8, 1), (8, 3):
        found = np.corrcoef(demand[first], demand[first + lag])[0, 1]
        assert found == pytest.approx(each[lag:] @ each[:-lag], abs=0.04)


def test_ima_demand_keeps_alpha_of_each_shock():
    variances = drawn(NORMAL | {"alpha": 0.4}, 12).var(axis=1)
    assert variances == pytest.approx(100**2 * (1 + 0.4**2 * np.arange(12)), rel=0.08)


@pytest.mark.parametrize("firm", [0, 2])
@pytest.mark.parametrize(("ar", "ma"), PROCESSES)
def test_a_site_that_knows_the_law_covers_only_the_shocks_to_come(ar, ma, firm):
    scenario = shop(NORMAL | {"ar": ar, "ma": ma}, 260, 200, 60, lead_time=4, risk=0.05)
    scenario["markets"]["town"]["firm_horizon"] = firm
    results = tierflow.run(scenario)
    sd = 100 * np.linalg.norm(np.cumsum(weights(ar, ma)[: 5 - firm]))
    assert mean(results, "cycle_risk") == pytest.approx(0.05, rel=0.12)
    net = mean(results, "stock") - mean(results, "backlog")
    assert net == pytest.approx(stats.norm.isf(0.05) * sd, rel=0.03)


@pytest.mark.parametrize("keys", [{"alpha": 0.3}, {"ar": [0.5, 0.3], "ma": [0.4]}], ids=str)
def test_a_supplier_that_is_told_the_law_keeps_its_promise(keys):
    tables = {"markets": {"town": market("shop", NORMAL | keys)}, "defaults": {"risk": 0.05}}
    tables["links"] = {"out": link("shop", 3, "depot"), "in": link("depot", 3)}
    scenario = network(260, 200, 60, "planning-bom", plants={"shop": {}, "depot": {}}, **tables)
    assert mean(tierflow.run(scenario), "cycle_risk", "depot") == pytest.approx(0.05, rel=0.12)


@pytest.mark.parametrize(
    ("demand", "said"),
    [
        (NORMAL | {"ar": [0.7, 0.4]}, "ar: is not stationary"),
        (NORMAL | {"ar": [1]}, "ar: is not stationary"),
        (NORMAL | {"ar": [0.5], "rho": 0.5}, "rho: is short for"),
        (NORMAL | {"ma": [0.5], "alpha": 0.5}, "alpha: does not go with ma"),
        (NORMAL | {"alpha": 1.5}, "alpha: 1.5 is too large"),
        (NORMAL | {"ma": 0.5}, "ma: .* Give a list"),
        ({"law": "poisson", "mean": 4, "ma": [0.5]}, 'ma: needs law = "normal"'),
    ],
)
def test_a_process_that_cannot_be_is_refused(demand, said):
    with pytest.raises(tierflow.InputError, match=said):
        tierflow.check(shop(demand, 10))


def test_demand_that_may_wander_down_to_nothing_is_warned_of():
    with pytest.warns(tierflow.TierflowWarning, match="may wander down to 0"):
        tierflow.check(shop(NORMAL | {"mean": 1000, "alpha": 0.5}, 365))
