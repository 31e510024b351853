"""Lines that lie far from all the rest, as slips of the mouse and pasted symbols do."""

from collections import defaultdict

import numpy as np
from numpy.typing import NDArray

from exeunt.errors import ExeuntError
from exeunt.floorplan.drawing import Points, ReadingNotes, Stroke
from exeunt.floorplan.recognition.layers.roles import BUILT, UNNAMED, ByRole
from exeunt.limits import LARGEST_NUMBER, WIDEST_PLAN

FEW_STROKES, FEW_SHARE = 10, 0.02
"""Up to this many strokes, or this fraction of all if that is more, may be strays."""
OUTLYING, BOUNDLESS = 30, 1000
"""An outlier's least distance from the middle, in radii of the drawing's bulk: for a small mark, and for any line."""


def without_outliers(by_role: ByRole) -> ByRole:
    """Return the strokes without far outliers, in any unit.

    This is for guessing the unit, where one far line would make a house look like a town.
    """
    strokes = _built(by_role)
    _, nearest, farthest = _distances(strokes)
    bulk = np.sort(farthest)[-1 - _most_strays(len(strokes))]
    # A hall's few walls also lie far from its one detailed corner, but they are about as long as they are far.
    is_outlier = farthest > bulk * np.where(nearest > 0.9 * farthest, OUTLYING, BOUNDLESS)
    rest = _without(by_role, {strokes[index] for index in np.flatnonzero(is_outlier)})
    return rest if bulk and (rest["wall"] or rest[UNNAMED]) else by_role


def without_strays(by_role: ByRole, notes: ReadingNotes) -> ByRole:
    """Return the strokes, in metres, without those that reach further than `WIDEST_PLAN` from the middle.

    Raise if there are many, or if one leads there from the plan and so may be a wall.
    """
    strokes = _built(by_role)
    middle, nearest, farthest = _distances(strokes)
    if np.abs(middle).max() > LARGEST_NUMBER:
        raise ExeuntError(
            f"the plan lies at {_format_point(middle)}, over the limit of {LARGEST_NUMBER:,} m from the origin. Check "
            "plan.units, or move it in your CAD program."
        )
    strays = np.flatnonzero(farthest > WIDEST_PLAN)
    if not len(strays):
        return by_role
    worst = strays[farthest[strays].argmax()]
    if len(strays) > _most_strays(len(strokes)):
        raise ExeuntError(
            f"{len(strays):,} lines lie up to {farthest[worst] / 1000:,.0f} km from the rest, which are near "
            f"{_format_point(middle)}. Which part is the building? Give plan.region, or check plan.units."
        )
    reach = np.delete(farthest, strays).max()
    if leading := [strokes[index] for index in strays if nearest[index] <= reach and not strokes[index].dashed]:
        stroke = leading[0]
        ends = sorted(stroke.points, key=lambda point: float(np.hypot(*(point - middle))))
        raise ExeuntError(
            f'a line on layer "{stroke.layer}" runs from {_format_point(ends[0])} to {_format_point(ends[-1])}. '
            "Is it a wall? If so, give plan.region, which cuts it short. If not, delete it, or give its layer the "
            'role "ignore".'
        )
    notes.warn(
        "stray-lines",
        f"{len(strays)} stray {'line was' if len(strays) == 1 else 'lines were'} left out, up to "
        f'{farthest[worst] / 1000:,.0f} km from the plan. The farthest is on layer "{strokes[worst].layer}", at '
        f"{_format_point(strokes[worst].points[0])}.",
    )
    return _without(by_role, {strokes[index] for index in strays})


def _built(by_role: ByRole) -> list[Stroke]:
    return [stroke for role in BUILT for stroke in by_role[role]]


def _most_strays(count: int) -> int:
    return min(max(FEW_STROKES, int(FEW_SHARE * count)), count // 2)


def _distances(strokes: list[Stroke]) -> tuple[Points, NDArray[np.float64], NDArray[np.float64]]:
    """Return the middle of the drawing, and the distances from it to each stroke's nearest and farthest points."""
    points = np.concatenate([stroke.points for stroke in strokes])
    starts = np.cumsum([0, *(len(stroke.points) for stroke in strokes[:-1])])
    # By strokes and not by points, of which one stray circle has more than a small plan.
    middle = np.quantile(points[starts], 0.5, axis=0, method="lower")
    distances = np.hypot(*(points - middle).T)
    return middle, np.minimum.reduceat(distances, starts), np.maximum.reduceat(distances, starts)


def _without(by_role: ByRole, strays: set[Stroke]) -> ByRole:
    return defaultdict(list, {role: [each for each in own if each not in strays] for role, own in by_role.items()})


def _format_point(point: Points) -> str:
    return f"({point[0]:.1f}, {point[1]:.1f})"
