"""Pictures of a building: a plain floor plan to draw results on, and a detailed one for checking an import."""

import math
import textwrap
from collections import defaultdict
from collections.abc import Mapping, Sequence
from functools import cache
from typing import Any

import numpy as np
import shapely
from matplotlib import font_manager, patheffects
from matplotlib.axes import Axes
from matplotlib.collections import EllipseCollection, LineCollection
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine
from matplotlib.lines import Line2D
from matplotlib.patches import Patch, PathPatch
from matplotlib.path import Path
from shapely import Geometry, Polygon

from exeunt.floorplan.building import Building, Door, Stair, Storey, storey_title
from exeunt.floorplan.seating import seat_places
from exeunt.pictures.questions import QUESTION, draw_questions, extent_of, questions_on, verdict_lines

FLOOR = "#f7f5f0"
WALL = "#33373d"
OBSTACLE = "#b9bcc2"
STROKE = "#7d8590"
DOOR = "#1f63c6"
EXIT = "#0a8a43"
STAIR, STAIRWELL = "#7a3db8", "#ddd0f0"
DOUBT = "#d96b00"
SEAT = "#b5651d"
UNREACHABLE = "#f2a3a3"
ROOM_TINTS = ("#fdf1d6", "#e3f0dc", "#deebf7", "#eee5f4", "#e0f2f0", "#f1eee4")
EAST_ASIAN_FONTS = ("Noto Sans CJK SC", "Noto Sans CJK JP", "Microsoft YaHei", "PingFang SC", "WenQuanYi Zen Hei")
WALL_BAND = 0.25
"""Metres of outer wall to show where no drawing says."""
_LINE_HEIGHT = 0.22
"""Inches for each line of the verdict and the questions."""


def draw_floor(axes: Axes, storeys: Sequence[Storey], stairs: Sequence[Stair], number: int) -> None:
    """Draw a storey's floor, walls, exits and stairs. Floor lies under images and lines; walls and exits over them."""
    storey = storeys[number]
    _fill(axes, storey.walkable, facecolor=FLOOR, zorder=-2)
    _draw_walls(axes, storey)
    _draw_stairs(axes, storey, stairs, number, 7)
    for door in storey.exits:
        _draw_door(axes, door, door.name, EXIT, 9, outward(door, storey.walkable))
    _frame(axes, storey.walkable)


def panels(floors: Sequence[Geometry], width: float) -> tuple[int, int, float]:
    """Return the rows and columns for these floors on a page `width` inches wide, and the page's height in inches."""
    shape = max(map(_height_over_width, floors))
    columns = max(1, min(round(math.sqrt(len(floors) * shape / 1.1)), 4))
    rows = math.ceil(len(floors) / columns)
    return rows, columns, rows * ((width / columns - 0.9) * shape + 1)


