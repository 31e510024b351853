"""Drawing what shares the sheet with the plans: other views, a legend, a scale bar and the frame."""

from shapely import box

from tests.sheets.geometry import Frame, middle_of
from tests.sheets.names import word
from tests.sheets.openings import draw_door, draw_window

_STOREY = 3.0


def draw_legend(pen):
    """Draw a key to the symbols upwards from the origin, and return its size."""
    pen.rectangle("frame", 0j, 6 + 8j)
    pen.text("label", word(pen.rng, pen.style, "legend"), 3 + 7.3j, 0.35)
    pen.rectangle("wall", 0.5 + 5.5j, 2.5 + 5.8j)
    draw_window(pen.at(Frame(0.8 + 4j)), 1.2, 0.3)
    draw_door(pen.at(Frame(1 + 1.2j)), 0.9, 0.1)
    for meaning, height in [("wall", 5.65), ("window", 4), ("door", 1.6)][: 2 if pen.style.doors == "gap" else 3]:
        pen.text("label", word(pen.rng, pen.style, meaning), complex(4.2, height))
    return 6 + 8j


def draw_view(pen, length, storeys):
    """Draw an elevation or a section upwards from the origin, and return its size."""
    top = storeys * _STOREY
    role = "wall" if pen.style.beside == "section" else "view"
    pen.line(role, -1 + 0j, length + 1 + 0j)
    pen.polyline(role, [complex(-0.4, top), complex(length / 2, top + 2.2), complex(length + 0.4, top)], closed=True)
    for storey in range(storeys):
        row = pen.at(Frame(storey * _STOREY * 1j))
        row.text("label", f"+{storey * _STOREY:.2f}", length + 1.2 + 0.2j)
        if pen.style.beside == "section":
            posts = [box(x, 0, x + 0.25, _STOREY) for x in (0, 0.4 * length, 0.6 * length, length - 0.25)]
            for part in [*posts, box(0, _STOREY - 0.25, length, _STOREY)]:
                row.outline("wall", part)
                if pen.style.walls in ("hatched", "filled"):
                    row.hatch("fill", part)
            row.rectangle("door", 0.5 * length - 0.45 + 0j, 0.5 * length + 0.45 + 2.1j)
            continue
        for bay in range(int(length / 3)):
            is_door = storey == 0 and bay == 1
            low = complex(3 * bay + 1, 0 if is_door else 0.9)
            row.rectangle("door" if is_door else "window", low, complex(3 * bay + 2.1, 2.2))
    pen.rectangle(role, 0j, complex(length, top))
    pen.text("label", word(pen.rng, pen.style, pen.style.beside), length / 2 - 1.5j, 0.5)
    return complex(length + 2, top + 2.2)


def draw_wiring(pen, plan):
    """Draw a lamp in each room, with a dashed wire to the nearest door."""
    switches = [door.frame(-0.15) for door in plan.openings("door", "exit")]
    for space, floor in plan.floors:
        if space.kind != "yard":
            lamp = middle_of(floor)
            switch = min(switches, key=lambda each, lamp=lamp: abs(each - lamp))
            pen.at(Frame(lamp)).symbol("electrical", "Lamp", _lamp)
            pen.arc("electrical", (lamp + switch) / 2 + 1j * (switch - lamp), lamp, switch, dashed=True)


def _lamp(pen):
    pen.circle("electrical", 0j, 0.2)
    pen.line("electrical", -0.14 - 0.14j, 0.14 + 0.14j)
    pen.line("electrical", -0.14 + 0.14j, 0.14 - 0.14j)


def draw_scale_bar(pen):
    step, per_step, unit = (1.2192, 4, "ft") if pen.style.is_imperial else (1.0, 1, "m")
    for number in range(5):
        pen.rectangle("symbol", number * step + 0j, (number + 1) * step + 0.2j)
    for number in range(6):
        pen.text("symbol", f"{number * per_step}{f' {unit}' if number == 5 else ''}", number * step + 0.5j)


def draw_frame(pen, low, high):
    """Draw a double border around the two corners, with a title block below them."""
    low -= 4j
    pen.rectangle("frame", low, high)
    pen.rectangle("frame", low - 0.5 - 0.5j, high + 0.5 + 0.5j)
    block = pen.at(Frame(complex(high.real - 12, low.imag)))
    block.rectangle("frame", 0j, 12 + 3.6j)
    block.line("frame", 8 + 0j, 8 + 3.6j)
    scale = '1/8" = 1\'-0"' if pen.style.is_imperial else "1:100"
    rows = [("Rev. B", "A-101"), ("12.03.2019", scale), (word(pen.rng, pen.style, "project"), "1 / 4")]
    for row, (left, right) in enumerate(rows):
        block.line("frame", 1.2j * row, 12 + 1.2j * row)
        block.text("frame", left, 4 + 1.2j * row + 0.6j, 0.4)
        block.text("frame", right, 10 + 1.2j * row + 0.6j, 0.3)
