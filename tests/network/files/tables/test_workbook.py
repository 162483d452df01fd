import datetime
import os
import zipfile

import pytest
import xlsxwriter

from tierflow.network.errors import InputError
from tierflow.network.files.tables import read_table, sheet_names


@pytest.fixture
def book(tmp_path):
    workbook = xlsxwriter.Workbook(tmp_path / "b.xlsx", {"default_date_format": "dd/mm/yy"})
    sheet = workbook.add_worksheet("Unit Costs")
    sheet.write("B2", "Costs of 2024")
    sheet.write_row("B4", ["part", "cost", "day"])
    sheet.write_row("B5", ["007", 1.234, datetime.date(2020, 4, 3)])
    sheet.write_row("B6", [12, "50%", "4 Apr 2020"])
    return workbook


def saved(workbook):
    workbook.close()
    return workbook.filename


def ods(path, rows):
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr("content.xml", f'<x><table:table table:name="s">{rows}</table:table></x>')
    return path


def ods_row(number, rows=1, columns=1):
    return (
        f'<table:table-row table:number-rows-repeated="{rows}"><table:table-cell office:value-type='
        f'"float" office:value="{number}" table:number-columns-repeated="{columns}">'
        "</table:table-cell></table:table-row>"
    )


def test_typed_and_text_cells_read_alike(book):
    table = read_table(saved(book), sheet="unit_costs")
    assert table.texts("part") == ["007", "12"]
    assert table.numbers("cost").tolist() == [1.234, 0.5]
    assert table.dates("day").astype(str).tolist() == ["2020-04-03", "2020-04-04"]
    assert table.where(1, "cost").endswith('b.xlsx, sheet "Unit Costs", row 6, column "cost"')


def test_an_empty_sheet_need_not_be_told_apart(book):
    book.add_worksheet("Sheet2")
    assert sheet_names(saved(book)) == ["Unit Costs", "Sheet2"]
    assert len(read_table(book.filename)) == 2


def test_of_several_filled_sheets_one_must_be_named(book):
    book.add_worksheet("More").write("A1", "x")
    with pytest.raises(InputError, match="several sheets"):
        read_table(saved(book))


def test_a_sheet_of_notes_need_not_be_told_apart(book):
    book.add_worksheet("Read me").write("A1", "x")
    assert len(read_table(saved(book))) == 2


def test_a_panic_in_the_library_gives_our_message_alone(book, monkeypatch, capfd):
    class Panicking:
        @staticmethod
        def from_filelike(file):
            os.write(2, b"thread panicked")
            raise BaseException("index out of bounds")

    monkeypatch.setattr("python_calamine.CalamineWorkbook", Panicking)
    with pytest.raises(InputError, match="Save it again"):
        read_table(saved(book))
    os.write(2, b"heard again")
    assert capfd.readouterr().err == "heard again"


def test_an_error_cell_is_not_a_blank(book):
    book.worksheets()[0].write_formula("C6", "=1/0", None, "#DIV/0!")
    with pytest.raises(InputError, match=r"row 6.*#DIV/0!"):
        read_table(saved(book)).numbers("cost")


def test_a_cell_merged_downwards_holds_for_each_row(book):
    book.worksheets()[0].merge_range("B5:B6", "M1")
    assert read_table(saved(book)).texts("part") == ["M1", "M1"]


def test_a_far_cell_is_refused_before_the_grid_is_laid_out(book):
    book.worksheets()[0].write("XFD1048576", 1)
    with pytest.raises(InputError, match="1,048,576 rows"):
        read_table(saved(book))


def test_a_zip_bomb_is_refused(tmp_path):
    with zipfile.ZipFile(tmp_path / "b.xlsx", "w") as archive:
        archive.writestr("xl/workbook.xml", "")
        archive.infolist()[0].file_size = 10**9
    with pytest.raises(InputError, match="200 MB"):
        read_table(tmp_path / "b.xlsx")


def test_an_ods_file_is_read(tmp_path):
    path = ods(tmp_path / "b.ods", ods_row(2024) + ods_row(1.5, rows=2))
    assert read_table(path).numbers("2024").tolist() == [1.5, 1.5]


def test_an_ods_cell_repeated_without_end_is_refused(tmp_path):
    with pytest.raises(InputError, match="limit"):
        read_table(ods(tmp_path / "b.ods", ods_row(1, rows=10**6, columns=10**4)))
