"""The few kinds of plot that the papers' figures are made of."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import EllipseCollection
from matplotlib.figure import Figure
from matplotlib.image import AxesImage
from numpy.typing import ArrayLike

from exeunt.confidence_intervals import mean
from exeunt.pictures.plan import draw_floor
from exeunt.pictures.results import draw_grid
from exeunt.results.result import Result
from exeunt.validation.reproduction.experiment_runner import Trace


def page(heading: str, rows: int, columns: int, width: float = 4.0, height: float = 3.2) -> tuple[Figure, Any]:
    """Return a titled figure and its axes, by row and column. `width` and `height` are each panel's, in inches."""
    figure = Figure(figsize=(width * columns, height * rows + 0.4), layout="constrained")
    figure.suptitle(heading)
    return figure, figure.subplots(rows, columns, squeeze=False)


def draw_means(axes: Axes, cases: ArrayLike, samples: ArrayLike, label: str = "", **titles: str) -> None:
    """Plot the mean and 95% interval of each case. `samples` has a row for each."""
    means = [mean(row) for row in np.asarray(samples)]
    errors = [each.high - each.mean for each in means]
    axes.errorbar(
        cases, [each.mean for each in means], errors, marker="o", markersize=4, capsize=3, label=label or None
    )
    finish(axes, **titles)


def finish(axes: Axes, **titles: str) -> None:
    """Give the axes their titles, a grid, and a legend if anything is labelled."""
    axes.set(**titles)
    axes.grid(alpha=0.25)
    if axes.get_legend_handles_labels()[1]:
        axes.legend(fontsize=8, frameon=False)


def counts_by(times: Sequence[ArrayLike], clock: ArrayLike) -> np.ndarray:
    """Return how many of a run's `times` have passed at each time in `clock`, as a mean over the runs."""
    return np.asarray(np.mean([np.sort(np.asarray(each)).searchsorted(clock, "right") for each in times], axis=0))


def draw_plan(axes: Axes, result: Result, heading: str, storey: int = 0) -> None:
    """Draw one storey's floor under a heading, without ticks."""
    draw_floor(axes, result.storeys, result.stairs, storey)
    axes.set_autoscale_on(False)
    for name in axes.texts:
        name.set(fontsize=7, clip_on=True)
    axes.set(xlabel="", ylabel="", xticks=[], yticks=[])
    axes.set_title(heading, fontsize=10)


def draw_people(axes: Axes, trace: Trace, time: float, colours: ArrayLike, heading: str = "", tail: float = 0) -> None:
    """Draw the bodies at `time` seconds to scale, in `colours` by id, with their paths of the last `tail` seconds."""
    draw_plan(axes, trace.result, f"{heading}{', ' * bool(heading)}{time:g} s")
    now, by_id = trace.at(time), np.asarray(colours)
    sizes, points = 2 * trace.result.people["radius"][now["id"]], np.column_stack([now["x"], now["y"]])
    bodies = EllipseCollection(
        sizes, sizes, 0, units="xy", offsets=points, offset_transform=axes.transData, color=by_id[now["id"]], zorder=4
    )
    axes.add_collection(bodies)
    recent = trace.rows[np.abs(trace.rows["frame"] / trace.fps - time + tail / 2) <= tail / 2 + 1e-6]
    for person in np.unique(recent["id"]) if tail else ():
        path = recent[recent["id"] == person]
        axes.plot(path["x"], path["y"], color=by_id[person], linewidth=0.8, zorder=3.5)


def draw_map(
    axes: Axes, result: Result, name: str, time: float, highest: float, storey: int = 0
) -> tuple[float, AxesImage]:
    """Draw the frame of a measure's map that is nearest to `time` seconds. Return that frame's time and the image."""
    series = result.measures[name].maps[storey]
    frame = np.abs(series.times - time).argmin()
    draw_plan(axes, result, f"{series.times[frame]:.0f} s", storey)
    image = draw_grid(axes, result.storeys[storey], series.origin, series.cell, series.frames[frame], highest)
    return float(series.times[frame]), image
