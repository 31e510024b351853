"""Whether labels, furniture and the outlines of rooms lie on the floor, and each room has one label."""

from collections import Counter

import numpy as np
import shapely
from shapely import Geometry

from exeunt.floorplan.drawing import Label, Points
from exeunt.floorplan.recognition.layers.layer_shapes import room_outlines
from exeunt.floorplan.recognition.layers.roles import UNNAMED, roles_by_name
from exeunt.floorplan.recognition.reading import StoreyReading
from exeunt.floorplan.recognition.rooms.naming import names_a_room, use_of
from exeunt.floorplan.recognition.rooms.voids import is_void_label
from exeunt.floorplan.recognition.scoring.score import Score
from exeunt.floorplan.recognition.walls.envelope import enclosed_share
from exeunt.floorplan.shapes import lines_of, merged

AMONG_WALLS = 0.55
"""A place outside could be in a room if walls stand near it in this share of directions."""
NEAR_WALLS = 25.0
"""How far away such walls may be, in metres."""
MOST_PLACES = 200
"""At most so many places are looked at for each kind of evidence."""


def check(reading: StoreyReading, score: Score) -> None:
    """Charge for what lies outside, and ask about it where it could be a room that was lost."""
    outline, inside = reading.storey.outline, reading.inside
    shapely.prepare(outline)
    labels = np.reshape([label.place for label in _names_of_rooms(reading)], (-1, 2))
    in_room = reading.space_tree.query(shapely.points(labels), "within")[1]
    score.charge("merged-rooms", 0.4 * (len(in_room) - len(set(in_room))) / (len(labels) + 3))
    known_outside = merged(inside.fronts)
    worst: tuple[float, str, Geometry] | None = None
    for what, places, weight, fewest, least_share in (
        ("a room's label", labels, 1.0, 1, 0.03),
        ("furniture", shapely.get_coordinates(reading.contents.furniture), 0.7, 4, 0.05),
        ("a room's outline", _zones(reading), 0.7, 1, 0.04),
    ):
        places = places[:: len(places) // MOST_PLACES + 1]
        outside = places[~shapely.intersects_xy(outline, places)]
        score.charge("outside", weight * len(outside) / (len(places) + 3))
        outside = outside[~shapely.intersects_xy(known_outside, outside)]
        lost = outside[enclosed_share(reading.walls, outside, NEAR_WALLS) >= AMONG_WALLS]
        lost = outside if len(outside) > max(4, 0.2 * len(places)) else lost
        share = len(lost) / max(len(places), 1)
        if len(lost) >= fewest and share > least_share and (worst is None or share > worst[0]):
            worst = share, what, shapely.multipoints(lost)
    if worst:
        message = f"Is this indoors? It was read as outdoors, but holds {worst[1]}. The outer wall may have a hole."
        score.ask("outside", message, worst[2], 0.2 + worst[0])
    doors = shapely.MultiLineString([door.line for door in reading.storey.exits])
    roomy = [
        each
        for each in inside.porches
        if reading.contents.is_upper
        and not each.dwithin(doors, 0.5)
        and not each.buffer(-1).is_empty
        and each.intersects(reading.storey.outline.convex_hull.buffer(-1))
    ]
    for space in roomy:
        score.ask("outside", "Is this indoors? Only a single line parts it from the open air.", space, 0.15)
    if fronts := merged(inside.fronts):
        score.charge("open-fronts", 0.3 * fronts.area / (fronts.area + reading.area))
        if fronts.area > 0.04 * reading.area:
            message = (
                f"Do these {fronts.area:,.0f} m² belong to the building? They open only onto the outside, as shops "
                "may, and were left out."
            )
            score.ask("open-fronts", message, fronts, fronts.area / (fronts.area + reading.area))
    for label in filter(is_void_label, reading.contents.labels):
        for number in reading.space_tree.query(shapely.Point(label.place), "within"):
            message = f'Has this space a floor? It is labelled "{label.text}", but nothing shows where the floor ends.'
            score.ask(
                "void", message, shapely.Point(label.place), 0.1 + 0.5 * reading.spaces[number].area / reading.area
            )


def _names_of_rooms(reading: StoreyReading) -> list[Label]:
    """Return the labels that name indoor rooms: by their words, or by a style that is mostly found in rooms."""
    labels = [
        label
        for label in reading.contents.labels
        if use_of(label.text) not in ("outdoor", "shaft")
        and not is_void_label(label)
        and roles_by_name(label.text) != ["exit"]
    ]
    styles = [(label.layer, round(label.height, 3)) for label in labels]
    points = shapely.points(np.reshape([label.place for label in labels], (-1, 2)))
    label, space = reading.space_tree.query(points, "within")
    rooms = Counter(style for style, _ in {(styles[one], other) for one, other in zip(label, space, strict=True)})
    uses = Counter(styles)
    return [
        label
        for label, style in zip(labels, styles, strict=True)
        if names_a_room(label) or (rooms[style] > 3 and rooms[style] > 0.6 * uses[style])
    ]


def _zones(reading: StoreyReading) -> Points:
    """Return a point in each outline of a room: a closed line that mostly runs along walls."""
    zones = np.array(room_outlines(reading.plan.by_role[UNNAMED]), dtype=object)
    if not len(zones):
        return np.empty((0, 2))
    rings = shapely.get_exterior_ring(zones)[:, None]
    samples = shapely.line_interpolate_point(rings, np.linspace(0.02, 0.98, 16), normalized=True)
    near = np.zeros(samples.size)
    near[shapely.STRtree(lines_of(reading.plan.by_role["wall"])).query(samples.ravel(), "dwithin", 0.25)[0]] = 1
    return np.asarray(
        shapely.get_coordinates(shapely.point_on_surface(zones[near.reshape(-1, 16).mean(axis=1) > 0.55]))
    )
