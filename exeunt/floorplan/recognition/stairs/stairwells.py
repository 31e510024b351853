"""Joining flights into stairs, and finding where each stair meets the floor."""

from dataclasses import dataclass, field, replace
from itertools import combinations

import networkx as nx
import numpy as np
import shapely
from shapely import Geometry, LineString, MultiPolygon, Point

from exeunt.floorplan.building import Stairwell
from exeunt.floorplan.drawing import Label, Points
from exeunt.floorplan.recognition.rooms.naming import reading_order
from exeunt.floorplan.recognition.rooms.walkable_floor import CLEARANCE, door_on, standing_room
from exeunt.floorplan.recognition.stairs.flights import Flight, with_hidden_treads
from exeunt.floorplan.shapes import grown, merged
from exeunt.floorplan.vocabulary.meanings import value_of

FEWEST_RISERS = 7
"""Fewer are steps within a storey."""
WHOLE_STOREY = 15
"""Two flights of so many risers, side by side with floor at both ends, are scissor stairs and not one U."""
LARGEST_LANDING = 25.0
_STEP_OFF = CLEARANCE + 0.1

End = tuple[int, int]
"""A flight's number, and 0 or -1 for its first or last tread."""


@dataclass
class _Chain:
    ends: list[End]
    """Both ends of each flight, in the order walked."""
    landings: list[Geometry] = field(default_factory=list)


class _Surroundings:
    """The parts into which the floor falls without its flights."""

    def __init__(self, floor: MultiPolygon, flights: list[Flight], doors: list[LineString]) -> None:
        self.floor, self.flights, self.doors = floor, flights, shapely.MultiLineString(doors)
        rest = floor.difference(merged([grown(flight.outline, 0.01) for flight in flights]))
        self.parts = standing_room(rest)
        self._tree, doorways = shapely.STRtree(self.parts), shapely.STRtree(doors)
        self.has_door = [len(doorways.query(part, "dwithin", _STEP_OFF)) > 0 for part in self.parts]
        self._is_used = [
            has or part.area > LARGEST_LANDING for part, has in zip(self.parts, self.has_door, strict=True)
        ]

    def tread(self, end: End) -> Points:
        return np.asarray(self.flights[end[0]].treads[end[1]])

    def ahead(self, end: End, distance: float) -> Points:
        return self.tread(end) + distance * self.flights[end[0]].outward(end[1])

    def part_at(self, end: End) -> int | None:
        """The used floor onto which this end leads, or None for a landing or a wall."""
        probe = shapely.affinity.scale(LineString(self.ahead(end, _STEP_OFF)), 0.5, 0.5)
        return next((int(part) for part in self._tree.query(probe, "intersects") if self._is_used[part]), None)

    def leads_on(self, end: End) -> bool:
        part = self.part_at(end)
        return part is not None and self.has_door[part]

    def size_at(self, end: End) -> float:
        part = self.part_at(end)
        return 0.0 if part is None else float(self.parts[part].area)


def find_stairwells(
    floor: MultiPolygon, flights: list[Flight], doors: list[LineString], labels: list[Label]
) -> list[Stairwell]:
    """The stairs to other storeys. Steps that join two parts of this storey are none, and stay floor."""
    flights = [flight for flight in flights if floor.intersects(flight.outline.representative_point())]
    if not flights:
        return []
    flights = with_hidden_treads(flights, shapely.MultiLineString(doors))
    around = _Surroundings(floor, flights, doors)
    wells = []
    for chain in _chains(around):
        parts = {part for end in (0, -1) if (part := around.part_at(chain.ends[end])) is not None}
        risers = sum(len(flights[number].treads) for number, _ in chain.ends[::2])
        if len(parts) == 2 and risers >= WHOLE_STOREY:
            parts = {part for part in parts if around.has_door[part]}
        if len(parts) == 1 and risers >= FEWEST_RISERS:
            wells.append(_stairwell(_short_of_rooms(chain, around, *parts), around, risers))
    return _oriented(wells, labels)


