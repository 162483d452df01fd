import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from workbooks import workbook

import tierflow

COLUMNS = ["Stage Name", "stageCost", "avgDemand", "stdDevDemand", "maxServiceTime"]
COLUMNS += ["serviceLevel", "stageTime", "stdDev stageTime"]
ARCS = [["part", "maker"], ["screw", "maker"], ["maker", "shop"]]


def chain_file(path, mean=0.4, sd=2.0, arcs=ARCS):
    stages = [
        ["part", 10, None, None, None, None, 2.6, None],
        ["screw", 1, None, None, None, None, 6, 2],
        ["maker", 4, None, None, None, None, 1, None],
        ["shop", 58, mean, sd, 3, 0.95, 0, None],
    ]
    sheets = {"07_SD": [COLUMNS, *stages], "07_LL": [["sourceStage", "destinationStage"], *arcs]}
    return workbook(path, **sheets)


def test_a_stage_becomes_a_plant_with_its_cumulative_cost_and_its_markets_risk(tmp_path, cli):
    out = tmp_path / "chain.toml"
    code, printed, _ = cli("import", chain_file(tmp_path / "c.xlsx"), "--chain", "07", "--out", out)
    assert code == 0
    assert "Fixed stage times rounded to whole days: 1." in printed
    scenario = tierflow.load(out)
    assert scenario.plants["maker"].makes["maker"].uses == {"part": 1, "screw": 1}
    assert scenario.plants["shop"].holding_cost == pytest.approx((10 + 1 + 4 + 58) * 0.25 / 365)
    assert {plant.risk for plant in scenario.plants.values()} == {0.05}
    assert scenario.markets["shop market"].firm_horizon == 3
    assert scenario.plants["screw"].makes["screw"].overtaking


@given(mean=st.floats(0.05, 300), ratio=st.floats(0.01, 5))
def test_demand_keeps_its_mean_and_deviation(tmp_path_factory, mean, ratio):
    path = chain_file(tmp_path_factory.mktemp("chain") / "c.xlsx", mean, mean * ratio)
    network = tierflow.check(tierflow.import_chain(path).data)
    law = network.outlets["shop market"].first_law.exact
    least = mean % 1 * (1 - mean % 1)  # no law on whole numbers varies less
    assert law.mean == pytest.approx(mean, rel=2e-3)
    assert law.variance == pytest.approx(max((mean * ratio) ** 2, least), rel=0.01)


@pytest.mark.parametrize(
    ("arcs", "chain", "said"),
    [
        (ARCS, 9, "no chain"),
        ([*ARCS, ["shop", "part"]], 7, "cycle"),
        ([*ARCS, ["prat", "shop"]], 7, 'mean "part"'),
    ],
)
def test_a_bad_workbook_is_refused(tmp_path, arcs, chain, said):
    with pytest.raises(tierflow.InputError, match=said):
        tierflow.import_chain(chain_file(tmp_path / "c.xlsx", arcs=arcs), chain)


def real_chain(real_data, number):
    return tierflow.import_chain(real_data / "willems-2008-chains.xlsx", number).data


def mean_of(law):
    return law["mean"] if "mean" in law else np.dot(law["values"], law["probabilities"])


@pytest.mark.parametrize("number", [1, 3, 7])
def test_flows_on_a_real_chain_are_its_exploded_demand(real_data, number):
    data = real_chain(real_data, number)
    flow = {market["at"]: mean_of(market["demand"]) for market in data["markets"].values()}

    def exploded(stage):
        users = [link["to"] for link in data["links"].values() if link["from"] == stage]
        return flow.get(stage, 0) + sum(map(exploded, users))

    table = tierflow.run(data, "planning-bom", replications=30, trace=0).replications
    made = table[table["site"].astype(str) == table["item"].astype(str)].dropna(subset="ordered")
    launches = made.groupby(made["site"].astype(str))["ordered"]
    expected = pd.Series({stage: exploded(stage) for stage in data["plants"]})
    assert np.abs((launches.mean() - expected) / launches.sem()).max() < 4.5


def test_orders_run_away_on_a_deep_chain_with_gamma_a_tenth_and_the_run_says_so(real_data):
    data = real_chain(real_data, 22)
    data["defaults"] = {"sizing": "textbook"}
    with pytest.warns(tierflow.TierflowWarning, match="orders run away"):
        tierflow.run(
            data, "orders", replications=1, trace=0, set={"run.periods": 200, "run.warmup": 0}
        )


@pytest.mark.filterwarnings("error:.*run away")
@pytest.mark.parametrize("chain", [8, pytest.param(22, marks=pytest.mark.long)])
def test_with_the_default_forecast_they_do_not_and_the_importer_sets_none(real_data, chain):
    data = real_chain(real_data, chain)
    assert data["format"] == 2 and not any("forecast" in each for each in data["plants"].values())
    results = tierflow.run(data, "orders", replications=4, trace=0)
    assert not results.record.get("runaways")
    assert results.mean("customer_fill_rate").loc["*", "*"].item() > 0.8
