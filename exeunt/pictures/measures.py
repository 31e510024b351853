"""The picture of a measure: its curves over time, and its map of each storey."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from exeunt.measures import Measure, Table
from exeunt.pictures.results import draw_grid, floor_panels, page_size
from exeunt.results.result import Result

_CURVE_HEIGHT = 2.4
_LABELS = {"work": "Mean work, J", "heart_rate": "Mean heart rate, 1/min", "speed": "Mean speed, m/s"}


def has_picture(measure: Measure) -> bool:
    """Return whether a measure has maps or a curve to draw."""
    return bool(measure.maps) or "curve" in measure.tables


def measure_figure(result: Result, storeys: list[int], name: str) -> Figure:
    """Return a figure of the measure `name`: its peak map on these storeys, above its curves."""
    measure = result.measures[name]
    charts = _charts(measure.tables["curve"]) if "curve" in measure.tables else {}
    width, height = page_size(result, storeys) if measure.maps else (8.0, 0.0)
    heights = [height] * bool(measure.maps) + [_CURVE_HEIGHT] * len(charts)
    figure = Figure(figsize=(width, sum(heights)), layout="constrained")
    parts = list(figure.subfigures(len(heights), height_ratios=heights, squeeze=False)[:, 0])
    if measure.maps:
        part = parts.pop(0)
        plans = floor_panels(part, result, storeys, f"{measure.map_label}: the highest of the run")
        highest = max(float(np.nan_to_num(series.peak).max()) for series in measure.maps) or 1.0
        for number, axes in plans.items():
            series = measure.maps[number]
            image = draw_grid(axes, result.storeys[number], series.origin, series.cell, series.peak, highest)
        part.colorbar(image, ax=list(plans.values()), shrink=min(1.0, 3.5 / height), pad=0.02)
    for part, (label, columns) in zip(parts, charts.items(), strict=True):
        _draw_curves(part.add_subplot(), measure.tables["curve"], label, columns)
    return figure


def _charts(curve: Table) -> dict[str, list[str]]:
    """Return the curve's columns grouped by chart. "entropy in Hall", for one, shares the chart of "entropy"."""
    charts: dict[str, list[str]] = {}
    for column in (curve.dtype.names or ())[1:]:
        charts.setdefault(column.partition(" in ")[0], []).append(column)
    return charts


def _draw_curves(axes: Axes, curve: Table, label: str, columns: list[str]) -> None:
    for column in columns:
        axes.plot(curve["time"], curve[column], label=column.partition(" in ")[2] or "Everyone")
    axes.set(xlabel="Time since the alarm, s", ylabel=_LABELS.get(label, label.replace("_", " ").capitalize()), xlim=0)
    axes.grid(alpha=0.25)
    axes.spines[["top", "right"]].set_visible(False)
    for text in axes.legend(frameon=False).get_texts() if len(columns) > 1 else ():
        text.set_parse_math(False)
