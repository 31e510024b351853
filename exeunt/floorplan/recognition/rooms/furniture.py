"""Furniture as obstacles: large pieces block, small ones are pushed aside, and none seals a room."""

import re

import numpy as np
import shapely
from shapely import LineString, MultiPoint, MultiPolygon, Polygon

from exeunt.floorplan.drawing import Label, ReadingNotes, Stroke
from exeunt.floorplan.recognition.rooms.walkable_floor import CLEARANCE, floor_around, standing_room
from exeunt.floorplan.shapes import axes_of, filled, grown, lines_of, merged, polygons

SHORTEST_OBSTACLE = 0.75
"""A shorter piece, in metres, can be pushed aside and does not block."""
LARGEST_PIECE = 60.0
"""In m². A larger outline is a carpet or a zone."""
LARGEST_NOOK = 1.0
"""Standing room in m² that furniture may cut off, such as the space between two desks."""
MOST_ROUNDS = 12
"""The most passes that are made to remove pieces which seal off floor."""


def footprints(strokes: list[Stroke], labels: list[Label]) -> list[Polygon]:
    """Return the outlines of large furniture, in metres. Touching pieces merge; boxes round spot levels are skipped."""
    lines = lines_of([stroke for stroke in strokes if not stroke.dashed])
    lines = lines[np.ptp(shapely.bounds(lines).reshape(-1, 2, 2), axis=1).max(axis=1) > 0.03]
    linework = shapely.buffer(
        shapely.simplify(lines, 0.01, preserve_topology=False),
        0.01,
        cap_style="square",
        join_style="mitre",
        mitre_limit=2.0,
    )
    outlines = [Polygon(part.exterior) for part in polygons(merged(list(linework)))]
    solid = filled(merged([outline for outline in outlines if outline.area < LARGEST_PIECE]))
    large = [part for part in polygons(solid) if part.length > 2 * SHORTEST_OBSTACLE]
    pieces = polygons(merged([grown(grown(part.simplify(0.005), -0.04), 0.03).simplify(0.01) for part in large]))
    heights = shapely.MultiPoint([each.place for each in labels if re.fullmatch(r"[-+±]?\d+[.,]\d{2,3}", each.text)])
    pieces = [piece for piece in pieces if not piece.intersects(heights)]
    return [piece for piece in pieces if LineString(axes_of(piece)[0]).length >= SHORTEST_OBSTACLE]


def furniture_places(strokes: list[Stroke]) -> MultiPoint:
    """Return a point of the furniture for each square metre that holds any."""
    starts = np.reshape([stroke.points[0] for stroke in strokes], (-1, 2))
    return shapely.multipoints(starts[np.unique(np.floor(starts) @ [1, 1j], return_index=True)[1]])


def furnished(floor: MultiPolygon, pieces: list[Polygon], doors: list[LineString], notes: ReadingNotes) -> MultiPolygon:
    """Return the floor with the furniture cut out, except pieces that stand in a doorway or block the only route."""
    doorways = merged([door.buffer(2 * CLEARANCE, cap_style="flat") for door in doors])
    shapely.prepare([floor, doorways])
    pieces = [piece for piece in pieces if floor.intersects(piece)]
    if not pieces:
        return floor
    standing = [piece for piece in pieces if not doorways.intersects(piece)]
    spaces = standing_room(floor)
    for _ in range(MOST_ROUNDS):
        main, cut_off = _split(spaces, standing, doorways)
        if not cut_off:
            break
        blocking = _blocking_pieces(standing, main, cut_off)
        standing = [piece for index, piece in enumerate(standing) if index not in blocking]
    main, cut_off = _split(spaces, standing, doorways)
    if left_out := [piece for piece in pieces if piece not in standing]:
        notes.warn(
            "furniture-left-out",
            f"{len(left_out)} pieces of furniture stand in a doorway or would seal off floor, and were left out.",
            left_out[0],
        )
    return floor_around(main + cut_off, floor.difference(merged(standing)), doors)


def _split(spaces: list[Polygon], pieces: list[Polygon], doorways: MultiPolygon) -> tuple[list[Polygon], list[Polygon]]:
    """Return the largest part that furniture leaves of each space, and the other parts that are large or at a door."""
    taken = MultiPolygon(pieces).buffer(CLEARANCE, quad_segs=4)
    main, cut_off = [], []
    for space in spaces:
        parts = sorted(polygons(space.difference(taken)), key=lambda part: -part.area)
        main += parts[:1]
        cut_off += [part for part in parts[1:] if part.area > LARGEST_NOOK or doorways.intersects(part)]
    return main, cut_off


def _blocking_pieces(pieces: list[Polygon], main: list[Polygon], cut_off: list[Polygon]) -> set[int]:
    """Return the index of the smallest piece beside each cut-off part, preferring one that borders other floor too."""
    tree = shapely.STRtree(pieces)
    part_index, beside = tree.query(cut_off + main, "dwithin", CLEARANCE + 0.01)
    borders = np.bincount(beside, minlength=len(pieces))
    return {
        min(candidates, key=lambda piece: (borders[piece] < 2, pieces[piece].area))
        for index in range(len(cut_off))
        if (candidates := beside[part_index == index].tolist())
    }
