"""From a scenario's groups of people to a table of occupants: how many there are and where they stand."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from shapely import Geometry

from exeunt.agents.calibration import Calibration
from exeunt.agents.population.floor_areas import Areas, FloorAreas
from exeunt.agents.population.placement import PlacementGroup, Points, TooCrowdedError, random_points, scatter
from exeunt.agents.population.seat_order import order_rows
from exeunt.agents.population.seat_taking import Seating
from exeunt.agents.population.traits import ExitPreference, draw_exit_preferences, draw_traits, generator_for, quotas_of
from exeunt.agents.state.crowd import NOWHERE, PERSON, width_classes
from exeunt.errors import Notice, SettingError, did_you_mean
from exeunt.fields.lines import Records
from exeunt.fields.raster import USUAL_CELL, check_grid_size
from exeunt.floorplan.building import Building
from exeunt.floorplan.lookup import storeys_named
from exeunt.floorplan.seating import seats_and_other_area
from exeunt.limits import MOST_EXIT_SETS, MOST_PEOPLE
from exeunt.scenario.people import AREA_PER_PERSON
from exeunt.scenario.settings import DEFAULT_DENSITY, Group, People, Scenario, Source

_SPOTS_PER_SOURCE = 1000


@dataclass(frozen=True)
class Occupants:
    """Everyone in one run, in their storey's coordinates."""

    people: Records
    """The table of occupants, as `PERSON` rows."""
    exit_preferences: list[ExitPreference]
    """The distinct exit preferences, which each person's `exit_preference` indexes."""
    spots: dict[int, Points]
    """By group, the places at which a source's people can come in."""
    notices: list[Notice]


def draw_occupants(scenario: Scenario, floor_areas: FloorAreas, calibration: Calibration) -> Occupants:
    """Draw the number, traits and starting positions of a scenario's occupants, from its seed."""
    groups, seed, building = scenario.groups(), scenario.run.seed, floor_areas.building
    # Before anyone is placed, which is the first thing that takes time and memory.
    check_grid_size(building, scenario.run.cell_size or USUAL_CELL)
    places = [floor_areas.areas_of(group, where) for where, group in groups.items()]
    areas, seating = [area for area, _ in places], Seating(building, seed)
    seated = seating.reserve(scenario.people, areas)
    counts, notices = [], []
    for number, (where, group) in enumerate(groups.items()):
        area, area_notices = places[number]
        count, count_notices = (seated[number], []) if number in seated else _group_size(group, building, area, where)
        counts.append(count)
        notices += [notice for notice in area_notices + count_notices if notice not in notices]
    if not 0 < sum(counts) <= MOST_PEOPLE:
        raise SettingError(f"people: there are {sum(counts):,}. Give a count or density for 1 to {MOST_PEOPLE:,}.")
    people = np.zeros(sum(counts), PERSON)
    people["id"], people["group"] = np.arange(len(people)), np.repeat(np.arange(len(counts)), counts)
    people["exit"], people["exit_time"], people["leader"] = NOWHERE, np.nan, people["id"]
    exit_preferences: dict[ExitPreference, int] = {}
    spots, sits = {}, np.zeros(len(people), bool)
    for number, members in enumerate(np.split(people, np.cumsum(counts)[:-1])):
        where, group = list(groups.items())[number]
        sizes = np.array([area.area for area in areas[number].values()])
        if isinstance(group, People) and group.use and any(building.storeys[n].seats for n in areas[number]):
            sizes = np.array([_group_size(group, building, {n: area}, where)[0] for n, area in areas[number].items()])
        members["storey"] = np.repeat(list(areas[number]), quotas_of(sizes / sizes.sum(), len(members)))
        draw_traits(members, group, calibration, seed, number)
        if len(areas[number]) > 1:
            _move_to_where_they_fit(members, floor_areas, areas[number])
        if isinstance(group, People):
            sits[members["id"]] = seating.seat(number, group, members, areas[number])
        _number_exit_preferences(
            members, group, building, exit_preferences, generator_for("familiar", seed, number), where
        )
        if isinstance(group, Source) and len(members):
            spots[number] = _entry_spots(
                members, group, floor_areas, areas[number], generator_for("entry", seed, number), where
            )
    order_rows(people, sits, building, list(exit_preferences), areas)
    present = people[: sum(counts[: len(scenario.people)])]
    for pattern, time in scenario.alarms.items():
        present["alarm"][np.isin(present["storey"], storeys_named(building.storeys, [pattern], "alarms"))] = time
    random = np.random.default_rng([seed])
    standing = [{storey: seating.outside_rows(storey, floor) for storey, floor in area.items()} for area in areas]
    for storey in np.unique(present["storey"]).tolist():
        _place(present, sits[: len(present)], storey, scenario, floor_areas, standing, random)
    return Occupants(people, list(exit_preferences), spots, notices)


def _move_to_where_they_fit(members: Records, floor_areas: FloorAreas, areas: Areas) -> None:
    """Move anyone who is too wide for every place on their storey to the storey with the group's largest area."""
    radii, largest = width_classes(members["radius"]), max(areas, key=lambda storey: areas[storey].area)
    for storey, radius in np.unique(np.column_stack([members["storey"], radii]), axis=0).tolist():
        if floor_areas.standing_room(int(storey), areas[int(storey)], radius).is_empty:
            members["storey"][(members["storey"] == storey) & (radii == radius)] = largest


