"""Finding sliding doors: thin leaves that lie side by side and overlap at their ends. Lengths are in metres."""

import numpy as np
from scipy.spatial import KDTree
from shapely import Geometry

from exeunt.floorplan.drawing import Points, Stroke, stroke_segments
from exeunt.floorplan.floor_edge import lengths
from exeunt.floorplan.recognition.doors.doorways import DoorEvidence, Doorway, fit_doorway, is_approachable
from exeunt.floorplan.shapes import groups_of

LENGTHS = (0.38, 2.3)
"""The least and greatest length of a leaf, in metres."""
THICKNESS = (0.015, 0.075)
"""The least and greatest thickness of a leaf, in metres."""
TRACKS = (0.02, 0.13)
"""The least and greatest distance between the tracks of two leaves, in metres."""
WIDEST_WINDOW = 2.4
"""Wider sliding leaves, in metres, are a door, whatever their names say."""
MOST_OVERLAP = 0.55
"""The greatest share of its length by which a leaf overlaps the next."""


def sliding_doorways(strokes: list[Stroke], walls: Geometry) -> list[Doorway]:
    """Return a doorway for each set of sliding leaves that stands in a wall."""
    leaves = _leaves(stroke_segments(each for each in strokes if not each.dashed and not each.hatch_width))
    one, other, offset = _parallel_pairs(leaves, LENGTHS[1])
    length = lengths(leaves)[one]
    is_next = (
        (np.abs(length / lengths(leaves)[other] - 1) < 0.2)
        & (np.abs(offset.imag) > TRACKS[0])
        & (np.abs(offset.imag) < TRACKS[1])
        & (np.abs(offset.real) > (1 - MOST_OVERLAP) * length)
        & (np.abs(offset.real) < length + 0.02)
    )
    doorways = []
    for group in (group for group in groups_of(len(leaves), one[is_next], other[is_next]) if 1 < len(group) < 7):
        ends = leaves[group].reshape(-1, 2)
        along = (ends[1] - ends[0]) / np.hypot(*(ends[1] - ends[0]))
        middle = ends.mean(axis=0)
        start, end = (middle + along * extreme((ends - middle) @ along) for extreme in (np.min, np.max))
        if (doorway := fit_doorway(start, end, walls, DoorEvidence.SLIDING)) and is_approachable(doorway, walls):
            doorways.append(doorway)
    return doorways


def _leaves(segments: Points) -> Points:
    """Return the middle line of each pair of equal segments that are a leaf's thickness apart."""
    segments = segments[(lengths(segments) > LENGTHS[0]) & (lengths(segments) < LENGTHS[1])]
    one, other, offset = _parallel_pairs(segments, THICKNESS[1])
    is_leaf = (np.abs(lengths(segments[one]) - lengths(segments[other])) < 0.01) & (np.abs(offset.real) < 0.01)
    is_leaf &= np.abs(offset.imag) > THICKNESS[0]
    leaves = segments[one[is_leaf]] + (segments[other[is_leaf]] - segments[one[is_leaf]]).mean(axis=1)[:, None] / 2
    return np.asarray(leaves[np.unique(np.round(leaves.mean(axis=1) / 0.015) @ [1, 1j], return_index=True)[1]])


def _parallel_pairs(segments: Points, reach: float) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Return the pairs of parallel segments with middles within `reach`, and their offset as along + across × i."""
    middles, steps = segments.mean(axis=1), (segments[:, 1] - segments[:, 0]) @ [1, 1j]
    one, other = KDTree(middles).query_pairs(reach, output_type="ndarray").T
    is_parallel = np.abs(np.sin(np.angle(steps[one] / steps[other]))) < 0.01
    one, other = one[is_parallel], other[is_parallel]
    return one, other, (middles[other] - middles[one]) @ [1, 1j] / steps[one] * np.abs(steps[one])
