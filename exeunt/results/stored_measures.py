"""The `/measures` group of a result file."""

import json
from collections.abc import Mapping

import h5py

from exeunt.measures import MapSeries, Measure


def write_measures(root: h5py.Group, measures: Mapping[str, Measure]) -> None:
    """Write each measure's figures, tables and maps into a group of its name under `root`."""
    for name, measure in measures.items():
        group = root.create_group(name)
        group.attrs.update(figures=json.dumps(measure.figures), map_label=measure.map_label)
        tables, maps = group.create_group("tables", track_order=True), group.create_group("maps")
        for title, table in measure.tables.items():
            tables[title] = table
        for number, series in enumerate(measure.maps):
            storey = maps.create_group(str(number))
            storey.attrs.update(origin=series.origin, cell=series.cell)
            for part in ("times", "frames", "peak"):
                storey.create_dataset(part, data=getattr(series, part), compression="gzip")


def read_measures(root: Mapping[str, h5py.Group]) -> dict[str, Measure]:
    """Return the measures that `write_measures` stored, by name."""
    return {
        name: Measure(
            json.loads(group.attrs["figures"]),
            {title: table[:] for title, table in group["tables"].items()},
            tuple(_map_series(group[f"maps/{number}"]) for number in range(len(group["maps"]))),
            group.attrs["map_label"],
        )
        for name, group in root.items()
    }


def _map_series(group: h5py.Group) -> MapSeries:
    x, y = group.attrs["origin"].tolist()
    return MapSeries((x, y), float(group.attrs["cell"]), group["times"][:], group["frames"][:], group["peak"][:])
