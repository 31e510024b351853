"""Finding door swings: arcs with a leaf, however they were drawn. Lengths are in drawing units."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import pairwise, product

import numpy as np
import shapely
from scipy.spatial import KDTree

from exeunt.floorplan.drawing import Points, Stroke, stroke_segments
from exeunt.floorplan.recognition.layers.roles import UNNAMED, ByRole
from exeunt.floorplan.shapes import groups_of

SWEEP = np.radians([25, 125])
"""The least and greatest angle that a swing covers."""
QUARTER_TURN = np.radians([75, 105])
"""The angles accepted for an arc that has no leaf, and is known as a door only by name."""
CORNER = np.radians(32)
"""A sharper turn between two segments ends an arc."""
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
    glazed: bool = False
    """Whether a layer or block name says that this is a window, as many plans say of their doors too."""
    hidden_by: str | None = None

    @property
    def radius(self) -> float:
        """The leaf's length, in the unit of the swing's points."""
        return float(np.hypot(*(self.arc[[0, -1]] - self.hinge).T).max())

    def scaled(self, scale: float) -> "Swing":
        """Return a copy with its coordinates multiplied by `scale`."""
        return replace(self, hinge=self.hinge * scale, arc=self.arc * scale)


def find_swings(by_role: ByRole) -> list[Swing]:
    """Return every arc that could be a door swing. Size is not judged here, as swings are evidence for the unit."""
    roles = ("door", "opening", "exit", "window", "wall", UNNAMED)
    lines = stroke_segments(stroke for role in roles for stroke in by_role[role])
    if not len(lines):
        return []
    middles, ends = KDTree(lines.mean(axis=1)), KDTree(lines.reshape(-1, 2))
    swings: dict[tuple[float, ...], Swing] = {}
    # Visible swings first, so that a hidden copy does not take the place of one.
    hiding = sorted({stroke.hidden_by for role in roles for stroke in by_role[role] if stroke.hidden_by})
    for hidden_by, role in product([None, *hiding], roles):
        named = role in ("door", "opening", "exit")
        strokes = [stroke for stroke in by_role[role] if stroke.hidden_by == hidden_by]
        for arc in (run for points in _curves(strokes) for run in _smooth_runs(points)):
            if (swing := _swing(arc, lines, middles, ends, named=named)) and not _is_fixture(swing, lines, middles):
                step = 2.0 ** np.round(np.log2(swing.radius / 50))
                place = np.concatenate([swing.hinge, swing.arc[0] + swing.arc[-1]])
                swing = replace(swing, glazed=role == "window", hidden_by=hidden_by)
                swings.setdefault(tuple(np.round(place / step)), swing)
    return list(swings.values())


def _swing(arc: Points, lines: Points, middles: KDTree, ends: KDTree, *, named: bool) -> Swing | None:
    """Return the swing that an arc shows, or None. `middles` and `ends` index the midpoints and ends of `lines`."""
    chord = float(np.hypot(*(arc[-1] - arc[0])))
    near = np.concatenate(ends.query_ball_point(arc[[0, -1]], 0.35 * chord)).astype(int) // 2
    # Most curves are furniture, and this spares the work: no line as long as a leaf ends near them.
    if not named and not (np.hypot(*(lines[near, 1] - lines[near, 0]).T) > 0.4 * chord).any():
        return None
    centre, sweep = _centre_of(arc)
    if centre is not None:
        if any(leaves := _leaves(centre, arc, lines, middles)):
            return Swing(centre, arc, leaves, named)
        if (whole := _up_to_leaf(centre, arc, lines, ends)) is not None:
            return Swing(centre, whole, (True, False), named)
    if (hinge := _end_of_leaf(arc, lines, ends)) is not None:
        return Swing(hinge, arc, _leaves(hinge, arc, lines, middles), named)
    if centre is not None and named and QUARTER_TURN[0] < sweep < QUARTER_TURN[1]:
        return Swing(centre, arc, (False, False), named)
    return None


def _is_fixture(swing: Swing, lines: Points, middles: KDTree) -> bool:
    """Return whether a closed quarter circle is a shower or a basin: it has a drain, or both its sides lie on walls."""
    if swing.named or not all(swing.leaf_at):
        return False
    hinge, radius, tips = swing.hinge, swing.radius, swing.arc[[0, -1]]
    inner = lines[middles.query_ball_point(hinge + 0.35 * (tips - hinge).sum(axis=0), 0.22 * radius)]
    if len(inner) > 5 and np.ptp(inner.reshape(-1, 2), axis=0).max() < 0.25 * radius:
        return True
    long = lines[np.hypot(*(lines[:, 1] - lines[:, 0]).T) > 1.3 * radius]
    sides = shapely.linestrings([[hinge + 0.1 * (tip - hinge), tip + 0.2 * (tip - hinge)] for tip in tips])
    near = shapely.linestrings(
        long[(long.min(axis=1) < hinge + radius).all(axis=1) & (long.max(axis=1) > hinge - radius).all(axis=1)]
    )
    return all(shapely.contains(shapely.buffer(near, 0.12 * radius), side).any() for side in sides)


def _curves(strokes: list[Stroke]) -> Iterator[Points]:
    """Yield the points of each curve: long polylines, and loose lines joined end to end, as in an exploded arc."""
    yield from (stroke.points for stroke in strokes if len(stroke.points) > 3 and not stroke.hatch_width)
    segments = stroke_segments(stroke for stroke in strokes if len(stroke.points) == 2)
    if not len(segments):
        return
    steps = np.diff(segments, axis=1)[:, 0] @ [1, 1j]
    ends = segments.reshape(-1, 2)
    end, other = KDTree(ends).query_pairs(1e-3 * np.median(np.abs(steps)), output_type="ndarray").T
    # Pointing away from their joint, two pieces of one arc are nearly opposite and of a length.
    turn = -steps[end // 2] / steps[other // 2] * np.where(end % 2 == other % 2, 1, -1)
    smooth = (np.abs(np.angle(turn)) < CORNER) & (np.abs(np.angle(turn)) > 0.01) & (np.abs(np.log(np.abs(turn))) < 1)
    ends[other[smooth]] = ends[end[smooth]]
    for group in groups_of(len(segments), end[smooth] // 2, other[smooth] // 2):
        if len(group) > 3:
            pieces = shapely.normalize(shapely.linestrings(segments[group]))
            joined = shapely.line_merge(shapely.multilinestrings(list(set(pieces))))
            yield from map(shapely.get_coordinates, shapely.get_parts(joined))


def _leaves(hinge: Points, arc: Points, lines: Points, middles: KDTree) -> tuple[bool, bool]:
    return _has_leaf(hinge, arc[0], lines, middles), _has_leaf(hinge, arc[-1], lines, middles)


def _has_leaf(hinge: Points, tip: Points, lines: Points, middles: KDTree) -> bool:
    tolerance = LEAF_TOLERANCE * np.hypot(*(tip - hinge))
    nearby = lines[middles.query_ball_point((hinge + tip) / 2, tolerance)]
    return any(
        bool((np.linalg.norm(nearby - np.array(ends), axis=2).max(axis=1) < tolerance).any())
        for ends in ((hinge, tip), (tip, hinge))
    )


def _smooth_runs(points: Points) -> Iterator[Points]:
    """Yield the stretches of a curve between its corners that turn about as far as a swing does."""
    steps = np.diff(points, axis=0) @ [1, 1j]
    distinct = np.abs(steps) > 1e-6 * np.abs(steps).max()
    points, steps = points[np.concatenate([[True], distinct])], steps[distinct]
    turns = steps[1:] / steps[:-1]
    breaks = np.flatnonzero((np.abs(np.angle(turns)) > CORNER) | (np.abs(np.log(np.abs(turns))) > 1.6)) + 1
    for start, end in pairwise([0, *breaks, len(points) - 1]):
        if end - start >= 3 and 0.7 * SWEEP[0] < abs(np.angle(turns[start : end - 1]).sum()) < SWEEP[1]:
            yield points[start : end + 1]


def _centre_of(arc: Points) -> tuple[Points | None, float]:
    """Return an arc's centre and its sweep in radians, or (None, 0) unless it is a door-like part of a circle."""
    run = (arc - arc[0]) @ [1, 1j]
    x, y, _ = np.linalg.lstsq(np.column_stack([2 * run.real, 2 * run.imag, np.ones(len(run))]), np.abs(run) ** 2)[0]
    spokes = run - complex(x, y)
    sweep = abs(float(np.angle(spokes[1:] / spokes[:-1]).sum()))
    is_round = np.ptp(np.abs(spokes)) < 0.04 * np.abs(spokes).mean()
    return (arc[0] + [x, y], sweep) if is_round and SWEEP[0] < sweep < SWEEP[1] else (None, 0.0)


