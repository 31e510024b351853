"""Turning wall strokes into solid polygons. Lengths are in metres."""

from dataclasses import replace
from functools import lru_cache

import numpy as np
import shapely
from numpy.typing import NDArray
from shapely import Geometry, MultiPolygon, Polygon

from exeunt.floorplan.drawing import ReadingNotes, Stroke, stroke_segments
from exeunt.floorplan.recognition.doors.swings import Swing
from exeunt.floorplan.shapes import grown, lines_of, merged, polygons

SINGLE_LINE_THICKNESS = 0.05
"""The thickness given to a wall that is drawn as one line, in metres."""
SEALED_GAP = 0.32
"""Lines closer than this, in metres, are one solid. That joins a wall's faces, and forgives doubled and short lines."""
WIDEST_CAVITY = 0.7
"""A narrower hole in a wall, in metres, is filled."""
FINEST_DETAIL = 0.03
"""Smaller strokes in blocks, in metres, are seals and screws, which come by the thousand."""


def without_leaves(strokes: list[Stroke], swings: list[Swing], *, door_layers: bool = False) -> list[Stroke]:
    """Return the strokes without door leaves and their arcs; with `door_layers`, also without handles and the like."""
    if not strokes or not swings:
        return strokes
    segments = stroke_segments(strokes)
    owners = np.repeat(np.arange(len(strokes)), [np.diff(each.points, axis=0).any(axis=1).sum() for each in strokes])
    lines = shapely.linestrings(segments)
    tree, (on_leaf, on_arc) = shapely.STRtree(lines), np.zeros((2, len(lines)), bool)
    arcs = np.array([shapely.LineString(swing.arc) for swing in swings], dtype=object)
    on_arc[tree.query(shapely.buffer(arcs, 0.002, quad_segs=1), "contains")[1]] = True
    on_leaf[tree.query([zone for swing in swings for zone in _leaf_zones(swing, door_layers)], "contains")[1]] = True
    gone = on_leaf | on_arc
    if not door_layers:  # Short pieces of a longer outline are the door posts.
        gone &= (np.bincount(owners, ~gone, len(strokes)) == 0)[owners] | (shapely.length(lines) > 0.3) | on_arc
    is_cut = (np.bincount(owners, gone, len(strokes)) > 0) & [not stroke.hatch_width for stroke in strokes]
    rest = np.flatnonzero(is_cut[owners] & ~gone)
    return [strokes[index] for index in np.flatnonzero(~is_cut)] + [
        replace(strokes[owner], points=segments[index]) for index, owner in zip(rest, owners[rest], strict=True)
    ]


@lru_cache(maxsize=4096)
def _leaf_zones(swing: Swing, door_layers: bool) -> list[Geometry]:
    tips = [tip for tip, has_leaf in zip(swing.arc[[0, -1]], swing.leaf_at, strict=True) if has_leaf]
    zones = [shapely.LineString([swing.hinge, tip]).buffer(0.13, cap_style="square") for tip in tips]
    if door_layers:
        return [*zones, Polygon([swing.hinge, *swing.arc]).simplify(0.005).buffer(0.12, quad_segs=3)]
    return [*zones, shapely.LineString(swing.arc).simplify(0.002).buffer(0.012, quad_segs=1)]


def solid_walls(firm: list[Stroke], loose: list[Stroke], swings: list[Swing]) -> MultiPolygon:
    """Return the walls as polygons: double lines filled from face to face, single ones thickened but not lengthened.

    `firm` strokes always block. A single line among the `loose` ones blocks only if both its ends meet something.
    """
    lines = shapely.simplify(lines_of(firm + loose), 0.01, preserve_topology=False)
    pen_widths = np.array([stroke.pen_width for stroke in firm + loose])
    is_loose, in_block = np.arange(len(lines)) >= len(firm), np.array([bool(s.blocks) for s in firm + loose], bool)
    sizes = np.ptp(shapely.bounds(lines).reshape(-1, 2, 2), axis=1).max(axis=1)
    wide = (pen_widths > SINGLE_LINE_THICKNESS) & (pen_widths < 1.0)
    plain = ~wide & (sizes > np.where(in_block, FINEST_DETAIL, 0))
    bands = _bands(lines[wide], pen_widths[wide] / 2)
    thick = _between_faces(lines[plain])
    covered = grown(thick, 0.006)
    shapely.prepare(covered)
    plain &= ~shapely.contains(covered, lines)
    held, free = (
        shapely.get_parts(shapely.line_merge(shapely.union_all(lines[which], grid_size=1e-4).difference(covered)))
        for which in (plain & ~is_loose, plain & is_loose)
    )
    posts = [shapely.MultiPoint([swing.hinge, *swing.arc[[0, -1]]]) for swing in swings]
    thin = _bands(_held_at_both_ends(free, [*polygons(thick), *bands, *held, *posts]), SINGLE_LINE_THICKNESS / 2)
    solid = merged([thick, *bands, *_bands(held, SINGLE_LINE_THICKNESS / 2), *thin])
    return merged([_sealed(solid).simplify(0.002)])


