"""Applying a scenario's `[[stairs]]`: adding, changing and removing stairs. Lengths are in metres."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import count

import numpy as np
import shapely
from shapely import LineString

from exeunt.errors import Notice, SettingError, did_you_mean
from exeunt.floorplan.building import Building, Stair, StairEnd, Storey
from exeunt.floorplan.corrections.floor_editing import add_wall, resized
from exeunt.floorplan.floor_edge import edge_of, exit_span, lengths, normal_of, outward_normal
from exeunt.floorplan.lookup import storeys_named
from exeunt.scenario.settings import StairTable

SLOPE_PER_RISE = 1.86
"""Metres along a stair of 178 mm risers and 279 mm goings, for each metre of height."""
NOTCH = 1.0
"""The depth of floor removed behind a stair end whose line crosses the floor, in metres."""
NARROWEST = 0.5
"""The least width of a stair end, in metres."""
_STEEPEST = 1.05
"""The least length of a stair for each metre of rise."""
_DEAD_END = 2.5
"""Floor behind a stair end is a dead end if its mean depth is less than this, in metres."""
_RAMP_PER_RISE = 12.0
"""The default length of a ramp for each metre of rise."""
_HIGHEST_LIKELY = 50.0
"""A greater rise, in metres, draws a warning."""


def with_scenario_stairs(building: Building, tables: Sequence[StairTable]) -> Building:
    """Return the building with the scenario's `[[stairs]]` applied, and warnings about doubtful ones."""
    storeys, stairs = list(building.storeys), list(building.stairs)
    taken = {stair.name for stair in stairs} | {table.name for table in tables}
    free_names = (name for number in count(1) if (name := f"S{number}") not in taken)
    for index, table in enumerate(tables):
        where = f"stairs[{index}]"
        if table.top is None or table.bottom is None:
            stairs = _amended(stairs, storeys, table, where)
            continue
        if table in tables[:index]:  # Each of its storeys may ask about a stair, and offer the same lines.
            continue
        name = table.name or next(free_names)
        top, bottom = (
            _one_storey(storeys, end.storey, f"{where}.{key}")
            for key, end in (("top", table.top), ("bottom", table.bottom))
        )
        if top + table.repeat > len(storeys):
            raise SettingError(f"{where}.repeat: from there, only {len(storeys) - top} fit under the top storey.")
        for step in range(table.repeat):
            ends = (
                StairEnd(top + step, LineString(table.top.line)),
                StairEnd(bottom + step, LineString(table.bottom.line)),
            )
            stair = _with_settings(_new_stair(name, storeys, *ends, where), storeys, table, where)
            stairs = [other for other in stairs if not _is_replaced(other, stair, building.stairs)] + [stair]
    _check_stair_ends(storeys, stairs)
    warnings = (*building.warnings, *_stair_warnings(building.storeys, storeys, stairs))
    return replace(building, storeys=tuple(storeys), stairs=tuple(stairs), warnings=warnings)


def _stair_warnings(before: Sequence[Storey], storeys: Sequence[Storey], stairs: Sequence[Stair]) -> Iterator[Notice]:
    """Yield warnings for stairs of unlikely size, and for storeys that a new stair cuts in two."""
    for name, stair in {stair.name: stair for stair in stairs if _is_unlikely(stair, storeys)}.items():
        message = (
            f'Stair "{name}" is {stair.length:,.0f} m long and rises {_rise(stair, storeys):,.1f} m. Check its '
            "lines and the storeys' elevations, which are in metres, or give its length."
        )
        yield Notice("stair-doubtful", message, stair.top.line.centroid.coords[0], storeys[stair.top.storey].name)
    for old, new in zip(before, storeys, strict=True):
        was, now = (np.count_nonzero(shapely.area(shapely.get_parts(each.walkable)) > 1) for each in (old, new))
        if now > was:
            message = "A stair's line crosses the floor, and the stair behind it cuts the storey in two."
            yield Notice("stair-cuts-floor", message, None, new.name)


def _is_unlikely(stair: Stair, storeys: Sequence[Storey]) -> bool:
    rise = _rise(stair, storeys)
    return rise > _HIGHEST_LIKELY or (stair.kind != "ramp" and stair.length > 4 * rise + 10)


