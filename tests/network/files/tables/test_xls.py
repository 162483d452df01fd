import datetime
import io
import random
from contextlib import suppress

import pytest
import xlrd
import xlwt

from tierflow.network.errors import InputError
from tierflow.network.files.tables import read_table, sheet_names


@pytest.fixture
def sheet():
    sheet = xlwt.Workbook().add_sheet("Costs", cell_overwrite_ok=True)
    day = xlwt.easyxf(num_format_str="dd/mm/yy")
    rows = [
        ["Costs of 2024"],
        [],
        ["part", "cost", "day"],
        ["007", 1.234],
        [12, "50%", "4 Apr 2020"],
    ]
    for row, cells in enumerate(rows):
        for column, cell in enumerate(cells):
            sheet.write(row, column, cell)
    sheet.write(3, 2, datetime.date(2020, 4, 3), day)
    return sheet


@pytest.fixture
def saved(sheet, tmp_path):
    def save():
        sheet.parent.save(tmp_path / "b.xls")
        return tmp_path / "b.xls"

    return save


def test_typed_and_text_cells_read_alike(saved):
    table = read_table(saved())
    assert sheet_names(saved()) == ["Costs"]
    assert table.texts("part") == ["007", "12"]
    assert table.numbers("cost").tolist() == [1.234, 0.5]
    assert table.dates("day").astype(str).tolist() == ["2020-04-03", "2020-04-04"]


def test_an_error_cell_is_not_a_blank(sheet, saved):
    sheet.row(4).set_cell_error(1, "#DIV/0!")
    with pytest.raises(InputError, match=r"row 5.*#DIV/0!"):
        read_table(saved()).numbers("cost")


def test_a_cell_merged_downwards_holds_for_each_row(sheet, saved):
    sheet.write_merge(3, 4, 0, 0, "M1")
    assert read_table(saved()).texts("part") == ["M1", "M1"]


def test_a_far_cell_is_refused_before_the_workbook_is_loaded(sheet, saved, monkeypatch):
    sheet.write(65535, 255, 1)
    monkeypatch.delattr(xlrd, "open_workbook")
    with pytest.raises(InputError, match="65,536 rows and 256 columns"):
        read_table(saved())


def test_a_damaged_file_is_read_or_refused_in_silence(sheet, tmp_path, capfd):
    sheet.parent.save(sound := io.BytesIO())
    dice = random.Random(0)
    for _ in range(200):
        data = bytearray(sound.getvalue())
        for _ in range(dice.randint(1, 6)):
            data[dice.randrange(8, len(data))] = dice.choice([0, 1, 255, dice.randrange(256)])
        (tmp_path / "b.xls").write_bytes(data)
        with suppress(InputError):
            read_table(tmp_path / "b.xls")
    assert capfd.readouterr() == ("", "")
