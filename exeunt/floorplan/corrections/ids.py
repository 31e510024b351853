"""The ids that the importer gives, such as D7, E2 and S1, and where a scenario uses them."""

import re
from collections.abc import Iterator
from itertools import count

from exeunt.floorplan.building import Building
from exeunt.scenario.settings import Scenario

_ID = re.compile(r"(?:.+/)?([DES])(\d+)")


def is_id(name: str | None, letters: str) -> bool:
    """Return whether a name is an id that starts with one of `letters`, with or without a storey's prefix."""
    parts = _ID.fullmatch(name or "")
    return bool(parts and parts[1] in letters)


def names_on_routes(scenario: Scenario) -> Iterator[tuple[str, str, str]]:
    """Yield the key, the kind ("exits" or "stairs") and the name of each that a group of people is sent to."""
    for where, group in scenario.groups().items():
        if group.exit:
            yield f"{where}.exit", "exits", group.exit
        yield from ((f"{where}.familiar", "exits", name) for name in group.familiar or ())
        if group.stair:
            yield f"{where}.stair", "stairs", group.stair


def free_ids(letter: str, building: Building, scenario: Scenario, *, unused: bool = False) -> Iterator[str]:
    """Return the ids with this letter that come after all of the building's.

    With `unused`, they also come after all that the scenario names, so that none of its keys can mean one.
    """
    names = [door.name for storey in building.storeys for door in storey.doors + storey.exits]
    names += [stair.name for stair in building.stairs] + [line.name for line in scenario.lines]
    if unused:
        names += [table.name or "" for tables in (scenario.doors, scenario.exits, scenario.stairs) for table in tables]
        names += [name for *_, name in names_on_routes(scenario)]
    numbers = [int(parts[2]) for name in names if (parts := _ID.fullmatch(name)) and parts[1] == letter]
    return (f"{letter}{number}" for number in count(max(numbers, default=0) + 1))
