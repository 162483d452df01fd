"""A report as one HTML file, and as a short fragment for a notebook."""

import json
from functools import cache
from importlib.resources import files
from pathlib import Path
from typing import Any

import jinja2
import numpy as np
import pandas as pd
from markupsafe import Markup

from ...network.files.tables.cells import FORMULA
from ..console import as_typed
from ..results.sample import SHARES
from .document import Chart, Report, Table
from .style import TEMPLATE

_ASSETS = Path(__file__).parent / "assets"
_SCRIPTS = ("tables.js", "replay.js", "charts.js", "start.js")
_SHARES = (*SHARES, "promised_risk", "risk", "run_out", "service", "unrecovered")
_DIGITS = 7


def write_page(report: Report, path: Path) -> None:
    """Write a report as one HTML file that needs no network."""

    def source(file: Any) -> Markup:
        return Markup(file.read_text(encoding="utf-8"))

    page = _template("page.html").render(
        report=report,
        data=_embedded(report),
        styles=source(_ASSETS / "page.css"),
        plotly=source(files("plotly") / "package_data" / "plotly.min.js"),
        scripts=[source(_ASSETS / name) for name in _SCRIPTS],
    )
    draft = path.with_name(f"{path.name}.part")
    try:
        draft.write_text(as_typed(page), encoding="utf-8")
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


def fragment(report: Report) -> str:
    """The finding and its table, with no script, so that a saved notebook stays small."""
    return _template("notebook.html").render(report=report)


@cache
def _template(name: str) -> jinja2.Template:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(_ASSETS),
        autoescape=True,
        trim_blocks=True,
        lstrip_blocks=True,
        undefined=jinja2.StrictUndefined,
    )
    environment.filters["heading"] = _heading
    environment.filters["unbroken"] = lambda text: text.replace(" ± ", "\xa0±\xa0")
    environment.tests["chart"] = lambda part: isinstance(part, Chart)
    environment.tests["filled"] = lambda part: bool(
        len(part.views if isinstance(part, Chart) else part.rows)
    )
    return environment.get_template(name)


def _embedded(report: Report) -> Markup:
    """JSON in which each distinct array stands once, since the views of a chart share most."""
    places: dict[str, int] = {}
    known: dict[int, int] = {}

    def pooled(value: Any) -> Any:
        if isinstance(value, np.generic):
            return value.item()
        if id(value) not in known:
            known[id(value)] = places.setdefault(_json(_plain(value)), len(places))
        return {"@": known[id(value)]}

    data = {
        "template": TEMPLATE,
        "formula": FORMULA.pattern,
        "charts": {part.name: _chart(part) for part in report.parts if isinstance(part, Chart)},
        "tables": {part.name: _table(part) for part in report.parts if isinstance(part, Table)},
    }
    text = f'{{"report":{_json(data, pooled)},"arrays":[{",".join(places)}]}}'
    return Markup(text.replace("<", "\\u003c"))


def _json(value: Any, default: Any = None) -> str:
    return json.dumps(
        value, separators=(",", ":"), ensure_ascii=False, allow_nan=False, default=default
    )


def _chart(chart: Chart) -> list[dict[str, Any]]:
    return [
        {"choice": choice, "figure": view, "replay": chart.replays.get(choice)}
        for choice, view in chart.views.items()
    ]


def _heading(column: str) -> str:
    """A varied key stays as it was typed."""
    if "." in column:
        return column
    text = column.replace("_ci_", ", ").replace("_", " ").replace("opp ", "OPP ")
    return text[:1].upper() + text[1:]


def _table(table: Table) -> list[dict[str, Any]]:
    columns = []
    for name, values in table.rows.items():
        column: dict[str, Any] = {"name": name, "heading": _heading(name)}
        column["isShare"] = name.removesuffix("_ci_low").removesuffix("_ci_high") in _SHARES
        column["isKey"] = "." in name
        if pd.api.types.is_numeric_dtype(values) and not pd.api.types.is_bool_dtype(values):
            column["values"] = values.to_numpy(dtype=float, na_value=np.nan)
        else:
            codes, names = pd.factorize(values)
            column |= {"values": codes, "names": [str(each) for each in names]}
        columns.append(column)
    return columns


def _plain(array: Any) -> Any:
    """Nested lists. Whole numbers stay exact, and long arrays keep seven digits of the others."""
    if array.dtype.kind != "f":
        return array.tolist()
    is_known = np.isfinite(array)
    values = np.where(is_known, array, 0)
    is_whole = (values == np.round(values)) & (np.abs(values) < 2**53)
    if array.size > 1000:
        size = np.floor(np.log10(np.where(is_whole, 1, np.abs(values))))
        scale = 10.0 ** np.clip(_DIGITS - 1 - size, 0, 22)
        values = np.where(is_whole, values, np.round(values * scale) / scale)
    plain = values.astype(object)
    plain[is_whole] = values[is_whole].astype(np.int64)
    plain[~is_known] = None
    return plain.tolist()
