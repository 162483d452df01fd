"""The TOML file of a stand-alone tactical plan, and its checks."""

from collections.abc import Mapping
from dataclasses import fields
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import BaseModel, ConfigDict, Field, ValidationError, create_model

from ...agents.features.tactical.parameters import ByPeriod, TacticalParameters
from ...agents.features.tactical.programme import POLICIES, Policy
from ...network.errors import InputError, suggest
from ...network.files.toml_reader import read_toml

EXAMPLES = Path(__file__).parents[1] / "examples" / "tactical"
_BY_LEAD = ("expedite_cost", "cancel_cost")

Amount = Annotated[float, Field(ge=0, allow_inf_nan=False)]
Reading = Literal["first", "rolling"]


class _Table(BaseModel):
    """A table of the file, which refuses unknown keys."""

    model_config = ConfigDict(extra="forbid", strict=True, frozen=True, validate_default=True)


class Run(_Table):
    """`[run]`: how long, how often and under which policies to simulate."""

    periods: int = Field(default=12, ge=1)
    replications: int = Field(default=100, ge=1)
    seed: int = Field(default=0, ge=0)
    policies: list[Policy] = Field(default=list(POLICIES), min_length=1)


class Demand(_Table):
    """`[demand]`: the forecast, and how real demand departs from it."""

    forecast: list[Amount] = Field(min_length=2)
    sd: Amount
    smoothing: Amount = Field(default=0.3, le=1)
    around: list[Reading] = Field(default=["first", "rolling"], min_length=1)


class Opening(_Table):
    """`[opening]`: what is in stock and owed before the first period."""

    stock: Amount = 0
    backlog: Amount = 0
    raw_stock: Amount = 0


# Free backlog would put all production off to the horizon's end, so these two have no default.
_REQUIRED = ("holding_cost", "backlog_cost")
_PLAN_KEYS: dict[str, Any] = {
    field.name: (
        float | list[float] if field.type == ByPeriod else field.type,
        ... if field.name in _REQUIRED else field.default,
    )
    for field in fields(TacticalParameters)
    if field.name != "horizon"
}
Plan: Any = create_model("Plan", __base__=_Table, **_PLAN_KEYS)


class TacticalCase(_Table):
    """A whole file for `tactical`."""

    format: Literal[1] = 1
    run: Run = Run()
    demand: Demand
    opening: Opening = Opening()
    plan: Plan

    def parameters(self) -> TacticalParameters:
        """The costs and limits of `[plan]`, checked against the horizon."""
        horizon, given = len(self.demand.forecast), dict(self.plan)
        reach = self.run.periods + horizon - 1
        for name, value in given.items():
            listed = isinstance(value, list) and name not in _BY_LEAD
            if listed and len(value) != horizon and len(value) < reach:
                raise InputError(
                    f"plan.{name}",
                    f"has {len(value)} values. Give one number, {horizon} that repeat as the "
                    f"forecast does, or one for each of the {reach} periods that plans reach.",
                )
        try:
            return TacticalParameters(horizon=horizon, **given)
        except InputError as error:
            raise InputError(f"plan.{error.where}", error.problem) from None


def load_case(source: str | Path | Mapping[str, Any], **run: Any) -> TacticalCase:
    """Read a file, a bundled example or a mapping. Keywords other than None replace `run` keys."""
    tables = dict(source) if isinstance(source, Mapping) else _read(source)
    if tables.keys() & {"lines", "markets", "plants", "links"}:
        raise InputError("", "is a network, not a plan for one plant. Use `tierflow run` for it.")
    if isinstance(tables.setdefault("run", {}), Mapping):
        tables["run"] = {**tables["run"], **{k: v for k, v in run.items() if v is not None}}
    try:
        return TacticalCase.model_validate(tables)
    except ValidationError as invalid:
        raise _first_problem(invalid) from None


def _read(source: str | Path) -> dict[str, Any]:
    examples = {path.stem: path for path in EXAMPLES.glob("*.toml")}
    path = Path(source) if Path(source).is_file() else examples.get(str(source))
    if path is None and str(source) in {each.stem for each in EXAMPLES.parent.glob("*.toml")}:
        raise InputError(
            "", f"is a network, not a plan for one plant. Use `tierflow run {source}`."
        )
    if path is None:
        raise InputError("", f"is no file and no bundled example. {suggest(str(source), examples)}")
    try:
        return read_toml(path)
    except InputError as error:  # the caller names the file
        raise InputError(error.where.removeprefix(str(path)).lstrip(", "), error.problem) from None


def _first_problem(invalid: ValidationError) -> InputError:
    # A misspelt key is also a missing one, and the misspelling is the better thing to hear of.
    error = min(invalid.errors(), key=lambda found: found["type"] != "extra_forbidden")
    keys = [str(key) for key in error["loc"][:2]]
    where = ".".join(keys)
    if error["type"] == "extra_forbidden":
        table: Any = TacticalCase.model_fields[keys[0]].annotation if keys[1:] else TacticalCase
        return InputError(where, f"is not a known key. {suggest(keys[-1], table.model_fields)}")
    if error["type"] == "missing":
        return InputError(where, "is missing. Add it.")
    wanted = error["msg"].removeprefix("Input ")
    if error["type"] == "model_type":
        wanted = f"should be a table, [{where}]"
    elif error["loc"][2:] == ("float",):
        wanted = "should be a number or a list of numbers"
    return InputError(where, f"{wanted}; it is {error['input']!r}.")
