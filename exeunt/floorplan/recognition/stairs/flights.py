"""Finding flights of stairs: runs of similar lines, one going apart. Lengths are in metres."""

from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise, product

import numpy as np
import shapely
from scipy.spatial import KDTree
from shapely import Geometry, Polygon

from exeunt.floorplan.drawing import Points, Stroke, stroke_segments
from exeunt.floorplan.floor_edge import lengths
from exeunt.floorplan.shapes import groups_of, lines_of, merged

GOING = (0.19, 0.46)
"""The least and greatest distance from one tread to the next, in metres."""
NOSING = 0.07
"""Lines closer than this, in metres, are one tread."""
WIDTHS, NAMED_WIDTHS = (0.75, 6.0), (0.6, 15.0)
"""The least and greatest width of a flight in metres: on any layer, and on a layer named for stairs."""
FEWEST, FEWEST_NAMED = 5, 3
"""The fewest treads in a flight: on any layer, and on a layer named for stairs."""
WIDEST_BREAK = 1.25
"""The longest gap that a break line leaves in a flight, in metres."""
WINDER = np.radians(33)
"""The greatest angle between successive treads."""


@dataclass(frozen=True, eq=False)
class Flight:
    """One run of treads without a landing."""

    treads: Points
    """In order, with shape (treads, 2 ends, 2 coordinates). The first ends are all on one side."""
    is_divided: bool = False
    """Whether a line runs along its middle from end to end, as between the two flights of a U."""

    @cached_property
    def width(self) -> float:
        """The median length of the tread lines, in metres."""
        return float(np.median(np.hypot(*(self.treads[:, 1] - self.treads[:, 0]).T)))

    @cached_property
    def going(self) -> float:
        """The median distance from one tread line to the next, in metres."""
        return float(np.median(np.hypot(*np.diff(self.treads.mean(axis=1), axis=0).T)))

    @cached_property
    def outline(self) -> Geometry:
        """The area from the first tread to the last."""
        return merged([Polygon([*self.treads[:, 0], *self.treads[::-1, 1]])])

    def outward(self, end: int) -> Points:
        """Return the unit vector that leads off the flight across its first (0) or last (-1) tread."""
        return self._outwards[end]

    @cached_property
    def _outwards(self) -> list[Points]:
        return [self._outward(end) for end in (0, -1)]

    def _outward(self, end: int) -> Points:
        along = self.treads[end, 1] - self.treads[end, 0]
        normal = along[::-1] * [1, -1] / np.hypot(*along)
        away = self.treads[end].mean(axis=0) - self.treads[1 if end == 0 else -2].mean(axis=0)
        return np.asarray(normal * np.sign(normal @ away))

    def swept(self, beyond: float) -> Geometry:
        """Return the outline, slightly narrowed to spare the side walls, and `beyond` metres longer at each end."""
        along = self.treads[:, 1] - self.treads[:, 0]
        inset = 0.06 * along / np.hypot(*along.T)[:, None]
        treads = self.treads + np.stack([inset, -inset], axis=1)
        ends = [treads[end] + beyond * self.outward(end) for end in (0, -1)]
        return Flight(np.array([ends[0], *treads, ends[1]])).outline


def find_flights(named: list[Stroke], others: list[Stroke]) -> tuple[list[Flight], list[Flight]]:
    """Return the flights, and the runs that cross each other and so are tiles. `named` strokes are on stair layers."""
    runs = _runs(stroke_segments(named), NAMED_WIDTHS, FEWEST_NAMED)
    known = merged([run.outline for run in runs])
    others = [stroke for stroke in others if not stroke.hatch_width]
    plain = [
        run
        for run in _runs(stroke_segments(others), WIDTHS, FEWEST)
        if not known.intersects(run.outline.representative_point())
    ]
    # Treads above the cut are dashed, but some of a stair's are not.
    solid = shapely.STRtree(shapely.points(stroke_segments(each for each in others if not each.dashed).mean(axis=1)))
    middles = [shapely.points(run.treads.mean(axis=1)) for run in plain]
    seen = [
        run.outline
        for run, own in zip(plain, middles, strict=True)
        if len(set(solid.query(own, "dwithin", NOSING)[0])) >= FEWEST_NAMED
    ]
    runs += [run for run in plain if shapely.dwithin(run.outline, seen, WIDEST_BREAK).any()]
    outlines = np.array([run.outline for run in runs], dtype=object)
    tiles, repeats = set(), set()
    for one, other in zip(*shapely.STRtree(outlines).query(outlines, "intersects"), strict=True):
        if one != other and outlines[one].intersection(outlines[other]).area > 0.5 * outlines[one].area:
            is_square = abs(runs[one].going - runs[other].going) < 0.01 and len(runs[other].treads) >= FEWEST
            if is_square and abs(runs[one].outward(0) @ runs[other].outward(0)) < 0.3:
                tiles.add(one)
            elif (len(runs[one].treads), one) < (len(runs[other].treads), other):
                repeats.add(one)
    flights = _join_broken_flights([run for n, run in enumerate(runs) if n not in tiles | repeats])
    lines = shapely.STRtree(lines_of(named + others) if flights else [])
    return [replace(each, is_divided=_is_divided(each, lines)) for each in flights], [runs[n] for n in sorted(tiles)]


