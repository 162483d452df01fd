import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tierflow.network.errors import InputError, TierflowWarning
from tierflow.network.files.tables import read_table, read_text, table_from_frame, write_csv

CLEAN = "part,unit cost\n007,1234.5\n1E5,0.25\nNA,\n"


@pytest.fixture
def read(tmp_path):
    def save_and_read(content, **options):
        path = tmp_path / "t.csv"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_table(path, **options)

    return save_and_read


@pytest.mark.parametrize(
    "content",
    [
        *(CLEAN.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be")),
        CLEAN.replace("\n", "\r\n"),
        CLEAN.replace("\n", "\r"),
        CLEAN.replace("\n", ",\n"),
        CLEAN.replace("\n", "\n\n,\n"),
        CLEAN.replace(",", "\t"),
        CLEAN.replace(",", " , "),
        "Costs of 2024\n\n" + CLEAN,
        "Exported:,2024-03-31\n" + CLEAN,
        "sep=;\nPART;Unit_Cost\n007;1.234,5\n1E5;25 %\nNA;\n",
        "Costs, by part;;\nPart;Unit-Cost;\n007;1\xa0234,5;\n1E5;0,25;\nNA;;\n",
        'part,unit cost\n="007","1,234.50" \n1E5,25%\nNA\n',
    ],
)
def test_a_file_as_people_save_it_reads_like_a_clean_one(read, content):
    table = read(content)
    assert table.texts(table.require("part")) == ["007", "1E5", "NA"]
    np.testing.assert_array_equal(table.numbers("unit cost"), [1234.5, 0.25, np.nan])


@pytest.mark.parametrize(
    ("name", "page"),
    [("Citroën", "cp1252"), ("Łożysko", "cp1250"), ("Поршень", "cp1251"), ("ピストン", "cp932")],
)
def test_a_code_page_is_read_and_named(read, name, page):
    with pytest.warns(TierflowWarning, match=page):
        assert read(f"part;n\n{name};1\n".encode(page)).texts("part") == [name]


def test_expected_names_find_the_header_under_a_title_as_wide_as_the_table(read):
    assert read("Costs,final\n" + CLEAN, expect=["part"]).columns == ["part", "unit cost"]


def test_a_value_that_spells_an_expected_name_is_not_the_header(read):
    assert read("code,kind\nA,part\nB,tool\n", expect=["part"]).columns == ["code", "kind"]


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        ("x;y\n1,234;a\n0,5;b\n", 1.234),
        ("x;y\n1,234;a\n0.5;b\n", 1234),
        ("x;y\n1.234;0,5\n", 1234),
        ("x,y\n1.234,a\n", 1.234),
        ("x\n1,5\n2,5\n", 1.5),
        ("x;y\n−1'234.5;a\n", -1234.5),
        ("x;y\n54,3%;a\n", 0.543),
    ],
)
def test_the_decimal_mark_is_settled_by_the_rest_of_the_file(read, content, expected):
    assert read(content).numbers("x")[0] == expected


def test_among_whole_numbers_a_mark_separates_thousands(read):
    assert read("x;y\n1.234;a\n12;b\n").numbers("x", whole=True).tolist() == [1234, 12]


def test_one_cell_of_a_mixed_column_reads_as_a_number(read):
    assert read("key;value\na;text\nb;1,234\nc;0,5\n").number(1, "value") == 1.234


@pytest.mark.parametrize(
    "cells",
    [
        ["2020-04-03"],
        ["2020-04-03T08:00:00Z"],
        ["20200403"],
        ["3.4.2020"],
        ["3 Apr 2020"],
        ['"Friday, April 3rd, 2020"'],
        ["03-Apr-20"],
        ["3 avril 2020"],
        ["2020-W14-5"],
        ["2020 14 5"],
        ["43924"],
        ["03/04/2020", "13/04/2020"],
        ["4/3/2020 8:00 AM", "4/13/2020"],
        ["03/04/2020", "04/04/2020", "05/04/2020", "06/04/2020", "07/04/2020", "14/04/2020"],
    ],
)
def test_usual_spellings_of_a_date(read, cells):
    table = read("x;y\n" + "".join(f"{cell};a\n" for cell in cells))
    assert str(table.dates("x")[0]) == "2020-04-03"


@pytest.mark.parametrize(
    ("content", "kind", "message"),
    [
        ("Title\n\nx;y\n1,234;a\n", "numbers", 'row 4, column "x".*1234 or 1.234'),
        ('x,y\n"1,234",a\n', "numbers", "may be 1234 or 1.234"),
        ("x,y\nnan,a\n", "numbers", "not a number"),
        ("x,y\n1e999,a\n", "numbers", "not a number"),
        ("x\nn/a\n1\n", "numbers", "row 2.*not a number"),
        ("x;y\n12,34,5;a\n", "numbers", "not a number"),
        ("x,y\n03/04/2020,a\n", "dates", "row 2.*2020-03-04 or 2020-04-03"),
        ("x,y\n13/04/2020,a\n04/13/2020,a\n", "dates", "row 3.*unlike the dates above"),
        ("x,y\n2021-02-30,a\n", "dates", "not a date"),
        ("x,y\na,1,5\nb,2,5\n", "texts", "row 2: has 3 cells"),
        ('x,y\n"a,1\nb,2\n', "texts", "row 2.*quotation"),
        ("x,x\n1,2\n", "texts", "two columns"),
        ("X,x \t_\n1,2\n", "texts", "both mean"),
        ("xs,y\n1,2\n", "texts", 'Did you mean "xs"'),
        ("x,y\néé,".encode() + b"\xe9\n", "texts", "line 2: is not valid UTF-8"),
        ("\n", "texts", "empty"),
        ("," * 5_000_001, "texts", "limit"),
    ],
    ids=lambda value: repr(value)[:30],
)
def test_what_is_doubtful_is_refused_with_its_place(read, content, kind, message):
    with pytest.raises(InputError, match=message):
        getattr(read(content), kind)("x")


def test_a_missing_file_a_folder_and_a_huge_file_are_refused(tmp_path):
    with (tmp_path / "huge").open("wb") as file:
        file.truncate(50_000_001)
    for name, cause in (("none", "no such file"), (".", "folder"), ("huge", "50 MB")):
        with pytest.raises(InputError, match=cause):
            read_text(tmp_path / name)


def test_a_frame_reads_like_a_file():
    frame = pd.DataFrame({"Part": ["007", 8.0], "n": [1.234, None]}).set_index("Part")
    table = table_from_frame(frame, "parts")
    assert table.texts("part") == ["007", "8"]
    np.testing.assert_array_equal(table.numbers("n"), [1.234, np.nan])


def test_formulas_are_written_as_text_and_numbers_are_untouched(tmp_path):
    frame = pd.DataFrame({"=a": ["=1+1", "M1", "*"], "n": [-0.1, None, 3], "k": [-1, 2, 3]})
    write_csv(frame, tmp_path / "t.csv")
    assert (tmp_path / "t.csv").read_bytes() == b"'=a,n,k\n'=1+1,-0.1,-1\nM1,,2\n*,3.0,3\n"


@settings(max_examples=100)
@given(st.lists(st.from_regex(r"[=+\-@\t\r'\",;aé1]{0,5}[a\"=]", fullmatch=True), min_size=1))
def test_written_names_come_back_as_they_were(tmp_path, names):
    write_csv(pd.DataFrame({"name": names, "n": 1}), tmp_path / "t.csv")
    assert read_table(tmp_path / "t.csv").texts("name") == names
