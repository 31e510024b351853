"""The code's rules on how wide doors and stairs are, and how many they carry."""

from collections.abc import Iterator, Sequence

import networkx as nx

from exeunt.auditing.checks.number_and_spacing_of_exits import (
    areas_to_check,
    exits_needed,
    finding_on_load,
    location_of,
    with_missing_second_ways,
)
from exeunt.auditing.code_basis import Basis
from exeunt.auditing.egress_graph import EgressGraph, Space, WayOut, people_in
from exeunt.auditing.findings import Check, Finding, counted, listed, place_of
from exeunt.floorplan.room_graph import OUTSIDE
from exeunt.scenario.building_code import TOLERANCE, AllStoreys, Widths

Bottleneck = tuple[list[Space], list[WayOut]]
"""Spaces, and the ways out that cannot carry their people."""

_PEOPLE = "people"
"""The source node of the flow network."""
_FLOW_SCALE = 100
"""Flows are in hundredths of a person, as the cut is only exact in whole numbers."""


def capacity_of(way: WayOut, basis: Basis) -> int:
    """Return how many people from its own storey the code lets a way out carry."""
    return _rule_for(way, basis).capacity(way.width, basis.protection)


def check_widths(egress: EgressGraph, basis: Basis, doubt: str) -> Iterator[Check]:
    """Yield the checks of the doors' and stairs' widths and capacities, and then that of capacity with an exit lost."""
    bottlenecks = [list(_bottlenecks(graph, basis)) for graph in egress.storey_graphs]
    yield from _check_capacities(egress, basis, bottlenecks, doubt)
    yield from _check_exit_loss(egress, basis, bottlenecks, doubt)


def _check_capacities(
    egress: EgressGraph, basis: Basis, bottlenecks: list[list[Bottleneck]], doubt: str
) -> Iterator[Check]:
    findings = [*_least_widths(egress, basis)]
    findings += [_too_narrow(egress, behind, ways, basis) for of_storey in bottlenecks for behind, ways in of_storey]
    if basis.code.stairs.all_storeys:
        findings += _overloaded_stairs(egress, basis.code.stairs.all_storeys, basis.code.stairs.clause)
    for kind, rule in (("door", basis.code.doors), ("stair", basis.code.stairs)):
        if kind == "door" or any(way.has_steps for ways in egress.storey_exits for way in ways):
            own = [finding for finding in findings if finding.code.startswith(kind)]
            clause = ", ".join(dict.fromkeys([rule.clause, rule.least_width_clause]))
            detail = (
                f"The {kind}s must carry everyone, shared out in the best way, and none may be under the least width."
            )
            yield Check(f"{kind.title()} capacity and width", clause, own, detail, doubt)


def _check_exit_loss(
    egress: EgressGraph, basis: Basis, bottlenecks: list[list[Bottleneck]], doubt: str
) -> Iterator[Check]:
    if (rule := basis.code.exit_loss) is None:
        return
    findings, storey_exits = [], [set(area.ways) for area in egress.storeys()]
    for area in areas_to_check(egress):
        *others, widest = sorted(area.ways, key=lambda way: capacity_of(way, basis))
        if not others or exits_needed(area.people, basis) < 2:
            continue
        shortages = [(widest, list(area.spaces), others)]
        if set(area.ways) in storey_exits:
            graph, known = egress.storey_graphs[area.storey], [set(ways) for _, ways in bottlenecks[area.storey]]
            shortages += _shortages(graph, area.ways, known, basis, rule.share_left)
        found = []
        for lost, behind, ways in shortages:
            left, needed = sum(capacity_of(way, basis) for way in ways), round(rule.share_left * people_in(behind))
            if left < needed:
                message = (
                    f"Without {lost.title}, {people_in(behind):,} people from {area.name} are left with "
                    f"{listed([way.title for way in ways])}. That carries {left:,}, and the code asks for {needed:,}."
                )
                where = place_of(lost.line), *location_of(area, egress)[1:]
                found.append(
                    finding_on_load("spare-capacity", behind, message, where, (left, needed, "people", rule.clause))
                )
        findings += sorted(found, key=lambda finding: -finding.excess)[:1]
    detail = f"Without any one way out of a room or storey, the others must carry {rule.share_left:.0%} of its people."
    yield Check(
        "Capacity with one exit lost", rule.clause, findings, detail, with_missing_second_ways(doubt, egress, basis)
    )


def _shortages(
    graph: nx.DiGraph, exits: Sequence[WayOut], known: list[set[WayOut]], basis: Basis, share: float
) -> Iterator[tuple[WayOut, list[Space], list[WayOut]]]:
    """Yield each exit with the new bottlenecks that its loss causes. They may lie far short of the other exits."""
    for lost in exits:
        rest = graph.subgraph({OUTSIDE, *nx.ancestors(nx.restricted_view(graph, [lost], []), OUTSIDE)})
        yield from ((lost, behind, ways) for behind, ways in _bottlenecks(rest, basis, share) if set(ways) not in known)


