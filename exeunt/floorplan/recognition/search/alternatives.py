"""The proposals that could mend what a reading leaves unexplained, the likeliest first."""

from collections.abc import Iterator
from dataclasses import replace

from exeunt.floorplan.recognition.layers.roles import roles_by_name
from exeunt.floorplan.recognition.proposal import Proposal
from exeunt.floorplan.recognition.reading import Reading
from exeunt.floorplan.recognition.scoring.score import Score
from exeunt.floorplan.recognition.search.layer_evidence import layer_evidence
from exeunt.floorplan.recognition.sheet_reader import SheetReader

NOTICEABLE = 0.03
"""A kind of fault with less weight proposes nothing."""
LEAKS = ("outside", "walls-without-floor", "false-exit", "open-fronts", "loose-doors")
MISSING_WALLS = (*LEAKS, "walked-through", "merged-rooms", "shut-opening")
FALSE_WALLS = ("cut-off", "no-exit", "loose-doors", "walls-without-floor", "false-exit", "storeys")
"""The kinds of fault that each cause gives rise to."""
FOR_HIDDEN_WALLS = 0.15
"""Layers that CAD does not show are read only if that lowers the score by so much."""
MOST_SINGLE_LAYERS = 2
"""So many layers are tried one at a time."""


def alternatives(reader: SheetReader, reading: Reading, score: Score) -> Iterator[Proposal]:
    """Yield proposals that each change one thing in the reading's own."""
    proposal = reading.proposal

    def weight(codes: tuple[str, ...]) -> float:
        return sum(score.weights.get(code, 0.0) for code in codes)

    if (unit := reading.unit) and proposal.scale is None and (weight(("scale",)) > 0.05 or unit.is_close):
        yield from (replace(proposal, scale=scale) for scale in unit.rivals[: 1 + (weight(("scale",)) > 0.35)])
    if score.total > FOR_HIDDEN_WALLS and (hidden := _hidden_walls(reader)):
        yield replace(proposal, shown=hidden)

    layers = {layer: each for layer, each in layer_evidence(reading).items() if layer not in reader.stated}
    blocking = {layer: each for layer, each in layers.items() if layer in reading.wall_layers}
    built = [layer for layer, each in layers.items() if layer not in blocking and each.looks_built and each.new > 0.1]
    unlike = sorted(
        (layer for layer, each in blocking.items() if not each.looks_built), key=lambda n: -layers[n].length
    )
    built = built if weight(MISSING_WALLS) > NOTICEABLE else []
    unlike = unlike if weight(FALSE_WALLS) > NOTICEABLE else []
    if built or unlike:
        yield proposal.with_roles(dict.fromkeys(built, "wall") | dict.fromkeys(unlike, "ignore"))
    if weight(LEAKS) > NOTICEABLE:
        yield replace(proposal, closes_wide_holes=True)
    if weight(("loose-doors", "cut-off", "outside")) > NOTICEABLE and (marks := _marked_layers(reader, reading)):
        yield proposal.with_roles(dict.fromkeys(marks, "ignore"))
    if built and unlike:
        yield proposal.with_roles(dict.fromkeys(built, "wall"))
        yield proposal.with_roles(dict.fromkeys(unlike, "ignore"))
    if weight(FALSE_WALLS) > 2 * NOTICEABLE:
        suspects = sorted(blocking, key=lambda n: (-layers[n].crossed, layers[n].looks_built, -layers[n].length))
        has_others = len(blocking) > 1 or any(each.plan.by_role["wall"] for each in reading.storeys)
        yield from (proposal.with_roles({layer: "ignore"}) for layer in suspects[: MOST_SINGLE_LAYERS * has_others])
    rest = [layer for layer, each in layers.items() if layer not in blocking and max(each.tiled, each.zoned) < 0.4]
    if weight(LEAKS) > 10 * NOTICEABLE and rest:
        yield proposal.with_roles(dict.fromkeys(rest, "wall"))


def last_resorts(reader: SheetReader) -> Iterator[Proposal]:
    """Yield the proposals to try when names give no floor at all."""
    if hidden := _hidden_walls(reader):
        yield Proposal(shown=hidden)
    layers = (
        {stroke.layer for stroke in reader.drawing.strokes} - reader.stated.keys() - reader.drawing.hidden_layers.keys()
    )
    if misnamed := [layer for layer in layers if {"wall", "window"} & set(roles_by_name(layer)[1:])]:
        yield Proposal().with_roles(dict.fromkeys(misnamed, "wall"))
    yield Proposal(closes_wide_holes=True)
    yield Proposal(closes_wide_holes=True).with_roles({layer: "wall" for layer in layers if not roles_by_name(layer)})


def _hidden_walls(reader: SheetReader) -> frozenset[str]:
    """Return the hidden layers that are named for walls."""
    layers = {stroke.layer for stroke in reader.drawing.strokes} & reader.drawing.hidden_layers.keys()
    return frozenset(layer for layer in layers - reader.stated.keys() if roles_by_name(layer)[:1] == ["wall"])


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
