"""Drawing what is in and around the rooms: furniture, floor finishes, zones, labels and planting."""

from dataclasses import replace
from random import Random

import shapely
from shapely import box

from tests.sheets.geometry import Frame, corners, extent, middle_of
from tests.sheets.names import NO_ENTRY_LAYERS, word
from tests.sheets.walls import rulings

_AISLE = 0.8
"""The least distance between pieces of furniture, in metres."""


def _bed(pen):
    pen.rectangle("furniture", 0j, 1.5 + 2j)
    pen.line("furniture", 0.6j, 1.5 + 0.6j)
    for left in (0.1, 0.8):
        pen.rectangle("furniture", left + 0.1j, left + 0.6 + 0.45j)


def _desk(pen):
    pen.rectangle("furniture", 0j, 1.6 + 0.75j)
    pen.rectangle("furniture", 0.58 + 0.8j, 1.02 + 1.2j)
    pen.arc("furniture", 0.8 + 0.95j, 1.05 + 1.15j, 0.55 + 1.15j)


def _sofa(pen):
    pen.rectangle("furniture", 0j, 2 + 0.9j)
    pen.polyline("furniture", [0.2 + 0.9j, 0.2 + 0.2j, 1.8 + 0.2j, 1.8 + 0.9j])
    pen.line("furniture", 1 + 0.2j, 1 + 0.9j)


def _cupboard(pen):
    pen.rectangle("furniture", 0j, 1.2 + 0.6j)
    pen.line("furniture", 0j, 1.2 + 0.6j)
    pen.line("furniture", 0.6j, 1.2 + 0j)


def _shelves(pen):
    pen.rectangle("furniture", 0j, 2.4 + 0.45j)
    for at in (0.6, 1.2, 1.8):
        pen.line("furniture", at + 0j, at + 0.45j)


def _counter(pen):
    pen.rectangle("fixture", 0j, 2.4 + 0.6j)
    pen.rectangle("fixture", 0.3 + 0.1j, 0.9 + 0.5j)
    for centre in corners(1.6 + 0.17j, 1.9 + 0.43j):
        pen.circle("fixture", centre, 0.09)


def _toilet(pen):
    pen.rectangle("fixture", 0j, 0.45 + 0.2j)
    pen.polyline("fixture", [0.045 + 0.5j, 0.045 + 0.2j, 0.405 + 0.2j, 0.405 + 0.5j])
    pen.arc("fixture", 0.225 + 0.5j, 0.405 + 0.5j, 0.045 + 0.5j)


def _shower(pen):
    pen.polyline("fixture", [0.85j, 0j, 0.85 + 0j])
    pen.arc("fixture", 0j, 0.85 + 0j, 0.85j)
    pen.circle("fixture", 0.3 + 0.3j, 0.04)


def _table(pen):
    pen.rectangle("furniture", 0.45j, 1.6 + 1.35j)
    for corner in corners(0.2 + 0j, 1 + 1.4j):
        pen.rectangle("furniture", corner, corner + 0.4 + 0.4j)


def _round_table(pen):
    pen.circle("furniture", 1 + 1j, 0.55)
    for turn in range(4):
        pen.circle("furniture", 1 + 1j + 0.79 * 1j**turn, 0.2)


_SIZES = {
    _bed: (1.5, 2),
    _desk: (1.6, 1.3),
    _sofa: (2, 0.9),
    _cupboard: (1.2, 0.6),
    _shelves: (2.4, 0.45),
    _counter: (2.4, 0.6),
    _toilet: (0.45, 0.7),
    _shower: (0.85, 0.85),
    _table: (1.6, 1.8),
    _round_table: (2, 2),
}
_ALONG_WALLS = {
    "bedroom": [_bed, _cupboard, _desk],
    "living": [_sofa, _counter, _shelves],
    "office": [_desk, _cupboard, _shelves, _desk],
    "toilet": [_toilet, _shower, _toilet],
}


def draw_rooms(pen, plan):
    """Draw what is in each space, and return the footprints of the furniture."""
    style, rng, footprints = pen.style, pen.rng, []
    doorways = [opening.area(1.3, 0.2) for opening in plan.openings("door", "exit", "open")]
    keep_clear = shapely.union_all([*doorways, *(column.buffer(0.7, 1) for column in plan.layout.columns)])
    shapely.prepare(keep_clear)
    tile = rng.choice([0.3, 0.45, 0.6, 1.0])
    for number, (space, floor) in enumerate(plan.floors, 1):
        # A room has the same name in every copy of its plan.
        naming = Random(f"{floor.area:.2f} {plan.level} {number}")
        use = _use(naming, plan, space, floor)
        if use == "yard":
            if plan.level == 0:
                _draw_yard(pen, floor)
        else:
            if style.zones:
                pen.outline("zone", floor)
            if style.tiles != "none" and (
                use in ("toilet", "corridor", "hall") or (use != "stair" and number % 5 == 0)
            ):
                _draw_tiles(pen, floor, max(tile, 0.6) if floor.area > 60 else tile, style.tiles)
            if style.furniture != "none":
                footprints += _furnish(pen, use, floor, keep_clear)
        free = floor - space.stair.frame.place(space.stair.footprint).buffer(0.3) if space.stair else floor
        _label(replace(pen, rng=naming), use, middle_of(free), floor.area, 100 * plan.level + number)
    if style.layers == "misleading":
        _draw_no_entry_zone(pen, plan)
    return footprints


