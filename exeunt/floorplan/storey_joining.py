"""Aligning imported storeys, and joining their stairwells into stairs. Lengths are in metres."""

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import count, pairwise, product

import numpy as np
import shapely
from shapely import Geometry, LineString
from shapely.affinity import translate
from shapely.ops import substring

from exeunt.errors import Notice
from exeunt.floorplan.building import Building, Door, Guess, Stair, StairEnd, Stairwell, Storey, storey_title
from exeunt.floorplan.corrections.stairs import SLOPE_PER_RISE, with_equal_ends
from exeunt.floorplan.shapes import extended

_SAME_WELL = 1.0
"""Stairwells on adjacent storeys line up if their centres are closer than this, in metres."""
_NARROWEST_TO_SHARE = 1.6
"""The least width, in metres, at which a stairwell's only end is split into halves for arriving and leaving."""


def join_storeys(building: Building) -> Building:
    """Return the building with its storeys aligned, and a stair wherever adjacent storeys show the same stairwell."""
    storeys, guesses = list(building.storeys), list(building.guesses)
    for number in range(1, len(storeys)):
        below, storey = storeys[number - 1 : number + 1]
        if below.outline.is_empty or storey.outline.is_empty:
            continue
        shift, evidence = _alignment(storey, below)
        storeys[number] = replace(storey, offset=(below.offset[0] + shift[0], below.offset[1] + shift[1]))
        if any(shift):
            choice = f"moved by ({shift[0]:.2f}, {shift[1]:.2f}) onto {below.name}"
            guesses.append(Guess(f"place of {storey.name}", choice, evidence))
    pairs = [_stairwell_pairs(upper, lower) for lower, upper in pairwise(storeys)]
    names: dict[tuple[int, int], str] = {}
    free_names = (f"S{number}" for number in count(1))
    stairs, warnings = [], list(building.warnings)
    for number, links in enumerate(pairs):
        for upper, lower in links:
            continues_up = any(low == upper for _, low in (pairs[number + 1] if number + 1 < len(pairs) else []))
            continues_down = any(up == lower for up, _ in (pairs[number - 1] if number else []))
            top = _ends(storeys[number + 1].stairwells[upper], both=continues_up)[0]
            bottom = _ends(storeys[number].stairwells[lower], both=continues_down)[1]
            if top and bottom:
                name = names[number + 1, upper] = names.get((number, lower)) or next(free_names)
                names[number, lower] = name
                stairs.append(_stair(name, storeys, number, storeys[number + 1].stairwells[upper], top, bottom))
    for number, storey in enumerate(storeys if len(storeys) > 1 else ()):
        for index, well in enumerate(storey.stairwells):
            if (number, index) not in names:
                message = f"{storey_title(storey.name)} has a stair to no other storey. Join it in [[stairs]]."
                warnings.append(Notice("stair-leads-nowhere", message, _place(well.path), storey.name))
    return replace(
        building, storeys=tuple(storeys), stairs=tuple(stairs), guesses=tuple(guesses), warnings=tuple(warnings)
    )


def with_stairs_as_exits(building: Building) -> Building:
    """Return the building with its lowest storey's stairs as exits, where that is the likely meaning.

    This applies if the building has no exit, and its lowest plan may be of an upper storey.
    """
    lowest = building.storeys[0]
    if any(storey.exits for storey in building.storeys) or not lowest.may_be_upper or not lowest.stairwells:
        return building
    arrivals = [stair.bottom.line for stair in building.stairs if stair.bottom.storey == 0]
    exits: list[Door] = []
    guesses = []
    for well in lowest.stairwells:
        free = [end for end in (well.down, well.up) if end and not any(end.dwithin(a.centroid, 0.01) for a in arrivals)]
        if free:
            # A half landing with a room of its own is not the way onto the stair.
            reach = [_floor_ahead(lowest, end) for end in free]
            free = free[::-1] if reach[-1] > 1.5 * reach[0] else free
            exits.append(Door(f"E{len(exits) + 1}", free[0]))
            guesses.append(Guess(exits[-1].name, f"exit, {free[0].length:.2f} m wide", "the top of a stair"))
    message = (
        "No door leads outside, so this is taken for an upper storey, and its stairs for the exits. Times end at the "
        "top step, and a stair carries less than a door. If it is the ground floor, correct the [[exits]]."
    )
    return replace(
        building,
        storeys=(replace(lowest, exits=tuple(exits)), *building.storeys[1:]),
        guesses=(*building.guesses, *guesses),
        warnings=(*building.warnings, Notice("stairs-as-exits", message)),
    )


