"""Damaged files may be read or refused, but nothing other than an InputError comes out."""

import random
import zipfile
from contextlib import suppress

import pytest
import xlsxwriter

from tierflow.network.errors import InputError
from tierflow.network.files.histories.reading import read_sequence
from tierflow.network.files.tables import read_table
from tierflow.runs.tools.fitting import fit

pytestmark = [
    pytest.mark.filterwarnings("ignore::tierflow.network.errors.TierflowWarning"),
    pytest.mark.filterwarnings("error::RuntimeWarning"),
]
ROUNDS = 150
SAMPLES = [
    b"period,A,B\n1,5,6\n2,7,0\n3,1,1\n4,9,2\n5,1,1\n6,0,0\n7,3,3\n",
    b'Title\n"Year";"Month";"Item";"Quantity"\n2007;1;a;1.234\n2007;1;b;5\n2007;2;a;7\n',
    b"Date\tRank\tItem\n13/01/2020\t9\ta\n14/01/2020\t1\tb\n14/01/2020\t2\tb\n",
    b"quantity\n1\n2\n",
]
PIECES = [
    *(bytes([byte]) for byte in b",;\t\r\n\"'.-/% 0159WQe#:\x00\xff\xe9"),
    *(text.encode() for text in ("²", "٣", "9" * 30, "1e308", "Total", "item", "sep=", "Jan")),
]


def damage(data, dice):
    for _ in range(dice.randint(1, 4)):
        at = dice.randrange(len(data) + 1)
        data = data[:at] + dice.choice([b"", *PIECES]) + data[at + dice.choice([0, 0, 1, 2, 9]) :]
    return data


def use(path):
    with suppress(InputError):
        table = read_table(path)
        for column in table.columns:
            assert len(table.texts(column)) == len(table)
            for convert in (table.numbers, table.dates):
                with suppress(InputError):
                    assert len(convert(column)) == len(table)
    with suppress(InputError):
        assert all(read_sequence(path, "item"))
    with suppress(InputError):
        assert fit(path).mix["share"].sum() == pytest.approx(1)


@pytest.mark.parametrize("sample", range(len(SAMPLES)))
def test_damaged_text(tmp_path, sample):
    dice = random.Random(sample)
    for _ in range(ROUNDS):
        (tmp_path / "t.csv").write_bytes(damage(SAMPLES[sample], dice))
        use(tmp_path / "t.csv")


def test_damaged_workbooks(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "sound.xlsx") as book:
        book.add_worksheet().write_column("A1", ["quantity", 1, 2])
    with zipfile.ZipFile(tmp_path / "sound.xlsx") as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    dice, path = random.Random(0), tmp_path / "t.xlsx"
    for _ in range(ROUNDS):
        hit = dice.choice([*parts, None])
        with zipfile.ZipFile(path, "w") as archive:
            for name, data in parts.items():
                archive.writestr(name, damage(data, dice) if name == hit else data)
        if hit is None:
            path.write_bytes(damage(path.read_bytes(), dice))
        use(path)
