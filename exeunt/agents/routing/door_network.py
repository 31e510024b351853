"""The room graph as a network of ways out: doors and seams, each taken in one direction, with a field to it."""

import math
from collections import defaultdict
from dataclasses import dataclass

import networkx as nx
import numpy as np
import shapely
from numpy.typing import NDArray

from exeunt.agents.domain.domain import Domain
from exeunt.agents.domain.floor_grid import FieldKey
from exeunt.fields.lines import Records
from exeunt.floorplan.room_graph import OUTSIDE

_OVERLAP = 0.4
"""Metres that a field reaches beyond its space, so that it still guides someone who stands in a doorway."""
_LONGEST_DETOUR = 60.0
"""Metres allowed for detours when a door's field is cropped."""


@dataclass(frozen=True)
class WayOut:
    """A door or seam taken in one direction, with the field that leads to it."""

    gate: int
    start: int
    """The space that it leads out of."""
    end: int
    """The space that it leads into, or OUTSIDE."""
    field_key: FieldKey


class DoorNetwork:
    """The ways out that can be part of an escape route, for bodies of one radius with some gates shut.

    The spaces are two lanes on each stair, down and up, so that nobody turns round on one; and then the rooms.
    """

    def __init__(self, domain: Domain, radius: float, shut: frozenset[int]) -> None:
        self._domain, self._radius = domain, radius
        self._lanes = 2 * len(domain.building.stairs)
        self._cores: list[shapely.Geometry] = []
        """The rooms' cores, each in its floor grid's frame."""
        graph, placed = self._graph(shut)
        self._tree = shapely.STRtree(placed)
        dominators = nx.immediate_dominators(graph.reverse(copy=False), OUTSIDE)
        self.ways_out: list[WayOut] = []
        self.leaving: dict[int, list[int]] = {}
        """By space, the indices in `ways_out` of those that leave it."""
        for space in sorted(set(graph) - {OUTSIDE}):
            ends = {
                gate: end for _, end, gate in graph.out_edges(space, keys=True) if _leads_on(dominators, space, end)
            }
            if ends:
                self.leaving[space] = list(range(len(self.ways_out), len(self.ways_out) + len(ends)))
                field_keys = self._field_keys(space, list(ends), shut)
                self.ways_out += [
                    WayOut(gate, space, end, field_key)
                    for (gate, end), field_key in zip(ends.items(), field_keys, strict=True)
                ]
        self.links = nx.DiGraph()
        """Edges from each way out back to those that lead to it, with their `length` in metres. OUTSIDE is the root."""
        self.links.add_node(OUTSIDE)
        arriving = defaultdict(list)
        for number, way_out in enumerate(self.ways_out):
            arriving[way_out.end].append(number)
        self.links.add_edges_from(((OUTSIDE, number) for number in arriving[OUTSIDE]), length=0.0)
        # One field at a time, as those of a large plan do not all stay in memory.
        for following, next_way_out in enumerate(self.ways_out):
            for number in arriving[next_way_out.start]:
                way_out = self.ways_out[number]
                back = domain.twin(way_out.gate) if way_out.gate in domain.seams else way_out.gate
                if next_way_out.gate != back and (length := self._link_length(way_out, following)) < math.inf:
                    self.links.add_edge(following, number, length=length)

    def spaces_of(self, bodies: Records) -> NDArray[np.intp]:
        """Return the space that each body is in: the nearest room, or its lane of a stair."""
        stairs = bodies["surface"].astype(np.intp) - len(self._domain.building.storeys)
        rooms = self._tree.nearest(shapely.points(bodies["x"], bodies["y"])) if self._cores else 0
        return np.where(stairs < 0, self._lanes + rooms, 2 * stairs + (bodies["desired_dx"] < 0))

    def along(self, way_out: WayOut) -> NDArray[np.float64]:
        """Return points along a way out's line, as a row of x and a row of y."""
        start, end = self._domain.line_of(way_out.gate)
        return np.asarray(np.linspace(start, end, 9)[1:-1].T)

    def _graph(self, shut: frozenset[int]) -> tuple[nx.MultiDiGraph, list[shapely.Geometry]]:
        """Return the graph of spaces, whose edge keys are gates, and the rooms' cores in the plane."""
        domain, graph, placed, at_seam = self._domain, nx.MultiDiGraph(), [], defaultdict(list)
        graph.add_node(OUTSIDE)
        for surface in domain.surfaces[: len(domain.building.storeys)]:
            rooms, first = surface.floor_grid.rooms(self._radius), self._lanes + len(self._cores)
            cores = [rooms.nodes[room]["core"] for room in range(len(rooms) - 1)]
            self._cores += cores
            placed += [shapely.affinity.translate(core, *surface.corner) for core in cores]
            for start, end, name in rooms.edges(keys=True):
                if (gate := surface.gates[int(name)]) in domain.seams:
                    at_seam[gate].append(first + start)
                elif gate not in shut:
                    graph.add_edge(first + start, OUTSIDE if end == OUTSIDE else first + end, gate)
        for lane, entrance in enumerate(domain.seams[::2]):
            way_off = domain.far_end(entrance)
            graph.add_edges_from((room, lane, entrance) for room in at_seam[entrance] if entrance not in shut)
            graph.add_edges_from((lane, room, way_off) for room in at_seam[domain.twin(way_off)])
        return graph, placed

    def _link_length(self, way_out: WayOut, following: int) -> float:
        """Return the walking distance from one way out to the following one, in metres.

        It is from the far end of the door, so that whoever is through it has less far to go than whoever is not.
        """
        distances = self._domain.distances(
            self.ways_out[following].field_key, *self._domain.points_beyond(way_out.gate, self._radius)
        )
        step = self._radius if way_out.gate in self._domain.seams else 0.0
        return float(max(distances[np.isfinite(distances)], default=math.inf)) + step

    def _field_keys(self, space: int, gates: list[int], shut: frozenset[int]) -> list[FieldKey]:
        """Return the key of a field to each of a space's gates, cropped to the space if it is a room."""
        surface = int(self._domain.surface_of[gates[0]])
        field_keys = [self._domain.field_key(surface, [gate], self._radius, shut) for gate in gates]
        if space < self._lanes:
            return field_keys
        region = self._cores[space - self._lanes].buffer(_OVERLAP, quad_segs=2)
        origin = self._domain.surfaces[surface].floor_grid.origin
        lines = [shapely.transform(self._domain.gates[gate].line, lambda xy: xy - origin) for gate in gates]
        corners = shapely.points(shapely.get_coordinates(region))
        reach = 1.5 * shapely.distance(corners, shapely.multilinestrings(lines)).max() + _LONGEST_DETOUR
        windows = [region.envelope.buffer(0.3).intersection(line.buffer(reach).envelope).bounds for line in lines]
        return [
            field_key._replace(window=window, region=region)
            for field_key, window in zip(field_keys, windows, strict=True)
        ]


def _leads_on(dominators: dict[int, int], start: int, end: int) -> bool:
    """Return whether the outside can be reached from the space `end` without coming back through `start`."""
    while end != OUTSIDE:
        if end == start or end not in dominators:
            return False
        end = dominators[end]
    return True
