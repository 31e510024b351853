"""Pictures of a building: a quiet backdrop for results, and the full reading for a user to check."""

import textwrap
from collections.abc import Mapping
from functools import cache
from typing import Any

import numpy as np
import shapely
from matplotlib import font_manager, patheffects
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine
from matplotlib.lines import Line2D
from matplotlib.patches import Patch, PathPatch
from matplotlib.path import Path
from shapely import Geometry, Polygon

from exeunt.floorplan.building import Building, Door, Storey

FLOOR = "#f7f5f0"
WALL = "#33373d"
OBSTACLE = "#b9bcc2"
STROKE = "#7d8590"
DOOR = "#1f63c6"
EXIT = "#0a8a43"
DOUBT = "#d96b00"
UNREACHABLE = "#f2a3a3"
ROOM_TINTS = ("#fdf1d6", "#e3f0dc", "#deebf7", "#eee5f4", "#e0f2f0", "#f1eee4")
EAST_ASIAN_FONTS = ("Noto Sans CJK SC", "Noto Sans CJK JP", "Microsoft YaHei", "PingFang SC", "WenQuanYi Zen Hei")
WALL_BAND = 0.25
"""Metres. The floor does not know how thick its outer walls are."""


def draw_floor(axes: Axes, storey: Storey) -> None:
    """Draw floor, walls and named exits in metres. Floor lies under images and lines; walls and exits over them."""
    _fill(axes, storey.walkable, facecolor=FLOOR, zorder=-2)
    _draw_walls(axes, storey)
    for door in storey.exits:
        _draw_door(axes, door, door.name, EXIT, 9, _outward(door, storey.walkable))
    _frame(axes, storey.walkable)


def plan_figure(building: Building, unreachable: Mapping[str, Geometry]) -> Figure:
    """What was understood of each storey, over the drawing's own lines."""
    shapes = [_height_over_width(storey.walkable) for storey in building.storeys]
    figure = Figure(
        figsize=(14, sum(13 * shape + 1 for shape in shapes) + 0.4),
        dpi=130,
        layout=ConstrainedLayoutEngine(h_pad=0.15, compress=True),
    )
    grid = figure.subplots(len(shapes), squeeze=False, height_ratios=shapes)
    for axes, storey in zip(grid[:, 0], building.storeys, strict=True):
        _draw_storey(axes, storey, unreachable.get(storey.name, Polygon()))
    places = [notice.place for notice in building.warnings if notice.place]
    ring: dict[str, Any] = {"marker": "o", "markersize": 13, "fillstyle": "none", "color": DOUBT, "linestyle": ""}
    if places and len(shapes) == 1:  # A notice does not say which storey it is on.
        grid[0, 0].plot(*zip(*places, strict=True), zorder=6, **ring)
    key = [
        Patch(facecolor=ROOM_TINTS[0], edgecolor=WALL, label="Room"),
        Patch(facecolor=OBSTACLE, edgecolor=WALL, label="Wall or obstacle"),
        Line2D([], [], color=DOOR, linewidth=3, label="Door, width in m"),
        Line2D([], [], color=EXIT, linewidth=3, label="Exit, width in m"),
        Patch(facecolor=UNREACHABLE, label="No way out"),
        Line2D([], [], color=STROKE, linewidth=0.6, label="The drawing"),
        Line2D([], [], label="Warning", **ring),
    ]
    figure.legend(handles=key, loc="outside lower center", ncols=len(key), frameon=False)
    return figure


def _draw_storey(axes: Axes, storey: Storey, unreachable: Geometry) -> None:
    _fill(axes, storey.walkable, facecolor=FLOOR, zorder=-2)
    text_size = 8 if len(storey.rooms) + len(storey.doors) < 50 else 5.5
    for index, room in enumerate(storey.rooms):
        _fill(axes, room.floor, facecolor=ROOM_TINTS[index % len(ROOM_TINTS)], zorder=-1)
        outline = Polygon(max(shapely.get_parts(room.floor), key=lambda part: part.area).exterior)
        spot = shapely.maximum_inscribed_circle(outline, 0.1).coords[0]
        if outline.boundary.distance(outline.centroid) > 1 and outline.contains(outline.centroid):
            spot = outline.centroid.coords[0]
        _write(axes, textwrap.fill(room.name, 16), spot, WALL, text_size + (1 if room.floor.area > 8 else -1.5))
    _fill(axes, unreachable, facecolor=UNREACHABLE, zorder=0)
    _draw_walls(axes, storey)
    strokes = [np.array(line.coords) for line in storey.strokes.geoms]
    axes.add_collection(LineCollection(strokes, colors=STROKE, linewidths=0.35, zorder=3.1))
    for door in storey.doors:
        _draw_door(axes, door, f"{door.name}\n{door.width:.2f}", DOOR, text_size - 1.5, (0, 0))
    for door in storey.exits:
        _draw_door(axes, door, f"{door.name} {door.width:.2f}", EXIT, 9, _outward(door, storey.walkable))
    _frame(axes, storey.walkable)
    counts = f"rooms: {len(storey.rooms)}, doors: {len(storey.doors)}, exits: {len(storey.exits)}"
    axes.set_title(f"Storey {storey.name}: {storey.walkable.area:,.0f} m² of floor; {counts}", parse_math=False)