def _floor_ahead(storey: Storey, line: LineString) -> float:
    """Return the area of the floor that a stair's end leads onto without using the flight beside it, in m²."""
    across = extended(line, line.length + 0.5).buffer(0.01, cap_style="flat")
    parts = shapely.get_parts(storey.walkable.difference(across))
    return float(shapely.area(parts[shapely.dwithin(parts, line.centroid, 0.05)]).sum())


def _alignment(storey: Storey, below: Storey) -> tuple[tuple[float, float], str]:
    """Return the shift (x, y) that best lays a storey's stairs and outline on those below, and the evidence as text."""
    if storey.outline.equals_exact(below.outline, 0):
        return (0.0, 0.0), ""
    own, other = (np.reshape([w.footprint.centroid.coords[0] for w in s.stairwells], (-1, 2)) for s in (storey, below))
    corners = np.subtract(below.outline.bounds, storey.outline.bounds)
    shifts = [(0.0, 0.0), *product(corners[::2], corners[1::2]), *(b - a for a, b in product(own, other))]
    outline, under = storey.outline.simplify(0.1), below.outline.simplify(0.1)

    def fit(shift: Sequence[float]) -> tuple[int, float]:
        apart = np.linalg.norm(own[:, None] + shift - other, axis=2)
        common = translate(outline, *shift).intersection(under).area
        return int((apart < _SAME_WELL).any(axis=1).sum()), common / min(outline.area, under.area)

    fits = [fit(shift) for shift in shifts]
    best = max(range(len(shifts)), key=lambda n: round(0.3 * fits[n][0] + fits[n][1], 4))
    matched, overlap = fits[best]
    return (
        float(shifts[best][0]),
        float(shifts[best][1]),
    ), f"{matched} stairs and {overlap:.0%} of the outline then agree"


def _stairwell_pairs(upper: Storey, lower: Storey) -> list[tuple[int, int]]:
    """Return the index pairs (upper, lower) of the stairwells that stand one above the other."""
    shift = np.subtract(upper.offset, lower.offset)
    candidates = []
    for (one, well), (other, under) in product(enumerate(upper.stairwells), enumerate(lower.stairwells)):
        footprint = translate(well.footprint, *shift)
        if footprint.dwithin(under.footprint, 0.6) and upper.elevation > lower.elevation:
            overlap = footprint.intersection(under.footprint).area
            candidates.append((-round(overlap, 1), footprint.centroid.distance(under.footprint.centroid), one, other))
    pairs: list[tuple[int, int]] = []
    for *_, one, other in sorted(candidates):
        if not any(one == pair[0] or other == pair[1] for pair in pairs):
            pairs.append((one, other))
    return sorted(pairs)


def _ends(well: Stairwell, *, both: bool) -> tuple[LineString | None, LineString | None]:
    """Return the lines where occupants leave for the storey below, and arrive from the one above.

    `both` says that the stair continues both ways, so that a single end must be shared.
    """
    only = well.down or well.up
    if (well.down and well.up) or only is None:
        return well.down, well.up
    if not both:
        return only, only
    if only.length < _NARROWEST_TO_SHARE:
        return only, None
    return substring(only, 0, only.length / 2 - 0.02), substring(only, only.length / 2 + 0.02, only.length)


def _stair(
    name: str, storeys: Sequence[Storey], lower: int, well: Stairwell, top: LineString, bottom: LineString
) -> Stair:
    rise = storeys[lower + 1].elevation - storeys[lower].elevation
    path = well.path if top.dwithin(shapely.get_point(well.path, 0), well.width / 2) else well.path.reverse()
    # A plan may show only one flight of a stair.
    length = max(math.hypot(path.length, rise), SLOPE_PER_RISE * rise)
    return with_equal_ends(Stair(name, StairEnd(lower + 1, top), StairEnd(lower, bottom), length, path), well.width)


def _place(shape: Geometry) -> tuple[float, float]:
    return round(shape.centroid.x, 2), round(shape.centroid.y, 2)
