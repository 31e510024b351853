"""Applying a scenario's `[[walls]]`, `[[doors]]` and `[[exits]]` to the imported storeys. Lengths are in metres."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import count
from typing import Literal

import numpy as np
import shapely
from shapely import LineString

from exeunt.errors import SettingError, did_you_mean
from exeunt.floorplan.building import Door, Storey
from exeunt.floorplan.corrections.floor_editing import (
    PARTITION,
    add_floor,
    add_wall,
    onto_edge,
    partition,
    resized,
    wall_opening,
)
from exeunt.floorplan.floor_edge import edge_of, exit_span, lengths, normal_of, segments_of
from exeunt.floorplan.lookup import storeys_at, storeys_named
from exeunt.scenario.settings import Opening, Wall

Kind = Literal["exits", "doors"]

# A line this close to a found door, all along, means that door.
_SAME_PLACE = 0.35
_IN_METRES = "Coordinates are in metres; `exeunt inspect --picture` shows them."


def with_walls(storeys: Sequence[Storey], walls: Sequence[Wall]) -> list[Storey]:
    """Return the storeys with the scenario's `[[walls]]` added or removed."""
    storeys = list(storeys)
    for index, wall in enumerate(walls):
        where = f"walls[{index}]"
        place = LineString(wall.line) if wall.line else shapely.from_wkt(wall.area)
        for number in storeys_at(storeys, wall.storey, place, where):
            storey = storeys[number]
            if wall.remove:
                gap = wall_opening(storey.walkable, place, is_exit=False) if wall.line else place
                if gap is None or not storey.walkable.intersects(gap):
                    raise SettingError(f"{where}: there is no wall there with floor on both sides. {_IN_METRES}")
                storeys[number] = add_floor(storey, gap)
                continue
            footprint = partition(place, wall.thickness) if wall.line else place
            covered = storey.walkable.intersection(footprint).area
            # One that closes a hole in the outer wall was read as part of that wall, so no floor is left under it.
            is_in_building = storey.outline.dwithin(footprint, _SAME_PLACE)
            if not (covered or is_in_building) or covered >= storey.walkable.area:
                raise SettingError(f"{where}: must cover some of the floor, but not all. {_IN_METRES}")
            storeys[number] = trim_openings(add_wall(storey, footprint), footprint)
    return storeys


def with_openings(storeys: Sequence[Storey], changes: Mapping[str, Opening], kind: Kind) -> list[Storey]:
    """Return the storeys with their doors or exits (as `kind` says) added, changed or removed.

    `changes` are by the key that an error names, such as "doors[0]".
    """
    storeys = list(storeys)
    taken = {door.name for storey in storeys for door in getattr(storey, kind)}
    taken |= {change.name for change in changes.values()}
    free_names = (name for number in count(1) if (name := f"{kind[0].upper()}{number}") not in taken)
    amended: set[tuple[int, str]] = set()
    for where, change in changes.items():
        numbers = _matching_storeys(storeys, change, kind, where)
        for number in numbers:
            storey = storeys[number]
            untouched = [door for door in getattr(storey, kind) if (number, door.name) not in amended]
            original = _matching_door(change, untouched, storey)
            if original is None and (change.line is None or change.remove):
                raise _unknown_door_error(change, storeys, kind, where)
            _check_no_overlap(change, original, getattr(storey, kind), where)
            if original and change.remove:
                storeys[number] = _removed(storey, original, kind)
                continue
            name = _name_for(change, original, storey, free_names, is_one=len(numbers) == 1)
            storey, door = _placed(storey, original, change, kind, where)
            door = replace(door, name=name, opens=change.opens, closes=change.closes, one_way=change.one_way)
            door = replace(door, blocked=change.blocked, awareness=change.awareness, max_flow=change.max_flow)
            _check_direction(door, where)
            doors = [door if each is original else each for each in getattr(storey, kind)] + [door] * (not original)
            storeys[number] = _with_doors(storey, kind, doors)
            amended.add((number, name))
    return storeys


def refers_to_exit(change: Opening, storey: Storey) -> bool:
    """Return whether an `[[exits]]` entry refers to one of the storey's existing exits, by name or by place."""
    return _matching_door(change, storey.exits, storey) is not None


