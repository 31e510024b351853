"""The egress graph of a building, with its occupant loads: who has which ways out, and who depends on one alone."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal

import networkx as nx
import numpy as np
import shapely
from shapely import Geometry, LineString

from exeunt.floorplan.building import Door, Room, storey_title
from exeunt.floorplan.room_graph import BODY_RADIUS, OUTSIDE, RoomGraphs, end_name


@dataclass(eq=False)
class Space:
    """A stretch of floor that no door divides, with the people in it."""

    storey: int
    core: Geometry
    """The part of the floor where a body's centre can be."""
    by_code: float = 0.0
    """The code's occupant load. `given` and `assumed` are the scenario's people, of stated and of guessed number."""
    given: float = 0.0
    assumed: float = 0.0

    @property
    def load(self) -> float:
        """The number of people that the checks use: the code's load or the scenario's, whichever is larger."""
        return max(self.by_code, self.given + self.assumed)


@dataclass(frozen=True)
class WayOut:
    """A door, exit or stair, taken in one direction."""

    kind: Literal["door", "exit", "stair"]
    name: str
    storey: int
    line: LineString = field(compare=False)
    width: float = field(compare=False)
    side: int = 0
    stair: int = -1
    """The stair's index in the building, or -1. For a stair, `side` is 0 from its top and 1 from its bottom."""
    has_steps: bool = False
    """False for a ramp, and true for an exit that is the top of a stair."""

    @property
    def title(self) -> str:
        """The kind and the name, as in "door D3"."""
        return f"{self.kind} {self.name}"


@dataclass(frozen=True)
class Area:
    """A room with those that can only be left through it, or a storey, or an unconnected part of a storey."""

    name: str
    storey: int
    spaces: tuple[Space, ...]
    """The area's spaces. For a room, its own space is the first."""
    ways: tuple[WayOut, ...]
    is_storey: bool = False

    @property
    def people(self) -> int:
        """The occupant load of all its spaces."""
        return people_in(self.spaces)


def people_in(spaces: Iterable[Space]) -> int:
    """Return the total load of these spaces, in whole people."""
    return round(sum(space.load for space in spaces))


def is_mostly_assumed(spaces: Iterable[Space]) -> bool:
    """Return whether over half of the load of these spaces is assumed."""
    return sum(space.load - 2 * max(space.by_code, space.given) for space in spaces) > 0


