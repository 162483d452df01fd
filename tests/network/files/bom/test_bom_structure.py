import random

import pytest
from boms import Read, refusal

PAIRS, LEVELS = "Parent,Component,Qty / ", "Level,Part,Qty / "
BIKE = {"A": {"W": 2, "F": 1}, "W": {"S": 35}}


def random_recipes(draw):
    items = [f"{number:03}" for number in range(8)]
    return {
        parent: {item: draw.choice([1, 2, 3, 0.5]) for item in draw.sample(items[n + 1 :], 2)}
        for n, parent in enumerate(items[:6])
    }


def exploded(recipes):
    """(level, end item, parent, item, quantity, total), as a multi-level listing has them."""

    def walk(level, top, parent, item, quantity, total):
        yield level, top, parent, item, quantity, total
        for part, each in recipes.get(item, {}).items():
            yield from walk(level + 1, top, item, part, each, total * each)

    tops = [item for item in recipes if not any(item in uses for uses in recipes.values())]
    return [row for top in tops for row in walk(0, top, "", top, 1, 1)]


@pytest.mark.parametrize("seed", range(10))
def test_every_layout_of_a_random_bom_gives_its_recipes(tmp_path, seed):
    draw = random.Random(seed)
    recipes = random_recipes(draw)
    tree = exploded(recipes)
    uses = [row for row in tree if row[0]]
    single = [(0, 0, p, item, each) for p in recipes for item, each in recipes[p].items()]
    layouts = [
        ("Parent,Component,Qty", (2, 3, 4), draw.sample(single, len(single))),
        ("Parent,Component,Qty", (2, 3, 4), uses),
        ("Parent,Component,Qty", (2, 3, 4), sorted(uses, key=lambda row: row[2:4])),
        ("Level,Parent,Component,Qty", (0, 2, 3, 4), tree),
        ("Level,Parent,Component,Qty", (0, 2, 3, 4), sorted(uses)),
        ("End item,Parent,Component,Qty", (1, 2, 3, 4), uses),
        ("Level,Material,Component,Qty", (0, 1, 3, 4), uses),
        ("Level,Part,Qty", (0, 3, 4), tree),
        ("Level,Part,Total", (0, 3, 5), tree),
    ]
    for header, fields, rows in layouts:
        text = " / ".join([header, *(",".join(str(row[f]) for f in fields) for row in rows)])
        columns = {"total_quantity": "Total"} if "Total" in header else {"quantity": "Qty"}
        assert Read(tmp_path, text, columns=columns).uses == recipes, text


@pytest.mark.parametrize(
    "levels", ["0 1 2 1", "1 2 3 2", "0 .1 ..2 .1", "0 0.1 ..2 0.1", "1 1.1 1.1.1 1.2"]
)
def test_levels_in_any_spelling(tmp_path, levels):
    text = LEVELS + "{},A, / {},W,2 / {},S,35 / {},F,1".format(*levels.split())
    assert Read(tmp_path, text).uses == BIKE


def test_an_outline_of_item_numbers_gives_the_levels(tmp_path):
    text = "ITEM NO.,PART NUMBER,QTY. / 1,W,2 / 1.1,S,35 / 2,F,1"
    assert Read(tmp_path, text, end_item="A").uses == BIKE


def test_many_quantities_that_look_like_totals_must_be_named(tmp_path):
    text = LEVELS + "0,A,1 / 1,W,3" + "".join(f" / 2,P{n},{3 * n}" for n in range(1, 9))
    assert "multiple of its parent's" in refusal(tmp_path, text)
    for role, quantity in (("quantity", 6), ("total_quantity", 2)):
        assert Read(tmp_path, text, columns={role: "Qty"}).uses["W"]["P2"] == quantity


def test_a_tree_with_no_top_row_gets_an_end_item(tmp_path):
    text = LEVELS + "1,W,2 / 2,S,35 / 1,F,1"
    assert Read(tmp_path, text, end_item="A").uses == BIKE
    assert Read(tmp_path, text).demand == {"product": 10}


def test_repeated_rows_are_summed_with_a_notice(tmp_path):
    text = PAIRS + "A,W,1 / A,F,1 / W,S,35 / A,W,1"
    read = Read(tmp_path, text)
    assert read.uses == BIKE
    assert '"W" in "A" (rows 2, 5)' in read.said
    assert Read(tmp_path, text, repeats="once").uses["A"]["W"] == 1


def test_a_repeat_inside_a_shared_sub_assembly_is_summed_once(tmp_path):
    copy = "W,S,4 / W,H,1 / W,S,4"
    assert Read(tmp_path, f"{PAIRS}A,W,1 / {copy} / B,W,1 / {copy}").uses["W"] == {"S": 8, "H": 1}


def test_a_repeat_in_doubt_is_settled_by_the_user(tmp_path):
    text = PAIRS + "A,W,1 / B,W,1 / W,S,4 / W,S,4"
    assert "rows 4, 5" in refusal(tmp_path, text)
    assert [Read(tmp_path, text, repeats=r).uses["W"]["S"] for r in ("once", "sum")] == [4, 8]


