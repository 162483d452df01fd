"""From a real history to the numbers that a scenario needs."""

import os
import warnings
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import tomli_w
from scipy import special

from ...agents.features.detection import past_mix
from ...network.errors import InputError, TierflowWarning, suggest
from ...network.files.histories.history import History
from ...network.files.histories.reading import history_from_table, read_history
from ...network.files.histories.spacing import WEEKDAYS, weekdays_of
from ...network.files.tables import table_from_frame
from ...network.files.toml_writer import scenario_toml
from .fitted_calendar import ClosedDays, closed_days, working_days
from .fitted_demand import fitted_demands, weekly_pattern, written_shares
from .fitted_scenario import FittedScenario, line_scenario, market_scenario

_FEWEST_FOR_GAMMA = 6
_CHANGE_RISK = 0.01
_STEADY_VOLUME = 0.05  # its sd over its mean
_OTHER = "other"


@dataclass(frozen=True, eq=False)
class Fit:
    """What a history shows. A figure that it is too short to give is None."""

    history: History
    volume: float  # mean per period
    volume_sd: float | None
    mix: pd.DataFrame  # by item: quantity, share, ci_low, ci_high, dispersion
    gamma: float | None  # for the mix, or for the quantity if there is one item
    dispersion: float | None  # variance around the overall mix, over a multinomial's
    short_term_dispersion: float | None  # the same from one period to the next
    changes: pd.DataFrame | None  # period, kind ("mix" or "volume"), item, before, after
    closed: ClosedDays
    weekly: pd.Series | None  # by open weekday, its volume over the mean; None if they are alike
    demands: dict[str, dict[str, Any]]  # by item, the `demand` of a market on a working day
    assumptions: list[str] = field(default_factory=list)  # those of the scenario in `out`

    def section(self, name: str = "assembly", station: str = "variant") -> str:
        """The matching part of a scenario, as TOML: a line, or a market if there is one item."""
        if len(self.mix) > 1:
            return tomli_w.dumps({"lines": {name: _line(self, self.volume, station)}})
        # A section brings no calendar, under which alone a season would skip the closed days.
        plain = replace(self.history, days=None)
        ((item, demand),) = (
            fitted_demands(plain, None, 0) if self.closed else self.demands
        ).items()
        return tomli_w.dumps({"markets": {name: {"item": item, "demand": demand}}})


def fit(
    history: str | Path | pd.DataFrame,
    *,
    period: str | None = None,
    item: str | None = None,
    quantity: str | None = None,
    sheet: str | None = None,
    gaps: str | None = None,
    returns: str | None = None,
    since: str | int | None = None,
    top: int | None = None,
    out: str | Path | None = None,
    name: str | None = None,
    station: str | None = None,
    replay: bool = False,
    overwrite: bool = False,
) -> Fit:
    """Describe a history: volume, mix, changes, closed days, weekly pattern and each item's law.

    `period`, `item` and `quantity` name its columns. `gaps` says what a missing period is, "zero"
    or "closed", and `returns` whether to "net" or "drop" negative quantities. `since` leaves out
    the periods before one, and `top` merges all but the largest items into "other".

    `out` receives a scenario with a market for each item. It has a line instead if the history is
    a line's, or if that line's `name` or `station` is given. With `replay` a line, or the market
    of a lone item, replays the file in place of drawing.
    """
    keys = {"period": period, "item": item, "quantity": quantity, "gaps": gaps, "returns": returns}
    if out is not None:
        _check_destination(Path(out), history, overwrite)
    if isinstance(history, pd.DataFrame):
        source, read = "history", history_from_table(table_from_frame(history, "history"), **keys)
    elif isinstance(history, str | Path):
        source, read = str(history), read_history(history, sheet=sheet, **keys)
    else:
        problem = f"is a {type(history).__name__}. Give a file or a pandas DataFrame."
        raise InputError("history", problem)
    if replay and (out is None or since is not None or top or source == "history"):
        raise InputError("replay", "needs `out` and a whole file. Leave out `since` and `top`.")
    for note in read.notes:
        warnings.warn(note, TierflowWarning, stacklevel=2)
    read = _largest(_since(read, since), top)
    if not read.quantities.any():
        raise InputError(source, "every quantity is 0, so there is nothing to fit.")
    working = working_days(read, zeros_are_open=gaps == "zero")
    result = _describe(read, working)
    if out is None:
        return result
    replayed = None
    if replay:
        file = Path(os.path.relpath(Path(source).resolve(), Path(out).resolve().parent))
        given = {key: value for key, value in (keys | {"sheet": sheet}).items() if value}
        replayed = {"file": file.as_posix(), **given}
    scenario = _scenario(result, read if replay else working, replayed, name, station)
    _write(Path(out), scenario, Path(source).name)
    return replace(result, assumptions=scenario.assumptions)


