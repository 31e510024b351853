"""What a layer's lines look like, whatever its name says. Lengths are in metres."""

from collections import defaultdict

import numpy as np
import shapely
from shapely import Polygon

from exeunt.floorplan.drawing import Points, Stroke, stroke_segments
from exeunt.floorplan.floor_edge import lengths
from exeunt.floorplan.recognition.layers.line_spacing import parallel_spacings
from exeunt.floorplan.recognition.layers.roles import UNNAMED, ByRole, could_block, roles_by_name

THICKNESS = (0.04, 0.5)
"""The least and greatest distance between a wall's two faces, in metres."""
SHORTEST_FACE = 1.2
"""Shorter pairs of lines are as likely furniture."""
SMALLEST_ZONE = 3.0
"""The least area of a room's outline, in m²."""


def could_be_walls(by_role: ByRole) -> dict[str, list[Stroke]]:
    """Return by layer the visible strokes that could block: those whose names say nothing, or also say wall."""
    layers = defaultdict(list)
    for role, strokes in by_role.items():
        if role not in ("wall", "window", "door", "opening"):
            for stroke in strokes:
                if could_block(stroke) and not stroke.hidden_by and (role == UNNAMED or is_also_walls(stroke.layer)):
                    layers[stroke.layer].append(stroke)
    return layers


def is_also_walls(layer: str) -> bool:
    """Return whether a layer's name means walls or windows, but something else first."""
    roles = roles_by_name(layer)
    return bool({"wall", "window"} & set(roles[1:])) and roles[0] not in ("wall", "window", "door", "opening")


def wall_faces(strokes: list[Stroke]) -> Points:
    """Return the long segments that have a parallel one a wall's thickness away, or are drawn that thick."""
    wide = stroke_segments(stroke for stroke in strokes if THICKNESS[0] < stroke.pen_width < THICKNESS[1])
    segments = stroke_segments(stroke for stroke in strokes if not THICKNESS[0] < stroke.pen_width < THICKNESS[1])
    segments = segments[lengths(segments) > SHORTEST_FACE]
    segments = segments[np.argsort(-lengths(segments), kind="stable")]
    widths = parallel_spacings(segments)[0]
    return np.concatenate([wide, segments[: len(widths)][(widths > THICKNESS[0]) & (widths < THICKNESS[1])]])


def room_outlines(strokes: list[Stroke]) -> list[Polygon]:
    """Return the closed strokes that are as large and as wide as a room."""
    loops = [each for each in strokes if len(each.points) > 3 and np.abs(each.points[0] - each.points[-1]).max() < 0.1]
    loops = [loop for loop in loops if np.ptp(loop.points, axis=0).prod() > SMALLEST_ZONE]
    shapes = [shapely.Polygon(loop.points) for loop in loops]
    return [each for each in shapes if each.area > SMALLEST_ZONE and each.area > 0.35 * each.length and each.is_valid]
