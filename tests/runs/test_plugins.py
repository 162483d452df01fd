import hashlib
import json
import sys
from pathlib import Path

import pytest

import tierflow
from tierflow.network.catalogue import Catalogue
from tierflow.network.entry_points import load_installed

RULES = """
from tierflow.agents.rules.policies import Policy
from tierflow.network.laws.distribution import Distribution
from tierflow.network.laws.families import Law

class Steady(Policy):
    name = "steady"
    def __init__(self, amount: int = 7):
        self.amount = amount
    def order(self, stock):
        return stock.position * 0 + self.amount

class Coin(Law):
    name = "coin"
    def distribution(self):
        return Distribution.from_table([2, 6], [0.5, 0.5])
"""
SHOP = """
format = 1
run = { periods = 10, replications = 3 }
defaults.policy = "steady"
markets.town = { at = "shop", item = "A", demand = { law = "coin" } }
plants.shop = {}
links.supply = { to = "shop", items = ["A"], lead_time = { law = "coin" } }
"""


def forget_plugins():
    load_installed.cache_clear()
    for catalogue in Catalogue.every:
        for name in ("steady", "coin"):
            catalogue.classes.pop(name, None)


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("rules.py").write_bytes(RULES.encode())
    Path("shop.toml").write_text(SHOP)
    yield
    forget_plugins()


@pytest.mark.parametrize("command", ["run", "compare", "check"])
def test_a_command_knows_a_rule_only_once_its_file_is_named(cli, command):
    code, _, error = cli(command, "shop.toml")
    assert code == 2 and "--plugin FILE" in error
    assert cli(command, "shop.toml", "--plugin", "rules.py")[0] == 0


def test_an_edit_between_two_calls_counts():
    for amount in (7, 9):
        Path("rules.py").write_text(RULES.replace("7", str(amount)))
        assert set(tierflow.run("shop.toml", plugins="rules.py").trace["ordered"]) == {amount}


def test_the_record_names_the_file_and_the_rules_used():
    tierflow.run("shop.toml", plugins=["rules.py"], out="out")
    (entry,) = json.loads(Path("out/run.json").read_text())["plugins"]
    assert entry["file"] == "rules.py"
    assert entry["sha256"] == hashlib.sha256(RULES.encode()).hexdigest()
    assert sorted(entry["used"]) == ["law coin", "policy steady"]


def test_stored_results_are_read_without_their_plugins():
    tierflow.run("shop.toml", plugins="rules.py", out="out")
    forget_plugins()
    stored = tierflow.Results.read("out")
    assert stored.network.usual["shop", "A"] == (4, 4)
    assert stored.network.scenario.markets["town"].demand == {"law": "coin"}
    assert len(stored.tiers) == 1
    assert not any("coin" in catalogue.classes for catalogue in Catalogue.every)


@pytest.mark.parametrize(
    ("text", "said"),
    [
        (b"\ndef broken(:\n", "bad.py, line 2: could not be loaded: SyntaxError"),
        (b"\n\nimport not_there\n", "bad.py, line 3: could not be loaded: ModuleNotFoundError"),
        (b"raise SystemExit(0)", "SystemExit"),
        (b"\xff\xfe\x00", "is not Python text"),
        (RULES.replace('"steady"', '"cover"').encode(), '"cover" is a built-in policy'),
        (RULES.encode() + b"#", 'defines the policy "steady", and so does rules.py'),
        (None, "bad.py: cannot be read"),
    ],
)
def test_a_plugin_that_cannot_be_loaded_is_bad_input(cli, text, said):
    if text:
        Path("bad.py").write_bytes(text)
    code, _, error = cli("check", "shop.toml", "--plugin", "rules.py", "--plugin", "bad.py")
    assert code == 2 and said in error and "Traceback" not in error


def test_an_installed_package_offers_rules_even_beside_a_broken_one(tmp_path, monkeypatch):
    info = tmp_path / "shop_rules-1.0.dist-info"
    info.mkdir()
    (info / "METADATA").write_text("Metadata-Version: 2.1\nName: shop-rules\nVersion: 1.0\n")
    (info / "entry_points.txt").write_text("[tierflow.plugins]\nlost = not_there\nshop = rules\n")
    monkeypatch.syspath_prepend(tmp_path)
    forget_plugins()
    used = tierflow.run("shop.toml").record["plugins"]
    del sys.modules["rules"]
    assert {entry["class"] for entry in used} == {"rules.Steady", "rules.Coin"}
    with pytest.raises(tierflow.InputError, match='installed plug-in "lost" could not be loaded'):
        tierflow.check("shop.toml", {"defaults.policy": "other"})
