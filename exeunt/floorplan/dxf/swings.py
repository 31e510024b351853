"""Door swings: circular arcs with a leaf, however they were drawn and in any unit."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy.spatial import KDTree

from exeunt.floorplan.dxf.drawing import Points, Stroke, segments_of
from exeunt.floorplan.dxf.roles import UNNAMED, ByRole

SWEEP = np.radians([25, 125])
QUARTER_TURN = np.radians([75, 105])
CORNER = np.radians(32)
LEAF_TOLERANCE = 0.14
"""How far a leaf may end from the hinge and from the arc, as a share of its length."""


@dataclass(frozen=True, eq=False)
class Swing:
    """The path of a leaf's tip. One end of `arc` is the shut position; the walls tell which."""

    hinge: Points
    arc: Points
    leaf_at: tuple[bool, bool]
    """Whether a line runs from the hinge to the first, and to the last, point of the arc."""
    named: bool
    """Whether a layer or block name says that this is a door."""

    @property
    def radius(self) -> float:
        return float(np.hypot(*(self.arc[0] - self.hinge)))

    def scaled(self, scale: float) -> "Swing":
        return Swing(self.hinge * scale, self.arc * scale, self.leaf_at, self.named)


def find_swings(by_role: ByRole) -> list[Swing]:
    """Every arc that could be a door's. Size is not judged here, as swings are evidence for the unit."""
    roles = ("door", "opening", "exit", "window", "wall", UNNAMED)
    lines = segments_of(stroke for role in roles for stroke in by_role[role])
    if not len(lines):
        return []
    middles = KDTree(lines.mean(axis=1))
    swings: dict[tuple[float, ...], Swing] = {}
    for role in roles:
        named = role in ("door", "opening", "exit")
        for hinge, arc, sweep in (found for stroke in by_role[role] for found in _arcs(stroke)):
            first, last = (_has_leaf(hinge, tip, lines, middles) for tip in (arc[0], arc[-1]))
            if first or last or (named and QUARTER_TURN[0] < sweep < QUARTER_TURN[1]):
                swing = Swing(hinge, arc, (first, last), named)
                step = 2.0 ** np.round(np.log2(swing.radius / 50))
                same_swing = tuple(np.round(np.concatenate([hinge, arc[0] + arc[-1]]) / step))
                swings.setdefault(same_swing, swing)
    return list(swings.values())


def _has_leaf(hinge: Points, tip: Points, lines: Points, middles: KDTree) -> bool:
    tolerance = LEAF_TOLERANCE * np.hypot(*(tip - hinge))
    nearby = lines[middles.query_ball_point((hinge + tip) / 2, tolerance)]
    return any(
        bool((np.linalg.norm(nearby - np.array(ends), axis=2).max(axis=1) < tolerance).any())
        for ends in ((hinge, tip), (tip, hinge))
    )


def _arcs(stroke: Stroke) -> Iterator[tuple[Points, Points, float]]:
    """The centre, points and angle of each smooth stretch of a stroke that is a door-like part of a circle."""
    if len(stroke.points) < 4 or stroke.hatch_width:
        return
    points = stroke.points[:, 0] + 1j * stroke.points[:, 1]
    steps = np.abs(np.diff(points))
    points = points[np.concatenate([[True], steps > 1e-6 * steps.max()])]
    turns = np.diff(points)[1:] / np.diff(points)[:-1]
    breaks = np.flatnonzero((np.abs(np.angle(turns)) > CORNER) | (np.abs(np.log(np.abs(turns))) > 1.6)) + 1
    for start, end in pairwise([0, *breaks, len(points) - 1]):
        if end - start < 3:
            continue
        run = points[start : end + 1] - points[start]
        terms = np.column_stack([2 * run.real, 2 * run.imag, np.ones(len(run))])
        x, y, _ = np.linalg.lstsq(terms, np.abs(run) ** 2)[0]
        spokes = run - complex(x, y)
        radii = np.abs(spokes)
        if np.ptp(radii) < 0.04 * radii.mean():
            sweep = abs(float(np.angle(spokes[1:] / spokes[:-1]).sum()))
            if SWEEP[0] < sweep < SWEEP[1]:
                centre, arc = points[start] + complex(x, y), points[start : end + 1]
                yield np.array([centre.real, centre.imag]), np.column_stack([arc.real, arc.imag]), sweep
