import json
import random
from contextlib import suppress

import pytest
from scenario_files import SCENARIOS

import tierflow
from tierflow.network.errors import InputError
from tierflow.network.files import toml_reader
from tierflow.network.graph.network import Network

TEXT = (SCENARIOS / "ramp-up.toml").read_text()


@pytest.fixture
def load(tmp_path):
    def read(text, name="s.toml", encoding="utf-8"):
        (tmp_path / name).write_bytes(text.encode(encoding))
        return tierflow.load(tmp_path / name)

    return read


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
@pytest.mark.parametrize("ending", ["\r\n", "\r"])
def test_toml_loads_as_other_systems_save_it(load, encoding, ending):
    assert load(TEXT.replace("\n", ending), encoding=encoding) == load(TEXT)


@pytest.mark.parametrize(
    ("line", "remedy"),
    [
        (r'history = "C:\data\sales.csv"', "forward slashes"),
        ("risk = 0,01", "decimal point"),
        ("risk = 1%", "0.12"),
        ("to = “cars”", "straight quotation marks"),
    ],
)
def test_a_usual_slip_gets_its_line_and_its_remedy(load, line, remedy):
    with pytest.raises(InputError, match=rf"s\.toml, line 2: .*{remedy}"):
        load(f"format = 1\n{line}\n")


@pytest.mark.parametrize(
    "text",
    ["a = " + "[" * 33, "a = " + "{b=" * 10**5, "a." * 10**5 + "a = 1", '["a".' * 10**4],
    ids=range(4),
)
def test_deep_nesting_is_refused_before_it_is_parsed(load, monkeypatch, text):
    monkeypatch.delattr(toml_reader.tomllib, "loads")
    with pytest.raises(InputError, match="more than 32 deep"):
        load(text)


def test_brackets_and_dots_in_names_and_comments_are_not_nesting(load):
    name = "[a." * 50
    assert name in load(f'format = 1 # {name}\n[plants."{name}"]\n').plants


def test_a_file_past_the_limit_is_refused(load):
    with pytest.raises(InputError, match="20 MB"):
        load("#" * 20_000_001)


def test_a_key_given_twice_in_json_is_refused(load):
    with pytest.raises(InputError, match="twice"):
        load('{"format": 1, "run": {"seed": 1, "seed": 2}}', "run.json")


def test_one_csv_file_is_not_a_scenario(load):
    with pytest.raises(InputError, match="folder"):
        load("site\na\n", "sites.csv")


PIECES = [
    *"\n\"'[]{}.,=#-\\ 019",
    *("", "nan", "inf", "1e999", "true", "[]", "{}", "2020-01-01", "0x" + "f" * 5000, "9" * 5000),
]


@pytest.mark.parametrize("name", ["s.toml", "s.json"])
def test_a_damaged_file_gives_only_clear_errors(load, name):
    sound = TEXT if name == "s.toml" else json.dumps(load(TEXT).as_data())
    dice = random.Random(0)
    for _ in range(200):
        at = dice.randrange(len(sound))
        if dice.random() < 0.5:
            at = sound.find("= " if name == "s.toml" else ": ", at) + 2
        text = sound[:at] + dice.choice(PIECES) + sound[at + dice.choice([0, 1, 1, 3, 9]) :]
        with suppress(InputError):
            Network(load(text, name))
