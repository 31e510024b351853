"""Pictures of a result: the evacuation curve, the density map and people's paths."""

import math

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import PathPatch
from matplotlib.path import Path as Outline
from shapely import get_parts, get_rings, orient_polygons

from exeunt.results.plan_picture import draw_floor
from exeunt.results.result import OUT, Result
from exeunt.results.store import frame_rate, trajectory_blocks

_MOST_PATHS = 1500
_MOST_EXITS_NAMED = 10
_DENSITY_SCALE = 5.0


def curve_figure(result: Result) -> Figure:
    figure = Figure(figsize=(8, 4.8), layout="constrained")
    _draw_curve(figure.add_subplot(), result)
    return figure


def density_figure(result: Result) -> Figure:
    figure = Figure(figsize=(11, _plan_height(result, 9.5)), layout="constrained")
    _draw_density(figure.add_subplot(), result)
    return figure


def paths_figure(result: Result) -> Figure:
    figure = Figure(figsize=(11, _plan_height(result, 9.5)), layout="constrained")
    _draw_paths(figure.add_subplot(), result)
    return figure


def overview_figure(result: Result) -> Figure:
    """All three, or the first two of a result without trajectories."""
    maps = [_draw_density, _draw_paths] if frame_rate(result) else [_draw_density]
    heights = [_plan_height(result, 8.5)] * len(maps) + [3.5]
    figure = Figure(figsize=(10, sum(heights)), layout="constrained")
    for axes, draw in zip(figure.subplots(len(heights), height_ratios=heights), [*maps, _draw_curve], strict=True):
        draw(axes, result)
    return figure


def _plan_height(result: Result, width: float) -> float:
    x0, y0, x1, y1 = result.storeys[0].walkable.bounds
    return float(np.clip(width * (y1 - y0) / (x1 - x0), 2, width)) + 1.2


def _exit_colour(number: int) -> tuple[float, float, float, float]:
    return (0.0, 0.0, 0.0, 1.0) if number < 0 else colormaps["tab10"](number % 10)


def _exit_legend(axes: Axes, result: Result, first: list[Line2D]) -> None:
    numbers, counts = np.unique(result.people["exit"][result.people["exit"] >= 0], return_counts=True)
    busiest = np.sort(np.argsort(-counts, kind="stable")[:_MOST_EXITS_NAMED])
    handles = first + [Line2D([], [], color=_exit_colour(numbers[index])) for index in busiest]
    labels = [str(line.get_label()) for line in first]
    labels += [f"{result.doors[numbers[index]].name} ({counts[index]:,})" for index in busiest]
    legend = axes.legend(handles, labels, loc="upper left", bbox_to_anchor=(1, 1), frameon=False)
    for text in legend.get_texts():
        text.set_parse_math(False)


def _draw_curve(axes: Axes, result: Result) -> None:
    people, end = result.people, result.timing["simulated"]

    def count_up(times: np.ndarray, **style: object) -> Line2D:
        counts = [*range(len(times) + 1), len(times)]
        return axes.step([0, *np.sort(times), end], counts, where="post", **style)[0]  # type: ignore[arg-type]

    out = people[people["status"] == OUT.encode()]
    everyone = count_up(out["exit_time"], color="black", linewidth=2.2, label=f"All exits ({len(out):,})")
    for number in np.unique(out["exit"]):
        count_up(out["exit_time"][out["exit"] == number], color=_exit_colour(number), linewidth=1.3)
    axes.axhline(len(people), color="grey", linestyle=":", linewidth=1)
    title = f"{len(out):,} of {len(people):,} people out after {result.evacuation_time or end:,.1f} s"
    axes.set(xlabel="Time since the alarm, s", ylabel="People out", title=title, xlim=0, ylim=0)
    axes.grid(alpha=0.25)
    axes.spines[["top", "right"]].set_visible(False)
    _exit_legend(axes, result, [everyone])


def _draw_density(axes: Axes, result: Result) -> None:
    storey, density = result.storeys[0], result.density[0]
    draw_floor(axes, storey)
    limits = axes.get_xlim(), axes.get_ylim()
    (x, y), (rows, columns) = density.origin, density.peak.shape
    image = axes.imshow(
        np.ma.masked_equal(density.peak, 0),
        extent=(x, x + columns * density.cell, y, y + rows * density.cell),
        origin="lower",
        interpolation="nearest",
        cmap="YlOrRd",
        vmin=0,
        vmax=_DENSITY_SCALE,
        zorder=1.5,
    )
    rings = get_rings(get_parts(orient_polygons(storey.walkable)))
    floor = Outline.make_compound_path(*(Outline(np.array(ring.coords), closed=True) for ring in rings))
    image.set_clip_path(PathPatch(floor, transform=axes.transData))
    axes.set(xlim=limits[0], ylim=limits[1], title="Peak density (highest mean over 5 s)")
    axes.figure.colorbar(image, cax=axes.inset_axes((1.02, 0, 0.02, 1)), label="Persons per m²", extend="max")


def _draw_paths(axes: Axes, result: Result) -> None:
    storey, people = result.storeys[0], result.people
    every = math.ceil(len(people) / _MOST_PATHS)
    rows = np.concatenate([block[block["id"] % every == 0] for block in trajectory_blocks(result)])
    rows = rows[np.argsort(rows["id"], kind="stable")]
    ids, starts = np.unique(rows["id"], return_index=True)
    paths = np.split(np.column_stack([rows["x"], rows["y"]]), starts[1:])
    colours = [_exit_colour(number) for number in people["exit"][ids]]
    draw_floor(axes, storey)
    axes.add_collection(LineCollection(paths, colors=colours, linewidths=0.5, alpha=0.45, zorder=1.5))
    axes.scatter(people["start_x"][ids], people["start_y"][ids], s=5, c=colours, linewidths=0, zorder=1.6)
    axes.set_title("Paths, by the exit taken" + (f" (one person in {every})" if every > 1 else ""))
    stayed = len(people) - result.evacuated
    _exit_legend(axes, result, [Line2D([], [], color=_exit_colour(-1), label=f"Not out ({stayed:,})")] * bool(stayed))
