import numpy as np
import pytest
import shapely
from shapely import affinity, box

import exeunt
from exeunt.agents.population.floor_areas import FloorAreas
from exeunt.auditing.code_basis import basis_for
from exeunt.floorplan.assembly import assemble
from tests.plans import assert_nobody_passes_a_wall, assert_sound, scenario, two_storeys

BLOCK = {"line": [[2, 3], [8, 3]], "rows": 5, "facing": [0, -1]}
SEATS = {(2.25 + 0.5 * seat, round(3 + 0.9 * row, 2)) for seat in range(12) for row in range(5)}
EXITS = [{"name": "west", "line": [[0, 0.5], [0, 2]]}, {"name": "east", "line": [[10, 0.5], [10, 2]]}]


def hall(people, seats=(BLOCK,), depth=9, exits=EXITS, **tables):
    return scenario(box(0, 0, 10, depth), exits, people, seats=list(seats), **tables)


def starts(plan, seed=1):
    people = exeunt.run(plan, seed=seed, overrides={"run.max_time": 0.05}).people
    return [(round(x, 2), round(y, 2)) for x, y in people[["start_x", "start_y"]].tolist()]


def test_each_seat_holds_one_person():
    assert sorted(starts(hall({"seats": True}))) == sorted(SEATS)


def test_groups_share_the_seats_and_whoever_asks_for_all_gets_the_rest():
    places = starts(hall([{"seats": True}, {"seats": 0.25}, {"seats": True, "count": 10}]))
    assert sorted(places) == sorted(SEATS)


def test_a_share_takes_other_seats_with_each_seed():
    one, other = (set(starts(hall({"seats": 0.5}), seed)) for seed in (1, 2))
    assert len(one) == len(other) == 30
    assert one != other
    assert one | other <= SEATS


def test_a_count_fills_the_seats_first_and_the_rest_stand_outside_the_rows():
    places = starts(hall({"count": 80}))
    assert set(places) >= SEATS
    assert sum(2 < x < 8 and 2.7 < y < 7.1 for x, y in places) == 60


def test_a_group_can_keep_out_of_the_rows():
    assert not any(2 < x < 8 and 2.7 < y < 7.1 for x, y in starts(hall({"count": 40, "seats": False})))


def test_a_few_seats_in_a_large_hall_get_their_share_of_the_people():
    # With its aisles the block covers 8.4 × 6.9 m, of 600 m².
    assert len(SEATS & set(starts(hall({"count": 100}, depth=60)))) == pytest.approx(9.5, abs=1)


def test_the_occupant_load_is_the_seats_and_the_usual_figure_beyond_their_aisles():
    load = 60 + 39  # (600 - 8.4 × 6.9) m² at 13.94 m² each, rounded up
    places = starts(plan := hall({"use": "office"}, depth=60, audit={"uses": {"*": "office"}}))
    assert len(places) == load
    assert set(places) >= SEATS
    checked = exeunt.load(plan)
    assert [room.people for room in basis_for(checked, FloorAreas(assemble(checked)).room_graphs).rooms] == [load]


def test_nobody_is_seated_on_a_typed_position():
    assert sorted(starts(hall([{"seats": True}, {"positions": [[2.25, 3]]}]))) == sorted(SEATS)


def test_wheelchair_users_in_a_mixture_start_outside_the_rows():
    places = starts(hall({"count": 40, "population": {"adults": 0.9, "wheelchair": 0.1}}))
    assert len(SEATS & set(places)) == 36


def test_seats_are_shared_out_by_their_number_on_each_storey():
    seats = [{"storey": storey, "line": [[1, 1], [end, 1]], "facing": [0, 1]} for storey, end in (("0", 2), ("1", 5))]
    people = exeunt.run(two_storeys({"seats": True}, seats=seats)).people
    assert np.bincount(people["storey"]).tolist() == [2, 8]


def test_a_row_is_left_along_it():
    def seconds(seats):
        person = {"positions": [[5, 6.6]], "speed": 1.0}
        return exeunt.run(hall(person, seats, exits=[[[4, 0], [6, 0]]])).evacuation_time

    assert seconds([]) == pytest.approx(6.6, abs=0.5)
    # 3.2 m along the row, 3.4 m down the aisle, and 4 m to the exit
    assert seconds([BLOCK]) == pytest.approx(10.6, abs=1)


@pytest.mark.parametrize("calibration", ["design", "measured"])
@pytest.mark.parametrize(("pitch", "angle"), [(0.75, 0), (0.75, 33), (0.85, 45), (1.0, 110)])
def test_full_rows_empty_at_any_real_pitch_and_angle(pitch, angle, calibration, tmp_path):
    def turned(points):
        return shapely.get_coordinates(affinity.rotate(shapely.MultiPoint(points), angle, (0, 0))).tolist()

    seats = BLOCK | {"line": turned(BLOCK["line"]), "facing": turned([BLOCK["facing"]])[0], "pitch": pitch}
    floor, exits = affinity.rotate(box(0, 0, 10, 9), angle, (0, 0)), [turned(each["line"]) for each in EXITS]
    plan = scenario(floor, exits, {"seats": True}, seats=[seats], run={"calibration": calibration})
    result = exeunt.run(plan, output=tmp_path / "run.h5")
    assert result.evacuated == 60
    assert result.evacuation_time < 35  # 30 people through each exit of 1.5 m take the SFPE 19 s.
    assert_sound(result)
    assert_nobody_passes_a_wall(result)


@pytest.mark.parametrize("population", ["adults", "children"])
def test_people_bound_for_opposite_ends_do_not_have_to_pass_in_a_row(population):
    east = {"seats": 0.5, "exit": "east", "population": population, "speed": 1.3}
    result = exeunt.run(hall([{"seats": 0.5, "exit": "west"}, east]))
    people = result.people[np.lexsort((result.people["start_x"], result.people["start_y"]))]
    assert (np.diff(people["group"].reshape(5, 12)) >= 0).all()
    assert result.evacuation_time < 35


@pytest.mark.parametrize(
    ("plan", "message"),
    [
        (hall({"seats": True, "count": 61}), "61 people do not fit in 60 seats"),
        (hall([{"seats": 0.7}, {"seats": 0.7}]), "42 people do not fit in 18 seats, as other groups take 42"),
        (hall({"seats": True}, []), "there are no seats"),
        (hall({"seats": True, "population": "wheelchair"}), "0.76 m wide does not fit"),
        (hall({"seats": True, "density": 1}), "seats and density exclude each other"),
        (hall({"seats": 0.5, "count": 3}), "count and a share of the seats"),
        (hall({"seats": 30}), r"people\[0\].seats"),
    ],
)
def test_people_who_cannot_be_seated_are_explained(plan, message):
    with pytest.raises(exeunt.ExeuntError, match=message):
        exeunt.run(plan)