def _up_to_leaf(hinge: Points, arc: Points, lines: Points, ends: KDTree) -> Points | None:
    """Return the arc extended to a quarter turn from its leaf, if it stops a little short of one. Else None."""
    for curve in (arc, arc[::-1]):
        start, end = (curve[[0, -1]] - hinge) @ [1, 1j]
        way = np.sign(np.angle(end / start))
        near = np.array(ends.query_ball_point(hinge, 0.1 * abs(start)), int)
        for leaf in (lines[near // 2, 1 - near % 2] - hinge) @ [1, 1j]:
            if (
                abs(abs(leaf / start) - 1) < 0.1
                and 0 < way * np.angle(start / leaf) < 0.3
                and 1.2 < abs(np.angle(end / leaf)) < np.pi / 2
            ):
                shut = leaf * 1j * way
                return np.array([np.add(hinge, (leaf.real, leaf.imag)), *curve, np.add(hinge, (shut.real, shut.imag))])
    return None


def _end_of_leaf(arc: Points, lines: Points, ends: KDTree) -> Points | None:
    """Return the hinge of a freehand or stretched arc, or None: the far end of a leaf at right angles to it."""
    for curve in (arc, arc[::-1]):
        chord, bulge, start = (curve[[-1, len(curve) // 2, 1]] - curve[0]) @ [1, 1j]
        near = np.array(ends.query_ball_point(curve[0], 0.05 * abs(chord)), int)
        for hinge in lines[near // 2, 1 - near % 2]:
            leaf = (hinge - curve[0]) @ [1, 1j]
            if 0.45 < abs(leaf / chord) < 0.87 and (leaf / chord).imag * (bulge / chord).imag < 0:
                is_square = abs(np.cos(np.angle((chord - leaf) / leaf))) < 0.2
                if is_square and abs(np.cos(np.angle(start / leaf))) < 0.45:
                    return np.asarray(hinge)
    return None
