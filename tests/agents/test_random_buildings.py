"""Seeded property tests. EXEUNT_RANDOM_BUILDINGS=500 runs more of them."""

import os

import numpy as np
import pytest
import shapely
from shapely import LineString, affinity, box

from tests.plans import assert_sound, scenario

BUILDINGS = int(os.environ.get("EXEUNT_RANDOM_BUILDINGS", "24"))


def random_building(random):
    """A sheared grid of rooms with thin walls, narrow doors, columns and spikes, at any angle and place."""
    xs, ys = (np.cumsum([0, *random.uniform(2.2, 6, random.integers(low, 4))]) for low in (2, 1))
    rooms = [(i, j) for i in range(len(xs) - 1) for j in range(len(ys) - 1)]
    thickness = random.choice([0.01, 0.1, 0.3])
    walls, doors, exits = [], [], []

    def opening(start, end):
        wall = LineString([start, end])
        width = random.choice([0.75, 0.75, 0.9, 1.3])
        offset = random.uniform(0.3, wall.length - width - 0.3)
        return LineString([wall.interpolate(offset), wall.interpolate(offset + width)])

    for i, j in rooms:
        for start, is_inner in (((xs[i + 1], ys[j]), i + 2 < len(xs)), ((xs[i], ys[j + 1]), j + 2 < len(ys))):
            if is_inner:
                end = (xs[i + 1], ys[j + 1])
                doors.append(opening(start, end))
                wall = LineString([start, end]).buffer(thickness / 2, cap_style="square")
                walls.append(wall.difference(doors[-1].buffer(0.2, cap_style="flat")))
    exits = [opening((0, ys[0]), (0, ys[1])), opening((xs[-1], ys[-2]), (xs[-1], ys[-1]))]
    keep_clear = shapely.union_all([line.buffer(1.0) for line in doors + exits])
    for _ in range(2 * len(rooms)):
        centre = shapely.Point(random.uniform(0, xs[-1]), random.uniform(0, ys[-1]))
        spike = shapely.MultiPoint(np.array(centre.coords) + random.uniform(-0.9, 0.9, (3, 2))).convex_hull
        obstacle = spike if random.random() < 0.5 else centre.buffer(random.uniform(0.1, 0.4), quad_segs=2)
        if not obstacle.intersects(keep_clear):
            walls.append(obstacle)
    floor = box(0, 0, xs[-1], ys[-1]).difference(shapely.union_all(walls))
    shear, angle, shift = random.uniform(-20, 20), random.uniform(0, 360), random.uniform(-1e4, 1e4, 2)

    def place(shape):
        return affinity.translate(affinity.rotate(affinity.skew(shape, shear, origin=(0, 0)), angle, (0, 0)), *shift)

    return place(floor), *([list(map(list, place(line).coords)) for line in lines] for lines in (exits, doors))


def escapable(floor, exits, radius):
    """Where a body of this radius can stand and reach both exits, by plain geometry."""
    parts = shapely.get_parts(floor.buffer(-radius - 0.01))
    return [part for part in parts if all(part.distance(LineString(line)) < radius + 0.02 for line in exits)]


def random_scenario(seed):
    random = np.random.default_rng(seed)
    while True:
        floor, exits, doors = random_building(random)
        if areas := escapable(floor, exits, 0.24):
            break
    crowd = {"area": areas[0].wkt, "density": random.choice([0.5, 2.0, 4.0]), "radius": {"uniform": [0.17, 0.23]}}
    half = crowd | {"density": crowd["density"] / 2}
    exits = [{"line": line} for line in exits]
    people = [
        [crowd],
        [crowd | {"premovement": {"uniform": [0, 40]}}],
        [crowd | {"route": "quickest"}],
        [half | {"exit": "E1"}, half | {"exit": "E2"}],
        [half | {"route": "quickest"}, half | {"speed": {"uniform": [0.4, 3]}}],
    ][seed % 5]
    if seed % 3 == 0:
        exits[0]["closes"] = 15
    run = {"calibration": random.choice(["design", "measured"]).item(), "seed": seed, "max_time": 2000}
    return scenario(floor, exits, people, doors=[{"line": line} for line in doors], run=run, output={"fps": 1})


@pytest.mark.parametrize("seed", range(BUILDINGS))
def test_nobody_is_stuck_lost_or_through_a_wall(evacuate, seed):
    result = evacuate(random_scenario(seed))
    assert result.evacuated == len(result.people), result.warnings
    assert_sound(result)
    # Even in single file through one door, against a stream, people pass at well over 0.15 a second.
    assert result.evacuation_time < 120 + len(result.people) / 0.15
