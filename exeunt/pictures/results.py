"""Pictures of a result: the evacuation curve, the density map and people's paths."""

import math

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure, FigureBase
from matplotlib.image import AxesImage
from matplotlib.lines import Line2D
from matplotlib.patches import PathPatch
from matplotlib.path import Path as Outline
from shapely import get_parts, get_rings, orient_polygons

from exeunt.floorplan.building import Storey, storey_title
from exeunt.pictures.plan import draw_floor, panels, title
from exeunt.results.caveats import caveats_of
from exeunt.results.result import OUT, Result, Table
from exeunt.results.result_file import frame_rate, trajectory_blocks

_MOST_PATHS = 1500
_MOST_EXITS_NAMED = 10
_DENSITY_SCALE = 5.0
"""Persons per m² at the top of the colour scale."""


def curve_figure(result: Result, _storeys: list[int]) -> Figure:
    """Return a figure of the number of people out over time, in all and by exit."""
    figure = Figure(figsize=(8, 4.8), layout="constrained")
    _draw_curve(figure.add_subplot(), result)
    return figure


def density_figure(result: Result, storeys: list[int]) -> Figure:
    """Return a figure of the peak density on these storeys."""
    figure = Figure(figsize=page_size(result, storeys), layout="constrained")
    _draw_density(figure, result, storeys)
    return figure


def paths_figure(result: Result, storeys: list[int]) -> Figure:
    """Return a figure of people's paths on these storeys, coloured by the exit taken."""
    figure = Figure(figsize=page_size(result, storeys), layout="constrained")
    _draw_paths(figure, result, storeys)
    return figure


def overview_figure(result: Result, storeys: list[int]) -> Figure:
    """Return one figure of the density, the paths and the evacuation curve. Paths need stored trajectories."""
    maps = [_draw_density, _draw_paths] if frame_rate(result) else [_draw_density]
    width, height = page_size(result, storeys)
    heights = [height] * len(maps) + [3.5]
    figure = Figure(figsize=(width, sum(heights)), layout="constrained")
    *parts, last = figure.subfigures(len(heights), height_ratios=heights, squeeze=False)[:, 0]
    for part, draw in zip(parts, maps, strict=True):
        draw(part, result, storeys)
    _draw_curve(last.add_subplot(), result)
    return figure


def _grid(result: Result, storeys: list[int]) -> tuple[int, int, float, float]:
    floors = [result.storeys[number].walkable for number in storeys]
    width = 9.5 if panels(floors, 10)[1] == 1 else 18
    return *panels(floors, width), width


def page_size(result: Result, storeys: list[int]) -> tuple[float, float]:
    """Return the width and height, in inches, of a figure with plans of these storeys."""
    _, _, height, width = _grid(result, storeys)
    return width + 1.5, height + 0.4 + 0.15 * len(storeys) ** 0.5


def floor_panels(figure: FigureBase, result: Result, storeys: list[int], heading: str) -> dict[int, Axes]:
    """Draw a plan of each storey, the top one first, and return their axes by storey index."""
    rows, columns, _, _ = _grid(result, storeys)
    plans = {number: figure.add_subplot(rows, columns, place) for place, number in enumerate(reversed(storeys), 1)}
    for number, axes in plans.items():
        draw_floor(axes, result.storeys, result.stairs, number)
        axes.set_autoscale_on(False)
        if len(result.storeys) > 1:
            title(axes, storey_title(result.storeys[number].name), 10)
    figure.suptitle(heading)
    return plans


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
    heading = f"{len(out):,} of {len(people):,} people out after {result.evacuation_time or end:,.1f} s"
    heading += "" if result.complete else " (incomplete)"
    axes.set(xlabel="Time since the alarm, s", ylabel="People out", title=heading, xlim=0, ylim=0)
    if caveats := caveats_of(result.summary()):
        axes.set_title(heading, pad=8 + 11 * len(caveats))
        axes.text(0.5, 1.01, "\n".join(caveats), transform=axes.transAxes, ha="center", va="bottom", fontsize=8.5)
    axes.grid(alpha=0.25)
    axes.spines[["top", "right"]].set_visible(False)
    _exit_legend(axes, result, [everyone])


def draw_grid(
    axes: Axes, storey: Storey, origin: tuple[float, float], cell: float, values: Table, highest: float
) -> AxesImage:
    """Colour the storey's floor by these values, except where they are NaN."""
    (x, y), (rows, columns) = origin, values.shape
    image = axes.imshow(
        values,
        extent=(x, x + columns * cell, y, y + rows * cell),
        origin="lower",
        interpolation="nearest",
        cmap="YlOrRd",
        vmin=0,
        vmax=highest,
        zorder=1.5,
    )
    rings = get_rings(get_parts(orient_polygons(storey.walkable)))
    floor = Outline.make_compound_path(*(Outline(np.array(ring.coords), closed=True) for ring in rings))
    image.set_clip_path(PathPatch(floor, transform=axes.transData))
    return image


def _draw_density(figure: FigureBase, result: Result, storeys: list[int]) -> None:
    plans = floor_panels(figure, result, storeys, "Peak density (highest mean over 5 s)")
    for number, axes in plans.items():
        density = result.density[number]
        peak = np.where(density.peak > 0, density.peak, np.nan)
        image = draw_grid(axes, result.storeys[number], density.origin, density.cell, peak, _DENSITY_SCALE)
    shrink = min(1.0, 3.5 / page_size(result, storeys)[1])
    figure.colorbar(image, ax=list(plans.values()), label="Persons per m²", extend="max", shrink=shrink, pad=0.02)


def _draw_paths(figure: FigureBase, result: Result, storeys: list[int]) -> None:
    people = result.people
    every = math.ceil(len(people) / _MOST_PATHS)
    blocks = (block[block["id"] % every == 0] for block in trajectory_blocks(result))
    rows = np.concatenate([block[np.isin(block["storey"], storeys)] for block in blocks])
    rows = rows[np.argsort(rows["id"], kind="stable")]
    heading = "Paths, by the exit taken" + (f" (one person in {every})" if every > 1 else "")
    plans = floor_panels(figure, result, storeys, heading)
    for number, axes in plans.items():
        own = rows[rows["storey"] == number]
        starts = np.flatnonzero((np.diff(own["id"], prepend=-1) != 0) | (np.diff(own["frame"], prepend=-1) != 1))
        paths = np.split(np.column_stack([own["x"], own["y"]]), starts)[1:]
        colours = [_exit_colour(exit) for exit in people["exit"][own["id"][starts]]]
        axes.add_collection(LineCollection(paths, colors=colours, linewidths=0.5, alpha=0.45, zorder=3.05))
        began = people[(people["id"] % every == 0) & (people["storey"] == number)]
        colours = [_exit_colour(exit) for exit in began["exit"]]
        axes.scatter(began["start_x"], began["start_y"], s=5, c=colours or None, linewidths=0, zorder=3.06)
    stayed = len(people) - result.evacuated
    not_out = [Line2D([], [], color=_exit_colour(-1), label=f"Not out ({stayed:,})")] * bool(stayed)
    _exit_legend(list(plans.values())[min(_grid(result, storeys)[1], len(plans)) - 1], result, not_out)
