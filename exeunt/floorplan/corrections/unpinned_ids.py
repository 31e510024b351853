"""Warnings of the ids that a scenario uses without a line, where another importer may have numbered differently."""

import json
from collections.abc import Iterator, Sequence

import numpy as np
from shapely import LineString

from exeunt.errors import Notice
from exeunt.floorplan.building import Building, Door, Storey
from exeunt.floorplan.corrections.ids import is_id, names_on_routes
from exeunt.floorplan.corrections.pinned_ids import stair_at
from exeunt.floorplan.corrections.walls_and_doors import Kind, door_named, lies_on
from exeunt.floorplan.lookup import storeys_named
from exeunt.scenario.settings import Opening, Scenario

UNPINNED = "unpinned-id"

Found = list[tuple[Storey, Door]]
"""The doors that one name means, each with its storey. "D7" may mean that of every storey."""


def unpinned_id_warnings(found: Building, corrected: Building, scenario: Scenario) -> list[Notice]:
    """Return a warning for each id that the scenario uses and does not pin; none if the ids are firm.

    `found` is the building after `with_pinned_ids`, and `corrected` the same after all corrections.
    """
    if found.has_firm_ids:
        return []
    by_id: dict[str, Notice | None] = {}
    kinds: tuple[Kind, ...] = ("doors", "exits")
    for kind in kinds:
        for index, change in enumerate(getattr(scenario, kind)):
            if is_id(change.name, "DE"):
                where = f"{kind}[{index}]"
                doors = _doors_meant(found, change, kind) or _doors_meant(corrected, change, kind)
                notice = _of_entry(change, doors, kind, where, corrected) if doors else None
                for name in [door.name for _, door in doors] or [change.name]:
                    by_id.setdefault(name, notice)
    for name, notice in _of_stair_entries(found, scenario):
        by_id.setdefault(name, notice)
    for where, table, name in names_on_routes(scenario):
        if name not in by_id and table == "stairs" and is_id(name, "S"):
            by_id[name] = _of_stair(name, where, corrected, "adding")
        elif name not in by_id and table == "exits" and is_id(name, "DE"):
            by_id[name] = _of_route_to_exit(name, where, corrected, scenario)
    return list(dict.fromkeys(filter(None, by_id.values())))


def _doors_meant(building: Building, change: Opening, kind: Kind) -> Found:
    storeys = [building.storeys[number] for number in storeys_named(building.storeys, change.storey or ["*"], kind)]
    return [(storey, door) for storey in storeys if (door := door_named(change.name, getattr(storey, kind), storey))]


def _of_entry(change: Opening, doors: Found, kind: Kind, where: str, corrected: Building) -> Notice | None:
    """Return the warning for a `[[doors]]` or `[[exits]]` entry, or None if its line pins its name."""
    name = change.name or ""
    if change.line is None:
        cure = f"If that is the one, pin it by writing {where} so, with its other keys:\n"
        return _notice(where, name, doors, kind, cure + _tables(name, doors, kind, corrected))
    line = LineString(change.line)
    if change.storey is None:
        doors = [min(doors, key=lambda pair: (round(pair[0].walkable.distance(line)), pair[1].line.distance(line)))]
    if not (moved := [(storey, door) for storey, door in doors if not lies_on(line, door.line)]):
        return None
    cure = (
        f"Its line is elsewhere, so {where} {'removes that one' if change.remove else 'shuts that one and moves it'}. "
        f"To leave that one alone, take the name out of {where}. If you do mean it, also add:\n"
    )
    return _notice(where, name, moved, kind, cure + _tables(name, moved, kind, corrected, "remove = true"))


def _of_route_to_exit(name: str, where: str, building: Building, scenario: Scenario) -> Notice | None:
    doors = [(storey, door) for storey in building.storeys for door in storey.exits if door.name == name]
    if not doors:
        return None
    own = [
        f"writing exits[{index}] so, with its other keys"
        for index, change in enumerate(scenario.exits)
        if change.line and not change.name and lies_on(LineString(change.line), doors[0][1].line)
    ]
    cure = f"If that is the one, pin it by {own[0] if own else 'adding'}:\n{_tables(name, doors, 'exits', building)}"
    return _notice(where, name, doors, "exits", cure)


def _of_stair_entries(found: Building, scenario: Scenario) -> Iterator[tuple[str, Notice | None]]:
    """Yield each stair's id in `[[stairs]]` with its warning, or None if it is pinned. Those with lines come first."""
    for index, table in sorted(enumerate(scenario.stairs), key=lambda pair: pair[1].top is None):
        where = f"stairs[{index}]"
        if not (table.name and is_id(table.name, "S")):
            continue
        if table.top is None:
            yield table.name, _of_stair(table.name, where, found, f"putting this before {where}")
        elif stair_at(table, found, where):
            yield table.name, None
        else:
            cure = f"{where} has its top elsewhere, and may replace it. Give {where} a name of your own."
            yield table.name, _of_stair(table.name, where, found, cure, is_moved=True)


def _of_stair(name: str, where: str, building: Building, cure: str, *, is_moved: bool = False) -> Notice | None:
    stair = next((stair for stair in building.stairs if stair.name == name), None)
    if stair is None:
        return None
    ends = [
        f"{key} = {{ storey = {_toml(building.storeys[end.storey].name)}, line = {_toml_line(end.line)} }}"
        for key, end in (("top", stair.top), ("bottom", stair.bottom))
    ]
    lines = "\n".join(["[[stairs]]", f"name = {_toml(name)}", *ends, f"length = {np.ceil(stair.length * 100) / 100}"])
    top = [(building.storeys[stair.top.storey], Door(name, stair.top.line))]
    return _notice(where, name, top, "stairs", cure if is_moved else f"If that is the one, pin it by {cure}:\n{lines}")


def _notice(where: str, name: str, doors: Found, kind: str, cure: str) -> Notice:
    (storey, door), thing = doors[0], kind[:-1]
    x, y = (round(each, 2) for each in door.line.centroid.coords[0])
    message = (
        f'{where} uses "{name}", which another version of the importer may have given to another {thing}. It is now '
        f'the {thing} of {door.width:.2f} m at ({x:.2f}, {y:.2f}) on storey "{storey.name}"'
        f"{f', and one on each of {len(doors) - 1} more' if doors[1:] else ''}. {cure}"
    )
    return Notice(UNPINNED, message, (x, y), storey.name)


def _tables(name: str, doors: Found, kind: Kind, building: Building, *more: str) -> str:
    """Return the TOML that pins a name on these doors: a table for each line that they have."""
    storeys_by_line: dict[str, list[str]] = {}
    for storey, door in doors:
        storeys_by_line.setdefault(_toml_line(door.line), []).append(storey.name)
    lines = []
    for line, storeys in storeys_by_line.items():
        storey_key = [f"storey = {_toml(storeys if storeys[1:] else storeys[0])}"] * (len(building.storeys) > 1)
        lines += [f"[[{kind}]]", f"name = {_toml(name)}", *storey_key, f"line = {line}", *more]
    return "\n".join(lines)


def _toml(value: str | Sequence[str]) -> str:
    return json.dumps(value, ensure_ascii=False)


def _toml_line(line: LineString) -> str:
    return str((np.round(line.coords, 3) + 0.0).tolist())
