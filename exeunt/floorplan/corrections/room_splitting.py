"""Splitting the rooms that a scenario's doors and walls divide, and naming the parts. Lengths are in metres."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from itertools import count

import numpy as np
import shapely
from shapely import Geometry, Point

from exeunt.floorplan.building import Room, Storey
from exeunt.floorplan.corrections.floor_editing import has_standing_room, polygonal
from exeunt.floorplan.recognition.rooms.naming import reading_order, spaces_between, use_of

_LEAST_PART = 1.0
"""A piece of fewer m² is no room of its own, and stays with the nearest part."""
_TOUCHING = 0.03
_CRACK = 2e-3
"""Edited floor may differ from the original by this much where no wall was added."""
_FURTHEST_LABEL = 1.0
"""A label may lie on furniture, up to this far from its room's floor."""


def with_rooms_split(before: Sequence[Storey], after: Sequence[Storey]) -> tuple[Storey, ...]:
    """Return the storeys `after` their corrections, with each room split that a new door or wall divides."""
    return tuple(new if new is old else _split(old, new) for old, new in zip(before, after, strict=True))


def unlabelled_parts(room: Room, floors: Sequence[Geometry], taken: Collection[str]) -> list[Room]:
    """Return parts of a room with these floors, named as in "Hall (part 2)". The room's own name still means them."""
    whole = room.part_of or room
    names = (name for number in count(1) if (name := f"{whole.name} (part {number})") not in taken)
    return [Room(next(names), polygonal(floor), room.use, whole) for floor in floors]


def _split(before: Storey, storey: Storey) -> Storey:
    drawn = {door.line for door in before.doors}
    cuts = [door.line for door in storey.doors if door.line not in drawn]
    if storey.walkable is not before.walkable:
        cuts += list(shapely.get_parts(before.walkable.difference(storey.walkable).buffer(-_CRACK)))
    tree, rooms = shapely.STRtree(cuts), list[Room]()
    for room in storey.rooms:
        floors = _parts_of(room, storey, before.walkable, tree)
        rooms += _named(room, floors, storey) if len(floors) > 1 else [room]
    return replace(storey, rooms=tuple(rooms))


def _parts_of(room: Room, storey: Storey, old_floor: Geometry, cuts: shapely.STRtree) -> list[Geometry]:
    """Return the floors into which the cuts divide a room; fewer than two if they do not.

    The threshold of a door that broke through a wall is no part, and nor is floor that furniture had cut off before.
    """

    def is_at_cut(floor: Geometry) -> bool:
        return bool(len(cuts.query(floor, "dwithin", _TOUCHING)))

    if not is_at_cut(room.floor):
        return []
    pieces = spaces_between(room.floor, [door.line for door in storey.doors if door.line.intersects(room.floor)])
    parts = [
        piece
        for piece in pieces
        if is_at_cut(piece) and has_standing_room(piece) and piece.intersection(old_floor).area >= _LEAST_PART
    ]
    if len(parts) < 2:
        return []
    owners = np.array([shapely.distance(parts, piece.representative_point()).argmin() for piece in pieces])
    floors = [shapely.union_all(np.array(pieces)[owners == number]) for number in range(len(parts))]
    return sorted(floors, key=reading_order)


def _named(room: Room, floors: list[Geometry], storey: Storey) -> list[Room]:
    """Return a room for each floor, named by its most prominent label or else after the whole."""
    others = [other.floor for other in storey.rooms if other is not room]
    parts, unlabelled = [], []
    for floor in floors:
        labels = list(_labels_in(floor, [*others, *(each for each in floors if each is not floor)], storey))
        if room.name in labels:
            parts.append(replace(room, floor=polygonal(floor)))
        elif labels:
            parts.append(Room(labels[0], polygonal(floor), use_of(labels[0])))
        else:
            unlabelled.append(floor)
    parts += unlabelled_parts(room, unlabelled, ())
    # A name that a scenario may use must not vanish.
    return parts if any(part.matches(room.name) for part in parts) else [replace(each, part_of=room) for each in parts]


def _labels_in(floor: Geometry, others: list[Geometry], storey: Storey) -> Iterator[str]:
    """Yield the labels that lie on a floor or on its furniture, the most prominent first."""
    hull = floor.convex_hull
    for text, place in storey.labels:
        if hull.contains(point := Point(place)):
            away = floor.distance(point)
            if away < _FURTHEST_LABEL and away <= shapely.distance(others, point).min():
                yield text
