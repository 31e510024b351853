"""Draw the sample tower's ground floor and typical floor. `python -m samples.draw_tower` rewrites its file."""

from pathlib import Path

from .drafting import EAST, NORTH, OUTER_WALL, SOUTH, WEST, Box, FloorPlan, Opening, save_sheet, windows_along

LENGTH, DEPTH = 54000, 28000
STAIR_ROOMS = {"Stair A": (10000, 0, 13200, 7000), "Stair B": (40800, 0, 44000, 7000)}


def _storey(title: str, main_room: str, doors: list[Opening]) -> FloorPlan:
    rooms: dict[str, list[Box]] = {
        main_room: [(0, 7200, LENGTH, DEPTH)],
        "Meeting room 1": [(0, 0, 9800, 7000)],
        "Meeting room 2": [(44200, 0, LENGTH, 7000)],
        "Kitchen": [(13400, 0, 26900, 7000)],
        "Archive": [(27100, 0, 40600, 7000)],
    }
    windows = [w for [box] in rooms.values() for w in windows_along(box, DEPTH if box[1] else -OUTER_WALL)]
    inner = [Opening(x, 7000, 1000, SOUTH) for x in (2000, 20000, 34000, 52000)]
    inner += [Opening((left + right) // 2, 7000, 1600, SOUTH) for left, _, right, _ in STAIR_ROOMS.values()]
    return FloorPlan(
        title,
        rooms | {name: [box] for name, box in STAIR_ROOMS.items()},
        inner + doors,
        windows,
        [(left, 0, right, 4200) for left, _, right, _ in STAIR_ROOMS.values()],
        treads=10,
        columns=[(x, y) for x in range(9000, LENGTH, 9000) for y in (14000, 21000)],
    )


def ground_floor() -> FloorPlan:
    exits = [
        Opening(-OUTER_WALL, 10000, 2000, WEST, OUTER_WALL),
        Opening(LENGTH + OUTER_WALL, 10000, 2000, EAST, OUTER_WALL),
        Opening(LENGTH // 2, DEPTH + OUTER_WALL, 2000, NORTH, OUTER_WALL),
    ]
    plan = _storey("Ground floor", "Lobby", exits)
    plan.windows = [box for box in plan.windows if box[1] < 0 or abs(box[0] + box[2] - LENGTH) > 5000]
    return plan


def typical_floor() -> FloorPlan:
    plan = _storey("Typical floor", "Open office", [])
    desks = {"column_count": 2, "column_spacing": 3000.0, "row_count": 4, "row_spacing": 3500}
    plan.furniture += [("TABLE", x, 14500, desks) for x in range(3000, LENGTH, 9000)]
    return plan


if __name__ == "__main__":
    save_sheet({(0, 0): ground_floor(), (70000, 0): typical_floor()}, Path(__file__).with_name("tower.dxf"))