def _number_exit_preferences(
    members: Records,
    group: Group,
    building: Building,
    exit_preferences: dict[ExitPreference, int],
    random: np.random.Generator,
    where: str,
) -> None:
    """Draw each member's exit preference and store its index, adding new ones to `exit_preferences`."""
    stairs = sorted({stair.name for stair in building.stairs})
    if group.stair and group.stair not in stairs:
        raise SettingError(
            f'{where}.stair: there is no stair "{group.stair}".{did_you_mean(group.stair, stairs)} '
            "`exeunt inspect` lists them."
        )
    exits = [door.name for storey in building.storeys for door in storey.exits]
    sets, which = draw_exit_preferences(len(members), group, exits, random, where)
    can_climb = members["uses_stairs"] | (not stairs)
    members["quickest"] &= can_climb
    for known, can in np.unique(np.column_stack([which, can_climb]), axis=0).tolist():
        number = exit_preferences.setdefault(ExitPreference(sets[known], group.stair, bool(can)), len(exit_preferences))
        members["exit_preference"][(which == known) & (can_climb == can)] = number
    if len(exit_preferences) > MOST_EXIT_SETS:
        raise SettingError(f"{where}.familiar: gives over {MOST_EXIT_SETS} sets of exits. Give fewer exits a chance.")


def _group_size(group: People | Source, building: Building, areas: Areas, where: str) -> tuple[int, list[Notice]]:
    """Return the number of people in a group, with a notice if it had to be assumed."""
    size = sum(area.area for area in areas.values())
    if group.count is not None:
        return group.count, []
    if isinstance(group, Source):
        if group.rate is None:
            return len(group.times or ()), []
        return math.ceil(((group.end or 0) - group.start) * group.rate - 1e-9), []
    if group.positions is not None:
        return len(group.positions), []
    if group.use is not None:
        seats, rest = np.sum([seats_and_other_area(building.storeys[n], area) for n, area in areas.items()], axis=0)
        return int(seats) + math.ceil(rest / AREA_PER_PERSON[group.use][group.load or "ibc"] - 1e-9), []
    if group.density is not None:
        return round(group.density * size), []
    count = max(1, round(DEFAULT_DENSITY * size))
    message = (
        f"{where} gives no count or density, so {count} people were assumed ({DEFAULT_DENSITY:g} per m²). "
        "Set the real number in a scenario: `exeunt init` writes one."
    )
    return count, [Notice("assumed-occupancy", message)]


def _entry_spots(
    members: Records, source: Source, floor_areas: FloorAreas, areas: Areas, random: np.random.Generator, where: str
) -> Points:
    """Return the points at which a source's people can come in, and put each member on one for now."""
    if len(areas) > 1:
        raise SettingError(f'{where}: lies on {len(areas)} storeys. Say which one, as in storey = "0".')
    [(storey, area)] = areas.items()
    if source.positions:
        spots = np.array(source.positions)
    else:
        region = floor_areas.standing_room(storey, area, float(members["radius"].max()))
        if region.is_empty:
            raise SettingError(f"{where}: its area is too close to walls for anyone to stand in. Enlarge it.")
        spots = random_points(region, _SPOTS_PER_SOURCE, random)
    members["x"], members["y"] = spots[members["id"] % len(spots)].T
    return spots


def _place(
    everyone: Records,
    sits: NDArray[np.bool_],
    storey: int,
    scenario: Scenario,
    floor_areas: FloorAreas,
    areas: Sequence[Areas],
    random: np.random.Generator,
) -> None:
    """Fill in the starting x and y of everyone on one storey, but for those who sit."""
    is_here = everyone["storey"] == storey
    people, classes = everyone[is_here], width_classes(everyone["radius"])[is_here]
    points, radii = np.column_stack([people["x"], people["y"]]), people["radius"]
    placement_groups = []
    for number, group in enumerate(scenario.people):
        members = np.flatnonzero((people["group"] == number) & ~sits[is_here])
        if group.positions and len(members):
            points[members] = group.positions
            continue
        for radius in np.unique(classes[members]):
            placement_group = PlacementGroup(
                members[classes[members] == radius], floor_areas.standing_room(storey, areas[number][storey], radius)
            )
            # Discs cannot cover more than 91% of a plane.
            if (
                math.pi * (radii[placement_group.people] ** 2).sum()
                > 0.91 * placement_group.region.buffer(radius * 1.1).area
            ):
                raise _too_crowded(people[~sits[is_here]], number, areas[number][storey])
            placement_groups.append(placement_group)
    try:
        scatter(points, radii, placement_groups, random)
    except TooCrowdedError as error:
        number = people["group"][error.person]
        raise _too_crowded(people[~sits[is_here]], number, areas[number][storey]) from None
    everyone["x"][is_here], everyone["y"][is_here] = points.T


def _too_crowded(people: Records, number: int, area: Geometry) -> SettingError:
    radii = people["radius"][people["group"] == number]
    most = 0.75 / (math.pi * float(np.mean(radii**2)))
    return SettingError(
        f"people[{number}]: {len(radii):,} people do not fit in {area.area:,.1f} m². Bodies of this size pack to about "
        f"{most:.1f} per m², and fewer in narrow spaces or beside other groups. Lower the count or enlarge the area."
    )
