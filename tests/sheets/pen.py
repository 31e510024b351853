"""Drawing into a DXF document in local metres, by role and not by layer."""

from cmath import phase
from dataclasses import dataclass, field, replace
from math import degrees
from random import Random

from ezdxf.enums import TextEntityAlignment
from ezdxf.layouts import BaseLayout

from tests.sheets.geometry import Frame, corners, rings_of, xy
from tests.sheets.style import Style

_FROM_BELOW = {"extrusion": (0, 0, -1)}


@dataclass(frozen=True)
class Pen:
    """`frame` takes local metres to the units of `target`, which is the model space or a block."""

    target: BaseLayout
    frame: Frame
    style: Style
    layers: dict[str, str]
    rng: Random
    blocks: dict[str, str] = field(default_factory=dict)

    def at(self, frame):
        return replace(self, frame=frame.within(self.frame))

    def attributes(self, role, dashed=False):
        name = self.layers.get(role, "0")
        table = self.target.doc.layers
        if name not in table:
            table.add(name, color=(1, 3, 4, 5, 6, 30, 8, 94, 150, 200, 24)[len(table) % 11])
        return {"layer": name, "linetype": "DASHED"} if dashed else {"layer": name}

    def line(self, role, start, end, dashed=False):
        self.target.add_line(xy(self.frame(start)), xy(self.frame(end)), self.attributes(role, dashed))

    def polyline(self, role, points, *, closed=False, width=0.0, dashed=False):
        attributes = self.attributes(role, dashed) | ({"const_width": width * abs(self.frame.axis)} if width else {})
        self.target.add_lwpolyline([xy(self.frame(p)) for p in points], "xy", close=closed, dxfattribs=attributes)

    def rectangle(self, role, low, high, dashed=False):
        self.polyline(role, corners(low, high), closed=True, dashed=dashed)

    def outline(self, role, area):
        for ring in rings_of(area):
            self.polyline(role, ring, closed=True)

    def circle(self, role, centre, radius):
        self.target.add_circle(xy(self.frame(centre)), radius * abs(self.frame.axis), self.attributes(role))

    def arc(self, role, centre, start, end, dashed=False):
        """Draw an arc anticlockwise from the point `start` to the point `end`."""
        centre, start, end = (self.frame(point) for point in (centre, start, end))
        attributes = self.attributes(role, dashed)
        if self.frame.mirrored and self.style.mirroring == "extrusion":
            centre, start, end = (-point.conjugate() for point in (centre, start, end))
            attributes |= _FROM_BELOW
        elif self.frame.mirrored:
            start, end = end, start
        angles = (degrees(phase(point - centre)) for point in (start, end))
        self.target.add_arc(xy(centre), abs(start - centre), *angles, dxfattribs=attributes)

    def hatch(self, role, area, spacing=None, angles=(45,)):
        """Fill an area, or with a `spacing` in metres give it a pattern of lines."""
        hatch = self.target.add_hatch(color=256, dxfattribs=self.attributes(role))
        if spacing:
            turns = [self.frame.axis * 1j ** (angle / 90) for angle in angles]
            lines = [[degrees(phase(turn)), xy(self.frame.origin), xy(1j * spacing * turn), []] for turn in turns]
            hatch.set_pattern_fill("ANSI31" if len(angles) == 1 else "NET", color=256, definition=lines)
        for ring in rings_of(area):
            hatch.paths.add_polyline_path([xy(self.frame(point)) for point in ring])

    def text(self, role, words, place, height=0.22):
        """Write centred lines of text along the x axis, never upside down."""
        axis = self.frame.axis if self.frame.axis.real > -1e-9 * abs(self.frame.axis) else -self.frame.axis
        attributes = self.attributes(role) | {"rotation": degrees(phase(axis))}
        if self.style.mtext:
            attributes |= {"char_height": height * abs(axis), "attachment_point": 5, "insert": xy(self.frame(place))}
            self.target.add_mtext(words.replace("\n", "\\P"), attributes)
            return
        for row, line in enumerate(words.split("\n")):
            text = self.target.add_text(line, height=height * abs(axis), dxfattribs=attributes)
            centre = self.frame(place) - 1.6j * row * height * axis
            text.set_placement(xy(centre), align=TextEntityAlignment.MIDDLE_CENTER)

    def symbol(self, role, name, draw):
        """Draw a symbol with `draw(pen)`: as a block or exploded, as the style has it. One name is one shape."""
        if self.style.blocks == "exploded":
            draw(self)
            return
        frame, scale = self.frame, abs(self.frame.axis)
        is_handed = frame.mirrored and self.style.mirroring == "none"
        name += "_R" * is_handed
        if name not in self.blocks:
            table = self.target.doc.blocks
            if self.style.blocks == "anonymous":
                block = table.new_anonymous_block("U")
            else:
                block = table.new(name if self.style.blocks == "named" else f"A$C{self.rng.getrandbits(32):08X}")
            draw(replace(self, target=block, frame=Frame(0j, complex(scale), is_handed), layers={}))
            self.blocks[name] = block.name
        origin, axis, attributes = frame.origin, frame.axis, self.attributes(role)
        if frame.mirrored and self.style.mirroring == "extrusion":
            origin, axis, attributes = -origin.conjugate(), -axis.conjugate(), attributes | _FROM_BELOW
        elif frame.mirrored and not is_handed:
            axis, attributes = -axis, attributes | {"xscale": -1}
        self.target.add_blockref(self.blocks[name], xy(origin), attributes | {"rotation": degrees(phase(axis))})

    def arrow(self, role, points):
        self.polyline(role, points)
        back = 0.22 * (points[-2] - points[-1]) / abs(points[-2] - points[-1])
        self.polyline(role, [points[-1] + back * (1 + 0.4j), points[-1], points[-1] + back * (1 - 0.4j)])
