"""How far two sets of trajectories differ, by the measures that the papers hold their models to."""

import math
from pathlib import Path

import numpy as np
from scipy.spatial import KDTree

from exeunt.errors import ExeuntError
from exeunt.results.result import Result, Table
from exeunt.results.result_file import frame_rate, trajectory_blocks
from exeunt.results.track_headers import METRES_IN, frame_rate_in, mentioned_unit, stated_unit
from exeunt.scenario.input_files import unreadable

TRACKS = np.dtype([("id", "i8"), ("time", "f8"), ("x", "f8"), ("y", "f8")])
_SLOWEST, _FASTEST = 0.1, 12.0
"""In m/s: a shuffle, and a champion's sprint."""


def tracks_of(rows: Table, fps: float) -> Table:
    """Return a `TRACKS` table in order of person and time, from rows with `id`, `frame`, `x` and `y`."""
    tracks = np.empty(len(rows), TRACKS)
    tracks["id"], tracks["time"], tracks["x"], tracks["y"] = rows["id"], rows["frame"] / fps, rows["x"], rows["y"]
    return np.sort(tracks, order=["id", "time"])


def tracks_in(result: Result) -> Table:
    """Return a result's stored trajectories as a `TRACKS` table. An interrupted run is refused."""
    if not result.complete:
        raise ExeuntError(f"{result.path}: this run was interrupted, so its paths are cut short. Run it again.")
    return tracks_of(np.concatenate(list(trajectory_blocks(result))), frame_rate(result))


def read_text_tracks(path: Path) -> Table:
    """Return the tracks in a text file in PedPy's format, in metres: comment lines, and rows of id, frame, x and y."""
    try:
        lines = path.read_text(encoding="utf-8-sig", errors="replace").splitlines()
        header = [line.casefold() for line in lines if line.lstrip().startswith("#")]
        fps = frame_rate_in(header)
        columns = [("id", "i8"), ("frame", "f8"), ("x", "f8"), ("y", "f8")]
        rows = np.loadtxt(lines, columns, usecols=range(4), ndmin=1)
        if not (fps > 0 and np.isfinite([fps, *rows["frame"], *rows["x"], *rows["y"]]).all()):
            raise ValueError("a number is impossible")
    except (PermissionError, BlockingIOError) as error:
        raise unreadable(path, error) from None
    except (OSError, ValueError, IndexError) as error:
        raise ExeuntError(
            f'{path}: cannot be read as trajectories ({error}). It needs a line "# framerate: 25", and rows of '
            "id, frame, x and y."
        ) from None
    try:
        return _in_metres(tracks_of(rows, fps), header)
    except ValueError as error:
        raise ExeuntError(
            f'{path}: {error}. Give the unit of x and y as m, cm or mm, in a line such as "# id frame x/cm y/cm".'
        ) from None


def _in_metres(tracks: Table, header: list[str]) -> Table:
    """Convert the tracks to metres. If the header does not state the unit, people's speeds must fit the guess."""
    stated = stated_unit(header)
    mentioned = None if stated else mentioned_unit(header)
    unit = stated or mentioned or "m"
    for axis in "xy":
        tracks[axis] *= METRES_IN[unit]
    speed = None if stated else _brisk_speed(tracks)
    if speed is not None and (speed > _FASTEST or (unit != "m" and speed < _SLOWEST)):
        raise ValueError(
            f"the header gives x and y no unit, and if it is {unit}, people move at an implausible {speed:.3g} m/s"
        )
    return tracks


def _brisk_speed(tracks: Table) -> float | None:
    """Return the speed, in m/s, that nine in ten moves do not exceed; None if nobody moves."""
    lengths, times = np.hypot(np.diff(tracks["x"]), np.diff(tracks["y"])), np.diff(tracks["time"])
    moves = (np.diff(tracks["id"]) == 0) & (lengths > 0) & (times > 0)
    return float(np.quantile(lengths[moves] / times[moves], 0.9)) if moves.any() else None


def differences(one: Table, other: Table) -> dict[str, float | None]:
    """Return four measures of how two sets of tracks differ.

    They are the mean squared error of the sorted exit times in s², the mean Hausdorff and spatial distances in metres,
    and the entropy metric. People are matched by id, and a track ends when its person is out.
    """
    first, second = _by_person(one), _by_person(other)
    if first.keys() != second.keys() or not first:
        raise ExeuntError(
            f"the two sets have {len(first)} and {len(second)} people, and {len(first.keys() & second.keys())} ids in "
            "common. Give the same people the same ids in both."
        )
    ends = [np.sort([track["time"][-1] for track in each.values()]) for each in (first, second)]
    errors = np.concatenate([_errors(first[person], second[person]) for person in first])
    return {
        "evacuation_time_error": float(np.mean((ends[0] - ends[1]) ** 2)),
        "hausdorff_distance": float(np.mean([_hausdorff(first[person], second[person]) for person in first])),
        "spatial_distance": float(np.linalg.norm(errors, axis=1).mean()) if len(errors) else None,
        "entropy_metric": _entropy_metric(errors, len(first)),
    }


def _by_person(tracks: Table) -> dict[int, Table]:
    ids, starts = np.unique(tracks["id"], return_index=True)
    return dict(zip(ids.tolist(), np.split(tracks, starts)[1:], strict=True))


def _hausdorff(one: Table, other: Table) -> float:
    first, second = (np.column_stack([track["x"], track["y"]]) for track in (one, other))
    return float(max(KDTree(first).query(second)[0].max(), KDTree(second).query(first)[0].max()))


def _errors(one: Table, other: Table) -> Table:
    """Return the offset in x and y between two tracks, in metres, at each time of the first that the second spans."""
    one = one[(other["time"][0] - 1e-9 <= one["time"]) & (one["time"] <= other["time"][-1] + 1e-9)]
    return np.column_stack([one[axis] - np.interp(one["time"], other["time"], other[axis]) for axis in "xy"])


def _entropy_metric(errors: Table, people: int) -> float | None:
    """Return the entropy metric (Xu et al. 2020, Eqs. 32 and 33), or None if the errors all lie on one line."""
    spread = np.linalg.det(errors.T @ errors / max(len(errors), 1))
    return 0.5 * people * math.log((2 * math.pi * math.e) ** 2 * spread) if spread > 1e-24 else None
