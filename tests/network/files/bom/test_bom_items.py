import pytest
from boms import Read, refusal

PAIRS = "Parent,Child,Qty,"


def test_times_are_the_components_and_count_in_days(tmp_path):
    read = Read(tmp_path, PAIRS + "Lead time (weeks) / A,W,2,1 / W,S,3,2.5 / A,F,1,")
    assert (read.recipes["A"]["time"], read.recipes["W"]["time"]) == (1, 7)
    assert (read.links["S"]["lead_time"], read.links["F"]["lead_time"]) == (18, 7)
    assert 'rounded up to whole days for "S"' in read.said
    assert 'Lead time: 7 days for 1 bought item ("F")' in read.said
    assert read.data["run"]["warmup"] == (1 + 1) + (7 + 1) + (18 + 1)


def test_a_production_time_on_a_bought_items_row_is_its_parents(tmp_path):
    of_parent = Read(tmp_path, PAIRS + "Production time / A,W,2,3 / W,S,3,5").recipes
    assert (of_parent["A"]["time"], of_parent["W"]["time"]) == (3, 5)
    own = Read(tmp_path, PAIRS + "Production time / A,W,2,3 / W,S,3,").recipes
    assert (own["A"]["time"], own["W"]["time"]) == (1, 3)


def test_costs_roll_up(tmp_path):
    text = PAIRS + "Standard price,Price unit / A,W,2,0, / W,S,30,50,100 / A,F,1,,"
    read = Read(tmp_path, text, assume={"unit_cost": 40, "holding_rate": 0.365})
    stocks = read.data["plants"]["factory"]["stocks"]
    costs = {item: 1000 * stock["holding_cost"] for item, stock in stocks.items()}
    assert costs == pytest.approx({"S": 0.5, "W": 15, "F": 40, "A": 70})


def test_lots_go_to_the_link_or_to_the_recipe(tmp_path):
    read = Read(tmp_path, PAIRS + "Lot size,MOQ / A,W,2,10,30 / W,S,3,50,200 / A,F,1,0,")
    assert (read.recipes["W"]["batch"], read.recipes["W"]["min_batch"]) == (10, 30)
    assert (read.links["S"]["container"], read.links["S"]["min_order"]) == (50, 200)
    assert read.links["F"].keys() == {"to", "lead_time", "items"}


def test_only_an_end_item_has_demand_of_its_own(tmp_path):
    read = Read(tmp_path, PAIRS + "Annual demand / A,W,2,730 / A,F,1,730 / W,S,3,1460 / B,F,1,")
    assert read.demand == {"A": 2, "B": 10}
    assert "demand in row 4" in read.asked
    assert Read(tmp_path, "Level,Part,Qty,Demand / 0,A,,5 / 1,B,2,10").demand == {"A": 5}


def test_a_sub_assembly_of_another_plant_comes_over_a_link(tmp_path):
    read = Read(tmp_path, PAIRS + "Plant / A,W,2,01 / A,S,1,01 / W,S,3,02")
    flows = {(k.get("from"), k["to"], *k["items"]) for k in read.data["links"].values()}
    assert flows == {("02", "01", "W"), (None, "01", "S"), (None, "02", "S")}


def test_suppliers_become_plants_on_request(tmp_path):
    text = PAIRS + "Vendor / A,B,1,Acme"
    assert "from" not in Read(tmp_path, text).links["B"]
    read = Read(tmp_path, text, assume={"supplier_time": 4})
    assert (read.links["B"]["from"], read.recipes["B"]) == ("Acme", {"time": 4})


@pytest.mark.parametrize(
    ("text", "said"),
    [
        (
            "Lead time / A,S,1,5 / B,S,1,9",
            'rows 2, 3, column "Lead time": "S" has both "5" and "9"',
        ),
        ("Vendor / A,S,1,X / B,S,1,Y", 'rows 2, 3, column "Vendor"'),
        ("Demand / A,S,1,5 / A,T,1,9", 'rows 2, 3, column "Demand"'),
        ("Plant / A,S,1,X / A,S,1,Y", "made at one plant"),
        ("Plant / A,B,1,X / B,C,1,Y / C,D,1,X", "in a circle"),
        ("Unit cost / A,S,1,-2", 'row 2, column "Unit cost": "-2" is negative'),
        ("Lead time / A,S,1,45000", "Is it a date?"),
    ],
)
def test_bad_values_are_refused_with_their_rows(tmp_path, text, said):
    assert said in refusal(tmp_path, PAIRS + text)


@pytest.mark.parametrize(
    ("role", "name"), [("lead_time", "LT hours"), ("demand", "Sold 12 months")]
)
def test_a_unit_that_would_be_misread_is_refused(tmp_path, role, name):
    assert "Convert it" in refusal(tmp_path, f"{PAIRS}{name} / A,B,1,48", columns={role: name})
