"""Finding dimensions that were exploded into plain lines. Lengths are in metres."""

import numpy as np
import shapely

from exeunt.floorplan.drawing import Label, Stroke
from exeunt.floorplan.recognition.sheet.dimensions import UNITS, read_length
from exeunt.floorplan.shapes import lines_of

OVERSHOOT = 0.5
"""How far a dimension's lines run past one another, in metres."""
CLEAR = 0.02
"""An end is free if no other line comes this close, in metres."""


def dimension_lines(strokes: list[Stroke], labels: list[Label]) -> set[Stroke]:
    """Return the straight strokes that have their length written at their middle, with their ticks and extensions."""
    numbers = [(label, *length) for label in labels if (length := read_length(label.text))[0] > 0]
    if len(numbers) < 2 or not strokes:
        return set()
    lines, ends = lines_of(strokes), np.array([stroke.points for stroke in strokes])
    sizes, middles = shapely.length(lines), shapely.STRtree(shapely.points(ends.mean(axis=1)))
    measured = []
    for label, value, unit in numbers:
        written = value * np.array(
            [size for name, size in UNITS.items() if name == unit or (not unit and name != "ft")]
        )
        near = middles.query(shapely.Point(label.place), "dwithin", 3 * label.height)
        fits = near[(np.abs(sizes[near, None] / written - 1) < 0.012).any(axis=1) & (sizes[near] > 0.5)]
        # Two lines of that length, side by side, are a wall's faces.
        if len(fits) and np.ptp(ends[fits].mean(axis=1), axis=0).max() < CLEAR:
            measured += fits.tolist()
    if len(measured) < 2:
        return set()
    tree, tips = shapely.STRtree(lines), ends[measured].reshape(-1, 2)
    tip, other = tree.query(shapely.points(tips), "dwithin", 0.005)
    beyond = np.hypot(*(ends[other] - tips[tip, None]).T).T
    nearer = ends[other, beyond.argmin(axis=1)]
    end, met = tree.query(shapely.points(nearer), "dwithin", CLEAR)
    is_free = np.bincount(end, ~np.isin(met, other), len(other)) == 0
    sticks_out = (beyond.min(axis=1) > CLEAR) & (beyond.min(axis=1) < OVERSHOOT)
    return {strokes[index] for index in (*measured, *other[is_free & sticks_out])}
