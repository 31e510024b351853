"""From a scenario to its building: read the plan, then apply the scenario's exits and doors."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from itertools import count

import numpy as np
import shapely
from shapely import LineString

from exeunt.errors import SettingError, did_you_mean
from exeunt.floorplan.building import Building, Door, Room, Storey
from exeunt.floorplan.outline import edge_of, exit_span, lengths, segments_of
from exeunt.scenario.settings import Opening, Plan, Scenario

# A line this close to a found door, all along, means that door.
_SAME_PLACE = 0.35


def assemble(scenario: Scenario) -> Building:
    """The building that this scenario describes."""
    building = _read(scenario.plan)
    storey = building.storeys[0]
    storey = replace(storey, exits=_amend(storey, storey.exits, scenario.exits, "exits"))
    storey = replace(storey, doors=_amend(storey, storey.doors, scenario.doors, "doors"))
    _check_names(
        [door.name for door in storey.doors + storey.exits] + [line.name for line in scenario.lines],
        "doors, exits or lines",
    )
    _check_names([area.name for area in scenario.areas], "areas")
    return replace(building, storeys=(storey, *building.storeys[1:]))


def counting_lines(scenario: Scenario, storey: Storey) -> list[Door]:
    """The scenario's measuring lines, as doors that never close and divide no room."""
    return [
        _fit(storey, Door(line.name, LineString(line.line)), f"lines[{index}]", is_exit=True)
        for index, line in enumerate(scenario.lines)
    ]


def _check_names(names: list[str], kind: str) -> None:
    if twice := next((name for name, uses in Counter(names).items() if uses > 1), None):
        raise SettingError(f'two {kind} are named "{twice}". Give each its own name.')


def _read(plan: Plan) -> Building:
    if plan.file is not None:
        from exeunt.floorplan.dxf import read_plan  # ezdxf takes half a second to import

        return read_plan(plan.file, metres_per_unit=plan.units, layers=plan.layers)
    floor = shapely.force_2d(shapely.from_wkt(plan.walkable))
    rooms = tuple(Room(f"Room {number}", part) for number, part in enumerate(shapely.get_parts(floor), 1))
    return Building((Storey("0", floor, rooms),))


def _amend(storey: Storey, found: Sequence[Door], changes: Sequence[Opening], key: str) -> tuple[Door, ...]:
    untouched = list(found)
    amended: list[Door] = []
    taken = {door.name for door in found} | {change.name for change in changes}
    free_names = (name for number in count(1) if (name := f"{key[0].upper()}{number}") not in taken)
    for index, change in enumerate(changes):
        where = f"{key}[{index}]"
        original = _meant_by(change, untouched)
        if original:
            untouched.remove(original)
        elif change.line is None or change.remove:
            hint = did_you_mean(change.name or "", [door.name for door in untouched])
            raise SettingError(
                f'{where}: the plan has no {key[:-1]} "{change.name or change.line}".{hint} '
                "`exeunt inspect` lists them; a new one needs a line."
            )
        if change.remove:
            continue
        name = change.name or (original.name if original else next(free_names))
        if original and change.line is None:
            door = original
        else:
            door = _fit(storey, Door(name, LineString(change.line)), where, is_exit=key == "exits")
        _check_direction(door, change, where)
        amended.append(replace(door, opens=change.opens, closes=change.closes, one_way=change.one_way))
    order = {door.name: place for place, door in enumerate(found)}
    return tuple(sorted(untouched + amended, key=lambda door: order.get(door.name, len(order))))


def _meant_by(change: Opening, doors: Sequence[Door]) -> Door | None:
    named = next((door for door in doors if door.name == change.name), None)
    if named or change.line is None:
        return named
    line = LineString(change.line)
    return next((door for door in doors if door.line.hausdorff_distance(line) < _SAME_PLACE), None)


def _fit(storey: Storey, door: Door, where: str, *, is_exit: bool) -> Door:
    """Trim a typed line to the floor, so that its width is the clear width."""
    floor = storey.walkable
    if is_exit:
        parts = np.concatenate(exit_span(floor, edge_of(floor), door.line))
    else:
        parts = segments_of(door.line.intersection(floor).difference(floor.boundary))
    if lengths(parts).sum() < 0.01:
        nearest = shapely.shortest_line(door.line.centroid, floor.boundary).coords[1]
        raise SettingError(
            f'{where}.line: "{door.name}" does not cross the floor{" or lie on its edge" if is_exit else ""}'
            f". The nearest wall is at ({nearest[0]:.2f}, {nearest[1]:.2f}). Coordinates are in metres; "
            "`exeunt inspect --picture` shows them."
        )
    points = parts.reshape(-1, 2)
    distance_along = shapely.line_locate_point(door.line, shapely.points(points))
    line = LineString(points[[distance_along.argmin(), distance_along.argmax()]])
    return replace(door, line=line, obstructed=max(0.0, line.length - float(lengths(parts).sum())))


def _check_direction(door: Door, change: Opening, where: str) -> None:
    if change.one_way is None:
        return
    (dx, dy), (x, y) = np.diff(door.line.coords, axis=0)[0], change.one_way
    if abs(dx * y - dy * x) <= 0.1 * door.line.length * np.hypot(x, y):
        raise SettingError(f'{where}.one_way: must point through "{door.name}", not along it, as [1, 0] points east.')
