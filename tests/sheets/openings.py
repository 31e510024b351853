"""Drawing doors and windows, and the porches and balconies outside them."""

from functools import partial

from tests.sheets.geometry import Frame
from tests.sheets.names import word


def draw_openings(pen, plan):
    for opening in plan.openings("door", "exit"):
        if pen.style.doors != "gap":
            _draw_symbol(pen, opening, "door", draw_door)
    for opening in plan.openings("window"):
        _draw_symbol(pen, opening, "window", draw_window)
    for wall in plan.walls:
        for at, opening in wall.openings:
            if opening.kind == "exit":
                _mark_exit(pen.at(Frame(wall.frame(at + opening.width / 2), wall.frame.axis)))
    for frame, width, depth in plan.porches:
        _draw_porch(pen.at(frame), width, depth)
    for frame, width, depth in plan.balconies:
        _draw_balcony(pen.at(frame), width, depth)


def draw_door(pen, width, thickness):
    """Draw a door from 0 to `width` on the wall's centre line."""
    manner, half = pen.style.doors, thickness / 2
    if manner == "rectangle":
        pen.rectangle("door", -(half + 0.06) * 1j, width + (half + 0.06) * 1j)
    elif manner == "sliding":
        pen.rectangle("door", 0j, 0.55 * width + 0.04j)
        pen.rectangle("door", 0.45 * width - 0.04j, complex(width))
        pen.arrow("door", [complex(0.2 * width, half + 0.15), complex(0.8 * width, half + 0.15)])
    elif manner != "gap":
        face = half * 1j if pen.style.walls != "single" else 0j
        if width < 1.3:
            _draw_leaf(pen.at(Frame(face)), width)
        else:
            _draw_leaf(pen.at(Frame(face)), width / 2)
            _draw_leaf(pen.at(Frame(face + width, -1 + 0j, mirrored=True)), width / 2)


def draw_window(pen, width, thickness):
    """Draw a window from 0 to `width` on the wall's centre line, with the outside at -y."""
    manner, half = pen.style.windows, max(thickness / 2, 0.05)
    rows = {"two-lines": (-half, half), "three-lines": (-half, 0, half), "four-lines": (-half, -0.02, 0.02, half)}
    for row in rows.get(manner, (-0.025, 0.025) if manner != "rectangle" else ()):
        pen.line("window", row * 1j, width + row * 1j)
    if manner == "rectangle":
        pen.rectangle("window", -half * 1j, width + half * 1j)
    elif manner == "sill":
        pen.rectangle("window", -0.05 - (half + 0.06) * 1j, width + 0.05 - half * 1j)
    elif manner == "glazing":
        panes = max(1, round(width / 1.3))
        for pane in range(panes + 1):
            left = (width - 0.05) * pane / panes
            pen.rectangle("window", left - 0.06j, left + 0.05 + 0.06j)


def _draw_symbol(pen, opening, role, draw):
    name = f"{word(pen.rng, pen.style, role)}_{opening.width * 1000:.0f}x{opening.thickness * 1000:.0f}"
    pen.at(opening.frame).symbol(role, name, partial(draw, width=opening.width, thickness=opening.thickness))


def _draw_leaf(pen, width):
    manner = pen.style.doors
    tip = width * 1j ** (0.5 if manner == "half-open" else 1)
    if manner == "thick-leaf":
        pen.rectangle("door", 0j, tip + 0.04)
    else:
        pen.line("door", 0j, tip)
    if manner == "chords":
        pen.polyline("door", [width * 1j ** (step / 6) for step in range(7)])
    else:
        pen.arc("door", 0j, complex(width), tip, dashed=manner == "dashed-arc")


def _mark_exit(pen):
    if pen.style.exit_marks == "word":
        pen.text("label", word(pen.rng, pen.style, "entrance"), -1.5j)
    elif pen.style.exit_marks == "arrow":
        pen.polyline("symbol", [-1.3j, -0.25 - 1.75j, 0.25 - 1.75j], closed=True)


def _draw_porch(pen, width, depth):
    pen.polyline("stair", [0j, depth * 1j, complex(width, depth), complex(width)])
    for step in range(pen.rng.randint(2, 4) if pen.style.porch == "steps" else 0):
        near, far = (depth + 0.3 * step) * 1j, (depth + 0.3 * step + 0.3) * 1j
        pen.polyline("stair", [near, far, far + width, near + width])
    if pen.style.porch == "columns":
        for left in (0, width - 0.25):
            pen.rectangle("column", complex(left, depth - 0.25), complex(left + 0.25, depth))


def _draw_balcony(pen, width, depth):
    for inset in (0, 0.06):
        left, right, far = complex(inset), complex(width - inset), (depth - inset) * 1j
        pen.polyline("railing", [left, left + far, right + far, right])
    if pen.style.labels != "none" or not pen.style.titles:
        pen.text("label", word(pen.rng, pen.style, "balcony"), complex(width, depth) / 2, 0.18)
