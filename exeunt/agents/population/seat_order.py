"""Seating each row in the order of its people's exits. Nobody can pass in a row, so two who had to would jam it."""

from collections.abc import Sequence

import numpy as np
import shapely
from numpy.typing import NDArray

from exeunt.agents.population.floor_areas import Areas
from exeunt.agents.population.traits import ExitPreference
from exeunt.fields.lines import Records
from exeunt.floorplan.building import Building, Storey
from exeunt.floorplan.seating import are_in


def order_rows(
    people: Records,
    sits: NDArray[np.bool_],
    building: Building,
    preferences: Sequence[ExitPreference],
    areas: Sequence[Areas],
) -> None:
    """Swap people within each row, so that each sits towards the end at which their exit lies.

    A row is left as it is if that would move someone out of their group's area, or if their sizes differ too much.
    """
    if len(np.unique(people["exit_preference"][sits])) < 2:
        return
    for number, storey in enumerate(building.storeys):
        here = np.flatnonzero(sits & (people["storey"] == number))
        person_at = dict(zip(people[["x", "y"]][here].tolist(), here.tolist(), strict=True))
        goals = [_goals(building, number, preference) for preference in preferences] if len(here) else []
        for row in storey.seats:
            taken = [place for place in row.places if place in person_at]
            members, places = np.array([person_at[place] for place in taken]), np.array(taken)
            if len(taken) < 2 or len(set(people["exit_preference"][members])) < 2:
                continue
            ahead = [
                _nearest(goals[preference], place) @ (places[-1] - places[0])
                for preference, place in zip(people["exit_preference"][members], places, strict=True)
            ]
            order = members[np.argsort(ahead, kind="stable")]
            groups, radii = people["group"][order], people["radius"][order]
            stay_in = all(are_in(areas[group][number], places[groups == group]).all() for group in set(groups))
            if stay_in and (np.ptp(radii) == 0 or _fit(radii, places, storey)):
                people["x"][order], people["y"][order] = places.T


def _fit(radii: NDArray[np.float64], places: NDArray[np.float64], storey: Storey) -> bool:
    """Return whether bodies at these places along a row clear each other and the walls."""
    near = shapely.clip_by_rect(storey.walkable, *(places.min(axis=0) - 1), *(places.max(axis=0) + 1))
    clear_walls = shapely.distance(near.boundary, shapely.points(places)) >= radii - 1e-6
    return bool(clear_walls.all() and (np.hypot(*np.diff(places, axis=0).T) >= radii[1:] + radii[:-1] - 1e-6).all())


def _goals(building: Building, number: int, preference: ExitPreference) -> NDArray[np.float64]:
    """Return the middles of the stairs or exits that someone makes for, in the coordinates of storey `number`."""
    ends = [end for stair in building.stairs if stair.name == preference.stair for end in (stair.top, stair.bottom)]
    if stairs := [end.line.centroid.coords[0] for end in ends if end.storey == number]:
        return np.array(stairs)
    exits = [np.add(door.line.centroid.coords[0], each.offset) for each in building.storeys for door in each.exits]
    return np.reshape([exits[n] for n in sorted(preference.exits)] or exits, (-1, 2)) - building.storeys[number].offset


def _nearest(goals: NDArray[np.float64], place: NDArray[np.float64]) -> NDArray[np.float64]:
    return np.asarray(goals[np.hypot(*(goals - place).T).argmin()]) if len(goals) else place
