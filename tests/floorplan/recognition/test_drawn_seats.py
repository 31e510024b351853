import numpy as np
import pytest
import shapely
from shapely import affinity, box

import exeunt
from tests.drawings import draw, hall


def chair(x, y, width=0.45):
    return box(x - 0.22, y - width / 2, x + 0.22, y + width / 2)


def rows(count=5, seats=10, pitch=0.9, spacing=0.55, width=0.45, south=2.5):
    return [chair(20 + pitch * row, south + spacing * seat, width) for row in range(count) for seat in range(seats)]


def furnished(chairs, layer="Chairs", tables=()):
    document = hall()
    for shape in chairs:
        draw(document.modelspace(), shape, layer)
    for shape in tables:
        draw(document.modelspace(), shape, "A-FURN")
    return document


@pytest.fixture
def plan(tmp_path):
    def saved(document, tables=None, **keys):
        document.saveas(tmp_path / "plan.dxf")
        return {"plan": {"file": str(tmp_path / "plan.dxf"), **keys}, **(tables or {})}

    return saved


def seats_in(scenario):
    return exeunt.inspect(scenario)["storeys"][0]["seats"]


@pytest.mark.parametrize("layer", ["Chairs", "A-FURN", "L17"])
@pytest.mark.parametrize("pitch", [0.75, 1.0])
def test_rows_of_chairs_are_seats_on_any_layer(plan, layer, pitch):
    assert seats_in(plan(furnished(rows(pitch=pitch), layer))) == 50


@pytest.mark.parametrize("layer", ["Chairs", "A-FURN"])
def test_chairs_that_touch_are_seats_that_can_be_left(plan, layer):
    document = furnished(rows(spacing=0.5, width=0.5), layer)
    assert exeunt.run(plan(document, {"people": [{"seats": True}]})).evacuated == 50


def test_people_start_on_the_chairs_of_curved_rows_and_face_into_the_curve(plan):
    chairs = [
        affinity.rotate(chair(12 + radius, 5), 0.55 * seat / radius, (12, 5), use_radians=True)
        for radius in (6, 6.9, 7.8, 8.7)
        for seat in range(-5, 6)
    ]
    result = exeunt.run(plan(furnished(chairs), {"people": [{"seats": True}]}))
    starts = shapely.points(result.people["start_x"], result.people["start_y"])
    assert shapely.contains(np.array(chairs)[:, None], starts).sum(axis=1).tolist() == [1] * 44
    assert result.evacuated == 44
    assert shapely.contains_xy(result.storeys[0].walkable, [17.65, 18.35], 5).tolist() == [True, False]


@pytest.mark.parametrize(
    "document",
    [
        furnished(rows(count=2)),
        furnished(rows(seats=3)),
        furnished(rows(pitch=1.3), tables=[box(20.45 + 1.3 * row, 2.2, 20.85 + 1.3 * row, 7.8) for row in range(5)]),
        furnished([chair(20 + 0.9 * row, 2 + 0.55 * seat + 0.1 * (seat % 2)) for row in range(5) for seat in range(9)]),
        furnished([box(x, y, x + 0.6, y + 0.6) for x in np.arange(20, 26, 0.6) for y in np.arange(2, 8, 0.6)]),
    ],
    ids=["two rows", "short rows", "tables between", "uneven", "tiles"],
)
def test_other_furniture_is_no_seats(plan, document):
    assert seats_in(plan(document)) == 0


@pytest.mark.parametrize("switch", ["seats", "furniture"])
def test_seats_can_be_switched_off_and_change_nothing_but_their_own_floor(plan, switch):
    on, off = (exeunt.inspect(plan(furnished(rows()), **keys)) for keys in ({}, {switch: False}))
    [with_seats], [without] = on["storeys"], off["storeys"]
    assert (with_seats["seats"], without["seats"]) == (50, 0)
    assert (on["reading"], with_seats["exits"]) == (off["reading"], without["exits"])
    assert 0 < without["reachable_area"] - with_seats["reachable_area"] < 50 * 0.45 * 0.44


def test_rows_from_wall_to_wall_seal_nothing_off(plan):
    document = exeunt.inspect(plan(furnished(rows(seats=18, south=0.32))))
    assert document["storeys"][0]["reachable_area"] == document["storeys"][0]["area"]
    assert "seats-left-out" in [warning["code"] for warning in document["warnings"]]


def test_a_scenario_removes_or_replaces_the_drawings_rows(plan):
    area = box(19, 2, 21.3, 8).wkt
    assert seats_in(plan(furnished(rows()), {"seats": [{"area": area, "remove": True}]})) == 30
    typed = {"line": [[20, 3], [20, 5]], "facing": [-1, 0]}
    assert seats_in(plan(furnished(rows()), {"seats": [typed]})) == 44
