"""From a scenario's groups of people to a roster: how many, what they are like, and where they stand."""

import math
from collections.abc import Sequence
from fnmatch import fnmatchcase
from functools import cached_property

import numpy as np
import shapely
from shapely import Geometry

from exeunt.agents.calibration import Calibration
from exeunt.agents.crowd import NOWHERE, PERSON
from exeunt.agents.placement import Lot, TooCrowdedError, scatter
from exeunt.agents.routes import width_classes
from exeunt.errors import Notice, SettingError, did_you_mean
from exeunt.fields.lines import Records
from exeunt.floorplan.building import Storey
from exeunt.floorplan.graph import BODY_RADIUS, cut_off_floor
from exeunt.scenario.settings import DEFAULT_DENSITY, People, Scenario
from exeunt.scenario.values import Quantity

MOST_PEOPLE = 2_000_000
_NOOK = 4.0
"""Cut-off floor of fewer square metres than this is a gap behind furniture, not a place to put people."""
_CLEARANCE = 0.005


def draw_roster(scenario: Scenario, storey: Storey, calibration: Calibration) -> tuple[Records, list[Notice]]:
    """Everyone in the scenario, in the drawing's coordinates, and any doubts about them."""
    floor = _Floor(storey, is_drawing=scenario.plan.file is not None)
    areas = [floor.area_of(group, f"people[{index}]") for index, group in enumerate(scenario.people)]
    counts = [_head_count(group, area) for group, area in zip(scenario.people, areas, strict=True)]
    if not 0 < sum(counts) <= MOST_PEOPLE:
        raise SettingError(f"people: there are {sum(counts):,}. Give a count or density for 1 to {MOST_PEOPLE:,}.")
    roster = np.zeros(sum(counts), PERSON)
    roster["id"], roster["group"] = np.arange(len(roster)), np.repeat(np.arange(len(counts)), counts)
    roster["exit"], roster["exit_time"] = NOWHERE, np.nan
    for index, group in enumerate(scenario.people):
        _draw_traits(roster, index, group, scenario.run.seed, calibration)
    _place(roster, scenario, floor, areas)
    unstated = [
        Notice(
            "assumed-occupancy",
            f"people[{index}] gives no count or density, so {counts[index]} people were assumed "
            f"({DEFAULT_DENSITY:g} per m²). Set the real number in a scenario: `exeunt init` writes one.",
        )
        for index, group in enumerate(scenario.people)
        if group.count is None and group.density is None and group.positions is None
    ]
    return roster, floor.notices + unstated


class _Floor:
    """Where on a storey people can be put."""

    def __init__(self, storey: Storey, *, is_drawing: bool) -> None:
        self.storey, self._is_drawing = storey, is_drawing
        self.notices: list[Notice] = []
        self._cores: dict[float, Geometry] = {}

    @cached_property
    def _cut_off(self) -> Geometry:
        return cut_off_floor(self.storey, radius=BODY_RADIUS)

    def core(self, radius: float) -> Geometry:
        """Where the centre of a body of this radius can be."""
        if radius not in self._cores:
            self._cores[radius] = self.storey.walkable.buffer(-radius - _CLEARANCE)
        return self._cores[radius]

    def area_of(self, group: People, where: str) -> Geometry:
        walkable = self.storey.walkable
        if group.positions is not None:
            return walkable
        if group.rooms:
            area = shapely.union_all([floor for name in group.rooms for floor in self._rooms(name, where)])
        else:
            area = shapely.from_wkt(group.area) if group.area else walkable
        area = area.intersection(walkable)
        if area.area == 0:
            raise SettingError(
                f"{where}.area: lies off the floor, which spans {np.round(walkable.bounds, 1).tolist()} m. "
                "Coordinates are in metres; `exeunt inspect --picture` shows them."
            )
        # In a drawing, sealed spaces are mostly shafts and ducts: they get people only when asked for.
        skip_all = self._is_drawing and not (group.rooms or group.area)
        skipped = [part for part in shapely.get_parts(self._cut_off) if skip_all or part.area < _NOOK]
        if large := [part for part in skipped if part.area >= _NOOK]:
            point = max(large, key=lambda part: part.area).representative_point()
            message = (
                f"{sum(part.area for part in large):.0f} m² of floor has no way out and was left empty. "
                "If people use it, a door is missing: see `exeunt inspect --picture`."
            )
            self.notices.append(Notice("floor-left-empty", message, (point.x, point.y)))
        rest = area.difference(shapely.union_all(skipped)) if skipped else area
        return rest if skip_all or rest.area > 0.5 * area.area else area

    def _rooms(self, pattern: str, where: str) -> list[Geometry]:
        rooms = self.storey.rooms
        wanted = pattern.casefold()
        matches = [r.floor for r in rooms if r.name.casefold() == wanted or fnmatchcase(r.name.casefold(), wanted)]
        if not matches:
            names = {room.name for room in rooms}
            choices = {f"{name.split()[0]}*" for name in names if name.split()} if "*" in pattern else names
            raise SettingError(
                f'{where}.rooms: no room matches "{pattern}".{did_you_mean(pattern, sorted(choices))} '
                "`exeunt inspect` lists the rooms."
            )
        return matches


