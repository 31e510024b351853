"""The description of a building that `exeunt inspect` prints: what was understood, guessed and warned of."""

from dataclasses import asdict
from typing import Any

import numpy as np
import shapely
from shapely import Geometry

from exeunt.errors import Notice
from exeunt.floorplan.building import Building, Door
from exeunt.floorplan.room_graph import RoomGraphs
from exeunt.results.caveats import question_documents


def unreachable_floor(building: Building) -> dict[str, Geometry]:
    """Return the floor that has no way out, by storey name."""
    floors = RoomGraphs(building).cut_off
    return {storey.name: floor for storey, floor in zip(building.storeys, floors, strict=True)}


def describe(building: Building, unreachable: dict[str, Geometry]) -> dict[str, Any]:
    """Return the document that `exeunt inspect --json` prints."""
    warnings = list(building.warnings)
    for storey in building.storeys:
        for room in storey.rooms:
            cut_off = unreachable[storey.name]
            if cut_off.area < storey.walkable.area and room.floor.intersection(cut_off).area > 0.5 * room.floor.area:
                point = room.floor.representative_point()
                message = f'"{room.name}" ({room.floor.area:.0f} m²) has no way out.'
                warnings.append(Notice("room-cut-off", message, (round(point.x, 2), round(point.y, 2)), storey.name))
    return {
        "reading": building.reading,
        "questions": question_documents(building.questions),
        "metres_per_unit": building.metres_per_unit,
        "warnings": [asdict(warning) for warning in warnings],
        "guesses": [asdict(guess) for guess in building.guesses],
        "storeys": [_describe_storey(building, n, unreachable[each.name]) for n, each in enumerate(building.storeys)],
    }


def _describe_storey(building: Building, number: int, unreachable: Geometry) -> dict[str, Any]:
    storey = building.storeys[number]
    return {
        "name": storey.name,
        "elevation": storey.elevation,
        "offset": [round(shift, 3) for shift in storey.offset],
        "bounds": [round(edge, 3) for edge in storey.walkable.bounds],
        "area": round(storey.walkable.area, 2),
        "reachable_area": round(storey.walkable.area - unreachable.area, 2),
        "rooms": [{"name": room.name, "area": round(room.floor.area, 2), "use": room.use} for room in storey.rooms],
        "doors": [_describe_door(door) for door in storey.doors],
        "exits": [_describe_door(door) for door in storey.exits],
        "stairs": _describe_stairs(building, number),
        "refuges": [list(spot) for spot in storey.refuges],
        "seats": sum(len(row.places) for row in storey.seats),
        "seat_rows": [
            {"seats": len(row.places), "line": np.round([row.places[0], row.places[-1]], 3).tolist()}
            for row in storey.seats
        ],
        "signs": [asdict(sign) for sign in storey.signs],
    }


def _describe_stairs(building: Building, number: int) -> list[dict[str, Any]]:
    """Describe each end of a stair on this storey, and each stairwell that was joined to no other storey."""
    ends = [
        _describe_door(Door(stair.name, here.line))
        | {
            "kind": stair.kind,
            "leads": way,
            "to": building.storeys[there.storey].name,
            "length": round(stair.length, 2),
        }
        for stair in building.stairs
        for way, here, there in (("down", stair.top, stair.bottom), ("up", stair.bottom, stair.top))
        if here.storey == number
    ]
    lines = shapely.MultiLineString([end["line"] for end in ends])
    loose = [well for well in building.storeys[number].stairwells if not well.footprint.dwithin(lines, 0.05)]
    return ends + [
        _describe_door(Door(f"Stairwell {index}", well.down or well.up))
        | {"kind": "stair", "leads": None, "to": None, "length": None}
        for index, well in enumerate(loose, 1)
    ]


def _describe_door(door: Door) -> dict[str, Any]:
    line = np.round(shapely.get_coordinates(door.line), 3).tolist()
    return {"name": door.name, "width": round(door.width, 3), "line": line}
