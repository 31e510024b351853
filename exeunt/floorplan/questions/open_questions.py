"""Which of a reading's questions a scenario leaves open. Lengths are in metres."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import groupby

import shapely
from shapely import Geometry, LineString, Point

from exeunt.floorplan.building import Building, Door, Question, Storey
from exeunt.floorplan.corrections.walls_and_doors import door_named
from exeunt.floorplan.lookup import is_on_storey
from exeunt.floorplan.questions.answers import answers_to
from exeunt.floorplan.questions.ways_out import way_out_questions
from exeunt.scenario.settings import Confirmation, Opening, Scenario

NEAR = 0.7
"""A correction within this distance of a question's mark answers it, in metres."""
_ON = 0.02
"""Places that differ by less are the same, as offered ones are rounded."""
MOST_OF_A_KIND = 2
"""Further questions of one kind on one storey are asked as one."""
_ANSWERED_BY = {
    "doubtful-exit": ("exits", "rooms"),
    "shut-opening": ("exits", "walls", "rooms"),
    "porch": ("exits", "rooms"),
    "yard": ("exits", "rooms"),
    "void": ("rooms",),
    "grounds": ("rooms",),
    "sealed-space": ("doors", "exits", "rooms"),
    "stair": ("exits", "stairs", "rooms"),
    "wide-stair": ("exits", "stairs"),
    "stair-leads-nowhere": ("exits", "stairs", "rooms"),
}
"""The tables whose entries answer a question by lying at its mark. Other questions go when the reading is mended."""


def with_open_questions(found: Building, building: Building, scenario: Scenario) -> Building:
    """Return the corrected `building` with its open questions, worst first. `found` is as the importer gave it."""
    if not scenario.drawings():
        return building
    asked = [*building.questions, *way_out_questions(building)]
    left = [each for each in _without_confirmed(asked, scenario) if not _is_corrected(each, found, scenario)]
    groups = _groups(sorted(left, key=lambda question: (question.code, question.storey or "", -question.weight)))
    questions = sorted((_as_one(group, building, scenario) for group in groups), key=lambda each: -each.weight)
    is_corrected = scenario.walls or scenario.doors or scenario.exits or scenario.rooms or scenario.stairs
    has_answers = building.has_answers or len(left) < len(asked)
    has_answers = has_answers or bool(not questions and is_corrected and way_out_questions(found))
    return replace(building, questions=tuple(questions), has_answers=has_answers)


def _is_corrected(question: Question, found: Building, scenario: Scenario) -> bool:
    storey = next((each for each in found.storeys if each.name == question.storey), None)
    if storey is None or question.mark is None:
        return False
    tables = _ANSWERED_BY.get(question.code, ())
    return any(_is_at(place, question.mark) for table in tables for place in _places(table, question, storey, scenario))


def _is_at(place: Geometry, mark: Geometry) -> bool:
    """Return whether a correction lies at a mark. Of two openings side by side, each needs its own."""
    if isinstance(place, LineString) and isinstance(mark, LineString):
        pairs = (place, mark), (mark, place)
        return any(one.buffer(NEAR, cap_style="flat").intersects(other.centroid) for one, other in pairs)
    # A door between two spaces is at both, but a point in a room says nothing of the room next to it.
    return bool(place.dwithin(mark, _ON if isinstance(place, Point) and mark.area else NEAR))


def _places(table: str, question: Question, storey: Storey, scenario: Scenario) -> Iterator[Geometry]:
    """Yield the places of those of a table's entries that bear on the question, on its storey."""
    if table == "stairs":
        ends = [end for stair in scenario.stairs for end in (stair.top, stair.bottom) if end]
        yield from (LineString(end.line) for end in ends if is_on_storey(storey.name, [end.storey]))
        return
    for entry in (each for each in getattr(scenario, table) if is_on_storey(storey.name, each.storey)):
        if table == "rooms":
            yield from [shapely.from_wkt(entry.area) if entry.area else Point(entry.at)] * bool(entry.kind)
        elif table == "walls":
            yield LineString(entry.line) if entry.line else shapely.from_wkt(entry.area)
        elif entry.remove or entry.width:
            named = door_named(entry.name, getattr(storey, table), storey)
            yield from [LineString(entry.line)] if entry.line else [named.line] if named else []
        # Closing an exit for a time says nothing of whether it is one, nor does its own line say how wide it is.
        elif entry.line and (question.code == "doubtful-exit" or not _is_as_found(entry, getattr(storey, table))):
            yield LineString(entry.line)


def _is_as_found(entry: Opening, doors: Sequence[Door]) -> bool:
    return any(door.line.hausdorff_distance(LineString(entry.line)) < _ON for door in doors)


def _without_confirmed(questions: list[Question], scenario: Scenario) -> list[Question]:
    confirmed = [question for each in scenario.confirmed for question in _meant_by(each, questions)]
    return [question for question in questions if question not in confirmed]


def _meant_by(entry: Confirmation, questions: list[Question]) -> list[Question]:
    """Return the questions that an entry confirms: all with its code, or only the nearest to its point."""
    patterns = [entry.storey] if entry.storey else None
    alike = [q for q in questions if q.code == entry.question and (not q.storey or is_on_storey(q.storey, patterns))]
    distances = [question.mark.distance(Point(entry.at)) if entry.at and question.mark else 0 for question in alike]
    reach = min(NEAR, min(distances, default=0) + _ON)
    return [question for question, distance in zip(alike, distances, strict=True) if distance <= reach]


def _groups(questions: list[Question]) -> Iterator[list[Question]]:
    for _, kind in groupby(questions, lambda question: (question.code, question.storey)):
        alike = list(kind)
        yield from ([each] for each in alike) if len(alike) <= MOST_OF_A_KIND else [alike]


def _as_one(group: list[Question], building: Building, scenario: Scenario) -> Question:
    """Return the worst of a group of like questions, with the marks and answers of all."""
    worst, answers = group[0], group[0].answers or answers_to(group, building, scenario)
    if len(group) == 1:
        return replace(worst, answers=answers)
    marks = [question.mark for question in group if question.mark]
    return replace(
        worst,
        message=f"{worst.message} There are {len(group) - 1} more like it.",
        answers=answers,
        mark=shapely.GeometryCollection(marks) if marks else None,
        weight=worst.weight * min(1 + 0.1 * len(group), 1.5),
    )
