"""Reading a scenario file and applying overrides."""

import copy
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import tomli_w

from exeunt.errors import ExeuntError, did_you_mean
from exeunt.scenario.code import CODES, located_code
from exeunt.scenario.settings import Plan, Scenario
from exeunt.scenario.tables import checked, read_toml

_DRAWING_SUFFIXES = {".dxf", ".dwg", ".pdf", ".ifc"}


def read_scenario(path: Path, overrides: Mapping[str, Any]) -> Scenario:
    """The scenario in a TOML file, or the default one for a bare drawing."""
    if not path.is_file():
        siblings = [file.name for file in path.parent.glob("*")] if not path.exists() else []
        raise ExeuntError(
            f"{path}: no such file.{did_you_mean(path.name, siblings)} Give a DXF drawing or a TOML scenario."
        )
    is_drawing = path.suffix.casefold() in _DRAWING_SUFFIXES
    tables = {"plan": {"file": path.name}} if is_drawing else read_toml(path)
    return check_scenario(tables, overrides, folder=path.parent, label=str(path))


def check_scenario(tables: Mapping[str, Any], overrides: Mapping[str, Any], *, folder: Path, label: str) -> Scenario:
    """Typed settings from plain tables. A relative path starts at `folder`."""
    tables = copy.deepcopy(dict(tables))
    for key, value in overrides.items():
        _override(tables, key, value)
    scenario = checked(Scenario, tables, label)
    if scenario.audit and scenario.audit.code not in CODES:
        audit = scenario.audit.model_copy(update={"code": located_code(scenario.audit.code, folder)})
        scenario = scenario.model_copy(update={"audit": audit})

    def located(plan: Plan | None) -> Plan | None:
        return plan.model_copy(update={"file": (folder / plan.file).resolve()}) if plan and plan.file else plan

    return scenario.model_copy(update={"plan": located(scenario.plan), "storeys": list(map(located, scenario.storeys))})


def as_tables(scenario: Scenario) -> dict[str, Any]:
    """Plain tables that `check_scenario` turns back into the same scenario."""
    return scenario.model_dump(mode="json", exclude_none=True)


def as_toml(scenario: Scenario) -> str:
    return tomli_w.dumps(as_tables(scenario))


def _override(tables: dict[str, Any], key: str, value: Any) -> None:
    steps = key.replace("[", ".").replace("]", "").split(".")
    here: Any = tables
    for depth, step in enumerate(steps):
        parent = ".".join(steps[:depth])
        if isinstance(here, list):
            if not step.isdecimal() or int(step) > len(here):
                raise ExeuntError(
                    f"{key}: {parent} is a list of {len(here)}. Pick an entry by its number, as in {parent}.0."
                )
            if int(step) == len(here):
                here.append({})
        elif not isinstance(here, dict):
            raise ExeuntError(f"{key}: {parent} is a single value, without parts. Set {parent} itself.")
        slot: Any = int(step) if isinstance(here, list) else step
        if depth == len(steps) - 1:
            here[slot] = value
        else:
            if isinstance(here, dict):
                here.setdefault(
                    step, [] if steps[depth + 1].isdecimal() and step not in ("layers", "alarms", "uses") else {}
                )
            here = here[slot]
