"""The occupant load: the code's and the scenario's, of which the checks take the larger in each room."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from shapely import Geometry, Point

from exeunt.agents.population.floor_areas import FloorAreas
from exeunt.auditing.basis import Basis, RoomLoad
from exeunt.auditing.egress_graph import Spaces
from exeunt.auditing.findings import Check, Finding, counted, place_of
from exeunt.fields.lines import Records
from exeunt.floorplan.building import Building
from exeunt.scenario.settings import Scenario

_MARGIN, _FEW = 1.1, 10
"""Two numbers of people differ if one is so many times the other, and so many more."""


class Crowd(NamedTuple):
    """Some of a scenario's people, spread evenly over an area."""

    storey: int
    area: Geometry
    people: int
    is_assumed: bool


def crowds_of(scenario: Scenario, floor_areas: FloorAreas, people: Records, assumed: set[int]) -> Iterator[Crowd]:
    """By area and not by where a seed puts them, so that no check depends on chance. Sources are left out."""
    for number, group in enumerate(scenario.people):
        members = people[people["group"] == number]
        if group.positions:
            yield from (
                Crowd(int(members["storey"][0]), Point(spot).buffer(0.25, 2), 1, False) for spot in group.positions
            )
            continue
        for storey, area in floor_areas.areas_of(group, f"people[{number}]")[0].items():
            yield Crowd(storey, area, int(np.count_nonzero(members["storey"] == storey)), number in assumed)


def fill_spaces(spaces: Spaces, basis: Basis, crowds: list[Crowd]) -> None:
    for room in basis.rooms:
        for space, share in spaces.shares(room.storey, room.floor):
            space.by_code += share * (room.people or 0)
    for crowd in crowds:
        for space, share in spaces.shares(crowd.storey, crowd.area):
            space.assumed += share * crowd.people * crowd.is_assumed
            space.given += share * crowd.people * (not crowd.is_assumed)


def simulated_in(room: RoomLoad, crowds: list[Crowd]) -> int:
    here = [crowd for crowd in crowds if crowd.storey == room.storey and crowd.area.intersects(room.floor)]
    return round(sum(crowd.people * crowd.area.intersection(room.floor).area / crowd.area.area for crowd in here))


def check_load(basis: Basis, simulated: list[int], total: int, building: Building, *, is_by_code: bool) -> Check:
    """`simulated` is by room. `is_by_code` says that the runs were given the code's load."""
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
