"""Joining flights into stairwells, and finding where each meets the floor. Lengths are in metres."""

from dataclasses import dataclass, field, replace

import networkx as nx
import numpy as np
import shapely
from scipy.spatial import KDTree
from shapely import Geometry, LineString, MultiPolygon, Point

from exeunt.floorplan.building import Stairwell
from exeunt.floorplan.drawing import Label, Points
from exeunt.floorplan.recognition.rooms.naming import reading_order
from exeunt.floorplan.recognition.rooms.walkable_floor import CLEARANCE, door_on, standing_room
from exeunt.floorplan.recognition.stairs.flights import Flight, with_hidden_treads
from exeunt.floorplan.shapes import grown, merged
from exeunt.floorplan.vocabulary.meanings import value_of

FEWEST_RISERS = 7
"""A run of fewer risers is only steps within a storey."""
WHOLE_STOREY = 15
"""Two flights of so many risers, side by side with floor at both ends, are scissor stairs and not one U."""
NARROWEST_FLIGHT = 0.85
"""The least width of each flight of a U-shaped stair, in metres."""
LANDINGS = (9.0, 25.0)
"""A larger area without a door, in m², is floor and not a landing: at a narrow flight, and at a wide one."""
_STEP_OFF = CLEARANCE + 0.1
"""How far beyond a flight's end to look for floor, in metres."""

End = tuple[int, int]
"""A flight's number, and 0 or -1 for its first or last tread."""


@dataclass
class _Chain:
    """Flights that are joined by landings into one stair."""

    ends: list[End]
    """Both ends of each flight, in the order walked."""
    landings: list[Geometry] = field(default_factory=list)


class _Surroundings:
    """The cores into which the floor falls once its flights are removed."""

    def __init__(self, floor: MultiPolygon, flights: list[Flight], doors: list[LineString]) -> None:
        self.floor, self.flights, self.doors = floor, flights, shapely.MultiLineString(doors)
        rest = floor.difference(merged([grown(flight.outline, 0.01) for flight in flights]))
        self.parts = standing_room(rest)
        self._tree, doorways = shapely.STRtree(self.parts), shapely.STRtree(doors)
        self._ahead: dict[End, list[int]] = {}
        self.has_door = [len(doorways.query(part, "dwithin", _STEP_OFF)) > 0 for part in self.parts]
        self._is_used = [
            has or part.area > self._largest_landing(part) for part, has in zip(self.parts, self.has_door, strict=True)
        ]

    def _largest_landing(self, part: Geometry) -> float:
        widest = max((each.width for each in self.flights if each.outline.dwithin(part, _STEP_OFF)), default=np.inf)
        return float(np.clip(5 * widest**2, *LANDINGS))

    def tread(self, end: End) -> Points:
        """Return the two end points of the tread at this end of a flight."""
        return np.asarray(self.flights[end[0]].treads[end[1]])

    def ahead(self, end: End, distance: float) -> Points:
        """Return that end's tread, moved `distance` metres off the flight."""
        return self.tread(end) + distance * self.flights[end[0]].outward(end[1])

    def part_at(self, end: End) -> int | None:
        """Return the index of the part of the floor that this end leads onto, or None for a landing or a wall."""
        return next((part for part in self._parts_ahead(end) if self._is_used[part]), None)

    def core_at(self, end: End) -> Geometry | None:
        """Return the core that this end leads onto, however small, or None for a wall."""
        return next((self.parts[part] for part in self._parts_ahead(end)), None)

    def _parts_ahead(self, end: End) -> list[int]:
        if end not in self._ahead:
            probe = shapely.affinity.scale(LineString(self.ahead(end, _STEP_OFF)), 0.5, 0.5)
            self._ahead[end] = self._tree.query(probe, "intersects").tolist()
        return self._ahead[end]

    def leads_to_door(self, end: End) -> bool:
        """Return whether this end leads onto floor that has a door."""
        part = self.part_at(end)
        return part is not None and self.has_door[part]

    def area_at(self, end: End) -> float:
        """Return the area of the core that this end leads onto, in m², or 0 for a landing or a wall."""
        part = self.part_at(end)
        return 0.0 if part is None else float(self.parts[part].area)


