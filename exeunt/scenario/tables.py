"""Reading a TOML file into checked tables, and saying what is wrong with it."""

import codecs
import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any, TypeVar, get_args

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from exeunt.errors import ExeuntError, did_you_mean

Model = TypeVar("Model", bound=BaseModel)


def read_text(path: Path) -> str:
    try:
        data = path.read_bytes()
        is_utf16 = data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
        return data.decode("utf-16" if is_utf16 else "utf-8-sig")
    except OSError as error:
        raise ExeuntError(f"{path}: cannot be read ({error.strerror}). Check its permissions.") from None
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise ExeuntError(
            f"{path}: line {line} is not UTF-8 text. Save it as UTF-8; a drawing's name must end in .dxf."
        ) from None


def read_toml(path: Path) -> dict[str, Any]:
    try:
        return tomllib.loads(read_text(path))
    except tomllib.TOMLDecodeError as error:
        raise ExeuntError(
            f"{path}: not valid TOML: {error}. Text needs quotes and numbers a decimal point; "
            "a drawing's name must end in .dxf."
        ) from None


def checked(model: type[Model], tables: Mapping[str, Any], label: str) -> Model:
    try:
        return model.model_validate(tables)
    except ValidationError as error:
        # A misspelt key also makes the right one go missing; the misspelling is the cause.
        first = min(error.errors(), key=lambda fault: fault["type"] != "extra_forbidden")
        raise ExeuntError(": ".join(filter(None, [label, _key_path(first["loc"]), _explain(model, first)]))) from None


def _key_path(location: tuple[int | str, ...]) -> str:
    return "".join(f"[{step}]" if isinstance(step, int) else f".{step}" for step in location).lstrip(".")


def _explain(model: type[BaseModel], fault: ErrorDetails) -> str:
    location = fault["loc"]
    match fault["type"]:
        case "extra_forbidden":
            keys = _keys_at(model, location[:-1])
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


def _keys_at(table: type[BaseModel], location: tuple[int | str, ...]) -> list[str]:
    for step in location:
        if isinstance(step, str) and step in table.model_fields:
            table = _table_in(table.model_fields[step].annotation) or table
    return list(table.model_fields)


def _table_in(annotation: Any) -> type[BaseModel] | None:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        return annotation
    return next(filter(None, map(_table_in, get_args(annotation))), None)