def _rule_for(way: WayOut, basis: Basis) -> Widths:
    """Return the code's width rule for a way out: that for stairs or that for doors.

    Where a code sizes stairs only for all storeys together, the way onto one is an exit like any other.
    """
    stairs = basis.code.stairs
    return stairs if way.has_steps and (stairs.width_per_person or stairs.capacities) else basis.code.doors


def _bottlenecks(graph: nx.DiGraph, basis: Basis, share: float = 1.0) -> Iterator[Bottleneck]:
    """Yield the spaces whose ways out cannot carry `share` of their people, however those divide, with these ways.

    They are the minimum cuts of the graph.
    """
    network = nx.DiGraph()
    network.add_nodes_from([_PEOPLE, OUTSIDE])
    for node in graph:
        if isinstance(node, WayOut):
            network.add_edge(node, (node,), capacity=_FLOW_SCALE * capacity_of(node, basis))
            network.add_edges_from(((node,), beyond) for beyond in graph[node])
        elif isinstance(node, Space):
            network.add_edge(_PEOPLE, node, capacity=round(_FLOW_SCALE * share * node.load))
            network.add_edges_from((node, way) for way in graph[node])
    while True:
        # Backwards, so that the side of the people is the smallest that it can be.
        _, (_, held) = nx.minimum_cut(network.reverse(), OUTSIDE, _PEOPLE)
        if held == {_PEOPLE}:
            return
        for part in nx.weakly_connected_components(network.subgraph(held - {_PEOPLE})):
            behind = [node for node in graph if isinstance(node, Space) and node in part]
            ways = [node for node in graph if isinstance(node, WayOut) and node in part and (node,) not in held]
            if ways and share * people_in(behind) > sum(capacity_of(way, basis) for way in ways):
                yield behind, ways
            # As if mended, to find those that they hide.
            for way in ways:
                del network[way][way,]["capacity"]


def _too_narrow(egress: EgressGraph, behind: Sequence[Space], ways: Sequence[WayOut], basis: Basis) -> Finding:
    """Return the finding for one bottleneck."""
    people, capacity = people_in(behind), sum(capacity_of(way, basis) for way in ways)
    widest, names = max(ways, key=lambda way: way.width), listed([f"{way.title} ({way.width:.2f} m)" for way in ways])
    message = f"{people:,} people must leave by {names}, which the code rates for {capacity:,}."
    kind = "stair" if all(_rule_for(way, basis) is basis.code.stairs for way in ways) else "door"
    where = place_of(widest.line), egress.building.storeys[widest.storey].name, widest.name
    clause = (basis.code.stairs if kind == "stair" else basis.code.doors).clause
    return finding_on_load(f"{kind}-capacity", behind, message, where, (people, capacity, "people", clause))


def _least_widths(egress: EgressGraph, basis: Basis) -> Iterator[Finding]:
    """Yield a finding for each way out of an occupied room or storey that is under the code's least width.

    A door or stair is named once, for its fullest area.
    """
    findings = {}
    for area in sorted([*egress.rooms.values(), *egress.storeys()], key=lambda area: area.people):
        for way in area.ways if area.people else ():
            kind, rule = ("stair", basis.code.stairs) if way.has_steps else ("door", basis.code.doors)
            if way.width + TOLERANCE < (least := rule.least_for(area.people)):
                message = f"{way.kind.title()} {way.name} is {way.width:.3g} m wide. The code asks for {least:g} m."
                where = place_of(way.line), egress.building.storeys[way.storey].name, way.name
                depends_on = () if way.width + TOLERANCE < rule.least_for(1) else area.spaces
                figures = round(way.width, 3), least, "m", rule.least_width_clause
                findings[way.title] = finding_on_load(f"{kind}-width", depends_on, message, where, figures)
    yield from findings.values()


def _overloaded_stairs(egress: EgressGraph, rule: AllStoreys, clause: str) -> list[Finding]:
    """Return a finding for the worst storey, if any, whose stairs cannot carry its people and all who pass through."""
    findings = []
    for area in egress.storeys():
        if all(way.has_steps for way in area.ways):
            can_leave = nx.ancestors(nx.restricted_view(egress.graph, area.ways, []), OUTSIDE)
            behind = [space for storey in egress.on for space in storey if space not in can_leave]
            storeys = len({space.storey for space in behind})
            ways = sorted(area.ways, key=lambda way: way.width)
            kept = ways[:-1] if rule.discount and len(ways) > 1 else ways
            people, capacity = people_in(behind), sum(rule.capacity(way.width, storeys) for way in kept)
            if people > capacity:
                message = (
                    f"{people:,} people from {counted(storeys, 'storey')} must take "
                    f"{listed([way.title for way in kept])}{f' if {ways[-1].name} is lost' * (kept != ways)}, "
                    f"which the code rates for {capacity:,}."
                )
                where = place_of(kept[-1].line), egress.building.storeys[area.storey].name, kept[-1].name
                figures = people, capacity, "people", clause
                findings.append(finding_on_load("stair-capacity", behind, message, where, figures))
    return sorted(findings, key=lambda finding: finding.excess)[-1:]
