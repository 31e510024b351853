"""The code's limits on travel distance, and on travel in a single direction."""

from collections.abc import Callable, Iterator, Sequence

import numpy as np
import shapely

from exeunt.auditing.checks.distance_maps import JUNCTION, DistanceRequest, Distances, StoreyDistances, Walk
from exeunt.auditing.code_basis import Basis
from exeunt.auditing.egress_graph import EgressGraph
from exeunt.auditing.findings import Check, Finding, listed
from exeunt.floorplan.building import storey_title
from exeunt.scenario.building_code import Limit

_TRAVEL = "From {room}, the nearest storey exit is {metres:.1f} m away. The code allows {limit:.1f} m."
_SINGLE = "From {room}, there is only one way to go for {metres:.1f} m. The code allows {limit:.1f} m."


def distance_request(egress: EgressGraph, basis: Basis, simulated: Sequence[int]) -> DistanceRequest:
    """Return the request for `measure_distances`. `simulated` is the number of people in each of `basis.rooms`."""
    rooms = zip(basis.rooms, simulated, strict=True)
    empty = [room for room, people in rooms if room.use in ("shaft", "outdoor") and not people]
    unused = [shapely.union_all([room.floor for room in empty if room.storey == n]) for n in range(len(egress.on))]
    return DistanceRequest(egress.storey_exits, unused, basis.code.single_direction.angle, *limits_of(basis))


def limits_of(basis: Basis) -> tuple[float, float]:
    """Return the limits on travel and on single-direction travel, in metres; infinite where the code gives none."""
    return _metres(basis.occupancy.travel, basis), _metres(basis.occupancy.single_direction, basis)


def check_distances(
    storey_distances: Sequence[StoreyDistances | None], egress: EgressGraph, basis: Basis, doubt: str
) -> Iterator[Check]:
    """Yield the check of travel distance, and then that of single-direction travel."""
    code, occupancy = basis.code, basis.occupancy
    travel, single = limits_of(basis)

    def single_limit(storey: int, walk: Walk) -> float:
        few = occupancy.few_people
        return max(single, few.single_direction) if few and _people_along(walk, storey, egress) <= few.most else single

    for key, title, clause, wording, limit, limit_for in (
        ("travel", "Travel distance", code.travel.clause, _TRAVEL, travel, lambda _storey, _walk: travel),
        ("single_direction", "Single-direction travel", code.single_direction.clause, _SINGLE, single, single_limit),
    ):
        measured = {
            number: getattr(measured_storey, key)
            for number, measured_storey in enumerate(storey_distances)
            if measured_storey
        }
        findings = list(_too_far(title.lower().replace(" ", "-"), measured, egress, limit_for, wording, clause))
        longest = max((distances.walks[0].metres for distances in measured.values()), default=None)
        detail = "" if longest is None else f"The longest is {longest:.1f} m. "
        detail += f"The limit is {limit:.1f} m." if limit < np.inf else ""
        yield Check(title, clause, findings, detail.strip(), _doubt(limit, storey_distances, egress, basis) or doubt)


def _metres(limit: Limit | None, basis: Basis) -> float:
    return limit.under(basis.protection) if limit else np.inf


def _doubt(limit: float, storey_distances: Sequence[StoreyDistances | None], egress: EgressGraph, basis: Basis) -> str:
    if limit == np.inf:
        return f"The code's file gives no limit for {basis.occupancy.title}."
    missed = [
        storey_title(storey.name)
        for number, storey in enumerate(egress.building.storeys)
        if not storey_distances[number] or not all(space in egress.rooms for space in egress.on[number])
    ]
    return f"Some floor of {listed(missed)} reaches no storey exit, and was not measured." * bool(missed)


def _too_far(
    code: str,
    measured: dict[int, Distances],
    egress: EgressGraph,
    limit_for: Callable[[int, Walk], float],
    wording: str,
    clause: str,
) -> Iterator[Finding]:
    """Yield a failure for each space from which a route is over its limit."""
    for number, distances in measured.items():
        named = set()
        for walk in distances.walks:
            x, y = walk.path.coords[0]
            space, limit = egress.at(number, (x, y)), limit_for(number, walk)
            if round(walk.metres, 1) > round(limit, 1) and space not in named:
                named.add(space)
                room, storey = egress.room_at(number, (x, y)), egress.building.storeys[number].name
                message = wording.format(room=room, metres=walk.metres, limit=limit)
                figures = round(walk.metres, 1), round(limit, 1), "m", clause
                yield Finding(code, "fail", message, (round(x, 2), round(y, 2)), storey, room, *figures)


def _people_along(walk: Walk, storey: int, egress: EgressGraph) -> int:
    """Return the most people who depend on any room that the route crosses, short of the junction at its end."""
    steps = np.arange(0, max(walk.path.length - 2 * JUNCTION, 0.1), 0.5)
    crossed = {egress.at(storey, point.coords[0]) for point in shapely.line_interpolate_point(walk.path, steps)}
    return max((egress.rooms[space].people for space in crossed if space and space in egress.rooms), default=0)
