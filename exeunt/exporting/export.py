"""Choosing what to export from the name of the file asked for."""

import re
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

from matplotlib.figure import Figure

from exeunt.errors import ExeuntError, did_you_mean
from exeunt.exporting import tables
from exeunt.exporting.trajectories import write_trajectories
from exeunt.files import replacing
from exeunt.floorplan.building import Storey
from exeunt.floorplan.lookup import storeys_named
from exeunt.pictures import results
from exeunt.pictures.measures import has_picture, measure_figure
from exeunt.pictures.saving import PICTURE_SUFFIXES, save_figure
from exeunt.results.result import Result
from exeunt.results.result_file import frame_rate

Draw = Callable[[Result, list[int]], Figure]
Write = Callable[[Result, Path], None]

_PICTURES: dict[str, Draw] = {
    "overview": results.overview_figure,
    "curve": results.curve_figure,
    "density": results.density_figure,
    "paths": results.paths_figure,
}
_TABLES: dict[str, Write] = {
    "people": tables.write_people,
    "doors": tables.write_doors,
    "areas": tables.write_areas,
    "storeys": tables.write_storeys,
    "stairs": tables.write_stairs,
}
_TRAJECTORIES = "trajectories"


def export_result(result: Result, output: Path, what: str | None, storey: str | None) -> list[Path]:
    """Write one picture or table of a result, or the usual ones into a folder, and return their paths."""
    if output.suffix.casefold() == ".dxf":
        return export_building(result.storeys, output, storey)
    own_pictures, own_tables = _kinds_of_measures(result)
    draws, writes = _PICTURES | own_pictures, _TABLES | own_tables
    kinds, storeys = [*draws, *writes, _TRAJECTORIES], storeys_named(result.storeys, [storey or "*"], "--storey")
    if what is not None and what not in kinds:
        raise ExeuntError(f'cannot export "{what}".{did_you_mean(what, kinds)} Choose from {", ".join(kinds)}.')
    if output.suffix and not output.is_dir():
        files = {output: _kind_for(output, what, list(draws), list(writes))}
    else:
        usual = ["curve", "density", *(["paths"] if frame_rate(result) else []), "people", "doors"]
        usual += ["areas"] if result.areas else []
        usual += ["storeys", "stairs"] if result.stairs else []
        usual += [*own_pictures, *own_tables]
        files = {output / f"{kind}.{'png' if kind in draws else 'csv'}": kind for kind in ([what] if what else usual)}
    saved = []
    for path, kind in files.items():
        if kind in draws:
            saved.append(save_figure(draws[kind](result, storeys), path))
            continue
        with replacing(path) as draft:
            if kind == _TRAJECTORIES:
                write_trajectories(result, draft.path, storeys)
            else:
                writes[kind](result, draft.path)
        saved.append(draft.target)
    return saved


def _kinds_of_measures(result: Result) -> tuple[dict[str, Draw], dict[str, Write]]:
    """Return the pictures and the tables that this result's measures offer, by name."""
    measures = result.measures.items()
    return {name: partial(measure_figure, name=name) for name, measure in measures if has_picture(measure)}, {
        f"{name}-{title}": partial(tables.write_measure, name=name, title=title)
        for name, measure in measures
        for title in measure.tables
    }


def export_building(storeys: Sequence[Storey], output: Path, storey: str | None) -> list[Path]:
    """Write the storeys, or only the one named, as a clean DXF drawing, and return its path in a list."""
    from exeunt.exporting.clean_dxf import write_clean

    with replacing(output) as draft:
        write_clean([storeys[number] for number in storeys_named(storeys, [storey or "*"], "--storey")], draft.path)
    return [draft.target]


def _kind_for(output: Path, what: str | None, draws: list[str], writes: list[str]) -> str:
    """Return the kind of picture or table to write: `what`, or else the one that the file's name suggests."""
    by_suffix = dict.fromkeys(PICTURE_SUFFIXES, draws) | {".csv": [*writes, _TRAJECTORIES]}
    by_suffix |= {suffix: [_TRAJECTORIES] for suffix in (".txt", ".h5")}
    kinds = by_suffix.get(output.suffix.casefold())
    if kinds is None:
        raise ExeuntError(
            f"{output}: cannot write that kind of file. Use {', '.join(by_suffix)}, .mp4, .gif, .dxf or a folder."
        )
    if what is not None and what not in kinds:
        raise ExeuntError(f"{output}: a {output.suffix} file holds {' or '.join(kinds)}, not {what}. Rename it.")
    words = set(re.findall("[a-z]+", output.stem.casefold()))
    # "panic.csv" is the first of panic's tables, and "panic-people.csv" is not the table of people.
    named = [kind for kind in kinds if kind.split("-")[0] in words]
    return what or max(named or kinds[:1], key=lambda kind: len(words & set(kind.split("-"))))
