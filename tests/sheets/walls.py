"""Drawing walls and columns."""

from collections import defaultdict
from math import ceil

import shapely

from tests.sheets.geometry import Frame, corners, extent, line_through, points_of, rings_of


def draw_walls(pen, plan):
    kinds = ("open",) if pen.style.uncut_walls else ("open", "door", "exit", "window")
    if pen.style.walls in ("wide", "single", "rectangles"):
        _draw_runs(pen, plan, kinds)
    else:
        _draw_faces(pen, plan, kinds)
    for column in plan.layout.columns:
        if len(column.exterior.coords) > 5:
            pen.circle("column", points_of(column.centroid)[0], (column.bounds[2] - column.bounds[0]) / 2)
        else:
            pen.outline("column", column)
        if pen.style.walls in ("hatched", "filled"):
            pen.hatch("fill", column)


def rulings(area, spacing, direction):
    """Return the ends of the parallel lines that fill an area."""
    low, high = extent(area)
    count = ceil(abs(high - low) / 2 / spacing)
    frame, reach = Frame((low + high) / 2, direction), count * spacing
    rows = [(row + 0.37) * spacing * 1j for row in range(-count, count)]
    lines = shapely.MultiLineString([line_through(frame(row - reach), frame(row + reach)) for row in rows])
    parts = shapely.get_parts(lines.intersection(area))
    return [points_of(part)[:2] for part in parts if part.length > 0.01]


def _draw_faces(pen, plan, kinds):
    manner = pen.style.walls
    cuts = [opening.area(opening.thickness / 2 + 0.002) for opening in plan.openings(*kinds)]
    body = shapely.set_precision(plan.masonry, 0) - shapely.union_all(cuts)
    shell = plan.indoors.boundary.buffer(plan.layout.outer_wall / 2 + 0.001, join_style="mitre")
    if pen.layers["partition"] == pen.layers["wall"]:
        parts = {"wall": body}
    else:
        parts = {"wall": body & shell, "partition": body - shell}
    for role, part in parts.items():
        if manner in ("hatched", "filled"):
            pen.hatch("fill" if manner == "hatched" else role, part, 0.1 if manner == "hatched" else None)
        if manner == "filled":
            continue
        for ring in rings_of(part.simplify(0.003)):
            _stroke(pen, role, [*ring, ring[0]], is_loose=manner in ("lines", "hatch-lines"))
    if manner == "hatch-lines":
        for start, end in rulings(body & shell, max(0.12, shell.length / 1600), 1j**0.5):
            pen.line("fill", start, end)


def _draw_runs(pen, plan, kinds):
    for start, end, thickness, role in _runs(plan, kinds):
        if pen.style.walls == "wide":
            pen.polyline(role, [start, end], width=thickness)
        elif pen.style.walls == "single":
            _stroke(pen, role, [start, end], is_loose=True)
        else:
            frame = Frame(start, (end - start) / abs(end - start))
            ring = [frame(point) for point in corners(-0.5j * thickness, abs(end - start) + 0.5j * thickness)]
            _stroke(pen, role, [*ring, ring[0]], is_loose=False)


def _runs(plan, kinds):
    """Yield the centre line of each straight stretch between openings, with its thickness and role."""
    stretches = defaultdict(list)
    for wall in plan.walls:
        lap = wall.thickness / 2 if wall.thickness > 0.07 else 0
        posts = sorted(post for at, each in wall.openings if each.kind in kinds for post in (at, at + each.width))
        edges = [-lap, *posts, wall.length + lap]
        axis = wall.frame.axis
        axis = complex(round(axis.real, 9), round(axis.imag, 9))
        axis = axis if (axis.real, axis.imag) > (0, 0) else -axis
        key = (axis, round((wall.start / axis).imag, 4), wall.thickness, "wall" if wall.is_outer else "partition")
        for pair in zip(edges[::2], edges[1::2], strict=True):
            stretches[key].append(sorted((wall.frame(edge) / axis).real for edge in pair))
    for (axis, offset, thickness, role), spans in stretches.items():
        joined = []
        for low, high in sorted(spans):
            if joined and low <= joined[-1][1] + 1e-6:
                joined[-1][1] = max(high, joined[-1][1])
            else:
                joined.append([low, high])
        for low, high in joined:
            yield complex(low, offset) * axis, complex(high, offset) * axis, thickness, role


def _stroke(pen, role, points, *, is_loose):
    """Draw a line or ring as carelessly as the style has it."""
    rng = pen.rng
    for piece in [points[n : n + 2] for n in range(len(points) - 1)] if is_loose else [points]:
        last = piece[-1] - piece[-2]
        if pen.style.tiny_gaps and abs(last) > 0.06 and rng.random() < 0.25:
            piece = [*piece[:-1], piece[-1] - last / abs(last) * rng.uniform(0.001, 0.02)]
        for _ in range(2 if pen.style.doubled_lines and rng.random() < 0.25 else 1):
            if is_loose:
                pen.line(role, *piece)
            else:
                is_closed = piece[0] == piece[-1]
                pen.polyline(role, piece[:-1] if is_closed else piece, closed=is_closed)
