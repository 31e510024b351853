"""The code's rules on the number of ways out and the distance between them, and warnings of a sole way out."""

from collections.abc import Iterator, Sequence

import numpy as np
import shapely
from scipy.spatial.distance import pdist

from exeunt.auditing.code_basis import Basis
from exeunt.auditing.egress_graph import Area, EgressGraph, Space, is_mostly_assumed, people_in
from exeunt.auditing.findings import Check, Finding, Point, counted, listed, place_of
from exeunt.floorplan.room_graph import BODY_RADIUS


def exits_needed(people: int, basis: Basis) -> int:
    """Return the number of ways out that the code requires for this many people."""
    if people <= basis.occupancy.most_for_one_exit:
        return 1
    return 2 + sum(people > most for most in basis.code.exits.most_people)


def areas_to_check(egress: EgressGraph) -> list[Area]:
    """Return the rooms and storeys to check. Of those with the same ways out, only the fullest is kept."""
    areas = sorted([*egress.storeys(), *egress.rooms.values()], key=lambda area: area.people)
    return list({frozenset(area.ways): area for area in areas}.values())


def finding_on_load(
    code: str,
    spaces: Sequence[Space],
    message: str,
    where: tuple[Point, str, str],
    figures: tuple[float, float, str, str],
) -> Finding:
    """Return a failure that depends on the load of these spaces, or only a warning if that is mostly assumed.

    `where` is the finding's place, storey and subject. `figures` are its value, limit, unit and clause.
    """
    place, storey, subject = where
    if is_mostly_assumed(spaces):
        return Finding(code, "warning", f"{message} The number of people is assumed.", place, storey, subject, *figures)
    return Finding(code, "fail", message, place, storey, subject, *figures)


def with_missing_second_ways(doubt: str, egress: EgressGraph, basis: Basis) -> str:
    """Return the doubt, with the areas added that lack a required second way out.

    A rule on the second way out has nothing to measure there.
    """
    lone = [area.name for area in areas_to_check(egress) if len(area.ways) == 1 < exits_needed(area.people, basis)]
    return f"There is no second way out of {listed(lone)}. {doubt}".strip() if lone else doubt


def location_of(area: Area, egress: EgressGraph) -> tuple[Point, str, str]:
    """Return the place, storey and subject for a finding about this area."""
    is_full = not area.is_storey and area.spaces[0].load > area.people / 2
    shape = area.spaces[0].core if is_full else max(area.ways, key=lambda way: way.width).line
    return place_of(shape), egress.building.storeys[area.storey].name, area.name


def load_in_words(area: Area) -> str:
    """Return the start of a sentence on the area's load, as in "Hall holds 120 people"."""
    is_own = area.is_storey or round(area.spaces[0].load) == area.people
    return f"{area.name} {'holds' if is_own else 'and the rooms behind it hold'} {area.people:,} people"


def check_exit_count(egress: EgressGraph, basis: Basis, doubt: str) -> Check:
    """Check that each room and storey has as many ways out as its occupant load requires."""
    rule, findings = basis.code.exits, []
    for area in areas_to_check(egress):
        needed, has = exits_needed(area.people, basis), len(area.ways)
        if has < needed:
            ways = listed([way.title for way in area.ways])
            message = f"{load_in_words(area)}, with {counted(has, 'way')} out ({ways}). The code asks for {needed}."
            figures = has, needed, "exits", rule.clause
            findings.append(finding_on_load("exit-count", area.spaces, message, location_of(area, egress), figures))
    lone = [area.name for area in egress.storeys() if [way.has_steps for way in area.ways] == [True] and area.people]
    if lone and rule.single_stair_is_exception:
        doubt = f"A single stair serves {listed(lone)}, which the code allows only by exception. {doubt}".strip()
    detail = f"More than {basis.occupancy.most_for_one_exit} people need two ways out of a room or storey."
    return Check("Number of exits", rule.clause, findings, detail, doubt)


def check_separation(egress: EgressGraph, basis: Basis, doubt: str) -> Iterator[Check]:
    """Yield the check that ways out are far enough apart, if the code has such a rule."""
    if (rule := basis.code.separation) is None:
        return
    share, findings = rule.share_of_diagonal.under(basis.protection), []
    measured = set()
    for area in [*egress.storeys(), *egress.rooms.values()]:
        own = area.spaces if area.is_storey else area.spaces[:1]
        if len(area.ways) > 1 and exits_needed(people_in(own), basis) > 1 and frozenset(area.ways) not in measured:
            measured.add(frozenset(area.ways))
            hull = shapely.MultiPolygon([space.core.convex_hull for space in own]).convex_hull
            limit = share * pdist(shapely.get_coordinates(hull.buffer(BODY_RADIUS, join_style="mitre"))).max()
            apart = pdist(np.concatenate([way.line.coords for way in area.ways])).max()
            if apart < limit:
                message = (
                    f"The ways out of {area.name} are at most {apart:.1f} m apart, so one fire could take them all. "
                    f"The code asks for {limit:.1f} m."
                )
                figures = round(float(apart), 1), round(float(limit), 1), "m", rule.clause
                findings.append(finding_on_load("exit-separation", own, message, location_of(area, egress), figures))
    detail = f"Where two ways out are needed, they must be {share:.0%} of the longest diagonal apart."
    yield Check("Distance between exits", rule.clause, findings, detail, with_missing_second_ways(doubt, egress, basis))


def sole_way_findings(egress: EgressGraph, basis: Basis) -> Iterator[Finding]:
    """Yield a warning for each door or stair that is the only way out for more people than the code allows."""
    most = basis.occupancy.most_for_one_exit
    worst: dict[str, Finding] = {}
    for way, behind in sorted(egress.sole_ways().items(), key=lambda pair: people_in(pair[1])):
        if (people := people_in(behind)) > most:
            message = f"{way.kind.title()} {way.name} is the only way out for {people:,} people."
            where = place_of(way.line), egress.building.storeys[way.storey].name, way.name
            worst[way.title] = Finding("only-way-out", "warning", message, *where, people, most, "people")
    yield from worst.values()
