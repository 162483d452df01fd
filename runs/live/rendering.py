"""The pages' templates, which escape every name."""

from functools import cache
from pathlib import Path
from typing import Any

import jinja2

from ..report.style import shortened
from ..wording import cell_units, day_named, number

_ASSETS = Path(__file__).parent / "assets"
STYLES = (_ASSETS / "live.css").read_text(encoding="utf-8")


def rendered(template: str, **values: Any) -> str:
    """The HTML of one of the templates."""
    return _environment().get_template(template).render(**values)


@cache
def _environment() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(_ASSETS), autoescape=True, undefined=jinja2.StrictUndefined
    )
    environment.filters |= {"units": cell_units, "number": number, "shortened": shortened}
    environment.globals["day_named"] = day_named
    return environment
