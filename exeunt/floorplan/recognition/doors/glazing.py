"""What is drawn in an opening that has no door symbol: nothing, a threshold, or glass. Lengths are in metres."""

import numpy as np
import shapely
from shapely import LineString, Polygon

from exeunt.floorplan.drawing import Stroke, stroke_segments
from exeunt.floorplan.floor_edge import lengths

HALF_WALL = 0.45
"""How far to either side of an opening's line to look, in metres."""
GOING = (0.255, 0.45)
"""The least and greatest depth of an outside step, in metres. The lines of a window in a thick wall are closer."""
MOST_TREADS = 400
"""At most so many lines near a space are searched for steps."""
MOST_COMPARED = 40
"""An opening is compared with at most so many doors."""
OVERLAP = 0.35
"""How far the lines of a window may run past its posts, in metres."""


class Infill:
    """The lines that could be drawn in openings."""

    def __init__(self, strokes: list[Stroke]) -> None:
        segments = stroke_segments(stroke for stroke in strokes if not stroke.dashed)
        self._segments = segments[lengths(segments) > 0.25]
        self._counts: dict[LineString, int] = {}
        self._tree = shapely.STRtree(shapely.linestrings(self._segments))

    def lines_in(self, opening: LineString) -> int:
        """Return how many separate lines run along an opening from post to post, and no further."""
        if opening not in self._counts:
            self._counts[opening] = self._count(opening)
        return self._counts[opening]

    def _count(self, opening: LineString) -> int:
        start, end = np.array(opening.coords)
        along = (end - start) / opening.length
        near = self._segments[self._tree.query(opening, "dwithin", HALF_WALL)] - start
        x, y = np.sort(near @ along, axis=1), near @ [-along[1], along[0]]
        within = (
            (x[:, 0] > -OVERLAP) & (x[:, 1] < opening.length + OVERLAP) & (np.ptp(y, axis=1) < 0.08 * np.ptp(x, axis=1))
        )
        counts = []
        for share in (0.22, 0.47, 0.78):
            here = within & (x[:, 0] < share * opening.length) & (x[:, 1] > share * opening.length)
            counts.append(int((np.diff(np.sort(y[here].mean(axis=1)), prepend=-np.inf) > 0.005).sum()))
        return min(counts)

    def lines_along(self, side: LineString) -> int:
        """Return how many separate lines run close beside the middle of a straight line."""
        start, end = np.array(side.coords)
        along = (end - start) / side.length
        near = self._segments[self._tree.query(side.centroid, "dwithin", 0.12)] - start
        y = near @ [-along[1], along[0]]
        return int((np.diff(np.sort(y[np.ptp(y, axis=1) < 0.01, 0]), prepend=-np.inf) > 0.008).sum())

    def has_steps(self, space: Polygon) -> bool:
        """Return whether three long lines of one length lie a tread apart, in or at the edge of a space."""
        near = self._segments[self._tree.query(space.buffer(1.3, quad_segs=1), "contains")]
        near = near[lengths(near) > 0.9][:MOST_TREADS]
        middles, steps = near.mean(axis=1) @ [1, 1j], (near[:, 1] - near[:, 0]) @ [1, 1j]
        offsets = (middles - middles[:, None]) / steps[:, None] * np.abs(steps[:, None])
        is_beside = (np.abs(offsets.real) < 0.05) & (np.abs((steps / steps[:, None]) ** 2 - 1) < 0.1)
        is_next = is_beside & (np.abs(offsets.imag) > GOING[0]) & (np.abs(offsets.imag) < GOING[1])
        ahead, behind = (
            np.where(is_next & (way * offsets.imag > 0), way * offsets.imag, 0).max(axis=1, initial=0)
            for way in (1, -1)
        )
        return bool(((ahead > 0) & (np.abs(ahead - behind) < 0.03)).any())

    def is_glazed(self, opening: LineString) -> bool:
        """Return whether an opening holds a window. A single line may be a threshold."""
        return self.lines_in(opening) >= 2

    def is_window(self, opening: LineString, doors: list[LineString]) -> bool:
        """Return whether an opening is glazed, and has not the same lines in it as many of these inner doors."""
        if not self.is_glazed(opening):
            return False
        sample = doors[:: len(doors) // MOST_COMPARED + 1]
        return sum(self.lines_in(door) == self.lines_in(opening) for door in sample) <= max(1, 0.4 * len(sample))
