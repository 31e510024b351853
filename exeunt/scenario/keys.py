"""Following dotted keys through the settings' types. Built-in keys ignore case; names that the user chose keep it."""

from collections.abc import Callable, Iterable, Mapping
from functools import cache
from typing import Any, get_args, get_origin

from pydantic import AfterValidator, BaseModel

from exeunt.errors import ExeuntError
from exeunt.scenario.values import Quantity

Kind = Any
"""The type annotation of a value, or None if that is not known."""


def with_our_case(kind: Kind, value: Any) -> Any:
    """Return a copy of a value of type `kind`, with its built-in keys in lower case at every depth."""
    if isinstance(value, list):
        return [with_our_case(_child_kind(kind, "0"), each) for each in value]
    if not isinstance(value, Mapping):
        return value
    table = normalise_keys(value, lambda key: _normalised_key(kind, key))
    return {key: with_our_case(_child_kind(kind, key), each) for key, each in table.items()}


def normalise_keys(table: Mapping[Any, Any], spelling: Callable[[Any], Any]) -> dict[Any, Any]:
    """Return the table with `spelling` applied to each key. Raise if two keys become the same."""
    given: dict[Any, Any] = {}
    for key in table:
        if (first := given.setdefault(spelling(key), key)) != key:
            raise ExeuntError(f'"{first}" and "{key}" are the same key. Spell it in one way, or keep one.')
    return {key: table[original] for key, original in given.items()}


InAnyCase = AfterValidator(lambda table: normalise_keys(table, str.lower))
"""Lower-cases the keys of a dictionary whose keys are built-in words, such as populations, and not fields."""


def steps_of(kind: Kind, dotted: str) -> list[str]:
    """Return the parts of a key such as "People[0].Count", with the built-in ones in lower case."""
    steps = []
    for step in dotted.replace("[", ".").replace("]", "").split("."):
        steps.append(_normalised_key(kind, step))
        kind = _child_kind(kind, steps[-1])
    return steps


def kind_at(kind: Kind, steps: Iterable[str | int]) -> Kind:
    """Return the type annotation reached by following `steps` from `kind`, or None if it is unknown."""
    for step in steps:
        kind = _child_kind(kind, str(step))
    return kind


def keys_of(kind: Kind) -> list[str]:
    """Return the keys that a table of this type accepts, or an empty list if the type is not a table."""
    shape = _container_of(kind)
    return list(shape.model_fields) if _is_table(shape) else []


def is_by_name(kind: Kind) -> bool:
    """Return whether the type is a dictionary, whose keys the user chooses."""
    return get_origin(_container_of(kind)) is dict


def takes_fractions(kind: Kind) -> bool:
    """Return whether a value of this type, or an item of its list, may be a number with decimals."""
    return kind in (float, Quantity) or (not is_by_name(kind) and any(map(takes_fractions, get_args(kind))))


def _normalised_key(kind: Kind, key: Any) -> Any:
    return key.lower() if isinstance(key, str) and _is_table(_container_of(kind)) else key


def _child_kind(kind: Kind, step: str) -> Kind:
    shape = _container_of(kind)
    if _is_table(shape):
        return shape.model_fields[step].annotation if step in shape.model_fields else None
    return get_args(shape)[-1] if shape else None


@cache
def _container_of(kind: Kind) -> Kind:
    """Return the table, list or dictionary within an annotation that may be optional and have validators."""
    origin: Kind = get_origin(kind)
    if _is_table(kind) or origin in (list, tuple, dict):
        return kind
    return next(filter(None, map(_container_of, filter(_is_a_type, get_args(kind)))), None)


def _is_a_type(argument: Any) -> bool:
    return isinstance(argument, type) or get_origin(argument) is not None


def _is_table(kind: Kind) -> bool:
    return isinstance(kind, type) and issubclass(kind, BaseModel)
