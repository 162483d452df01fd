import pytest
from scenario_files import CASES

from tierflow.network.errors import InputError
from tierflow.network.files.histories.reading import read_history

TABLES = CASES / "tables"


@pytest.fixture
def order_lines(file):
    """Two days on which 17 desks and 4 lamps are sold, under any header."""

    def save(header, row):
        lines = [("Desk", 10, 250.55), ("Lamp", 4, 99.9), ("Desk", 7, 170.25)] * 2
        rows = [
            row.format(
                n=n + 1,
                day=f"2024-03-0{4 + n // 3}",
                later=f"2024-03-1{n}",
                item=item,
                qty=qty,
                money=money,
            )
            for n, (item, qty, money) in enumerate(lines)
        ]
        return file(" / ".join([header, *rows]))

    return save


@pytest.mark.parametrize("name", ["revenue-first", "order-qty", "row-number"])
def test_order_lines_give_eight_days_of_24(name):
    history = read_history(TABLES / f"{name}.csv")
    assert (history.items, history.quantities.tolist()) == (["Desks", "Lamps"], [[20, 4]] * 8)


@pytest.mark.parametrize(
    ("header", "row"),
    [
        (
            "Row ID,Ship Date,Order Date,Product Name,Sales,Quantity",
            "{n},{later},{day},{item},{money},{qty}",
        ),
        (
            "InvoiceNo,StockCode,Quantity,InvoiceDate,UnitPrice",
            "5{n},{item},{qty},{day} 08:2{n},2.5",
        ),
        ("QUANTITYORDERED,PRICEEACH,ORDERDATE,MONTH_ID,PRODUCTCODE", "{qty},9,{day},3,{item}"),
        (
            "Created at,Paid at,Total,Lineitem quantity,Lineitem name",
            "{day},{later},{money},{qty},{item}",
        ),
        ("sale_time,sale_date,sale_qty,store_id,product_id", "7:06:1{n},{day},{qty},5,{item}"),
        ("Belegnr;Rechnungsdatum;Artikelnummer;Umsatz;Menge", "{n};{day};{item};12,50;{qty}"),
        ("Sr,When,Product,No. of units,Qty on hand", "{n},{day},{item},{qty},500"),
        ("Day,Month,Order Date,Item,Units,Order Qty", "Monday,3,{day},{item},pcs,{qty}"),
    ],
)
def test_the_columns_of_an_export_are_found(order_lines, header, row):
    history = read_history(order_lines(header, row))
    assert (history.periods, history.items) == (["2024-03-04", "2024-03-05"], ["Desk", "Lamp"])
    assert history.quantities.tolist() == [[17, 4]] * 2


@pytest.mark.parametrize(
    ("header", "row", "flag"),
    [
        ("Date,Product,Qty Ordered,Qty Shipped", "{day},{item},{qty},3", "quantity"),
        ("Date,Product,Revenue", "{day},{item},{money}", "quantity"),
        ("Date,Product,Sales", "{day},{item},{money}", "quantity"),
        ("Date,Product,Sales", "{day},{item},${qty}", "quantity"),
        ("Date,Product,Amount,Boxes", "{day},{item},250,{qty}", "quantity"),
        ("Date,Seq,Product,Cases", "{day},{n},{item},{qty}", "quantity"),
        ("Date,Product,Number", "{day},{item},{qty}", "quantity"),
        ("Date,Product,Units in pack,Cartons", "{day},{item},12,{qty}", "quantity"),
        ("Date,tea,price", "{later},{qty},199", "quantity"),
        ("Date,Customer,Kind,Qty", "{day},c{n},{item},{qty}", "item"),
        ("Due,Shipped,Product,Qty", "{day},{later},{item},{qty}", "period"),
        ("Row ID,Category,Quantity", "{n},{item},{qty}", "period"),
        ("Sr,Product,Quantity", "{n},{item},{qty}", "period"),
    ],
)
def test_a_doubtful_column_is_asked_about(order_lines, header, row, flag):
    with pytest.raises(InputError, match=f"--{flag}"):
        read_history(order_lines(header, row))


def test_a_price_is_not_an_item():
    history = read_history(TABLES / "daily-with-price.csv")
    assert (history.items, history.columns.unused) == (["sold"], ["price", "promo"])


def test_a_tills_lines_are_one_unit_each(order_lines):
    history = read_history(order_lines("Date,Ticket,Item,Price", "{day},{n},{item},{money}"))
    assert history.quantities.tolist() == [[2, 1]] * 2


@pytest.mark.parametrize(
    "rows",
    [
        "day,A,B,Sales,Year,Hour / 1,1,2,3,2024,9 / 2,4,0,4,2024,9 / 3,2,5,7,2024,9",
        "Part,W1,W2,W3 / All parts,3,4,7 / A,1,4,2 / B,2,0,5",
    ],
)
def test_a_total_is_known_by_its_values(file, rows):
    history = read_history(file(rows))
    assert (history.items, history.quantities.tolist()) == (["A", "B"], [[1, 2], [4, 0], [2, 5]])


@pytest.mark.parametrize(
    "items", ["P1,P2", "engine,gearbox", "store,online", "tea units,ale units"]
)
def test_items_may_have_names_like_those_of_other_things(file, items):
    assert read_history(file(f"day,{items} / 1,2,3 / 2,4,5")).items == items.split(",")


def test_rows_that_a_status_marks_as_returns_get_a_notice(order_lines):
    history = read_history(order_lines("Date,Item,Qty,Type", "{day},{item},{qty},Refund"))
    assert any('"Type" was not read' in note for note in history.notes)


def test_periods_across_the_top_are_read():
    history = read_history(TABLES / "across.csv")
    assert (history.periods[0], history.periods[-1], history.unit) == (
        "2024-01",
        "2024-06",
        "month",
    )
    assert history.quantities.T.tolist() == [[0, 2, 0, 0, 1, 0], [1, 0, 0, 3, 0, 0]]


@pytest.mark.parametrize(("name", "tail"), [("partial-day", 40), ("previous-day", 3)])
def test_the_tail_of_the_day_before_is_left_out(name, tail):
    history = read_history(TABLES / f"{name}.csv")
    assert history.quantities.sum(axis=1).tolist() == [60]
    assert f"{tail} vehicles" in history.notes[-1]
