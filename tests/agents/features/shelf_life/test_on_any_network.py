"""Shelf lives on random networks."""

import numpy as np
import pytest
from hypothesis import given, settings
from random_networks import scenarios

from tierflow import Model
from tierflow.agents.features.shelf_life.metric import Waste

pytestmark = pytest.mark.long


@settings(max_examples=150)
@given(scenarios())
def test_every_unit_has_a_date_and_none_outlives_it(scenario):
    scenario["defaults"].setdefault("shelf_life", 13)
    for link in scenario["links"].values():
        link |= {"whole_containers": True} if "container" in link else {}
    model = Model(scenario, trace=0)
    (waste,) = (each for each in model._population.metrics if isinstance(each, Waste))
    while model.running:
        model.step()
        for stock in waste.stocks:
            life = stock.stock.settings.shelf_life
            usable = stock.on_hand.from_day(model.day + 2 - life)
            np.testing.assert_allclose(usable, stock.group.on_hand[stock.row], atol=1e-5)
            assert not stock.on_hand.from_day(model.day + 1).any()


@settings(max_examples=150)
@given(scenarios())
def test_a_shelf_life_longer_than_the_run_changes_no_order(scenario):
    for table in scenario["defaults"], *scenario["plants"].values(), *scenario["lines"].values():
        table.pop("shelf_life", None)
    plain, dated = (
        Model(scenario, trace=0),
        Model(scenario, set={"defaults.shelf_life": 99}, trace=0),
    )
    while plain.running:
        plain.step()
        dated.step()
        np.testing.assert_allclose(dated.books.rows, plain.books.rows, atol=1e-5)