def _draw_walls(axes: Axes, storey: Storey) -> None:
    mass = storey.outline
    if mass.is_empty:
        with np.errstate(divide="ignore", invalid="ignore"):
            band = storey.walkable.buffer(WALL_BAND, join_style="mitre", mitre_limit=2.0)
        ways_out = shapely.union_all([door.line.buffer(2 * WALL_BAND, cap_style="flat") for door in storey.exits])
        mass = shapely.union_all([Polygon(part.exterior) for part in shapely.get_parts(band)]).difference(ways_out)
    _fill(axes, mass.difference(storey.walkable), facecolor=OBSTACLE, zorder=2.9)
    _fill(axes, storey.walkable, facecolor="none", edgecolor=WALL, linewidth=0.6, zorder=3.2)


def _fill(axes: Axes, shape: Geometry, **style: Any) -> None:
    parts = [part for part in shapely.get_parts(shape) if isinstance(part, Polygon) and not part.is_empty]
    if parts:
        rings = shapely.get_rings(shapely.orient_polygons(parts))
        outline = Path.make_compound_path(*(Path(np.array(ring.coords), closed=True) for ring in rings))
        axes.add_artist(PathPatch(outline, **{"linewidth": 0, **style}))


def _draw_door(axes: Axes, door: Door, text: str, colour: str, size: float, side: tuple[float, float]) -> None:
    axes.plot(*door.line.xy, color=colour, linewidth=size / 2.6, solid_capstyle="butt", zorder=4)
    offset = (side[0] * size * (0.35 * len(text) + 0.6), side[1] * size * 1.1)
    _write(axes, text, door.line.centroid.coords[0], colour, size, offset)


def _write(
    axes: Axes, text: str, spot: tuple[float, float], colour: str, size: float, offset: tuple[float, float] = (0, 0)
) -> None:
    axes.annotate(
        text,
        spot,
        xytext=offset,
        textcoords="offset points",
        color=colour,
        fontsize=size,
        fontfamily=_font_families(),
        linespacing=1.9 if colour == DOOR else 1.1,
        ha="center",
        va="center",
        zorder=5,
        parse_math=False,
        path_effects=[patheffects.withStroke(linewidth=2, foreground="white")],
    ).set_in_layout(False)


@cache
def _font_families() -> list[str]:
    """The default font, and whichever installed ones can stand in for Chinese, Japanese and Korean labels."""
    installed = set(font_manager.get_font_names())
    return ["DejaVu Sans", *(name for name in EAST_ASIAN_FONTS if name in installed)]


def _outward(door: Door, walkable: Geometry) -> tuple[float, float]:
    """The unit normal of an exit that points away from the floor."""
    along = np.subtract(door.line.coords[-1], door.line.coords[0]) / (door.width or 1.0)
    x, y = along[1], -along[0]
    middle = door.line.centroid
    return (-x, -y) if shapely.contains_xy(walkable, middle.x + 0.1 * x, middle.y + 0.1 * y) else (x, y)


def _height_over_width(walkable: Geometry) -> float:
    left, bottom, right, top = walkable.bounds
    return float(np.clip((top - bottom + 6) / (right - left + 6), 0.25, 1.1))


def _frame(axes: Axes, walkable: Geometry) -> None:
    left, bottom, right, top = walkable.bounds
    margin = max(1.0, 0.06 * max(right - left, top - bottom))
    axes.set(xlim=(left - margin, right + margin), ylim=(bottom - margin, top + margin), aspect="equal")
    axes.set(xlabel="x (m)", ylabel="y (m)")
    axes.ticklabel_format(useOffset=False, style="plain")
