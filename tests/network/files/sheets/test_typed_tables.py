"""Tables as an analyst types them, and the messages that their mistakes get."""

import random

import pytest
from workbooks import workbook

import tierflow
from tierflow.network.errors import InputError, TierflowWarning
from tierflow.network.graph.network import Network
from tierflow.network.scenario.migration import migrated
from tierflow.runs.scenarios import blaming

TABLES = {
    "sites": "site,kind,volume,policy,policy.level\ncars,line,1200\nworks,plant,,base-stock,9000",
    "links": 'link,from,to,items,lead_time\nengines,works,cars,"007, 1E5, NA",2\n'
    "iron,,works,iron,1",
    "production": "plant,item,time\nworks,007,1\nworks,1E5,2\nworks,NA,1",
    "bom": "plant,item,component,quantity\nworks,007,iron,1.5\nworks,1E5,iron,2",
    "mix": "line,station,item,share\ncars,engine,007,0.6\ncars,engine,1E5,0.4\ncars,,NA,0.125",
    "demand": "market,at,item,law,mean,sd\nspares,works,007,normal,20,4",
    "changes": "day,line,volume\n5,cars,900",
    "in_transit": "link,item,day,quantity\niron,iron,2,7\niron,iron,1,8",
    "settings": "key,value\nrun.periods,50\ndefaults.lost_sales,false",
}
SAME = {
    "format": 1,
    "run": {"periods": 50},
    "defaults": {"lost_sales": False},
    "lines": {
        "cars": {
            "volume": 1200,
            "stations": {"engine": {"007": 0.6, "1E5": 0.4}},
            "options": {"NA": 0.125},
        }
    },
    "markets": {
        "spares": {"at": "works", "item": "007", "demand": {"law": "normal", "mean": 20, "sd": 4}}
    },
    "plants": {
        "works": {
            "policy": {"rule": "base-stock", "level": 9000},
            "makes": {
                "007": {"time": 1, "uses": {"iron": 1.5}},
                "1E5": {"time": 2, "uses": {"iron": 2}},
                "NA": {"time": 1},
            },
        }
    },
    "links": {
        "engines": {"from": "works", "to": "cars", "items": ["007", "1E5", "NA"], "lead_time": 2},
        "iron": {"to": "works", "items": ["iron"], "lead_time": 1, "in_transit": {"iron": [8, 7]}},
    },
    "changes": [{"day": 5, "line": "cars", "volume": 900}],
}


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "net").mkdir()

    def write(**tables):
        for name, text in (TABLES | tables).items():
            (tmp_path / "net" / f"{name}.csv").write_text(text, encoding="utf-8")
        return "./net/"

    return write


def check(source):
    with blaming(source):
        return Network(tierflow.load(source))


def test_plain_tables_are_the_scenario(folder):
    assert check(folder()).scenario.as_data() == migrated(SAME)


def test_tables_saved_in_another_country_are_the_same_scenario(folder):
    source = folder(
        sites="Our sites\n\nName;Volume;Policy.Level;Policy;Notes;\n"
        "cars;1 200;;;two shifts;\n\nworks;;9.000,0;Base-Stock;;",
        links="LINK\tSupplier\tCustomer\tItem\tLead Time\n"
        " engines \tworks\tcars\t007;1E5;NA\t2,0\niron\t\tworks\tiron\t1",
        bom="\ufeffPlant;Item;Component;Qty\nworks;007;iron;1,5\nworks;1E5;iron;2",
        mix="Line;Station;Variant;Share\ncars;engine;007;60 %\ncars;engine;1E5;0,4\ncars;;NA;12,5%",
        settings="Setting;Value\nRun.Periods;50\ndefaults.lost sales;No\nrun.seed;",
        stocks="Site;Item",
    )
    assert tierflow.load(source).as_data() == migrated(SAME)


@pytest.mark.parametrize(
    ("table", "old", "new", "place", "cause"),
    [
        ("links", '",2', '",-2', 'links.csv, row 2, column "lead_time"', "negative"),
        ("links", '",2', '",', 'links.csv, row 2, column "lead_time"', "is missing"),
        ("links", "s,works", "s,wroks", 'links.csv, row 2, column "from"', 'mean "works"'),
        ("links", "lead_time", "lead_tme", 'links.csv, row 2, column "lead_tme"', '"lead_time"'),
        ("links", "iron,,", "engines,,", "links.csv, row 3", "already given in row 2"),
        ("production", "\nworks,NA,1", "", 'links.csv, row 2, column "items"', "neither made"),
        ("production", "works,NA", "cars,NA", 'production.csv, row 4, column "plant"', "a plant"),
        ("bom", "1E5,iron", "1E5,irn", 'bom.csv, row 3, column "component"', "neither made"),
        ("bom", "1E5,iron", "007,iron", 'bom.csv, row 3, column "quantity"', "already given"),
        ("bom", "1E5,iron", "1E6,iron", 'bom.csv, row 3, column "item"', "does not make"),
        ("bom", "iron,2", "iron,#N/A", 'bom.csv, row 3, column "quantity"', "formula"),
        ("bom", "works,1E5", ",1E5", 'bom.csv, row 3, column "plant"', "is blank"),
        ("mix", "0.4", "0.3", "mix.csv, rows 2, 3: lines.cars.stations.engine", "sum to 0.9"),
        ("mix", "0.4", "40", 'mix.csv, row 3, column "share"', "too large"),
        ("mix", ",,NA", ",,NB", 'mix.csv, row 4, column "item"', "neither made"),
        ("sites", "1200", "many", 'sites.csv, row 2, column "volume"', "not a number"),
        ("sites", "plant,", "plant,5", 'sites.csv, row 3, column "volume"', "does not apply"),
        ("sites", "line", "depot", 'sites.csv, row 2, column "kind"', "not a kind"),
        ("demand", "normal", "norml", 'demand.csv, row 2, column "law"', 'mean "normal"'),
        ("demand", "20,4", "20,", 'demand.csv, row 2, column "sd"', "is missing"),
        ("changes", "5,cars", "5,car", 'changes.csv, row 2, column "line"', 'mean "cars"'),
        ("in_transit", ",2,7", ",3,7", 'in_transit.csv, row 2, column "day"', "2 is missing"),
        ("in_transit", ",2,7", ",2,-7", 'in_transit.csv, row 2, column "quantity"', "negative"),
        ("settings", "run.periods", "periods", 'settings.csv, row 2, column "key"', "run.periods"),
        ("settings", "50", "0", 'settings.csv, row 2, column "value"', "too small"),
    ],
)
def test_a_mistake_is_shown_in_its_cell(folder, table, old, new, place, cause):
    assert old in TABLES[table]
    with pytest.raises(InputError) as caught:
        check(folder(**{table: TABLES[table].replace(old, new)}))
    assert caught.value.where.replace("\\", "/") == f"net/{place}"
    assert cause in caught.value.problem


