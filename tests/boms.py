"""Small bills of materials, written on one line with / between the rows."""

import pytest

from tierflow import InputError
from tierflow.network.files.bom.reading import read_bom


class Read:
    """What the text of a BOM gives."""

    def __init__(self, folder, text, **options):
        path = folder / "bom.csv"
        path.write_text(text.replace(" / ", "\n") + "\n", encoding="utf-8")
        self.data, notes = read_bom(path, **options)
        self.said, self.asked = "\n".join(notes.lines()), "\n".join(notes.questions)
        plants = self.data["plants"].values()
        self.recipes = {item: recipe for p in plants for item, recipe in p["makes"].items()}
        self.uses = {item: r["uses"] for item, r in self.recipes.items() if "uses" in r}
        self.links = {item: link for link in self.data["links"].values() for item in link["items"]}
        self.demand = {m["item"]: m["demand"].get("mean", 0) for m in self.data["markets"].values()}


def refusal(folder, text, **options):
    with pytest.raises(InputError) as caught:
        Read(folder, text, **options)
    return str(caught.value)
