import tomllib

import h5py
import numpy as np
import pedpy
import pytest
import shapely
from shapely import box

import exeunt
from tests.plans import room, scenario, track, trajectory, two_rooms


@pytest.mark.parametrize("floor", [two_rooms(1.0), two_rooms(0)])
def test_pedpy_reads_a_result_as_it_is(evacuate, floor):
    people = {"area": box(1, 1, 4, 4).wkt, "count": 18}
    result = evacuate(scenario(floor, [[[0, 2], [0, 3]]], people))
    data = pedpy.load_trajectory_from_ped_data_archive_hdf5(trajectory_file=result.path)
    walkable = pedpy.load_walkable_area_from_ped_data_archive_hdf5(trajectory_file=result.path)
    density = pedpy.compute_classic_density(
        traj_data=data, measurement_area=pedpy.MeasurementArea(box(0.9, 0.9, 4.1, 4.1))
    )
    assert data.frame_rate == 5
    assert pedpy.is_trajectory_valid(traj_data=data, walkable_area=walkable)
    assert density["density"].iloc[0] == pytest.approx(18 / 3.2**2)


def test_a_stored_result_opens_as_it_was_and_runs_again(evacuate):
    result = evacuate(room(), seed=7)
    stored = exeunt.open_result(result.path)
    assert stored.summary() == result.summary()
    assert np.array_equal(stored.density[0].peak, result.density[0].peak)
    assert exeunt.run(tomllib.loads(stored.scenario)).people.tobytes() == stored.people.tobytes()


def test_frames_fall_on_their_times_whatever_the_time_step(evacuate):
    walker = {"positions": [[1, 1]], "speed": 1.0}
    rows = track(evacuate(scenario(box(0, 0, 9, 2), [[[9, 0], [9, 2]]], walker, output={"fps": 16})), 0)
    assert rows["frame"].tolist() == list(range(len(rows)))
    assert rows["x"] == pytest.approx(1 + rows["frame"] / 16, abs=1e-3)


def test_recording_does_not_change_the_run(evacuate):
    times = {evacuate(room(output={"fps": fps})).evacuation_time for fps in (0, 5, 7)}
    assert max(times) == pytest.approx(min(times), abs=1e-9)


def test_without_trajectories_counts_and_maps_are_still_stored(evacuate):
    people = {"positions": [[2.3, 2.3], [2.75, 2.75]], "premovement": 20}
    stored = exeunt.open_result(evacuate(room(output={"fps": 0}) | {"people": [people]}).path)
    assert len(trajectory(stored)) == 0
    assert len(stored.crossing_times("east")) == 2
    density = stored.density[0]
    row, column = np.unravel_index(density.peak.argmax(), density.peak.shape)
    assert density.peak.max() == pytest.approx(2)
    assert shapely.Point(density.origin[0] + column, density.origin[1] + row) == shapely.Point(2, 2)


def test_agent_steps_are_the_people_inside_summed_over_steps():
    result = exeunt.run(room())
    assert result.timing["agent_steps"] == np.ceil(result.people["exit_time"] / 0.05).sum()


def test_an_interrupted_run_leaves_the_earlier_result_alone(tmp_path):
    def interrupt(seconds, out, people):
        if seconds > 3:
            raise KeyboardInterrupt

    path = exeunt.run(room(), output=tmp_path / "run.h5").path
    before = path.read_bytes()
    with pytest.raises(KeyboardInterrupt):
        exeunt.run(room(60), output=path, progress=interrupt)
    assert path.read_bytes() == before
    assert list(tmp_path.iterdir()) == [path]


def test_a_result_from_a_later_format_is_refused(evacuate):
    path = evacuate(room()).path
    with h5py.File(path, "r+") as file:
        file.attrs["format_version"] = 99
    with pytest.raises(exeunt.ExeuntError, match="Upgrade"):
        exeunt.open_result(path)


def test_a_result_file_runs_again(evacuate):
    result = evacuate(room(), seed=4)
    assert exeunt.run(result.path).evacuation_time == result.evacuation_time
