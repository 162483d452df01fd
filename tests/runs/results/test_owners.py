"""Each owner's cost in a comparison, against sums of the sites' own rows."""

import pandas as pd
import pytest
from scipy import stats
from shops import constant, link, market, network

import tierflow

pytestmark = pytest.mark.filterwarnings("ignore::tierflow.TierflowWarning")

GROUP = {"plants.piston-works.owner": "=Metal <b>", "plants.foundry.owner": "=Metal <b>"}
SHORT = {"run.periods": 80, "run.replications": 30}


@pytest.fixture(scope="module")
def compared(tmp_path_factory):
    out = tmp_path_factory.mktemp("owners") / "study"
    return tierflow.compare("automotive", "orders,planning-bom", set=GROUP | SHORT, out=out), out


def test_an_owner_has_the_sum_of_its_sites_and_a_paired_change(compared):
    results, _ = compared
    rows = results.replications.query("item != '*' and site in ['piston-works', 'foundry']")
    sums = rows.groupby(["scheme", "replication"], observed=True)["cost"].sum()
    found = results.owner_costs.set_index(["owner", "scheme"]).loc["=Metal <b>", "planning-bom"]
    paired = stats.ttest_rel(sums["planning-bom"], sums["orders"]).confidence_interval()
    assert found["cost"] == pytest.approx(sums["planning-bom"].mean())
    assert found["change"] == pytest.approx((paired.low + paired.high) / 2)
    width = found["change_ci_high"] - found["change_ci_low"]
    assert paired.high - paired.low <= width + 1e-9 < 1.5 * (paired.high - paired.low)
    totals = results.owner_costs.groupby("scheme")["cost"].sum()
    assert totals.to_dict() == pytest.approx(results.mean("cost").loc[("*", "*")].to_dict())


def test_the_folder_and_the_report_have_them_with_names_as_text(compared):
    results, out = compared
    assert "'=Metal <b>" in set(pd.read_csv(out / "owner_costs.csv")["owner"])
    page = (out / "report.html").read_text(encoding="utf-8")
    assert "=Metal &lt;b&gt;" in page and "=Metal <b>" not in page
    (bars,) = results.figures["owner-changes"].data
    assert list(bars.x) == pytest.approx(results.owner_costs["change"].dropna().tolist())
    pd.testing.assert_frame_equal(tierflow.Results.read(out).owner_costs, results.owner_costs)


def test_one_suppliers_loss_shows_beside_the_gain_of_its_tier(cli, tmp_path):
    """Told 10% too much, the first holds 1 for each of 4 days. The second held 10 too many."""
    scenario = network(
        60,
        warmup=30,
        defaults={"holding_cost": 1, "risk": 0.5},
        markets={item: market("shop", constant(10), item) for item in "AB"},
        plants={
            "shop": {},
            "first": {"makes": {"A": {"time": 4}}},
            "second": {
                "makes": {"B": {"time": 4}},
                "forecast": {"method": "smoothing", "gamma": 1e-9},
            }
            | {"forecast_start": {"factor": 1.25}},
        },
        links={
            "a": link("shop", 1, "first", cooperation={"inflation": 0.1}),
            "b": link("shop", 1, "second", "B"),
        },
    )
    tierflow.export(scenario, tmp_path / "s.toml")
    _, shown, _ = cli("compare", tmp_path / "s.toml", "--sharing", "orders,planning-bom")
    lines = [line.split() for line in shown.splitlines()]
    assert lines[lines.index(["first", "orders", "0"]) + 1] == ["planning-bom", "4", "+4"]
    assert lines[lines.index(["second", "orders", "10"]) + 1] == ["planning-bom", "0", "-10"]
    finding = tierflow.compare(scenario, "orders,planning-bom").finding
    assert "planning-bom costs more than orders for first (by 4 a day)" in finding


def test_a_sweep_of_one_scheme_gives_the_change_from_its_first_setting():
    found = tierflow.sweep("automotive", {"plants.foundry.holding_cost": [0.02, 0.04]}, set=SHORT)
    changes = found.owner_costs.dropna(subset="change").set_index("owner")["change"]
    stock = found.mean("stock").loc[("foundry", "*")].iloc[0]
    assert changes.pop("foundry") == pytest.approx(0.02 * stock) and not changes.any()


def test_an_owner_cannot_be_varied():
    with pytest.raises(tierflow.InputError, match="owner: changes no decision"):
        tierflow.sweep("automotive", {"plants.foundry.owner": ["a", "b"]})
