"""The proposals that could mend what a reading leaves unexplained, the likeliest first."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

import shapely

from exeunt.floorplan.recognition.layers.layer_shapes import is_also_walls
from exeunt.floorplan.recognition.layers.roles import roles_by_name
from exeunt.floorplan.recognition.proposal import Proposal
from exeunt.floorplan.recognition.reading import Reading
from exeunt.floorplan.recognition.scoring.score import Score
from exeunt.floorplan.recognition.search.layer_choices import (
    hidden_walls,
    layers_at_flights,
    layers_with_treads,
    looks_like_walls,
    marked_layers,
    wall_layers,
)
from exeunt.floorplan.recognition.sheet_reader import SheetReader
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
    proposal, weight = reading.proposal, score.weight_of

    def giving(role: str, layers: Iterable[str], start: Proposal = proposal) -> Proposal:
        return start.with_roles(dict.fromkeys(layers, role))

    rivals = reading.unit.rivals if reading.unit and proposal.scale is None and weight("scale") > 0.095 else ()
    # Without its walls a plan has no doors at any scale, so other units come first only on strong evidence.
    yield from (replace(proposal, scale=scale) for scale in rivals[:2] if weight("scale") > 0.35)
    layers = wall_layers(reader, reading)
    if score.total > margin_for_hidden_walls(reading) and (
        hidden := hidden_walls(reader, also_unnamed=bool(weight("outlines")))
    ):
        shown = giving("wall", filter(is_also_walls, hidden), replace(proposal, shown=hidden))
        yield giving("ignore", layers.zones, shown)
    if weight("no-exit") and (stairs := layers_with_treads(reader, reading)):
        yield giving(
            "stairs", stairs, replace(proposal, shown=proposal.shown | (reader.drawing.hidden_layers.keys() & stairs))
        )
    if weight("stair") and (stairs := layers_at_flights(reading)):
        yield giving("stairs", stairs)
    if weight("cut-off") > 2 * NOTICEABLE and 0 < len(layers.zones) < len(layers.blocking):
        yield giving("ignore", layers.zones)

    missing = layers.missing if weight(*MISSING_WALLS) > NOTICEABLE else []
    leaves_some = len(layers.false) < len(layers.blocking) + len(missing)
    false = layers.false if weight(*FALSE_WALLS) > NOTICEABLE and leaves_some else []
    is_major = not all(map(layers.is_minor, false))
    if missing or is_major:
        yield giving("ignore", false, giving("wall", missing))
    if weight("cut-off", "no-exit", "shut-opening") > 2 * NOTICEABLE and _has_unread_symbols(reading):
        yield replace(proposal, opens_symbols=True)
    yield from (replace(proposal, scale=scale) for scale in rivals[:1])
    if weight(*LEAKS) > NOTICEABLE:
        yield replace(proposal, closes_wide_holes=True)
    if (
        weight("merged-rooms", "outside", "loose-doors") > 5 * NOTICEABLE
        and not layers.named
        and reading.storeys[0].obstacles.is_double_lined
    ):
        yield replace(proposal, has_single_lines=True)
    if weight("cut-off") > 10 * NOTICEABLE:
        doors = [layer for layer, each in sorted((layers.blocking | layers.others).items()) if each.doorlike > 0.6]
        yield from (giving("door", [layer]) for layer in doors[:MOST_SINGLE_LAYERS])
    if weight("loose-doors", "cut-off", "outside") > NOTICEABLE and (marks := marked_layers(reader, reading)):
        yield giving("ignore", marks)
    if missing and is_major:
        yield from (giving("wall", missing), giving("ignore", false))
    if weight(*FALSE_WALLS) > 2 * NOTICEABLE:
        suspects = [layer for layer in layers.suspects if not layers.is_minor(layer) or score.total > 0.5]
        yield from (giving("ignore", [layer]) for layer in suspects[:MOST_SINGLE_LAYERS])
    if weight(*LEAKS) > 10 * NOTICEABLE and (rest := [n for n, each in layers.others.items() if each.zoned < 0.4]):
        yield giving("wall", rest)


def margin_for_hidden_walls(reading: Reading) -> float:
    """Return how much better a reading with hidden walls must be: not at all, if no layer that shows is named so."""
    return FOR_HIDDEN_WALLS if reading.sheet.by_role["wall"] else -NOTICEABLE


def last_resorts(reader: SheetReader) -> Iterator[Proposal]:
    """Yield the proposals to try when names give no floor at all."""
    layers = (
        {stroke.layer for stroke in reader.drawing.strokes} - reader.stated.keys() - reader.drawing.hidden_layers.keys()
    )
    if misnamed := [layer for layer in layers if is_also_walls(layer) and looks_like_walls(reader, layer)]:
        yield Proposal().with_roles(dict.fromkeys(misnamed, "wall"))
    if hidden := hidden_walls(reader, also_unnamed=False):
        yield Proposal(shown=hidden)
    yield from (Proposal().with_roles({layer: "wall"}) for layer in sorted(filter(is_also_walls, layers))[:3])
    yield Proposal(has_single_lines=True)
    yield from (Proposal(scale=scale) for scale in (reader.first_unit.rivals[:2] if reader.first_unit else ()))
    yield Proposal(closes_wide_holes=True)
    yield Proposal(closes_wide_holes=True).with_roles({layer: "wall" for layer in layers if not roles_by_name(layer)})


def _has_unread_symbols(reading: Reading) -> bool:
    """Return whether the layers for doors hold lines that lie at no doorway."""
    for each in reading.storeys:
        lines = lines_of([s for strokes in each.obstacles.door_strokes.values() for s in strokes if s.length > 0.5])
        doorways = shapely.STRtree([doorway.line for doorway in each.doorways if not doorway.is_gap])
        if len(set(doorways.query(lines, "dwithin", 0.3)[0])) < 0.9 * len(lines):
            return True
    return False
