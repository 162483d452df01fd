"""`tune --selfish` against the exact two-stage game, and on the choices of honesty."""

from unittest.mock import patch

import pandas as pd
import pytest
from hypothesis import given, settings
from random_networks import scenarios
from two_stage_game import ALIGNING, CONTRACT, GAME, LEVELS, costs, regrets

import tierflow
from tierflow import InputError
from tierflow.runs.studies.tuning import effort

pytestmark = pytest.mark.filterwarnings("ignore::tierflow.TierflowWarning")

OPTIMUM = 9.1752
PUMPS = "links.pumps"
INFLATION = {f"{PUMPS}.cooperation.inflation": [0, 0.05, 0.1, 0.2]}
long = pytest.mark.long


def selfish(scenario, **options):
    return tierflow.tune(scenario, selfish=True, trace=0, workers=1, **options)


def kept(results):
    return results.tuning.set_index("key")["best"].to_dict()


def choices(results):
    """By outcome."""
    groups = results.choices.groupby("outcome", sort=False)
    return {name: tuple(rows["value"]) for name, rows in groups}


def figure(results, outcome, owner, name):
    return results.outcomes.set_index(["outcome", "owner"]).loc[(outcome, owner), name]


@pytest.mark.parametrize(
    ("alpha", "equilibrium", "excess"),
    [
        pytest.param(0.1, (18, 25), 1.123, marks=long),
        (0.3, (21, 24), 0.363),
        pytest.param(0.5, (24, 22), 0.051, marks=long),
    ],
)
def test_the_published_equilibrium_is_found_and_any_other_is_nearly_one(alpha, equilibrium, excess):
    terms = {"backlog_share": 1 - alpha}
    results = selfish(GAME, set={CONTRACT: terms})
    found = choices(results)
    assert found.pop("joint optimum") == (26, 21)
    assert all(max(regrets(levels, **terms)) < 0.005 for levels in found.values())
    assert tuple(kept(results).values()) == next(iter(found.values()))
    (name,) = (name for name, levels in found.items() if levels == equilibrium)
    above = figure(results, name, "*", "above_optimum") / figure(
        results, "joint optimum", "*", "cost"
    )
    assert above == pytest.approx(excess, abs=0.02 * (1 + excess))
    assert ("several equilibria" in results.finding) == (len(found) > 1)
    tempted = costs((26, 21), **terms)[0] * (1 - 1 / (1 + regrets((26, 21), **terms)[0]))
    assert figure(results, "joint optimum", "retailer", "could_gain") == pytest.approx(
        tempted, rel=0.15
    )


def test_the_published_contract_makes_the_optimum_an_equilibrium():
    start = dict(zip(LEVELS, (27, 20), strict=True))
    results = selfish(GAME, set={CONTRACT: ALIGNING, **start})
    found = choices(results)
    assert (found["equilibrium 1"], found["equilibrium 2"]) == ((27, 20), (26, 21))
    assert "several equilibria" in results.finding


@long
def test_terms_are_found_under_which_the_optimum_holds_and_no_owner_loses():
    ranges = {f"{CONTRACT}.{name}": "0..1" for name in ALIGNING}
    results = selfish(GAME, vary=ranges)
    found = kept(results)
    levels, terms = tuple(map(found.pop, LEVELS)), {k.split(".")[-1]: v for k, v in found.items()}
    assert costs(levels).sum() == pytest.approx(OPTIMUM, abs=1e-4)
    assert max(regrets(levels, **terms)) < 0.001
    assert (costs(levels, **terms) < costs((21, 24), backlog_share=0.7)).all()
    assert "the joint optimum holds, and no owner loses" in results.finding


@long
def test_terms_that_cannot_align_the_owners_are_said_not_to():
    """A penalty makes the supplier hold more, but the retailer still bears only 30% of backlog."""
    results = selfish(GAME, vary={f"{CONTRACT}.late_penalty": "0.0..0.05"})
    assert "No terms were found" in results.finding and "no owner loses" not in results.finding


def overstating(vary, **changed):
    changed = {"run.periods": 130, "run.replications": 100} | changed
    return selfish("overstated-forecast", vary=vary, set=changed)


def test_a_customer_gains_by_overstating_and_its_supplier_loses_more(cli, tmp_path):
    vary = f"{PUMPS}.cooperation.inflation=0,0.05,0.1,0.2"
    arguments = "overstated-forecast", "--selfish", "--vary", vary, "--out", tmp_path / "o"
    code, shown, _ = cli("tune", *arguments, "--workers", 1)
    assert code == 0 and "above the joint optimum" in " ".join(shown.split())
    tuned = tierflow.load(tmp_path / "o" / "tuned" / "planning-bom.toml")
    assert tuned.links["pumps"].cooperation.inflation == 0.2
    table = pd.read_csv(tmp_path / "o" / "outcomes.csv").set_index(["outcome", "owner"])["cost"]
    change = table["equilibrium"] - table["joint optimum"]
    assert 0 < -change["dealer"] < change["maker"]
    again = tierflow.run(tuned, trace=0).owner_costs.set_index("owner")["cost"]
    assert again["maker"] == pytest.approx(table["equilibrium", "maker"])
    assert "above the joint optimum" in tierflow.report(tmp_path / "o").finding


