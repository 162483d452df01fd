"""Formulas with no saved value, and hidden sheets.

LibreOffice 7.4 saved the files in `libreoffice/`: `calculated` after calculating it, and `resaved`
from an XlsxWriter file, without.
"""

import struct
import zipfile
from pathlib import Path

import pytest
import xlsxwriter
import xlwt
from scenario_files import CASES
from workbooks import workbook

import tierflow
from tierflow.network.errors import InputError, TierflowWarning
from tierflow.network.files.histories.reading import read_history
from tierflow.network.files.tables import read_table
from tierflow.network.files.tables.formulas import ranges

pytestmark = pytest.mark.filterwarnings("error::tierflow.network.errors.TierflowWarning")

LIBREOFFICE = Path(__file__).parent / "libreoffice"
FORMATS = ["xlsx", "xls", "ods"]
SALES = [["day", "quantity"], [1, 5], [2, "=2*7"], [3, 6]]
SHOP = {
    "sites": [["site", "risk"], ["shop", 0.05]],
    "links": [["to", "items", "lead_time"], ["shop", "tea", 2]],
    "demand": [["at", "item", "law", "mean"], ["shop", "tea", "poisson", 4]],
}


def edited(path, *changes):
    """The zipped workbook with each pair of old and new text replaced."""
    with zipfile.ZipFile(path) as archive:
        parts = {name: archive.read(name).decode() for name in archive.namelist()}
    for old, new in changes:
        assert any(old in part for part in parts.values())
        parts = {name: part.replace(old, new) for name, part in parts.items()}
    with zipfile.ZipFile(path, "w") as archive:
        for name, part in parts.items():
            archive.writestr(name, part)
    return path


def xlsx_without_values(path, **sheets):
    return edited(workbook(path, **sheets), ("</f><v>0</v>", "</f>"), (' fullCalcOnLoad="1"', ""))


def xls(path, hidden=0, **sheets):
    book = xlwt.Workbook()
    for name, rows in sheets.items():
        sheet = book.add_sheet(name)
        for number, row in enumerate(rows):
            for place, cell in enumerate(row):
                sheet.write(number, place, xlwt.Formula(cell[1:]) if is_formula(cell) else cell)
    sheet.visibility = hidden
    book.save(path)
    return path


def ods(path, formula="", comment="", writer="", **sheets):
    def cell(value):
        if is_formula(value):
            given, inside = f'table:formula="of:{value}" {formula}', comment
        elif isinstance(value, str):
            given, inside = 'office:value-type="string"', f"<text:p>{value}</text:p>"
        else:
            given, inside = f'office:value-type="float" office:value="{value}"', ""
        return f"<table:table-cell {given}>{inside}</table:table-cell>"

    content = "".join(
        f'<table:table table:name="{name}">'
        + "".join(f"<table:table-row>{''.join(map(cell, row))}</table:table-row>" for row in rows)
        + "</table:table>"
        for name, rows in sheets.items()
    )
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr("meta.xml", f"<meta:generator>{writer}</meta:generator>")
        archive.writestr("content.xml", f"<x>{content}</x>")
    return path


def ods_with_zeros(path, **sheets):
    return ods(path, 'office:value-type="float" office:value="0"', writer="ODFPY/1.4.1", **sheets)


def is_formula(cell):
    return str(cell).startswith("=")


@pytest.fixture(params=[workbook, xlsx_without_values, xls, ods, ods_with_zeros])
def uncalculated(request, tmp_path):
    """Writes sheets as each kind of library does."""
    return lambda **sheets: request.param(tmp_path / "book", **sheets)


def test_trailing_rows_of_formulas_are_named_and_not_lost(cli):
    code, _, error = cli("fit", CASES / "tables" / "unsaved-formulas.xlsx")
    assert code == 2
    assert 'sheet "Sheet"' in error
    assert "A6:C9" in error


def test_a_placeholder_is_not_a_lead_time_of_zero(cli):
    code, _, error = cli("check", CASES / "tables" / "placeholder-zero.xlsx")
    assert code == 2
    assert 'sheet "links", row 2, column "lead_time"' in error
    assert "C2. Open the workbook, recalculate it" in error


