"""Curves and heat maps of a sweep."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import combinations, islice
from math import isfinite, prod
from numbers import Real
from typing import Any

import numpy as np

from ..results.estimate import Estimate
from ..results.pooling import blend, mean_of
from ..wording import number, percent
from .cases import METRICS, Case, Experiment, as_in_toml
from .document import Chart, Choice
from .style import (
    SHADES,
    Figure,
    amount_axis,
    axis,
    colour_bar,
    figure,
    hover,
    literal,
    log_scale,
    named_axis,
    series,
    share_axis,
    whiskers,
)

_MOST_PAIRS = 10
_MOST_CELLS_LABELLED = 64
_HIGHEST_BULLWHIP = "highest_bullwhip"


class Sweep:
    """Draws a sweep: as a grid if it has every combination of values, and else as a scatter."""

    def __init__(self, experiment: Experiment) -> None:
        self._experiment = experiment
        levels = {
            key: _levels([case.point[key] for case in experiment.cases])
            for key in experiment.varied
        }
        self._levels = {key: values for key, values in levels.items() if len(values) > 1}
        self._is_grid = prod(map(len, levels.values())) == len(experiment.points)
        self._metrics = {m: title for m, title in METRICS.items() if experiment.measures(m)}
        self._values = {
            (case, metric): case.total(metric)
            for case in experiment.cases
            for metric in self._metrics
        }
        highest = {(case, _HIGHEST_BULLWHIP): _highest_bullwhip(case) for case in experiment.cases}
        if any(np.isfinite(values).any() for values in highest.values()):
            self._metrics[_HIGHEST_BULLWHIP] = "Highest bullwhip"
            self._values |= highest

    def curves(self) -> Chart:
        """The chart of each metric along each varied key."""
        views: dict[Choice, Figure] = {
            (title, key): self._curves(metric, key)
            for metric, title in self._metrics.items()
            for key in self._levels
        }
        caption = f"The whole network{self._experiment.with_intervals}."
        if not self._is_grid:
            caption = "Each point is one setting, and the other keys vary from point to point too."
        elif len(self._levels) > 1:
            caption += " Each point is the mean over all values of the other keys."
        return Chart("sweep", "Across the sweep", caption, views, ("Show", "Along"))

    def heat_maps(self) -> Chart:
        """The chart of each metric over two varied keys."""
        pairs = islice(combinations(self._levels, 2), _MOST_PAIRS)
        draw = self._heat_map if self._is_grid else self._scattered
        views: dict[Choice, Figure] = {
            (title, scheme, f"{across} and {up}"): draw(metric, scheme, across, up)
            for across, up in pairs
            for metric, title in self._metrics.items()
            for scheme in self._experiment.looks
        }
        caption = "The whole network, on one colour scale for all schemes."
        if self._is_grid and len(self._levels) > 2:
            caption += " Each cell is the mean over all values of the other keys."
        return Chart("heat-map", "Two keys at once", caption, views, ("Show", "Scheme", "Keys"))

    def _pooled(self, metric: str, scheme: str, keys: Sequence[str]) -> dict[tuple, Estimate]:
        """Averaged within a replication first, since settings share their random numbers."""
        groups = defaultdict(list)
        for case in self._cases(scheme):
            groups[tuple(case.point[key] for key in keys)].append(case)
        return {place: self._mean_of(cases, metric) for place, cases in groups.items()}

    def _mean_of(self, cases: Sequence[Case], metric: str) -> Estimate:
        if len(cases) == 1 and metric != _HIGHEST_BULLWHIP:
            return cases[0].estimate(metric)
        parts = [self._values[case, metric] for case in cases]
        values = blend(parts, [1 / len(cases)] * len(cases))
        return Estimate.of(values, metric, float(np.mean([case.spell(metric) for case in cases])))

    def _cases(self, scheme: str) -> list[Case]:
        return [case for case in self._experiment.cases if case.scheme == scheme]

    def _places(self, key: str, values: Sequence[Any]) -> tuple[Any, dict[str, Any]]:
        """Where values lie along a key, and its axis."""
        levels = self._levels[key]
        if not all(map(_is_number, levels)):
            return [levels.index(v) for v in values], named_axis(key, [*map(as_in_toml, levels)])
        is_wide = levels[0] > 0 and levels[-1] / levels[0] >= 50
        scale = log_scale(levels[0], levels[-1]) if is_wide else {}
        if len(levels) <= 10 and self._is_grid:
            scale |= {"tickvals": levels, "ticktext": [*map(as_in_toml, levels)]}
        return values, axis(key + ", log scale" * is_wide, **scale)

    def _curves(self, metric: str, key: str) -> Figure:
        traces, means, is_share = [], [], metric.endswith("fill_rate")
        for scheme, look in self._experiment.looks.items():
            if self._is_grid:
                pooled = self._pooled(metric, scheme, [key])
                points = [(v, f"{key} = {as_in_toml(v)}", pooled[v,]) for v in self._levels[key]]
            else:
                cases = self._cases(scheme)
                points = [(c.point[key], c.setting, self._mean_of([c], metric)) for c in cases]
            x, across = self._places(key, [value for value, _, _ in points])
            mean, low, high = np.transpose([each for _, _, each in points])
            trace = series(scheme, look, x, mean) | hover(
                (scheme, name, each.text(is_share)) for _, name, each in points
            )
            if self._is_grid:
                is_ordered = all(map(_is_number, self._levels[key]))
                trace["mode"] = "lines+markers" if is_ordered else "markers"
                trace["error_y"] = whiskers(mean, low, high, look.colour)
            traces.append(trace)
            means += list(mean)
        title = self._metrics[metric]
        up = share_axis(title) if is_share else amount_axis(title, means)
        return figure(traces, 380, xaxis=across, yaxis=up)

    def _scale(self, metric: str, means: Sequence[float]) -> tuple[float, float, dict[str, Any]]:
        known = [mean for mean in means if np.isfinite(mean)] or [0.0]
        bar = colour_bar(self._metrics[metric], metric.endswith("fill_rate"), "right")
        return min(known), max(known), {"colorscale": SHADES, "colorbar": bar}

    def _heat_map(self, metric: str, scheme: str, across: str, up: str) -> Figure:
        pools = {name: self._pooled(metric, name, [across, up]) for name in self._experiment.looks}
        low, high, colours = self._scale(
            metric, [v.mean for p in pools.values() for v in p.values()]
        )
        columns, rows = self._levels[across], self._levels[up]
        cells = [(x, y, pools[scheme][x, y]) for y in rows for x in columns]
        is_share, shape = metric.endswith("fill_rate"), (len(rows), len(columns))
        trace = hover(
            (f"{across} = {as_in_toml(x)}", f"{up} = {as_in_toml(y)}", found.text(is_share))
            for x, y, found in cells
        )
        trace["hovertext"] = trace["hovertext"].reshape(shape)
        means = np.reshape([found.mean for _, _, found in cells], shape)
        trace |= {"type": "heatmap", "z": means, "zmin": low, "zmax": high, "xgap": 2, "ygap": 2}
        if len(cells) <= _MOST_CELLS_LABELLED:
            labels = [[literal((percent if is_share else number)(z)) for z in row] for row in means]
            trace |= {"text": labels, "texttemplate": "%{text}"}
        bare = {"showgrid": False, "zeroline": False, "showline": False}
        return figure(
            [trace | colours],
            380,
            showlegend=False,
            xaxis=named_axis(across, [*map(as_in_toml, columns)], **bare),
            yaxis=named_axis(up, [*map(as_in_toml, rows)], **bare),
        )

    def _scattered(self, metric: str, scheme: str, across: str, up: str) -> Figure:
        every = [float(mean_of(self._values[case, metric])) for case in self._experiment.cases]
        low, high, colours = self._scale(metric, every)
        cases, text = self._cases(scheme), percent if metric.endswith("fill_rate") else number
        means = np.array([mean_of(self._values[case, metric]) for case in cases])
        x, xaxis = self._places(across, [case.point[across] for case in cases])
        y, yaxis = self._places(up, [case.point[up] for case in cases])
        marker = {"color": means, "cmin": low, "cmax": high, "size": 13, "line": {"width": 0.5}}
        trace = {"type": "scatter", "mode": "markers", "x": np.array(x), "y": np.array(y)}
        trace |= hover((case.setting, text(mean)) for case, mean in zip(cases, means, strict=True))
        return figure(
            [trace | {"marker": marker | colours}], 380, showlegend=False, xaxis=xaxis, yaxis=yaxis
        )


def _is_number(value: Any) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool) and isfinite(value)


def _levels(values: Sequence[Any]) -> list[Any]:
    distinct = list(dict.fromkeys(v.item() if isinstance(v, np.generic) else v for v in values))
    return sorted(distinct) if all(map(_is_number, distinct)) else distinct


def _highest_bullwhip(case: Case) -> Any:
    values = case.of_stocks("bullwhip")
    return values[:, np.argmax(np.nan_to_num(mean_of(values)))]
