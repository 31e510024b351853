"""The proposals that could mend what a reading leaves unexplained, the likeliest first."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import shapely

from exeunt.floorplan.drawing import OFF, stroke_segments
from exeunt.floorplan.recognition.layers.layer_shapes import is_also_walls
from exeunt.floorplan.recognition.layers.line_spacing import parallel_spacings
from exeunt.floorplan.recognition.layers.roles import is_furnishing, roles_by_name
from exeunt.floorplan.recognition.proposal import Proposal
from exeunt.floorplan.recognition.reading import Reading
from exeunt.floorplan.recognition.scoring.score import Score
from exeunt.floorplan.recognition.search.layer_evidence import layer_evidence
from exeunt.floorplan.recognition.sheet_reader import SheetReader
from exeunt.floorplan.recognition.stairs.flights import find_flights
from exeunt.floorplan.recognition.stairs.stairwells import FEWEST_RISERS
from exeunt.floorplan.shapes import lines_of

NOTICEABLE = 0.03
"""A kind of fault with less weight proposes nothing."""
LEAKS = ("outside", "walls-without-floor", "false-exit", "open-fronts", "loose-doors")
MISSING_WALLS = (*LEAKS, "walked-through", "merged-rooms", "shut-opening", "no-exit", "outlines")
FALSE_WALLS = ("cut-off", "no-exit", "loose-doors", "walls-without-floor", "false-exit", "storeys")
"""The kinds of fault that each cause gives rise to."""
FOR_HIDDEN_WALLS = 0.1
"""Layers that CAD does not show are read only if that lowers the score by so much."""
MOST_SINGLE_LAYERS = 2
"""So many layers are tried one at a time."""


def alternatives(reader: SheetReader, reading: Reading, score: Score) -> Iterator[Proposal]:
    """Yield proposals that each change one thing in the reading's own."""
    proposal = reading.proposal

    def weight(codes: tuple[str, ...]) -> float:
        return sum(score.weights.get(code, 0.0) for code in codes)

    units = []
    if (unit := reading.unit) and proposal.scale is None and weight(("scale",)) > 0.095:
        units = [replace(proposal, scale=scale) for scale in unit.rivals[: 1 + (weight(("scale",)) > 0.35)]]
    # Without its walls a plan has no doors, at any scale.
    yield from units if weight(("scale",)) > 0.35 else ()
    layers = {layer: each for layer, each in layer_evidence(reading).items() if layer not in reader.stated}
    named = {s.layer for each in reading.storeys for role in ("wall", "exit") for s in each.plan.by_role[role]}
    blocking = {layer: each for layer, each in layers.items() if layer in reading.wall_layers or layer in named}
    least = NOTICEABLE * sum(each.length for each in blocking.values())
    # Leaving out a few lines that are in no door's way is not worth a reading.
    minor = {layer for layer, each in blocking.items() if each.length < least and not each.crossed and each.zoned < 0.6}
    zones = [layer for layer, each in blocking.items() if each.zoned > 0.6 and each.paired < 0.9]
    if score.total > margin_for_hidden_walls(reading) and (
        hidden := _hidden_walls(reader, also_unnamed=bool(weight(("outlines",))))
    ):
        yield replace(proposal, shown=hidden).with_roles(dict.fromkeys(set(zones) - named, "ignore"))

    if weight(("no-exit",)) and (stairs := _layers_with_treads(reader, reading)):
        shown = proposal.shown | (reader.drawing.hidden_layers.keys() & stairs)
        yield replace(proposal, shown=shown).with_roles(dict.fromkeys(stairs, "stairs"))
    if weight(("cut-off",)) > 2 * NOTICEABLE and 0 < len(outlines := set(zones) - named) < len(blocking):
        yield proposal.with_roles(dict.fromkeys(outlines, "ignore"))
    built = [layer for layer, each in layers.items() if layer not in blocking and each.looks_built and each.new > 0.1]
    unlike = [
        layer for layer, each in blocking.items() if not each.looks_built and (layer not in named or each.is_in_the_way)
    ]
    built = built if weight(MISSING_WALLS) > NOTICEABLE else []
    unlike = unlike if weight(FALSE_WALLS) > NOTICEABLE and len(unlike) < len(blocking) + len(built) else []
    if built or set(unlike) - minor:
        yield proposal.with_roles(dict.fromkeys(built, "wall") | dict.fromkeys(unlike, "ignore"))
    if weight(("cut-off", "no-exit", "shut-opening")) > 2 * NOTICEABLE and _has_unread_symbols(reading):
        yield replace(proposal, opens_symbols=True)
    yield from units
    if weight(LEAKS) > NOTICEABLE:
        yield replace(proposal, closes_wide_holes=True)
    if weight(("cut-off",)) > 10 * NOTICEABLE and (doors := [n for n, each in layers.items() if each.doorlike > 0.6]):
        yield from (proposal.with_roles({layer: "door"}) for layer in doors[:MOST_SINGLE_LAYERS])
    if weight(("loose-doors", "cut-off", "outside")) > NOTICEABLE and (marks := _marked_layers(reader, reading)):
        yield proposal.with_roles(dict.fromkeys(marks, "ignore"))
    if built and set(unlike) - minor:
        yield proposal.with_roles(dict.fromkeys(built, "wall"))
        yield proposal.with_roles(dict.fromkeys(unlike, "ignore"))
    if weight(FALSE_WALLS) > 2 * NOTICEABLE:
        # The longest layer that looks built is the walls.
        main = max(blocking, key=lambda layer: (blocking[layer].looks_built, blocking[layer].length), default=None)
        suspects = [n for n, each in blocking.items() if n != main and (n not in named or not each.looks_built)]
        # Leaving out a true wall would give a doorless room a way out, and so score better.
        suspects = [n for n in suspects if not layers[n].is_surely_wall and (n not in minor or score.total > 0.5)]
        suspects.sort(key=lambda layer: (-layers[layer].crossed, layers[layer].looks_built, -layers[layer].length))
        yield from (proposal.with_roles({layer: "ignore"}) for layer in suspects[:MOST_SINGLE_LAYERS])
    rest = [layer for layer, each in layers.items() if layer not in blocking and each.zoned < 0.4]
    if weight(LEAKS) > 10 * NOTICEABLE and rest:
        yield proposal.with_roles(dict.fromkeys(rest, "wall"))


