"""From a real history to the numbers that a scenario needs."""

import os
import warnings
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd
import tomli_w
from scipy import special

from ...agents.features.detection import past_mix
from ...network.errors import InputError, TierflowWarning, suggest
from ...network.files.histories.reading import History, history_from_table, read_history
from ...network.files.tables import table_from_frame
from ...network.scenario.keys import FORMAT

_FEWEST_FOR_GAMMA = 6
_CHANGE_RISK = 0.01
_SHARE_UNITS = 10**8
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

    def section(self, name: str = "assembly", station: str = "variant") -> str:
        """The matching part of a scenario, as TOML: a line, or a market if there is one item."""
        return tomli_w.dumps(self._tables(name, station, {}))

    def _tables(self, name: str, station: str, extra: dict[str, object]) -> dict[str, object]:
        if len(self.mix) == 1:
            demand = {"law": "history", "values": self.history.quantities[:, 0].tolist()}
            return {"markets": {name: {"item": self.mix.index[0], "demand": demand}}}
        volume = max(round(self.volume), 1)
        line: dict[str, object] = {"volume": volume}
        ratio = min(round(self.dispersion or 1, 2), volume - 1)
        if ratio > 1:
            line["dispersion"] = ratio
        units = (self.mix["share"] * _SHARE_UNITS).round().astype("int64")
        units.loc[units.idxmax()] += _SHARE_UNITS - units.sum()
        line["stations"] = {station: (units / _SHARE_UNITS).to_dict()}
        if self.gamma is not None:
            line["detection"] = {
                "gamma": self.gamma,
                "limits": "errors",
                "false_alarm_rate": _CHANGE_RISK,
            }
        return {"lines": {name: line | extra}}


def fit(
    history: str | Path | pd.DataFrame,
    *,
    period: str | None = None,
    item: str | None = None,
    quantity: str | None = None,
    sheet: str | None = None,
    since: str | int | None = None,
    top: int | None = None,
    out: str | Path | None = None,
    name: str = "assembly",
    station: str = "variant",
    replay: bool = False,
    overwrite: bool = False,
) -> Fit:
    """Describe a history: volume, mix, best gamma, dispersion and changes.

    `period`, `item` and `quantity` name its columns. `since` leaves out the periods before one, and
    `top` merges all but the largest items into "other". `out` receives the scenario section for the
    line `name`; with `replay` the line replays the file in place of drawing.
    """
    named = {"period": period, "item": item, "quantity": quantity}
    if out is not None:
        _check_destination(Path(out), history, overwrite)
    if isinstance(history, pd.DataFrame):
        source, read = "history", history_from_table(table_from_frame(history, "history"), **named)
    elif isinstance(history, str | Path):
        source, read = str(history), read_history(history, sheet=sheet, **named)
    else:
        problem = f"is a {type(history).__name__}. Give a file or a pandas DataFrame."
        raise InputError("history", problem)
    if replay and (out is None or since is not None or top or source == "history"):
        raise InputError("replay", "needs `out` and a whole file. Leave out `since` and `top`.")
    for note in read.notes:
        warnings.warn(note, TierflowWarning, stacklevel=2)
    result = _describe(_largest(_since(read, since), top), source)
    if out is not None:
        extra: dict[str, object] = {}
        if replay:
            file = Path(os.path.relpath(Path(source).resolve(), Path(out).resolve().parent))
            given = {key: value for key, value in (named | {"sheet": sheet}).items() if value}
            extra["history"] = {"file": file.as_posix(), **given} if given else file.as_posix()
        _write(Path(out), result, tomli_w.dumps(result._tables(name, station, extra)))
    return result


def _check_destination(out: Path, history: object, overwrite: bool) -> None:
    if out.is_dir() or any(parent.is_file() for parent in out.parents):
        raise InputError(str(out), "cannot be a file. Give --out a name such as line.toml.")
    if not out.exists():
        return
    if isinstance(history, str | Path) and Path(history).exists() and out.samefile(history):
        raise InputError(str(out), "is the history itself. Give --out another name.")
    if not overwrite:
        raise InputError(str(out), "exists. Give --out a new name, or add --overwrite.")


def _write(out: Path, result: Fit, section: str) -> None:
    todo = (
        "Add `at`, the plant that serves this market."
        if len(result.mix) == 1
        else "A history does not tell `firm_horizon`: add yours."
    )
    out.parent.mkdir(parents=True, exist_ok=True)
    out.write_text(
        f"# Fitted by `tierflow fit`. {todo}\nformat = {FORMAT}\n\n{section}", encoding="utf-8"
    )


def _since(history: History, since: str | int | None) -> History:
    if since is None:
        return history
    if str(since) not in history.periods:
        hint = suggest(str(since), history.periods)
        raise InputError("since", f'"{since}" is not a period of the history. {hint}')
    first = history.periods.index(str(since))
    return replace(history, periods=history.periods[first:], quantities=history.quantities[first:])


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
    return replace(history, items=items, quantities=np.column_stack([quantities, rest]))


def _describe(history: History, source: str) -> Fit:
    volumes = history.quantities.sum(axis=1).astype(float)
    if not volumes.any():
        raise InputError(source, "every quantity is 0, so there is nothing to fit.")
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
    return Fit(
        history=history,
        volume=float(volumes.mean()),
        volume_sd=float(volumes.std(ddof=1)) if len(volumes) > 1 else None,
        mix=mix.sort_values("quantity", ascending=False, kind="stable"),
        gamma=past_mix.best_gamma(smoothed) if enough else None,
        dispersion=overall,
        short_term_dispersion=short_term,
        changes=_changes(history, volumes, shares) if enough else None,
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
