"""Small buildings for tests, and checks that hold for every run."""

import h5py
import numpy as np
import shapely
from scipy.spatial import KDTree
from shapely import box


def scenario(floor, exits, people, **tables):
    """`exits` are lines or tables; `people` is one group or a list of them."""
    return {
        "plan": {"walkable": floor.wkt},
        "exits": [exit if isinstance(exit, dict) else {"line": exit} for exit in exits],
        "people": people if isinstance(people, list) else [people],
        **tables,
    }


def room(count=30, **tables):
    """8 × 5 m, with a 1 m exit in the middle of the east wall."""
    return scenario(box(0, 0, 8, 5), [{"name": "east", "line": [[8, 2], [8, 3]]}], {"count": count}, **tables)


def two_rooms(gap, wall=0.1):
    """Two 5 × 5 m rooms side by side, joined by a gap in the middle of the wall at x = 5."""
    partition = box(5, 0, 5 + wall, 5).difference(box(4, 2.5 - gap / 2, 7, 2.5 + gap / 2))
    return box(0, 0, 10, 5).difference(partition)


def trajectory(result):
    with h5py.File(result.path) as file:
        return file["trajectory"][:]


def track(result, person):
    rows = trajectory(result)
    return rows[rows["id"] == person]


def assert_sound(result, top_speed=None):
    """Everyone is accounted for in every frame, and nobody overlaps a wall or a body, or jumps."""
    rows, people = trajectory(result), result.people
    with h5py.File(result.path) as file:
        fps = file["trajectory"].attrs["fps"]
    assert result.evacuated + result.trapped + result.inside == len(people)
    last = np.where(np.isnan(people["exit_time"]), result.timing["simulated"] + 1e-6, people["exit_time"])
    first = np.where(people["entry_time"] > 0, np.floor(people["entry_time"] * fps + 1e-6) + 1, 0)
    frames = np.bincount(rows["id"], minlength=len(people))
    assert np.array_equal(frames, np.ceil(last * fps) - first)
    for number, storey in enumerate(result.storeys):
        here = rows[(rows["storey"] == number) & (rows["stair"] < 0)]
        ends = [end.line for stair in result.stairs for end in (stair.top, stair.bottom) if end.storey == number]
        floor = shapely.union_all([storey.walkable, *(end.buffer(0.7, cap_style="flat") for end in ends)])
        points, radii = shapely.points(here["x"], here["y"]), people["radius"][here["id"]]
        assert shapely.intersects_xy(storey.walkable, here["x"], here["y"]).all()
        openings = shapely.union_all([door.line.buffer(0.07, cap_style="flat") for door in storey.exits])
        assert (
            shapely.distance(points, floor.boundary.difference(openings) if storey.exits else floor.boundary)
            > radii - 1e-3
        ).all()
        pairs = KDTree(np.column_stack([here["x"], here["y"], here["frame"] * 10.0])).query_pairs(
            1.2, output_type="ndarray"
        )
        assert (shapely.distance(*points[pairs.T]) > radii[pairs].sum(axis=1) - 1e-3).all()
    rows = rows[np.lexsort((rows["frame"], rows["id"]))]
    on_the_level = (np.diff(rows["id"]) == 0) & (rows["stair"][1:] < 0) & (rows["stair"][:-1] < 0)
    steps = np.hypot(np.diff(rows["x"]), np.diff(rows["y"]))[on_the_level]
    assert steps.max(initial=0) * fps <= (top_speed or people["speed"].max()) + 1e-3


def assert_nobody_passes_a_wall(result):
    """For any model: each step from one frame to the next stays on the floor."""
    rows = trajectory(result)
    rows = rows[np.lexsort((rows["frame"], rows["id"]))]
    points = np.column_stack([rows["x"], rows["y"]])
    for number, storey in enumerate(result.storeys):
        here = (rows["storey"] == number) & (rows["stair"] < 0)
        is_step = here[1:] & here[:-1] & (np.diff(rows["id"]) == 0)
        floor = storey.walkable.buffer(1e-3)
        shapely.prepare(floor)
        assert shapely.covers(floor, shapely.linestrings(np.stack([points[:-1], points[1:]], axis=1)[is_step])).all()


def two_storeys(people, **tables):
    """Two floors of 12 × 6 m, each in two rooms; a stair of 1.2 m at the east end, and two exits downstairs."""
    floor = box(0, 0, 12, 6).difference(box(6, 0, 6.1, 6).difference(box(5, 2.4, 7, 3.6)))
    ends = {end: {"storey": storey, "line": [[12, 2.4], [12, 3.6]]} for end, storey in (("top", "1"), ("bottom", "0"))}
    return {
        "storeys": [{"name": name, "elevation": 3.0 * int(name), "walkable": floor.wkt} for name in "01"],
        "stairs": [{"name": "east", **ends}],
        "exits": [
            {"name": "west", "storey": "0", "line": [[0, 2.5], [0, 3.5]]},
            {"name": "south", "storey": "0", "line": [[8, 0], [9, 0]]},
        ],
        "people": people if isinstance(people, list) else [people],
        **tables,
    }


def measured(result, name, table="people"):
    return result.measures[name].tables[table]