def test_under_the_examples_charge_the_truth_is_the_best_choice():
    results = overstating(INFLATION, **{f"{PUMPS}.contract.deviation_charge": 2})
    assert list(kept(results).values()) == [0]


def test_a_charge_alone_leaves_the_customer_a_loss_which_a_share_of_its_backlog_mends():
    """Overstating by 5% is one unit a day, and saves the dealer about 1.5."""
    charge, share = (f"{PUMPS}.contract.{name}" for name in ("deviation_charge", "backlog_share"))
    alone = overstating(INFLATION | {charge: [0, 1, 3, 9]})
    assert list(kept(alone).values()) == [0, 3]
    assert "leave a loss to dealer" in alone.finding and "A fixed fee" in alone.finding
    both = overstating(INFLATION | {charge: "0..3", share: "0..1"})
    assert "no owner loses" in both.finding
    assert (both.outcomes.query("outcome == 'equilibrium'")["change"].dropna() < 0).all()


def test_a_cycle_of_trust_and_deceit_is_reported():
    """A heeded customer lies, and is then ignored. The charge makes it honest, and so heeded."""
    vary = {
        f"{PUMPS}.cooperation.inflation": [0, 0.3],
        f"{PUMPS}.cooperation.heeds": [True, False],
    }
    with pytest.warns(tierflow.TierflowWarning, match="go round in a cycle"):
        results = overstating(vary, **{f"{PUMPS}.contract.deviation_charge": 0.05})
    steps = [each for name, each in choices(results).items() if name.startswith("cycle")]
    assert sorted(steps) == [(0, "false"), (0, "true"), (0.3, "false"), (0.3, "true")]
    assert "no equilibrium was found" in results.finding


def test_a_customer_falls_silent_where_talking_is_charged():
    changed = {f"{PUMPS}.contract.deviation_charge": 2, "markets.installers.firm_horizon": 0}
    results = overstating({"plants.depot.cooperation.relays": [False, True]}, **changed)
    assert results.tuning[["start", "best"]].to_numpy().tolist() == [["true", "false"]]


@pytest.mark.parametrize(("rationing", "inflation"), [("pro-rata", 0.5), ("uniform", 0)])
def test_inflated_orders_pay_under_pro_rata_and_not_under_uniform(rationing, inflation):
    vary = {f"plants.{shop}.order_inflation": [0, 0.5] for shop in ("east", "west")}
    results = selfish("inflated-orders", vary=vary, set={"plants.factory.rationing": rationing})
    assert list(kept(results).values()) == [inflation] * 2


@long
@pytest.mark.parametrize("table", ["run", "links.boxes"])
def test_a_packer_understates_the_chance_of_a_run_out_to_be_served_from_larger_lots(table):
    changed = {"plants.packer.backlog_cost": 5, "plants.printer.risk": 0.5}
    key = f"{table}.sharing.run_out_factor"
    results = selfish("two-level-platform", vary={key: [0, 1, 3]}, set=changed)
    swept = tierflow.sweep("two-level-platform", {key: [0, 1, 3]}, set=changed, trace=0)
    cheapest = swept.owner_costs.query("owner == 'packer'").set_index(key)["cost"].idxmin()
    assert kept(results)[key] == cheapest == 0
    assert results.tuning["start"].item() == 1


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"set": {CONTRACT: None, "plants.supplier.holding_cost": 0}}, '"supplier", has no cost'),
        ({"set": {CONTRACT: None, "plants.supplier.owner": "retailer"}}, "owns every site"),
        ({"vary": {"defaults.risk": "0.1..0.2"}}, "is not the choice of one owner"),
        ({"vary": {"plants.suplier.review": "1..3"}}, 'Did you mean "supplier"'),
        ({"vary": {f"{CONTRACT}.holding_share": "0..2"}}, "2.0 is too large"),
        ({"vary": {"links.source.contract.late_penalty": "0..1"}}, "from outside"),
        ({"vary": {f"{CONTRACT}.deviation_notice": "1..3"}}, "cannot be searched"),
        ({"service": 0.9}, "no selfish owner's"),
    ],
)
def test_a_game_that_cannot_be_played_is_refused(options, message):
    with pytest.raises(InputError, match=message):
        selfish(GAME, **options)


def test_a_contract_is_not_searched_for_the_network_whose_cost_it_leaves_alone():
    with pytest.raises(InputError, match="Add --selfish"):
        tierflow.tune(GAME, vary={f"{CONTRACT}.late_penalty": "0.0..1.0"})


def is_quick(scenario):
    has_slow_rule = "tactical" in str(scenario) or "shelf_life" in str(scenario)
    return 0 < len(scenario["links"]) <= 4 and not has_slow_rule


@long
@settings(max_examples=5)
@given(scenarios().filter(is_quick))
def test_any_network_is_played_or_refused_and_its_file_repeats_the_outcome(scenario):
    try:
        with patch.object(effort, "_FOR_A_SETTING", 1):  # the least samples serve here
            results = selfish(scenario, budget=12)
    except InputError as error:
        assert "nothing to vary" in error.problem or "owns every site" in error.problem
        return
    (found,) = results.record["outcomes"].values()
    cost = results.mean("cost").loc[("*", "*")].item()
    assert found["outcomes"][found["chosen"]]["cost"][0] == pytest.approx(cost) and results.finding