def meeting_floor(wells: list[Stairwell], walkable: MultiPolygon) -> tuple[tuple[Stairwell, ...], MultiPolygon]:
    """The stairwells that meet the floor, with their ends trimmed to it; and the floor, made straight along them."""
    wells = [replace(well, down=_mouth(well.down, walkable), up=_mouth(well.up, walkable)) for well in wells]
    ahead, behind = [], []
    for well in wells:
        for line in filter(None, (well.down, well.up)):
            sides = [line.buffer(way * 0.15, single_sided=True) for way in (1, -1)]
            sides.sort(key=lambda side: side.intersection(walkable).area)
            behind.append(sides[0])
            ahead.append(sides[1])
    if ahead:
        walkable = merged([merged([walkable, *ahead]).difference(merged(behind))])
        walkable = MultiPolygon([part for part in walkable.geoms if part.area > 0.05])
    met = [well for well in wells if well.down or well.up]
    return tuple(sorted(met, key=lambda well: reading_order(well.path))), walkable


def _mouth(line: LineString | None, walkable: Geometry) -> LineString | None:
    if line is None:
        return None
    pieces = shapely.get_parts(
        shapely.line_merge(line.intersection(grown(walkable.intersection(line.buffer(1)), 0.012)))
    )
    longest = max(pieces, key=lambda piece: piece.length, default=None)
    if longest is None or longest.length < 2 * CLEARANCE + 0.05:
        return None
    return door_on(walkable, LineString(shapely.get_coordinates(longest)[[0, -1]]))


def _chains(around: _Surroundings) -> list[_Chain]:
    ends = [(number, end) for number in range(len(around.flights)) for end in (0, -1)]
    graph = nx.Graph(zip(ends[::2], ends[1::2], strict=True))
    links = [(one, other, landing) for one, other in combinations(ends, 2) if (landing := _landing(one, other, around))]

    def rank(link: tuple[End, End, Geometry]) -> tuple[float, float, float]:
        """A landing is where there is least floor, where the flights are nearest, and else away from the doors."""
        gap = LineString(around.tread(link[0])).distance(LineString(around.tread(link[1])))
        return (
            max(map(around.size_at, link[:2])),
            round(gap, 1),
            -around.doors.distance(link[2]) if around.doors else 0.0,
        )

    for one, other, landing in sorted(links, key=rank):
        if graph.degree[one] == graph.degree[other] == 1 and not nx.has_path(graph, one, other):
            graph.add_edge(one, other, landing=landing)
    chains = []
    for members in nx.connected_components(graph):
        walk = nx.shortest_path(graph, *sorted(end for end in members if graph.degree[end] == 1))
        chains.append(
            _Chain(walk, [graph.edges[pair]["landing"] for pair in zip(walk[1::2], walk[2::2], strict=False)])
        )
    return chains


def _landing(one: End, other: End, around: _Surroundings) -> Geometry | None:
    """The landing between two ends of flights, if they are near enough to share one and no wall parts them."""
    first, second = around.flights[one[0]], around.flights[other[0]]
    width, between = min(first.width, second.width), around.tread(other).mean(axis=0) - around.tread(one).mean(axis=0)
    if first is second or np.hypot(*between) > 2 * width + 1.2 or max(first.width, second.width) > 1.6 * width:
        return None
    outwards = first.outward(one[1]), second.outward(other[1])
    is_used = around.part_at(one) is not None
    is_scissor = outwards[0] @ outwards[1] > 0.95 and min(len(first.treads), len(second.treads)) >= WHOLE_STOREY
    if around.part_at(one) != around.part_at(other) or (is_used and is_scissor):
        return None
    if outwards[0] @ outwards[1] < -0.7:
        depth = 0.0
        if between @ outwards[0] < 0.7 * np.hypot(*between):
            return None
    else:
        depth = min(width, 2.0)
        if min(between @ outwards[0], -between @ outwards[1]) < -width - 0.5:
            return None
    way = LineString([around.ahead(end, depth / 2).mean(axis=0) for end in (one, other)])
    if not around.floor.covers(way):
        return None
    corners = np.concatenate([around.ahead(end, distance) for end in (one, other) for distance in (0, depth)])
    return shapely.multipoints(corners).convex_hull


