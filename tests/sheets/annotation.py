"""Drawing dimensions, grids, section marks and door tags over a plan."""

from itertools import pairwise

from tests.sheets.geometry import Frame, extent, xy
from tests.sheets.style import METRES_PER_UNIT


def annotate(pen, plan):
    style = pen.style
    low, high = extent(plan.outline)
    across, up = _axes(plan, lambda point: point.real), _axes(plan, lambda point: point.imag)
    if style.dimensions != "none":
        _dimension(pen, low, complex(high.real, low.imag), -4.4)
        _dimension(pen, low, complex(low.real, high.imag), 4.4)
    if style.dimensions != "none" and plan.level == style.levels[0]:
        for left, right in pairwise(across):
            _dimension(pen, complex(left, low.imag), complex(right, low.imag), -3.7)
        for bottom, top in pairwise(up):
            _dimension(pen, complex(low.real, bottom), complex(low.real, top), 3.7)
        rooms = [floor for space, floor in plan.floors if space.kind == "room" and len(floor.exterior.coords) == 5]
        for floor in rooms[:5] if style.inner_dimensions else ():
            near, far = extent(floor)
            _dimension(pen, near + 0.5j, complex(far.real, near.imag + 0.5), 0.1)
    if style.grid:
        for number, x in enumerate(across, 1):
            _grid_line(pen, complex(x, high.imag + 2), complex(x, low.imag - 5.4), str(number))
        for letter, y in zip("ABCDEFGHJK", up, strict=False):
            _grid_line(pen, complex(high.real + 2, y), complex(low.real - 5.4, y), letter)
    if style.section_marks:
        x = low.real + (high - low).real * pen.rng.uniform(0.3, 0.7)
        pen.line("symbol", complex(x, low.imag - 2.6), complex(x, high.imag + 2.6), dashed=True)
        for end in (complex(x, low.imag - 2.6), complex(x, high.imag + 2.6)):
            pen.polyline("symbol", [end - 0.35j, end + 0.6, end + 0.35j], closed=True)
            pen.text("symbol", "A", end + 1, 0.35)
    if style.door_tags:
        prefix = pen.rng.choice(["D", "P", "M", "T", "FD"])
        for number, door in enumerate(plan.openings("door", "exit"), 1):
            place = door.frame(complex(door.width / 2, -door.thickness / 2 - 0.35))
            pen.text("tag", f"{prefix}{number}", place, 0.12)
            if prefix in ("D", "P"):
                pen.circle("tag", place, 0.22)
            else:
                pen.rectangle("tag", place - 0.28 - 0.12j, place + 0.28 + 0.12j)


def _axes(plan, coordinate):
    """Return the positions of up to nine walls that are well apart."""
    places = sorted(coordinate(wall.start) for wall in plan.walls if abs(coordinate(wall.end - wall.start)) < 1e-6)
    kept, least = places[:1], max(2.5, (places[-1] - places[0]) / 8)
    for place in places:
        if place - kept[-1] >= least:
            kept.append(place)
    return [*kept[:-1], places[-1]]


def _grid_line(pen, start, end, name):
    centre = end + 0.4 * (end - start) / abs(end - start)
    pen.line("grid", start, end, dashed=True)
    pen.circle("grid", centre, 0.4)
    pen.text("grid", name, centre, 0.35)


def _length_text(style, metres):
    if style.is_imperial:
        return "{}'-{}\"".format(*divmod(round(metres / 0.0254), 12))
    return f"{metres:.2f}" if _is_in_metres(style) else f"{metres / METRES_PER_UNIT[style.unit]:.0f}"


def _is_in_metres(style):
    return style.unit == "m" or style.dimensions_in_metres


def _dimension(pen, start, end, offset):
    """Draw a dimension whose line lies `offset` metres to the left of the two points."""
    style, length = pen.style, abs(end - start)
    if style.dimensions == "entities":
        scale = abs(pen.frame.axis)
        pen.target.add_aligned_dim(
            xy(pen.frame(start)),
            xy(pen.frame(end)),
            offset * scale,
            text=_length_text(style, length) if style.is_imperial else "<>",
            dimstyle=_dimension_style(pen.target.doc, style, scale),
            dxfattribs=pen.attributes("dimension"),
        ).render()
        return
    pen, row = pen.at(Frame(start, (end - start) / length)), offset * 1j
    pen.line("dimension", row, row + length)
    for at in (0, length):
        pen.line("dimension", at + 0.1 * row, at + 1.04 * row)
        pen.line("dimension", at + row - 0.07 - 0.07j, at + row + 0.07 + 0.07j)
    pen.text("dimension", _length_text(style, length), row + length / 2 + 0.2j, 0.2)


def _dimension_style(document, style, scale):
    if "PLAN" not in document.dimstyles:
        sizes = {"dimtxt": 0.2, "dimtsz": 0.08, "dimexo": 0.3, "dimexe": 0.15, "dimgap": 0.08}
        numbers = {"dimlfac": 1 / scale, "dimdec": 2} if _is_in_metres(style) else {"dimlfac": 1, "dimdec": 0}
        settings = {name: size * scale for name, size in sizes.items()} | numbers
        document.dimstyles.new("PLAN", settings | {"dimtad": 1, "dimzin": 0, "dimdsep": ord(".")})
    return "PLAN"
