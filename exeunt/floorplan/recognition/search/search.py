"""The search for the best reading: change one thing at a time, and keep a change that explains clearly more."""

from dataclasses import dataclass, replace
from itertools import islice

import numpy as np
import shapely

from exeunt.errors import ExeuntError
from exeunt.floorplan.recognition.proposal import Corrections, Proposal
from exeunt.floorplan.recognition.reading import Reading, StoreyReading
from exeunt.floorplan.recognition.scoring.score import Score
from exeunt.floorplan.recognition.scoring.scoring import score_of
from exeunt.floorplan.recognition.search.alternatives import (
    NOTICEABLE,
    alternatives,
    last_resorts,
    margin_for_hidden_walls,
)
from exeunt.floorplan.recognition.sheet.dimensions import written_scale
from exeunt.floorplan.recognition.sheet_reader import SheetReader

CLEARLY_BETTER = 0.025
"""A change is kept only if it lowers the score by this much, as names are evidence too."""
FOR_LOST_EXITS = 0.08
"""A change that loses all the exits must lower it by this much more, as a railing would explain their doors too."""
PATIENCE, POOR = 3, 0.45
"""The search ends after so many changes in a row that did not help, unless the score is still poor."""
MOST_READINGS = 8
"""The most readings of one drawing."""


@dataclass(frozen=True)
class Trial:
    """A reading and its score."""

    reading: Reading
    score: Score


class Search:
    """Finds the reading that leaves least of a drawing unexplained. The same input always gives the same one."""

    def __init__(self, reader: SheetReader) -> None:
        self._reader, self._written = reader, written_scale(reader.drawing)

    def best(self, corrections: Corrections | None = None) -> Trial:
        """Return the best reading. Raise the first one's error if none gives any floor."""
        corrections = corrections or Corrections()
        try:
            first = self._trial(Proposal(), corrections)
        except ExeuntError:
            trials = (self._trial_or_none(each, corrections) for each in last_resorts(self._reader))
            if (found := min(islice(filter(None, trials), 3), key=lambda each: each.score.total, default=None)) is None:
                raise
            first = found
        return self._improved(first, corrections)

    def corrected(self, best: Trial, corrections: Corrections) -> Trial:
        """Return the best reading with the corrections as evidence.

        Other proposals are tried only if they change what is indoors, so that trying out a door changes nothing else.
        """
        trial = self._trial(best.reading.proposal, corrections)
        before, after = (sum(each.storey.outline.area for each in one.reading.storeys) for one in (best, trial))
        return trial if abs(after - before) < 1 else self._improved(trial, corrections)

    def _improved(self, best: Trial, corrections: Corrections) -> Trial:
        tried, failures = {best.reading.proposal}, 0
        harmful: set[Proposal] = set()
        while best.score.total > min(
            NOTICEABLE, margin_for_hidden_walls(best.reading) if self._reader.drawing.hidden_layers else 1
        ):
            for proposal in alternatives(self._reader, best.reading, best.score):
                if len(tried) >= MOST_READINGS or (failures >= PATIENCE and best.score.total < POOR):
                    return best
                # What is taken for indoors hardly changes what a layer's role is worth.
                if proposal not in tried and replace(proposal, closes_wide_holes=False) not in harmful:
                    tried.add(proposal)
                    trial = self._trial_or_none(proposal, corrections)
                    if trial and _is_better(trial, best):
                        best, failures = trial, 0
                        break
                    failures += 1
                    if trial and trial.score.total > best.score.total + 3 * CLEARLY_BETTER:
                        harmful.add(proposal)
            else:
                break
        return best

    def _trial(self, proposal: Proposal, corrections: Corrections) -> Trial:
        reading = self._reader.read(proposal, corrections)
        return Trial(reading, score_of(reading, self._written, self._reader.stated))

    def _trial_or_none(self, proposal: Proposal, corrections: Corrections) -> Trial | None:
        try:
            return self._trial(proposal, corrections)
        except (ExeuntError, shapely.errors.GEOSException):
            return None


def _is_better(trial: Trial, best: Trial) -> bool:
    """Return whether a trial explains clearly more. It must not do so by giving up floor that was in use."""
    new, old = trial.reading, best.reading
    margin = margin_for_hidden_walls(old) if new.proposal.shown != old.proposal.shown else CLEARLY_BETTER
    if new.scale != old.scale:
        # At a small scale walls merge and evidence drops out, so only sizes can speak for a unit.
        sizes = trial.score.weights.get("scale", 0.0) - best.score.weights.get("scale", 0.0)
        is_borne_out = all(question.code != "scale" for question in trial.score.questions)
        return sizes < 0 and is_borne_out and trial.score.total < best.score.total + margin
    floor = shapely.GeometryCollection([each.storey.outline for each in new.storeys])
    rooms = np.array([room for each in old.storeys for room in _rooms_in_use(each)], dtype=object)
    shapely.prepare(floor)
    areas = shapely.area(rooms)
    lost = areas[~shapely.intersects(floor, shapely.point_on_surface(rooms))].sum() / max(areas.sum(), 1.0)
    return bool(trial.score.total < best.score.total - margin - 0.3 * lost - FOR_LOST_EXITS * _exits_lost(old, new))


def _exits_lost(old: Reading, new: Reading) -> float:
    """Return the share of the exits with swings that the new reading has walled in."""
    drawn = [door.line for each in old.storeys for door in each.storey.exits if each.doorway_of[door].is_drawn]
    kept = shapely.MultiLineString([door.line for each in new.storeys for door in each.storey.exits])
    return sum(not kept.dwithin(line, 1.0) for line in drawn) / (len(drawn) + 2)


def _rooms_in_use(reading: StoreyReading) -> list[shapely.Polygon]:
    """Return the rooms with labels or furniture or, in a plan without either, those with doors."""
    doors = np.array([door.line for door in reading.storey.doors], dtype=object)
    signs = [*reading.contents.furniture.geoms, *(shapely.Point(label.place) for label in reading.contents.labels)]
    return [reading.spaces[n] for n in set(reading.space_tree.query(signs or doors, "dwithin", 0.01)[1])]
