"""Cheap signs of what a layer is, which say what is worth a whole reading. Lengths are in metres."""

from collections import defaultdict
from dataclasses import dataclass

import numpy as np
import shapely
from shapely import Geometry

from exeunt.floorplan.drawing import Points, Stroke, stroke_segments
from exeunt.floorplan.floor_edge import lengths
from exeunt.floorplan.recognition.doors.swings import Swing
from exeunt.floorplan.recognition.layers.layer_shapes import could_be_walls, room_outlines, wall_faces
from exeunt.floorplan.recognition.layers.line_spacing import MOST_LINES, parallel_spacings
from exeunt.floorplan.recognition.reading import Reading
from exeunt.floorplan.recognition.sheet.tiles import tile_joints

SHORTEST = 0.3
"""Shorter segments, in metres, say little about a layer."""


@dataclass(frozen=True)
class LayerEvidence:
    """Measures of one layer's lines. The shares are of its length."""

    length: float
    paired: float
    """The share that is in pairs, as the faces of walls are."""
    tiled: float
    zoned: float
    """The share that outlines whole rooms."""
    bridging: float
    """The share that runs from the end of one wall to that of the next, as windows do."""
    hung: int
    """The number of swings that have a post on it."""
    crossed: int
    """The number of swings whose path it crosses."""
    new: float
    """The share that is not within the reading's walls."""

    doorlike: float
    """The share that is in pairs of lines as long as a door is wide."""

    @property
    def is_in_the_way(self) -> bool:
        """Whether it crosses doors, outlines rooms or is mostly single lines, as walls seldom do."""
        return self.crossed > 1 + self.hung or self.zoned > 0.6 or (self.paired < 0.1 and not self.hung)

    @property
    def is_surely_wall(self) -> bool:
        """Whether nearly all of it is long pairs of lines, and none is in a door's way."""
        return self.paired > 0.9 and self.looks_built and not self.crossed

    @property
    def looks_built(self) -> bool:
        """Whether it looks like walls or windows."""
        holds_doors = self.hung > 2 * self.crossed + 1
        is_wall = (self.paired > 0.45 and self.crossed <= 1 + self.hung) or holds_doors
        return self.tiled < 0.4 and self.zoned < 0.6 and (is_wall or self.bridging > 0.5)


def layer_evidence(reading: Reading) -> dict[str, LayerEvidence]:
    """Return the evidence for each layer that does or could make walls."""
    layers: defaultdict[str, list[Stroke]] = defaultdict(list)
    for each in reading.storeys:
        for layer, strokes in could_be_walls(each.plan.by_role).items():
            layers[layer] += strokes
        for stroke in (stroke for role in ("wall", "exit") for stroke in each.plan.by_role[role]):
            layers[stroke.layer].append(stroke)
    walls = shapely.MultiPolygon([part for each in reading.storeys for part in each.walls.geoms])
    swings = [swing for each in reading.storeys for swing in each.plan.swings if swing.radius > 0.55]
    shapely.prepare(walls)
    found = {layer: _evidence(strokes, walls, swings) for layer, strokes in sorted(layers.items())}
    return {layer: evidence for layer, evidence in found.items() if evidence}


def _evidence(strokes: list[Stroke], walls: Geometry, swings: list[Swing]) -> LayerEvidence | None:
    segments = stroke_segments(strokes)
    segments = segments[lengths(segments) > SHORTEST]
    segments = segments[np.argsort(-lengths(segments), kind="stable")[:MOST_LINES]]
    sizes = lengths(segments)
    if (length := float(sizes.sum())) < 2:
        return None
    is_new = ~shapely.dwithin(walls, shapely.points(segments.mean(axis=1)), 0.03)
    is_bridge = is_new & (parallel_spacings(segments)[0] < 0.5)
    is_bridge[is_bridge] = _is_bridging(segments[is_bridge], walls)
    hung, crossed = _at_swings(segments, swings)
    return LayerEvidence(
        length,
        float(lengths(wall_faces(strokes)).sum()) / length,
        float(sizes[tile_joints(segments)].sum()) / length,
        sum(outline.length for outline in room_outlines(strokes)) / length,
        float(sizes[is_bridge].sum() / max(sizes[is_new].sum(), 2.0)),
        hung,
        crossed,
        float(sizes[is_new].sum()) / length,
        float(sizes[_is_doorlike(segments)].sum()) / length,
    )


def _is_doorlike(segments: Points) -> np.ndarray:
    """Return for each segment whether it is a door's width long, and has another alongside."""
    sizes = lengths(segments)
    beside = shapely.STRtree(middles := shapely.points(segments.mean(axis=1))).query(middles, "dwithin", 0.5)[0]
    return np.asarray((sizes > 0.35) & (sizes < 2.2) & (np.bincount(beside, minlength=len(sizes)) > 1))


def _is_bridging(segments: Points, walls: Geometry) -> np.ndarray:
    """Return for each segment whether walls go on in line with it beyond both its ends."""
    along = (segments[:, 1] - segments[:, 0]) / lengths(segments)[:, None]
    beyond = [segments[:, end] + way * step * along for end, way in ((0, -1), (1, 1)) for step in (0.15, 0.45)]
    return np.asarray(shapely.dwithin(walls, shapely.points(np.array(beyond)), 0.06).all(axis=0))


def _at_swings(segments: Points, swings: list[Swing]) -> tuple[int, int]:
    """Return how many swings hang on these segments, and how many sweep across them."""
    if not swings:
        return 0, 0
    hinges = np.array([swing.hinge for swing in swings])
    middles = np.array([swing.arc[len(swing.arc) // 2] for swing in swings])
    tips = np.array([swing.arc[[0, -1]] for swing in swings])
    tree = shapely.STRtree(shapely.linestrings(segments))
    swept = shapely.points(hinges + 0.55 * (middles - hinges))
    crossed = set(tree.query(swept, "dwithin", 0.2)[0])
    # The wall goes on behind the hinge, where neither the leaf nor the arc is drawn.
    behind = shapely.points((hinges[:, None] - 0.3 * (tips - hinges[:, None])).reshape(-1, 2))
    return len(set(tree.query(behind, "dwithin", 0.13)[0] // 2) - crossed), len(crossed)
