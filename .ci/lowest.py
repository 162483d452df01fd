"""Print pip constraints that hold each of a user's dependencies at the lowest version allowed."""

import re
import tomllib
from itertools import chain
from pathlib import Path

project = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text("utf-8"))[
    "project"
]
extras = [own for name, own in project["optional-dependencies"].items() if name != "dev"]
for requirement in chain(project["dependencies"], *extras):
    if not (found := re.match(r"([\w.-]+)[>=]=([\w.]+)", requirement)):
        raise SystemExit(f'pyproject.toml: "{requirement}" has no lowest version. Add >=VERSION.')
    print(f"{found[1]}=={found[2]}")