def plan_figure(building: Building, unreachable: Mapping[str, Geometry]) -> Figure:
    """Return a figure of what was understood of each storey, over the drawing's lines. Like storeys are shown once."""
    alike = defaultdict(list)
    for number, storey in enumerate(building.storeys):
        ends = [end.line for stair in building.stairs for end in (stair.top, stair.bottom) if end.storey == number]
        lines = frozenset(ends + [door.line for door in storey.doors + storey.exits])
        alike[storey.walkable, lines, unreachable.get(storey.name)].append(number)
    shown = list(alike.values())
    asked = [questions_on(building, numbers) for numbers in shown]
    floors = [
        shapely.GeometryCollection([building.storeys[numbers[0]].walkable, *(extent_of(each) for _, each in questions)])
        for numbers, questions in zip(shown, asked, strict=True)
    ]
    width = 14 if panels(floors, 14)[1] == 1 else 22
    rows, columns, height = panels(floors, width)
    # Drawn together, plans of unlike shapes would all shrink to the height of the flattest.
    are_alike = bool(np.ptp(list(map(_height_over_width, floors))) < 0.15)
    figure = _page_under_verdict(building, width, height + 0.4, compress=are_alike)
    for place, numbers in enumerate(shown, 1):
        axes, storey = figure.add_subplot(rows, columns, place), building.storeys[numbers[0]]
        _draw_storey(axes, storey, unreachable.get(storey.name, Polygon()))
        _draw_stairs(axes, storey, building.stairs, numbers[0], 8)
        _frame(axes, floors[place - 1])
        draw_questions(axes, asked[place - 1])
        name = storey_title(storey.name) + (f" and {len(numbers) - 1} like it" if numbers[1:] else "")
        counts = f"rooms: {len(storey.rooms)}, doors: {len(storey.doors)}, exits: {len(storey.exits)}"
        title(axes, f"{name}: {storey.walkable.area:,.0f} m² of floor; {counts}")
    key = [
        Patch(facecolor=ROOM_TINTS[0], edgecolor=WALL, label="Room"),
        Patch(facecolor=OBSTACLE, edgecolor=WALL, label="Wall or obstacle"),
        Line2D([], [], color=DOOR, linewidth=3, label="Door, width in m"),
        Line2D([], [], color=EXIT, linewidth=3, label="Exit, width in m"),
        Patch(facecolor=STAIRWELL, edgecolor=STAIR, label="Stair"),
        Patch(facecolor=UNREACHABLE, label="No way out"),
        Line2D([], [], color=DOUBT, linewidth=2, linestyle=":", label="Opening kept shut"),
        Line2D([], [], color=STROKE, linewidth=0.6, label="The drawing"),
    ]
    if any(asked):
        key.append(Line2D([], [], color=QUESTION, marker="o", markersize=11, linestyle="", label="Question"))
    if any(storey.seats for storey in building.storeys):
        key.append(Line2D([], [], color=SEAT, marker="o", markersize=5, linestyle="", label="Seat"))
    if any(storey.signs for storey in building.storeys):
        key.append(Line2D([], [], color=EXIT, marker="D", markersize=5, linestyle="", label="Exit sign"))
    figure.legend(handles=key, loc="outside lower center", ncols=len(key), frameon=False, columnspacing=1.2)
    return figure


def title(axes: Axes, text: str, size: float = 12) -> None:
    """Set a title as plain text, in fonts that cover East Asian names where such are installed."""
    axes.set_title(text, parse_math=False, fontfamily=_font_families(), fontsize=size)


def _page_under_verdict(building: Building, width: float, height: float, *, compress: bool) -> Figure:
    """Return a figure with `width` by `height` inches free for the plans, under the verdict and the questions."""
    verdict, *questions = verdict_lines(building, width)
    whole = height + 0.45 + _LINE_HEIGHT * len(questions)
    layout = ConstrainedLayoutEngine(h_pad=0.15, compress=compress, rect=(0, 0, 1, height / whole))
    figure = Figure(figsize=(width, whole), dpi=130, layout=layout)
    style: dict[str, Any] = {"parse_math": False, "fontfamily": _font_families(), "va": "baseline"}
    colour = QUESTION if building.questions else EXIT
    figure.text(0.3 / width, 1 - 0.35 / whole, verdict, color=colour, fontsize=14, fontweight="bold", **style)
    for row, line in enumerate(questions, 1):
        figure.text(0.3 / width, 1 - (0.42 + _LINE_HEIGHT * row) / whole, line, color=WALL, fontsize=11, **style)
    return figure


def _draw_stairs(axes: Axes, storey: Storey, stairs: Sequence[Stair], number: int, size: float) -> None:
    for well in storey.stairwells:
        _fill(axes, well.footprint, facecolor=STAIRWELL, zorder=3)
    for stair in stairs:
        for end, arrow in ((stair.top, "↓"), (stair.bottom, "↑")):
            if end.storey == number:
                door = Door(stair.name, end.line)
                _draw_door(axes, door, f"{stair.name}{arrow}", STAIR, size, outward(door, storey.walkable))
    axes.plot(*np.reshape(storey.refuges, (-1, 2)).T, "P", color=STAIR, zorder=4)


