"""The room graph as a network of passages: doors and seams, each taken one way, with a field that leads to it."""

import math
from collections import defaultdict
from dataclasses import dataclass

import networkx as nx
import numpy as np
import shapely
from numpy.typing import NDArray

from exeunt.agents.domain.domain import Site
from exeunt.agents.domain.floor_grid import Way
from exeunt.fields.lines import Records
from exeunt.floorplan.room_graph import OUTSIDE

# A field reaches a little beyond its space, so that it still guides someone who stands in a doorway.
_OVERLAP = 0.4
_LONGEST_DETOUR = 60.0


@dataclass(frozen=True)
class Passage:
    gate: int
    start: int
    """The space that it leads out of."""
    end: int
    way: Way


class Network:
    """The passages that can be part of a way out, for bodies of one radius with some gates shut.

    The spaces are two lanes on each stair, down and up, so that nobody turns round on one; and then the rooms.
    """

    def __init__(self, site: Site, radius: float, shut: frozenset[int]) -> None:
        self._site, self._radius = site, radius
        self._lanes = 2 * len(site.building.stairs)
        self._cores: list[shapely.Geometry] = []
        """Of the rooms, each in its layout's frame."""
        graph, placed = self._graph(shut)
        self._tree = shapely.STRtree(placed)
        gateways = nx.immediate_dominators(graph.reverse(copy=False), OUTSIDE)
        self.passages: list[Passage] = []
        self.leaving: dict[int, list[int]] = {}
        """By space, the numbers of its passages."""
        for space in sorted(set(graph) - {OUTSIDE}):
            ends = {gate: end for _, end, gate in graph.out_edges(space, keys=True) if _leads_on(gateways, space, end)}
            if ends:
                self.leaving[space] = list(range(len(self.passages), len(self.passages) + len(ends)))
                ways = self._ways(space, list(ends), shut)
                self.passages += [
                    Passage(gate, space, end, way) for (gate, end), way in zip(ends.items(), ways, strict=True)
                ]
        self.links = nx.DiGraph()
        """From each passage back to those that lead to it, with the `length` between them; OUTSIDE is the root."""
        self.links.add_node(OUTSIDE)
        arriving = defaultdict(list)
        for number, passage in enumerate(self.passages):
            arriving[passage.end].append(number)
        self.links.add_edges_from(((OUTSIDE, number) for number in arriving[OUTSIDE]), length=0.0)
        # One field at a time, as those of a large plan do not all stay in memory.
        for following, onward in enumerate(self.passages):
            for number in arriving[onward.start]:
                passage = self.passages[number]
                back = site.twin(passage.gate) if passage.gate in site.seams else passage.gate
                if onward.gate != back and (length := self._walk(passage, following)) < math.inf:
                    self.links.add_edge(following, number, length=length)

    def spaces_of(self, bodies: Records) -> NDArray[np.intp]:
        stairs = bodies["surface"].astype(np.intp) - len(self._site.building.storeys)
        rooms = self._tree.nearest(shapely.points(bodies["x"], bodies["y"])) if self._cores else 0
        return np.where(stairs < 0, self._lanes + rooms, 2 * stairs + (bodies["goal_x"] < 0))

    def along(self, passage: Passage) -> NDArray[np.float64]:
        """Points along a passage's line, as rows of x and of y."""
        start, end = self._site.line_of(passage.gate)
        return np.asarray(np.linspace(start, end, 9)[1:-1].T)

    def _graph(self, shut: frozenset[int]) -> tuple[nx.MultiDiGraph, list[shapely.Geometry]]:
        """Each edge's key is its gate. With the rooms' cores in the plane."""
        site, graph, placed, at_seam = self._site, nx.MultiDiGraph(), [], defaultdict(list)
        graph.add_node(OUTSIDE)
        for surface in site.surfaces[: len(site.building.storeys)]:
            rooms, first = surface.layout.rooms(self._radius), self._lanes + len(self._cores)
            cores = [rooms.nodes[room]["core"] for room in range(len(rooms) - 1)]
            self._cores += cores
            placed += [shapely.affinity.translate(core, *surface.corner) for core in cores]
            for start, end, name in rooms.edges(keys=True):
                if (gate := surface.gates[int(name)]) in site.seams:
                    at_seam[gate].append(first + start)
                elif gate not in shut:
                    graph.add_edge(first + start, OUTSIDE if end == OUTSIDE else first + end, gate)
        for lane, entrance in enumerate(site.seams[::2]):
            way_off = site.far_end(entrance)
            graph.add_edges_from((room, lane, entrance) for room in at_seam[entrance] if entrance not in shut)
            graph.add_edges_from((lane, room, way_off) for room in at_seam[site.twin(way_off)])
        return graph, placed

    def _walk(self, passage: Passage, following: int) -> float:
        """From the far end of the door, so that whoever is through it has less far to go than whoever is not."""
        distances = self._site.distances(self.passages[following].way, *self._site.past(passage.gate, self._radius))
        step = self._radius if passage.gate in self._site.seams else 0.0
        return float(max(distances[np.isfinite(distances)], default=math.inf)) + step

    def _ways(self, space: int, gates: list[int], shut: frozenset[int]) -> list[Way]:
        surface = int(self._site.surface_of[gates[0]])
        ways = [self._site.way(surface, [gate], self._radius, shut) for gate in gates]
        if space < self._lanes:
            return ways
        region = self._cores[space - self._lanes].buffer(_OVERLAP, quad_segs=2)
        origin = self._site.surfaces[surface].layout.origin
        lines = [shapely.transform(self._site.gates[gate].line, lambda xy: xy - origin) for gate in gates]
        corners = shapely.points(shapely.get_coordinates(region))
        reach = 1.5 * shapely.distance(corners, shapely.multilinestrings(lines)).max() + _LONGEST_DETOUR
        windows = [region.envelope.buffer(0.3).intersection(line.buffer(reach).envelope).bounds for line in lines]
        return [way._replace(window=window, region=region) for way, window in zip(ways, windows, strict=True)]


def _leads_on(gateways: dict[int, int], start: int, end: int) -> bool:
    """Whether `end` has a way out that does not come back through `start`."""
    while end != OUTSIDE:
        if end == start or end not in gateways:
            return False
        end = gateways[end]
    return True
