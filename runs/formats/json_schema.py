"""The JSON Schema of a scenario, for editors."""

import inspect
import json
from pathlib import Path
from typing import Any, cast

from pydantic import TypeAdapter
from pydantic.json_schema import GenerateJsonSchema

from ...network.catalogue import parameters_of
from ...network.entry_points import load_installed
from ...network.errors import InputError
from ...network.fields import Days
from ...network.laws.demand import Pattern, Replay
from ...network.plugins import PluginFiles, load_plugins
from ...network.scenario.key_help import key_help
from ...network.scenario.keys import LineHistory, Scenario
from .choices import CATALOGUES

Schema = dict[str, Any]

_CHOICE = "x-choice"  # stands for a reference, since pydantic refuses those it did not make
# JSON has no dates. An editor sees them as text, and a TOML library as none of its types.
_NO_DATES = ["number", "boolean", "array", "object", "null"]
_DATE = {"not": {"type": _NO_DATES}, "pattern": r"^\d{4}-\d\d-\d\d$"}
_BOUNDS = {"ge": "minimum", "gt": "exclusiveMinimum", "le": "maximum", "lt": "exclusiveMaximum"}


def schema(
    plugins: PluginFiles = None, *, out: str | Path | None = None, overwrite: bool = False
) -> Schema:
    """The JSON Schema (draft 7) of a scenario, with every law, policy and scheme now defined.

    It checks keys and values one by one. What ties them together is left to `tierflow check`.
    With `out`, it is also written to that file.
    """
    load_plugins(plugins)
    load_installed()
    definitions: Schema = {}
    root = _schema_of(Scenario, definitions)
    version = root["properties"]["format"]
    version["enum"] = list(range(1, version.pop("const") + 1))  # earlier ones are migrated
    definitions |= {mark: _choice(mark, definitions) for mark in CATALOGUES}
    opening = {"$schema": "http://json-schema.org/draft-07/schema#", "title": "tierflow scenario"}
    whole: Schema = _with_references(opening | root | {"definitions": definitions})
    if out is not None:
        _write(whole, Path(out), overwrite)
    return whole


def _write(whole: Schema, path: Path, overwrite: bool) -> None:
    if path.is_dir():
        raise InputError(str(path), "is a folder. Give --out the name of a file.")
    if path.exists() and not overwrite:
        raise InputError(str(path), "exists already. Give --out another name, or add --overwrite.")
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(json.dumps(whole, indent=2) + "\n", encoding="utf-8")


def _with_references(part: Any) -> Any:
    if isinstance(part, list):
        return [_with_references(entry) for entry in part]
    if not isinstance(part, dict):
        return part
    part = {key: _with_references(entry) for key, entry in part.items()}
    if _CHOICE in part:
        part["allOf"] = [{"$ref": f"#/definitions/{part.pop(_CHOICE)}"}]
    return part


def _schema_of(section: Any, definitions: Schema) -> Schema:
    found: Schema = section.model_json_schema(
        ref_template="#/definitions/{model}", schema_generator=_Generator
    )
    definitions.update(found.pop("$defs", {}))
    return found


def _choice(mark: str, definitions: Schema) -> Schema:
    """A name, or a table whose name says which parameters may stand beside it."""
    catalogue = CATALOGUES[mark]
    key, tables = catalogue.key, {}
    for name, chosen in catalogue.classes.items():
        table = tables[name] = _schema_of(parameters_of(cast(Any, chosen)), definitions)
        for parameter, argument in inspect.signature(chosen).parameters.items():
            if isinstance(argument.default, str | int | float) and parameter in table["properties"]:
                table["properties"][parameter]["default"] = argument.default
        if summary := _summary(chosen):
            table["description"] = summary
        if mark == "demand":
            table["properties"] |= _schema_of(Pattern, definitions)["properties"]
        table["properties"][key] = {"const": name}
    if mark == "demand":
        tables["history"] = _schema_of(Replay, definitions)
    bare = [name for name, table in tables.items() if not table.get("required")]
    as_table = {
        "type": "object",
        "required": [key],
        "properties": {key: {"enum": list(tables)}},
        "allOf": [
            {"if": {"properties": {key: {"const": name}}, "required": [key]}, "then": table}
            for name, table in tables.items()
        ],
    }
    days = [TypeAdapter(Days).json_schema()] if mark == "duration" else []
    return {"anyOf": [*days, *([{"enum": bare}] if bare else []), as_table]}


def _summary(chosen: type) -> str:
    """The first line of a class's docstring, unless that is the one a dataclass makes up."""
    text = (chosen.__doc__ or "").strip()
    return "" if text.startswith(f"{chosen.__name__}(") else text.partition("\n")[0]


def _with_bounds(entry: Schema) -> Schema:
    for bound in _BOUNDS.keys() & entry.keys():
        entry[_BOUNDS[bound]] = entry.pop(bound)
    return entry


class _Generator(GenerateJsonSchema):
    """pydantic's schema, adapted to TOML, which has no null, and to fields that choose a rule."""

    def nullable_schema(self, schema: Any) -> Schema:
        return self.generate_inner(schema["schema"])

    def field_title_should_be_set(self, schema: Any) -> bool:
        return False

    def handle_invalid_for_json_schema(self, schema: Any, error_info: str) -> Schema:
        return {}

    def function_wrap_schema(self, schema: Any) -> Schema:
        """A day may be a date."""
        inner: Schema = super().function_wrap_schema(schema)
        return {"anyOf": [_with_bounds(inner), _DATE]} if inner.get("type") == "integer" else inner

    def model_schema(self, schema: Any) -> Schema:
        found, section = super().model_schema(schema), schema["cls"]
        found.pop("title", None)
        for name, field in section.model_fields.items():
            key = field.alias or name
            entry = found["properties"][key]
            if entry.get("default") is None or isinstance(entry["default"], dict):
                entry.pop("default", None)
            _with_bounds(entry)
            for mark in field.metadata:
                if isinstance(mark, str) and mark in CATALOGUES:
                    entry[_CHOICE] = mark
            if section.__module__ == Scenario.__module__ and (
                text := key_help(section.__name__, key)
            ):
                entry["description"] = text
        return {"anyOf": [{"type": "string"}, found]} if section is LineHistory else found
