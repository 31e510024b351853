"""The clipping boundary (XCLIP) of an insert."""

from typing import Any

import numpy as np
import shapely
from ezdxf.xclip import XClip

from exeunt.floorplan.formats.dxf.placement import BadCoordinateError, Clip, check_finite

ON_THE_EDGE = 1e-8
"""Tolerance, as a fraction of the boundary's length. Boundaries are snapped to walls, and a line on one is shown."""


def clip_of(insert: Any) -> tuple[Clip | None, str | None]:
    """Return an insert's active clipping boundary or None, and any reason why it may differ from what CAD shows."""
    xclip = XClip(insert)
    stored = xclip.get_spatial_filter()
    if stored is None or not xclip.is_clipping_enabled:
        return None, None
    # The boundary is stored where it was drawn, with the inverse of the insert's matrix at that time.
    to_block, to_boundary = (np.array(list(m.rows())) for m in (stored.inverse_insert_matrix, stored.transform_matrix))
    try:
        check_finite(to_block, to_boundary)
        as_drawn = np.linalg.inv(to_block)
        corners = np.array([(corner.x, corner.y) for corner in stored.boundary_vertices])
        if xclip.is_inverted_clip:
            hole = xclip.get_block_clipping_path().inner_polygon()
            corners = (np.array([(corner.x, corner.y, 0, 1) for corner in hole]) @ as_drawn)[:, :2]
        check_finite(corners)
        outline = shapely.MultiPoint(corners).envelope if len(corners) == 2 else shapely.Polygon(corners)
    except (BadCoordinateError, ValueError):
        outline = shapely.Polygon()
    area = shapely.make_valid(outline).buffer(0)
    if not area.area:
        return None, "is damaged, so the whole block was read"
    margin = ON_THE_EDGE * area.length
    area = area.buffer(-margin if xclip.is_inverted_clip else margin, join_style="mitre")
    shapely.prepare(area)
    doubt = None
    if stored.dxf.has_front_clipping_plane or stored.dxf.has_back_clipping_plane:
        doubt = "has a depth, which was not applied"
    elif not np.allclose(to_boundary, np.eye(4)):
        doubt = "has a coordinate system of its own"
    elif insert.mcount > 1:
        doubt = "was applied to each copy in the array"
    return Clip(area, xclip.is_inverted_clip, as_drawn @ to_boundary), doubt
