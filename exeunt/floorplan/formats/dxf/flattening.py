"""Expanding a file's blocks into strokes, labels and dimensions on the plan."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from exeunt.floorplan.drawing import FROZEN, Dimension, Drawing, Label, ReadingNotes, Stroke
from exeunt.floorplan.formats.dxf.blocks import BlockCounter
from exeunt.floorplan.formats.dxf.entities import EntityReader, Insert, Line, Part
from exeunt.floorplan.formats.dxf.placement import BadCoordinateError, Placement
from exeunt.floorplan.formats.dxf.tables import Tables

Placed = Stroke | Label | Dimension

_UNIT_CODES = {1: "in", 2: "ft", 4: "mm", 5: "cm", 6: "m"}
"""Units by the value of the header's $INSUNITS."""


def flatten(tables: Tables, notes: ReadingNotes) -> Drawing:
    """Return model space as a drawing, in drawing units; if it has no strokes, the paper layout with the most."""
    flattener, document = _Flattener(tables), tables.document
    # By its block, since some programs write a file whose layout table lacks model space.
    drawing = flattener.layout("*Model_Space")
    if not drawing.strokes:
        sheets = (block.name for block in document.blocks if block.name.casefold().startswith("*paper_space"))
        drawing = max(map(flattener.layout, sheets), key=lambda sheet: len(sheet.strokes), default=drawing)
    drawing.layers, drawing.hidden_layers = tables.layers, tables.hidden_layers
    drawing.header_unit = _UNIT_CODES.get(document.header.get("$INSUNITS", 0))
    flattener.reader.report(notes)
    tables.decoder.report(notes)
    return drawing


@dataclass(frozen=True)
class _Context:
    """What a block's content takes from the inserts that lead to it."""

    placement: Placement = field(default_factory=Placement)
    layer: str = "0"
    """What a block draws on layer 0 belongs to the layer of its insert."""
    dashed: bool = False
    blocks: tuple[str, ...] = ()
    frozen_in: tuple[str, ...] = ()


class _Flattener:
    def __init__(self, tables: Tables) -> None:
        self.tables, self.block_counter, self.reader = tables, BlockCounter(tables), EntityReader(tables)

    def layout(self, name: str) -> Drawing:
        """Return the named layout with all its blocks expanded."""
        self.block_counter.check(name)
        with np.errstate(all="ignore"):  # What overflows is left out and reported.
            placed = list(self._place(self.reader.content(name), _Context()))
        return Drawing(
            [each for each in placed if isinstance(each, Stroke)],
            [each for each in placed if isinstance(each, Label)],
            [each for each in placed if isinstance(each, Dimension)],
        )

    def _place(self, parts: Sequence[Part], context: _Context) -> Iterator[Placed]:
        placement, frozen_in = context.placement, context.frozen_in
        for part in parts:
            layer = context.layer if part.layer == "0" else part.layer
            if isinstance(part, Insert):
                try:
                    yield from list(self._insert(part, layer, context))
                except BadCoordinateError:
                    self.reader.bad_coordinates.append(part.description)
                continue
            scale = placement.scale(part.normal)
            if isinstance(part, Line):
                dashed = self.tables.is_dashed(part.linetype, layer, by_block=context.dashed)
                widths = part.pen_width * scale, part.hatch_width * scale
                for run in placement.runs(part.points):
                    yield Stroke(run, layer, context.blocks, dashed, *widths, frozen_in)
            elif (place := placement.point(part.place)) is None:
                continue
            elif part.measures is None:
                yield Label(part.text, place, part.height * scale, layer, frozen_in)
            else:
                yield Dimension(part.measures * scale, part.text, layer, frozen_in)

    def _insert(self, insert: Insert, layer: str, outer: _Context) -> Iterator[Placed]:
        is_frozen = self.tables.hidden_layers.get(layer) == FROZEN
        inner = _Context(
            layer=layer,
            dashed=self.tables.is_dashed(insert.linetype, layer, by_block=outer.dashed),
            blocks=(*outer.blocks, insert.block),
            frozen_in=(*outer.frozen_in, layer) if is_frozen else outer.frozen_in,
        )
        for offset in insert.offsets:
            shift = np.eye(4)
            shift[3, :3] = offset
            copy = outer.placement.inside(shift) if offset.any() else outer.placement
            yield from self._place(insert.content, replace(inner, placement=copy.inside(insert.matrix, insert.clip)))
            # Attributes stand beside their insert, in its frame and outside its clipping boundary.
            yield from self._place(insert.attributes, replace(inner, placement=copy))
