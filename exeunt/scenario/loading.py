"""Reading a scenario file and applying overrides."""

import os
from collections.abc import Mapping
from importlib.resources import files
from pathlib import Path
from typing import Any

import tomli_w

from exeunt.errors import ExeuntError, did_you_mean
from exeunt.limits import MOST_DRAWING_BYTES
from exeunt.scenario.building_code import CODES, located_code
from exeunt.scenario.checking import checked, labelled, tables_in
from exeunt.scenario.input_files import check_file, resolve_path
from exeunt.scenario.keys import is_by_name, kind_at, steps_of, with_our_case
from exeunt.scenario.settings import Plan, Scenario

_SAMPLE = "sample:"
_DRAWING_SUFFIXES = {".dxf", ".dwg", ".pdf", ".ifc"}


def path_of(source: str | os.PathLike[str]) -> Path:
    """Return the path of a scenario or drawing. "sample:NAME" gives that of a built-in sample."""
    name = os.fspath(source)
    if "\n" in name and "=" in name:
        raise ExeuntError("this is a scenario's text, and not a file's name. Give tomllib.loads(text) in its place.")
    if not name.startswith(_SAMPLE):
        return Path(name)
    samples = {f"{_SAMPLE}{path.stem}": path for path in sorted(Path(str(files("exeunt.samples"))).glob("*.toml"))}
    if name not in samples:
        raise ExeuntError(f"{name}: no such sample.{did_you_mean(name, samples)} There are: {', '.join(samples)}.")
    return samples[name]


def read_scenario(path: Path, overrides: Mapping[str, Any]) -> Scenario:
    """Return the scenario in a TOML file, or the default one for a bare drawing, with `overrides` applied."""
    return check_scenario(read_tables(path), overrides, folder=path.parent, label=str(path))


def read_tables(path: Path) -> dict[str, Any]:
    """Return a scenario file's tables, not yet validated, or a minimal `[plan]` for a bare drawing.

    Drawings get their full paths, so that paths in overrides may start from another folder.
    """
    if path.suffix.casefold() in _DRAWING_SUFFIXES:
        check_file(path, MOST_DRAWING_BYTES, "Give a DXF drawing of the floor plans alone, or a TOML scenario.")
        return {"plan": {"file": str(path.resolve())}}
    tables = tables_in(path, Scenario)
    if "scenario" in tables:
        raise ExeuntError(f"{path}: this is a study, as it names a scenario. Run it with `exeunt study`.")
    storeys = tables.get("storeys")
    for plan in (tables.get("plan"), *(storeys if isinstance(storeys, list) else ())):
        if isinstance(plan, dict) and isinstance(plan.get("file"), str):
            plan["file"] = str(resolve_path(plan["file"], path.parent))
    return tables


def check_scenario(tables: Mapping[str, Any], overrides: Mapping[str, Any], *, folder: Path, label: str) -> Scenario:
    """Return the validated scenario for plain tables and `overrides` by dotted key.

    Relative paths start at `folder`, and error messages start with `label`.
    """
    with labelled(label):
        tables = dict(with_our_case(Scenario, tables))
    for key, value in overrides.items():
        _override(tables, key, value)
    scenario = checked(Scenario, tables, label)
    if scenario.audit and scenario.audit.code not in CODES:
        audit = scenario.audit.model_copy(update={"code": located_code(scenario.audit.code, folder)})
        scenario = scenario.model_copy(update={"audit": audit})

    def with_full_path(plan: Plan | None) -> Plan | None:
        return plan.model_copy(update={"file": resolve_path(plan.file, folder)}) if plan and plan.file else plan

    return scenario.model_copy(
        update={"plan": with_full_path(scenario.plan), "storeys": list(map(with_full_path, scenario.storeys))}
    )


def as_tables(scenario: Scenario) -> dict[str, Any]:
    """Return plain tables that `check_scenario` turns back into the same scenario."""
    return scenario.model_dump(mode="json", exclude_none=True)


def as_toml(scenario: Scenario) -> str:
    """Return the scenario as TOML text, with its defaults written out."""
    return tomli_w.dumps(as_tables(scenario))


def _override(tables: dict[str, Any], key: str, value: Any) -> None:
    """Set a dotted key in `tables`, in place, creating the tables and list entries on the way."""
    steps = steps_of(Scenario, key)
    node: Any = tables
    for depth, step in enumerate(steps):
        parent = ".".join(steps[:depth])
        if isinstance(node, list):
            if not step.isdecimal() or int(step) > len(node):
                raise ExeuntError(
                    f"{key}: {parent} is a list of {len(node)}. Pick an entry by its number, as in {parent}.0."
                )
            if int(step) == len(node):
                node.append({})
        elif not isinstance(node, dict):
            raise ExeuntError(f"{key}: {parent} is a single value, without parts. Set {parent} itself.")
        slot: Any = int(step) if isinstance(node, list) else step
        if depth == len(steps) - 1:
            node[slot] = with_our_case(kind_at(Scenario, steps), value)
        else:
            if isinstance(node, dict):
                is_list = steps[depth + 1].isdecimal() and not is_by_name(kind_at(Scenario, steps[: depth + 1]))
                node.setdefault(step, [] if is_list else {})
            node = node[slot]
