"""What the report and the terminal add for `tune`: the gains, the curves and the settings."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd

from ...network.files.toml_writer import toml_value
from ..results.estimate import Estimate
from ..wording import counted, listed, number, percent
from .cases import METRICS, SERVICE
from .document import Chart, Choice, Table
from .style import MUTED, Figure, axis, figure, hover, looks, series, whiskers

Record = Mapping[str, Any]

_NOTICEABLE = 0.001  # of the cost, gained in the last quarter of the budget
ONE_PATH = (
    "The settings are fitted to the one path on which they are reported, so the gain is "
    "flattered. Try them on other demand."
)


def as_cell(value: Any) -> Any:
    """A key's value for a table: a number or a name as it is, and the rest as TOML."""
    return toml_value(value) if isinstance(value, dict | list | bool) else value


def settings_of(record: Record) -> pd.DataFrame:
    """The table of tuning.csv."""
    rows = [
        [scheme, key, *map(as_cell, values)]
        for scheme, found in record["tuning"].items()
        for key, *values in found["keys"]
    ]
    return pd.DataFrame(rows, columns=["scheme", "key", "start", "best"], dtype=object)


def curves_of(record: Record) -> pd.DataFrame:
    """The table of curves.csv."""
    rows = [
        [scheme, not place, *Estimate.stored(point["service"]), *Estimate.stored(point["cost"])]
        for scheme, found in record["tuning"].items()
        for place, point in sorted(
            enumerate(found["curve"]), key=lambda pair: pair[1]["service"][0]
        )
    ]
    names = "service", record["objective"]
    figures = [name + end for name in names for end in ("", "_ci_low", "_ci_high")]
    return pd.DataFrame(rows, columns=["scheme", "is_best", *figures])


def is_improving(found: Record) -> bool:
    """Whether the budget ended a scheme's search while it was still gaining."""
    return bool((found["last_gain"] or 0) > _NOTICEABLE)


def gains_of(record: Record) -> pd.DataFrame:
    """Each scheme at the start and at its best, as text."""
    rows = []
    for scheme, found in record["tuning"].items():
        start, best, gain = found["start"], found["curve"][0], Estimate.stored(found["gain"])
        share = f" ({percent(gain.mean / start['cost'][0])})" if start["cost"][0] else ""
        rows.append(
            {
                "Scheme": scheme,
                "Start": number(start["cost"][0]),
                "Best": number(best["cost"][0]),
                "Gain": gain.text() + share,
                "Served at the start": percent(start["service"][0]),
                "Served at best": percent(best["service"][0]),
                "Still improving": "yes" if is_improving(found) else "no",
            }
        )
    return pd.DataFrame(rows)


def gains_table(record: Record) -> Table:
    """What tuning gained, for the page."""
    rows, caption = gains_of(record), f"{METRICS[record['objective']]}. {method_of(record)}"
    return Table("tuning", "From the scenario's own setting to the best found", caption, rows, rows)


def method_of(record: Record) -> str:
    """How much was searched, and on what numbers."""
    tried = sorted({found["tried"] for found in record["tuning"].values()})
    extent = f"{tried[0]:,} to " * (len(tried) > 1) + counted(tried[-1], "setting")
    each = " for each scheme" * (len(record["tuning"]) > 1)
    text = f"The search tried {extent}{each}, on a budget of {record['budget']:,}."
    return text + " These figures are from replications that it never saw." * bool(
        record["samples"]
    )


def equal_service_of(record: Record) -> Iterator[str]:
    """What each scheme saves on the first, where all serve alike."""
    equal = record["equal_service"]
    (first, cost), *others = equal["costs"].items()
    verb, unit = ("costs", "a day") if record["objective"] == "cost" else ("holds", "units")
    parts = []
    for scheme, other in others:
        if other is None:
            parts.append(f"no setting of {scheme} that was found serves so well")
            continue
        saving = Estimate.stored(equal["savings"][scheme])
        is_noise = saving.high > saving.low and not saving.is_clear
        parts.append(f"{scheme} {_change(saving, cost[0])}{', within noise' * is_noise}")
    if parts:
        yield (
            f"To serve at least {percent(equal['service'])} on time, {first} {verb} "
            f"{Estimate.stored(cost).text()} {unit}; {'; '.join(parts)}."
        )


def _change(saving: Estimate, base: float, unit: str = "") -> str:
    if not saving.mean:
        return "changes nothing"
    size = saving if saving.mean > 0 else saving.negated()
    share = f" ({percent(size.mean / base)})" if base else ""
    return f"{'saves' if saving.mean > 0 else 'adds'} {size.text()}{unit}{share}"


