"""Telling floor tiles and paving from walls: evenly spaced lines that run both ways. Lengths are in metres."""

import numpy as np
import shapely
from numpy.typing import NDArray

from exeunt.floorplan.drawing import Points
from exeunt.floorplan.floor_edge import lengths

SIZES = (0.19, 1.55)
"""The least and greatest side of a tile, in metres."""
WIDEST_TREAD = 0.47
"""A row of lines that are closer, in metres, may be a stair with its arrow."""
EVEN = 0.012
"""Spacings that differ by less than this, in metres, are the same."""


def tile_joints(segments: Points) -> NDArray[np.bool_]:
    """Return for each segment whether it is a joint between tiles."""
    is_joint = np.zeros(len(segments), bool)
    long = np.flatnonzero(lengths(segments) > SIZES[0])
    if len(long) < 6:
        return is_joint
    segments = segments[long]
    along = (segments[:, 1] - segments[:, 0]) / lengths(segments)[:, None]
    lines = shapely.linestrings(segments)
    spacing, is_inner = _spacings(segments, along, shapely.STRtree(lines))
    even = np.flatnonzero(spacing > 0)
    one, other = even[shapely.STRtree(lines[even]).query(lines[even], "dwithin", 0.01)]
    square = (np.abs((along[one] * along[other]).sum(axis=1)) < 0.1) & (spacing[one] < 3.1 * spacing[other])
    one, other = one[square], other[square]
    # A stair's treads cross its strings and arrows too, but not at the same spacing.
    votes = np.where(np.abs(spacing[one] - spacing[other]) < EVEN, 1.0, 0.24)
    # The last line of a row may be a wall's face, and then no joint runs through it.
    is_crossed = shapely.crosses(lines[one], shapely.linestrings(_shortened(segments[other], along[other])))
    meets, crosses = (np.bincount(one, each * votes, len(long)) for each in (is_inner[other], is_crossed))
    is_joint[long] = (is_inner & (meets >= 2)) | (crosses >= 2) | _in_narrow_strip(segments, along, spacing)
    return is_joint


def _in_narrow_strip(segments: Points, along: Points, spacing: Points) -> NDArray[np.bool_]:
    """Return for each segment whether it is a joint in a corridor: one of an even row, or a line through that row."""
    lines, row = shapely.linestrings(_shortened(segments, along)), np.flatnonzero(spacing > WIDEST_TREAD)
    through, member = shapely.STRtree(lines[row]).query(lines, "crosses")
    square = np.abs((along[through] * along[row[member]]).sum(axis=1)) < 0.05
    through, member = through[square], row[member[square]]
    # The row must account for most of the line's length, or a grid line would take a row of cubicles with it.
    covered = np.bincount(through, spacing[member], len(lines))
    is_joint = (np.bincount(through, minlength=len(lines)) > 2) & (covered > 0.5 * lengths(segments))
    is_joint &= (spacing == 0) | (spacing > WIDEST_TREAD)
    is_joint[member[is_joint[through]]] = True
    return np.asarray(is_joint)


def _spacings(segments: Points, along: Points, tree: shapely.STRtree) -> tuple[Points, NDArray[np.bool_]]:
    """Return each line's spacing in an even row of parallel lines, or 0, and whether the row goes on to both sides."""
    across, middles = along[:, ::-1] * [-1, 1], 0.45 * segments[:, 0] + 0.55 * segments[:, 1]
    reach = 2 * SIZES[1] * across
    line, other = tree.query(shapely.linestrings(np.stack([middles - reach, middles + reach], axis=1)), "intersects")
    offset = ((middles[other] - middles[line]) * across[line]).sum(axis=1)
    beside = (np.abs((along[line] * across[other]).sum(axis=1)) < 0.01) & (np.abs(offset) > EVEN)
    line, offset = line[beside], offset[beside]
    nearest, second = np.full((2, 2, len(segments)), 1e3)
    side, distance = (offset > 0).astype(int), np.abs(offset)
    np.minimum.at(nearest, (side, line), distance)
    further = distance > nearest[side, line] + EVEN
    np.minimum.at(second, (side[further], line[further]), distance[further])
    is_size = (nearest > SIZES[0]) & (nearest < SIZES[1])
    goes_on = is_size & (np.abs(second - 2 * nearest) < 2 * EVEN)
    is_inner = is_size[0] & (np.abs(nearest[0] - nearest[1]) < EVEN)
    return np.where(is_inner | goes_on[0], nearest[0], np.where(goes_on[1], nearest[1], 0.0)), is_inner


def _shortened(segments: Points, along: Points) -> Points:
    return np.asarray(segments + 0.03 * np.stack([along, -along], axis=1))
