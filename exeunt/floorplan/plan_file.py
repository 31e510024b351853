"""Reading a building from an architect's file: first its drawing, and then what that shows."""

import gc
import hashlib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from math import isfinite
from pathlib import Path
from types import MappingProxyType

import shapely

from exeunt.errors import ExeuntError
from exeunt.floorplan.building import Building
from exeunt.floorplan.drawing import ReadingNotes
from exeunt.floorplan.reading_cache import cached_reading
from exeunt.floorplan.recognition.proposal import Corrections, Options
from exeunt.limits import MOST_DRAWING_BYTES
from exeunt.scenario.input_files import read_file


@contextmanager
def _gc_paused() -> Iterator[None]:
    """Pause the garbage collector, which would otherwise scan a parsed drawing's million objects again and again."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


def read_plan(
    path: Path,
    *,
    metres_per_unit: float | None = None,
    layers: Mapping[str, str] = MappingProxyType({}),
    region: tuple[float, float, float, float] | None = None,
    furniture: bool = True,
    corrections: Corrections | None = None,
) -> Building:
    """Return the building in a DXF file, in metres: a storey for each floor plan, lowest first.

    `metres_per_unit` replaces the guess of the unit. `layers` maps globs of layer names to one of `ROLES`. `region` is
    the part of the sheet to read as one plan, as (x0, y0, x1, y1) in metres. `furniture` says whether large furniture
    blocks. `corrections` are the scenario's own doors, walls and indoor spaces.
    """
    if metres_per_unit is not None and not (isfinite(metres_per_unit) and metres_per_unit > 0):
        raise ExeuntError(f"{path}: {metres_per_unit} metres per unit is impossible. Give a number above zero.")
    content = read_file(path, MOST_DRAWING_BYTES, "Give a DXF drawing of the floor plans alone.")
    digest = hashlib.sha256(content).hexdigest()
    options, typed = Options(metres_per_unit, dict(layers), region, furniture), corrections or Corrections()
    try:
        building = cached_reading(f"{digest} {options!r} {typed.key}", lambda: _read(content, options, typed))
    except ExeuntError as error:
        raise ExeuntError(f"{path}: {error}") from None
    except shapely.errors.GEOSException as error:
        raise ExeuntError(
            f"{path}: the lines could not be made into a floor ({error}). Check plan.units, or give the layers that "
            'are not walls the role "ignore".'
        ) from error
    return replace(building, file_hashes=((path.name, digest),))


@_gc_paused()
def _read(content: bytes, options: Options, corrections: Corrections) -> Building:
    # These take most of a second to import, which a cached reading spares.
    from exeunt.floorplan.formats.dxf.reading import read_drawing
    from exeunt.floorplan.recognition.building_reader import recognise

    notes = ReadingNotes()
    return recognise(read_drawing(content, notes), notes, options, corrections)
