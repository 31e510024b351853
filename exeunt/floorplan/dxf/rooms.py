"""Rooms: the floor divided at its doors, and named by the labels in it."""

import re
from itertools import count

import shapely
from shapely import Geometry, LineString, Point, Polygon

from exeunt.floorplan.building import Room
from exeunt.floorplan.dxf.drawing import Label
from exeunt.floorplan.dxf.shapes import extended, merged

LONGEST_NAME = 60
SIZE = re.compile(r"""[\d.,]+ ?(m²|m2|sq\.? ?(m|ft)|sf|м2|м²|㎡)(?!\w)|\d+'[-\d "/]* ?[x×] ?\d+'[-\d "/]*""", re.I)


def room_labels(labels: list[Label]) -> list[Label]:
    """The labels that could name a room: words or a room number, and not a size or a long note."""
    return [
        label
        for label in labels
        if len(name := _name(label)) <= LONGEST_NAME and re.search(r"[^\W\d_]|^\d{1,3}$", name)
    ]


def spaces_between(floor: Geometry, doors: list[LineString]) -> list[Polygon]:
    """The floor divided at the doors, in reading order."""
    cuts = shapely.union_all([floor.boundary, *(extended(door, 0.02) for door in doors)])
    shapely.prepare(floor)
    faces = shapely.get_parts(shapely.polygonize(shapely.get_parts(cuts)))
    return sorted((face for face in faces if floor.contains(face.representative_point())), key=reading_order)


def name_rooms(spaces: list[Polygon], walkable: Geometry, labels: list[Label]) -> tuple[Room, ...]:
    """A room for each space. Spaces are unfurnished, as a label may lie on a table."""
    places = shapely.STRtree([Point(label.place) for label in labels])
    taken = {_name(label) for label in labels}
    numbered = (name for number in count(1) if (name := f"Room {number}") not in taken)
    rooms = []
    for space in spaces:
        floor = merged([space.intersection(walkable)])
        if floor.area > 1e-6:
            inside = [labels[index] for index in sorted(places.query(space, "contains"))]
            name = _name(max(inside, key=lambda label: _prominence(label, space))) if inside else next(numbered)
            rooms.append(Room(name, floor.geoms[0] if len(floor.geoms) == 1 else floor))
    return tuple(rooms)


def reading_order(shape: Geometry) -> tuple[float, float]:
    """From the top of the plan down, and from left to right."""
    return -round(shape.centroid.y, 1), round(shape.centroid.x, 1)


def _name(label: Label) -> str:
    return " ".join(SIZE.sub("", label.text).split())


def _prominence(label: Label, space: Polygon) -> tuple[bool, float, float]:
    is_word = bool(re.search(r"[^\W\d_]{3}|[\u2e80-\ud7ff]", label.text))
    return is_word, round(label.height, 2), -space.centroid.distance(Point(label.place))
