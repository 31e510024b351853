"""The doubts that keep a check from passing, and the findings about what an audit had to assume."""

from collections.abc import Iterator, Sequence

from exeunt.agents.population.floor_areas import FloorAreas
from exeunt.auditing.code_basis import Basis, use_of
from exeunt.auditing.egress_graph import EgressGraph
from exeunt.auditing.findings import Finding, Severity, counted, listed, place_of
from exeunt.scenario.people import UNOCCUPIED
from exeunt.scenario.settings import Scenario

_LEAST_CORE, _LEAST_ROOM = 2.5, 10.0
"""Square metres. Less standing room is a duct or a gap behind furniture, and a smaller room holds too few to matter."""


def precondition_findings(egress: EgressGraph, basis: Basis) -> Iterator[Finding]:
    """Yield a finding for each unmet precondition of the code: a way out of every room, and required sprinklers."""
    for space in egress.shut_in:
        room = egress.room_of(space)
        if space.core.area >= _LEAST_CORE and not (room and use_of(room, basis.settings) in UNOCCUPIED):
            name, storey = egress.name_of(space), egress.building.storeys[space.storey].name
            message = (
                f"{name} has no way out that is open from the start, so it was not checked. A door may be missing."
            )
            yield Finding("no-way-out", "warning", message, place_of(space.core), storey, name)
    if basis.occupancy.needs_sprinklers and not basis.protection.sprinklered:
        message = f"The code does not permit this occupancy ({basis.occupancy.title}) without sprinklers."
        severity: Severity = "fail" if basis.settings.occupancy else "warning"
        yield Finding("sprinklers", severity, message, clause=basis.code.single_direction.clause)


def empty_floor_findings(given: Scenario, floor_areas: FloorAreas) -> Iterator[Finding]:
    """Yield a finding for floor that gets none of the code's load because it has no way out.

    Runs with that load do not warn of it themselves.
    """
    for notice in floor_areas.areas_of(given.people[0], "people[0]")[1]:
        yield Finding(notice.code, "warning", notice.message, notice.place, notice.storey)


def doubt_from(gaps: Sequence[Finding]) -> str:
    """Return the findings of `precondition_findings` as the text of a doubt; empty if there are none."""
    rooms = [finding.subject or "" for finding in gaps if finding.code == "no-way-out"]
    doubts = [f"No way out of {listed(rooms)} was found."] * bool(rooms)
    return " ".join(doubts + [finding.message for finding in gaps if finding.code != "no-way-out"])


def doubt_on_load(scenario: Scenario, egress: EgressGraph, basis: Basis, assumed: int) -> str:
    """Return the doubt on checks that depend on the occupant load, or "". `assumed` people are a guess."""
    doubts = [f"{assumed:,} people are assumed."] * bool(assumed)
    doubts += ["People from sources are not counted."] * bool(scenario.sources)
    rooms = [
        egress.room_of(each) for on in egress.on for each in on if each.load < 0.5 and each.core.area >= _LEAST_ROOM
    ]
    if empty := sum(
        not room or use_of(room, basis.settings) not in (*UNOCCUPIED, *basis.code.load.area_per_person)
        for room in rooms
    ):
        doubts.append(f"Nobody is counted in {counted(empty, 'room')} of unknown use.")
    if not any(storey.doors for storey in egress.building.storeys):
        doubts.append("The plan has no doors between rooms, so only exits and stairs were checked.")
    return " ".join(doubts)


def assumption_findings(people: int, assumed: int, has_premovement: bool) -> Iterator[Finding]:
    """Yield a warning if some of the people are assumed, and one if nobody has a pre-movement time."""
    if assumed:
        message = (
            f"{'All' if assumed == people else f'{assumed:,} of the'} {people:,} people are assumed, as neither the "
            "scenario nor the code gives a number for their rooms. Give the real numbers, or the rooms' uses."
        )
        yield Finding("assumed-occupancy", "warning", message)
    if not has_premovement:
        message = (
            "Everyone sets off at the alarm, as the scenario gives no pre-movement time. Real people take from half a "
            "minute to many minutes, which adds to every time here."
        )
        yield Finding("no-premovement", "warning", message)