def lies_on(line: LineString, door: LineString) -> bool:
    """Return whether a line is in a door's place, or runs along it for at least half of the shorter of the two."""
    shared = line.intersection(door.buffer(_SAME_PLACE, cap_style="flat")).length if _overlaps(line, door) else 0
    return bool(door.hausdorff_distance(line) < _SAME_PLACE or shared >= min(line.length, door.length) / 2)


def trimmed_to_floor(storey: Storey, door: Door, where: str, *, is_exit: bool) -> Door:
    """Return the door with its line trimmed to the floor, so that its width is the clear width."""
    floor = storey.walkable
    parts = _on_floor(storey, door.line, is_exit=is_exit)
    if lengths(parts).sum() < 0.01:
        nearest = shapely.shortest_line(door.line.centroid, floor.boundary).coords[1]
        raise SettingError(
            f'{where}.line: "{door.name}" does not cross the floor{" or lie on its edge" if is_exit else ""}'
            f". The nearest wall is at ({nearest[0]:.2f}, {nearest[1]:.2f}). {_IN_METRES}"
        )
    points = parts.reshape(-1, 2)
    distance_along = shapely.line_locate_point(door.line, shapely.points(points))
    line = LineString(points[[distance_along.argmin(), distance_along.argmax()]])
    return replace(door, line=line, obstructed=max(0.0, line.length - float(lengths(parts).sum())))


def _on_floor(storey: Storey, line: LineString, *, is_exit: bool) -> np.ndarray:
    """Return the segments of a line that cross the floor; for an exit, also those on the floor's edge."""
    floor = storey.walkable
    if is_exit:
        return np.concatenate(exit_span(floor, edge_of(floor), line))
    return segments_of(line.intersection(floor).difference(floor.boundary))


def _matching_storeys(storeys: Sequence[Storey], change: Opening, kind: Kind, where: str) -> list[int]:
    if change.storey:
        return storeys_named(storeys, change.storey, f"{where}.storey")
    named = [n for n, storey in enumerate(storeys) if door_named(change.name, getattr(storey, kind), storey)]
    if named and (len(named) == 1 or change.line is None):
        return named
    if change.line is None:
        raise _unknown_door_error(change, storeys, kind, where)
    return storeys_at(storeys, None, LineString(change.line), where)


def door_named(name: str | None, doors: Sequence[Door], storey: Storey) -> Door | None:
    """Return the door of this name, which may lack the storey's prefix, or None."""
    return next((door for door in doors if door.name in (name, f"{storey.name}/{name}")), None)


def _matching_door(change: Opening, doors: Sequence[Door], storey: Storey) -> Door | None:
    """Return the door that an entry refers to, by name or else by place, or None."""
    if (named := door_named(change.name, doors, storey)) or change.line is None:
        return named
    line = LineString(change.line)
    return next((door for door in doors if door.line.hausdorff_distance(line) < _SAME_PLACE), None)


def _name_for(change: Opening, original: Door | None, storey: Storey, free: Iterator[str], *, is_one: bool) -> str:
    if original and (change.name is None or door_named(change.name, [original], storey)):
        return original.name
    return next(free) if change.name is None else change.name if is_one else f"{storey.name}/{change.name}"


def _unknown_door_error(change: Opening, storeys: Sequence[Storey], kind: Kind, where: str) -> SettingError:
    hint = did_you_mean(change.name or "", [door.name for storey in storeys for door in getattr(storey, kind)])
    hint = "" if f'"{change.name}"' in hint else hint
    whole = "that storey" if change.storey else "the plan"
    return SettingError(
        f'{where}: {whole} has no {kind[:-1]} "{change.name or change.line}".{hint} '
        "`exeunt inspect` lists them; a new one needs a line."
    )


