"""Keeping ids such as D7 on the same doors from one reading to the next."""

import re
from dataclasses import replace
from itertools import count

import shapely

from exeunt.floorplan.building import Building, Door
from exeunt.floorplan.recognition.doors.doorways import DoorEvidence
from exeunt.floorplan.recognition.proposal import Proposal
from exeunt.floorplan.recognition.reading import Reading

SAME_PLACE = 0.3
"""Two doors whose middles are closer than this, in metres, are the same."""
_ID = re.compile(r"^[DE]\d+\b")


def has_firm_ids(reading: Reading) -> bool:
    """Return whether every version of the importer numbers these doors alike: names sufficed, and all have swings."""
    swings = DoorEvidence.SWING, DoorEvidence.DOUBLE_SWING
    return (
        reading.proposal == Proposal()
        and not any(each.inside.grounds or each.inside.porches or each.inside.leaks for each in reading.storeys)
        and all(doorway.evidence in swings for each in reading.storeys for doorway in each.doorway_of.values())
    )


def with_ids_of(earlier: Building, building: Building) -> Building:
    """Return the building with the earlier one's ids on the same doors, and on its other doors ids never used."""
    names: dict[str, str] = {}
    for prefix, kind in (("D", "doors"), ("E", "exits")):
        old, new = ([door for storey in each.storeys for door in getattr(storey, kind)] for each in (earlier, building))
        middles, unused = shapely.STRtree([door.line.centroid for door in old]), count(len(old) + 1)
        for door in new:
            same = [old[n].name for n in middles.query_nearest(door.line.centroid, SAME_PLACE)] if old else []
            names[door.name] = same[0] if same and same[0] not in names.values() else f"{prefix}{next(unused)}"

    def doors(own: tuple[Door, ...]) -> tuple[Door, ...]:
        return tuple(replace(door, name=names[door.name]) for door in own)

    def text(words: str) -> str:
        return _ID.sub(lambda found: names.get(found[0], found[0]), words)

    return replace(
        building,
        storeys=tuple(replace(each, doors=doors(each.doors), exits=doors(each.exits)) for each in building.storeys),
        guesses=tuple(replace(guess, subject=text(guess.subject)) for guess in building.guesses),
        warnings=tuple(replace(notice, message=text(notice.message)) for notice in building.warnings),
        questions=tuple(replace(question, message=text(question.message)) for question in building.questions),
        has_firm_ids=earlier.has_firm_ids,
    )
