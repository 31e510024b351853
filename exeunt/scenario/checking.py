"""Validating plain TOML tables against their models, and turning failures into messages for the user."""

import re
import reprlib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from exeunt.errors import ExeuntError, did_you_mean
from exeunt.scenario.keys import keys_of, kind_at, with_our_case
from exeunt.scenario.toml_text import DECIMAL_POINT, read_toml

Model = TypeVar("Model", bound=BaseModel)


def tables_in(path: Path, model: type[BaseModel]) -> dict[str, Any]:
    """Return a TOML file's tables, not yet validated, with the model's own keys in lower case."""
    tables = read_toml(path)
    with labelled(str(path)):
        return dict(with_our_case(model, tables))


def checked(model: type[Model], tables: Mapping[str, Any], label: str) -> Model:
    """Return the tables validated as `model`. Raise an error that names `label`, the key and one fault."""
    with labelled(label):
        try:
            return model.model_validate(tables)
        except ValidationError as error:
            # A misspelt key also makes the right one go missing; the misspelling is the cause.
            first = min(error.errors(), key=lambda fault: fault["type"] != "extra_forbidden")
            message = _explain(model, first) + f" {DECIMAL_POINT}" * _suggests_a_decimal_comma(first)
            raise ExeuntError(": ".join(filter(None, [_key_path(first["loc"]), message]))) from None


@contextmanager
def labelled(label: str) -> Iterator[None]:
    """Prefix `label`, usually a file's name, to the message of any `ExeuntError` raised inside the block."""
    try:
        yield
    except (ExeuntError, RecursionError) as error:
        cause = str(error) if isinstance(error, ExeuntError) else "its tables or lists are nested too deeply."
        raise ExeuntError(": ".join(filter(None, [label, cause]))) from None


def _key_path(location: tuple[int | str, ...]) -> str:
    return "".join(f"[{step}]" if isinstance(step, int) else f".{step}" for step in location).lstrip(".")


def _explain(model: type[BaseModel], fault: ErrorDetails) -> str:
    location, given = fault["loc"], reprlib.repr(fault["input"])
    match fault["type"]:
        case "extra_forbidden":
            keys = keys_of(kind_at(model, location[:-1]))
            return f"unknown key.{did_you_mean(str(location[-1]), keys)} The keys here are {', '.join(keys)}."
        case "missing":
            return "missing. Add it."
        case "list_type" if len(location) == 1:
            return f"must be a list of tables. Write [[{location[0]}]], with double brackets."
        case "model_type":
            return "must be a table of keys, under a heading in single brackets."
        case "int_type" | "float_type" if isinstance(fault["input"], str):
            return f"must be a number without quotes or a unit, not {given}."
        case "too_long":
            return f"takes {fault['ctx']['max_length']} numbers, not {given}."
        case "value_error":
            return fault["msg"].removeprefix("Value error, ") + "."
    return f"{fault['msg'].replace('Input should', 'must')}, not {given}."


def _suggests_a_decimal_comma(fault: ErrorDetails) -> bool:
    given = fault["input"]
    return fault["type"] == "too_long" or (isinstance(given, str) and bool(re.fullmatch(r"[-+]?\d+,\d+", given)))