def margin_for_hidden_walls(reading: Reading) -> float:
    """Return how much better a reading with hidden walls must be: not at all, if no layer that shows is named so."""
    return FOR_HIDDEN_WALLS if reading.sheet.by_role["wall"] else -NOTICEABLE


def last_resorts(reader: SheetReader) -> Iterator[Proposal]:
    """Yield the proposals to try when names give no floor at all."""
    layers = (
        {stroke.layer for stroke in reader.drawing.strokes} - reader.stated.keys() - reader.drawing.hidden_layers.keys()
    )
    if misnamed := [layer for layer in layers if is_also_walls(layer) and _looks_like_walls(reader, layer)]:
        yield Proposal().with_roles(dict.fromkeys(misnamed, "wall"))
    if hidden := _hidden_walls(reader, also_unnamed=False):
        yield Proposal(shown=hidden)
    yield from (Proposal().with_roles({layer: "wall"}) for layer in sorted(filter(is_also_walls, layers))[:3])
    yield from (Proposal(scale=scale) for scale in (reader.first_unit.rivals[:2] if reader.first_unit else ()))
    yield Proposal(closes_wide_holes=True)
    yield Proposal(closes_wide_holes=True).with_roles({layer: "wall" for layer in layers if not roles_by_name(layer)})


def _looks_like_walls(reader: SheetReader, layer: str) -> bool:
    """Return whether most of a layer's length is in pairs of lines or thick ones, in any unit."""
    strokes = [stroke for stroke in reader.drawing.strokes if stroke.layer == layer and not stroke.dashed]
    widths, lengths = parallel_spacings(stroke_segments(strokes))
    return any(stroke.pen_width for stroke in strokes) or lengths[np.isfinite(widths)].sum() > 0.5 * lengths.sum()


def _hidden_walls(reader: SheetReader, *, also_unnamed: bool) -> frozenset[str]:
    """Return the layers that are off and are named for walls or, if asked for, look like them."""
    # A layer is switched off for a moment, and frozen for good.
    off = {layer for layer, state in reader.drawing.hidden_layers.items() if state == OFF}
    layers = {stroke.layer for stroke in reader.drawing.strokes} & off - reader.stated.keys()
    walls = {layer for layer in layers if roles_by_name(layer)[:1] == ["wall"] or is_also_walls(layer)}
    walls |= {n for n in layers if also_unnamed and not roles_by_name(n) and _looks_like_walls(reader, n)}
    return frozenset(walls)


def _layers_with_treads(reader: SheetReader, reading: Reading) -> list[str]:
    """Return the layers that are named for something else, but hold a flight of stairs."""
    layers = defaultdict(list)
    for stroke in (s for each in reading.storeys for s in each.plan.by_role["ignore"]):
        # Where the walls are switched off, so may the stairs be.
        is_shown = not stroke.hidden_by or (
            reading.proposal.shown and reader.drawing.hidden_layers[stroke.hidden_by] == OFF
        )
        if is_shown and stroke.layer not in reader.stated and not is_furnishing(stroke):
            layers[stroke.layer].append(stroke)
    return [
        layer
        for layer, strokes in sorted(layers.items())
        if (roles_by_name(layer) or strokes[0].hidden_by)
        and any(len(flight.treads) >= FEWEST_RISERS for flight in find_flights([], strokes)[0])
    ]


def _has_unread_symbols(reading: Reading) -> bool:
    """Return whether the layers for doors hold lines that lie at no doorway."""
    for each in reading.storeys:
        lines = lines_of([s for strokes in each.obstacles.door_strokes.values() for s in strokes if s.length > 0.5])
        doorways = shapely.STRtree([doorway.line for doorway in each.doorways if not doorway.is_gap])
        if len(set(doorways.query(lines, "dwithin", 0.3)[0])) < 0.9 * len(lines):
            return True
    return False


def _marked_layers(reader: SheetReader, reading: Reading) -> set[str]:
    """Return the layers that are read as marks of exits, and may only outline an entrance hall."""
    marks = [
        doorway
        for each in reading.storeys
        for doorway in each.enclosure.exits + each.enclosure.doors
        if doorway.depth > 1
    ]
    layers = {stroke.layer for each in reading.storeys for stroke in each.plan.by_role["exit"]}
    return layers - reader.stated.keys() if marks and reading.sheet.swings else set()