@pytest.mark.parametrize(
    ("rows", "cells"),
    [
        (SALES, "B3"),
        ([*SALES[:2], ["=1+1", "=2*7"], ["=1+2", "=2*8"]], "A3:B4"),
        ([["day", "A", "B"], [1, 5, "=1+1"], [2, 6, "=1+2"]], "C2:C3"),
        ([["day", "A", "=1+1"], [1, 5, 1], [2, 6, 1]], "C1"),
        ([["=1+1", "=1+2"], ["=1+3", "=1+4"]], "A1:B2"),
        ([["day", "item", "quantity"], [1, "=1+1", 5], [1, "tea", 6]], "B2"),
        ([["day", "kind", "quantity"], [1, "=1+1", 5], [1, "=1+2", 6]], "B2:B3"),
        ([["when", "quantity"], ["=1+1", 5], ["=1+2", 6]], "A2:A3"),
    ],
)
def test_a_formula_that_a_history_needs_is_refused(uncalculated, rows, cells):
    with pytest.raises(InputError, match=f'sheet "sales".*no value is saved in {cells}[.]'):
        read_history(uncalculated(sales=rows))


@pytest.mark.parametrize(
    "rows",
    [
        [["day", "quantity", "revenue"], [1, 5, "=1+1"], [2, 6, "=1+2"]],
        [["key", "day", "item", "quantity"], ["=1+1", 1, "tea", 5], ["=1+2", 2, "tea", 6]],
        [["day", "tea", "Total"], [1, 5, "=1+1"], [2, 6, "=1+2"]],
        [["day", "tea", "note"], [1, 5, "=1+1"], [2, 6, "=1+2"]],
        [["day", "tea"], [1, 5], [2, 6], ["Total", "=5+6"]],
        [["=1+1"], ["Printed", "=1+2"], ["day", "quantity"], [1, 5], [2, 6]],
        [["day", "tea", "=5+6"], [1, 5], [2, 6]],
    ],
)
def test_a_formula_that_a_history_leaves_out_does_no_harm(uncalculated, rows):
    history = read_history(uncalculated(other=SALES, sales=rows), sheet="sales")
    assert history.quantities.tolist() == [[5], [6]]


def test_a_formula_is_not_a_blank_that_leaves_the_default(uncalculated):
    sites = [["site", "risk", "review"], ["shop", 0.05, "=2*7"]]
    with pytest.raises(InputError, match=r'sheet "sites".*saved in C2'):
        tierflow.load(uncalculated(**SHOP | {"sites": sites}))


def test_a_scenario_may_keep_formulas_in_its_notes(uncalculated):
    sites = [["site", "risk", "note"], ["shop", 0.05, "=2*7"]]
    scenario = tierflow.load(uncalculated(**SHOP | {"sites": sites}, _sums=SALES))
    assert scenario.links["shop"].lead_time == 2


def test_a_forecast_of_formulas_is_refused(uncalculated, cli):
    code, _, error = cli("lots", uncalculated(f=[["period", "quantity"], *SALES[1:]]))
    assert code == 2
    assert "saved in B3" in error


@pytest.mark.parametrize("ending", FORMATS)
def test_a_calculated_zero_or_empty_text_is_read(ending):
    table = read_table(LIBREOFFICE / f"calculated.{ending}")
    assert table.numbers("quantity").tolist() == [5, 10, 0]
    assert table.texts("blank") == ["", "", ""]


@pytest.mark.parametrize("ending", FORMATS)
def test_a_calculated_error_is_not_a_blank(ending):
    with pytest.raises(InputError, match=r"row 3.*#DIV/0!"):
        read_table(LIBREOFFICE / f"calculated.{ending}").numbers("error")


@pytest.mark.parametrize("ending", FORMATS)
def test_placeholders_that_libreoffice_saved_again_give_a_warning(ending):
    with pytest.warns(TierflowWarning, match=r"every formula \(B3:B4\) has the saved value 0"):
        read_table(LIBREOFFICE / f"resaved.{ending}")


def test_a_zero_is_read_where_the_workbook_asks_for_no_calculation(tmp_path):
    path = edited(workbook(tmp_path / "b.xlsx", s=SALES), (' fullCalcOnLoad="1"', ""))
    assert read_table(path).numbers("quantity").tolist() == [5, 0, 6]


def test_a_value_that_a_script_saved_is_read(tmp_path):
    path = edited(workbook(tmp_path / "b.xlsx", s=SALES), ("</f><v>0<", "</f><v>14<"))
    assert read_table(path).numbers("quantity").tolist() == [5, 14, 6]


