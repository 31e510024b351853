"""The replay: one HTML file that holds the plan, the tracks and the script that plays them."""

import base64
import tomllib
import zlib
from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray

from exeunt.pages.plans import Frame, frame_of, plan_of
from exeunt.pages.rendering import render
from exeunt.replay.tracks import Tracks, tracks_of
from exeunt.results.caveats import caveats_of
from exeunt.results.result import Result, Table

Arrays = dict[str, NDArray[Any]]

_SPEED_STEP = 0.05
"""Speeds are stored in whole steps of this many m/s."""
_FINEST = 0.02
"""The smallest step in which positions are stored, in metres."""
_SPARE = 20.0
"""Metres beyond a plan's frame that positions can still hold, as a typed stair may lead out of it."""


def replay_html(result: Result, title: str) -> str:
    """Return the HTML page that replays a result, which must have stored trajectories."""
    tracks, frames = tracks_of(result), [frame_of(storey) for storey in result.storeys]
    unit = max(_FINEST, (max(max(frame.width, frame.height) for frame in frames) + 2 * _SPARE) / 65_000)
    people, scenario = result.people[:: tracks.one_in], tomllib.loads(result.scenario)
    arrays = _of_people(result, tracks, frames, unit) | _of_positions(result, tracks, frames, unit)
    groups = scenario["people"] + scenario["sources"]
    run = {
        "plans": [plan_of(result.storeys, result.stairs, number) for number in range(len(frames))],
        "duration": result.timing["simulated"],
        "interval": tracks.interval,
        "oneIn": tracks.one_in,
        "people": len(result.people),
        "unit": unit,
        "spare": _SPARE,
        "speedStep": _SPEED_STEP,
        "groups": [group.get("name", f"Group {number + 1}") for number, group in enumerate(groups)],
        "exits": [door.name for storey in result.storeys for door in storey.exits],
        "firstStorey": int(np.bincount(people["storey"]).argmax()),
        "arrays": {name: [values.dtype.str[1:], _packed(values)] for name, values in arrays.items()},
    }
    summary = result.summary()
    return render(
        "exeunt.replay",
        "replay.html.jinja",
        title=title + " (incomplete)" * (not result.complete),
        run=run,
        summary=summary,
        caveats=caveats_of(summary),
        has_subgroups="leader" in arrays,
    )


def _of_people(result: Result, tracks: Tracks, frames: list[Frame], unit: float) -> Arrays:
    """Return the script's arrays about people, such as each one's group, exit and times."""
    shown = slice(None, None, tracks.one_in)
    people, rows = result.people[shown], tracks.rows
    counts = np.bincount(rows["id"] // tracks.one_in, minlength=len(people))
    # Someone who was inside for less than a frame has no rows, and is never drawn.
    first, last = (rows.take(index, mode="clip") for index in (np.cumsum(counts) - counts, np.cumsum(counts) - 1))
    exits = [(number, door.line) for number, storey in enumerate(result.storeys) for door in storey.exits]
    storeys, lines = (np.array(column)[people["exit"]] for column in zip(*exits, strict=True))
    steps = shapely.shortest_line(shapely.points(last["x"], last["y"]), lines)
    ends = shapely.get_coordinates(steps)[1::2]
    is_near = (people["exit"] >= 0) & (storeys == last["storey"])
    last["x"][is_near], last["y"][is_near] = ends[is_near].T
    end_x, end_y = _in_units(last, frames, unit)
    arrays = {
        "first": first["frame"].astype("<u4"),
        "count": counts.astype("<u4"),
        "endX": end_x,
        "endY": end_y,
        "group": people["group"].astype("<u4"),
        "exit": people["exit"].astype("<i4"),
        "start": (people["alarm"] + people["premovement"] + people["entry_time"]).astype("<f4"),
        "exitTime": np.nan_to_num(people["exit_time"], nan=np.inf).astype("<f4"),
        "allExitTimes": np.sort(result.people["exit_time"])[: result.evacuated].astype("<f4"),
        "radius": people["radius"].astype("<f4"),
    }
    for name, measure, column, kind in (
        ("stranger", "wayfinding", "stranger", "u1"),
        ("heard", "news", "onset", "<f4"),
        ("leader", "subgroups", "leader", "<u4"),
    ):
        if measure in result.measures:
            arrays[name] = result.measures[measure].tables["people"][column][shown].astype(kind)
    return arrays


def _of_positions(result: Result, tracks: Tracks, frames: list[Frame], unit: float) -> Arrays:
    """Return the script's arrays that have an entry for each row of the tracks."""
    rows = tracks.rows
    # As steps from the row before, which compress far better.
    x, y = (np.diff(values, prepend=np.uint16(0)) for values in _in_units(rows, frames, unit))
    speeds = np.minimum(np.round(rows["speed"] / _SPEED_STEP), 255).astype("u1")
    arrays = {"x": x, "y": y, "storey": rows["storey"].astype("<u2"), "speed": speeds}
    if "panic" in result.measures and len(history := result.measures["panic"].tables["history"]):
        arrays["panic"] = np.round(100 * np.clip(_panic_at(history, tracks), 0, 1)).astype("u1")
    return arrays


def _panic_at(history: Table, tracks: Tracks) -> NDArray[np.float32]:
    """Return, for each row of the tracks, its person's last recorded level of panic."""
    span = float(history["time"].max()) + tracks.rows["frame"].max() * tracks.interval + 1
    history = history[np.lexsort((history["time"], history["id"]))]
    wanted = tracks.rows["id"] * span + tracks.rows["frame"] * tracks.interval
    found = history[np.searchsorted(history["id"] * span + history["time"], wanted + 1e-3) - 1]
    return np.where(found["id"] == tracks.rows["id"], found["panic"], 0)


def _in_units(rows: Table, frames: list[Frame], unit: float) -> tuple[NDArray[np.uint16], NDArray[np.uint16]]:
    """Return x and y as 16-bit counts of `unit` metres, from `_SPARE` beyond the frame's top left corner."""
    left, top = np.array([(frame.left, frame.top) for frame in frames])[rows["storey"]].T
    x, y = (np.clip(np.round((each + _SPARE) / unit), 0, 65_535) for each in (rows["x"] - left, top - rows["y"]))
    return x.astype("<u2"), y.astype("<u2")


def _packed(values: NDArray[Any]) -> str:
    return base64.b64encode(zlib.compress(values.tobytes(), 4)).decode()
