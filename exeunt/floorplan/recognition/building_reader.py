"""Recognising a building in a drawing: propose readings, score them, keep the best, and ask about the rest."""

from dataclasses import replace

from exeunt.errors import ExeuntError
from exeunt.floorplan.building import Building
from exeunt.floorplan.drawing import Drawing, ReadingNotes
from exeunt.floorplan.recognition.clean_drawing import is_clean, read_clean
from exeunt.floorplan.recognition.ids import has_firm_ids, with_ids_of
from exeunt.floorplan.recognition.layers.roles import stated_roles
from exeunt.floorplan.recognition.proposal import Corrections, Options
from exeunt.floorplan.recognition.scoring.scoring import unread_questions
from exeunt.floorplan.recognition.search.search import Search, Trial
from exeunt.floorplan.recognition.seats.seating import find_seats
from exeunt.floorplan.recognition.sheet_reader import SheetReader
from exeunt.floorplan.recognition.storey_reader import visible_lines


def recognise(drawing: Drawing, notes: ReadingNotes, options: Options, corrections: Corrections) -> Building:
    """Return the building that a drawing shows, in metres. `notes` are those of reading the file."""
    if is_clean(drawing):
        return read_clean(drawing, options.region)
    search = Search(SheetReader(drawing, options, stated_roles(options.layers, drawing, notes)))
    try:
        best = search.best()
    except ExeuntError as error:
        if corrections:
            return _building(search.best(corrections), notes)
        unread = "".join(f" {notice.message}" for notice in notes.warnings if notice.code == "unread-objects")
        raise ExeuntError(f"{error}{unread}") from None
    building = _building(best, notes)
    if not corrections:
        return building
    corrected = with_ids_of(building, _building(search.corrected(best, corrections), notes))
    return replace(corrected, has_answers=len(corrected.questions) < len(building.questions))


def _building(trial: Trial, file_notes: ReadingNotes) -> Building:
    reading = trial.reading
    return Building(
        tuple(
            replace(each.storey, strokes=visible_lines(each.plan), seats=find_seats(each)) for each in reading.storeys
        ),
        reading.scale,
        (*file_notes.guesses, *reading.notes.guesses),
        (*file_notes.warnings, *reading.notes.warnings),
        questions=(*trial.score.questions, *unread_questions(file_notes)),
        has_firm_ids=has_firm_ids(reading) and not trial.score.questions,
    )
