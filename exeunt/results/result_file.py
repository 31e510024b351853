"""The HDF5 result file. docs/reference/result-file.md describes the format."""

import json
import logging
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import asdict
from importlib.metadata import version
from pathlib import Path
from typing import Any

import h5py
import numpy as np
import shapely
from scipy.sparse.csgraph import minimum_spanning_tree
from shapely import Geometry, LineString

from exeunt.errors import ExeuntError, Notice
from exeunt.floorplan.building import Door, Room, Stair, StairEnd, Stairwell, Storey
from exeunt.results.result import AreaSeries, DensityMap, Result, Table
from exeunt.results.stored_caveats import read_caveats, write_caveats
from exeunt.results.stored_measures import read_measures, write_measures
from exeunt.scenario.input_files import locked, unreadable

FORMAT_VERSION = 1
TRAJECTORY = np.dtype(
    [
        ("id", "i4"),
        ("frame", "i4"),
        ("x", "f8"),
        ("y", "f8"),
        ("z", "f4"),
        ("speed", "f4"),
        ("storey", "i2"),
        ("stair", "i2"),
    ]
)
_TEXT = h5py.string_dtype()
_DOORS = np.dtype(
    [("name", _TEXT), ("kind", _TEXT), ("storey", "i4"), ("width", "f8"), ("people", "i4"), ("line", "f8", (2, 2))]
)
_ROOMS = np.dtype([("name", _TEXT), ("use", _TEXT), ("wkt", _TEXT)])
_STAIRS = np.dtype(
    [
        *(("name", _TEXT), ("kind", _TEXT), ("length", "f8"), ("path", _TEXT)),
        *(("top", "i4"), ("top_line", "f8", (2, 2)), ("bottom", "i4"), ("bottom_line", "f8", (2, 2))),
    ]
)
_STAIRWELLS = np.dtype(
    [*((name, _TEXT) for name in ("footprint", "path", "down", "up")), ("width", "f8"), ("risers", "i4")]
)
_LIBRARIES = ("exeunt", "numba", "numpy", "scipy", "shapely", "scikit-fmm", "ezdxf")
_GRID = 1e-9
"""Metres to which a shape is rounded if it has to be repaired."""
_ROWS_AT_ONCE = 1_000_000


def versions() -> dict[str, str]:
    """Return the versions of Exeunt and of the libraries that a result depends on, by name."""
    return {library: version(library) for library in _LIBRARIES}


def create_trajectory(file: h5py.File, fps: float) -> h5py.Dataset:
    """Create and return the file's empty trajectory table, which grows as rows are written."""
    dataset = file.create_dataset("trajectory", (0,), TRAJECTORY, maxshape=(None,), chunks=(8192,))
    dataset.attrs["fps"] = fps
    return dataset


def write_result(file: h5py.File, result: Result, door_storeys: Sequence[int]) -> None:
    """Write all of a result but the trajectories, which were streamed. `door_storeys` has each door's storey."""
    file.attrs.update(
        format_version=FORMAT_VERSION,
        complete=result.complete,
        scenario=result.scenario,
        versions=json.dumps(versions()),
        warnings=json.dumps([asdict(warning) for warning in result.warnings]),
        timing=json.dumps(result.timing),
        wkt_geometry=pedpy_geometry(result.storeys[0]),
    )
    write_caveats(file, result)
    file["people"], file["crossings"] = result.people, result.crossings
    counts = np.bincount(result.crossings["door"], minlength=len(result.doors))
    rows = [
        (door.name, kind, storey, door.width, count, np.array(door.line.coords))
        for door, kind, storey, count in zip(result.doors, result.door_kinds(), door_storeys, counts, strict=True)
    ]
    file["doors"] = np.array(rows, _DOORS)
    file["stairs"] = np.array(list(map(_stair_row, result.stairs)), _STAIRS)
    file["stair_walks"], file["stair_samples"] = result.stair_walks, result.stair_samples
    file.create_group("areas")
    for number, (name, series) in enumerate(result.areas.items()):
        file.create_dataset(f"areas/{number}", data=series.samples).attrs.update(
            name=name, wkt=series.area.wkt, storey=series.storey
        )
    write_measures(file.create_group("measures", track_order=True), result.measures)
    for number, (storey, density) in enumerate(zip(result.storeys, result.density, strict=True)):
        group = file.create_group(f"storeys/{number}")
        group.attrs.update(name=storey.name, wkt=storey.walkable.wkt, origin=density.origin, cell=density.cell)
        group.attrs.update(elevation=storey.elevation, offset=storey.offset, outline=storey.outline.wkt)
        group["rooms"] = np.array([(room.name, room.use or "", room.floor.wkt) for room in storey.rooms], _ROOMS)
        group["stairwells"] = np.array(list(map(_stairwell_row, storey.stairwells)), _STAIRWELLS)
        group["refuges"] = np.reshape(storey.refuges, (-1, 2))
        group.create_dataset("mean_density", data=density.mean, compression="gzip")
        group.create_dataset("peak_density", data=density.peak, compression="gzip")


