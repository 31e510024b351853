"""Whatever is done to a drawing, the answer is a building or a message."""

import json
from contextlib import suppress
from random import Random

import pytest

import exeunt
from tests.drawings import two_rooms
from tests.mutations import SAMPLES, promptly_and_in_numbers, seeds, with_damaged_bytes, with_damaged_lines

VALUES = [
    "nan",
    "inf",
    "-inf",
    "1e300",
    "-1e300",
    "1e-300",
    "1e14",
    "1e9",
    "1e6",
    "3000",
    "32767",
    "0",
    "-1",
    "1,5",
    "",
]


def with_every_kind_of_entity():
    document = two_rooms()
    plan, furniture = document.modelspace(), {"layer": "I-FURN"}
    table, group = document.blocks.new("TABLE"), document.blocks.new("GROUP")
    table.add_lwpolyline([(0, 0), (0.8, 0), (0.8, 0.8), (0, 0.8)], close=True)
    group.add_blockref("TABLE", (0, 0)).grid((1, 2), (1, 1.5))
    plan.add_blockref("GROUP", (7, 4), dxfattribs=furniture | {"rotation": 5}).add_attrib("NAME", "Office", (7, 3))
    plan.add_circle((3, 1), 0.2)
    plan.add_ellipse((2, 2), (0.3, 0), 0.5, 0.1, 6)
    plan.add_spline([(8, 0), (8.3, 0.5), (8, 1)])
    plan.add_open_spline([(9, 0), (9.3, 0.3), (9.3, 0.6), (9, 1)])
    plan.add_polyline2d([(1, 0, 0.5), (1, 1, 0), (0, 1, 0)], format="xyb")
    plan.add_mline([(4, 6), (4, 5)], dxfattribs={"scale_factor": 0.1})
    plan.add_solid([(3, 3), (3.3, 3), (3, 3.3), (3.3, 3.3)])
    edges = plan.add_hatch(dxfattribs={"layer": "A-WALL"}).paths.add_edge_path()
    edges.add_arc((10.2, 2), 0.3, 90, 270)
    edges.add_line((10.2, 1.7), (10.2, 2.3))
    plan.add_mtext("Ground floor", dxfattribs={"insert": (0, 8), "char_height": 0.5})
    plan.add_linear_dim((0, -1), (0, 0), (5, 0)).render()
    for tread in range(9):
        plan.add_line((5.6 + 0.28 * tread, 2.2), (5.6 + 0.28 * tread, 3.2), dxfattribs={"layer": "A-STAIR"})
    return document


@pytest.fixture(scope="module")
def originals(tmp_path_factory):
    folder = tmp_path_factory.mktemp("originals")
    with_every_kind_of_entity().saveas(folder / "small.dxf")
    with_every_kind_of_entity().saveas(folder / "binary.dxf", fmt="bin")
    exeunt.export(folder / "small.dxf", output=folder / "clean.dxf")
    return {path.stem: path.read_bytes() for path in [*folder.iterdir(), *SAMPLES.glob("*.dxf")]}


def mutated(data, random):
    """Mostly within the blocks and entities, as little of the rest is read."""
    is_anywhere = random.random() < 0.2
    start, end = (0, len(data)) if is_anywhere else (data.index(b"BLOCKS"), data.rindex(b"OBJECTS"))
    if data.startswith(b"AutoCAD") or random.random() < 0.1:
        return data[:start] + with_damaged_bytes(data[start:end], random) + data[end:]
    lines = data.split(b"\n")
    first, last = (data.count(b"\n", 0, place) // 2 * 2 for place in (start, end))
    part = lines[first:last]
    if random.random() < 0.25:
        part = with_damaged_lines(part, random, step=2)
    else:
        numbers = [index + 1 for index in range(0, len(part), 2) if 10 <= int(part[index]) < 100]
        for index in random.sample(numbers, random.choice([1, 1, 3])):
            part[index] = random.choice(VALUES).encode()
    return b"\n".join(lines[:first] + part + lines[last:])


@pytest.mark.parametrize("seed", seeds(40))
def test_a_damaged_drawing_gives_a_building_or_a_message(tmp_path, originals, seed):
    name = {18: "tower", 38: "school"}.get(seed % 40) or ("small", "small", "small", "binary", "clean")[seed % 5]
    (tmp_path / "plan.dxf").write_bytes(mutated(originals[name], Random(seed)))
    with promptly_and_in_numbers(), suppress(exeunt.ExeuntError):
        reading = exeunt.inspect(tmp_path / "plan.dxf")
        assert json.dumps(reading, allow_nan=False)
        assert all(storey["area"] > 0 for storey in reading["storeys"])