def _placed(storey: Storey, original: Door | None, change: Opening, kind: Kind, where: str) -> tuple[Storey, Door]:
    """Return the storey with its walls adjusted to the changed opening, and the opening in its new place."""
    is_exit = kind == "exits"
    if original and change.line is None:
        door = original
    else:
        line = LineString(change.line)
        if original and not is_exit and not _overlaps(original.line, line):
            storey = add_wall(storey, partition(original.line))
        line = onto_edge(storey.walkable, line) if is_exit else line
        is_in_wall = lengths(_on_floor(storey, line, is_exit=is_exit)).sum() < 0.01
        # Beyond a bare polygon there is no wall, and an exit there is a mistake.
        is_in_wall &= not is_exit or storey.outline.dwithin(line.centroid, _SAME_PLACE)
        if is_in_wall and (gap := wall_opening(storey.walkable, line, is_exit=is_exit)):
            storey = add_floor(storey, gap)
        door = trimmed_to_floor(storey, Door(change.name or "", line), where, is_exit=is_exit)
    if change.width is None:
        return storey, door
    if change.width <= door.line.length:
        line = resized(door.line, change.width)
        if not is_exit or not len(exit_span(storey.walkable, edge_of(storey.walkable), door.line).on_edge):
            posts = resized(door.line, door.line.length + PARTITION).buffer(PARTITION / 2, cap_style="flat")
            storey = add_wall(storey, posts.difference(line.buffer(PARTITION, cap_style="flat")))
        return storey, trimmed_to_floor(storey, replace(door, line=line), where, is_exit=is_exit)
    for share in (0.5, 0.0, 1.0):
        line = resized(door.line, change.width, share)
        is_across = is_exit and len(exit_span(storey.walkable, edge_of(storey.walkable), door.line).inside)
        if gap := wall_opening(storey.walkable, line, is_exit=is_exit and not is_across):
            storey = add_floor(storey, gap)
            return storey, trimmed_to_floor(storey, replace(door, line=line), where, is_exit=is_exit)
    raise SettingError(f"{where}.width: there is no room for {change.width:g} m between the walls on either side.")


def _removed(storey: Storey, door: Door, kind: Kind) -> Storey:
    """Return the storey without this opening. A door is walled up; at an exit the floor's edge is already a wall."""
    storey = _with_doors(storey, kind, [each for each in getattr(storey, kind) if each is not door])
    return add_wall(storey, partition(door.line)) if kind == "doors" else storey


def trim_openings(storey: Storey, wall: shapely.Geometry) -> Storey:
    """Return the storey with its doors and exits narrowed or removed where a new wall covers them."""
    for kind in ("exits", "doors"):
        doors = []
        for door in getattr(storey, kind):
            if not wall.intersects(door.line):
                doors.append(door)
            elif lengths(_on_floor(storey, door.line, is_exit=kind == "exits")).sum() > 0.01 and not wall.covers(
                door.line
            ):
                doors.append(trimmed_to_floor(storey, door, "walls", is_exit=kind == "exits"))
        storey = _with_doors(storey, kind, doors)
    return storey


def _with_doors(storey: Storey, kind: Kind, doors: Sequence[Door]) -> Storey:
    return replace(storey, exits=tuple(doors)) if kind == "exits" else replace(storey, doors=tuple(doors))


def _overlaps(line: LineString, other: LineString) -> bool:
    """Return whether two lines run along each other for more than 0.1 m."""
    is_parallel = abs(normal_of(line) @ normal_of(other)) > 0.95
    return bool(is_parallel and line.intersection(other.buffer(_SAME_PLACE, cap_style="flat")).length > 0.1)


def _check_no_overlap(change: Opening, original: Door | None, doors: Sequence[Door], where: str) -> None:
    """Raise if a line lies over an opening of another width: it could mean to select it, widen it or add one."""
    if change.line is None:
        return
    line = LineString(change.line)
    for door in doors:
        if _overlaps(door.line, line) and (door is not original or line.length > door.line.length + 2 * _SAME_PLACE):
            raise SettingError(
                f'{where}.line: lies over "{door.name}", which is {door.width:.2f} m wide. To change that one, give '
                f'name = "{door.name}" and no line, with width = {line.length:.2g} to make it so wide.'
            )


def _check_direction(door: Door, where: str) -> None:
    if door.one_way is None:
        return
    (dx, dy), (x, y) = np.diff(door.line.coords, axis=0)[0], door.one_way
    if abs(dx * y - dy * x) <= 0.1 * door.line.length * np.hypot(x, y):
        raise SettingError(f'{where}.one_way: must point through "{door.name}", not along it, as [1, 0] points east.')