def _draw_storey(axes: Axes, storey: Storey, unreachable: Geometry) -> None:
    _fill(axes, storey.walkable, facecolor=FLOOR, zorder=-2)
    text_size = 8 if len(storey.rooms) + len(storey.doors) < 50 else 5.5
    for index, room in enumerate(storey.rooms):
        _fill(axes, room.floor, facecolor=ROOM_TINTS[index % len(ROOM_TINTS)], zorder=-1)
        outline = Polygon(max(shapely.get_parts(room.floor), key=lambda part: part.area).exterior)
        spot = shapely.maximum_inscribed_circle(outline, 0.1).coords[0]
        if outline.boundary.distance(outline.centroid) > 1 and outline.contains(outline.centroid):
            spot = outline.centroid.coords[0]
        name = room.name if _can_show(room.name) else f"({room.use or 'no font'})"
        _write(axes, textwrap.fill(name, 16), spot, WALL, text_size + (1 if room.floor.area > 8 else -1.5))
    _fill(axes, unreachable, facecolor=UNREACHABLE, zorder=0)
    _draw_walls(axes, storey)
    if storey.seats:
        places: dict[str, Any] = {"offsets": seat_places(storey), "offset_transform": axes.transData}
        axes.add_collection(EllipseCollection(0.3, 0.3, 0, units="xy", facecolors=SEAT, zorder=3.3, **places))
    strokes = [np.array(line.coords) for line in storey.strokes.geoms]
    axes.add_collection(LineCollection(strokes, colors=STROKE, linewidths=0.35, zorder=3.1))
    for door in storey.doors:
        _draw_door(axes, door, f"{door.name}\n{door.width:.2f}", DOOR, text_size - 1.5, (0, 0))
    for door in storey.exits:
        _draw_door(axes, door, f"{door.name} {door.width:.2f}", EXIT, 9, outward(door, storey.walkable))
    axes.plot(*np.reshape([sign.position for sign in storey.signs], (-1, 2)).T, "D", color=EXIT, markersize=5, zorder=4)
    gaps = [np.array(gap.coords) for gap in storey.shut_gaps]
    axes.add_collection(LineCollection(gaps, colors=DOUBT, linewidths=2, linestyles=":", zorder=3.9))


def walls_of(storey: Storey) -> Geometry:
    """Return a storey's walls and obstacles as an area. Without an outline, a band around the floor stands in."""
    mass = storey.outline
    if mass.is_empty:
        with np.errstate(divide="ignore", invalid="ignore"):
            band = storey.walkable.buffer(WALL_BAND, join_style="mitre", mitre_limit=2.0)
        ways_out = shapely.union_all([door.line.buffer(2 * WALL_BAND, cap_style="flat") for door in storey.exits])
        mass = shapely.union_all([Polygon(part.exterior) for part in shapely.get_parts(band)]).difference(ways_out)
    return mass.difference(storey.walkable)


def _draw_walls(axes: Axes, storey: Storey) -> None:
    _fill(axes, walls_of(storey), facecolor=OBSTACLE, zorder=2.9)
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
    """Return the default font, and the installed ones that can show Chinese, Japanese and Korean labels."""
    installed = set(font_manager.get_font_names())
    return ["DejaVu Sans", *(name for name in EAST_ASIAN_FONTS if name in installed)]


def _can_show(text: str) -> bool:
    fonts = [font_manager.get_font(font_manager.findfont(family)) for family in _font_families()]
    return all(any(font.get_char_index(ord(character)) for font in fonts) for character in text)


def outward(door: Door, walkable: Geometry) -> tuple[float, float]:
    """Return the unit normal of an exit that points away from the floor."""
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
