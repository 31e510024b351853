import csv

import pedpy
import pytest
from matplotlib.image import imread
from shapely import box

import exeunt
from exeunt.errors import ExeuntError
from exeunt.validation.hydraulics import two_storeys
from tests.plans import room, trajectory


def rows_of(path):
    with path.open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


def test_a_folder_gets_three_pictures_and_two_tables(evacuate, tmp_path):
    result = evacuate(room())
    paths = exeunt.export(result.path, output=tmp_path / "out")
    assert [path.name for path in paths] == ["curve.png", "density.png", "paths.png", "people.csv", "doors.csv"]
    assert all(imread(path).std() > 0.02 for path in paths[:3])
    people, (door,) = rows_of(paths[3]), rows_of(paths[4])
    assert [float(row["exit_time"]) for row in people] == pytest.approx(result.people["exit_time"], abs=1e-4)
    assert (door["name"], door["kind"], door["width"], door["people"]) == ("east", "exit", "1.0", "30")


def test_a_name_stays_text_in_tables_and_pictures(evacuate, tmp_path):
    result = evacuate(room(), overrides={"exits.0.name": r"=1+$\oops$"})
    exeunt.export(result, output=tmp_path / "out")
    assert rows_of(tmp_path / "out" / "doors.csv")[0]["name"] == r"'=1+$\oops$"


def test_pedpy_reads_the_text_trajectories(evacuate, tmp_path):
    result = evacuate(room())
    (path,) = exeunt.export(result, output=tmp_path / "tracks.txt")
    data = pedpy.load_trajectory(trajectory_file=path)
    assert (data.frame_rate, len(data.data)) == (5, len(trajectory(result)))


def test_a_run_that_nobody_finished_still_has_pictures(evacuate, tmp_path):
    result = evacuate(room(), overrides={"exits.0.closes": 0})
    assert result.trapped == 30
    assert imread(exeunt.export(result, output=tmp_path / "all.png")[0]).std() > 0.02


@pytest.mark.parametrize(
    ("name", "what", "message"),
    [
        ("paths.png", None, "has no trajectories"),
        ("a.docx", None, "cannot write that kind"),
        ("a.png", "people", "holds overview or"),
        ("a.png", "curv", 'Did you mean "curve"'),
    ],
)
def test_an_impossible_export_says_why_and_writes_nothing(evacuate, tmp_path, name, what, message):
    with pytest.raises(exeunt.ExeuntError, match=message):
        exeunt.export(evacuate(room(output={"fps": 0})), output=tmp_path / name, what=what)
    assert not (tmp_path / name).exists()


def test_a_building_of_storeys_is_stored_whole_and_given_to_pedpy_a_storey_at_a_time(evacuate, tmp_path):
    result = evacuate(two_storeys(box(-6, -3, 0, 3), {"count": 30}, 1.2, 6, is_up=False))
    stored = exeunt.open_result(result.path)
    assert (stored.summary(), stored.stairs, stored.storeys) == (result.summary(), result.stairs, result.storeys)
    names = {path.name for path in exeunt.export(stored, output=tmp_path / "out")}
    assert {"storeys.csv", "stairs.csv", "paths.png", "density.png"} <= names
    [stair] = csv.DictReader((tmp_path / "out" / "stairs.csv").read_text().splitlines())
    assert (stair["top"], stair["bottom"], stair["people"]) == ("1", "0", "30")
    with pytest.raises(ExeuntError, match="one storey at a time"):
        exeunt.export(stored, output=tmp_path / "tracks.h5")
    [path] = exeunt.export(stored, output=tmp_path / "tracks.h5", storey="1")
    tracks = pedpy.load_trajectory_from_ped_data_archive_hdf5(trajectory_file=path)
    floor = pedpy.load_walkable_area_from_ped_data_archive_hdf5(trajectory_file=path)
    assert tracks.data["id"].nunique() == 30
    assert pedpy.is_trajectory_valid(traj_data=tracks, walkable_area=floor)


@pytest.mark.parametrize(("name", "start"), [("Entrée 東", b"\xef\xbb\xbfname,"), ("Entrance", b"name,")])
def test_a_table_has_the_mark_that_excel_needs_only_if_it_has_accents(tmp_path, name, start):
    scenario = room(3)
    scenario["exits"][0]["name"] = name
    [path] = exeunt.export(exeunt.run(scenario), output=tmp_path / "doors.csv")
    assert path.read_bytes().startswith(start)
    for encoding in ("utf-8-sig", "utf-8"):
        [row] = csv.DictReader(path.read_text(encoding=encoding).splitlines())
        assert (row["name"], row["people"]) == (name, "3")


def test_pedpy_takes_a_floor_whose_edges_touch_once_they_are_written_as_text(evacuate, tmp_path):
    result = evacuate("sample:school", overrides={"run.max_time": 0.4})
    floor = result.storeys[0].walkable
    assert floor.is_valid
    stored = exeunt.open_result(result.path)
    assert all(storey.walkable.is_valid for storey in stored.storeys)
    [path] = exeunt.export(stored, output=tmp_path / "ground.h5", storey="Ground floor")
    for each in (path, result.path):
        area = pedpy.load_walkable_area_from_ped_data_archive_hdf5(trajectory_file=each).area
        assert area == pytest.approx(floor.area, abs=0.01)
