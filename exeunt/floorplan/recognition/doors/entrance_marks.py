"""The words and arrowheads that point out an entrance. Lengths are in metres."""

import numpy as np
import shapely
from shapely import Geometry, LineString

from exeunt.floorplan.drawing import Label, Stroke
from exeunt.floorplan.recognition.layers.roles import roles_by_name

ARROW_SIDES = (0.25, 1.6)
"""The least and greatest side of an arrowhead, in metres."""
IN_FRONT = 4.5
"""How far in front of an opening its mark may stand, in metres."""


def is_exit_word(label: Label) -> bool:
    """Return whether a label is a word such as "exit" or "main entrance"."""
    return len(label.text) < 22 and roles_by_name(label.text) == ["exit"]


def entrance_marks(strokes: list[Stroke], labels: list[Label]) -> tuple[Geometry, Geometry]:
    """Return the places of words such as "exit", and those of triangles, each as a MultiPoint."""
    words = [each.place for each in labels if is_exit_word(each)]
    corners = np.reshape([each.points for each in strokes if len(each.points) == 4 and not each.hidden_by], (-1, 4, 2))
    sides = np.hypot(*np.diff(corners, axis=1).T).T
    is_arrow = (np.abs(corners[:, 0] - corners[:, 3]).max(axis=1) < 0.001) & (sides.min(axis=1) > ARROW_SIDES[0])
    is_arrow &= sides.max(axis=1) < np.minimum(ARROW_SIDES[1], 1.9 * sides.min(axis=1))
    return shapely.MultiPoint(words), shapely.multipoints(corners[is_arrow, :3].mean(axis=1))


def marked_openings(openings: list[LineString], marks: Geometry) -> set[LineString]:
    """Return for each mark the opening that it stands most squarely in front of, if there is one."""
    marked = set()
    for mark in shapely.points(shapely.get_coordinates(marks)):
        ahead = [each for each in openings if each.buffer(IN_FRONT, cap_style="flat").intersects(mark)]
        marked |= set(
            sorted(ahead, key=lambda each: (round(abs(each.project(mark) - each.length / 2), 1), each.distance(mark)))[
                :1
            ]
        )
    return marked
