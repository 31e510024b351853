"""Keeping ids such as D7 on the same doors from one reading to the next."""

import re
from dataclasses import replace
from itertools import count

import shapely

from exeunt.floorplan.building import Building, Door
from exeunt.floorplan.drawing import Stroke
from exeunt.floorplan.recognition.doors.doorways import DoorEvidence
from exeunt.floorplan.recognition.layers.roles import roles_by_name
from exeunt.floorplan.recognition.proposal import Proposal
from exeunt.floorplan.recognition.reading import Reading, StoreyReading

SAME_PLACE = 0.3
"""Two doors whose middles are closer than this, in metres, are the same."""
THIN_WALL, BARE_EDGE = 0.06, 0.2
"""An outer wall that is thinner, in metres, along a greater share of its length could be the edge of a porch."""
_ID = re.compile(r"^[DE]\d+\b")
_STANDARD_LAYER = re.compile(
    r"[A-Z]-(WALL|DOOR|GLAZ|COLS|FURN|ANNO|GRID|FLOR-STRS)(-\w{4})?"
    r"|(WALL|DOOR|WINDOW|COLUMN|STAIR|DIMENSION|TEXT)S?|FURNITURE",
    re.IGNORECASE,
)
"""The names that every version of the importer reads alike. Unlike the vocabulary, this must never grow."""


def has_firm_ids(reading: Reading) -> bool:
    """Return whether other versions of the importer number these doors alike, as none of them took any judgement."""
    strokes = [stroke for own in reading.sheet.by_role.values() for stroke in own if not stroke.hidden_by]
    titles = [each.plan.title for each in reading.storeys]
    return (
        reading.proposal == Proposal()
        and all(map(_STANDARD_LAYER.fullmatch, {stroke.layer for stroke in strokes}))
        and all(map(_is_ignored_by_name, reading.sheet.by_role["ignore"]))
        and not (reading.left_out or any(guess.choice == "not a plan" for guess in reading.notes.guesses))
        and (len(titles) == 1 or all(title and title.level is not None for title in titles))
        # Otherwise the exits are the ends of stairs.
        and any(each.storey.exits for each in reading.storeys)
        and all(map(_is_plain, reading.storeys))
    )


def _is_plain(reading: StoreyReading) -> bool:
    """Return whether a thick outer wall alone says what is indoors, each door has a swing, and each swing a door."""
    inside, kinds = reading.inside, (DoorEvidence.SWING, DoorEvidence.DOUBLE_SWING)
    outer = reading.storey.outline.boundary
    bare_edge = outer.intersection(reading.storey.walkable.buffer(THIN_WALL, quad_segs=1))
    lines = shapely.MultiLineString([door.line for door in reading.doorway_of])
    return (
        bare_edge.length < BARE_EDGE * outer.length
        and not (inside.grounds or inside.porches or inside.balconies or inside.fronts or inside.leaks)
        and all(doorway.evidence in kinds for doorway in reading.doorway_of.values())
        and all(lines.dwithin(shapely.Point(swing.hinge), SAME_PLACE) for swing in reading.plan.swings)
    )


def _is_ignored_by_name(stroke: Stroke) -> bool:
    return bool(stroke.hidden_by or stroke.dashed) or roles_by_name(stroke.layer)[:1] in (["ignore"], ["furniture"])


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
