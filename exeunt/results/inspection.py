"""What was understood of a building, as a document and as a scenario to correct."""

import os
from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np
import shapely
import tomli_w
from jinja2 import Environment, PackageLoader, StrictUndefined
from shapely import Geometry

from exeunt.errors import Notice
from exeunt.floorplan.building import Building, Door, Storey
from exeunt.floorplan.graph import BODY_RADIUS, cut_off_floor
from exeunt.scenario.settings import DEFAULT_DENSITY, Output, Run


def unreachable_floor(building: Building) -> dict[str, Geometry]:
    """By storey name."""
    return {storey.name: cut_off_floor(storey, radius=BODY_RADIUS) for storey in building.storeys}


def describe(building: Building, unreachable: dict[str, Geometry]) -> dict[str, Any]:
    """The document that `exeunt inspect --json` prints."""
    warnings = list(building.warnings)
    for storey in building.storeys:
        for room in storey.rooms:
            if storey.exits and room.floor.intersection(unreachable[storey.name]).area > 0.5 * room.floor.area:
                point = room.floor.representative_point()
                message = f'"{room.name}" ({room.floor.area:.0f} m²) has no way out.'
                warnings.append(Notice("room-cut-off", message, (round(point.x, 2), round(point.y, 2))))
    return {
        "metres_per_unit": building.metres_per_unit,
        "warnings": [asdict(warning) for warning in warnings],
        "guesses": [asdict(guess) for guess in building.guesses],
        "storeys": [_describe_storey(storey, unreachable[storey.name]) for storey in building.storeys],
    }


def starter_scenario(building: Building, plan: Path, output: Path) -> str:
    """TOML for `output` that runs as the bare drawing does, with every guess spelt out."""
    environment = Environment(
        loader=PackageLoader("exeunt.results"),
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    environment.filters["toml"] = lambda value: tomli_w.dumps({"v": value}).removeprefix("v = ").strip()
    environment.filters["remark"] = lambda text: " ".join("".join(c if c.isprintable() else " " for c in text).split())
    try:
        file = Path(os.path.relpath(plan.resolve(), output.resolve().parent))
    except ValueError:  # on another Windows drive
        file = plan.resolve()
    return environment.get_template("scenario.toml.jinja").render(
        file=file.as_posix(),
        reading=describe(building, unreachable_floor(building)),
        guesses={guess.subject: guess for guess in building.guesses},
        density=DEFAULT_DENSITY,
        run=Run(),
        output=Output(),
    )


def _describe_storey(storey: Storey, unreachable: Geometry) -> dict[str, Any]:
    return {
        "name": storey.name,
        "bounds": [round(edge, 3) for edge in storey.walkable.bounds],
        "area": round(storey.walkable.area, 2),
        "reachable_area": round(storey.walkable.area - unreachable.area, 2),
        "rooms": [{"name": room.name, "area": round(room.floor.area, 2)} for room in storey.rooms],
        "doors": [_describe_door(door) for door in storey.doors],
        "exits": [_describe_door(door) for door in storey.exits],
        "stairs": [],
    }


def _describe_door(door: Door) -> dict[str, Any]:
    line = np.round(shapely.get_coordinates(door.line), 3).tolist()
    return {"name": door.name, "width": round(door.width, 3), "line": line}
