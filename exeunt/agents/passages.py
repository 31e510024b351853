"""The room graph as a network of passages: doors, each taken in one direction, with a field that leads to it."""

import math
from dataclasses import dataclass

import networkx as nx
import numpy as np
import shapely
from numpy.typing import NDArray

from exeunt.agents.site import Site, Way
from exeunt.floorplan.graph import OUTSIDE, room_graph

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
    """The passages that can be part of a way out, for bodies of one radius with some gates shut."""

    def __init__(self, site: Site, radius: float, shut: frozenset[int]) -> None:
        self._site = site
        numbers = {gate.name: number for number, gate in enumerate(site.gates)}
        graph = room_graph(site.storey, radius=radius)
        graph.remove_edges_from([edge for edge in graph.edges(keys=True) if numbers[edge[2]] in shut])
        self._cores = [
            shapely.transform(graph.nodes[space]["core"], lambda xy: xy - site.origin)
            for space in range(len(graph) - 1)
        ]
        self._tree = shapely.STRtree(self._cores)
        gateways = nx.immediate_dominators(graph.reverse(copy=False), OUTSIDE)
        self.passages: list[Passage] = []
        self.leaving: dict[int, list[int]] = {}
        """By space, the numbers of its passages."""
        for space in range(len(self._cores)):
            ends = {
                numbers[name]: end
                for _, end, name in graph.out_edges(space, keys=True)
                if _leads_on(gateways, space, end)
            }
            if ends:
                self.leaving[space] = list(range(len(self.passages), len(self.passages) + len(ends)))
                ways = self._ways(space, list(ends), radius, shut)
                self.passages += [
                    Passage(gate, space, end, way) for (gate, end), way in zip(ends.items(), ways, strict=True)
                ]
        self.links = nx.DiGraph()
        """From each passage back to those that lead to it, with the `length` between them; OUTSIDE is the root."""
        self.links.add_node(OUTSIDE)
        for number, passage in enumerate(self.passages):
            if passage.end == OUTSIDE:
                self.links.add_edge(OUTSIDE, number, length=0.0)
            for following in self.leaving.get(passage.end, []):
                if (
                    self.passages[following].gate != passage.gate
                    and (length := self._walk(passage, following)) < math.inf
                ):
                    self.links.add_edge(following, number, length=length)

    def spaces_of(self, x: NDArray[np.float64], y: NDArray[np.float64]) -> NDArray[np.intp]:
        return np.asarray(self._tree.nearest(shapely.points(x, y))) if self._cores else np.zeros(len(x), np.intp)

    def along(self, passage: Passage) -> NDArray[np.float64]:
        """Points along a passage's line, as rows of x and of y."""
        ends = np.array(self._site.gates[passage.gate].line.coords) - self._site.origin
        return np.asarray(np.linspace(ends[0], ends[1], 9)[1:-1].T)

    def _walk(self, passage: Passage, following: int) -> float:
        """From the far end of the door, so that whoever is through it has less far to go than whoever is not."""
        distances = self._site.distances(self._site.field(self.passages[following].way), *self.along(passage))
        return float(max(distances[np.isfinite(distances)], default=math.inf))

    def _ways(self, space: int, gates: list[int], radius: float, shut: frozenset[int]) -> list[Way]:
        region = self._cores[space].buffer(_OVERLAP, quad_segs=2)
        lines = [shapely.transform(self._site.gates[gate].line, lambda xy: xy - self._site.origin) for gate in gates]
        corners = shapely.points(shapely.get_coordinates(region))
        reach = 1.5 * shapely.distance(corners, shapely.multilinestrings(lines)).max() + _LONGEST_DETOUR
        windows = [region.envelope.buffer(0.3).intersection(line.buffer(reach).envelope).bounds for line in lines]
        return [
            Way(frozenset([gate]), radius, shut, window, region) for gate, window in zip(gates, windows, strict=True)
        ]


def _leads_on(gateways: dict[int, int], start: int, end: int) -> bool:
    """Whether `end` has a way out that does not come back through `start`."""
    while end != OUTSIDE:
        if end == start or end not in gateways:
            return False
        end = gateways[end]
    return True
