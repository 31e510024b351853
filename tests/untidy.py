"""Random buildings with what real plans have and tidy ones lack, as scenarios and as drawings."""

import ezdxf
import numpy as np
import shapely
from shapely import LineString, affinity, box

from tests.drawings import draw

WALL = 0.2


def random_block(random, x):
    """A row of rooms from `x` eastwards. Return its floor, the lines of its doors, and places for an exit."""
    edges = x + np.cumsum([0, *random.uniform(2.5, 6, random.integers(1, 4))])
    depth = random.uniform(3, 7)
    floor, doors = box(x, 0, edges[-1], depth), []
    for edge in edges[1:-1]:
        # No door at all, a slit that nobody fits through, or a door.
        width = random.choice([0, 0.25, 0.9, 0.9, 1.4])
        floor = floor.difference(box(edge, 0, edge + WALL, depth).difference(box(x, 1, edges[-1], 1 + width)))
        doors += [LineString([(edge + WALL / 2, 1), (edge + WALL / 2, 1 + width)])] * bool(width)
    if random.random() < 0.5:  # a light well or a column
        middle = shapely.Point(random.uniform(x, edges[-1]), random.uniform(2.9, max(depth, 3)))
        floor = floor.difference(middle.buffer(random.uniform(0.05, 0.45), quad_segs=2))
    if random.random() < 0.5:  # a spike of floor too thin to enter
        floor = floor.union(shapely.Polygon([(x + 1, depth - 0.1), (x + 1.1, depth - 0.1), (x + 1, depth + 4)]))
    return floor, doors, [LineString([(edge + 0.8, 0), (edge + 1.9, 0)]) for edge in edges[:-1]]


def random_storey(random):
    """Blocks that do not touch, and perhaps a sliver and a duct beside them."""
    parts, doors, openings, x = [], [], [], 0.0
    for _ in range(random.integers(1, 4)):
        floor, its_doors, its_openings = random_block(random, x)
        parts, doors, openings = [*parts, floor], doors + its_doors, openings + its_openings
        x = floor.bounds[2] + random.choice([WALL, 1.0, 9.0])
    parts += [box(x, 0, x + random.choice([1e-4, 0.03, 0.39, 0.45]), 5)] * (random.random() < 0.5)
    parts += [box(-3, 2, -2.4, 2.6)] * (random.random() < 0.3)
    return shapely.union_all(parts), doors, openings


def random_placing(random):
    angle, shift = random.choice([0, random.uniform(0, 360)]), random.uniform(-1e5, 1e5, 2)
    return lambda shape: affinity.translate(affinity.rotate(shape, angle, (0, 0)), *shift)


def random_scenario(seed):
    """One to three storeys. Any may lack an exit, a stair or people, and one may be a mere cupboard or sliver."""
    random = np.random.default_rng(seed)
    place = random_placing(random)

    def line_on(storey, line):
        return {"storey": storey, "line": shapely.get_coordinates(place(line)).tolist()}

    tables, stair_foot = {"storeys": [], "exits": [], "doors": [], "stairs": [], "people": []}, None
    for number in range(random.choice([1, 1, 2, 3])):
        name, (floor, doors, openings) = str(number), random_storey(random)
        if number and random.random() < 0.25:
            floor, doors, openings = box(0, 0, random.choice([0.05, 0.5]), random.choice([0.05, 0.5, 6])), [], []
        tables["storeys"].append({"name": name, "elevation": 3.0 * number, "walkable": place(floor).wkt})
        tables["doors"] += [line_on(name, line) for line in doors if random.random() < 0.7]
        openings = [openings[index] for index in random.permutation(len(openings))]
        if stair_foot and openings and random.random() < 0.75:
            tables["stairs"].append({"name": f"S{number}", "top": line_on(name, openings.pop()), "bottom": stair_foot})
        exits = random.choice([0, 1, 2, 3], p=[0.1, 0.4, 0.3, 0.2] if number == 0 else [0.9, 0.1, 0, 0])
        tables["exits"] += [line_on(name, line) for line in openings[:exits]]
        stair_foot = line_on(name, openings[exits]) if openings[exits:] else None
        if doors and random.random() < 0.5:
            tables["people"].append({"storey": name, "count": int(random.choice([0, 1, 15]))})
    if random.random() < 0.3:
        tables["people"].append({"density": 0.3, "population": {"adults": 0.9, "wheelchair": 0.1}})
    for group in tables["people"]:
        group |= [{}, {}, {"route": "quickest"}, {"premovement": {"uniform": [0, 10]}}][random.integers(4)]
    if tables["exits"] and random.random() < 0.3:
        tables["exits"][0] |= [{"closes": 0}, {"closes": 3}, {"opens": 5}, {"blocked": True}][random.integers(4)]
    tables["audit"] = {"code": ["ibc", "adb"][random.integers(2)]}
    return {key: value for key, value in tables.items() if value} | {"run": {"max_time": 200}}


def random_drawing(seed):
    """One such storey in double-line walls, with swings at its doors and at none, some or all of its exits."""
    random = np.random.default_rng(seed)
    place, (floor, doors, openings) = random_placing(random), random_storey(random)
    exits = [line for line in openings if random.random() < 0.6]
    walls = floor.buffer(WALL, join_style="mitre").difference(floor)
    walls = walls.difference(shapely.union_all([line.buffer(2 * WALL, cap_style="flat") for line in exits]))
    document = ezdxf.new(units=6)
    plan = document.modelspace()
    draw(plan, place(walls), "A-WALL")
    for line in doors + exits:
        hinge, post = (complex(*point) for point in place(line).coords)
        shut, tip = np.angle(post - hinge, deg=True), hinge + (post - hinge) * 1j
        plan.add_arc((hinge.real, hinge.imag), line.length, shut, shut + 90, dxfattribs={"layer": "A-DOOR"})
        plan.add_line((hinge.real, hinge.imag), (tip.real, tip.imag), dxfattribs={"layer": "A-DOOR"})
    for part in shapely.get_parts(floor):
        name = random.choice(["Office", "Classroom", "Shaft", "Balcony", "WC", "Corridor", "Salle à manger"])
        plan.add_text(name, height=0.2).set_placement(place(part.representative_point()).coords[0])
    return document
