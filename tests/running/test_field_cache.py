import pytest
import skfmm
from shapely import box

import exeunt
from exeunt.running import field_cache
from tests.plans import scenario

HALL, PILLAR = box(0, 0, 30, 30), box(20, 10, 21, 20)


def hall(floor=HALL, door=14.0, radius=0.2, **tables):
    walker = {"positions": [[15, 15]], "speed": 1.0, "radius": radius}
    return scenario(floor, [[[30, door], [30, door + 2]]], walker, **tables)


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.setenv("EXEUNT_CACHE_DIR", str(tmp_path))
    return tmp_path / "fields"


@pytest.fixture
def solves(folder, monkeypatch):
    calls = []
    for name in ("distance", "travel_time"):
        real = getattr(skfmm, name)
        monkeypatch.setattr(skfmm, name, lambda *args, real=real, **kwargs: calls.append(1) or real(*args, **kwargs))
    return calls


def test_a_second_run_solves_nothing_and_finds_the_same(solves):
    first, second = exeunt.run(hall()), exeunt.run(hall())
    assert len(solves) == 1
    assert first.evacuation_time == second.evacuation_time == pytest.approx(15, abs=0.1)


@pytest.mark.parametrize(
    "changed",
    [
        hall(HALL.difference(PILLAR)),
        hall(door=14.01),
        hall(radius=0.3),
        hall(run={"cell_size": 0.09}),
        hall(hazards=[{"position": [25, 18], "reach": 20, "danger": 4}], panic={}),
    ],
    ids=["wall", "exit", "body", "cell", "hazard"],
)
def test_no_change_finds_an_old_field(solves, folder, changed):
    exeunt.run(hall())
    before = len(solves)
    after_another = exeunt.run(changed).evacuation_time
    assert len(solves) > before
    for path in folder.iterdir():
        path.unlink()
    assert exeunt.run(changed).evacuation_time == after_another


def test_another_solver_finds_no_old_field(solves, monkeypatch):
    exeunt.run(hall())
    monkeypatch.setattr(field_cache, "_solver", lambda: b"later")
    exeunt.run(hall())
    assert len(solves) == 2


@pytest.mark.parametrize(
    "harm", [lambda data: b"", lambda data: data[:-99], lambda data: data[:999] + b"?" + data[1000:]]
)
def test_a_damaged_field_is_solved_again(solves, folder, harm):
    time = exeunt.run(hall()).evacuation_time
    [path] = folder.iterdir()
    path.write_bytes(harm(path.read_bytes()))
    assert exeunt.run(hall()).evacuation_time == time
    assert len(solves) == 2


def test_the_field_not_used_for_longest_makes_room(solves, folder, monkeypatch):
    exeunt.run(hall())
    monkeypatch.setattr(field_cache, "MOST_BYTES", 2.5 * next(folder.iterdir()).stat().st_size)
    for door in (10, 14, 20, 14):
        exeunt.run(hall(door=door))
    assert (len(solves), len(list(folder.iterdir()))) == (3, 2)


def test_a_cache_that_cannot_be_written_stops_no_run(folder):
    folder.write_text("in the way")
    assert exeunt.run(hall()).evacuated == 1
