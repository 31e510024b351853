"""Which of a reading's questions a scenario leaves open. Lengths are in metres."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import groupby

import shapely
from shapely import Geometry, LineString, Point

from exeunt.floorplan.building import Building, Question
from exeunt.floorplan.lookup import is_on_storey
from exeunt.floorplan.questions.answers import answers_to
from exeunt.floorplan.questions.ways_out import way_out_questions
from exeunt.scenario.settings import Scenario

NEAR = 0.7
"""A correction within this distance of a question's mark answers it, in metres."""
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
    left = [question for question in asked if not _is_corrected(question, found, scenario)]
    left = _without_confirmed(left, scenario)
    groups = _groups(sorted(left, key=lambda question: (question.code, question.storey or "", -question.weight)))
    questions = sorted((_as_one(group, building, scenario) for group in groups), key=lambda each: -each.weight)
    is_corrected = scenario.walls or scenario.doors or scenario.exits or scenario.rooms or scenario.stairs
    has_answers = building.has_answers or len(left) < len(asked)
    has_answers = has_answers or bool(not questions and is_corrected and way_out_questions(found))
    return replace(building, questions=tuple(questions), has_answers=has_answers)


def _is_corrected(question: Question, found: Building, scenario: Scenario) -> bool:
    tables = _ANSWERED_BY.get(question.code, ())
    return any(
        place.dwithin(question.mark, NEAR) for table in tables for place in _places(table, question, found, scenario)
    )


def _places(table: str, question: Question, found: Building, scenario: Scenario) -> Iterator[Geometry]:
    """Yield the places of a table's entries on the question's storey."""
    storey = next(each for each in found.storeys if each.name == question.storey)
    if table == "stairs":
        ends = [end for stair in scenario.stairs for end in (stair.top, stair.bottom) if end]
        yield from (LineString(end.line) for end in ends if is_on_storey(storey.name, [end.storey]))
        return
    for entry in (each for each in getattr(scenario, table) if is_on_storey(storey.name, each.storey)):
        if table == "rooms":
            yield from [shapely.from_wkt(entry.area) if entry.area else Point(entry.at)] * bool(entry.kind)
        elif entry.line or table == "walls":
            yield LineString(entry.line) if entry.line else shapely.from_wkt(entry.area)
        elif entry.remove or entry.width:  # Closing an exit for a time says nothing of whether it is one.
            yield from (
                door.line for door in getattr(storey, table) if door.name in (entry.name, f"{storey.name}/{entry.name}")
            )


def _without_confirmed(questions: list[Question], scenario: Scenario) -> list[Question]:
    def is_confirmed(question: Question) -> bool:
        return any(
            each.question == question.code
            and (each.storey is None or question.storey is None or is_on_storey(question.storey, [each.storey]))
            and (each.at is None or question.mark is None or question.mark.dwithin(Point(each.at), NEAR))
            for each in scenario.confirmed
        )

    return [question for question in questions if not is_confirmed(question)]


def _groups(questions: list[Question]) -> Iterator[list[Question]]:
    for _, kind in groupby(questions, lambda question: (question.code, question.storey)):
        alike = list(kind)
        yield from ([each] for each in alike) if len(alike) <= MOST_OF_A_KIND else [alike]


def _as_one(group: list[Question], building: Building, scenario: Scenario) -> Question:
    """Return the worst of a group of like questions, with the marks and answers of all."""
    worst, answers = group[0], answers_to(group, building, scenario)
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
