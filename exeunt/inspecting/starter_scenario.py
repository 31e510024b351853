"""The commented scenario that `exeunt init` writes."""

import os
from pathlib import Path

import tomli_w
from jinja2 import Environment, PackageLoader, StrictUndefined

from exeunt.agents.population.floor_areas import FloorAreas
from exeunt.floorplan.building import Building
from exeunt.inspecting.description import describe, unreachable_floor
from exeunt.results.caveats import question_text, verdict_text
from exeunt.scenario.settings import DEFAULT_DENSITY, Output, People, Run


def starter_scenario(building: Building, plan: Path, output: Path) -> str:
    """Return the TOML to save at `output`: a scenario that runs as the bare drawing does, with each guess spelt out."""
    environment = Environment(
        loader=PackageLoader("exeunt.inspecting"),
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    environment.filters["toml"] = lambda value: tomli_w.dumps({"v": value}).removeprefix("v = ").strip()
    environment.filters["remark"] = lambda text: " ".join("".join(c if c.isprintable() else " " for c in text).split())
    environment.filters |= {"verdict": verdict_text, "question": question_text}
    try:
        file = Path(os.path.relpath(plan.resolve(), output.resolve().parent))
    except ValueError:  # on another Windows drive
        file = plan.resolve()
    occupied, _ = FloorAreas(building).areas_of(People(), "people[0]")
    return environment.get_template("scenario.toml.jinja").render(
        file=file.as_posix(),
        reading=describe(building, unreachable_floor(building)),
        occupied_area=sum(floor.area for floor in occupied.values()),
        guesses={guess.subject: guess for guess in building.guesses},
        density=DEFAULT_DENSITY,
        run=Run(),
        output=Output(),
    )