def find_stairwells(
    floor: MultiPolygon, flights: list[Flight], doors: list[LineString], labels: list[Label]
) -> list[Stairwell]:
    """Return the stairs to other storeys. Steps that join two parts of this storey are left as floor."""
    flights = [flight for flight in flights if floor.intersects(flight.outline.representative_point())]
    if not flights:
        return []
    flights = with_hidden_treads(flights, shapely.MultiLineString(doors))
    surroundings = _Surroundings(floor, flights, doors)
    if len(halves := _with_halves(surroundings)) > len(flights):
        flights, surroundings = halves, _Surroundings(floor, halves, doors)
    wells = []
    for chain in _chains(surroundings):
        parts = {part for end in (0, -1) if (part := surroundings.part_at(chain.ends[end])) is not None}
        risers = sum(len(flights[number].treads) for number, _ in chain.ends[::2])
        if len(parts) == 2 and risers >= WHOLE_STOREY:
            parts = {part for part in parts if surroundings.has_door[part]}
        if len(parts) == 1 and risers >= FEWEST_RISERS:
            wells.append(_stairwell(_up_to_served_landing(chain, surroundings, *parts), surroundings, risers))
    return _oriented(wells, labels)


def fit_stairwells_to_floor(
    wells: list[Stairwell], walkable: MultiPolygon
) -> tuple[tuple[Stairwell, ...], MultiPolygon]:
    """Return the stairwells that meet the floor, with ends trimmed to it, and the floor straightened along those."""
    wells = [
        replace(well, down=_trimmed_end(well.down, walkable), up=_trimmed_end(well.up, walkable)) for well in wells
    ]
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


def _trimmed_end(line: LineString | None, walkable: Geometry) -> LineString | None:
    """Return a stairwell's end trimmed to the floor, or None if too little is left to pass."""
    if line is None:
        return None
    pieces = shapely.get_parts(
        shapely.line_merge(line.intersection(grown(walkable.intersection(line.buffer(1)), 0.012)))
    )
    longest = max(pieces, key=lambda piece: piece.length, default=None)
    if longest is None or longest.length < 2 * CLEARANCE + 0.05:
        return None
    return door_on(walkable, LineString(shapely.get_coordinates(longest)[[0, -1]]))


def _with_halves(surroundings: _Surroundings) -> list[Flight]:
    """Return the flights, with two for each U-shaped stair whose treads are drawn across both its flights.

    Such a run is too short to climb a storey. It has a line along its middle, or a doorless landing of its own width.
    """
    flights = []
    for number, flight in enumerate(surroundings.flights):
        landings = [
            surroundings.core_at((number, end)) for end in (0, -1) if not surroundings.leads_to_door((number, end))
        ]
        others = [each.outline for each in surroundings.flights if each is not flight]
        is_u = (
            flight.width > 2 * NARROWEST_FLIGHT
            and FEWEST_RISERS - 1 <= len(flight.treads) < WHOLE_STOREY
            and (
                any(
                    core and core.area < flight.width**2 and not shapely.dwithin(core, others, 0.5).any()
                    for core in landings
                )
                or (flight.is_divided and not shapely.dwithin(flight.outline, others, flight.width).any())
            )
        )
        left, right = flight.treads[:, 0], flight.treads[:, 1]
        inner = [left + (right - left) * share for share in (0.5 - 0.025 / flight.width, 0.5 + 0.025 / flight.width)]
        flights += [Flight(np.stack([left, inner[0]], 1)), Flight(np.stack([inner[1], right], 1))] if is_u else [flight]
    return flights


