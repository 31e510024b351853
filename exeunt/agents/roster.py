"""From a scenario's groups of people to a roster: how many there are and where they stand."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import shapely
from shapely import Geometry

from exeunt.agents.areas import Floor
from exeunt.agents.calibration import Calibration
from exeunt.agents.crowd import NOWHERE, PERSON, width_classes
from exeunt.agents.placement import Lot, Points, TooCrowdedError, random_points, scatter
from exeunt.agents.traits import draw_traits, draw_wishes, stream_for
from exeunt.errors import Notice, SettingError
from exeunt.fields.lines import Records
from exeunt.scenario.people import AREA_PER_PERSON
from exeunt.scenario.settings import DEFAULT_DENSITY, People, Scenario, Source

MOST_PEOPLE = 2_000_000
_MOST_WISHES = 200
_SPOTS_PER_SOURCE = 1000
_LARGEST_FURNITURE = 10.0


@dataclass(frozen=True)
class Roster:
    """Everyone in one run, in the drawing's coordinates."""

    people: Records
    wishes: list[frozenset[int]]
    """The sets of exits that people make for, by their `wish`."""
    spots: dict[int, Points]
    """By group, the places at which a source's people can come in."""
    notices: list[Notice]


def draw_roster(scenario: Scenario, floor: Floor, calibration: Calibration) -> Roster:
    groups, seed = scenario.groups(), scenario.run.seed
    areas, counts, notices = [], [], []
    for where, group in groups.items():
        area, area_notices = floor.area_of(group, where)
        count, count_notices = _head_count(group, area, where)
        areas.append(area)
        counts.append(count)
        notices += [notice for notice in area_notices + count_notices if notice not in notices]
    if not 0 < sum(counts) <= MOST_PEOPLE:
        raise SettingError(f"people: there are {sum(counts):,}. Give a count or density for 1 to {MOST_PEOPLE:,}.")
    people = np.zeros(sum(counts), PERSON)
    people["id"], people["group"] = np.arange(len(people)), np.repeat(np.arange(len(counts)), counts)
    people["exit"], people["exit_time"] = NOWHERE, np.nan
    wishes: dict[frozenset[int], int] = {}
    spots, exits = {}, [door.name for door in floor.storey.exits]
    for number, members in enumerate(np.split(people, np.cumsum(counts)[:-1])):
        where, group = list(groups.items())[number]
        draw_traits(members, group, calibration, seed, number)
        sets, which = draw_wishes(len(members), group, exits, stream_for("familiar", seed, number), where)
        members["wish"] = np.array([wishes.setdefault(known, len(wishes)) for known in sets], int)[which]
        if len(wishes) > _MOST_WISHES:
            raise SettingError(f"{where}.familiar: gives over {_MOST_WISHES} sets of exits. Give fewer exits a chance.")
        if isinstance(group, Source) and len(members):
            spots[number] = _entry_spots(members, group, floor, areas[number], stream_for("entry", seed, number), where)
    _place(people[: sum(counts[: len(scenario.people)])], scenario, floor, areas)
    return Roster(people, list(wishes), spots, notices)


def _head_count(group: People | Source, area: Geometry, where: str) -> tuple[int, list[Notice]]:
    if group.count is not None:
        return group.count, []
    if isinstance(group, Source):
        return math.ceil(((group.end or 0) - group.start) * group.rate - 1e-9), []
    if group.positions is not None:
        return len(group.positions), []
    if group.use is not None:
        return math.ceil(_with_furniture(area) / AREA_PER_PERSON[group.use][group.load or "ibc"] - 1e-9), []
    if group.density is not None:
        return round(group.density * area.area), []
    count = max(1, round(DEFAULT_DENSITY * area.area))
    message = (
        f"{where} gives no count or density, so {count} people were assumed ({DEFAULT_DENSITY:g} per m²). "
        "Set the real number in a scenario: `exeunt init` writes one."
    )
    return count, [Notice("assumed-occupancy", message)]


def _with_furniture(area: Geometry) -> float:
    """The codes count the floor under tables, which the walkable floor leaves out."""
    holes = [shapely.Polygon(ring).area for part in shapely.get_parts(area) if part.area for ring in part.interiors]
    return float(area.area + sum(hole for hole in holes if hole < _LARGEST_FURNITURE))


def _entry_spots(
    members: Records, source: Source, floor: Floor, area: Geometry, random: np.random.Generator, where: str
) -> Points:
    if source.positions:
        spots = np.array(source.positions)
    else:
        region = floor.standing_room(area, float(members["radius"].max()))
        if region.is_empty:
            raise SettingError(f"{where}: its area is too close to walls for anyone to stand in. Enlarge it.")
        spots = random_points(region, _SPOTS_PER_SOURCE, random)
    members["x"], members["y"] = spots[members["id"] % len(spots)].T
    return spots


def _place(people: Records, scenario: Scenario, floor: Floor, areas: Sequence[Geometry]) -> None:
    points, radii, classes = np.zeros((len(people), 2)), people["radius"], width_classes(people["radius"])
    lots = []
    for number, group in enumerate(scenario.people):
        members = np.flatnonzero(people["group"] == number)
        if group.positions:
            points[members] = group.positions
            continue
        for radius in np.unique(classes[members]):
            lot = Lot(members[classes[members] == radius], floor.standing_room(areas[number], radius))
            # Discs cannot cover more than 91% of a plane.
            if math.pi * (radii[lot.people] ** 2).sum() > 0.91 * lot.region.buffer(radius * 1.1).area:
                raise _too_crowded(people, number, areas[number])
            lots.append(lot)
    try:
        scatter(points, radii, lots, np.random.default_rng([scenario.run.seed]))
    except TooCrowdedError as error:
        number = people["group"][error.person]
        raise _too_crowded(people, number, areas[number]) from None
    people["x"], people["y"] = points.T


def _too_crowded(people: Records, number: int, area: Geometry) -> SettingError:
    radii = people["radius"][people["group"] == number]
    most = 0.75 / (math.pi * float(np.mean(radii**2)))
    return SettingError(
        f"people[{number}]: {len(radii):,} people do not fit in {area.area:,.1f} m². Bodies of this size pack to about "
        f"{most:.1f} per m², and fewer in narrow spaces or beside other groups. Lower the count or enlarge the area."
    )
