import pandas as pd
import pytest

import tierflow
from tierflow.network.files.overrides import parse_setting

SHOP = """
format = 1
run = { periods = 12, replications = 2 }
plants.shop = {}
markets.town = { at = "shop", item = "A", demand = { law = "poisson", mean = 4 } }
links."size=XL" = { to = "shop", items = ["A"], lead_time = 1 }
"""


@pytest.mark.parametrize(
    ("text", "key", "value"),
    [
        ('links."a=b".lead_time=3', 'links."a=b".lead_time', 3),
        ("links.'a=\"b'.to = x=y", "links.'a=\"b'.to", "x=y"),
        ('links."a=b"={ to = "c=d" }', 'links."a=b"', {"to": "c=d"}),
        ('links.a.to="b=c"', "links.a.to", "b=c"),
    ],
)
def test_a_setting_splits_at_the_first_equals_sign_outside_quotes(text, key, value):
    assert parse_setting(text) == (key, value)


def test_a_quoted_key_with_an_equals_sign_can_be_set_and_varied(cli, tmp_path):
    (shop := tmp_path / "shop.toml").write_text(SHOP)
    key, out = 'links."size=XL".lead_time', tmp_path / "out"
    options = "--set", 'links."size=XL".order_delay=2', "--vary", f"{key}=3,4"
    assert cli("sweep", shop, *options, "--out", out)[0] == 0
    results = tierflow.Results.read(out)
    assert set(results.summary[key]) == {3, 4}
    assert results.record["scenario"]["links"]["size=XL"]["order_delay"] == 2


def test_a_mix_takes_quoted_names_and_those_that_merely_hold_a_quote(cli, tmp_path):
    mix = """"a=1,b"=0.4, 17"=0.3,19"=0.2,c=d=0.1"""
    assert cli("batches", "--mix", mix, "--cars", 2000, "--out", tmp_path)[0] == 0
    table = pd.read_csv(tmp_path / "batches.csv").set_index("variant")["share"]
    assert table.to_dict() == pytest.approx({"a=1,b": 0.4, '17"': 0.3, '19"': 0.2, "c=d": 0.1})


@pytest.mark.parametrize("command", ["run", "sweep automotive", "export automotive", "report"])
def test_a_command_names_the_argument_that_it_lacks_and_has_help(cli, command):
    code, _, error = cli(*command.split())
    assert code == 2 and "Missing" in error
    assert cli(*command.split(), "--help")[0] == 0


@pytest.mark.parametrize("most", [500, 100_000])
@pytest.mark.parametrize("command", ["run", "compare", "sweep"])
def test_max_replications_without_precision_is_refused(cli, command, most):
    is_sweep = command == "sweep"
    vary = ["--vary", "defaults.risk=0.1,0.2"] * is_sweep
    code, _, error = cli(command, "automotive", *vary, "--max-replications", most)
    assert code == 2 and "Add --precision" in error
    with pytest.raises(tierflow.InputError, match="Add --precision"):
        vary = [{"defaults.risk": [0.1]}] * is_sweep
        getattr(tierflow, command)("automotive", *vary, max_replications=most)
