import pytest

from tierflow import run
from tierflow.network.errors import InputError
from tierflow.network.files.histories.reading import read_history, read_sequence


@pytest.mark.parametrize(
    ("rows", "options"),
    [
        ("period,A,B / 1,2,1 / 2,0,1", {}),
        ("A,B / 2,1 / 0,1", {}),
        (",A,B / 0,2,1 / 1,0,1", {}),
        ("Woche,A,B / W10,0,1 / W9,2,1", {}),
        ("month,A,B,Total / 202312,2,1,3 / 202401,0,1,1 / Total,2,2,4", {}),
        ("date,A,B / 2024-03-08,2,1 / 2024-03-11,0,1", {}),
        ("date,A,B / 2024-01-31,2,1 / 2024-02-29,0,1", {}),
        ("Year,Month,Make,Qty / 2007,Dec,A,2 / 2007,Dec,B,1 / 2008,Jan,B,1", {}),
        ("year,week,sku,units / 2020,53,A,2 / 2020,53,B,1 / 2021,1,B,1", {}),
        ("t,k,n / 1,A,2 / 1,B,1 / 2,B,1", {"period": "t", "item": "k", "quantity": "n"}),
        ("week,A,B / 202452,2,1 / 202501,0,1", {}),
        ("week,A,B / 51,2,1 / 52,0,1", {}),
        ("period,A,B / 45355,2,1 / 45362,0,1", {}),
        ("Produkt,Jan,Feb / A,2,0 / B,1,1", {}),
        ("Part,Feb-24,Jan-24,Total / A,0,2,2 / B,1,1,2 / Total,1,3,4", {}),
        ("Part,Qty Jan 24,Qty Feb 24,Q1 2024 / A,2,0,2 / B,1,1,2", {}),
        ("Sales 2024 / Row Labels,2024-01-01,2024-01-08 / A,2,0 / B,1,1", {}),
        ("SKU,Description,Price,202312,202401 / A,x,2.5,2,0 / B,y,3,1,1", {}),
        ("id,item_id,d_1,d_2 / 7,A,2,0 / 8,B,1,1", {}),
        (",45355,45356 / A,2,0 / B,1,1", {}),
        ("Part,Year,Nov,Dec / A,2023,2,0 / B,2023,1,1", {}),
        ("day,item,qty / 1,A,2 / 1,B,1 / 1,Total,3 / 2,B,1 / ,,7", {}),
        ("item,day,qty / A,1,2 / A Total,,2 / B,1,1 / B,2,1 / B Total,,2", {}),
        ("day,item,qty / 1,A,2 / 1,B,1 / 2,B,1 / Printed by Ann,,", {}),
        ("day,A,price,B / 1,2,9,1 / 2,0,9,1", {"quantity": "A,B"}),
        ("day,item,total / 1,A,9 / 1,A,9 / 1,B,8 / 2,B,8", {"quantity": "rows"}),
        ("day,vin,engine / 1,11,A / 1,12,B / 1,13,a / 2,14,B", {}),
    ],
)
def test_every_shape_gives_the_same_history(file, rows, options):
    history = read_history(file(rows), **options)
    assert (history.items, history.quantities.tolist()) == (["A", "B"], [[2, 1], [0, 1]])


def test_a_lone_column_is_one_item(file):
    assert read_history(file("demand / 1,200 / 7")).quantities.tolist() == [[1200], [7]]


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("period,A / 1,5 / 3,5", "row 3.*gap between 1 and 3"),
        ("year,month,A / 2020,1,5 / 2020,2,5 / 2020,4,5", "gap between 2020-02 and 2020-04"),
        ("date,A / 2024-03-04,5 / 2024-03-06,5", "gap"),
        ("period,A,B / 0,5,1 / 1,5, / 2,5,1", 'row 3, column "B".*blank.*--gaps'),
        ("period,A / 1,-5", "negative"),
        ("period,A / 1,5 / 999999999,5", "too long to fill"),
        ("period,A / 1,5 / ,5", "row 3.*blank"),
        ("period,item,x,y / 1,A,5,6 / 2,A,5,6", "which column holds the quantity"),
        ("period,a,b,qty / 1,x,p,1 / 1,y,q,1", "which column holds the item"),
        ("week,Mon,Tue,Wed,Thu,Fri / 1,1,2,3,4,5", "days of the week across the top"),
        ("Part,Figure,Jan-24,Feb-24 / A,Units,1,2 / A,Revenue,90,180", "cannot be added up"),
        ("5 / 6 / 7", "column names"),
    ],
)
def test_a_bad_history_is_refused(file, rows, message):
    with pytest.raises(InputError, match=message):
        read_history(file(rows))


def test_repeated_and_unnamed_rows_are_kept_and_reported(file):
    history = read_history(file("period,item,quantity / 1,A,1 / 1,A,2 / 1,,4"))
    assert (history.items, history.quantities.tolist()) == (["A", "(unnamed)"], [[3, 4]])
    unnamed, repeated = history.notes
    assert "unnamed in row 4" in unnamed
    assert "repeated in rows 2, 3" in repeated


def test_a_column_without_a_name_is_reported(file):
    assert "column 3 has no name" in read_history(file("period,A,,B / 1,1,2,3")).notes[0]


def test_a_sequence_follows_day_and_rank(file):
    path = file("day,rank,engine / 3,1,C / 1,10,B / 1,9,007")
    assert read_sequence(path, "Engine") == ["007", "B", "C"]


def test_the_norway_sales_read_as_they_are(real_data):
    history = read_history(real_data / "norway-car-sales-by-make.csv")
    assert (history.periods[0], history.periods[-1]) == ("2007-01", "2017-01")
    assert history.quantities[0, history.items.index("Toyota")] == 2884
    assert history.quantities[history.periods.index("2015-04"), history.items.index("Lexus")] == 74


def test_the_renault_day_reads_without_the_end_of_the_day_before(real_data):
    path = real_data / "renault-vehicles-024.txt"
    history = read_history(path)
    assert history.quantities.sum(axis=1).tolist() == [1260]
    assert "14 vehicles" in history.notes[-1]
    assert len(read_sequence(path, "Paint Color")) == 1274


@pytest.mark.parametrize("warmup", [0, 4])
def test_a_replayed_market_is_forecast_without_its_future(warmup):
    def orders(future):
        demand = {"law": "history", "values": [9, 12, 8, 11, 10, 13, *[future] * 6]}
        scenario = {
            "format": 1,
            "run": {"periods": 12, "warmup": warmup, "replications": 1},
            "markets": {"town": {"at": "shop", "item": "x", "demand": demand}},
            "plants": {"shop": {}},
            "links": {"main": {"to": "shop", "items": ["x"], "lead_time": 2}},
        }
        return run(scenario).trace.query("period <= 6")[["ordered", "stock"]].to_numpy().tolist()

    assert orders(10) == orders(500)


def test_a_wrapped_name_is_one_line_and_a_near_twin_gets_a_notice(file):
    history = read_history(file('day,item,qty / 1,"Desk / lamp",1 / 2,Desk lamp,2 / 2,Desk-lamp,4'))
    assert (history.items, history.quantities.tolist()) == (
        ["Desk lamp", "Desk-lamp"],
        [[1, 0], [2, 4]],
    )
    assert "kept apart" in history.notes[0]
