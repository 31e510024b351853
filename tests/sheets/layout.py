"""The spaces of a building, as polygons that meet on the centre lines of its walls."""

from dataclasses import dataclass, replace
from itertools import combinations

import shapely
from shapely import Point, Polygon, box

from tests.sheets.geometry import Frame, corners, polygon, xy


@dataclass(frozen=True)
class Staircase:
    """A stair in its room's frame, whose x axis runs along the wall of the corridor."""

    frame: Frame
    shape: str
    width: float
    going: float
    flights: tuple[tuple[complex, complex, int], ...]
    """From the bottom up: the middle of the first riser, the direction of ascent, and the number of treads."""
    footprint: Polygon


@dataclass(frozen=True)
class Space:
    """`kind` is "corridor", "hall", "room", "stair" or "yard"."""

    kind: str
    shape: Polygon
    stair: Staircase | None = None


@dataclass(frozen=True)
class Layout:
    spaces: tuple[Space, ...]
    outer_wall: float
    inner_wall: float
    columns: tuple[Polygon, ...]
    is_house: bool


@dataclass(frozen=True)
class _Strip:
    """A row of rooms, whose frame's x axis runs along their corridor."""

    frame: Frame
    length: float
    depth: float


def lay_out(rng, style):
    """Return a building of the style's shape."""
    outer, inner = rng.choice([0.2, 0.24, 0.3, 0.3, 0.36, 0.5]), rng.choice([0.08, 0.1, 0.12, 0.15, 0.2])
    if style.walls == "single":
        outer = inner = 0.06
    is_house = style.shape == "house"
    least_depth = 4.8 if style.stair != "none" else 3.4
    depth = _between(rng, least_depth, 5.2 if is_house else 6.5)
    passage = round(outer, 1) + (_between(rng, 1.2, 1.8) if is_house else _between(rng, 1.6, 2.6))
    plan = {"house": _house, "hall": _hall}.get(style.shape, _wings)
    spaces, strips = plan(rng, style.shape, depth, passage)
    stairs = 0 if style.stair == "none" else 1 if is_house else rng.choice([1, 2, 2, 3])
    roomy = [strip for strip in strips if strip.length >= 7.4 and strip.depth >= least_depth]
    with_stair = rng.sample(roomy, min(stairs, len(roomy)))
    for strip in strips:
        stair = _staircase(rng, style, strip.depth, outer) if strip in with_stair else None
        spaces += _rooms(rng, strip, stair, is_house)
    spaces = [replace(space, shape=_tidy(space.shape)) for space in spaces]
    if style.corners != "square":
        spaces = _with_cut_corners(rng, spaces, style.corners)
    columns = [column for space in spaces if space.kind == "hall" for column in _columns(rng, space.shape)]
    return Layout(tuple(spaces), outer, inner, tuple(columns), is_house)


def with_merged_rooms(rng, layout):
    """Return the layout without a few of its partitions, so that storeys differ and some rooms are L-shaped."""
    rooms = [space.shape for space in layout.spaces if space.kind == "room"]
    merged, used = [], set()
    for (one, a), (other, b) in combinations(enumerate(rooms), 2):
        if rng.random() < 0.1 and not used & {one, other} and a.intersects(b) and a.intersection(b).length > 2:
            merged.append(_tidy(a.union(b)))
            used |= {one, other}
    rooms = merged + [room for number, room in enumerate(rooms) if number not in used]
    others = [space for space in layout.spaces if space.kind != "room"]
    return replace(layout, spaces=(*others, *(Space("room", room) for room in rooms)))


def _between(rng, low, high):
    return round(rng.uniform(low, high), 1)


def _tidy(shape):
    return shapely.set_precision(shapely.set_precision(shape, 0.001), 0).simplify(1e-6)


def _house(rng, _, depth, passage):
    length, other_length = _between(rng, 7.6, 13), _between(rng, 3.2, 5)
    strips = [
        _Strip(Frame(passage * 1j), length, depth),
        _Strip(Frame(mirrored=True), length - rng.choice([0, 0, 2.5, 3.5]), other_length),
    ]
    spaces = [Space("corridor", box(0, 0, length, passage))]
    if rng.random() < 0.6:
        top = passage + rng.choice([depth, depth - 2])
        spaces.append(Space("room", box(length, -other_length, length + _between(rng, 3.5, 6), top)))
    return spaces, strips


def _hall(rng, _, depth, passage):
    length, span = _between(rng, 18, 62), _between(rng, 12, 28)
    strips = [_Strip(Frame(mirrored=True), length - rng.choice([0, 0, 6]), depth)]
    if rng.random() < 0.5:
        strips.append(_Strip(Frame(span * 1j), length, depth))
        return [Space("hall", box(0, 0, length, span))], strips
    hall = Space("hall", box(0, passage, length, passage + span))
    return [Space("corridor", box(0, 0, length, passage)), hall], strips