def _rise(stair: Stair, storeys: Sequence[Storey]) -> float:
    return storeys[stair.top.storey].elevation - storeys[stair.bottom.storey].elevation


def with_equal_ends(stair: Stair, max_width: float = math.inf) -> Stair:
    """Return the stair with both ends as wide as the narrower one, and at most `max_width` metres."""
    width = min(stair.top.line.length, stair.bottom.line.length, max_width)
    top, bottom = (replace(end, line=resized(end.line, width)) for end in (stair.top, stair.bottom))
    return replace(stair, top=top, bottom=bottom)


def _one_storey(storeys: Sequence[Storey], name: str, where: str) -> int:
    numbers = storeys_named(storeys, [name], f"{where}.storey")
    if len(numbers) > 1:
        raise SettingError(f"{where}.storey: must name one storey. For a stair on each, use repeat.")
    return numbers[0]


def _amended(stairs: list[Stair], storeys: Sequence[Storey], table: StairTable, where: str) -> list[Stair]:
    """Return the stairs, with those that the table names changed or removed."""
    tops = storeys_named(storeys, table.storey or ["*"], f"{where}.storey")
    selected = [stair for stair in stairs if stair.name == table.name and stair.top.storey in tops]
    if not selected:
        hint = did_you_mean(table.name or "", {stair.name for stair in stairs if stair.name != table.name})
        raise SettingError(
            f'{where}: there is no stair "{table.name}"{" down from that storey" if table.storey else ""}.'
            f"{hint} `exeunt inspect` lists them; a new one needs a top and a bottom."
        )
    if table.remove:
        return [stair for stair in stairs if stair not in selected]
    return [_with_settings(stair, storeys, table, where) if stair in selected else stair for stair in stairs]


def _with_settings(stair: Stair, storeys: Sequence[Storey], table: StairTable, where: str) -> Stair:
    given = table.model_dump(include={"length", "kind", "opens", "closes"}, exclude_none=True)
    rise = _rise(stair, storeys)
    if table.kind == "ramp" and table.length is None:
        given["length"] = max(stair.length, _RAMP_PER_RISE * rise)
    if table.length is not None and table.length < _STEEPEST * rise:
        raise SettingError(f"{where}.length: must be more than the rise of {rise:g} m. It is measured along the slope.")
    return replace(stair, **given)


def _is_replaced(other: Stair, stair: Stair, found: Sequence[Stair]) -> bool:
    """Return whether the scenario's `stair` replaces `other`.

    It replaces an imported stair that leads down from the same storey and has the same name or place.
    """
    is_same = other.name == stair.name or other.top.line.dwithin(stair.top.line.centroid, 0.35)
    return other in found and is_same and other.top.storey == stair.top.storey


def _new_stair(name: str, storeys: list[Storey], top: StairEnd, bottom: StairEnd, where: str) -> Stair:
    """Return a stair between two ends. Updates `storeys`, cutting the floor behind an end that is not on an edge."""
    upper, lower = storeys[top.storey], storeys[bottom.storey]
    rise = upper.elevation - lower.elevation
    if rise <= 0:
        raise SettingError(
            f'{where}: its top, on "{upper.name}" at {upper.elevation:g} m, must be above its bottom, on '
            f'"{lower.name}" at {lower.elevation:g} m. Swap them, or give each storey its elevation.'
        )
    shift = np.subtract(lower.offset, upper.offset)
    across = np.subtract(bottom.line.centroid.coords[0], top.line.centroid.coords[0]) + shift
    storeys[top.storey], top_line = _place_stair_end(upper, top.line, across, f"{where}.top")
    storeys[bottom.storey], bottom_line = _place_stair_end(lower, bottom.line, -across, f"{where}.bottom")
    start, end = np.array(top_line.centroid.coords[0]), bottom_line.centroid.coords[0] + shift
    down = outward_normal(storeys[top.storey].walkable, top_line)
    up = outward_normal(storeys[bottom.storey].walkable, bottom_line)
    path = _path(start, down, end, up, rise, top_line.length)
    length = max(math.hypot(path.length, rise), _STEEPEST * rise)
    return with_equal_ends(Stair(name, replace(top, line=top_line), replace(bottom, line=bottom_line), length, path))


