"""The checks that a reading is put to, in order."""

from collections.abc import Mapping

from exeunt.floorplan.building import Question
from exeunt.floorplan.drawing import ReadingNotes
from exeunt.floorplan.recognition.reading import Reading
from exeunt.floorplan.recognition.scoring import contents, doors, exits, reach, sizes, stairs, storeys, walls
from exeunt.floorplan.recognition.scoring.score import Score
from exeunt.floorplan.recognition.sheet.dimensions import WrittenScale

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
        if number == 0 or each.storey.exits or each.storey.is_ground:
            exits.check(each, score)
        if leaves_by_stairs or len(reading.storeys) > 1:
            stairs.check(each, score)
    score.storey, score.share = None, 1.0
    return score


def unread_questions(notes: ReadingNotes) -> list[Question]:
    """Return a question for each part of the file that could not be read, and may be part of the building."""
    return [
        Question("unread", f"Is anything missing from the picture? {notice.message}", weight=0.1)
        for notice in notes.warnings
        if notice.code == "bad-coordinates"
        or (notice.code == "unread-objects" and any(word in notice.message for word in _MAY_HIDE_WALLS))
    ]