def _head_count(group: People, area: Geometry) -> int:
    if group.positions is not None:
        return len(group.positions)
    if group.count is not None:
        return group.count
    return max(1, round(DEFAULT_DENSITY * area.area)) if group.density is None else round(group.density * area.area)


def _draw_traits(roster: Records, index: int, group: People, seed: int, calibration: Calibration) -> None:
    members = roster["group"] == index
    defaults = {"speed": calibration.speed, "radius": calibration.radius, "premovement": Quantity(value=0)}
    for number, (trait, default) in enumerate(defaults.items()):
        # A stream for each trait of each group, so that changing one leaves all the others' draws as they were.
        random = np.random.default_rng([seed, index + 1, number])
        roster[trait][members] = (getattr(group, trait) or default).quantiles(random.random(members.sum()))


def _place(roster: Records, scenario: Scenario, floor: _Floor, areas: Sequence[Geometry]) -> None:
    points, radii, classes = np.zeros((len(roster), 2)), roster["radius"], width_classes(roster["radius"])
    lots = []
    for index, (group, area) in enumerate(zip(scenario.people, areas, strict=True)):
        members = np.flatnonzero(roster["group"] == index)
        if group.positions:
            points[members] = group.positions
            _check_on_floor(group.positions, floor.storey, index)
            continue
        for radius in np.unique(classes[members]):
            people, region = members[classes[members] == radius], area.intersection(floor.core(radius))
            # Discs cannot cover more than 91% of a plane.
            if region.area == 0 or math.pi * (radii[people] ** 2).sum() > 0.91 * region.buffer(radius * 1.1).area:
                raise _too_crowded(roster, index, area)
            lots.append(Lot(people, shapely.MultiPolygon([part for part in shapely.get_parts(region) if part.area])))
    try:
        scatter(points, radii, lots, np.random.default_rng([scenario.run.seed]))
    except TooCrowdedError as error:
        index = roster["group"][error.person]
        raise _too_crowded(roster, index, areas[index]) from None
    roster["x"], roster["y"] = points.T


def _check_on_floor(positions: list[tuple[float, float]], storey: Storey, index: int) -> None:
    off = np.flatnonzero(~shapely.contains_xy(storey.walkable, np.array(positions)))
    if len(off):
        raise SettingError(
            f"people[{index}].positions[{off[0]}]: {positions[off[0]]} is in a wall or off the floor. "
            "Coordinates are in metres; `exeunt inspect --picture` shows them."
        )


def _too_crowded(roster: Records, index: int, area: Geometry) -> SettingError:
    radii = roster["radius"][roster["group"] == index]
    most = 0.75 / (math.pi * float(np.mean(radii**2)))
    return SettingError(
        f"people[{index}]: {len(radii):,} people do not fit in {area.area:,.1f} m². Bodies of this size pack to about "
        f"{most:.1f} per m², and fewer in narrow spaces or beside other groups. Lower the count or enlarge the area."
    )
