"""Reading each DXF block once into lines, texts and inserts, in the block's own coordinates and units."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from ezdxf.math import Vec3
from ezdxf.tools.text import fast_plain_mtext, plain_text

from exeunt.errors import ExeuntError
from exeunt.floorplan.drawing import Points, ReadingNotes
from exeunt.floorplan.formats.dxf.clips import clip_of
from exeunt.floorplan.formats.dxf.curves import LINES, hatch_width, pen_width, runs_of
from exeunt.floorplan.formats.dxf.placement import FARTHEST, BadCoordinateError, Clip, check_finite
from exeunt.floorplan.formats.dxf.tables import Tables
from exeunt.limits import MOST_POINTS

IGNORED_TYPES = {
    *("POINT", "ATTDEF", "LEADER", "MULTILEADER", "MLEADER", "TOLERANCE", "ARC_DIMENSION", "LARGE_RADIAL_DIMENSION"),
    *("VIEWPORT", "WIPEOUT", "XLINE", "RAY", "ACAD_TABLE", "OLE2FRAME", "LIGHT"),
}
"""Entity types that never show part of a building, and are skipped without a warning."""

Normal = tuple[float, float, float]


@dataclass(frozen=True, eq=False, slots=True)
class Line:
    """One polyline of a block, with its points in 3D."""

    layer: str
    linetype: str
    points: Points
    normal: Normal
    pen_width: float
    hatch_width: float


@dataclass(frozen=True, eq=False, slots=True)
class Text:
    """A label or a dimension's text in a block."""

    layer: str
    text: str
    place: Points
    normal: Normal
    height: float
    measures: float | None = None
    """For the text of a dimension, the length that it stands for."""


@dataclass(frozen=True, eq=False, slots=True)
class Insert:
    """A placed reference to a block, possibly repeated as an array."""

    layer: str
    linetype: str
    block: str
    content: list["Part"]
    matrix: Points
    offsets: list[Points]
    """For each copy in an array, how far it is from the first."""
    clip: Clip | None
    attributes: list[Text]
    description: str


Part = Line | Text | Insert