@pytest.mark.parametrize(
    ("text", "options", "quantity"),
    [
        ("Parent;Child;Qty;Base qty / A;B;2,5;100", {}, 0.025),
        ("Parent;Child;Qty / A;B;1,250", {"decimal": ","}, 1.25),
        ("Parent;Child;Qty / A;B;1,250", {"decimal": "."}, 1250),
        ("Level,Part,Qty,Base qty / 0,A,,10 / 1,B,30,", {}, 3),
        ("Parent,Child,Qty,Scrap / A,B,2,5", {}, 2.1),
        ("Parent,Child,Qty,Scrap / A,B,2,5%", {}, 2.1),
        ("Parent,Child,Qty,Scrap / A,B,2,0.05", {}, 2.1),
        ("Parent,Child,Qty,Scrap % / A,B,2,0.5", {}, 2.01),
        ("Parent,Child,Qty,Scrap / A,B,2,0.5", {"columns": {"scrap_fraction": "Scrap"}}, 3),
    ],
)
def test_a_quantity_is_for_one_parent_with_its_scrap(tmp_path, text, options, quantity):
    assert Read(tmp_path, text, **options).uses["A"]["B"] == pytest.approx(quantity)


@pytest.mark.parametrize(
    ("text", "asked"),
    [
        (PAIRS + "A,7,1 / 007,B,1", '"7" and "007"'),
        (LEVELS + "0,A,1 / 1,W,2 / 2,S,72 / 2,R,2", 'total_quantity="Qty"'),
        (LEVELS + "1,A,1 / 2,B,1 / 1,C,1 / 2,D,1", "--end-item"),
        (LEVELS + "0,A,1 / 1,B,1 / 1,C,1" + "".join(f" / 2,{n},1" for n in range(6)), "sorted"),
        ("Level,Parent,Child,Qty / 1,A,W,2 / 2,W,S,72", '--ignore "Parent"'),
        (PAIRS + "A,W,1 / W,S,3 / W,S,3", "--repeats once"),
        ("Parent;Child;Qty / 10.25;10.26;1.000", "--decimal"),
    ],
)
def test_a_likely_misreading_is_asked_about(tmp_path, text, asked):
    assert asked in Read(tmp_path, text).asked


@pytest.mark.parametrize(
    ("text", "where", "said"),
    [
        (PAIRS + "X,A,1 / A,B,1 / B,C,1 / C,A,1", "rows 3, 4, 5", '"C" uses "A" (row 5)'),
        (PAIRS + "A,B,1 / B,B,1", "row 3", "its own component"),
        (PAIRS + "A,B, / A,C,1 / A,D,", "rows 2, 4", "blank"),
        (PAIRS + "A,B,0", "row 2", "is 0"),
        (PAIRS + "A,B,-1", "row 2", "negative"),
        (PAIRS + "A,B,two", "row 2", "not a number"),
        (PAIRS + "A,,1 / A,B,1", "row 2", "blank"),
        (PAIRS + "A,F,1 / ,W,1 / W,S,35", "row 3", "on every row"),
        (PAIRS + "A,1.23457E+11,1", "row 2", "as text"),
        (PAIRS + "A,B,1 / A,C,2 / A,B,1 / A,C,2", "rows 2, 4", "--repeats once"),
        (PAIRS + "A,W,1 / W,S,3 / B,W,2 / W,S,6", "rows 3, 5", "with 3 and with 6"),
        (PAIRS + "A,W,1 / B,W,2 / W,S,3 / W,S,6", "rows 4, 5", "different quantities"),
        (LEVELS + "0,A,1 / 1,W,1 / 2,S,3 / 0,B,1 / 1,W,2 / 2,S,6", "rows 4, 7", "total_quantity"),
        (LEVELS + "0,A,1 / 2,B,1", "row 3", "no row of level 1"),
        (LEVELS + "0,A,1 / ,B,1", "row 3", "not a level"),
        (LEVELS + "1,A,1 / 2,B,1 / 1.1,C,1", "row 4", "does not stand under 1"),
        (LEVELS + "0,A,100 / 1,B,200", "row 2", "totals"),
        ("Level,Part,Component,Qty / 1,W,wheel,2 / 2,S,spoke,9", "rows 2, 3", "differ in level"),
        ("End item,Assembly,Child,Qty / A,W,S,1", "row 2", "no row's parent"),
        ("Parent,Child,Qty,Alt BOM / A,B,1, / A,C,1,2", "rows 2, 3", "would add up"),
        ("Parent,Child,Qty,UoM / A,B,1,kg / C,B,500,g", "rows 2, 3", "one unit"),
        ("Parent,Child,Qty,Valid to / A,B,1,2020 / A,B,2,", "rows 2, 3", "may replace"),
        ("Parent,Child,Qty,Base qty / A,B,1,1 / A,C,1,10", "rows 2, 3", 'both "1" and "10"'),
        ("Parent,Child,Qty,Scrap / A,B,1,0.5", "row 2", "0.5% or 50%"),
        ("Parent,Child,Qty,Scrap / A,B,1,1.05", "row 2", "a factor"),
        ("Parent,Child,Qty % / A,B,60", "row 2", "percentage"),
        ("Parent;Child;Qty / A;B;1,000", "row 2", "--decimal"),
    ],
)
def test_a_bad_bom_is_refused_with_its_rows(tmp_path, text, where, said):
    message = refusal(tmp_path, text)
    assert f"bom.csv, {where}" in message
    assert said in message
