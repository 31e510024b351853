"""Whether walls border floor, and whether what looks like a wall blocks."""

from collections import Counter
from collections.abc import Mapping

import numpy as np
import shapely

from exeunt.floorplan.floor_edge import lengths, segments_of
from exeunt.floorplan.recognition.layers.layer_shapes import could_be_walls, room_outlines, wall_faces
from exeunt.floorplan.recognition.reading import StoreyReading
from exeunt.floorplan.recognition.scoring.score import Score
from exeunt.floorplan.recognition.walls.envelope import enclosed_share
from exeunt.floorplan.shapes import merged

BESIDE = 1.0
"""A wall further than this from all that is indoors, in metres, borders no floor."""
MOST_UNEXPLAINED = 0.12
"""A greater share of the walls without floor, or of wall-like lines that are walked through, raises a question."""


def check(reading: StoreyReading, stated: Mapping[str, str], score: Score) -> None:
    """Charge for walls in the open air, and for pairs of long lines that people would walk through."""
    edges = segments_of(reading.walls.simplify(0.05).boundary)
    weights, middles = lengths(edges), edges.mean(axis=1)
    inside = merged([*reading.spaces, *reading.sealed, *reading.inside.fronts, *reading.inside.porches])
    shapely.prepare([inside, reading.storey.outline])
    alone = ~shapely.dwithin(inside, shapely.points(middles), BESIDE)
    # Thick walls and voids lie deep within the outline.
    alone &= ~shapely.contains_xy(reading.storey.outline.simplify(0.05).buffer(-0.5).buffer(1.5), middles)
    share = weights[alone].sum() / weights.sum()
    score.charge("walls-without-floor", 0.5 * share)
    if share > MOST_UNEXPLAINED:
        longest = np.flatnonzero(alone)[np.argsort(-weights[alone])[:100]]
        normals = np.diff(edges[longest], axis=1)[:, 0, ::-1] * [-1, 1] / weights[longest, None]
        sides = [enclosed_share(reading.walls, middles[longest] + way * 0.8 * normals) for way in (1, -1)]
        is_round_rooms = np.maximum(*sides) > 0.8
        if share * np.average(is_round_rooms, weights=weights[longest]) > MOST_UNEXPLAINED / 2 or share > 0.4:
            message = f"Do these walls belong to the building? {share:.0%} of all walls border no floor."
            score.ask("walls-without-floor", message, shapely.multilinestrings(edges[alone]), share)

    outlines = sum(outline.length for outline in room_outlines(reading.obstacles.built))
    if (
        outlines > 0.7 * sum(stroke.length for stroke in reading.obstacles.built)
        and len(room_outlines(reading.obstacles.built)) > 3
        and _is_uncut(reading)
    ):
        score.charge("outlines", 0.3)
        message = "Are walls missing? The reading rests on the outlines of rooms, which show no openings."
        score.ask("outlines", message, reading.storey.outline.envelope.boundary, 0.1)

    faces = {
        layer: wall_faces(strokes)
        for layer, strokes in could_be_walls(reading.plan.by_role).items()
        if layer not in stated
    }
    walked: Counter[str] = Counter()
    floor, marks = reading.storey.walkable, {}
    furniture = shapely.STRtree(shapely.get_parts(reading.contents.furniture))
    shapely.prepare([floor, edge := floor.boundary])
    for layer, segments in faces.items():
        points = shapely.points(segments.mean(axis=1))
        is_crossed = shapely.contains(floor, points) & ~shapely.dwithin(edge, points, 0.3)
        is_crossed[furniture.query(points, "dwithin", 1.0)[0]] = False
        walked[layer], marks[layer] = round(lengths(segments[is_crossed]).sum()), segments[is_crossed]
    share = walked.total() / (walked.total() + weights[~alone].sum())
    score.charge("walked-through", share)
    if share > MOST_UNEXPLAINED:
        [(layer, _)] = walked.most_common(1)
        message = f'Are the lines on layer "{layer}" walls? They look so, but people would walk through them.'
        score.ask("walked-through", message, shapely.multilinestrings(marks[layer]), share, layer)


def _is_uncut(reading: StoreyReading) -> bool:
    """Return whether most doors had to be cut through the lines, and the outer wall is mostly a single line."""
    doorways, outline = list(reading.doorway_of.values()), reading.storey.outline
    skin = outline.difference(outline.buffer(-0.15, join_style="mitre"))
    is_thin = skin.intersection(reading.storey.walkable).area > 0.2 * skin.area
    return is_thin and 2 * sum(doorway.cut is not None for doorway in doorways) > len(doorways)