class EgressGraph:
    """A building's spaces, ways out and the outside, as a directed graph.

    Escalators, and what is shut from the start, are left out. `on[storey]` lists a storey's spaces that have a way out,
    and `shut_in` those of the building that have none.
    """

    def __init__(self, graphs: RoomGraphs) -> None:
        building = graphs.building
        self.building, self.graph = building, nx.DiGraph()
        self.graph.add_node(OUTSIDE)
        self.on: list[list[Space]] = []
        at_end: dict[str, list[Space]] = defaultdict(list)
        for number, graph in enumerate(graphs.by_storey):
            self._add_storey(number, graph, at_end)
        for index, stair in enumerate(building.stairs):
            is_open = Door(stair.name, stair.top.line, opens=stair.opens, closes=stair.closes).is_open(0)
            if is_open and stair.kind != "escalator":
                for side, end in enumerate((stair.top, stair.bottom)):
                    way_out = WayOut(
                        "stair", stair.name, end.storey, end.line, stair.width, side, index, stair.kind == "stair"
                    )
                    self._join(at_end[end_name(index, side == 0)], way_out, at_end[end_name(index, side == 1)])
        self.graph = self.graph.subgraph({OUTSIDE, *nx.ancestors(self.graph, OUTSIDE)}).copy()
        self.shut_in = [space for spaces in self.on for space in spaces if space not in self.graph]
        self.on = [[space for space in spaces if space in self.graph] for spaces in self.on]
        self._trees = [shapely.STRtree([space.core for space in spaces]) for spaces in self.on]

    def shares(self, storey: int, area: Geometry) -> list[tuple[Space, float]]:
        """Return each space that an area overlaps, with its share of the people who are spread over that area."""
        spaces = [self.on[storey][index] for index in sorted(self._trees[storey].query(area, "intersects"))]
        sizes = np.array([space.core.intersection(area).area for space in spaces])
        return list(zip(spaces, (sizes / sizes.sum()).tolist(), strict=True)) if sizes.sum() else []

    def at(self, storey: int, point: tuple[float, float]) -> Space | None:
        """Return the space at this point, or the nearest within a body's width, or None."""
        found = self._trees[storey].query_nearest(shapely.Point(point), 2 * BODY_RADIUS)
        return self.on[storey][found[0]] if len(found) else None

    def room_of(self, space: Space) -> Room | None:
        """Return the room that overlaps a space most, or None."""
        rooms = self.building.storeys[space.storey].rooms
        overlaps = shapely.area(shapely.intersection([room.floor for room in rooms], space.core))
        return rooms[overlaps.argmax()] if overlaps.any() else None

    def name_of(self, space: Space) -> str:
        """Return the name of the room that a space lies in."""
        return room.name if (room := self.room_of(space)) else "Unnamed room"

    def room_at(self, storey: int, point: tuple[float, float]) -> str:
        """Return the name of the nearest room within a metre of this point."""
        rooms = self.building.storeys[storey].rooms
        away = shapely.distance([room.floor for room in rooms], shapely.Point(point))
        return rooms[away.argmin()].name if len(rooms) and away.min() < 1 else "Unnamed room"

    @cached_property
    def storey_exits(self) -> list[tuple[WayOut, ...]]:
        """For each storey, its exits and the stairs that lead outside without coming back to it."""
        found = []
        for number, spaces in enumerate(self.on):
            leads_out = nx.ancestors(nx.restricted_view(self.graph, spaces, []), OUTSIDE)
            ways = dict.fromkeys(way for space in spaces for way in self.graph[space])
            found.append(tuple(way for way in ways if way.storey == number and way in leads_out))
        return found

    @cached_property
    def storey_graphs(self) -> list[nx.DiGraph]:
        """For each storey, a graph of it alone, in which every storey exit leads outside."""
        return [self._storey_graph(number) for number in range(len(self.on))]

    def _storey_graph(self, number: int) -> nx.DiGraph:
        graph = nx.DiGraph()
        graph.add_node(OUTSIDE)
        for space in self.on[number]:
            for way in self.graph[space]:
                if way.kind == "door":
                    graph.add_edges_from([(space, way), *self.graph.out_edges(way)])
                elif way in self.storey_exits[number]:
                    graph.add_edges_from([(space, way), (way, OUTSIDE)])
        graph.remove_nodes_from(set(graph) - {OUTSIDE, *nx.ancestors(graph, OUTSIDE)})
        return graph

    @cached_property
    def rooms(self) -> dict[Space, Area]:
        """For each space that reaches a storey exit, the area made of it and all that can only be left through it."""
        areas = {}
        for number, spaces in enumerate(self.on):
            graph = self.storey_graphs[number]
            tree = _dominator_tree(graph)
            for space in filter(graph.has_node, spaces):
                behind = nx.descendants(tree, space)
                members = (space, *(each for each in spaces if each in behind))
                ways = tuple(way for way in graph[space] if way not in behind)
                areas[space] = Area(self.name_of(space), number, members, ways)
        return areas

    def storeys(self) -> list[Area]:
        """Return an area for each storey that has a storey exit, or for each of its unconnected parts.

        An exit of one part is no way out for the people of another.
        """
        return [area for number in range(len(self.on)) if self.storey_exits[number] for area in self._parts_of(number)]

    def _parts_of(self, number: int) -> Iterator[Area]:
        spaces, title = self.on[number], storey_title(self.building.storeys[number].name)
        graph = nx.restricted_view(self.storey_graphs[number], [OUTSIDE], [])
        parts = list(nx.weakly_connected_components(graph))
        # Whoever must cross another storey to come back to this one's exits is counted with its fullest part.
        max(parts, key=lambda part: people_in(each for each in spaces if each in part)).update(set(spaces) - set(graph))
        for part in parts:
            own = tuple(space for space in spaces if space in part)
            name = title
            if len(parts) > 1:
                name = f"{title} (the part with {self.name_of(max(own, key=lambda space: space.core.area))})"
            yield Area(name, number, own, tuple(way for way in self.storey_exits[number] if way in part), True)

    def sole_ways(self) -> dict[WayOut, list[Space]]:
        """Return each way out without which some spaces cannot leave the building, with those spaces."""
        tree, everywhere = _dominator_tree(self.graph), [space for spaces in self.on for space in spaces]
        ways = dict.fromkeys(way for space in everywhere for way in self.graph[space] if tree.out_degree(way))
        behind = {way: nx.descendants(tree, way) for way in ways}
        return {way: [space for space in everywhere if space in behind[way]] for way in ways}

    def _add_storey(self, number: int, graph: nx.MultiDiGraph, at_end: dict[str, list[Space]]) -> None:
        storey = self.building.storeys[number]
        spaces = {node: Space(number, core) for node, core in graph.nodes(data="core") if node != OUTSIDE}
        self.on.append(list(spaces.values()))
        doors = {door.name: door for door in storey.doors + storey.exits}
        first_steps = [end for well in storey.stairwells for end in (well.down, well.up) if end]
        for start, end, name, edge in graph.edges(keys=True, data=True):
            if (door := doors.get(name)) is None:
                at_end[name].append(spaces[start])
            elif door.is_open(0) and door.blocked != 0:
                kind: Literal["door", "exit"] = "exit" if end == OUTSIDE else "door"
                has_steps = kind == "exit" and any(door.line.dwithin(step.centroid, 0.01) for step in first_steps)
                way_out = WayOut(kind, name, number, door.line, door.width, edge.get("side", 0), has_steps=has_steps)
                self._join([spaces[start]], way_out, [spaces.get(end, OUTSIDE)])

    def _join(self, starts: Iterable[Space], way_out: WayOut, ends: Iterable[Space | int]) -> None:
        self.graph.add_edges_from([*((start, way_out) for start in starts), *((way_out, end) for end in ends)])


def _dominator_tree(graph: nx.DiGraph) -> nx.DiGraph:
    """Return the dominator tree: below each node lie all that can only get out through it."""
    tree = nx.DiGraph()
    tree.add_nodes_from(graph)
    dominators = nx.immediate_dominators(graph.reverse(copy=False), OUTSIDE)
    tree.add_edges_from((above, node) for node, above in dominators.items() if node != OUTSIDE)
    return tree