def _short_of_rooms(chain: _Chain, around: _Surroundings, floor: int) -> _Chain:
    """The chain up to the first landing that serves rooms or an exit of its own. The rest stays floor, to reach it."""
    if all(around.part_at(chain.ends[end]) == floor for end in (0, -1)):
        for place in range(len(chain.landings)):
            landing = chain.ends[2 * place + 1]
            if around.leads_on(landing) and around.part_at(landing) != floor:
                return _Chain(chain.ends[: 2 * place + 2], chain.landings[:place])
    return chain


def _stairwell(chain: _Chain, around: _Surroundings, risers: int) -> Stairwell:
    flights = [around.flights[number] for number, _ in chain.ends[::2]]
    path: list[Points] = []
    for place, flight in enumerate(flights):
        start, end = chain.ends[2 * place : 2 * place + 2]
        if place:
            before = chain.ends[2 * place - 1]
            if around.flights[before[0]].outward(before[1]) @ flight.outward(start[1]) > -0.7:
                path += [around.ahead(each, flight.width / 2).mean(axis=0) for each in (before, start)]
        path += list(flight.treads.mean(axis=1)[:: 1 if end[1] else -1])
    outlines = [flight.outline for flight in flights]
    mouths = [LineString(around.tread(chain.ends[end])) for end in (0, -1)]
    if around.flights[chain.ends[0][0]].outward(chain.ends[0][1]) @ flights[-1].outward(chain.ends[-1][1]) > 0.3:
        outlines.append(merged(outlines).convex_hull)  # the open well between the flights
    aprons = [
        shapely.multipoints([*around.tread(e), *around.ahead(e, 0.8)]).convex_hull
        for e in (chain.ends[0], chain.ends[-1])
    ]
    whole = merged([*outlines, *chain.landings]).difference(merged(aprons))
    return Stairwell(
        footprint=merged([grown(grown(whole, 0.01), -0.01)]),
        path=LineString(path).simplify(0.05),
        width=min(flight.width for flight in flights),
        risers=risers,
        down=mouths[0] if around.leads_on(chain.ends[0]) or not around.leads_on(chain.ends[-1]) else None,
        up=mouths[1] if around.leads_on(chain.ends[-1]) or not around.leads_on(chain.ends[0]) else None,
    )


def _oriented(wells: list[Stairwell], labels: list[Label]) -> list[Stairwell]:
    """Without a word at either end, the same end of the same stair goes down on every storey."""
    words = [(Point(label.place), way) for label in labels if (way := value_of(label.text, "direction"))]
    done: list[Stairwell] = []
    for well in sorted(wells, key=lambda well: well.path.centroid.x + 0.37 * well.path.centroid.y):
        start, end = well.path.boundary.geoms
        turn = (start.x - end.x) + 0.37 * (start.y - end.y) > 0
        if twin := next((other for other in done if _are_scissors(well, other)), None):
            turn = Point(twin.path.coords[0]).distance(start) < Point(twin.path.coords[0]).distance(end)
        near = [(place, way) for place, way in words if place.distance(well.path.boundary) < 0.7 * well.width + 0.5]
        if near and not twin:
            place, way = min(near, key=lambda word: word[0].distance(well.path.boundary))
            turn = (place.distance(start) < place.distance(end)) != (way == "down")
        done.append(replace(well, path=well.path.reverse(), down=well.up, up=well.down) if turn else well)
    return done


def _are_scissors(one: Stairwell, other: Stairwell) -> bool:
    return bool(one.path.hausdorff_distance(other.path) < 1.5 * one.width + 0.5)
