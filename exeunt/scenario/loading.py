"""Reading a scenario file, applying overrides, and saying what is wrong with it."""

import codecs
import copy
import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any, get_args

import tomli_w
from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from exeunt.errors import ExeuntError, did_you_mean
from exeunt.scenario.settings import Plan, Scenario

_DRAWING_SUFFIXES = {".dxf", ".dwg", ".pdf", ".ifc"}


def read_scenario(path: Path, overrides: Mapping[str, Any]) -> Scenario:
    """The scenario in a TOML file, or the default one for a bare drawing."""
    if not path.is_file():
        siblings = [file.name for file in path.parent.glob("*")] if not path.exists() else []
        raise ExeuntError(
            f"{path}: no such file.{did_you_mean(path.name, siblings)} Give a DXF drawing or a TOML scenario."
        )
    is_drawing = path.suffix.casefold() in _DRAWING_SUFFIXES
    tables = {"plan": {"file": path.name}} if is_drawing else _read_toml(path)
    return check_scenario(tables, overrides, folder=path.parent, label=str(path))


def check_scenario(tables: Mapping[str, Any], overrides: Mapping[str, Any], *, folder: Path, label: str) -> Scenario:
    """Typed settings from plain tables. A relative drawing path starts at `folder`."""
    tables = copy.deepcopy(dict(tables))
    for key, value in overrides.items():
        _override(tables, key, value)
    try:
        scenario = Scenario.model_validate(tables)
    except ValidationError as error:
        # A misspelt key also makes the right one go missing; the misspelling is the cause.
        first = min(error.errors(), key=lambda fault: fault["type"] != "extra_forbidden")
        raise ExeuntError(": ".join(filter(None, [label, _key_path(first["loc"]), _explain(first)]))) from None

    def located(plan: Plan | None) -> Plan | None:
        return plan.model_copy(update={"file": (folder / plan.file).resolve()}) if plan and plan.file else plan

    return scenario.model_copy(update={"plan": located(scenario.plan), "storeys": list(map(located, scenario.storeys))})


def as_tables(scenario: Scenario) -> dict[str, Any]:
    """Plain tables that `check_scenario` turns back into the same scenario."""
    return scenario.model_dump(mode="json", exclude_none=True)


def as_toml(scenario: Scenario) -> str:
    return tomli_w.dumps(as_tables(scenario))


def _read_toml(path: Path) -> dict[str, Any]:
    try:
        data = path.read_bytes()
        is_utf16 = data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
        return tomllib.loads(data.decode("utf-16" if is_utf16 else "utf-8-sig"))
    except OSError as error:
        raise ExeuntError(f"{path}: cannot be read ({error.strerror}). Check its permissions.") from None
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise ExeuntError(
            f"{path}: line {line} is not UTF-8 text. Save a scenario as UTF-8; a drawing's name must end in .dxf."
        ) from None
    except tomllib.TOMLDecodeError as error:
        raise ExeuntError(
            f"{path}: not valid TOML: {error}. Text needs quotes and numbers a decimal point; "
            "a drawing's name must end in .dxf."
        ) from None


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
                here.setdefault(step, [] if steps[depth + 1].isdecimal() and step not in ("layers", "alarms") else {})
            here = here[slot]


def _key_path(location: tuple[int | str, ...]) -> str:
    return "".join(f"[{step}]" if isinstance(step, int) else f".{step}" for step in location).lstrip(".")


def _explain(fault: ErrorDetails) -> str:
    location = fault["loc"]
    match fault["type"]:
        case "extra_forbidden":
            keys = _keys_at(location[:-1])
            return f"unknown key.{did_you_mean(str(location[-1]), keys)} The keys here are {', '.join(keys)}."
        case "missing":
            return "missing. Add it."
        case "list_type" if len(location) == 1:
            return f"must be a list of tables. Write [[{location[0]}]], with double brackets."
        case "model_type":
            return "must be a table of keys, under a heading in single brackets."
        case "value_error":
            return fault["msg"].removeprefix("Value error, ") + "."
    return f"{fault['msg'].replace('Input should', 'must')}, not {fault['input']!r}."


def _keys_at(location: tuple[int | str, ...]) -> list[str]:
    table: type[BaseModel] = Scenario
    for step in location:
        if isinstance(step, str) and step in table.model_fields:
            table = _table_in(table.model_fields[step].annotation) or table
    return list(table.model_fields)


def _table_in(annotation: Any) -> type[BaseModel] | None:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        return annotation
    return next(filter(None, map(_table_in, get_args(annotation))), None)
