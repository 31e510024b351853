"""A real drawing that is drawn another way gives the same building, or an unsure reading."""

from dataclasses import replace

import numpy as np
import pytest
import shapely

import exeunt
from exeunt.errors import ExeuntError
from exeunt.floorplan import plan_file
from exeunt.floorplan.assembly import assemble
from exeunt.floorplan.drawing import Label, Stroke
from exeunt.floorplan.formats.dxf import reading
from exeunt.floorplan.room_graph import RoomGraphs
from tests.conftest import SHARED

QUICK = ("factory-offices", "flat-layer-0", "storage-fr", "house-us-inch")
NAMES = [
    pytest.param(name, marks=[] if name in QUICK else pytest.mark.slow)
    for name in sorted({*QUICK, *(path.stem for path in SHARED.glob("plans/*.dxf"))})
]
TURN = np.exp(1j * np.radians(27))


def turned(points, turn=TURN):
    moved = (np.asarray(points) @ [1, 1j]) * turn
    return np.stack([moved.real, moved.imag], axis=-1)


def meaningless_layers(drawing):
    used = {each.layer for each in (*drawing.strokes, *drawing.labels, *drawing.dimensions)}
    names = {
        layer: f"X{number}" for number, layer in enumerate(sorted(drawing.layers | used | {*drawing.hidden_layers}))
    }

    def renamed(items):
        return [
            replace(each, layer=names[each.layer], frozen_in=tuple(map(names.get, each.frozen_in))) for each in items
        ]

    return replace(
        drawing,
        strokes=renamed(drawing.strokes),
        labels=renamed(drawing.labels),
        dimensions=renamed(drawing.dimensions),
        layers=set(names.values()),
        hidden_layers={names[layer]: state for layer, state in drawing.hidden_layers.items()},
    )


def rotated(drawing):
    return replace(
        drawing,
        strokes=[replace(each, points=turned(each.points)) for each in drawing.strokes],
        labels=[replace(each, place=turned(each.place)) for each in drawing.labels],
    )


def exploded(drawing):
    return replace(drawing, strokes=[replace(each, blocks=()) for each in drawing.strokes])


def framed(drawing):
    points = np.concatenate([each.points for each in drawing.strokes])
    low, high = np.quantile(points, [0.001, 0.999], axis=0)
    margin = 0.3 * max(high - low)
    (left, bottom), (right, top) = low - margin, high + margin
    boxes = [(left, bottom, right, top)]
    boxes += [(right - 0.8 * margin, bottom, right, bottom + share * margin) for share in (0.2, 0.4, 0.6)]
    texts = [
        Label(text, np.array([right - 0.7 * margin, bottom + share * margin]), 0.04 * margin, "0")
        for text, share in (("Sheet A-101", 0.1), ("Drawn 2024", 0.3), ("Project 17", 0.5))
    ]
    frame = [Stroke(shapely.get_coordinates(shapely.box(*box)), "0") for box in boxes]
    return replace(drawing, strokes=drawing.strokes + frame, labels=drawing.labels + texts)


def in_another_unit(metres_per_unit):
    """The header keeps the old unit, as it often does."""
    factor = metres_per_unit / (0.0254 if metres_per_unit != 0.0254 else 0.01)
    return lambda drawing: replace(
        drawing,
        strokes=[each.scaled(factor) for each in drawing.strokes],
        labels=[each.scaled(factor) for each in drawing.labels],
        dimensions=[replace(each, length=each.length * factor) for each in drawing.dimensions],
    )


def differences(building, other, turn=1):
    """What makes a reading wrong, if the other is right: an exit, or a tenth of the floor. A wrong scale does both."""
    exits, others = (
        shapely.points(
            turned(np.reshape([door.line.centroid.coords[0] for s in each.storeys for door in s.exits], (-1, 2)), by)
        )
        for each, by in ((building, turn), (other, 1))
    )
    # Either end of a stair may be its top.
    reach = 4.5 if any(notice.code == "stairs-as-exits" for notice in building.warnings) else 1.0
    found = [
        f"exit at {each}"
        for own, rest in ((exits, others), (others, exits))
        for each in own
        if not shapely.dwithin(each, rest, reach).any()
    ]
    area, other_area = (
        sum(
            storey.walkable.area - lost.area
            for storey, lost in zip(each.storeys, RoomGraphs(each).cut_off, strict=True)
        )
        for each in (building, other)
    )
    return found + [f"{other_area:.0f} m² for {area:.0f}"] * (abs(other_area - area) > 0.1 * area)


@pytest.fixture
def read_as(shared, monkeypatch):
    monkeypatch.setattr(plan_file, "cached_reading", lambda key, read: read())
    from_file = reading.read_drawing

    def read(name, change):
        monkeypatch.setattr(reading, "read_drawing", lambda *arguments: change(from_file(*arguments)))
        try:
            return assemble(exeunt.load(shared / "plans" / f"{name}.dxf"))
        except ExeuntError:
            return None

    return read


@pytest.mark.parametrize("name", NAMES)
def test_a_drawing_that_is_drawn_another_way_is_the_same_building_or_unsure(read_as, name):
    if not (building := read_as(name, lambda drawing: drawing)):
        pytest.skip("it is refused as it stands")
    changes = {change.__name__: change for change in (meaningless_layers, rotated, exploded, framed)}
    misleading = {}
    for kind, change in (changes | {"unit": in_another_unit(building.metres_per_unit)}).items():
        other = read_as(name, change)
        found = other and differences(building, other, TURN if change is rotated else 1)
        print(name, kind, other.reading if other else "refused", "differs" if found else "same")
        if found and other.reading == "trusted":
            misleading[kind] = found
    assert not misleading


def test_the_comparison_sees_a_lost_exit_and_lost_floor(read_as):
    building = read_as("storage-fr", lambda drawing: drawing)
    [storey] = building.storeys
    assert not differences(building, building)
    assert differences(building, replace(building, storeys=(replace(storey, exits=storey.exits[1:]),)))
    half = read_as(
        "storage-fr", lambda drawing: replace(drawing, strokes=[each.scaled(0.9) for each in drawing.strokes])
    )
    assert any("m²" in each for each in differences(building, half))