class EntityReader:
    """Reads blocks into parts, and keeps a list of what it could not read."""

    def __init__(self, tables: Tables) -> None:
        self._tables = tables
        self._contents: dict[str, list[Part]] = {}
        self._sizes: dict[str, int] = {}
        self._points = 0
        self._unread: Counter[str] = Counter()
        self._doubtful_clips: list[str] = []
        self.bad_coordinates: list[str] = []

    def content(self, name: str) -> list[Part]:
        """Return the parts of the named block or layout, reading it on first use."""
        block, name = self._tables.block(name), self._tables.block_name(name)
        if name not in self._contents:
            if block is None or (block.block is not None and block.block.is_xref and not len(block)):
                self._unread[f'missing block or external reference "{name}"'] += 1
            parts = [part for entity in block or () for part in self._read(entity)]
            self._contents[name], self._sizes[name] = parts, sum(map(self._size, parts))
        return self._contents[name]

    def report(self, notes: ReadingNotes) -> None:
        """Warn of unread entities, unusable coordinates and doubtful clipping boundaries."""
        if self._unread:
            listed = ", ".join(f"{count} × {kind}" for kind, count in self._unread.most_common(6))
            notes.warn(
                "unread-objects",
                f"Not read: {listed}. If these are walls or doors, bind external references, explode them into lines "
                "and export again.",
            )
        if bad_coordinates := list(dict.fromkeys(self.bad_coordinates)):
            notes.warn(
                "bad-coordinates",
                f"Left out, as their coordinates are huge or no numbers: {', '.join(bad_coordinates[:5])}"
                f"{' and more' * (len(bad_coordinates) > 5)}. A wall or a door may be missing: check the picture, and "
                "repair the drawing with your CAD program's AUDIT command.",
            )
        for doubt in dict.fromkeys(self._doubtful_clips):
            notes.warn("doubtful-clip", f"{doubt}. Compare the picture with what your CAD program shows.")

    def _read(self, entity: Any) -> list[Part]:
        try:
            parts = list(self._parts(entity))
        except ExeuntError:
            raise
        except BadCoordinateError:
            self.bad_coordinates.append(self._description(entity))
            return []
        except Exception:  # One malformed entity must not cost the whole plan; it is reported.
            self._unread[self._tables.decoder.decode(entity.dxftype())] += 1
            return []
        self._points += sum(map(self._size, parts))
        if self._points > MOST_POINTS:
            raise ExeuntError(
                f"the lines and curves have over the limit of {MOST_POINTS:,} points. Delete large arrays and detailed "
                "symbols, or export one floor plan alone."
            )
        return parts

    def _size(self, part: Part) -> int:
        """Return the number of points that a part expands to."""
        if isinstance(part, Insert):
            return len(part.offsets) * self._sizes[part.block]
        return len(part.points) if isinstance(part, Line) else 0

    def _parts(self, entity: Any) -> Iterator[Part]:
        kind = entity.dxftype()
        if kind in IGNORED_TYPES or entity.dxf.get("invisible", 0):
            return
        if kind == "INSERT":
            yield self._insert(entity)
        elif kind in ("TEXT", "MTEXT", "ATTRIB"):
            yield self._text(entity)
        elif kind == "DIMENSION":
            yield from self._dimension_texts(entity)
        elif kind in LINES:
            runs, layer = runs_of(entity), self._tables.layer(entity.dxf.layer)
            style = _normal(entity), pen_width(entity), hatch_width(entity, runs)
            yield from (Line(layer, entity.dxf.linetype, run, *style) for run in runs)
        else:
            self._unread[self._tables.decoder.decode(kind)] += 1

    def _insert(self, insert: Any) -> Insert:
        dxf, name = insert.dxf, self._tables.block_name(insert.dxf.name)
        content, matrix = self.content(dxf.name), np.array(list(insert.matrix44().rows()))
        # ezdxf finds no block whose name is escaped otherwise than the insert's, and so misses its base point.
        if insert.block() is None and (block := self._tables.block(dxf.name)) is not None:
            matrix[3, :3] -= np.array(block.block.dxf.base_point.xyz) @ matrix[:3, :3]
        clip, doubt = clip_of(insert)
        if doubt:
            self._doubtful_clips.append(f'The clipping boundary of block "{name}" {doubt}')
        attributes = [self._text(each) for each in insert.attribs if not (each.is_invisible or each.dxf.invisible)]
        layer, description = self._tables.layer(dxf.layer), self._description(insert)
        return Insert(layer, dxf.linetype, name, content, matrix, _offsets(insert), clip, attributes, description)

    def _text(self, entity: Any) -> Text:
        if entity.dxftype() == "MTEXT":
            place, height = entity.dxf.insert, entity.dxf.char_height
        else:
            place, height = entity.ocs().to_wcs(entity.get_placement()[1]), entity.dxf.height
        check_finite([place.x, place.y, height])
        layer = self._tables.layer(entity.dxf.layer)
        return Text(layer, " ".join(self._words(entity).split()), np.array(place.xyz), _normal(entity), height)

    def _dimension_texts(self, entity: Any) -> Iterator[Text]:
        is_linear = entity.dimtype in (0, 1)
        picture = self._tables.block(entity.dxf.get("geometry", "*"))
        if is_linear and picture is not None and entity.dxf.hasattr("defpoint2"):
            length = float(entity.get_measurement())
            middle = np.array(entity.dxf.defpoint2.lerp(entity.dxf.defpoint3).xyz)
            check_finite(length, middle[:2])
            for text in picture.query("TEXT MTEXT"):
                yield Text(self._tables.layer(entity.dxf.layer), self._words(text), middle, _normal(entity), 0, length)

    def _words(self, entity: Any) -> str:
        """Return an entity's plain text.

        Escapes are decoded first, as ezdxf would take one for a formatting code that runs to the next semicolon.
        """
        text, is_mtext = stored_text(entity)
        text = self._tables.decoder.decode(text, is_mtext=is_mtext)
        return str(fast_plain_mtext(text) if is_mtext else plain_text(text))

    def _description(self, entity: Any) -> str:
        handle = self._tables.decoder.decode(str(entity.dxf.handle))
        return f'{entity.dxftype()} #{handle} on layer "{self._tables.layer(entity.dxf.layer)}"'


def stored_text(entity: Any) -> tuple[str, bool]:
    """Return the raw string of a TEXT, MTEXT or ATTRIB, and whether it uses MTEXT's formatting codes."""
    if entity.dxftype() == "ATTRIB" and entity.has_embedded_mtext_entity:
        entity = entity.virtual_mtext_entity()
    return (entity.text, True) if entity.dxftype() == "MTEXT" else (entity.dxf.text, False)


def _normal(entity: Any) -> Normal:
    if not (entity.dxf.hasattr("extrusion") and 0 < entity.dxf.extrusion.magnitude < FARTHEST):
        return 0.0, 0.0, 1.0
    x, y, z = entity.dxf.extrusion.normalize().xyz
    return x, y, z


def _offsets(insert: Any) -> list[Points]:
    """Return the offset of each copy in an insert's array. The array rotates with the insert but is not scaled."""
    if insert.mcount <= 1:
        return [np.zeros(3)]
    dxf, ocs = insert.dxf, insert.ocs()
    along, up = (
        np.array(ocs.to_wcs(step.rotate_deg(dxf.rotation)).xyz)
        for step in (Vec3(dxf.column_spacing, 0), Vec3(0, dxf.row_spacing))
    )
    rows, columns = dxf.row_count if dxf.row_spacing else 1, dxf.column_count if dxf.column_spacing else 1
    return [row * up + column * along for row in range(rows) for column in range(columns)]
