"""Choosing what to export from the name of the file asked for."""

import re
import warnings
from collections.abc import Sequence
from pathlib import Path

from matplotlib.figure import Figure

from exeunt.errors import ExeuntError, did_you_mean
from exeunt.files import replacing
from exeunt.floorplan.building import Storey
from exeunt.floorplan.finding import storeys_named
from exeunt.results import pictures, tables
from exeunt.results.result import Result
from exeunt.results.store import frame_rate

_PICTURES = {
    "overview": pictures.overview_figure,
    "curve": pictures.curve_figure,
    "density": pictures.density_figure,
    "paths": pictures.paths_figure,
}
_TABLES = {
    "people": tables.write_people,
    "doors": tables.write_doors,
    "areas": tables.write_areas,
    "storeys": tables.write_storeys,
    "stairs": tables.write_stairs,
}
_TRAJECTORIES = "trajectories"
_PICTURE_SUFFIXES = (".png", ".svg", ".pdf")
_KINDS_BY_SUFFIX = {
    **dict.fromkeys(_PICTURE_SUFFIXES, (*_PICTURES,)),
    ".csv": (*_TABLES, _TRAJECTORIES),
    **dict.fromkeys((".txt", ".h5"), (_TRAJECTORIES,)),
}


def export_result(result: Result, output: Path, what: str | None, storey: str | None) -> list[Path]:
    if output.suffix.casefold() == ".dxf":
        return export_building(result.storeys, output, storey)
    kinds, storeys = [*_PICTURES, *_TABLES, _TRAJECTORIES], storeys_named(result.storeys, [storey or "*"], "--storey")
    if what is not None and what not in kinds:
        raise ExeuntError(f'cannot export "{what}".{did_you_mean(what, kinds)} Choose from {", ".join(kinds)}.')
    if output.suffix and not output.is_dir():
        files = {output: _kind_for(output, what)}
    else:
        usual = ["curve", "density", *(["paths"] if frame_rate(result) else []), "people", "doors"]
        usual += ["areas"] if result.areas else []
        usual += ["storeys", "stairs"] if result.stairs else []
        files = {
            output / f"{kind}.{'png' if kind in _PICTURES else 'csv'}": kind for kind in ([what] if what else usual)
        }
    for path, kind in files.items():
        if kind in _PICTURES:
            save_figure(_PICTURES[kind](result, storeys), path)
            continue
        with replacing(path) as draft:
            if kind == _TRAJECTORIES:
                tables.write_trajectories(result, draft, storeys)
            else:
                _TABLES[kind](result, draft)
    return list(files)


def export_building(storeys: Sequence[Storey], output: Path, storey: str | None) -> list[Path]:
    from exeunt.floorplan.dxf.clean import write_clean

    with replacing(output) as draft:
        write_clean([storeys[number] for number in storeys_named(storeys, [storey or "*"], "--storey")], draft)
    return [output]


def save_figure(figure: Figure, path: Path) -> None:
    if path.suffix.casefold() not in _PICTURE_SUFFIXES:
        raise ExeuntError(f"{path}: a picture's name must end in {', '.join(_PICTURE_SUFFIXES)}.")
    with replacing(path) as draft, warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from font")  # The picture shows a box for it.
        figure.savefig(draft, dpi=150)


def _kind_for(output: Path, what: str | None) -> str:
    kinds = _KINDS_BY_SUFFIX.get(output.suffix.casefold())
    if kinds is None:
        raise ExeuntError(
            f"{output}: cannot write that kind of file. Use {', '.join(_KINDS_BY_SUFFIX)}, .dxf or a folder."
        )
    if what is not None and what not in kinds:
        raise ExeuntError(f"{output}: a {output.suffix} file holds {' or '.join(kinds)}, not {what}. Rename it.")
    named = [kind for kind in kinds if kind in re.findall("[a-z]+", output.stem.casefold())]
    return what or (named or kinds)[0]
