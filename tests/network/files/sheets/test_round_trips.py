"""Every form gives back the scenario that went in, with its names in the same order."""

import tempfile
from pathlib import Path
from typing import Annotated, Any, Literal, get_args, get_origin

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pydantic import TypeAdapter, ValidationError
from scenario_files import SCENARIOS

import tierflow
from tierflow.network.fields import Section
from tierflow.network.files.sheets.layout import sheet_named
from tierflow.network.files.sheets.reading import data_from_tables
from tierflow.network.files.sheets.writing import grids_of
from tierflow.network.files.tables import table_from_frame
from tierflow.network.scenario.keys import LineHistory, Scenario
from tierflow.runs.scenarios import example_names

pytestmark = pytest.mark.filterwarnings("ignore:.*no link or market names")
FILES = sorted(SCENARIOS.glob("*.toml"))
AWKWARD = [
    *("007", "1E5", "NA", "1.10", "1,5", "12", "-3", "TRUE", "2020-04-03", "1/2", "50%", "#N/A"),
    *("=1+1", "'=a", "@a", '="a"', "a, b", "a;b", 'a" ,b', '"a"', "[a]", "{}", "a.b", " a", "A"),
    *("e\u0301", "é", "部品", "_x0041_", "<r>a</r>", "a\\b", "note", "site", "sep=;", "# a", "a:"),
]
NAMES = st.sampled_from(AWKWARD) | st.text(min_size=1, max_size=5).filter(
    lambda name: name.isprintable() and name.strip() and name != "*"
)
NUMBERS = [0, 1, 2, 1200, -3, 2**62 + 1, 0.5, 1.234, 1234.5, 1 / 3, 0.1 + 0.2, 1e-9, -1.234]
PARAMETERS = st.recursive(
    NAMES | st.booleans() | st.sampled_from(NUMBERS),
    lambda inner: st.lists(inner, max_size=2) | st.dictionaries(NAMES, inner, max_size=2),
    max_leaves=3,
)
CHOICES = (
    NAMES
    | st.integers(0, 9)
    | st.dictionaries(
        st.sampled_from(["law", "rule", "method", "mean", "item", "Big", "note", "market"]),
        st.just("history") | PARAMETERS,
        max_size=3,
    )
)


def values(hint, marks=()):
    """Any value that the model allows, so that a new key is tried as soon as it exists."""
    origin, arguments = get_origin(hint), get_args(hint)
    if origin is Annotated:
        return values(arguments[0], [*marks, *arguments[1:]])
    if "date" in marks:
        return st.just("2026-01-05")
    if origin is list and "as_weekday" in str(hint):
        return st.lists(st.sampled_from(["mon", "sun"]), min_size=1, max_size=2)
    if hint is Any:
        return CHOICES
    if hint is LineHistory:
        series = st.dictionaries(NAMES, st.lists(st.integers(0, 2000), max_size=3), max_size=2)
        return st.fixed_dictionaries({"values": series})
    if isinstance(hint, type) and issubclass(hint, Section):
        return sections(hint)
    if origin is Literal:
        return st.sampled_from(arguments)
    if origin is dict:
        return st.dictionaries(NAMES, values(arguments[1]), min_size=len(marks) > 0, max_size=2)
    if origin is list:
        return st.lists(values(arguments[0]), min_size=len(marks) > 0, max_size=2)
    if hint in (str, bool):
        return NAMES if hint is str else st.booleans()
    if hint in (int, float) or origin is tuple:
        candidates = [[1, 2]] if origin else NUMBERS
        return st.sampled_from([number for number in candidates if allows(hint, marks, number)])
    return st.one_of(values(option, marks) for option in arguments if option is not type(None))


def allows(hint, marks, value):
    try:
        TypeAdapter(Annotated[hint, *marks, ""]).validate_python(value)
    except ValidationError:
        return False
    return True


def sections(section):
    keys = {True: {}, False: {}}
    for name, field in section.model_fields.items():
        keys[field.is_required()][field.alias or name] = values(field.annotation, field.metadata)
    return st.fixed_dictionaries(keys[True], optional=keys[False])


def names_in_order(scenario):
    lines = scenario.lines.values()
    recipes = [plant.makes for plant in scenario.plants.values()]
    return [
        *map(list, (scenario.sites, scenario.links, scenario.markets, *recipes)),
        [list(recipe.uses) for makes in recipes for recipe in makes.values()],
        [(list(line.options), [(s, *v) for s, v in line.stations.items()]) for line in lines],
    ]


def assert_survives(scenario, folder):
    for name in ("s.xlsx", "tables", "s.toml"):
        again = tierflow.load(tierflow.export(scenario, Path(folder, name)))
        assert again.as_data() == scenario.as_data()
        assert names_in_order(again) == names_in_order(scenario)


@pytest.mark.parametrize("source", [*FILES, *example_names()], ids=lambda s: Path(s).stem)
def test_each_known_scenario_survives_every_form(source, tmp_path):
    scenario = tierflow.load(source)
    assert_survives(scenario, tmp_path)
    for again in (
        tierflow.from_frames(**tierflow.to_frames(scenario)),
        tierflow.from_graph(tierflow.to_graph(scenario)),
    ):
        assert again.as_data() == scenario.as_data()
        assert names_in_order(again) == names_in_order(scenario)


@given(sections(Scenario))
def test_a_random_scenario_survives_every_form(data):
    for name in data.get("lines", ()):
        data.get("plants", {}).pop(name, None)  # no network has two sites of one name
    scenario = tierflow.load(data)
    with tempfile.TemporaryDirectory() as folder:
        assert_survives(scenario, folder)
    frames = tierflow.to_frames(scenario).items()
    tables = {sheet_named(name): table_from_frame(frame, name) for name, frame in frames}
    assert data_from_tables(tables)[0] == scenario.as_data()


def test_every_awkward_name_survives_in_every_place(tmp_path):
    link = {"lead_time": 1, "items": AWKWARD}
    data = {
        "format": 1,
        "plants": {n: {"makes": {n: {"time": 1, "uses": {n: 1.234}}}} for n in AWKWARD},
        "links": {n: link | {"to": n, "items": [n]} for n in AWKWARD} | {"all": link | {"to": "a"}},
        "changes": [{"day": 1, "options": dict.fromkeys(AWKWARD, 0.5)}],
    }
    assert_survives(tierflow.load(data), tmp_path)


def test_a_list_too_long_for_a_cell_survives(tmp_path):
    items = [f"part {number}" for number in range(5000)]
    law = {"law": "history", "values": list(range(9000))}
    data = {
        "format": 1,
        "links": {"a.b": {"to": "b", "items": items, "lead_time": 1}},
        "changes": [{"day": 1}, {"day": 2, "demand": law}],
    }
    assert max(len(str(c)) for g in grids_of(data) for r in g.rows for c in r.values()) <= 32_767
    assert_survives(tierflow.load(data), tmp_path)


def test_a_flag_and_its_spelling_stay_apart_in_a_choice(tmp_path):
    changes = [{"day": 1, "demand": {"law": law}} for law in (False, "false")]
    assert_survives(tierflow.load({"format": 1, "changes": changes}), tmp_path)