def _bands(lines: NDArray[np.object_], half_width: float | NDArray[np.float64]) -> NDArray[np.object_]:
    return np.asarray(shapely.buffer(lines, half_width, cap_style="flat", join_style="mitre", mitre_limit=2.0))


def _held_at_both_ends(lines: NDArray[np.object_], supports: list[Geometry]) -> NDArray[np.object_]:
    """Return the lines that meet a support or another such line at both ends."""
    ends = np.concatenate([shapely.get_point(lines, 0), shapely.get_point(lines, -1)])
    is_held = np.tile(shapely.is_closed(lines), 2)
    is_held[shapely.STRtree(ends).query(np.array(supports, dtype=object), "dwithin", SEALED_GAP)[1]] = True
    end, line = shapely.STRtree(lines).query(ends, "dwithin", 0.05)
    other = line != end % max(len(lines), 1)
    kept = np.ones(len(lines), bool)
    while True:
        held = is_held.copy()
        held[end[other & kept[line]]] = True
        if np.array_equal(now_kept := kept & held.reshape(2, -1).all(axis=0), kept):
            return lines[kept]
        kept = now_kept


def without_frames(walls: MultiPolygon, swings: list[Swing], notes: ReadingNotes) -> MultiPolygon:
    """Return the walls without the sheet's frames, which are the largest shapes on it."""
    parts = sorted(polygons(walls), key=lambda part: -part.envelope.area)
    hinges = shapely.MultiPoint([swing.hinge for swing in swings])
    while len(parts) > 1 and _is_frame(parts[0], parts[1:], hinges):
        notes.warn("frame", "A large rectangle without doors was taken for the sheet's frame.", parts.pop(0))
    return MultiPolygon(parts)


def _is_frame(part: Polygon, others: list[Polygon], hinges: shapely.MultiPoint) -> bool:
    """Return whether a part is a doorless rectangle that stands clear round a plan, or is empty with doors outside."""
    outline = Polygon(part.exterior)
    is_single_line = 2 * part.area / part.length < 2 * SINGLE_LINE_THICKNESS
    if not is_single_line or outline.area < 0.99 * part.envelope.area or part.dwithin(hinges, 0.3):
        return False
    if max((Polygon(ring).area for ring in part.interiors), default=0) < 0.7 * outline.area:  # It has rooms.
        return False
    framed = [other for other in others if outline.contains(other)]
    if not framed:
        return not hinges.is_empty and len(part.interiors) == 1 and not outline.intersects(hinges)
    return (
        (sum(other.length for other in framed) > part.length or framed[0].envelope.area > 0.3 * outline.area)
        and framed[0].envelope.area > 0.01 * outline.area
        and not any(part.dwithin(other, 1.0) and other.envelope.area < 0.8 * outline.area for other in framed)
    )


def _between_faces(lines: NDArray[np.object_]) -> MultiPolygon:
    """Return the area between lines that lie close together.

    Growing the lines first removes detail that is slow to overlay.
    """
    reach, sliver = SEALED_GAP / 2, 0.012
    lines = lines[np.unique(shapely.to_wkb(shapely.normalize(lines)), return_index=True)[1]]
    bands = shapely.buffer(lines, reach, cap_style="square", join_style="mitre", mitre_limit=2.0)
    dilated = _without_cavities(merged(list(bands)), WIDEST_CAVITY - SEALED_GAP)
    return merged([grown(grown(part.simplify(0.001), -reach - sliver), sliver) for part in polygons(dilated)])


def _sealed(shape: MultiPolygon) -> MultiPolygon:
    """Return the shape with its gaps under `SEALED_GAP` and its cavities filled."""
    # Part by part and without cavities: growing a whole hatched plan at once takes minutes.
    solid = _without_cavities(shape)
    dilated = merged([grown(part.simplify(0.0005), SEALED_GAP / 2) for part in polygons(solid)])
    return _without_cavities(merged([solid, *(grown(part, -SEALED_GAP / 2) for part in polygons(dilated))]))


def _without_cavities(shape: MultiPolygon, widest: float = WIDEST_CAVITY) -> MultiPolygon:
    parts = [
        Polygon(part.exterior, [ring for ring in part.interiors if not _is_narrow(Polygon(ring), widest)])
        for part in polygons(shape)
    ]
    return whole if (whole := MultiPolygon(parts)).is_valid else merged(parts)


def _is_narrow(hole: Polygon, widest: float) -> bool:
    return bool(hole.area < widest**2 or hole.buffer(-widest / 2, quad_segs=1).is_empty)
