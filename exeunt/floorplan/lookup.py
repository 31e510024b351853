"""Finding the storeys and rooms that a scenario refers to. `where` is the scenario key to name in an error."""

from collections.abc import Sequence
from fnmatch import fnmatchcase

from shapely import Geometry

from exeunt.errors import SettingError, did_you_mean
from exeunt.floorplan.building import Room, Storey

_NEAR = 1.0
"""A storey has floor at a place if it comes within this distance, in metres."""


def rooms_named(rooms: Sequence[Room], pattern: str, where: str) -> list[int]:
    """Return the indices of the rooms whose names match a pattern. If none does, the error names the key `where`."""
    matches = [index for index, room in enumerate(rooms) if room.matches(pattern)]
    if not matches:
        names = {room.name for room in rooms}
        choices = {f"{name.split()[0]}*" for name in names if name.split()} if "*" in pattern else names
        raise SettingError(
            f'{where}: no room matches "{pattern}".{did_you_mean(pattern, sorted(choices))} '
            "`exeunt inspect` lists the rooms."
        )
    return matches


def storeys_named(storeys: Sequence[Storey], patterns: Sequence[str], where: str) -> list[int]:
    """Return the sorted indices of the storeys that match any glob pattern, ignoring case. Each must match one."""
    names, chosen = [storey.name for storey in storeys], set()
    for pattern in patterns:
        matches = [n for n, name in enumerate(names) if name.casefold() == pattern.casefold()]
        matches = matches or [n for n, name in enumerate(names) if fnmatchcase(name.casefold(), pattern.casefold())]
        if not matches:
            raise SettingError(
                f'{where}: there is no storey "{pattern}".{did_you_mean(pattern, names)} '
                f"The storeys are {', '.join(names)}."
            )
        chosen.update(matches)
    return sorted(chosen)


def is_on_storey(name: str, patterns: Sequence[str] | None) -> bool:
    """Return whether an entry with these patterns for its storey, or with none, may apply to the storey `name`."""
    name = name.casefold()
    return not patterns or any(name == each.casefold() or fnmatchcase(name, each.casefold()) for each in patterns)


def storey_at(storeys: Sequence[Storey], name: str | None, place: Geometry, where: str) -> int:
    """Return one storey's index, as `storeys_at` finds it. Raise if the name matches several."""
    numbers = storeys_at(storeys, [name] if name else None, place, where)
    if len(numbers) > 1:
        raise SettingError(f"{where}.storey: must name one storey. Repeat the table for each of the others.")
    return numbers[0]


def storeys_at(storeys: Sequence[Storey], patterns: Sequence[str] | None, place: Geometry, where: str) -> list[int]:
    """Return the indices of the named storeys or, without patterns, of the storey whose floor is nearest `place`.

    Without patterns, raise if several storeys have floor there.
    """
    if patterns:
        return storeys_named(storeys, patterns, f"{where}.storey")
    distances = [storey.walkable.distance(place) for storey in storeys]
    near = [number for number, distance in enumerate(distances) if distance < _NEAR]
    if len(near) > 1:
        raise SettingError(
            f'{where}: {len(near)} storeys have floor there. Say which, as in storey = "{storeys[near[0]].name}".'
        )
    return [distances.index(min(distances))]
