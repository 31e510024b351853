"""The HDF5 result file. docs/results.md describes the format."""

import json
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict
from importlib.metadata import version
from pathlib import Path

import h5py
import numpy as np
import shapely
from scipy.sparse.csgraph import minimum_spanning_tree
from shapely import Geometry, LineString

from exeunt.errors import ExeuntError, Notice
from exeunt.floorplan.building import Door, Room, Storey
from exeunt.results.result import AreaSeries, DensityMap, Result, Table

FORMAT_VERSION = 1
TRAJECTORY = np.dtype([("id", "i4"), ("frame", "i4"), ("x", "f8"), ("y", "f8"), ("speed", "f4")])
_TEXT = h5py.string_dtype()
_DOORS = np.dtype(
    [("name", _TEXT), ("kind", _TEXT), ("storey", "i4"), ("width", "f8"), ("people", "i4"), ("line", "f8", (2, 2))]
)
_ROOMS = np.dtype([("name", _TEXT), ("wkt", _TEXT)])
_LIBRARIES = ("exeunt", "numba", "numpy", "scipy", "shapely", "scikit-fmm", "ezdxf")
_ROWS_AT_ONCE = 1_000_000


def create_trajectory(file: h5py.File, fps: float) -> h5py.Dataset:
    dataset = file.create_dataset("trajectory", (0,), TRAJECTORY, maxshape=(None,), chunks=(8192,))
    dataset.attrs["fps"] = fps
    return dataset


def write_result(file: h5py.File, result: Result) -> None:
    """Write all but the trajectories, which were streamed."""
    file.attrs.update(
        format_version=FORMAT_VERSION,
        scenario=result.scenario,
        versions=json.dumps({library: version(library) for library in _LIBRARIES}),
        warnings=json.dumps([asdict(warning) for warning in result.warnings]),
        timing=json.dumps(result.timing),
        wkt_geometry=shapely.to_wkt(_one_polygon(result.storeys[0].walkable), rounding_precision=-1),
    )
    file["people"], file["crossings"] = result.people, result.crossings
    counts = np.bincount(result.crossings["door"], minlength=len(result.doors))
    places = {
        door.name: (kind, number)
        for number, storey in enumerate(result.storeys)
        for kind, doors in (("exit", storey.exits), ("door", storey.doors))
        for door in doors
    }
    rows = [
        (door.name, *places.get(door.name, ("line", 0)), door.width, count, np.array(door.line.coords))
        for door, count in zip(result.doors, counts, strict=True)
    ]
    file["doors"] = np.array(rows, _DOORS)
    file.create_group("areas")
    for number, (name, series) in enumerate(result.areas.items()):
        file.create_dataset(f"areas/{number}", data=series.samples).attrs.update(name=name, wkt=series.area.wkt)
    for number, (storey, density) in enumerate(zip(result.storeys, result.density, strict=True)):
        group = file.create_group(f"storeys/{number}")
        group.attrs.update(name=storey.name, wkt=storey.walkable.wkt, origin=density.origin, cell=density.cell)
        group["rooms"] = np.array([(room.name, room.floor.wkt) for room in storey.rooms], _ROOMS)
        group.create_dataset("mean_density", data=density.mean, compression="gzip")
        group.create_dataset("peak_density", data=density.peak, compression="gzip")


def read_result(path: Path) -> Result:
    with _opened(path) as file:
        rows = file["doors"][:]
        doors = tuple(_door(row) for row in rows)

        def of_kind(kind: bytes, storey: int) -> tuple[Door, ...]:
            return tuple(doors[n] for n in np.flatnonzero((rows["kind"] == kind) & (rows["storey"] == storey)))

        groups = [file[f"storeys/{number}"] for number in range(len(file["storeys"]))]
        storeys = tuple(
            Storey(
                group.attrs["name"],
                shapely.from_wkt(group.attrs["wkt"]),
                rooms=tuple(Room(name.decode(), shapely.from_wkt(wkt.decode())) for name, wkt in group["rooms"][:]),
                doors=of_kind(b"door", number),
                exits=of_kind(b"exit", number),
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
            areas={area.attrs["name"]: AreaSeries(shapely.from_wkt(area.attrs["wkt"]), area[:]) for area in areas},
            warnings=tuple(
                Notice(warning["code"], warning["message"], warning["place"] and tuple(warning["place"]))
                for warning in json.loads(file.attrs["warnings"])
            ),
            timing=json.loads(file.attrs["timing"]),
            scenario=file.attrs["scenario"],
            path=path,
        )


def frame_rate(result: Result) -> float:
    """Frames a second of the stored trajectories; 0 if there are none."""
    if result.path is None:
        return 0.0
    with _opened(result.path) as file:
        return float(file["trajectory"].attrs["fps"])


def trajectory_blocks(result: Result) -> Iterator[Table]:
    """The trajectory table in order of frame, a block at a time, as a long run's does not fit in memory."""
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
    except (OSError, KeyError) as error:
        raise ExeuntError(f"{path}: not an Exeunt result, or a damaged one. {cure}") from error


def _door(row: Table) -> Door:
    line = LineString(row["line"])
    return Door(bytes(row["name"]).decode(), line, obstructed=line.length - float(row["width"]))


def _one_polygon(floor: Geometry) -> Geometry:
    """PedPy wants a single polygon, so separate parts of the floor are joined by hairlines."""
    parts = shapely.get_parts(floor)
    if len(parts) == 1:
        return parts[0]
    ones, others = minimum_spanning_tree(shapely.distance(parts[:, None], parts) + 1e-6).nonzero()
    return shapely.union_all(
        [*parts, *shapely.buffer(shapely.shortest_line(parts[ones], parts[others]), 1e-4, quad_segs=1)]
    )
