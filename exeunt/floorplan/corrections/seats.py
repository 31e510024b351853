"""Putting rows of fixed seats on the floor: the drawing's, and those of `[[seats]]`. Lengths are in metres."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import shapely
from shapely import Geometry, LineString

from exeunt.errors import Notice, SettingError
from exeunt.floorplan.building import Building, SeatRow, Storey
from exeunt.floorplan.corrections.floor_editing import add_wall
from exeunt.floorplan.corrections.seat_layout import rows_of
from exeunt.floorplan.lookup import storeys_at
from exeunt.floorplan.room_graph import BODY_RADIUS
from exeunt.floorplan.seating import are_in
from exeunt.floorplan.shapes import merged, place_of, polygons
from exeunt.scenario.seats import SeatsTable

_SITTING_ROOM = BODY_RADIUS + 0.005
"""A seat that is nearer to a wall holds nobody."""
_DOORWAY = 0.45
"""No row may come this near to the middle of a door, an exit or a stair's end."""
_SLIVER = 1e-4
"""Less floor for a body's centre than this, in m², is left by rounding."""

Rows = list[tuple[str | None, SeatRow]]
"""Rows, each with the scenario's key for it, or with None if it is the drawing's."""


def with_seats(building: Building, tables: Sequence[SeatsTable]) -> Building:
    """Return the building with the backs of all its seats cut out of the floor."""
    rows: list[Rows] = [[(None, row) for row in storey.seats] for storey in building.storeys]
    for index, table in enumerate(tables):
        where = f"seats[{index}]"
        place = shapely.from_wkt(table.area) if table.area else LineString(table.line)
        for number in storeys_at(building.storeys, table.storey, place, where):
            if table.remove:
                kept = [(key, row) for key, row in rows[number] if not are_in(place, np.array(row.places)).any()]
                if len(kept) == len(rows[number]):
                    raise SettingError(f"{where}.area: holds no seats to remove. `exeunt inspect` lists the rows.")
                rows[number] = kept
            else:
                rows[number] = _added(rows[number], rows_of(table, building.storeys[number].walkable, where), where)
    storeys, warnings = list(building.storeys), list(building.warnings)
    for number, storey in enumerate(storeys):
        ends = [end.line for stair in building.stairs for end in (stair.top, stair.bottom) if end.storey == number]
        storeys[number], notices = _furnished(
            storey, rows[number], [d.line for d in storey.doors + storey.exits] + ends
        )
        warnings += notices
    return replace(building, storeys=tuple(storeys), warnings=tuple(warnings))


def _added(rows: Rows, new: list[SeatRow], where: str) -> Rows:
    """Return the rows with new ones, which replace any of the drawing's that they lie on."""
    floors = shapely.STRtree([row.floor for _, row in rows])
    under = set(floors.query(shapely.buffer([row.floor for row in new], -0.02), "intersects")[1].tolist())
    if other := next((rows[index][0] for index in sorted(under) if rows[index][0]), None):
        raise SettingError(f"{where}: its rows overlap those of {other}. Move one of them.")
    return [each for index, each in enumerate(rows) if index not in under] + [(where, row) for row in new]


def _furnished(storey: Storey, rows: Rows, ways: list[LineString]) -> tuple[Storey, list[Notice]]:
    """Return the storey with its rows. One that is in the way is an error if typed, and is left out if drawn."""
    if not rows:
        return replace(storey, seats=()) if storey.seats else storey, []
    left_out = []
    while blocking := _in_the_way(storey.walkable, [row for _, row in rows], ways):
        drawn = [index for index in blocking if rows[index][0] is None]
        where, row = rows[drawn[0] if drawn else blocking[0]]
        if where:
            raise SettingError(
                f"{where}: the row at {place_of(row.back)} stands in a doorway, or shuts people in. Leave an aisle of "
                "at least 0.5 m at one end of each row, and keep the doors clear."
            )
        left_out.append(rows.pop(drawn[0])[1])
    furnished = add_wall(storey, merged([row.back for _, row in rows])) if rows else storey
    seats, notices = _with_room_to_sit(furnished.walkable, rows, storey.name)
    if left_out:
        message = (
            f"{len(left_out)} of the drawing's rows of seats would block a door or seal off floor, and were left out."
        )
        notices.append(Notice("seats-left-out", message, place_of(left_out[0].back), storey.name))
    return replace(furnished, seats=seats), notices


def _in_the_way(floor: Geometry, rows: list[SeatRow], ways: list[LineString]) -> list[int]:
    """Return the indices of the rows that stand in a doorway, or else of those round floor that they seal off."""
    if not rows:
        return []
    backs = shapely.STRtree([row.back for row in rows])
    middles = shapely.centroid(np.array(ways, object))
    for way, index in backs.query(middles, "dwithin", _DOORWAY).T.tolist():
        # Not through a wall.
        if floor.buffer(0.05).covers(shapely.shortest_line(middles[way], rows[index].back)):
            return [index]
    before, after = (
        np.array(polygons(each.buffer(-BODY_RADIUS, quad_segs=4)), object)
        for each in (floor, floor.difference(merged(list(backs.geometries))))
    )
    if not (len(before) and len(after)):
        return []
    doors, was_in = shapely.STRtree(ways), shapely.STRtree(before)
    owners = was_in.query_nearest(shapely.point_on_surface(after), all_matches=False)[1]
    has_door = np.isin(np.arange(len(after)), doors.query(after, "dwithin", BODY_RADIUS + 0.05)[0])
    for owner in np.unique(owners):
        parts = np.flatnonzero((owners == owner) & (shapely.area(after) > _SLIVER))
        main = max(parts, key=lambda part: (has_door[part], after[part].area), default=None)
        for part in parts[parts != main]:
            beside = sorted(backs.query(after[part], "dwithin", BODY_RADIUS + 0.01).tolist())
            holds_seats = any(are_in(after[part], np.array(rows[index].places)).any() for index in beside)
            if beside and (has_door[part] or holds_seats or after[part].area > 0.1):
                return beside
    return []


def _with_room_to_sit(floor: Geometry, rows: Rows, storey: str) -> tuple[tuple[SeatRow, ...], list[Notice]]:
    """Return the rows without the seats that walls and columns take up, and a notice for each table that lost any."""
    core, kept = floor.buffer(-_SITTING_ROOM), []
    lost: dict[str | None, list[tuple[float, float]]] = {}
    for where, row in rows:
        fit = dict(zip(row.places, are_in(core, np.array(row.places)), strict=True))
        lost.setdefault(where, []).extend(place for place in fit if not fit[place])
        if any(fit.values()):
            kept.append(replace(row, places=tuple(filter(fit.get, fit))))
    notices = [
        Notice(
            "seats-left-out",
            f"{len(places):,} seats of {where or 'the drawing'} are in or too near a wall, and hold nobody.",
            place_of(shapely.Point(places[0])),
            storey,
        )
        for where, places in lost.items()
        if places
    ]
    return tuple(kept), notices
