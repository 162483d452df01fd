import json
import tomllib

import pytest
from jsonschema import Draft7Validator
from scenario_files import SCENARIOS

import tierflow
from tierflow.agents.rules.policies import POLICIES
from tierflow.network.files.overrides import overridden
from tierflow.runs.scenarios import EXAMPLES

FILES = sorted([*SCENARIOS.glob("*.toml"), *EXAMPLES.glob("*.toml")])
SHOP = tomllib.loads((SCENARIOS / "moving-average.toml").read_text())


@pytest.fixture(scope="module")
def validator():
    return Draft7Validator(tierflow.schema())


def test_the_command_prints_a_valid_schema(cli):
    code, out, _ = cli("schema")
    assert code == 0
    Draft7Validator.check_schema(json.loads(out))


def test_the_command_replaces_no_file_unasked(cli, tmp_path):
    assert [cli("schema", "--out", tmp_path / "s.json")[0] for _ in range(2)] == [0, 2]


@pytest.mark.parametrize("file", FILES, ids=lambda file: file.stem)
def test_each_known_scenario_is_valid(validator, file):
    validator.validate(tomllib.loads(file.read_text(encoding="utf-8")))
    validator.validate(tierflow.load(file).as_data())


@pytest.mark.parametrize(
    ("key", "good", "bad"),
    [
        ("format", 1, 3),
        ("format", 2, 0),
        ("run.periods", 5, 0.5),
        ("run.sharing", "orders", "order"),
        ("run.sharing", {"scheme": "demand"}, {"rule": "demand"}),
        ("defaults", {"risk": 0.1}, {"rsik": 0.1}),
        ("defaults.risk", 0.1, 1),
        ("defaults.rationing", "priority", "fair"),
        ("defaults.policy", {"rule": "base-stock", "level": 5}, {"rule": "cover", "level": 5}),
        ("plants.retailer.policy.quantile", "exact", "rough"),
        ("plants.retailer.forecast.window", 2, -2),
        ("links.supply.items", ["a"], []),
        ("links.supply.lead_time", 0, -1),
        ("links.supply.lead_time", {"law": "uniform", "low": 1, "high": 2}, {"law": "uniform"}),
        ("links.supply.lead_time", {"law": "poisson", "mean": 2}, {"law": "history"}),
        ("markets.shoppers.demand.rho", 0.5, 1),
        ("markets.shoppers.demand.step", {"day": 3, "by": 5}, {"day": 3}),
        ("markets.shoppers.demand", {"law": "history", "file": "a.csv"}, 5),
        ("lines", {"a": {"volume": 5, "dispersion": 2}}, {"a": {"volume": 5, "dispersion": 0.5}}),
    ],
)
def test_a_bad_value_is_told_from_a_good_one(validator, key, good, bad):
    validator.validate(overridden(SHOP, {key: good}))
    assert not validator.is_valid(overridden(SHOP, {key: bad}))


def test_a_policy_of_the_users_is_listed_with_its_parameters(cli, monkeypatch, tmp_path):
    monkeypatch.setattr(POLICIES, "classes", dict(POLICIES.classes))

    (tmp_path / "rules.py").write_text(
        "from tierflow.agents.rules.policies import Policy\n"
        "class Steady(Policy):\n"
        "    name = 'my-steady'\n"
        "    def __init__(self, amount: int): ...\n"
    )
    validator = Draft7Validator(json.loads(cli("schema", "--plugin", tmp_path / "rules.py")[1]))
    validator.validate(overridden(SHOP, {"defaults.policy": {"rule": "my-steady", "amount": 3}}))
    assert not validator.is_valid(overridden(SHOP, {"defaults.policy": "my-steady"}))
