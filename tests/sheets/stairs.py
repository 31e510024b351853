"""Drawing stairs."""

from tests.sheets.geometry import Frame, line_through
from tests.sheets.names import word


def stair_ends(stair):
    """Return the lowest and the highest riser, as lines in the plan."""
    (foot, first, _), (start, last, treads) = stair.flights[0], stair.flights[-1]
    ends = [(foot, first), (start + last * treads * stair.going, last)]
    return tuple(
        line_through(*(stair.frame(at + side * way * stair.width) for side in (-0.5j, 0.5j))) for at, way in ends
    )


def draw_stair(pen, stair, level):
    """Draw a stair. On the ground floor, what lies above a break line is dashed."""
    pen, style, half = pen.at(stair.frame), pen.style, stair.width / 2
    has_break = style.stair_marks in ("break-line", "both")
    cut = stair.flights[0][2] * 2 // 3
    for number, (start, way, treads) in enumerate(stair.flights):
        flight = pen.at(Frame(start, way))
        for riser in range(treads + 1):
            at, dashed = riser * stair.going, has_break and level == 0 and (number > 0 or riser > cut)
            if style.treads == "rectangles" and riser < treads:
                flight.rectangle("stair", complex(at, -half), complex(at + stair.going, half), dashed)
            elif style.treads == "lines":
                flight.line("stair", complex(at, -half), complex(at, half), dashed)
            elif style.treads == "across" and number == 0:
                span = stair.footprint.bounds[2] - stair.footprint.bounds[0]
                flight.line("stair", complex(at, half - span), complex(at, half))
        for side in (-half, half):
            flight.line("stair", side * 1j, complex(treads * stair.going, side))
        if has_break and number == 0:
            zigzag = [-0.3 - half * 1j, -0.04 - 0.08j, 0.14 - 0.06j, -0.14 + 0.06j, 0.04 + 0.08j, 0.3 + half * 1j]
            flight.polyline("stair", [cut * stair.going + point for point in zigzag])
    if stair.shape == "L":
        left, bottom, right, top = stair.footprint.bounds
        pen.polyline("stair", [complex(left, bottom), complex(left, top), complex(right, top)])
    if style.stair_marks in ("arrow", "both"):
        path = _walking_line(stair)[:: 1 if level == 0 else -1]
        pen.arrow("stair", path)
        before = path[0] + 0.3 * (path[0] - path[1]) / abs(path[0] - path[1])
        pen.text("label", word(pen.rng, style, "up" if level == 0 else "down"), before, 0.15)


def _walking_line(stair):
    (foot, first, rise), (start, last, treads) = stair.flights[0], stair.flights[-1]
    turns = [foot + first * (rise * stair.going + stair.width / 2), start - last * stair.width / 2]
    return [foot, *turns[: {"straight": 0, "L": 1, "U": 2}[stair.shape]], start + last * treads * stair.going]
