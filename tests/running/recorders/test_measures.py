import csv
import math

import numpy as np
import pytest
from shapely import box

import exeunt
from exeunt.running.recorders.voronoi import voronoi_densities
from tests.plans import measured, room, scenario


def write_tracks(path, tracks, unit="m"):
    rows = [f"{id} {frame} {x} {y}" for id, track in enumerate(tracks) for frame, (x, y) in enumerate(track)]
    path.write_text("\n".join(["# framerate: 1", f"# id frame x/{unit} y/{unit}", *rows]))
    return path


def test_voronoi_density_is_one_over_each_persons_own_floor():
    assert voronoi_densities(np.array([[0.5, 0.5], [1.5, 0.5]]), box(0, 0, 3, 1)) == pytest.approx([1, 0.5])
    # The floor beyond the wall is nearest to them, and still not theirs.
    assert voronoi_densities(np.array([[0.5, 0.5]]), box(0, 0, 2, 1).difference(box(1, 0, 1.1, 1))) == pytest.approx(
        [1]
    )


def test_entropy_is_recorded_for_any_model():
    exits = [{"name": "west", "line": [[0, 0], [0, 10]]}, {"name": "east", "line": [[40, 0], [40, 10]]}]
    people = [
        {"positions": [[10.5, y] for y in (2, 4)], "speed": 0.7, "exit": "west"},
        {"positions": [[30.5, y] for y in (2, 4, 6)], "speed": 0.7, "exit": "east"},
    ]
    areas = [{"name": "East", "area": box(20, 0, 40, 10).wkt}]
    result = exeunt.run(scenario(box(0, 0, 40, 10), exits, people, areas=areas, output={"measures": ["entropy"]}))
    curve = measured(result, "entropy", "curve")
    assert curve["entropy"][5] >= 0.0138 * math.log(10) - 1e-9
    assert curve["entropy in East"][5] < curve["entropy"][5]
    assert np.isnan(result.measures["entropy"].maps[0].peak[8, 24])


def test_measures_are_stored_whole_and_exported(evacuate, tmp_path):
    result = evacuate(room(12, subgroups={}, output={"measures": ["entropy", "voronoi"]}))
    stored = exeunt.open_result(result.path)
    assert stored.summary() == result.summary()
    for name, measure in result.measures.items():
        assert {k: t.tobytes() for k, t in stored.measures[name].tables.items()} == {
            k: t.tobytes() for k, t in measure.tables.items()
        }
        for one, other in zip(stored.measures[name].maps, measure.maps, strict=True):
            np.testing.assert_array_equal(one.frames, other.frames)
    names = {path.name for path in exeunt.export(stored, output=tmp_path / "out")}
    assert {"entropy.png", "voronoi.png", "entropy-curve.csv", "subgroups-groups.csv"} <= names
    for name, column in (
        ("subgroups.csv", "size"),
        ("subgroups-people.csv", "critical_distance"),
        ("people.csv", "status"),
    ):
        [path] = exeunt.export(stored, output=tmp_path / name)
        assert column in next(csv.reader(path.read_text().splitlines()))


def test_the_differences_of_two_sets_of_tracks_give_their_worked_values(tmp_path):
    one = write_tracks(tmp_path / "one.txt", [[(0, 0), (1, 0)], [(0, 5), (1, 5)]])
    other = write_tracks(tmp_path / "other.txt", [[(0, 100), (100, 100)], [(200, 500), (300, 500), (400, 500)]], "cm")
    # The errors are (0, 1) twice and (2, 0) twice, so their covariance is diag(2, 0.5), with a determinant of 1.
    assert exeunt.compare(one, other) == pytest.approx(
        {
            "evacuation_time_error": 0.5,
            "hausdorff_distance": (1 + 3) / 2,
            "spatial_distance": 1.5,
            "entropy_metric": 2 * math.log(2 * math.pi * math.e),
        }
    )


def test_a_result_equals_its_own_export(evacuate, tmp_path):
    result = evacuate(room(5))
    [text] = exeunt.export(result, output=tmp_path / "tracks.txt")
    assert exeunt.compare(result, text)["hausdorff_distance"] < 1e-4
    with pytest.raises(exeunt.ExeuntError, match="5 and 6 people"):
        exeunt.compare(result, evacuate(room(6)))
    text.write_text("1 2 3")
    with pytest.raises(exeunt.ExeuntError, match="cannot be read as trajectories"):
        exeunt.compare(text, result)