def _is_divided(flight: Flight, lines: shapely.STRtree) -> bool:
    middles = flight.treads.mean(axis=1)
    between = shapely.points((middles[1:] + middles[:-1]) / 2)
    return len(set(lines.query(between, "dwithin", 0.07)[0])) == len(between)


def _join_broken_flights(flights: list[Flight]) -> list[Flight]:
    """Join the two parts of each flight that a break line cuts, with the treads that it hides."""
    ends = np.reshape([flight.treads[[0, -1]].mean(axis=1) for flight in flights], (-1, 2))
    for one, other in sorted(KDTree(ends).query_pairs(WIDEST_BREAK)):
        first, second = flights[one // 2], flights[other // 2]
        outward, between = first.outward(-(one % 2)), ends[other] - ends[one]
        is_in_line = outward @ second.outward(-(other % 2)) < -0.99 and outward @ between > 0.97 * np.hypot(*between)
        is_in_line |= np.hypot(*between) < 0.15 and outward @ second.outward(-(other % 2)) < -0.99
        if first is not second and is_in_line and abs(first.width - second.width) < 0.15:
            lower, upper = first.treads[:: 1 if one % 2 else -1], second.treads[:: -1 if other % 2 else 1]
            upper = upper[1:] if np.hypot(*between) < 0.15 else upper
            if (lower[-1, 1] - lower[-1, 0]) @ (upper[0, 1] - upper[0, 0]) < 0:
                upper = upper[:, ::-1]
            hidden = np.linspace(lower[-1], upper[0], max(round(np.hypot(*between) / 0.3), 1) + 1)[1:-1]
            rest = [flight for flight in flights if flight not in (first, second)]
            return _join_broken_flights([*rest, Flight(np.concatenate([lower, hidden, upper]))])
    return flights


def with_hidden_treads(flights: list[Flight], doors: Geometry) -> list[Flight]:
    """Return the flights, completing the rising flight of a U-shaped stair, which a plan cuts short.

    It is made as long as its neighbour if both start side by side near a door.
    """
    whole = list(flights)
    outlines = np.array([flight.outline for flight in flights], dtype=object)
    for number, beside_it in sorted(zip(*shapely.STRtree(outlines).query(outlines, "dwithin", 1.0), strict=True)):
        cut, other = flights[number], flights[beside_it]
        if len(cut.treads) + 2 >= len(other.treads) or abs(cut.width - other.width) > 0.15:
            continue
        for start, other_start in product((0, -1), repeat=2):
            treads, beside = cut.treads[:: 1 + 2 * start], other.treads[:: 1 + 2 * other_start]
            across, outward = treads[0].mean(axis=0) - beside[0].mean(axis=0), cut.outward(start)
            is_level = outward @ other.outward(other_start) > 0.99 and abs(across @ outward) < 0.35
            if is_level and np.hypot(*across) < cut.width + 0.6:
                near, far = (doors.distance(shapely.LineString(tread)) for tread in (treads[0], treads[-1]))
                if near < min(far, 4.0):
                    whole[number] = Flight(beside + across)
    return whole


def outside_of(strokes: list[Stroke], area: Geometry) -> list[Stroke]:
    """Return the strokes with their parts inside `area` removed."""
    lines = lines_of(strokes)
    shapely.prepare(area)
    touched = shapely.intersects(area, lines)
    kept = [stroke for stroke, is_touched in zip(strokes, touched, strict=True) if not is_touched]
    for index in np.flatnonzero(touched):
        parts = shapely.get_parts(lines[index].difference(area))
        kept += [replace(strokes[index], points=shapely.get_coordinates(part)) for part in parts if part.length > 0.1]
    return kept


def without_curved_steps(strokes: list[Stroke]) -> list[Stroke]:
    """Return the strokes without curved steps: four or more curves a going apart, as in front of an entrance."""
    curves = [stroke for stroke in strokes if len(stroke.points) > 5 and stroke.length > 1.5]
    lines = lines_of(curves)
    one, other = shapely.STRtree(lines).query(lines, "dwithin", GOING[1])
    samples = shapely.line_interpolate_point(lines[one, None], [0.25, 0.5, 0.75], normalized=True)
    apart = shapely.distance(samples, lines[other, None])
    follows = (apart.min(axis=1, initial=9) > 0.25) & (apart.max(axis=1, initial=0) < GOING[1])
    steps = {
        curves[n] for group in groups_of(len(curves), one[follows], other[follows]) if len(group) > 3 for n in group
    }
    return [stroke for stroke in strokes if stroke not in steps]


def _runs(segments: Points, widths: tuple[float, float], fewest: int) -> list[Flight]:
    """Return the runs of at least `fewest` similar segments that follow each other a going apart."""
    treads = _without_break_lines(
        _distinct(segments[(lengths(segments) > widths[0]) & (lengths(segments) < widths[1])])
    )
    middles, steps = treads.mean(axis=1) @ [1, 1j], (treads[:, 1] - treads[:, 0]) @ [1, 1j]
    one, other = KDTree(treads.mean(axis=1)).query_pairs(GOING[1] + 0.1, output_type="ndarray").T
    ratio = steps[other] / steps[one]
    turn = np.angle(np.where(ratio.real < 0, -ratio, ratio))
    # In the frame that halves the angle between two treads, one lies straight ahead of the other.
    offset = (middles[other] - middles[one]) / (steps[one] / np.abs(steps[one]) * np.exp(0.5j * turn))
    is_winder = (np.abs(turn) > 0.03) & (fewest == FEWEST_NAMED)
    alike = np.abs(np.log(np.abs(ratio))) < np.where(is_winder, 0.45, 0.25)
    # A post or a well may shorten a tread at one end, but slanting hatch lines are out of line at both.
    out_of_line = np.abs(np.abs(offset.real) - np.abs(np.abs(steps[one]) - np.abs(steps[other])) / 2)
    in_line = np.minimum(out_of_line, np.abs(offset.real)) < np.where(is_winder, 0.25, 0.07)
    follows = (
        alike & in_line & (np.abs(turn) < WINDER) & (np.abs(np.abs(offset.imag) - np.mean(GOING)) < np.ptp(GOING) / 2)
    )
    groups = [group for group in groups_of(len(treads), one[follows], other[follows]) if len(group) >= fewest]
    lines = shapely.STRtree(shapely.linestrings(segments[lengths(segments) > widths[0]]))
    return [_with_end_treads(flight, lines) for group in groups for flight in _flights_in(treads[group], fewest)]


def _with_end_treads(flight: Flight, lines: shapely.STRtree) -> Flight:
    """Return the flight with the edges of its landings added as treads.

    Such an edge is often one long line across two flights. With a second line behind it, it is a wall instead.
    """
    treads = list(flight.treads)
    for end, before in ((0, 1), (-1, -2)):
        tread, outward = flight.treads[end], flight.outward(end)
        going = float((tread.mean(axis=0) - flight.treads[before].mean(axis=0)) @ outward)
        spots = tread[0] + np.outer([0.2, 0.8], tread[1] - tread[0])
        probes = shapely.linestrings(np.stack([spots + 0.7 * going * outward, spots + (going + 0.5) * outward], axis=1))
        crossed = lines.geometries[np.intersect1d(*(lines.query(probe, "intersects") for probe in probes))]
        ahead = shapely.distance(crossed, shapely.Point(tread.mean(axis=0)))
        if len(ahead) and np.abs(ahead - going).max() < NOSING:
            treads.insert(len(treads) if end else 0, tread + ahead.max() * outward)
    return Flight(np.array(treads))


def _without_break_lines(segments: Points) -> Points:
    """Return the segments without those that slant across two or more parallel ones."""
    steps, lines = (segments[:, 1] - segments[:, 0]) @ [1, 1j], shapely.linestrings(segments)
    one, other = shapely.STRtree(lines).query(lines, "crosses")
    slant = np.abs(np.sin(np.angle(steps[other] / steps[one])))
    is_slanted = (slant > 0.05) & (slant < 0.8)
    return segments[np.bincount(one[is_slanted], minlength=len(segments)) < 2]


def _distinct(segments: Points) -> Points:
    """Return the longest of each set of lines that nearly coincide."""
    steps = (segments[:, 1] - segments[:, 0]) @ [1, 1j]
    one, other = KDTree(segments.mean(axis=1)).query_pairs(NOSING, output_type="ndarray").T
    parallel = np.abs(np.sin(np.angle(steps[other] / steps[one]))) < 0.05
    groups = groups_of(len(segments), one[parallel], other[parallel])
    return segments[[group[np.abs(steps[group]).argmax()] for group in groups]]


def _flights_in(treads: Points, fewest: int) -> list[Flight]:
    """Order the treads from one end to the other, and return the stretches with an even going as flights."""
    middles = treads.mean(axis=1)
    apart = np.linalg.norm(middles[:, None] - middles, axis=2)
    neighbours = (apart < GOING[1] + 0.05).sum(axis=1)
    order = [int(np.lexsort((-apart.max(axis=1), neighbours))[0])]
    while len(order) < len(treads):
        distances = apart[order[-1]].copy()
        distances[order] = np.inf
        order.append(int(distances.argmin()))
    treads = treads[order]
    goings = shapely.distance(shapely.points(middles[order[:-1]]), shapely.linestrings(treads[1:]))
    for before, tread in pairwise(treads):
        if (before[1] - before[0]) @ (tread[1] - tread[0]) < 0:
            tread[:] = tread[::-1].copy()
    slack = 0.45 if fewest == FEWEST_NAMED else 0.2
    uneven = (np.abs(goings / np.median(goings) - 1) > slack) | (goings > GOING[1])
    return [Flight(run) for run in np.split(treads, np.flatnonzero(uneven) + 1) if len(run) >= fewest]