def _wings(rng, shape, depth, passage):
    """Return a bar with a central corridor and the shape's wings. A second bar closes a ring."""
    wing, reach, court = 2 * depth + passage, _between(rng, 8, 17), _between(rng, 7, 16)
    length = {"corridor": _between(rng, 16, 60), "L": wing + court + 4}.get(shape, 2 * wing + court)
    starts = {"corridor": [], "L": [0], "T": [round((length - wing) / 2, 1)]}.get(shape, [0, length - wing])
    base = passage + depth
    top = base + reach
    corridors, strips = [box(0, 0, length, passage)], [_Strip(Frame(mirrored=True), length, depth)]
    for start in starts:
        left, right = start + depth, start + depth + passage
        corridors.append(box(left, 0, right, top + (depth + passage if shape == "ring" else 0)))
        strips += [_Strip(Frame(complex(x, base), 1j, x == right), reach, depth) for x in (left, right)]
    edges = [0, *(start + depth + step for start in starts for step in (0, passage)), length]
    runs = list(zip(edges[::2], edges[1::2], strict=True))
    strips += [_Strip(Frame(complex(left, passage)), right - left, depth) for left, right in runs]
    spaces = []
    if shape == "ring":
        corridors.append(box(0, top + depth, length, top + base))
        strips += [
            _Strip(Frame(complex(left, top + depth), mirrored=True), right - left, depth) for left, right in runs
        ]
        if rng.random() < 0.5:
            strips.append(_Strip(Frame((top + base) * 1j), length, depth))
        spaces.append(Space("yard", box(wing, base, length - wing, top)))
    return [Space("corridor", shapely.union_all([_tidy(each) for each in corridors])), *spaces], strips


def _rooms(rng, strip, stair, is_house):
    """Return a strip cut into rooms, of which one holds the stair, if any. Some have a second room behind them."""
    stair_width = stair[0] if stair else 0
    rest = strip.length - stair_width
    if rest < 2.2:
        stair_width, rest = strip.length, 0
    count = max(1, round(rest / rng.uniform(3, 4.2 if is_house else 6.5))) if rest else 0
    shares = [rng.uniform(0.8, 1.25) for _ in range(count)]
    bays = [(rest * share / sum(shares), False) for share in shares]
    if stair:
        bays.insert(rng.randint(0, count), (stair_width, True))
    spaces, left, exact = [], 0, 0
    for number, (width, has_stair) in enumerate(bays, 1):
        exact += width
        right = strip.length if number == len(bays) else round(exact, 1)
        if has_stair:
            placed = replace(stair[1], frame=Frame(complex(left)).within(strip.frame))
            spaces.append(Space("stair", strip.frame.place(box(left, 0, right, strip.depth)), placed))
        else:
            cut = round(strip.depth * rng.uniform(0.45, 0.55), 1)
            rows = [(0, cut), (cut, strip.depth)] if strip.depth > 4.7 and rng.random() < 0.14 else [(0, strip.depth)]
            spaces += [Space("room", strip.frame.place(box(left, near, right, far))) for near, far in rows]
        left = right
    return spaces


def _staircase(rng, style, depth, wall):
    """Return the width of a stair's room, and the stair, which stands against the far wall."""
    width = rng.choice([0.9, 1.0] if style.shape == "house" else [1.0, 1.1, 1.2, 1.4, 1.5])
    going = rng.choice([0.25, 0.27, 0.28, 0.3])
    side, back = wall / 2, depth - wall / 2
    treads = min(rng.randint(7, 10), int((back - width - 1.4) / going))
    foot = back - width - treads * going
    first = (complex(side + width / 2, foot), 1j, treads)
    if style.stair == "straight":
        treads = min(rng.randint(13, 17), int((4.8 - wall) / going))
        room, flights = treads * going + 2.5 + wall, [(complex(side + 1.25, back - width / 2), 1 + 0j, treads)]
        footprint = box(side + 1.25, back - width, side + 1.25 + treads * going, back)
    elif style.stair == "L":
        far = side + width + 7 * going
        room, flights = far + 1.3 + side, [first, (complex(side + width, back - width / 2), 1 + 0j, 7)]
        footprint = box(side, foot, side + width, back).union(box(side, back - width, far, back))
    else:
        far = side + 2 * width + rng.choice([0.06, 0.1, 0.2, 0.3])
        room, flights = far + side, [first, (complex(far - width / 2, back - width), -1j, treads)]
        footprint = box(side, foot, far, back)
    return round(room + 0.049, 1), Staircase(Frame(), style.stair, width, going, tuple(flights), footprint)


def _with_cut_corners(rng, spaces, manner):
    """Return the spaces with up to two of the building's outer corners chamfered or rounded."""
    tree, found = shapely.STRtree([space.shape for space in spaces]), []
    for number, space in enumerate(spaces):
        left, bottom, right, top = space.shape.bounds
        if space.kind in ("room", "hall") and (size := min(right - left, top - bottom)) > 3:
            points = corners(complex(left, bottom), complex(right, top))
            for corner, axis in zip(points, (1, 1j, -1, -1j), strict=True):
                if len(tree.query(Point(xy(corner)), "dwithin", 0.01)) == 1:
                    found.append((number, Frame(corner, axis * min(0.45 * size, 6))))
    spaces = list(spaces)
    for number, frame in rng.sample(found, min(2, len(found))):
        steps = 8 if manner == "rounded" else 1
        edge = [1 + 1j - 1j ** (step / steps) for step in range(steps + 1)]
        cut = frame.place(polygon([*edge, 1 - 0.1j, -0.1 - 0.1j, -0.1 + 1j]))
        spaces[number] = replace(spaces[number], shape=_tidy(spaces[number].shape.difference(cut)))
    return spaces


def _columns(rng, hall):
    left, bottom, right, top = hall.bounds
    bay, radius, cap = rng.uniform(5, 8), rng.choice([0.15, 0.2, 0.3]), rng.choice(["square", "square", "round"])
    across, up = round((right - left) / bay), round((top - bottom) / bay)
    places = [
        Point(left + (right - left) * i / across, bottom + (top - bottom) * j / up)
        for i in range(1, across)
        for j in range(1, up)
    ]
    return [place.buffer(radius, 4, cap_style=cap) for place in places if hall.contains(place.buffer(1.5, 1))]