def test_a_value_from_the_command_line_is_not_blamed_on_a_cell(folder):
    with pytest.raises(InputError, match=r"^\./net/: run\.periods: 0 is too small"):
        tierflow.load(folder(), {"run.periods": 0})


def test_a_number_with_two_readings_is_refused(folder):
    with pytest.raises(InputError, match=r"may be 1500 or 1\.5"):
        tierflow.load(folder(bom="plant;item;component;quantity\nworks;007;iron;1,500"))


def test_a_list_with_decimal_commas_is_refused(folder):
    with pytest.raises(InputError, match="decimal commas"):
        tierflow.load(folder(demand="at;item;law;mean;season\nworks;007;poisson;5;[1,2, 0,8]"))


def test_a_misspelt_table_is_not_passed_over(folder):
    with pytest.raises(InputError, match='Did you mean "stocks"'):
        tierflow.load(folder(stcks="site,item,risk\nworks,007,0.1"))


def test_another_table_is_passed_over_aloud(folder):
    with pytest.warns(TierflowWarning, match='"prices.csv" is not a table') as told:
        tierflow.load(folder(prices="a,b\n1,2", _scratch="a,b\n1,2"))
    assert len(told) == 1


def test_a_file_left_empty_is_pointed_out(folder):
    with pytest.warns(TierflowWarning, match=r"bom\.csv is empty"):
        tierflow.load(folder(bom=""))


def test_a_footnote_does_not_pass_for_a_plant_in_silence(folder):
    with pytest.warns(TierflowWarning, match='row 4: no link or market names "As of May"'):
        tierflow.load(folder(sites=TABLES["sites"] + "\nAs of May"))


@pytest.mark.filterwarnings("error")
def test_a_workbook_replays_a_sheet_of_its_own(tmp_path):
    path = workbook(
        tmp_path / "shop.xlsx",
        Sites=[["site"], ["shop"]],
        Links=[["to", "item", "lead time"], ["shop", 4711, 2], ["shop", "tea", 3]],
        Markets=[["plant", "item", "law", "sheet"], ["shop", 4711, "history", "Sales"]],
        Sales=[["day", "quantity"], [1, 5], [2, 7]],
        Sheet1=[],
    )
    scenario = tierflow.load(path)
    assert scenario.markets["shop-4711"].demand == {"law": "history", "values": [5, 7]}
    assert [link.items for link in scenario.links.values()] == [["4711"], ["tea"]]


def test_an_error_in_a_workbook_names_the_sheet(tmp_path):
    path = workbook(
        tmp_path / "shop.xlsx",
        sites=[["site"], ["shop"]],
        demand=[["Our demand"], [], ["at", "item", "law", "mean"], ["shop", "tea", "poisson", 3]],
    )
    with pytest.raises(InputError, match=r'xlsx, sheet "demand", row 4, column "item": "tea" is'):
        check(path)


PIECES = [
    *",;\t\n\"'.-%[]{}=# 0159",
    *("", "1e999", "nan", "9" * 30, "true", "{}", "[]", "[1]", "{a=1}", "[[1]]", "\u200b", "²"),
    *(".law", ".values", "history", "makes", "stations", "stocks", "options", "demand", "cars"),
]
KEYS = ["lines", "lines.cars", "changes", "changes[1]", "changes[3].day", "links.iron.items[1]"]


@pytest.mark.filterwarnings("ignore::tierflow.network.errors.TierflowWarning")
@pytest.mark.parametrize("table", TABLES)
def test_damaged_tables_give_only_clear_errors(folder, table):
    dice = random.Random(table)
    for _ in range(60):
        rows = [line.split(",") for line in TABLES[table].splitlines()]
        rows += [[dice.choice(KEYS), dice.choice(PIECES)]] * (table == "settings")
        for _ in range(dice.randint(0, 2)):
            row = dice.choice(rows)
            at = dice.randrange(len(row))
            row[at] = dice.choice(["", row[at]]) + dice.choice(PIECES)
        try:
            check(folder(**{table: "\n".join(map(",".join, rows))}))
        except InputError as error:
            assert "net" in error.where
            assert error.problem.endswith((".", "?", "…"))
