"""The checks that a reading is put to, in order."""

from collections.abc import Mapping

from exeunt.floorplan.building import Question
from exeunt.floorplan.drawing import ReadingNotes
from exeunt.floorplan.recognition.reading import Reading
from exeunt.floorplan.recognition.scoring import (
    contents,
    doors,
    exits,
    outer_wall,
    porches,
    reach,
    sizes,
    stairs,
    storeys,
    walls,
)
from exeunt.floorplan.recognition.scoring.score import Score
from exeunt.floorplan.recognition.sheet.dimensions import WrittenScale

MOST_UNEXPLAINED = 0.25
"""A reading with a higher score is not trusted, though no one fault is great enough for a question."""
_FAULTS = {
    "loose-doors": "Many swings are no doors of the reading",
    "outside": "Labels or furniture lie outside the floor",
    "merged-rooms": "Many rooms have several labels, so walls may be missing",
    "walked-through": "People would walk through lines that look like walls",
    "cut-off": "Much floor was left out or has no door",
}
_MAY_HIDE_WALLS = ("missing block", "AEC", "PROXY", "UNDERLAY")
"""Words in the list of unread objects that stand for things which may be walls or doors."""


def score_of(reading: Reading, written: WrittenScale | None, stated: Mapping[str, str]) -> Score:
    """Return a reading's score. `written` is what the dimension texts say, and `stated` the user's roles."""
    score = Score()
    sizes.check(reading, written, score)
    storeys.check(reading, score)
    doors.check_sheet(reading, score)
    reach.check(reading, score)
    whole = sum(each.storey.outline.area for each in reading.storeys)
    leaves_by_stairs = not any(each.storey.exits for each in reading.storeys)
    for number, each in enumerate(reading.storeys):
        score.storey, score.share = each.storey.name, each.storey.outline.area / whole
        contents.check(each, score)
        walls.check(each, stated, score)
        doors.check(each, score)
        if may_have_exits := number == 0 or each.storey.exits or each.storey.is_ground:
            exits.check(each, score)
            porches.check_open_air(each, score)
        if each.contents.is_upper and each.storey.stairwells:
            outer_wall.check_upper(each, score)
        elif may_have_exits:
            outer_wall.check(each, score)
            porches.check(each, score)
        if leaves_by_stairs or len(reading.storeys) > 1:
            stairs.check(each, score)
    score.storey, score.share = None, 1.0
    if not score.questions and score.total > MOST_UNEXPLAINED:
        fault = _FAULTS.get(max(score.weights, key=score.weight_of), "Much of it fits badly")
        message = f"Does the picture match the drawing? {fault}."
        score.ask("unexplained", message, reading.storeys[0].storey.outline.envelope.boundary, 0.05)
    return score


def unread_questions(notes: ReadingNotes) -> list[Question]:
    """Return a question for each part of the file that could not be read, and may be part of the building."""
    return [
        Question("unread", f"Is anything missing from the picture? {notice.message}", weight=0.1)
        for notice in notes.warnings
        if notice.code == "bad-coordinates"
        or (notice.code == "unread-objects" and any(word in notice.message for word in _MAY_HIDE_WALLS))
    ]