def sentences_of(record: Record) -> Iterator[str]:
    """What a finding adds for tuned schemes."""
    if len(record["tuning"]) == 1:
        (found,) = record["tuning"].values()
        start, unit = found["start"], " a day" if record["objective"] == "cost" else " units"
        yield (
            f"Beside the scenario's own setting, which serves {percent(start['service'][0])}, "
            f"tuning {_change(Estimate.stored(found['gain']), start['cost'][0], unit)}."
        )
    yield from equal_service_of(record)
    for scheme, found in record["tuning"].items():
        links = [row for row in found["keys"] if row[1] == scheme and row[0].endswith(".sharing")]
        if links:
            yield (
                f"Under {scheme}, suppliers ignore some or all of the signal on "
                f"{counted(len(links), 'link')}, since no gain was found in using it."
            )
    if alone := record["left_alone"]:
        yield f"Not tuned, since no shortage there or downstream has a cost: {listed(alone)}."


def cautions_of(record: Record) -> Iterator[str]:
    """Why the settings that were found may not be the best, or may not hold."""
    tuning = record["tuning"]
    if gaining := [scheme for scheme, found in tuning.items() if is_improving(found)]:
        most = max(tuning[scheme]["last_gain"] for scheme in gaining)
        yield (
            f"The search was still improving under {listed(gaining)}: its last quarter gained "
            f"{'up to ' * (len(gaining) > 1)}{percent(most)}. Raise --budget from "
            f"{record['budget']}."
        )
    edges = listed(list({key: 0 for found in tuning.values() for key in found["at_limit"]}), 3)
    if edges and record["ranges"]:
        yield f"The best value is at an end of its range for {edges}. Try a wider range."
    elif edges:
        yield (
            f"The cost was still falling at the lowest or the highest risk there is, for {edges}. "
            'Such a stock needs another policy to be at its best: try "base-stock" or "percentage".'
        )
    for scheme, found in tuning.items():
        if (served := found["curve"][0]["service"][0]) < (record["service"] or 0) - 1e-12:
            yield (
                f"On fresh numbers {scheme} serves {percent(served)}, below the "
                f"{percent(record['service'])} asked for. Give more --replications."
            )
    if not record["samples"]:
        yield ONE_PATH


def curves_chart(record: Record) -> Chart:
    """Cost against service. Lateness is on a log scale, so 99% and 99.9% lie well apart."""
    curves, metric = curves_of(record), record["objective"]
    lates = 1 - curves["service"]
    floor = lates[lates > 0].min() / 3 if (lates > 0).any() else 1e-3
    traces = []
    for scheme, look in looks(record["tuning"]).items():
        own = curves[curves["scheme"] == scheme]
        cost, low, high = (own[metric + end].to_numpy() for end in ("", "_ci_low", "_ci_high"))
        texts = (
            (
                scheme + ", the best setting" * is_best,
                Estimate(*each).text(),
                f"Served {percent(served)}",
            )
            for is_best, served, *each in zip(
                own["is_best"], own["service"], cost, low, high, strict=True
            )
        )
        trace = series(scheme, look, np.maximum(1 - own["service"], floor), cost, "lines+markers")
        trace["marker"] |= {"size": np.where(own["is_best"], 14, 6), "opacity": 1}
        traces.append(trace | hover(texts) | {"error_y": whiskers(cost, low, high, look.colour)})
    ticks = [n * 10.0**power for power in range(-9, 0) for n in (1, 2, 5)]
    ticks = ticks if lates.max() < 100 * floor else ticks[::3]
    across = {"type": "log", "autorange": "reversed", "tickvals": ticks, "showgrid": True}
    across["ticktext"] = [percent(1 - tick) for tick in ticks]
    layout = {
        "xaxis": axis(METRICS[SERVICE], **across),
        "yaxis": axis(METRICS[metric], rangemode="tozero"),
    }
    caption = "Down and to the right is better. The large mark is the best setting. The others are "
    caption += "the cheapest found for more service and for less, with less search."
    if len(record["tuning"]) > 1 or record["service"]:
        at = max(1 - record["equal_service"]["service"], floor)
        line = {"type": "line", "x0": at, "x1": at, "yref": "paper", "y0": 0, "y1": 1}
        layout["shapes"] = [line | {"line": {"color": MUTED, "width": 1, "dash": "dash"}}]  # type: ignore[assignment]
        caption += f" The dashed line is at {percent(record['equal_service']['service'])}."
    caption += " The rightmost marks served everything." * bool((lates <= 0).any())
    views: dict[Choice, Figure] = {(): figure(traces, 380, **layout)}
    return Chart("cost-service", "Cost against service", caption, views, is_wide=True)


def settings_table(record: Record) -> Table:
    """Every key that was searched, for the page."""
    rows = settings_of(record).fillna("").astype(str)
    caption = "As in tuning.csv. The folder `tuned` has each scheme's scenario, ready to run."
    return Table("settings", "The best settings", caption, rows, filters=["scheme"])