def _path(
    start: np.ndarray, down: np.ndarray, end: np.ndarray, up: np.ndarray, rise: float, width: float
) -> LineString:
    """Return a stair's centre line in plan.

    It is straight if the ends face each other across a plausible run, and otherwise two flights with a landing. `down`
    and `up` are the unit vectors that lead onto the stair at `start` (the top) and at `end`.
    """
    across = end - start
    if min(across @ down, -across @ up) > max(0.9 * np.hypot(*across), 0.8 * rise):
        return LineString([start, end])
    flight = rise * math.sqrt(SLOPE_PER_RISE**2 - 1) / 2 + width / 2
    if abs(down @ up) < 0.5:
        reaches = np.linalg.solve(np.column_stack([down, -up]), across)
        if reaches.min() > 0 and reaches.sum() > rise:
            return LineString([start, start + reaches[0] * down, end])
    return LineString([start, start + flight * down, end + flight * up, end])


def _place_stair_end(storey: Storey, line: LineString, towards: np.ndarray, where: str) -> tuple[Storey, LineString]:
    """Return the storey with the floor behind a stair end removed, and the end's line trimmed to the floor."""
    on_edge, inside = exit_span(storey.walkable, edge_of(storey.walkable), line)
    pieces = on_edge if lengths(on_edge).sum() >= lengths(inside).sum() else inside
    runs = shapely.get_parts(shapely.line_merge(shapely.MultiLineString(list(pieces))))
    longest = max(runs, key=lambda run: run.length, default=None)
    if longest is None or longest.length < NARROWEST:
        raise SettingError(
            f'{where}.line: must cross the floor of "{storey.name}", or lie on its edge, for at least {NARROWEST} m. '
            "Coordinates are in metres; `exeunt inspect --picture` shows them."
        )
    line = LineString(shapely.get_coordinates(longest)[[0, -1]])
    side = outward_normal(storey.walkable, line) if pieces is on_edge else _stair_side(storey, line, towards)
    notch = shapely.multipoints(np.concatenate([line.coords, line.coords + NOTCH * side])).convex_hull
    if storey.walkable.intersection(notch).area > 1e-4:
        storey = add_wall(storey, notch)
    return storey, line


def _stair_side(storey: Storey, line: LineString, towards: np.ndarray) -> np.ndarray:
    """Return the unit normal of `line` that points onto the stair.

    It points towards the stair's other end, unless the line cuts off a dead end or the other end lies beside it.
    """
    normal = normal_of(line)
    parts = shapely.get_parts(storey.walkable.difference(line.buffer(1e-3, cap_style="square")))
    sides = [shapely.contains_xy(parts, *(line.centroid.coords[0] + 0.01 * way * normal)) for way in (1, -1)]
    ahead, behind = (shapely.area(parts[side]).sum() for side in sides)
    is_beside = abs(towards @ normal) < NOTCH
    if ahead != behind and (is_beside or min(ahead, behind) < _DEAD_END * line.length):
        return normal if ahead < behind else -normal
    if is_beside:
        towards = np.subtract(line.centroid.coords[0], storey.walkable.centroid.coords[0])
    return normal if towards @ normal >= 0 else -normal


def _check_stair_ends(storeys: Sequence[Storey], stairs: Sequence[Stair]) -> None:
    """Raise if a stair end is covered by a wall, or shares its line with another stair or an exit."""
    for number, storey in enumerate(storeys):
        ends = [(f'stair "{s.name}"', end.line) for s in stairs for end in (s.top, s.bottom) if end.storey == number]
        others = [(f'exit "{door.name}"', door.line) for door in storey.exits]
        for place, (name, line) in enumerate(ends):
            if not storey.walkable.boundary.buffer(0.02).covers(line):
                raise SettingError(f'on storey "{storey.name}", a wall or another stair stands on an end of {name}.')
            strip = resized(line, line.length - 0.02).buffer(0.06, cap_style="flat")
            if clash := next((other for other, its in ends[:place] + others if strip.intersects(its)), None):
                raise SettingError(
                    f'on storey "{storey.name}", {name} and {clash} share a line. Give each its own, side by side.'
                )