def _scenario(
    result: Fit,
    working: History,
    replay: dict[str, str] | None,
    name: str | None,
    station: str | None,
) -> FittedScenario:
    history = result.history
    closed = closed_days(history, working)
    if len(history.items) == 1 or not (name or station or replay or _is_a_line(working)):
        return market_scenario(history, result.demands, closed, replay, name)
    line = _line(result, float(working.quantities.sum(axis=1).mean()), station or "variant")
    if replay:
        line["history"] = replay if len(replay) > 1 else replay["file"]
    return line_scenario(history, line, closed, name or "assembly")


def _is_a_line(history: History) -> bool:
    """Whether it lists vehicles, or its items share out a volume that hardly moves."""
    if history.columns.vehicles or len(history.periods) == 1:
        return True
    volumes = history.quantities.sum(axis=1)
    trade_off = volumes.var() < history.quantities.var(axis=0).sum() / 2
    return bool(trade_off and volumes.std() <= _STEADY_VOLUME * volumes.mean())


def _line(result: Fit, mean: float, station: str) -> dict[str, object]:
    volume = max(round(mean), 1)
    line: dict[str, object] = {"volume": volume}
    ratio = min(round(result.dispersion or 1, 2), volume - 1)
    if ratio > 1:
        line["dispersion"] = ratio
    shares = written_shares(result.mix["quantity"].to_numpy())
    line["stations"] = {station: dict(zip(result.mix.index, shares, strict=True))}
    if result.gamma is not None:
        line["detection"] = {
            "gamma": result.gamma,
            "limits": "errors",
            "false_alarm_rate": _CHANGE_RISK,
        }
    return line


def _check_destination(out: Path, history: object, overwrite: bool) -> None:
    if out.is_dir() or any(parent.is_file() for parent in out.parents):
        raise InputError(str(out), "cannot be a file. Give --out a name such as line.toml.")
    if not out.exists():
        return
    if isinstance(history, str | Path) and Path(history).exists() and out.samefile(history):
        raise InputError(str(out), "is the history itself. Give --out another name.")
    if not overwrite:
        raise InputError(str(out), "exists. Give --out a new name, or add --overwrite.")


def _write(out: Path, scenario: FittedScenario, source: str) -> None:
    comment = [
        f"Written by `tierflow fit`. The demand is that of {source}.",
        "A history does not tell the rest, so it is assumed. Put in your own:",
        *(f"- {assumption}" for assumption in scenario.assumptions),
    ]
    out.parent.mkdir(parents=True, exist_ok=True)
    out.write_text(scenario_toml(scenario.data, "\n".join(comment)), encoding="utf-8")


def _since(history: History, since: str | int | None) -> History:
    if since is None:
        return history
    if str(since) not in history.periods:
        hint = suggest(str(since), history.periods)
        raise InputError("since", f'"{since}" is not a period of the history. {hint}')
    return history.only(np.arange(len(history.periods)) >= history.periods.index(str(since)))


