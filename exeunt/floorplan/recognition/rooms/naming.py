"""Rooms: the floor divided at its doors, and named by the labels in it."""

import re
from dataclasses import replace
from itertools import count

import numpy as np
import shapely
from scipy.spatial import KDTree
from shapely import Geometry, LineString, Point, Polygon

from exeunt.floorplan.building import Room
from exeunt.floorplan.drawing import Label
from exeunt.floorplan.shapes import extended, groups_of, merged
from exeunt.floorplan.vocabulary.meanings import value_of

LONGEST_NAME = 60
"""A label with more characters is a note, not a room's name."""
SIZE = re.compile(r"""[\d.,]+ ?(m²|m2|sq\.? ?(m|ft)|sf|м2|м²|㎡)(?!\w)|\d+'[-\d "/]* ?[x×] ?\d+'[-\d "/]*""", re.I)
"""Matches an area or a size in a label, such as "12 m²"."""


def room_labels(labels: list[Label]) -> list[Label]:
    """Return the labels that could name a room: words or a room number, but not a size or a long note."""
    return [
        label
        for label in _join_stacked_labels([label for label in labels if _name(label)])
        if len(name := _name(label)) <= LONGEST_NAME
        and re.search(r"[^\W\d_]|^\d{1,3}$", name)
        and not (len(name) < 5 and value_of(name, "direction"))
    ]


def spaces_between(floor: Geometry, doors: list[LineString]) -> list[Polygon]:
    """Return the spaces into which the doors divide the floor, from top to bottom and left to right."""
    cuts = shapely.union_all([floor.boundary, *(extended(door, 0.02) for door in doors)])
    shapely.prepare(floor)
    faces = shapely.get_parts(shapely.polygonize(shapely.get_parts(cuts)))
    return sorted((face for face in faces if floor.contains(face.representative_point())), key=reading_order)


def name_rooms(spaces: list[Polygon], walkable: Geometry, labels: list[Label]) -> tuple[Room, ...]:
    """Return a room for each space that has walkable floor, named by its most prominent label or else numbered.

    `spaces` must include the floor under furniture, as a label may lie on a table.
    """
    places = shapely.STRtree([Point(label.place) for label in labels])
    taken = {_name(label) for label in labels}
    numbered = (name for number in count(1) if (name := f"Room {number}") not in taken)
    rooms = []
    shapely.prepare(walkable)
    for space in spaces:
        floor = merged([space if walkable.covers(space) else space.intersection(walkable)])
        if floor.area > 1e-6:
            inside = [labels[index] for index in sorted(places.query(space, "contains"))]
            inside.sort(key=lambda label: space.centroid.distance(Point(label.place)))
            name = _name(max(inside, key=_prominence)) if inside else next(numbered)
            rooms.append(Room(name, floor.geoms[0] if len(floor.geoms) == 1 else floor, use_of(name)))
    return tuple(rooms)


def by_prominence(labels: list[Label]) -> tuple[tuple[str, tuple[float, float]], ...]:
    """Return each label's name and place, the likeliest names of rooms first."""
    ranked = sorted(labels, key=_prominence, reverse=True)
    return tuple((_name(label), (float(label.place[0]), float(label.place[1]))) for label in ranked)


def use_of(name: str) -> str | None:
    """Return the use that a room's name suggests, such as "office", or None."""
    return value_of(name.replace(".", ""), "use")


def names_a_room(label: Label) -> bool:
    """Return whether a label's words show that it stands indoors."""
    return (use_of(label.text) or value_of(label.text, "room")) not in (None, "outdoor")


def reading_order(shape: Geometry) -> tuple[float, float]:
    """Return a key that sorts shapes from the top of the plan down, and then from left to right."""
    return -round(shape.centroid.y, 1), round(shape.centroid.x, 1)


def _join_stacked_labels(labels: list[Label]) -> list[Label]:
    """Return the labels, with short texts of one height that stand one under another joined into one."""
    places = np.reshape([label.place for label in labels], (-1, 2))
    heights = np.array([label.height for label in labels])
    is_short = np.array([len(label.text) < 16 and not label.text[0].isdigit() for label in labels], bool)
    one, other = KDTree(places).query_pairs(3 * heights.max(initial=0), output_type="ndarray").T
    across, down = np.abs(places[one] - places[other]).T / np.maximum(heights[one], 1e-9)
    stacked = (across < 2) & (down > 1) & (down < 3.2) & np.isclose(heights[one], heights[other])
    stacked &= is_short[one] & is_short[other]
    return [
        replace(labels[group[0]], text=" ".join(labels[index].text for index in group[np.argsort(-places[group, 1])]))
        for group in groups_of(len(labels), one[stacked], other[stacked])
    ]


def _name(label: Label) -> str:
    return " ".join(SIZE.sub("", label.text).split())


def _prominence(label: Label) -> tuple[bool, bool, float]:
    """Return a key that is greatest for the best name: a known use, then a word, then taller."""
    is_word = bool(re.search(r"[^\W\d_]{3}|[\u2e80-\ud7ff]", label.text))
    return use_of(label.text) not in (None, "shaft"), is_word, round(label.height, 2)
