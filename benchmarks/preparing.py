"""From the drawing to the first step: a storey of 300 × 300 m, beside one of a tenth its area, rooms and exits."""

from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.apart import run_apart
from samples.drafting import EAST, INNER_WALL, NORTH, OUTER_WALL, WEST, FloorPlan, Opening, save_sheet

REPEATS = 3
_CORRIDOR = 2400


def offices(side: int, rows: int, columns: int, exits: int) -> FloorPlan:
    """Rows of rooms, each along a corridor. Two more corridors join their ends, and hold the exits. In millimetres."""
    depth, width = side // rows, (side - 2 * _CORRIDOR - INNER_WALL) // columns
    east = _CORRIDOR + INNER_WALL + columns * width
    rooms = {"Corridor": [(0, 0, _CORRIDOR, side), (east, 0, side, side)]}
    doors = []
    for row in range(rows):
        bottom = row * depth + _CORRIDOR + INNER_WALL
        rooms["Corridor"].append((0, row * depth, side, row * depth + _CORRIDOR))
        for left in range(_CORRIDOR + INNER_WALL, east, width):
            top = (row + 1) * depth - INNER_WALL * (row + 1 < rows)
            rooms[f"Office {len(rooms)}"] = [(left, bottom, left + width - INNER_WALL, top)]
            doors.append(Opening(left + 1500, bottom, 1000, NORTH))
    for number in range(exits // 2):
        y = (2 * number + 1) * side // exits
        doors += [
            Opening(-OUTER_WALL, y, 1800, WEST, OUTER_WALL),
            Opening(side + OUTER_WALL, y, 1800, EAST, OUTER_WALL),
        ]
    return FloorPlan("Ground floor", rooms, doors, windows=[], stairs=[], treads=0)


STOREYS = {
    "95 × 95 m, 50 rooms, 4 exits": offices(94_900, 5, 10, 4),
    "300 × 300 m, 500 rooms, 40 exits": offices(300_000, 20, 25, 40),
}


def main() -> None:
    print("Seconds from a drawing to the first step, afresh and from the cache, and the peak memory:")
    runs: dict[str, list] = {name: [] for name in STOREYS}
    for _ in range(REPEATS):
        for name, plan in STOREYS.items():
            with TemporaryDirectory() as folder:
                save_sheet({(0, 0): plan}, drawing := Path(folder, "plan.dxf"))
                short = {"run.max_time": 0.2}
                runs[name].append([run_apart(str(drawing), Path(folder), overrides=short) for _ in range(2)])
    afresh = []
    for name, pairs in runs.items():
        first, second = (min(run["preparing"] for run in each) for each in zip(*pairs, strict=True))
        afresh.append(first)
        print(f"  {name:34} {first:6.2f} {second:6.2f} {max(run['memory'] for run, _ in pairs):5.2f} GB")
    print(f"  The larger takes {afresh[1] / afresh[0]:.1f} times as long.")