def read_result(path: Path) -> Result:
    """Return the result in an HDF5 file. The trajectories stay on disk, for `trajectory_blocks`."""
    with _opened(path) as file:
        if not file.attrs.get("complete", True):
            logging.getLogger("exeunt").warning("%s is incomplete: its run was interrupted.", path)
        rows = file["doors"][:]
        doors = tuple(_door(row) for row in rows)

        def of_kind(kind: bytes, storey: int) -> tuple[Door, ...]:
            return tuple(doors[n] for n in np.flatnonzero((rows["kind"] == kind) & (rows["storey"] == storey)))

        groups = [file[f"storeys/{number}"] for number in range(len(file["storeys"]))]
        storeys = tuple(
            Storey(
                group.attrs["name"],
                _from_wkt(group.attrs["wkt"]),
                rooms=tuple(
                    Room(name.decode(), _shape(wkt), use.decode() or None) for name, use, wkt in group["rooms"][:]
                ),
                doors=of_kind(b"door", number),
                exits=of_kind(b"exit", number),
                stairwells=tuple(map(_stairwell, group["stairwells"][:])),
                outline=_from_wkt(group.attrs["outline"]),
                elevation=float(group.attrs["elevation"]),
                offset=tuple(group.attrs["offset"].tolist()),
                refuges=tuple(map(tuple, group["refuges"][:].tolist())),
            )
            for number, group in enumerate(groups)
        )
        areas = [file[f"areas/{number}"] for number in range(len(file["areas"]))]
        return Result(
            people=file["people"][:],
            crossings=file["crossings"][:],
            doors=doors,
            storeys=storeys,
            density=tuple(
                DensityMap(tuple(g.attrs["origin"]), g.attrs["cell"], g["mean_density"][:], g["peak_density"][:])
                for g in groups
            ),
            stairs=tuple(map(_stair, file["stairs"][:])),
            stair_walks=file["stair_walks"][:],
            stair_samples=file["stair_samples"][:],
            areas={a.attrs["name"]: AreaSeries(_from_wkt(a.attrs["wkt"]), a[:], int(a.attrs["storey"])) for a in areas},
            warnings=tuple(
                Notice(
                    warning["code"], warning["message"], warning["place"] and tuple(warning["place"]), warning["storey"]
                )
                for warning in json.loads(file.attrs["warnings"])
            ),
            timing=json.loads(file.attrs["timing"]),
            scenario=file.attrs["scenario"],
            path=path,
            measures=read_measures(file.get("measures", {})),
            **read_caveats(file),
        )


def frame_rate(result: Result) -> float:
    """Return the frames a second of the stored trajectories; 0 if there are none."""
    if result.path is None:
        return 0.0
    with _opened(result.path) as file:
        return float(file["trajectory"].attrs["fps"])


