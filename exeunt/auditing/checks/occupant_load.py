"""The occupant load: the code's and the scenario's, of which the checks take the larger in each room."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from shapely import Geometry, Point

from exeunt.agents.population.floor_areas import FloorAreas
from exeunt.auditing.code_basis import Basis, RoomLoad
from exeunt.auditing.egress_graph import EgressGraph
from exeunt.auditing.findings import Check, Finding, counted, place_of
from exeunt.fields.lines import Records
from exeunt.floorplan.building import Building
from exeunt.scenario.settings import Scenario

_MARGIN, _FEW = 1.1, 10
"""One load exceeds another if it is over `_MARGIN` times as large, and larger by at least `_FEW` people."""


class PlacedGroup(NamedTuple):
    """Some of a scenario's people, spread evenly over an area."""

    storey: int
    area: Geometry
    people: int
    is_assumed: bool


def placed_groups(
    scenario: Scenario, floor_areas: FloorAreas, people: Records, assumed: set[int]
) -> Iterator[PlacedGroup]:
    """Yield the scenario's people by the areas that they are spread over.

    Sources are left out. Areas are used, and not the positions that a seed gives, so that no check depends on chance.
    """
    for number, group in enumerate(scenario.people):
        members = people[people["group"] == number]
        if group.positions:
            yield from (
                PlacedGroup(int(members["storey"][0]), Point(spot).buffer(0.25, 2), 1, False)
                for spot in group.positions
            )
            continue
        for storey, area in floor_areas.areas_of(group, f"people[{number}]")[0].items():
            yield PlacedGroup(storey, area, int(np.count_nonzero(members["storey"] == storey)), number in assumed)


def assign_loads(egress: EgressGraph, basis: Basis, crowds: list[PlacedGroup]) -> None:
    """Add to each space its share of the code's load and of the scenario's people."""
    for room in basis.rooms:
        for space, share in egress.shares(room.storey, room.floor):
            space.by_code += share * (room.people or 0)
    for crowd in crowds:
        for space, share in egress.shares(crowd.storey, crowd.area):
            space.assumed += share * crowd.people * crowd.is_assumed
            space.given += share * crowd.people * (not crowd.is_assumed)


def simulated_in(room: RoomLoad, crowds: list[PlacedGroup]) -> int:
    """Return how many of the scenario's people are in this room, in proportion to area."""
    here = [crowd for crowd in crowds if crowd.storey == room.storey and crowd.area.intersects(room.floor)]
    return round(sum(crowd.people * crowd.area.intersection(room.floor).area / crowd.area.area for crowd in here))


def check_load(basis: Basis, simulated: list[int], total: int, building: Building, *, is_by_code: bool) -> Check:
    """Compare the simulated people with the code's occupant load.

    `simulated` has their number for each of `basis.rooms`, and `total` for the building. `is_by_code` says that the
    runs were given the code's load.
    """
    clause, storeys = basis.code.load.clause, [storey.name for storey in building.storeys]
    known = [(room, people) for room, people in zip(basis.rooms, simulated, strict=True) if room.people]
    by_code = sum(room.people or 0 for room, _ in known)
    findings = []
    if _exceeds(by_code, total):
        room, _ = max(known, key=lambda pair: (pair[0].people or 0) - pair[1])
        message = (
            f"The runs have {total:,} people, and the code's load is {by_code:,}, so a full building takes longer "
            f"than the times here. The gap is largest in {room.name}."
        )
        place = place_of(room.floor), storeys[room.storey], room.name
        findings.append(Finding("occupant-load", "warning", message, *place, total, by_code, "people", clause))
    for room, people in [] if is_by_code else known:
        if _exceeds(people, room.people or 0):
            message = (
                f"{room.name} holds {people:,} people, and the code's load for it as {room.use} is {room.people:,}."
            )
            place = place_of(room.floor), storeys[room.storey], room.name
            findings.append(Finding("occupant-load", "note", message, *place, people, room.people, "people", clause))
    unknown = [room for room in basis.rooms if room.people is None]
    doubt = (
        f"The use of {counted(len(unknown), 'room')} ({sum(room.area for room in unknown):,.0f} m²) is not known, or "
        "the code has no figure for it. Give it in [audit.uses]."
    )
    detail = (
        f"{by_code:,} people by the code, in {counted(len(known), 'room')}. " * bool(known)
        + f"The runs have {total:,}."
    )
    return Check("Occupant load", clause, findings, detail, doubt * bool(unknown))


def _exceeds(people: int, other: int) -> bool:
    return people > _MARGIN * other and people >= other + _FEW
