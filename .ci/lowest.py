"""Print pip constraints that hold each of a user's dependencies at the lowest version allowed."""

import re
import tomllib
from pathlib import Path

project = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text("utf-8"))[
    "project"
]
for requirement in (*project["dependencies"], *project["optional-dependencies"]["dask"]):
    if not (found := re.match(r"([\w.-]+)>=([\w.]+)", requirement)):
        raise SystemExit(f'pyproject.toml: "{requirement}" has no lowest version. Add >=VERSION.')
    print(f"{found[1]}=={found[2]}")
