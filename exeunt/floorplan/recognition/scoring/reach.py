"""How much of the enclosed floor hangs together and has a way out."""

import numpy as np
import shapely

from exeunt.floorplan.recognition.reading import Reading
from exeunt.floorplan.recognition.rooms.walkable_floor import CLEARANCE, standing_room
from exeunt.floorplan.recognition.scoring.score import Score
from exeunt.floorplan.shapes import merged

MOST_SEALED = 0.06
"""If a greater share of the floor was left out for having no door, that raises a question."""
NARROWEST_ROOM = 2.0
"""A narrower space without a door, in metres, is a duct or a cavity."""


def check(reading: Reading, score: Score) -> None:
    """Charge for floor that is cut off or was left out, and for a building without any way out.

    Cut-off floor is asked about later, once the scenario's own doors are in.
    """
    whole = lost = 0.0
    for each in reading.storeys:
        storey, sealed = each.storey, merged(each.sealed)
        cores = np.array(standing_room(storey.walkable), dtype=object)
        ends = [end for well in storey.stairwells for end in (well.down, well.up) if end]
        ways = [door.line for door in storey.exits] + ends
        served = set(shapely.STRtree(cores).query(np.array(ways, dtype=object), "dwithin", CLEARANCE + 0.1)[1])
        areas = shapely.area(cores) + CLEARANCE * shapely.length(cores)
        reached = areas[list(served)].sum() if served else areas.max(initial=0)
        whole, lost = whole + areas.sum() + sealed.area, lost + areas.sum() - reached + 0.5 * sealed.area
        rooms = [space for space in each.sealed if not space.buffer(-NARROWEST_ROOM / 2).is_empty]
        if (lost_rooms := sum(space.area for space in rooms)) > MOST_SEALED * (each.area + lost_rooms):
            score.storey = storey.name
            for space in (space for space in rooms if space.area > min(0.01 * each.area, 0.1 * lost_rooms)):
                message = (
                    f"Is this a room? Its {space.area:,.0f} m² have no door, label or furniture, and were left out."
                )
                score.ask("sealed-space", message, space, 0.5 * space.area / (each.area + sealed.area))
    score.storey = None
    score.charge("cut-off", lost / max(whole, 1e-9))
    if not any(each.storey.exits for each in reading.storeys) and not reading.storeys[0].storey.stairwells:
        score.charge("no-exit", 0.15)