def _largest(history: History, top: int | None) -> History:
    if top is not None and top < 1:
        raise InputError("top", f"is {top}. Keep at least 1 item.")
    if top is None or top >= len(history.items):
        return history
    ranked = np.argsort(-history.quantities.sum(axis=0), kind="stable")
    kept = [column for column in ranked if history.items[column] != _OTHER][:top]
    quantities = history.quantities[:, kept]
    rest = history.quantities.sum(axis=1) - quantities.sum(axis=1)
    items = [*(history.items[column] for column in kept), _OTHER]
    merged = np.delete(history.listed, kept, axis=1).any(axis=1)
    return replace(
        history,
        items=items,
        quantities=np.column_stack([quantities, rest]),
        listed=np.column_stack([history.listed[:, kept], merged]),
    )


def _describe(history: History, working: History) -> Fit:
    volumes = history.quantities.sum(axis=1).astype(float)
    counts, weights = history.quantities[volumes > 0], volumes[volumes > 0]
    shares = counts / weights[:, None]
    mix = pd.DataFrame({"quantity": counts.sum(axis=0)}, index=pd.Index(history.items, name="item"))
    mix["share"] = mix["quantity"] / weights.sum()
    multinomial = float((mix["share"] * (1 - mix["share"])).sum())
    overall = short_term = None
    ratios = np.full(len(mix), np.nan)
    if len(counts) > 1 and multinomial > 0:
        ratios = past_mix.dispersion(counts)
        # Weighted by variance, so that one order of a rare item does not set it for all.
        overall = float(np.nansum(ratios * mix["share"] * (1 - mix["share"])) / multinomial)
        short_term = float(past_mix.successive_variance(shares, weights).sum() / multinomial)
    mix["ci_low"], mix["ci_high"] = _wilson(mix["share"], weights.sum() / np.fmax(ratios, 1))
    mix["dispersion"] = ratios
    smoothed = shares if multinomial > 0 else volumes[:, None]
    enough = len(smoothed) >= _FEWEST_FOR_GAMMA
    closed, pattern = closed_days(history, working), weekly_pattern(working)
    first_weekday = 0 if history.days is None else int(weekdays_of(history.days)[0])
    weekly = None if pattern is None else pd.Series(pattern, index=WEEKDAYS, name="factor")
    return Fit(
        history=history,
        volume=float(volumes.mean()),
        volume_sd=float(volumes.std(ddof=1)) if len(volumes) > 1 else None,
        mix=mix.sort_values("quantity", ascending=False, kind="stable"),
        gamma=past_mix.best_gamma(smoothed) if enough else None,
        dispersion=overall,
        short_term_dispersion=short_term,
        changes=_changes(history, volumes, shares) if enough else None,
        closed=closed,
        weekly=None if weekly is None else weekly.drop([WEEKDAYS[day] for day in closed.weekdays]),
        demands=fitted_demands(working, pattern, first_weekday),
    )


def _wilson(share: pd.Series, cars: np.ndarray) -> tuple[pd.Series, pd.Series]:
    """Wilson's 95% interval of a share, among an effective number of cars."""
    pull = special.ndtri(0.975) ** 2 / cars
    reach = np.sqrt(pull * share * (1 - share) + pull**2 / 4)
    return ((share + pull / 2 - reach) / (1 + pull)).clip(0), (share + pull / 2 + reach) / (
        1 + pull
    )


def _changes(history: History, volumes: np.ndarray, shares: np.ndarray) -> pd.DataFrame:
    busy = np.flatnonzero(volumes)
    of_mix = past_mix.find_shifts(shares, volumes[busy], _CHANGE_RISK, shares=True)
    of_volume = past_mix.find_shifts(
        volumes[:, None], np.ones(len(volumes)), _CHANGE_RISK, shares=False
    )
    rows = [(busy[s.period], "mix", history.items[s.column], s.before, s.after) for s in of_mix]
    rows += [(s.period, "volume", "*", s.before, s.after) for s in of_volume]
    return pd.DataFrame(
        [(history.periods[index], *rest) for index, *rest in sorted(rows)],
        columns=["period", "kind", "item", "before", "after"],
    )
