import tomllib

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scenario_files import SCENARIOS

from tierflow.network.files.toml_writer import scenario_toml, toml_value

KEYS = st.text(max_size=6) | st.sampled_from(["lines", "plants", "changes", "run"])
VALUES = st.recursive(
    st.booleans() | st.integers() | st.floats(allow_nan=False) | st.text(max_size=60),
    lambda inner: st.lists(inner, max_size=4) | st.dictionaries(KEYS, inner, max_size=4),
    max_leaves=15,
)


@pytest.mark.parametrize("name", ["three-tiers", "ramp-up", "clark-scarf", "moving-average"])
def test_a_tidy_file_is_written_again_line_for_line(name):
    text = (SCENARIOS / f"{name}.toml").read_text()
    kept = [line for line in text.splitlines() if not line.startswith("#")]
    written = scenario_toml(tomllib.loads(text)).splitlines()
    assert written == [line.replace("0.10,", "0.1,") for line in kept]


@given(st.dictionaries(KEYS, VALUES, max_size=4), st.text())
def test_any_data_reads_back_the_same(data, comment):
    assert tomllib.loads(scenario_toml(data, comment)) == data


def test_a_long_history_is_wrapped():
    data = {"markets": {"m": {"demand": {"law": "history", "values": np.arange(500)}}}}
    text = scenario_toml(data)
    assert max(map(len, text.splitlines())) <= 100
    assert tomllib.loads(text)["markets"]["m"]["demand"]["values"] == list(range(500))


def test_a_value_is_spelt_on_one_line_with_no_tab():
    value = {"law": 'é\t"b"', "a b": [1, 2.0, 1e-05, True], "none": {}}
    assert toml_value(value) == r'{ law = "é\t\"b\"", "a b" = [1, 2, 1e-05, true], none = {} }'
