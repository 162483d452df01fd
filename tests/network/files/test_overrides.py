import pytest

from tierflow.network.errors import TierflowWarning
from tierflow.network.files.overrides import overridden

DATA = {"lines": {"cars": {"volume": 10, "revisions": {"share": 0.1}}}}


def test_none_removes_a_key():
    assert overridden(DATA, {"lines.cars.revisions": None}) == {"lines": {"cars": {"volume": 10}}}


def test_removing_a_misspelt_key_warns_with_a_suggestion():
    with pytest.warns(TierflowWarning, match='nothing is removed. Did you mean "revisions"'):
        assert overridden(DATA, {"lines.cars.revisons": None}) == DATA


def test_removing_a_key_of_an_absent_table_does_not_add_the_table():
    with pytest.warns(TierflowWarning, match='"detection" is not there, so nothing is removed.$'):
        assert overridden(DATA, {"lines.cars.detection.gamma": None}) == DATA


def test_a_setting_leaves_alone_a_site_that_was_given_the_same_dict():
    plant = {"risk": 0.01}
    changed = overridden({"plants": {"a": plant, "b": plant}}, {"plants.a.risk": 0.2})
    assert changed["plants"] == {"a": {"risk": 0.2}, "b": {"risk": 0.01}}


def test_a_parameter_of_a_links_scheme_amends_the_runs_for_that_link_alone():
    data = {"run": {"sharing": "two-level"}, "links": {"a": {}, "b": {}}}
    found = overridden(data, {"links.a.sharing.period": 3})
    assert found == data | {
        "links": {"a": {"sharing": {"scheme": "two-level", "period": 3}}, "b": {}}
    }
