"""The room graph: the spaces that doors divide the floor into, and which of them lead outside."""

from collections import defaultdict
from dataclasses import replace
from functools import cached_property
from itertools import product
from typing import Final

import networkx as nx
import numpy as np
import shapely
from shapely import Geometry, LineString

from exeunt.floorplan.building import Building, Door, Storey

OUTSIDE: Final = -1
"""The node that every exit leads to."""
BODY_RADIUS = 0.2
"""An ordinary adult's radius in metres, for judging what can be reached."""
_CUT = 1e-3
"""Half the width of the slit that divides the floor at a door, in metres."""


def room_graph(storey: Storey, *, radius: float) -> nx.MultiDiGraph:
    """Return a storey's graph of spaces and doors, for a body of `radius` metres.

    A node's `core` is where such a body's centre can be, so a gap that it cannot pass joins nothing. Each direction in
    which a door can be passed is an edge, whose key is the door's name.
    """
    core = _with_aprons(storey, radius).buffer(-radius + 1e-4, quad_segs=4).intersection(storey.walkable)
    cuts = shapely.union_all([door.line.buffer(_CUT, cap_style="square") for door in storey.doors])
    spaces = [part for part in shapely.get_parts(core.difference(cuts)) if part.area > 1e-9]
    tree = shapely.STRtree(spaces)
    graph = nx.MultiDiGraph()
    graph.add_node(OUTSIDE)
    graph.add_nodes_from((node, {"core": space}) for node, space in enumerate(spaces))
    for door in storey.doors:
        left, right = (tree.query(_beside(door.line, side), "intersects").tolist() for side in (1, -1))
        for starts, ends, side in ((left, right, -1), (right, left, 1)):
            if door.one_way is None or side_of(door.line, door.one_way) == side:
                graph.add_edges_from((a, b, door.name, {"side": side}) for a in starts for b in ends)
    for door in storey.exits:
        for node in tree.query(door.line, "dwithin", 0.01).tolist():
            graph.add_edge(node, OUTSIDE, door.name)
    return graph


def side_of(line: LineString, direction: tuple[float, float]) -> int:
    """Return 1 if `direction` points to the line's left, else -1."""
    dx, dy = np.diff(line.coords, axis=0)[0]
    return 1 if dx * direction[1] - dy * direction[0] > 0 else -1


def _with_stair_ends(building: Building, number: int) -> Storey:
    """Return a storey with the ends of its stairs appended to its exits, named by `end_name`."""
    ends = [
        Door(end_name(index, is_top), end.line)
        for index, stair in enumerate(building.stairs)
        for is_top, end in ((True, stair.top), (False, stair.bottom))
        if end.storey == number
    ]
    return replace(building.storeys[number], exits=(*building.storeys[number].exits, *ends))


def end_name(stair: int, is_top: bool) -> str:
    """Return the graph's key for a stair's top or bottom. It has a line break, which no door's name has."""
    return f"\n{stair} {'top' if is_top else 'bottom'}"


class RoomGraphs:
    """A building's room graphs for an ordinary adult, cached and shared because they are slow to build."""

    def __init__(self, building: Building) -> None:
        self.building = building

    @cached_property
    def by_storey(self) -> list[nx.MultiDiGraph]:
        """Each storey's `room_graph`, with the ends of its stairs among its exits."""
        storeys = range(len(self.building.storeys))
        return [room_graph(_with_stair_ends(self.building, number), radius=BODY_RADIUS) for number in storeys]

    @cached_property
    def cut_off(self) -> list[Geometry]:
        """By storey, the floor on which someone could stand, but from which they could reach no exit."""
        building, graphs = self.building, self.by_storey
        whole, at_end = nx.DiGraph(), defaultdict(list)
        whole.add_node(OUTSIDE)
        for number, graph in enumerate(graphs):
            exits = {door.name for door in building.storeys[number].exits}
            for start, end, name in graph.edges(keys=True):
                if end != OUTSIDE or name in exits:
                    whole.add_edge((number, start), OUTSIDE if end == OUTSIDE else (number, end))
                else:
                    at_end[name].append((number, start))
        for index in range(len(building.stairs)):
            for top, bottom in product(at_end[end_name(index, True)], at_end[end_name(index, False)]):
                whole.add_edges_from([(top, bottom), (bottom, top)])
        can_leave = nx.ancestors(whole, OUTSIDE)
        return [
            _cut_off_floor(storey, graph, {node for its, node in can_leave if its == number}, BODY_RADIUS)
            for number, (storey, graph) in enumerate(zip(building.storeys, graphs, strict=True))
        ]


def _cut_off_floor(storey: Storey, graph: nx.MultiDiGraph, can_leave: set[int], radius: float) -> Geometry:
    """Return the floor of the spaces that are not among the nodes `can_leave`."""
    if not can_leave:
        return storey.walkable
    cores = [graph.nodes[node]["core"] for node in graph if node != OUTSIDE and node not in can_leave]
    if not cores:
        return shapely.MultiPolygon()
    grown = shapely.union_all(shapely.buffer(cores, radius, join_style="mitre", mitre_limit=1.5))
    free = shapely.union_all([graph.nodes[node]["core"] for node in can_leave])
    pockets = shapely.get_parts(grown.intersection(storey.walkable).difference(free))
    return shapely.MultiPolygon([part for part in pockets if part.area > 0.05])


def _with_aprons(storey: Storey, radius: float) -> Geometry:
    """Return the floor with some ground beyond each exit, so that an exit on the edge is a gap and not a wall."""
    aprons = [door.line.buffer(radius * 1.05, cap_style="flat") for door in storey.exits]
    return shapely.union_all([storey.walkable, *(apron for apron in aprons)])


def _beside(line: LineString, side: int) -> LineString:
    return line.offset_curve(3 * _CUT * side)