def draw_grounds(pen, plan):
    """Draw the paving, the plot's boundary and the trees around a ground floor."""
    low, high = extent(plan.outline)
    if pen.style.paving:
        terrace = box(low.real - 3, low.imag - 3, (low.real + high.real) / 2, (low.imag + high.imag) / 2)
        paved = terrace - shapely.union_all([plan.outline, *plan.platforms])
        pen.outline("finish", paved)
        _draw_tiles(pen, paved, pen.rng.choice([0.5, 0.6, 1.0]), "lines")
    if pen.style.site:
        plot = [point + pen.rng.uniform(-0.8, 0.8) * (1 + 1j) for point in corners(low - 7 - 7j, high + 7 + 7j)]
        pen.polyline("site", plot, closed=True, dashed=pen.style.layers == "zero" or pen.rng.random() < 0.5)
        for corner in corners(low - 4.5 - 4.5j, high + 4.5 + 4.5j):
            pen.at(Frame(corner)).symbol("plant", "Tree", _tree)


def _use(rng, plan, space, floor):
    if space.kind != "room":
        return space.kind
    if floor.area < 9:
        return "toilet"
    return rng.choice(["bedroom", "living"]) if plan.layout.is_house else "office"


def _label(pen, use, place, area, number):
    style = pen.style
    if style.labels == "none":
        return
    words = str(number).zfill(3) if style.labels == "numbers" and use != "yard" else word(pen.rng, style, use)
    if style.labels == "areas" and use != "yard":
        metric = f"{area:.2f} m²".replace(".", "." if style.language in ("en", "zh") else ",")
        words += "\n" + (f"{area / 0.3048**2:.0f} SF" if style.is_imperial else metric)
    pen.text("label", words, place)


def _draw_tiles(pen, area, size, manner):
    if manner == "hatch":
        pen.hatch("finish", area, size, (0, 90))
        return
    for start, end in rulings(area, size, 1 + 0j) + rulings(area, size, 1j):
        pen.line("finish", start, end)


def _tree(pen):
    pen.polyline("plant", [(1.3 if step % 2 else 1.05) * 1j ** (step / 5) for step in range(20)], closed=True)
    pen.circle("plant", 0j, 0.15)


def _draw_yard(pen, floor):
    if pen.style.paving:
        _draw_tiles(pen, floor, 1.0, "lines")
    pen.at(Frame(middle_of(floor) + 1.5 + 1.8j)).symbol("plant", "Tree", _tree)


def _draw_no_entry_zone(pen, plan):
    """Cross out a patch in the middle of the largest room, on a layer whose name speaks of entries or exits."""
    floor = max((floor for space, floor in plan.floors if space.kind in ("room", "hall")), key=lambda each: each.area)
    pen = replace(pen.at(Frame(middle_of(floor))), layers={"zone": pen.rng.choice(NO_ENTRY_LAYERS)})
    pen.rectangle("zone", -0.6 - 0.6j, 0.6 + 0.6j)
    pen.line("zone", -0.6 - 0.6j, 0.6 + 0.6j)
    pen.line("zone", -0.6 + 0.6j, 0.6 - 0.6j)


def _furnish(pen, use, floor, keep_clear):
    """Draw furniture that leaves a way to every part of the room, and return its footprints."""
    rng, placed = pen.rng, []
    is_dense = pen.style.furniture == "dense"
    low, high = extent(floor)
    size, roomy = high - low, floor.buffer(0.001, join_style="mitre")

    def place(item, frame, within, check_passage):
        footprint = frame.place(box(0, 0, *_SIZES[item]))
        if not within.contains(footprint) or keep_clear.intersects(footprint):
            return
        if placed and shapely.dwithin(placed, footprint, _AISLE).any():
            return
        if check_passage and (floor - footprint).buffer(-0.3, join_style="mitre").geom_type != "Polygon":
            return
        pen.at(frame).symbol("furniture", item.__name__.strip("_").title(), item)
        placed.append(footprint)

    for item in _ALONG_WALLS.get(use, []) * (2 if is_dense else 1):
        side = rng.randrange(4)
        slack = (size.imag if side % 2 else size.real) - _SIZES[item][0]
        along = slack * rng.choice([0, 1, rng.random()])
        place(item, Frame(corners(low, high)[side] + along * 1j**side, complex(1j**side)), roomy, True)
    if use in ("hall", "office", "living") and (is_dense or use == "hall"):
        item, middle = rng.choice([_table, _round_table, _desk, _shelves]), floor.buffer(-_AISLE)
        pitch = complex(*_SIZES[item]) + (1 + 1j) * max(1.0 if is_dense else 3.0, size.real / 25)
        for column in range(int(size.real / pitch.real)):
            for row in range(int(size.imag / pitch.imag)):
                place(item, Frame(low + 1.4 + 1.4j + complex(column * pitch.real, row * pitch.imag)), middle, False)
    return placed