@pytest.mark.parametrize(
    "changes",
    [
        [('fullCalcOnLoad="1"', 'fullCalcOnLoad="true"')],
        [('fullCalcOnLoad="1"', 'calcCompleted="0"')],
        [('fullCalcOnLoad="1"', 'calcMode="manual" calcOnSave="0"')],
        [
            (' fullCalcOnLoad="1"', ""),
            ("</sheetData>", '</sheetData><sheetCalcPr fullCalcOnLoad="1"/>'),
        ],
        [("><f>2*7</f><v>0</v>", ' t="str"><f>2*7</f><v></v>')],
        [(' fullCalcOnLoad="1"', ""), ("><f>2*7</f><v>0</v>", ' t="str"><f>2*7</f>')],
        [("<f>2*7</f><v>0</v>", '\n <f t="shared" si="0"/>\n <v>0.0</v>\n')],
    ],
)
def test_other_marks_of_an_uncalculated_xlsx_file_are_known(tmp_path, changes):
    with pytest.raises(InputError, match="saved in B3"):
        read_table(edited(workbook(tmp_path / "b.xlsx", s=SALES), *changes)).numbers("quantity")


def test_every_cell_of_an_array_formula_needs_a_value(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "b.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["day", "quantity"])
        sheet.write_array_formula("A2:B3", "{={1,5;2,6}}", None, 1)
    with pytest.raises(InputError, match="saved in B2:B3, A3"):
        read_table(tmp_path / "b.xlsx").numbers("quantity")


def test_a_zero_in_an_xls_file_is_refused_only_if_it_asks_to_be_calculated(tmp_path):
    path = xls(tmp_path / "b.xls", s=SALES)
    written, empty_text = path.read_bytes(), struct.pack("<QH", 0xFFFF000000000003, 0)
    path.write_bytes(written.replace(empty_text, struct.pack("<dH", 0, 0)))
    assert read_table(path).numbers("quantity").tolist() == [5, 0, 6]
    path.write_bytes(written.replace(empty_text, struct.pack("<dH", 0, 2)))
    with pytest.raises(InputError, match="saved in B3"):
        read_table(path).numbers("quantity")


def test_a_comment_in_an_ods_cell_is_no_value(tmp_path):
    comment = "<office:annotation><text:p/></office:annotation>"
    with pytest.raises(InputError, match="saved in B3"):
        read_table(ods(tmp_path / "b.ods", comment=comment, s=SALES)).numbers("quantity")


def test_cells_are_named_as_a_spreadsheet_names_them():
    assert ranges([(0, 26), (4, 0), (5, 0), (4, 1), (5, 1), (4, 2)]) == "AA1, A5:B6, C5"
    assert ranges((2 * row, 0) for row in range(100)).endswith("A13, A15 and others")


@pytest.mark.parametrize("command", ["check", "plan"])
def test_a_hidden_sheet_of_a_scenario_gets_one_notice(cli, command):
    code, _, error = cli(command, CASES / "tables" / "hidden-sheet.xlsx")
    assert code == 0
    assert error.count('sheet "disruptions": this sheet is hidden') == 1


@pytest.mark.parametrize("ending", FORMATS)
def test_a_hidden_sheet_that_is_named_gets_a_notice(ending):
    with pytest.warns(TierflowWarning, match='"secret": this sheet is hidden'):
        read_table(LIBREOFFICE / f"calculated.{ending}", sheet="secret")


@pytest.mark.parametrize(
    "command", ["fit", "lots --setup-cost 9 --holding-cost 1 --unit-cost 2 --run-out 0.1"]
)
def test_a_very_hidden_sheet_gets_a_notice_in_the_tools(cli, tmp_path, command):
    rows = [["period", "quantity"], *([day, 5 + day % 3] for day in range(1, 13))]
    in_xlsx = workbook(tmp_path / "b.xlsx", shown=[["x"]], s=rows)
    edited(in_xlsx, ('name="s"', 'name="s" state="veryHidden"'))
    for path in in_xlsx, xls(tmp_path / "b.xls", hidden=2, shown=[["x"]], s=rows):
        code, _, error = cli(*command.split(), path, "--sheet", "s")
        assert code == 0
        assert error.count("this sheet is hidden") == 1


@pytest.mark.parametrize("unused", [{"_sums": SALES}, {"disruptions": [["plant", "day", "days"]]}])
def test_a_hidden_sheet_that_gives_nothing_gets_no_notice(tmp_path, unused):
    assert not tierflow.load(xls(tmp_path / "b.xls", hidden=1, **SHOP, **unused)).disruptions