def trajectory_blocks(result: Result) -> Iterator[Table]:
    """Yield the trajectory table in order of frame, a block at a time, as a long run's does not fit in memory."""
    if result.path is None or not frame_rate(result):
        raise ExeuntError("this result has no trajectories. Run again with an output file and output.fps above 0.")
    with _opened(result.path) as file:
        for start in range(0, len(file["trajectory"]), _ROWS_AT_ONCE):
            yield file["trajectory"][start : start + _ROWS_AT_ONCE]


@contextmanager
def _opened(path: Path) -> Iterator[h5py.File]:
    cure = "`exeunt run INPUT -o run.h5` makes one."
    if not path.is_file():
        raise ExeuntError(f"{path}: no such result. {cure}")
    try:
        with h5py.File(path, "r") as file:
            if file.attrs["format_version"] > FORMAT_VERSION:
                raise ExeuntError(f"{path}: written by a later Exeunt. Upgrade to open it.")
            yield file
    except (BlockingIOError, PermissionError) as error:
        raise unreadable(path, error) from error
    except (OSError, KeyError) as error:
        # HDF5 tells of its own locks only in words.
        if any(words in str(error).casefold() for words in ("unable to lock file", "already open for write")):
            raise locked(path) from error
        raise ExeuntError(f"{path}: not an Exeunt result, or a damaged one. {cure}") from error


def _door(row: Table) -> Door:
    line = LineString(row["line"])
    return Door(bytes(row["name"]).decode(), line, obstructed=line.length - float(row["width"]))


def _shape(wkt: bytes) -> Any:
    return _from_wkt(wkt.decode()) if wkt else None


def _from_wkt(wkt: str) -> Geometry:
    """Return the shape, made valid. WKT drops a coordinate's last digit, which can make two close edges touch."""
    shape = shapely.from_wkt(wkt)
    if shape.is_valid:
        return shape
    return shapely.set_precision(shapely.make_valid(shape, method="structure", keep_collapsed=False), _GRID)


def _stair_row(stair: Stair) -> tuple[Any, ...]:
    ends = (value for end in (stair.top, stair.bottom) for value in (end.storey, np.array(end.line.coords)))
    return stair.name, stair.kind, stair.length, stair.path.wkt, *ends


def _stair(row: Table) -> Stair:
    top, bottom = (StairEnd(int(row[end]), LineString(row[f"{end}_line"])) for end in ("top", "bottom"))
    name, kind, path = (bytes(row[column]) for column in ("name", "kind", "path"))
    return Stair(name.decode(), top, bottom, float(row["length"]), _shape(path), kind.decode())


def _stairwell_row(well: Stairwell) -> tuple[Any, ...]:
    return (
        *(shape.wkt if shape else "" for shape in (well.footprint, well.path, well.down, well.up)),
        well.width,
        well.risers,
    )


def _stairwell(row: Table) -> Stairwell:
    footprint, path, down, up, width, risers = row.tolist()
    return Stairwell(_shape(footprint), _shape(path), width, risers, _shape(down), _shape(up))


def pedpy_geometry(storey: Storey) -> str:
    """Return a storey's floor as the WKT of a single polygon, as PedPy reads it."""
    floor = _one_polygon(storey.walkable)
    if not shapely.from_wkt(floor.wkt).is_valid:
        floor = _one_polygon(_from_wkt(floor.wkt))
    return str(floor.wkt)


def _one_polygon(floor: Geometry) -> Geometry:
    """Return the floor with its separate parts joined by hairlines, as PedPy wants a single polygon."""
    parts = shapely.get_parts(floor)
    if len(parts) == 1:
        return parts[0]
    apart = shapely.distance(parts[:, None], parts[None, :])  # shapely 2.1 fails on an array beside its own view.
    ones, others = minimum_spanning_tree(apart + 1e-6).nonzero()
    return shapely.union_all(
        [*parts, *shapely.buffer(shapely.shortest_line(parts[ones], parts[others]), 1e-4, quad_segs=1)]
    )
