"""Putting a scenario's exit signs and hazards into the building."""

from dataclasses import replace

from shapely import Geometry, Point

from exeunt.errors import SettingError
from exeunt.floorplan.building import Building, ExitSign, Hazard
from exeunt.floorplan.floor_edge import onto_floor
from exeunt.floorplan.lookup import storey_at, storeys_at
from exeunt.scenario.settings import Scenario

_USUAL_DANGER = 0.3
"""The default radius of a hazard's inner zone, as a fraction of its reach."""


def with_signs_and_hazards(building: Building, scenario: Scenario) -> Building:
    """Return the building with the scenario's `[[signs]]` and `[[hazards]]` placed on their storeys."""
    storeys, hazards = list(building.storeys), []
    for index, sign in enumerate(scenario.signs):
        for number in storeys_at(storeys, sign.storey, Point(sign.position), f"signs[{index}]"):
            spot = _position_on_floor(storeys[number].walkable, sign.position, f"signs[{index}]")
            signs = (*storeys[number].signs, ExitSign(spot, sign.facing, sign.range))
            storeys[number] = replace(storeys[number], signs=signs)
    for index, table in enumerate(scenario.hazards):
        number = storey_at(storeys, table.storey, Point(table.position), f"hazards[{index}]")
        spot = _position_on_floor(storeys[number].walkable, table.position, f"hazards[{index}]")
        danger = _USUAL_DANGER * table.reach if table.danger is None else table.danger
        end = None if table.duration is None else table.start + table.duration
        hazards.append(Hazard(number, spot, table.reach, danger, table.start, end))
    return replace(building, storeys=tuple(storeys), hazards=tuple(hazards))


def _position_on_floor(floor: Geometry, position: tuple[float, float], where: str) -> tuple[float, float]:
    if (spot := onto_floor(floor, Point(position))) is None:
        raise SettingError(
            f"{where}.position: {position} is off the floor. "
            "Coordinates are in metres; `exeunt inspect --picture` shows them."
        )
    return spot
