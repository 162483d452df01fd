import pytest
from boms import Read, refusal


@pytest.mark.parametrize(
    "header",
    [
        "Parent,Component,Quantity",
        "PARENT_ITEM_NO,CHILD_ITEM_NO,QTY_PER",
        "Material,Component number,Comp. Qty (CUn)",
        "Assembly,Material,Qty.",
        "ProductAssemblyID,ComponentID,PerAssemblyQty",
        "MATNR,IDNRK,MENGE",
        "Finished good,Part number,Qty per assembly",
        "BOM of 2024 /  / Materialnummer,Komponente,Menge",
    ],
)
def test_the_usual_names_are_known(tmp_path, header):
    assert Read(tmp_path, f"{header} / 001,007,2 / 001,1E5,3").uses == {"001": {"007": 2, "1E5": 3}}


def test_item_beside_a_material_is_a_position(tmp_path):
    read = Read(tmp_path, "Item,Material,Component,Qty / 0010,A,B,2 / 0020,A,C,1")
    assert read.uses == {"A": {"B": 2, "C": 1}}
    assert Read(tmp_path, "Item,Component,Qty / 10,B,2").uses == {"10": {"B": 2}}


def test_used_and_ignored_columns_are_listed_and_doubtful_ones_asked_about(tmp_path):
    text = "Parent,Child,Qty,Qty per,Colour,Cum lead,Phantom / A,B,20,2,red,30,x"
    read = Read(tmp_path, text)
    assert read.uses == {"A": {"B": 2}}
    assert '"Parent" as parent, "Child" as component, "Qty per" as quantity.' in read.said
    assert 'ignored: "Qty", "Colour", "Cum lead", "Phantom".' in read.said
    for part in ('--quantity "Qty"', '--column lead_time="Cum lead"', '"Phantom"'):
        assert part in read.asked
    assert "Colour" not in read.asked
    columns = {"quantity": "qty", "lead-time": "Cum lead"}
    read = Read(tmp_path, text, columns=columns, ignore=["Phantom", "Qty per"])
    assert (read.uses["A"]["B"], read.links["B"]["lead_time"], read.asked) == (20, 30, "")


@pytest.mark.parametrize(
    ("text", "options", "said"),
    [
        ("x,y,z / A,B,1", {}, "Give --component NAME --parent NAME --quantity NAME"),
        ("Parent,Child,Child no,Qty / A,B,7,1", {}, '"Child" and "Child no" may both be'),
        ("Parent,Child,Qty / A,B,1", {"columns": {"leadtime": "Qty"}}, 'mean "lead_time"'),
        ("Parent,Child,Qty / A,B,1", {"ignore": ["Chlid"]}, 'mean "Child"'),
        ("Parent,Child,Qty", {}, "no row under its header"),
    ],
)
def test_columns_that_are_not_found_are_refused(tmp_path, text, options, said):
    assert said in refusal(tmp_path, text, **options)
