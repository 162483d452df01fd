"""A scenario that is valid, but hardly meant, runs with a warning."""

import warnings

import pytest

import tierflow
from tierflow.runs.scenarios import example_names

SHOP = {
    "format": 1,
    "run": {"periods": 10, "replications": 2},
    "markets": {"town": {"at": "shop", "item": "tea", "demand": {"law": "poisson", "mean": 9}}},
    "plants": {"shop": {}, "works": {"makes": {"tea": {"time": 1}}}},
    "links": {"van": {"from": "works", "to": "shop", "items": ["tea"], "lead_time": 1}},
}


def warnings_of(command, *given, **options):
    with warnings.catch_warnings(record=True, action="always") as caught:
        command(*given, **options)
    return [str(each.message) for each in caught if each.category is tierflow.TierflowWarning]


@pytest.mark.parametrize(
    ("key", "value", "words"),
    [
        ("defaults.risk", 0.95, "For a service level of 95%, give 0.05."),
        # E max(X, 0) = 40 (Φ(1) + φ(1)) = 40 × 1.0833
        ("markets.town.demand", {"law": "normal", "mean": 40, "sd": 40}, "average 43.33, not 40"),
        ("plants.shop.setup_cost", 5, "give order_cost"),
        ("plants.works.order_cost", 5, "give setup_cost"),
        ("defaults.lost_sale_cost", 5, "Set lost_sales = true"),
        ("plants.shop.capacity", 5, "makes nothing"),
        ("plants.shop.cycle", {"length": 5}, "makes nothing"),
        ("links.van.share", 0.5, "no other link"),
        ("links.van.fallback", True, "no other link"),
        ("plants.works.makes.coffee", {"time": 1}, '"coffee" has no demand at "works"'),
    ],
)
def test_a_slip_is_told_once_with_its_key(key, value, words):
    (told,) = warnings_of(tierflow.check, SHOP, {key: value})
    assert told.startswith(key)
    assert words in told


def test_a_default_cost_need_not_apply_to_every_stock():
    assert not warnings_of(tierflow.check, SHOP, {"defaults": {"setup_cost": 5, "order_cost": 5}})


@pytest.mark.parametrize("command", [tierflow.plan, tierflow.run, tierflow.compare])
def test_every_command_names_the_cell(command, tmp_path):
    slipped = tierflow.load(SHOP, {"plants.shop.risk": 0.95})
    (told,) = warnings_of(command, tierflow.export(slipped, tmp_path / "shop.xlsx"))
    assert 'sheet "sites", row 2, column "risk"' in told


@pytest.mark.parametrize("example", example_names())
def test_no_bundled_example_is_doubted(example):
    assert not warnings_of(tierflow.check, example)
