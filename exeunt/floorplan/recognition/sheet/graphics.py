"""Finding what is only ink by its shape: tiles, tags, grid lines, dimensions and frames. Lengths are in metres."""

import re
from collections import defaultdict
from collections.abc import Collection
from dataclasses import replace

import numpy as np
import shapely

from exeunt.floorplan.drawing import Label, Stroke, stroke_segments, without_segments
from exeunt.floorplan.recognition.layers.roles import UNNAMED, ByRole
from exeunt.floorplan.recognition.sheet.dimension_lines import dimension_lines
from exeunt.floorplan.recognition.sheet.frames import find_frames
from exeunt.floorplan.recognition.sheet.plans import DrawnPlan
from exeunt.floorplan.recognition.sheet.tiles import tile_joints
from exeunt.floorplan.shapes import axes_of

LARGEST_TAG = 1.8
"""The greatest size of a tag or a grid's bubble, in metres."""
LONGEST_TAG = 6
"""The most characters in a tag."""
SHORTEST_GRID_LINE = 4.0
_MARK = re.compile(r"[^\W\d]{1,2}(?:[- ]?\d{1,2})?")
"""A tag such as "D16" marks a door, a window or a grid line, and names no room."""


def without_graphics(sheet: DrawnPlan, stated: Collection[str]) -> DrawnPlan:
    """Return the sheet with its graphics given the role "ignore". The `stated` layers are left as they are."""
    by_role: ByRole = defaultdict(list, sheet.by_role)
    roles = (UNNAMED, "wall", "door", "opening", "exit")
    free = {role: [each for each in by_role[role] if each.layer not in stated] for role in roles}
    tags = _tags([stroke for strokes in free.values() for stroke in strokes], sheet.labels)
    all_tags = tags | _tags(by_role["ignore"], sheet.labels)
    ink = set(tags) | _grid_lines(free[UNNAMED] + free["wall"], set(all_tags))
    ink |= dimension_lines(
        [each for each in free[UNNAMED] + free["wall"] + free["door"] if len(each.points) == 2], sheet.labels
    )
    ink |= find_frames([each for each in free[UNNAMED] if each not in ink], sheet)
    by_role["ignore"] = by_role["ignore"] + [each for role in roles for each in by_role[role] if each in ink]
    for role in roles:
        by_role[role] = [each for each in by_role[role] if each not in ink]
    for role in (UNNAMED, "exit"):
        layers = defaultdict(list)
        for stroke in by_role[role]:
            if not stroke.dashed and not stroke.hatch_width and stroke.layer not in stated:
                layers[stroke.layer].append(stroke)
        for layer, strokes in layers.items():
            segments = stroke_segments(strokes)
            if len(joints := segments[tile_joints(segments)]):
                by_role[role] = without_segments(by_role[role], joints)
                by_role["ignore"] += [Stroke(joint, layer) for joint in joints]
    marks = {id(label) for label in all_tags.values() if _MARK.fullmatch(label.text)}
    return replace(sheet, by_role=by_role, labels=[each for each in sheet.labels if id(each) not in marks])


def _tags(strokes: list[Stroke], labels: list[Label]) -> dict[Stroke, Label]:
    """Return the small closed outlines that fit round a short text, each with its text."""
    short = [label for label in labels if 0 < len(label.text) <= LONGEST_TAG and label.height > 0]
    loops = (
        [each for each in strokes if len(each.points) > 3 and np.abs(each.points[0] - each.points[-1]).max() < 0.01]
        if short
        else []
    )
    boxes = np.reshape([(each.points.min(axis=0), each.points.max(axis=0)) for each in loops], (-1, 2, 2))
    sizes = np.ptp(boxes, axis=1)
    places = shapely.STRtree([shapely.Point(label.place) for label in short])
    small = np.flatnonzero((sizes.max(axis=1) < LARGEST_TAG) & (sizes.min(axis=1) > 0.1))
    loop, label = places.query(shapely.box(*boxes[small].reshape(-1, 4).T), "contains")
    return {
        loops[n]: short[text] for n, text in zip(small[loop], label, strict=True) if _fits_round(loops[n], short[text])
    }


def _fits_round(loop: Stroke, label: Label) -> bool:
    length, width = (shapely.LineString(axis).length for axis in axes_of(shapely.LineString(loop.points)))
    return bool(label.height < width < 4.2 * label.height and length < 4 * width)


def _grid_lines(strokes: list[Stroke], tags: set[Stroke]) -> set[Stroke]:
    """Return the long lines that end at a round tag, and point at its middle."""
    bubbles = [tag for tag in tags if len(tag.points) > 8]
    lines = [each for each in strokes if len(each.points) == 2 and each.length > SHORTEST_GRID_LINE] if bubbles else []
    if not lines:
        return set()
    centres = np.array([(tag.points.min(axis=0) + tag.points.max(axis=0)) / 2 for tag in bubbles])
    radii = np.array([np.ptp(tag.points, axis=0).max() / 2 for tag in bubbles])
    ends = np.array([line.points for line in lines])
    end, bubble = shapely.STRtree(shapely.points(centres)).query(
        shapely.points(ends.reshape(-1, 2)), "dwithin", LARGEST_TAG
    )
    along = (ends[end // 2, end % 2] - ends[end // 2, 1 - end % 2]) @ [1, 1j]
    offset = ((centres[bubble] - ends[end // 2, end % 2]) @ [1, 1j]) / along * np.abs(along)
    meets = (np.abs(offset.imag) < 0.02) & (offset.real > -0.05) & (offset.real < 1.3 * radii[bubble])
    return {lines[n] for n in end[meets] // 2}
