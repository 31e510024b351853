"""The reading's verdict and its numbered questions, on the picture of a building."""

import textwrap
from collections.abc import Sequence

import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.patches import PathPatch
from matplotlib.path import Path
from shapely import Geometry, Point

from exeunt.floorplan.building import Building, Question
from exeunt.floorplan.shapes import polygons
from exeunt.results.caveats import question_documents, verdict_text

QUESTION = "#c4007a"
_LETTERS_PER_INCH = 11
_MOST_LISTED = 12

Numbered = tuple[int, Question]


def questions_on(building: Building, storeys: Sequence[int]) -> list[Numbered]:
    """Return the questions that have a place or a mark on these storeys, each with its number from 1.

    One that names no storey is on those whose floor is nearest.
    """
    names, found = [storey.name for storey in building.storeys], []
    for number, question in enumerate(building.questions, 1):
        if (shape := extent_of(question)).is_empty:
            continue
        away = shapely.distance([storey.walkable for storey in building.storeys], shape)
        own = [names.index(question.storey)] if question.storey in names else np.flatnonzero(away == away.min())
        if any(each in storeys for each in own):
            found.append((number, question))
    return found


def extent_of(question: Question) -> Geometry:
    """Return the corners of a question's mark, and its place; empty if it has neither."""
    place = None if question.place is None else Point(question.place)
    return shapely.MultiPoint(shapely.get_coordinates([question.mark, place]))


def draw_questions(axes: Axes, questions: Sequence[Numbered]) -> None:
    """Draw each question's mark, and its number with a line to its place."""
    spots: list[tuple[float, ...]] = []
    for number, question in questions:
        if question.mark is not None:
            _draw_mark(axes, question.mark)
        spot = tuple(question.place or shapely.point_on_surface(question.mark).coords[0])
        # Numbers that would cover each other fan out around their places.
        near = 0.03 * np.ptp(axes.get_xlim())
        angle = np.radians(50 + 75 * sum(np.hypot(*np.subtract(spot, other)) < near for other in spots))
        spots.append(spot)
        axes.annotate(
            str(number),
            (spot[0], spot[1]),
            xytext=(26 * np.cos(angle), 26 * np.sin(angle)),
            textcoords="offset points",
            color="white",
            fontsize=11,
            fontweight="bold",
            ha="center",
            va="center",
            zorder=7,
            bbox={"boxstyle": "circle,pad=0.25", "facecolor": QUESTION, "edgecolor": "white"},
            arrowprops={"arrowstyle": "-", "color": QUESTION, "linewidth": 1.5, "shrinkA": 0, "shrinkB": 0},
        ).set_in_layout(False)


def verdict_lines(building: Building, width: float) -> list[str]:
    """Return the verdict and then the questions in brief, as lines that fit a page `width` inches wide."""
    lines = [verdict_text({"reading": building.reading, "questions": question_documents(building.questions)})]
    for number, question in enumerate(building.questions[:_MOST_LISTED], 1):
        text = f"{number}. {question.message}"
        lines += textwrap.wrap(
            text, int(_LETTERS_PER_INCH * width), subsequent_indent="    ", max_lines=2, placeholder=" …"
        )
    if more := building.questions[_MOST_LISTED:]:
        lines.append(f"exeunt inspect lists {len(more)} more.")
    return lines


def _draw_mark(axes: Axes, mark: Geometry) -> None:
    """Draw any geometry: its areas tinted and outlined, its lines thick, and its points as rings."""
    parts = shapely.get_parts(mark)
    while (shapely.get_type_id(parts) >= shapely.GeometryType.MULTIPOINT).any():
        parts = shapely.get_parts(parts)
    parts = parts[~shapely.is_empty(parts)]
    if areas := polygons(shapely.GeometryCollection(list(parts))):
        rings = shapely.get_rings(shapely.orient_polygons(areas))
        outline = Path.make_compound_path(*(Path(np.array(ring.coords), closed=True) for ring in rings))
        axes.add_artist(PathPatch(outline, facecolor=(QUESTION, 0.12), edgecolor=QUESTION, linewidth=1.8, zorder=3.8))
    lines = [shapely.get_coordinates(part) for part in parts[shapely.get_dimensions(parts) == 1]]
    # Under the doors and exits, and wider, so that a marked one still shows.
    width = 7 if len(lines) < 20 else 2
    axes.add_collection(LineCollection(lines, colors=QUESTION, linewidths=width, alpha=0.6, zorder=3.8), autolim=False)
    points = shapely.get_coordinates(parts[shapely.get_dimensions(parts) == 0])
    axes.plot(*points.T, "o", markersize=11, fillstyle="none", color=QUESTION, zorder=6, scalex=False, scaley=False)
