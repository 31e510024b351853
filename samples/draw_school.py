"""Draw the sample school: three storeys on one sheet. `python -m samples.draw_school` rewrites its file."""

from pathlib import Path

from .drafting import EAST, NORTH, OUTER_WALL, SOUTH, WEST, Box, FloorPlan, Opening, save_sheet, windows_along

STAIR_ROOMS = {"West stair": (-3400, 0, -200, 7000), "East stair": (45800, 0, 49000, 7000)}
CLASSROOMS = [
    *((8200 * n, 10400, 8200 * n + 8000, 17400) for n in range(6)),
    (0, 0, 8000, 7000),
    (8200, 0, 16200, 7000),
    (32800, 0, 45600, 7000),
]
DOORS = [
    *(Opening(8200 * n + (1000 if n % 2 else 7000), 10400, 1000, NORTH, mirrored=not n % 2) for n in range(6)),
    *(Opening(x, 7000, 1000, SOUTH) for x in (7000, 39800)),
    Opening(9200, 7000, 1000, SOUTH, mirrored=True),
    Opening(21400, 7000, 900, SOUTH),
    *(Opening((left + right) // 2, 7000, 1600, SOUTH) for left, _, right, _ in STAIR_ROOMS.values()),
]


def _storey(title: str, level: int, others: dict[str, list[Box]], doors: list[Opening]) -> FloorPlan:
    rooms = {f"Classroom {10 * level + n}": [box] for n, box in enumerate(CLASSROOMS, 1)}
    plan = FloorPlan(
        title,
        rooms | others | {name: [box] for name, box in STAIR_ROOMS.items()},
        DOORS + doors,
        [window for box in CLASSROOMS for window in windows_along(box, box[3] if box[1] else -OUTER_WALL)],
        [(left, 0, right, 4400) for left, _, right, _ in STAIR_ROOMS.values()],
        treads=11,
    )
    for left, bottom, right, top in CLASSROOMS:
        middle, grid = (left + right) / 2, {"column_count": 2, "column_spacing": 3400.0, "row_count": 2}
        plan.furniture += [
            ("TABLE", middle - 1700, bottom + (3000 if bottom else 1700), {**grid, "row_spacing": 2300}),
            ("SHELVES", left + 4000, bottom + 200 if bottom else top - 200, {}),
        ]
    return plan


def ground_floor() -> FloorPlan:
    rooms: dict[str, list[Box]] = {
        "Staff room": [(16400, 0, 22400, 7000)],
        "Office": [(28900, 3600, 32600, 7000)],
        "Head teacher": [(28900, 0, 32600, 3400)],
        "Corridor": [(-3400, 7200, 49000, 10200), (22600, -2000, 28700, 7200)],
        "Hall": [(49200, -2000, 63200, 19400)],
    }
    doors = [
        Opening(28900, 6000, 900, EAST),
        Opening(28900, 2400, 900, EAST),
        Opening(49000, 8700, 1800, WEST),
        Opening(-3400 - OUTER_WALL, 8700, 1800, WEST, OUTER_WALL),
        Opening(25650, -2000 - OUTER_WALL, 2000, SOUTH, OUTER_WALL),
        Opening(56200, -2000 - OUTER_WALL, 1600, SOUTH, OUTER_WALL),
        Opening(63200 + OUTER_WALL, 12500, 1200, EAST, OUTER_WALL),
    ]
    plan = _storey("Ground floor", 0, rooms, doors)
    plan.windows += windows_along(rooms["Staff room"][0], -OUTER_WALL)
    plan.windows += [(63200, y, 63200 + OUTER_WALL, y + 2400) for y in (-500, 3500, 7500, 15000)]
    plan.columns += [(x, y) for x in (52200, 60200) for y in (2000, 6500, 11000, 15500)]
    plan.furniture += [
        *(("DESK", 31300, y, {"rotation": 90.0}) for y in (800, 4400)),
        ("TABLE", 18600, 2400, {"column_count": 2, "column_spacing": 1600}),
        ("TABLE", 53200, 17600, {"column_count": 3, "column_spacing": 3000}),
    ]
    return plan


def upper_floor(title: str, level: int, special_room: str) -> FloorPlan:
    rooms: dict[str, list[Box]] = {special_room: [(16400, 0, 32600, 7000)], "Corridor": [(-3400, 7200, 49000, 10200)]}
    plan = _storey(title, level, rooms, [Opening(31000, 7000, 900, SOUTH)])
    plan.windows += windows_along(rooms[special_room][0], -OUTER_WALL)
    plan.furniture.append(("TABLE", 19400, 2400, {"column_count": 4, "column_spacing": 3400}))
    return plan


if __name__ == "__main__":
    plans = [ground_floor(), upper_floor("First floor", 1, "Library"), upper_floor("Second floor", 2, "Workshop")]
    save_sheet({(0, 32000 * n): plan for n, plan in enumerate(plans)}, Path(__file__).with_name("school.dxf"))
