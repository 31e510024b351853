"""Which layers are worth another role, by the shapes of their lines."""

from collections import defaultdict
from dataclasses import dataclass

import numpy as np
import shapely

from exeunt.floorplan.drawing import OFF, stroke_segments
from exeunt.floorplan.recognition.layers.layer_shapes import is_also_walls
from exeunt.floorplan.recognition.layers.line_spacing import parallel_spacings
from exeunt.floorplan.recognition.layers.roles import UNNAMED, is_furnishing, roles_by_name
from exeunt.floorplan.recognition.reading import Reading
from exeunt.floorplan.recognition.search.layer_evidence import LayerEvidence, layer_evidence
from exeunt.floorplan.recognition.sheet_reader import SheetReader
from exeunt.floorplan.recognition.stairs.flights import find_flights
from exeunt.floorplan.recognition.stairs.stairwells import FEWEST_RISERS
from exeunt.floorplan.shapes import lines_of

MINOR = 0.03
"""A layer with a smaller share of the walls' length hardly changes a reading."""


@dataclass(frozen=True)
class WallLayers:
    """The layers that do or could make a reading's walls, except those that the user gave a role."""

    blocking: dict[str, LayerEvidence]
    others: dict[str, LayerEvidence]
    named: set[str]
    """Those that block because of their names."""

    @property
    def zones(self) -> list[str]:
        """The blocking layers that hold outlines of rooms."""
        return [
            n for n, each in self.blocking.items() if each.zoned > 0.6 and each.paired < 0.9 and n not in self.named
        ]

    @property
    def missing(self) -> list[str]:
        """The layers that do not block, but look like walls."""
        return [layer for layer, each in self.others.items() if each.looks_built and each.new > 0.1]

    @property
    def false(self) -> list[str]:
        """The blocking layers that do not look like walls."""
        return [n for n, e in self.blocking.items() if not e.looks_built and (n not in self.named or e.is_in_the_way)]

    @property
    def suspects(self) -> list[str]:
        """The blocking layers that may be no walls, the likeliest first. The longest that looks built is the walls."""
        layers = self.blocking
        main = max(layers, key=lambda layer: (layers[layer].looks_built, layers[layer].length), default=None)
        # Leaving out a true wall would give a doorless room a way out, and so score better.
        unsure = [n for n, e in layers.items() if not e.is_surely_wall and not (n in self.named and e.looks_built)]
        return sorted(
            (n for n in unsure if n != main),
            key=lambda n: (-layers[n].crossed, layers[n].looks_built, -layers[n].length),
        )

    def is_minor(self, layer: str) -> bool:
        """Return whether a blocking layer has only a few lines, none of them in a door's way."""
        own, whole = self.blocking[layer], sum(each.length for each in self.blocking.values())
        return own.length < MINOR * whole and not own.crossed and own.zoned < 0.6


def wall_layers(reader: SheetReader, reading: Reading) -> WallLayers:
    """Return a reading's layers with the evidence for each."""
    layers = {layer: each for layer, each in layer_evidence(reading).items() if layer not in reader.stated}
    named = {s.layer for each in reading.storeys for role in ("wall", "exit") for s in each.plan.by_role[role]}
    blocking = {layer: each for layer, each in layers.items() if layer in reading.wall_layers or layer in named}
    return WallLayers(blocking, {layer: each for layer, each in layers.items() if layer not in blocking}, named)


def looks_like_walls(reader: SheetReader, layer: str) -> bool:
    """Return whether most of a layer's length is in pairs of lines or thick ones, in any unit."""
    strokes = [stroke for stroke in reader.drawing.strokes if stroke.layer == layer and not stroke.dashed]
    widths, lengths = parallel_spacings(stroke_segments(strokes))
    return any(stroke.pen_width for stroke in strokes) or lengths[np.isfinite(widths)].sum() > 0.5 * lengths.sum()


def hidden_walls(reader: SheetReader, *, also_unnamed: bool) -> frozenset[str]:
    """Return the layers that are off and are named for walls or, if asked for, look like them."""
    # A layer is switched off for a moment, and frozen for good.
    off = {layer for layer, state in reader.drawing.hidden_layers.items() if state == OFF}
    layers = {stroke.layer for stroke in reader.drawing.strokes} & off - reader.stated.keys()
    walls = {layer for layer in layers if roles_by_name(layer)[:1] == ["wall"] or is_also_walls(layer)}
    return frozenset(
        walls | {n for n in layers if also_unnamed and not roles_by_name(n) and looks_like_walls(reader, n)}
    )


def layers_with_treads(reader: SheetReader, reading: Reading) -> list[str]:
    """Return the layers that are not read, but hold a flight of stairs."""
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


def layers_at_flights(reading: Reading) -> list[str]:
    """Return the blocking layers without a known name whose lines lie mostly at flights of stairs."""
    flights = shapely.STRtree([flight.outline for each in reading.storeys for flight in each.obstacles.flights])
    strokes = [s for each in reading.storeys for s in each.plan.by_role[UNNAMED] if s.layer in reading.wall_layers]
    lines, layers = lines_of(strokes), np.array([stroke.layer for stroke in strokes])
    is_near = np.isin(np.arange(len(lines)), flights.query(shapely.centroid(lines), "dwithin", 1.5)[0])
    return [layer for layer in sorted(set(layers.tolist())) if is_near[layers == layer].mean() > 0.8]


def marked_layers(reader: SheetReader, reading: Reading) -> set[str]:
    """Return the layers that are read as marks of exits, and may only outline an entrance hall."""
    is_deep = any(d.depth > 1 for each in reading.storeys for d in each.enclosure.exits + each.enclosure.doors)
    layers = {stroke.layer for each in reading.storeys for stroke in each.plan.by_role["exit"]}
    return layers - reader.stated.keys() if is_deep and reading.sheet.swings else set()
