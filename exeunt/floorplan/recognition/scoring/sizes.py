"""Whether things have human sizes at a reading's scale, and agree with the lengths and areas written on the sheet."""

import re
from dataclasses import dataclass
from math import log, sqrt
from statistics import median

from shapely import Point

from exeunt.floorplan.recognition.doors.doorways import DoorEvidence
from exeunt.floorplan.recognition.reading import Reading
from exeunt.floorplan.recognition.scoring.score import Score
from exeunt.floorplan.recognition.sheet.dimensions import WrittenScale

LEAF, OPENING, GOING = (0.66, 1.12), (0.74, 1.9), (0.21, 0.42)
"""The range of a building's median door leaf, opening without a swing, and stair going, in metres."""
ROOM = (1.8, 20.0)
"""The same for the square root of a room's area."""
AREAS_AGREE = 0.1
"""Rooms and their stated areas agree if the median ratio is within this of 1. That is 5% of length."""
GROSS_AREA = 0.82
"""Down to this ratio, the stated areas may include walls."""
_AREA = re.compile(r"(\d{1,5}(?:[.,]\d{1,2})?) ?(?:(m²|m2|sq\.? ?m|qm|м2|м²|㎡)|sq\.? ?ft|sf)(?!\w)", re.I)
_SQUARE_FOOT = 0.092903


@dataclass(frozen=True)
class _Size:
    """One test of the scale."""

    finding: str
    factor: float
    """What the scale must be multiplied by to pass, or 1."""
    weight: float


def check(reading: Reading, written: WrittenScale | None, score: Score) -> None:
    """Charge for each size that is out of range, and ask for the scale unless the evidence bears it out."""
    exact = [*_dimensions(reading.scale, written), *_areas(reading)]
    sizes = exact + _human_sizes(reading)
    wrong = [size for size in sizes if size.factor != 1]
    score.charge("scale", sum(size.weight for size in wrong))
    unit, is_confirmed = reading.unit, any(size.factor == 1 for size in exact)
    is_borne_out = sum(size.weight for size in sizes if size.factor == 1) > 2 * sum(size.weight for size in wrong)
    door = next((door.line for each in reading.storeys for door in each.storey.exits + each.storey.doors), None)
    mark = door or reading.storeys[0].storey.outline.envelope.boundary
    question = f"Is the scale right, at {reading.scale:g} m per drawing unit?"
    if wrong and (not is_borne_out or any(size in exact for size in wrong)):
        worst = max(wrong, key=lambda size: size.weight)
        offered = f"{reading.scale * worst.factor:.3g}"
        score.ask("scale", f"{question} At that scale {worst.finding}.", mark, 1.0, offered)
    elif unit and not unit.is_standard and not is_confirmed:
        score.ask("scale", f"{question} It is no usual unit, and only the size of the doors suggests it.", mark, 0.2)
    elif unit and sum(size.weight for size in sizes if size.factor == 1) < 0.2:
        score.charge("scale", 0.1)
        score.ask("scale", f"{question} No dimension, door or stair bears it out.", mark, 0.3)


def _dimensions(scale: float, written: WrittenScale | None) -> list[_Size]:
    if written is None:
        return []
    factor = min((each / scale for each in written.scales), key=lambda factor: abs(log(factor)))
    finding = f"lengths are {1 / factor:.2f} times what the dimension texts say"
    if abs(factor - 1) > 0.03:
        return [_Size(finding, factor, 0.5)]
    return [_Size(finding, 1, 0.5 if written.unit else 0.0)]  # Plain numbers agree with a tenfold error too.


def _areas(reading: Reading) -> list[_Size]:
    ratios = []
    for each in reading.storeys:
        stated: dict[int, list[float]] = {}
        for label in each.plan.labels:
            if found := _AREA.search(label.text):
                area = float(found[1].replace(",", ".")) * (1 if found[2] else _SQUARE_FOOT)
                for space in each.space_tree.query(Point(label.place), "within"):
                    stated.setdefault(space, []).append(area)
        ratios += [each.spaces[n].area / areas[0] for n, areas in stated.items() if len(areas) == 1 and areas[0] > 3]
    if len(ratios) < 3:
        return []
    ratio = median(ratios)
    if 2 * sum(abs(each / ratio - 1) < 2 * AREAS_AGREE for each in ratios) <= len(ratios):
        return []
    finding = f"rooms are {ratio:.2f} times as large as their labels say"
    if GROSS_AREA < ratio < 1 - AREAS_AGREE:
        return []
    return [_Size(finding, 1 if abs(ratio - 1) < AREAS_AGREE else 1 / sqrt(ratio), 0.5)]


def _human_sizes(reading: Reading) -> list[_Size]:
    doorways = [doorway for each in reading.storeys for doorway in each.doorway_of.values()]
    leaves = [each.line.length for each in doorways if each.evidence is DoorEvidence.SWING]
    # In old buildings, two narrow leaves share an opening that one would fill.
    pairs = [each.line.length for each in doorways if each.evidence is DoorEvidence.DOUBLE_SWING]
    leaves += [max(width / 2, min(width, LEAF[0])) if width > LEAF[0] * 1.2 else width / 2 for width in pairs]
    openings = [
        each.line.length
        for each in doorways
        if each.evidence in (DoorEvidence.GAP, DoorEvidence.PANEL, DoorEvidence.SLIDING)
    ]
    goings = [flight.going for each in reading.storeys for flight in each.obstacles.flights if len(flight.treads) > 5]
    rooms = [sqrt(space.area) for each in reading.storeys for space in each.spaces]
    sizes = []
    for what, lengths, (low, high), usual, weight in (
        ("door leaves are {:.2f} m long", leaves, LEAF, 0.85, min(0.2 * len(leaves), 0.4)),
        ("doorways are {:.2f} m wide", openings, OPENING, 0.9, 0.3 * (len(openings) > max(1, len(leaves)))),
        ("stair treads are {:.2f} m deep", goings, GOING, 0.28, 0.1),
        ("rooms are {:.1f} m across", rooms, ROOM, 4.5, 0.09 * (len(rooms) > 3)),
    ):
        if lengths and weight:
            middle = median(lengths)
            sizes.append(_Size(f"most {what.format(middle)}", 1 if low <= middle <= high else usual / middle, weight))
    return sizes