def _chains(surroundings: _Surroundings) -> list[_Chain]:
    ends = [(number, end) for number in range(len(surroundings.flights)) for end in (0, -1)]
    graph = nx.Graph(zip(ends[::2], ends[1::2], strict=True))
    reach = 2 * max(flight.width for flight in surroundings.flights) + 1.2
    near = KDTree([surroundings.tread(end).mean(axis=0) for end in ends]).query_pairs(reach)
    pairs = [(ends[one], ends[other]) for one, other in sorted(near)]
    links = [(one, other, landing) for one, other in pairs if (landing := _landing(one, other, surroundings))]

    def rank(link: tuple[End, End, Geometry]) -> tuple[float, float, float]:
        """Return a key that puts the likeliest landing first: least floor, nearest flights, furthest from doors."""
        gap = LineString(surroundings.tread(link[0])).distance(LineString(surroundings.tread(link[1])))
        return (
            max(map(surroundings.area_at, link[:2])),
            round(gap, 1),
            -surroundings.doors.distance(link[2]) if surroundings.doors else 0.0,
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


def _landing(one: End, other: End, surroundings: _Surroundings) -> Geometry | None:
    """Return the landing between two flights' ends, or None if they are too far apart or a wall divides them."""
    first, second = surroundings.flights[one[0]], surroundings.flights[other[0]]
    width, between = (
        min(first.width, second.width),
        surroundings.tread(other).mean(axis=0) - surroundings.tread(one).mean(axis=0),
    )
    if first is second or np.hypot(*between) > 2 * width + 1.2 or max(first.width, second.width) > 1.6 * width:
        return None
    outwards = first.outward(one[1]), second.outward(other[1])
    is_used = surroundings.part_at(one) is not None
    is_scissor = outwards[0] @ outwards[1] > 0.95 and min(len(first.treads), len(second.treads)) >= WHOLE_STOREY
    if surroundings.part_at(one) != surroundings.part_at(other) or (is_used and is_scissor):
        return None
    if outwards[0] @ outwards[1] < -0.7:
        depth = 0.0
        if between @ outwards[0] < 0.7 * np.hypot(*between):
            return None
    else:
        depth = min(width, 2.0)
        if min(between @ outwards[0], -between @ outwards[1]) < -width - 0.5:
            return None
    way = LineString([surroundings.ahead(end, depth / 2).mean(axis=0) for end in (one, other)])
    if not surroundings.floor.covers(way):
        return None
    corners = np.concatenate([surroundings.ahead(end, distance) for end in (one, other) for distance in (0, depth)])
    return shapely.multipoints(corners).convex_hull


def _up_to_served_landing(chain: _Chain, surroundings: _Surroundings, floor: int) -> _Chain:
    """Return the chain up to the first landing with rooms or an exit of its own. The rest stays floor, to reach it."""
    if all(surroundings.part_at(chain.ends[end]) == floor for end in (0, -1)):
        for place in range(len(chain.landings)):
            landing = chain.ends[2 * place + 1]
            if surroundings.leads_to_door(landing) and surroundings.part_at(landing) != floor:
                return _Chain(chain.ends[: 2 * place + 2], chain.landings[:place])
    return chain


def _stairwell(chain: _Chain, surroundings: _Surroundings, risers: int) -> Stairwell:
    flights = [surroundings.flights[number] for number, _ in chain.ends[::2]]
    path: list[Points] = []
    for place, flight in enumerate(flights):
        start, end = chain.ends[2 * place : 2 * place + 2]
        if place:
            before = chain.ends[2 * place - 1]
            if surroundings.flights[before[0]].outward(before[1]) @ flight.outward(start[1]) > -0.7:
                path += [surroundings.ahead(each, flight.width / 2).mean(axis=0) for each in (before, start)]
        path += list(flight.treads.mean(axis=1)[:: 1 if end[1] else -1])
    outlines = [flight.outline for flight in flights]
    end_lines = [LineString(surroundings.tread(chain.ends[end])) for end in (0, -1)]
    if surroundings.flights[chain.ends[0][0]].outward(chain.ends[0][1]) @ flights[-1].outward(chain.ends[-1][1]) > 0.3:
        outlines.append(merged(outlines).convex_hull)  # the open well between the flights
    aprons = [
        shapely.multipoints([*surroundings.tread(e), *surroundings.ahead(e, 0.8)]).convex_hull
        for e in (chain.ends[0], chain.ends[-1])
    ]
    whole = merged([*outlines, *chain.landings]).difference(merged(aprons))
    return Stairwell(
        footprint=merged([grown(grown(whole, 0.01), -0.01)]),
        path=LineString(path).simplify(0.05),
        width=min(flight.width for flight in flights),
        risers=risers,
        down=end_lines[0]
        if surroundings.leads_to_door(chain.ends[0]) or not surroundings.leads_to_door(chain.ends[-1])
        else None,
        up=end_lines[1]
        if surroundings.leads_to_door(chain.ends[-1]) or not surroundings.leads_to_door(chain.ends[0])
        else None,
    )


def _oriented(wells: list[Stairwell], labels: list[Label]) -> list[Stairwell]:
    """Return the stairwells with their down and up ends set by nearby labels, such as "UP".

    Without a label, the same end of the same stair leads down on every storey.
    """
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
